from array import array

import pytest

from firmware import state
from firmware.sensing.calibration import calibrate
from firmware.sensing.currents import book_energy, read_currents
from firmware.storage.settings import read_settings
from shared import image


def test_settings_turn_counts_into_the_wheel_and_the_power_worked_out_by_hand():
    s, car = array("i", bytes(4 * state.WORDS)), array("i", bytes(4 * image.V_LADDER))
    car[image.V_FULL_SCALE_A], car[image.V_VOLTAGE_V] = 400, 600
    changes = {"wheel_diameter_mm": 680, "pulses_per_turn": 64, "traction_zero": 30000, "traction_span_a": -500}
    calibrate(s, car, read_settings(stored=False) | changes | {"voltage_span_v": 1000})
    s[state.RAW_TRACTION], s[state.RAW_VOLTAGE] = 18000, 36045  # 200 A at 550 V
    read_currents(s, car)
    book_energy(s, car)
    assert s[state.PITCH_NM] == pytest.approx(33_379_422, abs=10)
    assert s[state.TRACTION_W] == pytest.approx(110_000, rel=3e-4)
