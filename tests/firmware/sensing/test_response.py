"""Whether the force lags, and how strong the brake is. Currents are Q14 shares of the full scale."""

from random import Random

import pytest
from support.data import image_for
from support.firmware.controllers import kernel, read, started

from firmware import state
from firmware.sensing.response import learn_brake, trusted_brake_q14, watch_current
from notchwise.reference.sensing.response import Response


def watched(currents_q14):
    """The lag in ticks and the aimed current after these readings, which must be the reference's too."""
    s, reference = kernel("block").state(FORCE_LAG_TICKS=16), Response()
    for current_q14 in currents_q14:
        s[state.CURRENT_Q14] = round(current_q14)
        watch_current(s)
        reference.watch_current(round(current_q14) / 2**14)
    assert read(s, "FORCE_LAG_TICKS", "AIMED_Q14") == pytest.approx((20 * reference.lag_s, 2**14 * reference.aimed))
    return read(s, "FORCE_LAG_TICKS", "AIMED_Q14")


def test_a_current_that_jumps_shows_that_the_force_does_not_lag():
    assert watched([0] * 200 + [1000, 1000]) == (0, 1000)


def test_a_current_on_its_way_is_aimed_12_ticks_further():
    assert watched([0, 100, 200, 300]) == (16, 1500)
    assert watched([0, -100, -300, -600]) == (16, -1800)


def test_neither_a_lagging_step_nor_noise_passes_for_a_jump():
    random = Random(1)
    assert watched([0] * 200 + [12_000 * (1 - 0.9**tick) for tick in range(60)])[0] == 16
    assert watched([random.gauss(0, 290) for _ in range(20_000)])[0] == 16


@pytest.mark.parametrize(
    ("measured_q2", "ticks", "share"),
    [
        (-2000, 0, 0.8),
        (-2000, 15, 0.9),
        (-500, 15, 0.73125),
        (-2000, 30, 1),
        (-2200, 30, 1),
        (-1680, 30, 0.82),
        (-500, 30, 0.6625),
    ],
)
def test_the_brake_is_trusted_once_it_is_measured_and_what_it_lacks_counts_an_eighth_more(measured_q2, ticks, share):
    s = kernel("block").state(BRAKE_TICKS=0, RATES_Q2=-2000, MEASURED_Q2=measured_q2)
    for _ in range(ticks):
        learn_brake(s)
    assert trusted_brake_q14(s) == pytest.approx(2**14 * share, abs=2)


def test_what_the_vehicle_has_shown_carries_over_to_its_next_trip_and_not_to_another_vehicle():
    unit, words = started(image_for("kt4su", "hop-300m")), ("FORCE_LAG_TICKS", "BRAKE_Q20", "BRAKE_TICKS")
    unit.state[state.FORCE_LAG_TICKS], unit.state[state.BRAKE_Q20], unit.state[state.BRAKE_TICKS] = 0, 900_000, 50
    unit.choose(0)
    assert read(unit.state, *words) == (0, 900_000, 50)
    unit.same_vehicle = False
    unit.choose(0)
    assert read(unit.state, *words) == (16, 0, 0)
