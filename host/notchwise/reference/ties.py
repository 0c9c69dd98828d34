"""Keeping the reference in step with a board where they differ only by rounding.

Advice has memory, so two units that round one decision apart would go on differing for the rest of the leg. The
reference therefore takes over the board's results, but only those that it could itself have reached from inputs
nudged by as much as the board rounds. Anything else stays a difference, and fails the checks.
"""

from collections.abc import Iterable, Iterator
from copy import copy
from itertools import chain, pairwise, product
from random import Random
from typing import NamedTuple

from notchwise.common import codes, cues
from notchwise.reference.control.adviser import Adviser
from notchwise.reference.control.envelope import Outlook
from notchwise.reference.control.forecast import Proposal
from notchwise.reference.control.selector import Selector
from notchwise.reference.control.situation import Situation
from notchwise.reference.sensing.handle import HandleFilter
from notchwise.tick import Outputs

SPEED_NUDGE_M_S = 0.01
CUE_NUDGE_M_S = 0.001
"""A board compares a cue's speed with the displayed one in whole mm/s."""
POSITION_NUDGE_M = 0.05
PACE_NUDGE = 0.002
DRAG_NUDGE_M_S2 = 0.001
"""An acceleration on the board has been rounded eight times, each by up to an eighth of this."""
BEND_NUDGE_M_S2 = 0.0005
"""A change of gradient this near to `BEND_M_S2` may pause the learning on one unit and not on the other."""
COST_NUDGE = 0.25
CHARGE_ROUNDING_SHARE = 0.002
"""The board's charge may differ from the reference's by this share of the window."""
CHARGE_NUDGE_J = 100.0
SET_POINT_ROUNDING_SHARE = 0.002
NUDGE_SIZES = (1.0, 0.5, 0.25, 0.1, 0.03)
"""The shares of those nudges at which a forecast is tried."""
UNEVEN_NUDGES = 40
"""How many forecasts are tried at each size with a drag that changes on the way."""
MOST_UNEXPLAINED = 20
"""After so many forecasts in a row that no nudge explains, the board has diverged, and more tries only take time."""
ROUNDING = {
    **dict.fromkeys(("next_cue", "next_notch", "next_then"), 0.0),
    **{"next_at_m": 0.5, "next_m_s": 0.02, "late_s": 0.1, "wait_s": 0.1},
}
"""What a forecast gives, and by how much the board's may differ from the reference's."""
LATENESS_ROUNDING_SHARE = 0.001
"""Rounding adds up along a forecast, so its lateness may also differ by this share of the time to go."""


class Decision(NamedTuple):
    """All that it takes to do the adviser's tick again."""

    before: Adviser
    now: Situation
    outlook: Outlook
    forecast: tuple[Proposal, float, float] | None
    """The forecast that was due in this tick."""


def advised(out: Outputs) -> tuple[int, ...]:
    """The cue and the notch, with whether the envelope set the notch. These carry over from tick to tick."""
    return out.cue, out.cue_notch, out.cue_kmh, out.then, out.advised_notch, out.flags & codes.ENVELOPE


def settle(decision: Decision, own: Adviser, other: Outputs, patient: bool = True) -> tuple[Adviser, bool]:
    """The adviser to go on with, and whether a nudge was needed to reach it. Only `patient` nudges a forecast."""
    before, now, outlook, forecast = decision
    tie = False
    if forecast:
        to_go_s = max(before.leg.times.arrival_s - now.clock_s, 0.0)
        rounding = ROUNDING | {"late_s": max(ROUNDING["late_s"], LATENESS_ROUNDING_SHARE * to_go_s)}
        if not _spanned(other, [_shown(own)], rounding):
            tie = True
            if not patient or not _spanned(other, chain([_shown(own)], _nudged_forecasts(decision)), rounding):
                return own, False
        before = _with_forecast_of(other, decision)
    unnudged = None
    for drag_sign, speed_sign, position_sign in product((0, 1, -1), repeat=3):
        adviser = copy(before)
        proposal = before.cue.proposal
        if proposal.cue:
            own_speed = forecast and not other.next_cue  # The board's was used up at once, so it is not known.
            off_m_s = speed_sign * (SPEED_NUDGE_M_S if own_speed else -CUE_NUDGE_M_S)
            adviser.cue.proposal = proposal._replace(speed_m_s=proposal.speed_m_s + off_m_s)
        nudged = now._replace(
            speed_m_s=max(now.speed_m_s + speed_sign * SPEED_NUDGE_M_S, 0.0),
            position_m=now.position_m + position_sign * POSITION_NUDGE_M,
            coasting_m_s2=now.coasting_m_s2 - drag_sign * DRAG_NUDGE_M_S2,
        )
        adviser.advise(nudged, _with_drag(outlook, drag_sign))
        if advised(_shown(adviser)) == advised(other):
            return adviser, tie or unnudged is not None
        unnudged = unnudged or adviser
    return unnudged or own, tie


def settle_handle(estimate: HandleFilter, handle: int) -> bool:
    """Notches that look alike have all but equal costs, and rounding decides between them. True if it did."""
    if handle == estimate.handle or handle not in estimate.notches:
        return False
    row = estimate.notches.index(handle)
    if estimate.costs[row] > COST_NUDGE:
        return False
    # The others fall behind by only half of what is allowed, or this tie could push the next one out of reach.
    estimate.costs = [0.0 if each == row else max(cost, COST_NUDGE / 2) for each, cost in enumerate(estimate.costs)]
    estimate.choose(handle)
    return True


def settle_selector(own: Selector, other: Outputs) -> Selector:
    """The selector to go on with. A charge can rest for minutes on the very level at which a choice changes."""

    def agrees(selector: Selector) -> bool:
        off_w = max(abs(selector.diesel_w - other.diesel_w), abs(selector.storage_w - other.storage_w))
        return selector.source == other.source and off_w <= SET_POINT_ROUNDING_SHARE * own.best_w

    rounded_j = other.charge_j - own.charge_j
    if agrees(own) or abs(rounded_j) > CHARGE_ROUNDING_SHARE * own.window_j:
        return own
    return next(filter(agrees, (own.nudged(rounded_j + sign * CHARGE_NUDGE_J) for sign in (0, 1, -1))), own)


def _with_drag(outlook: Outlook, sign: int) -> Outlook:
    nudged = copy(outlook)
    more_m_s2 = sign * DRAG_NUDGE_M_S2
    nudged.dynamics = copy(outlook.dynamics)
    nudged.rates_m_s2 = [rate - more_m_s2 for rate in outlook.rates_m_s2]
    nudged.dynamics.drag_m_s2 += more_m_s2
    return nudged


def _shown(adviser: Adviser) -> Outputs:
    adviser.show(out := Outputs())
    return out


def _spanned(other: Outputs, results: Iterable[Outputs], rounding: dict[str, float]) -> bool:
    """Whether each of the other's results lies within rounding of the range of these.

    A coast that only just gets by without more power makes the lateness jump, with narrow peaks beside the jump that
    no nudge is sure to hit. So lateness may also lie outside the range by the largest jump within it.
    """
    too_low = set(rounding)
    too_high = set(rounding)
    lates_s = []
    for out in results:
        too_low = {name for name in too_low if getattr(other, name) < getattr(out, name) - rounding[name]}
        too_high = {name for name in too_high if getattr(other, name) > getattr(out, name) + rounding[name]}
        if not out.next_cue:  # Where a nudge can do away with a cue, it can also put the cue off by any distance.
            too_high.discard("next_at_m")
        if not too_low | too_high:
            return True
        lates_s.append(out.late_s)
    jump_s = max((high - low for low, high in pairwise(sorted(lates_s))), default=0.0)
    return too_low | too_high == {"late_s"} and min(lates_s) - jump_s <= other.late_s <= max(lates_s) + jump_s


def _nudges(ticks: int) -> Iterator[tuple[float, float, list[float]]]:
    """Shares of the nudges to the speed, the pace, and the drag in each tick of a forecast.

    A forecast can jump and come back within a narrow range of its inputs, so smaller nudges follow the full ones.
    A board rounds each step in its own way, so the last nudges differ from tick to tick.
    """
    for size, speed, pace, drag in product(NUDGE_SIZES, *[(1, -1, 0)] * 3):
        yield size * speed, size * pace, [size * drag] * ticks
    dice = Random(0)
    for size in NUDGE_SIZES * UNEVEN_NUDGES:
        yield 0.0, 0.0, [dice.uniform(-size, size) for _ in range(ticks)]


def _nudged_forecasts(decision: Decision) -> Iterator[Outputs]:
    before, now, outlook, _ = decision
    assert before.start
    start = before.start
    for speed_share, pace_share, drag_shares in _nudges(len(before.learnt)):
        adviser = copy(before)
        adviser.start = start._replace(
            position_m=start.position_m + speed_share * POSITION_NUDGE_M,
            speed_m_s=max(start.speed_m_s + speed_share * SPEED_NUDGE_M_S, 0.0),
            hold_m_s=start.hold_m_s + speed_share * SPEED_NUDGE_M_S,
        )
        adviser.pace = min(max(before.pace + pace_share * PACE_NUDGE, 0.0), len(before.leg.policy.paces) - 1)
        adviser.learnt = tuple(
            each._replace(drag_m_s2=each.drag_m_s2 + share * DRAG_NUDGE_M_S2)
            for each, share in zip(before.learnt, drag_shares, strict=True)
        )
        adviser.take(*adviser.forecast())
        yield _shown(adviser)
        adviser.advise(now, outlook)
        yield _shown(adviser)


def _with_forecast_of(other: Outputs, decision: Decision) -> Adviser:
    """A report without a proposal does not say whether there was none, or it was used up at once, or found needless.

    Those change the pace and the cue in different ways, so the one is taken that gives what the report shows.
    """
    assert decision.forecast
    (own, _, held_s), before = decision.forecast, decision.before
    if other.wait_s:
        held_s = max(other.wait_s + decision.now.clock_s - before.earliest_s, 0.0)

    def after(proposal: Proposal) -> Adviser:
        adviser = copy(before)
        adviser.take(proposal, other.late_s, held_s)
        if abs(adviser.pace - other.pace) <= PACE_NUDGE:
            adviser.pace = other.pace
        return adviser

    def fits(adviser: Adviser) -> bool:
        (trial := copy(adviser)).advise(decision.now, decision.outlook)
        return adviser.pace == other.pace and (trial.cue.cue, trial.cue.proposal.cue) == (other.cue, other.next_cue)

    if other.next_cue:
        return after(Proposal(other.next_cue, other.next_at_m, other.next_notch, other.next_m_s, other.next_then))
    first = after(own)
    if first.pace == other.pace and not first.cue.proposal.cue:
        return first
    return next(filter(fits, map(after, (own, Proposal(), Proposal(cues.POWER)))), first)
