"""Keeping the reference in step with a board where they differ only by rounding.

Advice has memory, so two units that round one decision apart would go on differing for the rest of the leg. The
reference therefore takes over the board's results, but only those that it could itself have reached from inputs
nudged by as much as the board rounds. Anything else stays a difference, and fails the checks.
"""

from copy import copy
from itertools import product
from typing import NamedTuple

from notchwise.reference.adviser import Adviser
from notchwise.reference.envelope import Outlook
from notchwise.reference.forecast import Proposal
from notchwise.reference.signals import Outputs, Situation

SPEED_NUDGE_M_S = 0.01
POSITION_NUDGE_M = 0.05
PACE_NUDGE = 0.002
DRAG_NUDGE_M_S2 = 0.0005
ROUNDING = {
    **dict.fromkeys(("next_cue", "next_notch", "next_then"), 0.0),
    **{"next_at_m": 0.5, "next_m_s": 0.02, "late_s": 0.1, "wait_s": 0.1},
}
"""What a forecast gives, and by how much the board's may differ from the reference's."""


class Decision(NamedTuple):
    """All that it takes to do the adviser's tick again."""

    before: Adviser
    now: Situation
    outlook: Outlook
    forecast_due: bool


def settle(decision: Decision, own: Adviser, other: Outputs) -> tuple[Adviser, bool]:
    """The adviser to go on with, and whether a nudge was needed to reach it."""
    before, now, outlook, due = decision
    tie = False
    if due:
        if not _spanned(other, [own]):
            tie = True
            if not _spanned(other, [own, *_nudged_forecasts(decision)]):
                return own, False
        before = _with_forecast_of(other, decision)
    elif _shown(own).advised() == other.advised():
        return own, False
    unnudged = None
    for drag_sign, speed_sign, position_sign in product((0, 1, -1), repeat=3):
        adviser = copy(before)
        speed_m_s = max(now.speed_m_s + speed_sign * SPEED_NUDGE_M_S, 0.0)
        position_m = now.position_m + position_sign * POSITION_NUDGE_M
        adviser.advise(now._replace(speed_m_s=speed_m_s, position_m=position_m), _with_drag(outlook, drag_sign))
        if _shown(adviser).advised() == other.advised():
            return adviser, tie or unnudged is not None
        unnudged = unnudged or adviser
    return unnudged or own, tie


def _with_drag(outlook: Outlook, sign: int) -> Outlook:
    nudged, more_m_s2 = copy(outlook), sign * DRAG_NUDGE_M_S2
    nudged.dynamics, nudged.rates_m_s2 = copy(outlook.dynamics), [rate - more_m_s2 for rate in outlook.rates_m_s2]
    nudged.dynamics.drag_m_s2 += more_m_s2
    return nudged


def _shown(adviser: Adviser) -> Outputs:
    adviser.show(out := Outputs())
    return out


def _spanned(other: Outputs, advisers: list[Adviser]) -> bool:
    """Whether each of the other's results lies within rounding of the range that these advisers give."""
    ours = [_shown(adviser) for adviser in advisers]
    return all(
        min(values) - rounding <= getattr(other, name) <= max(values) + rounding
        for name, rounding in ROUNDING.items()
        for values in [[getattr(out, name) for out in ours]]
    )


def _nudged_forecasts(decision: Decision) -> list[Adviser]:
    before, now, outlook, _ = decision
    assert before.start
    start, advisers = before.start, []
    for speed_sign, pace_sign, drag_sign in product((1, -1), (0, 1, -1), (1, -1)):
        adviser = copy(before)
        adviser.start = start._replace(
            position_m=start.position_m + speed_sign * POSITION_NUDGE_M,
            speed_m_s=max(start.speed_m_s + speed_sign * SPEED_NUDGE_M_S, 0.0),
            hold_m_s=start.hold_m_s + speed_sign * SPEED_NUDGE_M_S,
        )
        adviser.pace = min(max(before.pace + pace_sign * PACE_NUDGE, 0.0), len(before.leg.policy.paces) - 1)
        more_m_s2 = drag_sign * DRAG_NUDGE_M_S2
        adviser.learnt = tuple(each._replace(drag_m_s2=each.drag_m_s2 + more_m_s2) for each in before.learnt)
        adviser.take(*adviser.forecast())
        adviser.advise(now, outlook)
        advisers.append(adviser)
    return advisers


def _with_forecast_of(other: Outputs, decision: Decision) -> Adviser:
    """A proposal that the other unit has used up in this tick is not in its report, so ours stands in for it."""
    adviser = copy(decision.before)
    proposal, _, held_s = adviser.forecast()
    if other.next_cue:
        proposal = Proposal(other.next_cue, other.next_at_m, other.next_notch, other.next_m_s, other.next_then)
    if other.wait_s:
        held_s = max(other.wait_s + decision.now.clock_s - adviser.earliest_s, 0.0)
    adviser.take(proposal, other.late_s, held_s)
    if abs(adviser.pace - other.pace) <= PACE_NUDGE:
        adviser.pace = other.pace
    return adviser
