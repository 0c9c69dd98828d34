"""Which standstills of a recording are calls at which stops of a route, in either direction.

Each way to explain the standstills gets a score: the logarithm of how much likelier they are as trips on this route
than as standstills at random. Dynamic programming finds the best. The evidence is a standstill's place where the
recording and the route both have places, and otherwise the distance from the last call. The doors count too.
"""

import math
from typing import NamedTuple

import numpy as np

from notchwise.model.route import Route
from notchwise.model.service.geometry import METRES_PER_DEGREE
from notchwise.model.units import Array

FIT_M, FIT_SHARE = 15.0, 0.04
"""By distances, a standstill matches a stop if it is within FIT_M, plus FIT_SHARE of the way from the last call."""
FIT_ERRORS = 2.5
"""That reach is so many standard deviations."""
NEAR_M, USUAL_M = 60.0, 12.0
"""By places, a standstill matches a stop within the first distance. Half of the calls are within the second."""
ROUGH_M, ROUGH_SHARE = 80.0, 0.3
"""By places, the distance run need agree only this well. It is short where fixes were missing in a curve."""
HALT_SHARE = 0.4
"""Assumed: the share of the standstills that are not at a stop. The others then tell how many stops are passed."""
PASSED_SHARES = (0.25, 0.7)
SHUT_DOORS, STRAY_OPENING = 6.0, 2.0
"""The cost of a call without open doors, and of doors that open away from a stop."""
PART_TRIP, SAME_WAY, AGAINST = 3.0, 0.5, 0.01
"""The cost of a trip's end that is not the route's, of two trips in a row the same way, and of the way back."""
FIRST_TRIP = 2 * PART_TRIP
"""The score to begin with, since the user says that the recording is of this route."""
MOST_HALTS = 30
"""Between two calls."""
NEIGHBOURS = np.arange(-2, 2)[:, None, None]


class Standstills(NamedTuple):
    gone_m: Array
    at_rest: np.ndarray
    """False where the recording starts or ends on the move."""
    degrees: Array | None
    """Latitudes and longitudes: at the start of each standstill, at its end, and their median."""
    opened: np.ndarray | None


class Call(NamedTuple):
    standstill: int
    stop: int
    """From 0, in the trip's direction."""


class Trip(NamedTuple):
    back: bool
    calls: list[Call]


def match(seen: Standstills, route: Route, back: bool | None, share: float) -> list[Trip]:
    """The trips in order of time. By distances alone, they must cover half of the recording or half of the route."""
    ways = [_Way(seen, route, each, share) for each in ((False, True) if back is None else (back,))]
    # For each way: the best score whose last trip ran that way and has ended, and that trip's last call.
    ended: list[tuple[float, Call | None]] = [(-math.inf, None)] * len(ways)
    before: list[list[tuple[int, Call] | None]] = [[] for _ in ways]
    for standstill in range(len(seen.gone_m)):
        for number, way in enumerate(ways):
            scores = way.arrive(standstill)
            if scores.max() > ended[number][0]:
                ended[number] = float(scores.max()), Call(standstill, int(scores.argmax()))
        for number, way in enumerate(ways):
            score, last = max((score - SAME_WAY * (other == number), other) for other, (score, _) in enumerate(ended))
            call = ended[last][1] if score > FIRST_TRIP else None
            before[number].append(call and (last, call))
            way.depart(standstill, max(score, FIRST_TRIP))
    best = max(range(len(ways)), key=lambda number: ended[number][0])
    call = ended[best][1] if ended[best][0] > 0 else None
    end = call and (best, call)
    trips: list[Trip] = []
    while end:
        number, call = end
        trips.insert(0, Trip(ways[number].back, ways[number].calls_up_to(call)))
        end = before[number][trips[0].calls[0].standstill]
    lengths_m = [seen.gone_m[calls[-1].standstill] - seen.gone_m[calls[0].standstill] for _, calls in trips]
    if ways[0].placed or 2 * sum(lengths_m) >= np.ptp(seen.gone_m):
        return trips
    return [trip for trip, length_m in zip(trips, lengths_m, strict=True) if 2 * length_m >= np.ptp(ways[0].stops_m)]


class _Way:
    """The scores of trips in one direction, by standstill and stop."""

    def __init__(self, seen: Standstills, route: Route, back: bool, share: float) -> None:
        self.seen = seen
        self.back = back
        self.share = share
        stops_m = np.array([stop.position_m for stop in route.stops])
        self.stops_m = -stops_m[::-1] if back else stops_m
        self.placed = seen.degrees is not None and bool(route.shape)
        if self.placed:
            shape = np.array(route.shape)
            places = np.column_stack([np.interp(stops_m, shape[:, 0], each) for each in shape[:, 1:].T])
            self.places = places[::-1] if back else places
        self.per_m = max(len(seen.gone_m) - 1, 1) / max(float(np.ptp(seen.gone_m)), 1.0)
        calls_a_leg = (1 - HALT_SHARE) * self.per_m * np.diff(stops_m).mean()
        self.passed_share = float(np.clip(1 - calls_a_leg, *PASSED_SHARES))
        opened = np.zeros(len(seen.gone_m)) if seen.opened is None else seen.opened
        self.halt_costs = np.append(0.0, np.cumsum(STRAY_OPENING * opened - math.log(HALT_SHARE)))
        self.leaving: list[Array] = []
        """For the latest standstills: the best score with which a trip leaves each stop."""
        self.came_from: list[np.ndarray] = []
        """For each standstill and stop: the standstill and the stop of the call before."""
        self.starts: list[np.ndarray] = []
        """For each standstill and stop: whether a trip that leaves there is best taken to start there."""

    def arrive(self, standstill: int) -> Array:
        """For each stop, the score of a trip that ends there at this standstill."""
        count = len(self.stops_m)
        self.evidence = self._evidence(standstill)
        self.arrived = np.full(count, -math.inf)
        came_from = np.zeros((2, count), np.int32)
        if self.leaving:
            earlier = np.arange(standstill - len(self.leaving), standstill)[:, None]
            gone_m = self.seen.gone_m[standstill] - self.seen.gone_m[earlier]
            origins = (np.searchsorted(self.stops_m, self.stops_m - gone_m) + NEIGHBOURS).clip(0, count - 1)
            passed = np.arange(count) - origins - 1
            scores = (
                np.array(self.leaving)[earlier - earlier[0], origins]
                + np.where(
                    passed < 0, -math.inf, passed * math.log(self.passed_share) + math.log(1 - self.passed_share)
                )
                + self._fit(gone_m, np.abs(self.stops_m - self.stops_m[origins]))
                + (1 - HALT_SHARE) * self.per_m * gone_m
                - (self.halt_costs[standstill] - self.halt_costs[earlier + 1])
            ).reshape(-1, count)
            best = scores.argmax(axis=0), np.arange(count)
            self.arrived = scores[best] + self.evidence
            came_from[:] = earlier[best[0] % len(earlier), 0], origins.reshape(-1, count)[best]
        self.came_from.append(came_from)
        return np.asarray(self.arrived - PART_TRIP * (np.arange(count) < count - 1))

    def depart(self, standstill: int, so_far: float) -> None:
        """A trip goes on from its arrival, or starts here after other trips whose score is `so_far`."""
        # Without places, a start on the way could be at any stop, which only the first trip is let off.
        part_way = PART_TRIP + (math.log(len(self.stops_m)) if so_far > FIRST_TRIP else 0.0)
        costs = AGAINST * self.back + part_way * (np.arange(len(self.stops_m)) > 0)
        # A call must not earn its evidence twice, as the end of one trip and the start of the next.
        starting = so_far - costs + np.minimum(self.evidence, self.evidence * 0.01)
        self.starts.append(starting > self.arrived)
        self.leaving = [*self.leaving[1 - MOST_HALTS :], np.maximum(starting, self.arrived)]

    def calls_up_to(self, last: Call) -> list[Call]:
        calls = [last]
        while len(calls) == 1 or not self.starts[calls[-1].standstill][calls[-1].stop]:
            calls.append(Call(*self.came_from[calls[-1].standstill][:, calls[-1].stop].tolist()))
        return calls[::-1]

    def _evidence(self, standstill: int) -> Array:
        """For each stop, what the standstill's place and doors say for a call there."""
        seen = self.seen
        scores = np.full(len(self.stops_m), 0.0 if seen.at_rest[standstill] else -math.inf)
        if seen.opened is not None and not seen.opened[standstill]:
            scores[1:-1] -= SHUT_DOORS
        if seen.degrees is not None and self.placed:
            north, east = (seen.degrees[:, standstill, None] - self.places).T
            east = ((east + 180) % 360 - 180) * np.cos(np.radians(self.places[:, :1]))
            off_m = METRES_PER_DEGREE * np.hypot(north, east).min(axis=1)
            density = 1 / (math.pi * USUAL_M * (1 + (off_m / USUAL_M) ** 2))
            scores += np.where(off_m < NEAR_M, np.log(density / self.per_m).clip(min=0) + 1, -math.inf)
        return scores

    def _fit(self, gone_m: Array, length_m: Array) -> Array:
        """What the distance from the last call says."""
        off_m = np.abs(gone_m - length_m)
        if self.placed:
            reach_m = ROUGH_M + ROUGH_SHARE * length_m
            return np.where(off_m < reach_m, -((off_m / reach_m) ** 2), -math.inf)
        reach_m = FIT_M + self.share * length_m
        error_m = reach_m / FIT_ERRORS
        score = -((off_m / error_m) ** 2) / 2 - np.log(error_m * math.sqrt(2 * math.pi) * self.per_m)
        # Where the lengths are only roughly known, a fit says little, but it must still be worth more than none.
        return np.where(off_m <= reach_m, score + math.log(self.share / FIT_SHARE), -math.inf)
