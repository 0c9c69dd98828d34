"""Which of a board's forecasts the reference puts down to rounding."""

import pytest

from notchwise.reference.signals import Outputs
from notchwise.reference.ties import ROUNDING, _spanned

SMOOTH, JUMPING = (0.0, 0.1, 0.2, 0.3, 0.4), (-3.0, -2.9, 0.0, 0.4)


@pytest.mark.parametrize(
    ("nudged_s", "board_s", "accepted"),
    [(SMOOTH, 0.45, True), (SMOOTH, 0.6, False), ((0.0,), 0.2, False), (JUMPING, 3.2, True), (JUMPING, 3.4, False)],
)
def test_lateness_may_lie_outside_the_nudged_range_only_by_a_jump_within_it(nudged_s, board_s, accepted):
    assert _spanned(Outputs(late_s=board_s), [Outputs(late_s=each) for each in nudged_s], ROUNDING) == accepted


def test_a_jump_in_the_lateness_excuses_no_other_difference():
    assert not _spanned(Outputs(late_s=1, next_m_s=1), [Outputs(late_s=each) for each in JUMPING], ROUNDING)
