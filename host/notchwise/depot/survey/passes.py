"""Recorded trips laid onto the route: the legs' true lengths and the usual hold-ups."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from notchwise.model.recording import Recording
from notchwise.model.rides import Ride
from notchwise.model.route import Route, Steps
from notchwise.model.units import Array

ROUGH_SHARE = 0.25
"""A leg of the route file may be this much too long or too short, as a straight line between its stops can be."""
AROUND_HALT_S = 12.0
"""Slowing for a halt, and getting away from it, each take about this long."""


@dataclass(frozen=True, eq=False)
class Pass:
    """One recorded run from a stop to the next at which it called. Stops count from 0 in the route's own order."""

    trip: int
    start: int
    end: int
    recording: Recording
    rows: slice

    @property
    def back(self) -> bool:
        return self.end < self.start

    @property
    def gone_m(self) -> Array:
        return np.asarray(self.recording.distances_m[self.rows] - self.recording.distances_m[self.rows.start])

    def positions_m(self, route: Route) -> Array:
        ends_m = route.stops[self.start].position_m, route.stops[self.end].position_m
        return np.asarray(np.interp(self.gone_m, self.gone_m[[0, -1]], ends_m))

    @property
    def halts(self) -> list[tuple[int, int]]:
        """The last moving reading before each halt on the way, and the first one after it."""
        moving = np.flatnonzero(self.recording.speeds_m_s[self.rows] >= self.recording.standing_m_s)
        return [(before, after) for before, after in pairwise(moving.tolist()) if after > before + 1]

    @property
    def lost_s(self) -> float:
        """The time that halts on the way cost, against running through at the speeds before and after them."""
        times_s = self.recording.times_s[self.rows]
        speeds_m_s = self.recording.speeds_m_s[self.rows]
        lost_s = 0.0
        for before, after in self.halts:
            from_s, to_s = times_s[before] - AROUND_HALT_S, times_s[after] + AROUND_HALT_S
            near = np.flatnonzero((times_s > from_s) & (times_s < to_s))
            first, last = (part[speeds_m_s[part].argmax()] for part in (near[near <= before], near[near >= after]))
            through_s = 2 * (self.gone_m[last] - self.gone_m[first]) / (speeds_m_s[first] + speeds_m_s[last])
            lost_s += max(times_s[last] - times_s[first] - through_s, 0.0)
        return lost_s


def by_own_wheel(recording: Recording) -> Recording:
    """A board scales its wheel to fit the route's lengths, which are what is in doubt here."""
    if (ratios := recording.wheel_ratios) is None:
        return recording
    distances_m = np.append(0.0, np.cumsum(np.diff(recording.distances_m) / ratios[1:]))
    return replace(recording, distances_m=distances_m, speeds_m_s=recording.speeds_m_s / ratios)


def passes_of(ride: Ride, trip: int, route: Route) -> list[Pass]:
    def own(stop: int) -> int:
        return route.leg_count - stop if ride.back else stop

    return [Pass(trip, own(start), own(end), ride.recording, each.rows) for each, (start, end) in ride.runs]


def on_leg(passes: Sequence[Pass], leg: int) -> list[Pass]:
    return [each for each in passes if {each.start, each.end} == {leg - 1, leg}]


def with_measured_legs(route: Route, passes: Sequence[Pass]) -> Route:
    """Each leg gets the median of its recorded lengths, and all that lies on it is stretched with it."""
    old_m = [stop.position_m for stop in route.stops]
    new_m = [route.stops[0].position_m]
    for leg in range(1, route.leg_count + 1):
        lengths_m = [each.gone_m[-1] for each in on_leg(passes, leg)]
        new_m.append(new_m[-1] + (round(float(np.median(lengths_m))) if lengths_m else old_m[leg] - old_m[leg - 1]))

    def moved(at_m: float) -> float:
        return round(at_m + float(np.interp(at_m, old_m, np.subtract(new_m, old_m))), 3)

    def shifted(profile: str) -> Steps:
        steps = getattr(route, profile)
        return Steps(tuple(map(moved, steps.positions_m)), steps.values)

    street = route.street
    return replace(
        route.with_profiles(shifted),
        stops=tuple(stop.moved(moved) for stop in route.stops),
        street=street and replace(street, slow_places=tuple(place.moved(moved) for place in street.slow_places)),
        shape=tuple(point._replace(position_m=moved(point.position_m)) for point in route.shape),
        passing=tuple(point._replace(position_m=moved(point.position_m)) for point in route.passing),
    )


def with_hold_ups(route: Route, passes: Sequence[Pass]) -> Route:
    """Away from a street, a leg gets the median of the time that halts lost. So a rare halt makes no hold-up."""
    stops = list(route.stops)
    for leg in range(1, route.leg_count + 1):
        if runs := [each for each in on_leg(passes, leg) if not each.back]:
            stops[leg] = replace(stops[leg], hold_up_s=float(round(np.median([each.lost_s for each in runs]))))
    return replace(route, stops=tuple(stops))
