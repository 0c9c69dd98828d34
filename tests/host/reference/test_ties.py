"""Which of a board's results the reference puts down to rounding."""

from contextlib import closing
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

import pytest
from support.data import tables_for
from support.host.town import EAST, ORIGIN, tables, town_image

from notchwise.common import codes, scales
from notchwise.model.service.geometry import ShapePoint, moved
from notchwise.reference.satellite.places import Whereabouts
from notchwise.reference.ties import ROUNDING, _spanned
from notchwise.reference.unit import ReferenceUnit
from notchwise.tick import Fix, Inputs, Outputs
from notchwise.validation.day.bench import Bench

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
    unit = ReferenceUnit(tables_for("kt4su", "hop-300m"))
    shown = unit.tick(Inputs(0, scales.ADC_ZERO, 0))
    unit._learning_tied_to = tied_to
    unit.settle(replace(shown, drag_m_s2=0.003))
    assert unit.dynamics.drag_m_s2 == drag_m_s2


def test_a_cue_is_worked_out_again_with_a_handle_that_was_as_likely():
    unit = ReferenceUnit(tables_for("kt4su", "hop-300m"))
    shown = unit.tick(Inputs(0, scales.ADC_ZERO, 0))
    unit.filter.costs = [0.0] * len(unit.filter.costs)
    assert unit.settle(replace(shown, handle=1)) and unit._decision.now.handle == 1


@pytest.mark.parametrize(("east_m", "board_m", "at_m"), [(95, 0, 95), (95, 200, 105), (94, 200, 94), (96, 0, 105)])
def test_inside_a_bend_the_board_decides_only_between_stretches_that_are_equally_near(east_m, board_m, at_m):
    shape = tuple(ShapePoint(at, *moved(ORIGIN, *place)) for at, *place in ((0, 0, 0), (100, 100, 0), (200, 100, 100)))
    (here := Whereabouts()).place = moved(ORIGIN, east_m, 5)
    assert here.position_on(shape, (0, 200), 22, board_m) == pytest.approx(at_m, abs=0.01)


def test_board_and_reference_stay_together_through_fixes_at_the_very_size_of_a_jump(tmp_path):
    start = datetime(2026, 3, 2, 6, 0, 20, tzinfo=UTC)
    with closing(Bench(tables(), town_image(), tmp_path, False, date(2026, 3, 2))) as bench:
        for tick in range(2400):
            second, within = divmod(tick, 20)
            jump_m = (11.92 + second / 600) * (second % 20 == 19)
            place = moved(ORIGIN, 30 + 2.03 * second + jump_m, 0)
            fix = Fix(start + timedelta(seconds=second), *place, 2.03, EAST)
            shown = bench.tick(Inputs(0, 0, 0), fix if within == 4 else None)
        trace = bench.take_trace()
    assert shown.status == codes.OK and abs(trace.difference("position_m")).max() < 0.1
