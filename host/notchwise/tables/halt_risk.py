"""What a halt between two stops, as at a red light, costs a hybrid in each of its states, and how likely one is.

Braking for the halt needs room in the storage. The restart needs charge, or a diesel that is free to start.
"""

from collections.abc import Sequence

import numpy as np

from notchwise.model.hybrid import Hybrid
from notchwise.model.route import Route
from notchwise.model.street import HoldUp
from notchwise.model.units import KILO, Array
from notchwise.planning.hybrid.charge import ChargeCosts, States, end_states
from notchwise.planning.hybrid.load import TICK_S, load_of_ticks
from notchwise.tables.rehearsal import RehearsedHalt

CLEAR_LINE_HALTS_PER_KM = 0.02
CLEAR_LINE_WAIT_S = 30.0
"""Assumed, for a leg of which the route says nothing: a halt in every 50 km, of this length on average."""
WAIT_SHARES = np.array([1, 3, 5]) / 6
"""The waits are taken at these shares of their distribution."""
SPEEDS = 5
"""A halt's cost is worked out from this many speeds, and is linear between them."""


def halts_to_expect(route: Route, leg: int) -> tuple[HoldUp, ...]:
    """The leg's own or its street's, or else the assumed ones. Places count from the leg's start, and legs from 1."""
    start, end = route.stops[leg - 1 : leg + 1]
    if route.street is None and end.hold_ups is None and not end.hold_up_s:
        return (HoldUp(CLEAR_LINE_HALTS_PER_KM * (end.position_m - start.position_m) / KILO, CLEAR_LINE_WAIT_S),)
    return tuple(each.moved(lambda at_m: at_m - start.position_m) for each in route.halts_on(leg) if each.per_run)


def halt_chances(halts: Sequence[HoldUp], positions_m: Array, speeds_m_s: Array, braking_m: Array) -> Array:
    """The mean number of a leg's halts that begin in each step of a run. The steps are of equal time.

    A halt at a known place begins while that place is within `braking_m`. Others are as likely on each metre.
    """
    chances = np.zeros(len(positions_m))
    for per_run, _, at_m in halts:
        weights = speeds_m_s
        if at_m is not None:
            near = (positions_m < at_m) & (at_m <= positions_m + braking_m)
            near[np.abs(positions_m - at_m).argmin()] = True  # At a crawl, a step is longer than the braking distance.
            weights = speeds_m_s * near
        chances += per_run * weights / (weights.sum() or 1.0)
    return chances


def pooled_waits_s(halts: Sequence[HoldUp]) -> Array:
    """Equally likely waits, which stand for all the halts of a trip."""
    if not halts:
        return np.zeros(1)
    waits_s = [each.waits_s(WAIT_SHARES) for each in halts]
    return np.asarray(np.average(waits_s, axis=0, weights=[each.per_run for each in halts]))


class HaltCosts:
    def __init__(self, hybrid: Hybrid, halt: RehearsedHalt, waits_s: Array) -> None:
        self.speeds_m_s = np.linspace(0, halt.top_m_s, SPEEDS)
        off, on = zip(*(_halt_cost(hybrid, halt, each, waits_s) for each in self.speeds_m_s), strict=True)
        self._costs = np.array(off), np.array(on)

    def at(self, speed_m_s: float) -> States:
        """What a halt from that speed costs in each state. Only the differences between the states count."""
        place = float(np.interp(speed_m_s, self.speeds_m_s, range(SPEEDS)))
        low = min(int(place), SPEEDS - 2)
        return States(*(each[low] + (place - low) * (each[low + 1] - each[low]) for each in self._costs))


def _halt_cost(hybrid: Hybrid, halt: RehearsedHalt, speed_m_s: float, waits_s: Array) -> States:
    """Backwards through the restart, the wait and the braking. Afterwards, charge is worth the diesel that it saves."""

    def before(traction_w: Array, after: States) -> States:
        if not len(traction_w):
            return after
        nothing = 0 * traction_w
        return ChargeCosts(hybrid, load_of_ticks(hybrid, traction_w, nothing, nothing, nothing), after).at_start

    end = end_states(hybrid, hybrid.direct_price_j * hybrid.storage.efficiency)
    restarting = before(halt.restart.powers_until(speed_m_s), end)
    waiting = [before(np.zeros(round(wait_s / TICK_S)), restarting) for wait_s in waits_s]
    standing = States(*(np.mean(each, axis=0) for each in zip(*waiting, strict=True)))
    braking = before(halt.braking.powers_until(speed_m_s)[::-1], standing)
    return States(braking.off - end.off, braking.on - end.on)
