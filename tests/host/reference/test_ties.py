"""Which of a board's results the reference puts down to rounding."""

from dataclasses import replace

import pytest
from support.data import tables_for
from support.firmware.controllers import reference

from notchwise.common import scales
from notchwise.reference.ties import ROUNDING, _spanned
from notchwise.tick import Inputs, Outputs

SMOOTH, JUMPING = (0.0, 0.1, 0.2, 0.3, 0.4), (-3.0, -2.9, 0.0, 0.4)


@pytest.mark.parametrize(
    ("nudged_s", "board_s", "accepted"),
    [(SMOOTH, 0.45, True), (SMOOTH, 0.6, False), ((0.0,), 0.2, False), (JUMPING, 3.2, True), (JUMPING, 3.4, False)],
)
def test_lateness_may_lie_outside_the_nudged_range_only_by_a_jump_within_it(nudged_s, board_s, accepted):
    assert _spanned(Outputs(late_s=board_s), [Outputs(late_s=each) for each in nudged_s], ROUNDING) == accepted


def test_a_jump_in_the_lateness_excuses_no_other_difference():
    assert not _spanned(Outputs(late_s=1, next_m_s=1), [Outputs(late_s=each) for each in JUMPING], ROUNDING)


@pytest.mark.parametrize(("tied_to", "drag_m_s2"), [(0, 0.0), (5, 0.003)])
def test_the_boards_drag_is_taken_only_after_a_bend_that_may_have_paused_the_learning(tied_to, drag_m_s2):
    unit = reference(tables_for("kt4su", "hop-300m"))
    shown = unit.tick(Inputs(0, scales.ADC_ZERO, 0), replace(unit.books, clock_s=0.05))
    unit._learning_tied_to = tied_to
    unit.settle(replace(shown, drag_m_s2=0.003))
    assert unit.dynamics.drag_m_s2 == drag_m_s2


def test_a_cue_is_worked_out_again_with_a_handle_that_was_as_likely():
    unit = reference(tables_for("kt4su", "hop-300m"))
    shown = unit.tick(Inputs(0, scales.ADC_ZERO, 0), replace(unit.books, clock_s=0.05))
    unit.filter.costs = [0.0] * len(unit.filter.costs)
    assert unit.settle(replace(shown, handle=1)) and unit._decision.now.handle == 1


def test_what_a_cue_remembers_of_the_handle_is_worked_out_again_too():
    """The highest speed under power counts only under traction. It is not reported, and ends the cue later."""
    unit = reference(tables_for("kt4su", "hop-300m"))
    for tick in range(1, 40):
        shown = unit.tick(Inputs(tick * tick // 12, scales.ADC_ZERO + 3000), replace(unit.books, clock_s=tick / 20))
    assert unit.filter.handle > 0 and unit.adviser.cue.peak_m_s == shown.speed_m_s
    unit.filter.costs = [0.0] * len(unit.filter.costs)
    unit._decision = unit._decision._replace(forecast=None)
    unit.settle(replace(shown, handle=0))
    assert unit.adviser.cue.peak_m_s < shown.speed_m_s
