from random import Random

from support.firmware.controllers import kernel

from firmware import state
from firmware.sensing.currents import book_energy
from shared import outputs


def drawn_cwh(currents_q14, handles=None):
    k = kernel("kt4su")
    s = k.state(STANDING=0)
    for current_q14, handle in zip(currents_q14, handles or [0] * len(currents_q14), strict=True):
        s[state.CURRENT_Q14], s[outputs.HANDLE] = current_q14, handle
        book_energy(s, k.car)
    assert s[outputs.RETURNED_CWH] == 0
    return s[outputs.DRAWN_CWH]


def test_a_coasting_vehicle_without_regeneration_is_not_charged_for_its_sensors_noise():
    dice = Random(0)
    noise = [round(dice.gauss(0, 300)) for _ in range(6000)]
    assert drawn_cwh(noise) < 0.1 * drawn_cwh([max(each, 0) for each in noise])


def test_a_rheostatic_brakes_current_is_not_taken_off_the_next_start():
    assert drawn_cwh([-8000] * 50 + [8000] * 50, [-3] * 50 + [3] * 50) == drawn_cwh([8000] * 50) > 0
