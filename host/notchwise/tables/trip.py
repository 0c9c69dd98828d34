"""The trip's Markov decision problem, solved backwards from its end. It gives each leg a curve from lateness to pace.

A state is a stop and the lateness there. A choice is the pace of the next leg. Chance is the hold-ups, the dwells and
the stops that are passed. The cost is the energy, and a price for each second late in leaving a stop or in reaching the
last. Nobody leaves early.

Energy is convex in running time, and so is the cost to go in lateness. The best pace is therefore the one at which a
second saved costs as much energy as it is worth, and only the slope of the cost to go is needed. That slope is called
the *worth*, and is in W/kg like a leg's prices on time.
"""

from collections.abc import Sequence

import numpy as np

from notchwise.common import image
from notchwise.model.lateness import KEY_STOP_FACTOR
from notchwise.model.units import Array
from notchwise.tables.chance import SHARES, LegChance
from notchwise.tables.content import LegTimes, Pace, Pacing

LATE_S = np.arange(-300.0, 901.0)
"""The states. Beyond them, a second is worth what it is at the nearer end."""
NEARLY_ALL = 0.97
"""The worth levels off when the vehicle will be late at every stop. The curve ends at this share of that level."""
SCATTER_S = 2
"""Even on a clear leg, an arrival is up to this far from its aim."""


def pacings(legs: Sequence[tuple[LegChance, Sequence[Pace], LegTimes]], price_w_kg: float) -> list[Pacing]:
    """For some legs of a route in their order. The end of the last counts as the end of the trip."""
    found = []
    leaving = None
    next_departure_s = 0.0
    for chance, paces, times in reversed(legs):
        allowed_s = times.timetabled_s - times.departure_s - chance.cue_timing.lost_s
        runs_s = np.array([pace.time_s for pace in paces])
        usual_s = float(np.clip(allowed_s, runs_s[0], runs_s[-1]))
        usual_s = float(np.clip(allowed_s - _mean_s(chance.lost_time(usual_s)), runs_s[0], runs_s[-1]))
        lost = chance.lost_time(usual_s)
        dwell_s = next_departure_s - times.timetabled_s
        next_departure_s = times.departure_s
        arriving = _worth_on_arrival(chance, leaving, price_w_kg, dwell_s, chance.stopping_s(usual_s))
        aiming = _worth_of_aim(arriving, lost)
        costs_w_kg = _marginal_costs_w_kg(chance, paces)
        best = np.interp(np.log(np.maximum(aiming, 1e-9)), np.log(costs_w_kg[::-1]), np.arange(len(paces))[::-1])
        # Each aim is the best one for a departure that is this late.
        left_late_s = LATE_S + allowed_s - _mean_s(lost) - np.interp(best, np.arange(len(paces)), runs_s)
        leaving = np.interp(LATE_S, left_late_s, aiming)
        useful = aiming <= max(NEARLY_ALL * aiming[-1], aiming[0])
        count = int(np.count_nonzero(useful)) + 1
        from_share, to_share = (round(share * image.P_WHOLE) / image.P_WHOLE for share in chance.stretch())
        found.append(Pacing(_curve(LATE_S[:count], best[:count]), round(_mean_s(lost), 2), from_share, to_share))
    return found[::-1]


def _mean_s(chances: Array) -> float:
    return float(chances @ np.arange(len(chances)))


def _worth_on_arrival(
    chance: LegChance, leaving: Array | None, price_w_kg: float, dwell_s: float, stopping_s: float
) -> Array:
    """By the lateness on reaching a leg's end. `leaving` is by that on leaving it, or None at the trip's end."""
    if leaving is None:
        return np.where(LATE_S > 0, KEY_STOP_FACTOR * price_w_kg, 0.0)
    route, stop = chance.route, chance.leg
    price_w_kg *= KEY_STOP_FACTOR if route.stops[stop].timing_point else 1.0
    ready_s = LATE_S + route.dwells_at(stop, SHARES, dwell_s)[:, None] - dwell_s
    served = ((price_w_kg + np.interp(ready_s, LATE_S, leaving)) * (ready_s > 0)).mean(axis=0)
    passed = np.interp(LATE_S - dwell_s - stopping_s, LATE_S, leaving)
    return np.asarray(served + route.passed_share(stop) * (passed - served))


def _worth_of_aim(arriving: Array, lost: Array) -> Array:
    """By the mean lateness on arrival, around which the time lost on the way scatters."""
    chances = np.convolve(lost, np.bartlett(2 * SCATTER_S + 3)[1:-1])
    chances /= chances.sum()
    before = round(_mean_s(chances))
    padded = np.pad(arriving, (before, len(chances) - 1 - before), mode="edge")
    return np.asarray(np.maximum.accumulate(np.correlate(padded, chances)))


def _marginal_costs_w_kg(chance: LegChance, paces: Sequence[Pace]) -> Array:
    """What a second less costs at each pace: its price, and the further speed that hold-ups will throw away."""
    runs_s = np.array([pace.time_s for pace in paces])
    wasted_w_kg = (chance.wasted_j_kg(runs_s - 0.5) - chance.wasted_j_kg(runs_s + 0.5)).clip(min=0)
    return np.asarray(np.minimum.accumulate(np.array([pace.price_w_kg for pace in paces]) + wasted_w_kg))


def _curve(late_s: Array, best: Array) -> tuple[tuple[float, float], ...]:
    """A few points of the best pace against lateness, each added where the line through the others is furthest off."""
    if best[0] == best[-1]:
        return ((0.0, round(best[0] * 64) / 64),) * image.PACING_POINTS
    kept = [int(np.flatnonzero(best == best[0])[-1]), int(np.flatnonzero(best == best[-1])[0])]
    along = np.linspace(best[0], best[-1], 113)
    # The curve is traced by pace as well as by lateness, because on a clear leg it is nearly a step.
    lates_s = np.interp(-along, -best[kept[0] : kept[1] + 1], late_s[kept[0] : kept[1] + 1])
    lates_s[0] = late_s[kept[0]]
    points = [0, len(along) - 1]
    while len(points) < image.PACING_POINTS:
        off = np.abs(np.interp(lates_s, lates_s[points], along[points]) - along)
        # A board's search is surest when a line between two points spans no more than one stored pace.
        wide = np.abs(along[:, None] - along[points]).min(axis=1)
        points = sorted([*points, int(np.argmax(off + wide / 2))])
    return tuple((round(lates_s[at] * 4) / 4, round(along[at] * 64) / 64) for at in points)
