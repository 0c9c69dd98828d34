"""Which of a board's results the reference takes over."""

from dataclasses import replace

import pytest
from support.data import tables_for
from support.firmware.controllers import reference

from notchwise.common import cues, scales
from notchwise.reference.control.servo import Servo
from notchwise.reference.ties import place_rounding_m, settle_servo
from notchwise.tick import Inputs, Outputs


def after(ticks):
    """The reference at its first stop, and what it shows. Only the first tick takes a forecast."""
    unit = reference(tables_for("kt4su", "hop-300m"))
    for tick in range(1, ticks + 1):
        shown = unit.tick(Inputs(0, scales.ADC_ZERO, 0), replace(unit.books, clock_s=tick / 20))
    assert unit.forecasts == 1 and shown.cue == cues.POWER
    return unit, shown


@pytest.mark.parametrize(
    ("ticks", "name", "off", "taken"),
    [
        (1, "late_s", 0.15, False),
        (1, "late_s", 0.25, True),
        (1, "pace", 0.04, False),
        (1, "pace", 0.06, True),
        (2, "late_s", 5, False),
        (2, "drag_m_s2", 0.01, False),
    ],
)
def test_only_a_new_forecast_that_differs_by_more_than_rounding_is_taken_over(ticks, name, off, taken):
    unit, shown = after(ticks)
    assert unit.settle(replace(shown, **{name: getattr(shown, name) + off})) == taken
    assert getattr(unit._outputs(), name) == pytest.approx(getattr(shown, name) + off * taken)


def test_the_place_of_a_cue_has_more_rounding_until_its_countdown_begins():
    assert (place_rounding_m(20.0, 0.0), place_rounding_m(20.0, 2.5)) == pytest.approx((1 + 0.2 * 20, 1))


def test_a_pace_is_also_taken_over_when_its_rounding_shows_in_the_target_speed():
    unit, shown = after(1)
    assert unit.settle(replace(shown, pace=shown.pace + 0.01, target_m_s=shown.target_m_s - 0.05))
    assert unit.adviser.law.pace == pytest.approx(shown.pace + 0.01)


@pytest.mark.parametrize("ticks", [1, 2])
@pytest.mark.parametrize("wrong", [{"cue": cues.HOLD}, {"cue_kmh": 60}])
def test_a_cue_that_rounding_does_not_explain_is_not_taken_over(ticks, wrong):
    unit, shown = after(ticks)
    assert not unit.settle(replace(shown, **wrong)) and unit._outputs() == shown


def test_a_cue_is_worked_out_again_from_the_boards_proposal():
    unit, shown = after(1)
    assert unit.settle(replace(shown, cue_kmh=36, next_m_s=10.0)) and unit.adviser.cue.kmh == 36


@pytest.mark.parametrize(("ticks", "notch"), [(5, 2), (6, 3)])
def test_an_advised_notch_is_taken_over_when_it_has_differed_for_six_ticks(ticks, notch):
    servo = Servo(notch=2)
    assert settle_servo(servo, Outputs(advised_notch=3), ticks) == (notch == 3) and servo.notch == notch
