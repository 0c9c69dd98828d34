"""A recording cut into the trips that it holds, and each trip into its runs from stop to stop."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from notchwise.model.matching import FIT_SHARE, Call, Standstills, match
from notchwise.model.recording import Recording, spans
from notchwise.model.route import Route

AT_REST_M_S, NEARLY_AT_REST_M_S = 0.5, 4.0
ALIKE_M = 10.0
"""If the standstills fit both directions to within this, the lengths cannot tell which way a trip ran."""


@dataclass(frozen=True)
class Stretch:
    """A part of a recording, given by the indices of its first and last point.

    `stops` are those at its two ends, if it matches any. They count from 0 in the direction of the ride.
    """

    first: int
    last: int
    stops: tuple[int, int] | None = None

    @property
    def rows(self) -> slice:
        return slice(self.first, self.last + 1)


@dataclass(frozen=True, eq=False)
class Ride:
    """One trip, with any movements around it that fit no stops."""

    recording: Recording
    stretches: Sequence[Stretch]
    back: bool = False
    """It ran against the route's direction."""
    either_way: bool = False
    """It fits the other direction as well."""

    @property
    def runs(self) -> list[tuple[Stretch, tuple[int, int]]]:
        """The stretches from one stop to another, each with those stops."""
        return [(each, each.stops) for each in self.stretches if each.stops]


def rides_in(
    recording: Recording, route: Route | None, back: bool | None = None, share: float = FIT_SHARE
) -> list[Ride]:
    """At least one ride. `back` is the direction if that is known, and `share` how far the lengths may be off."""
    moves = _moves(recording)
    trips = match(_standstills(recording, moves), route, back, share) if route and moves else []
    if not route or not trips:
        return [Ride(recording, moves)]
    rides = []
    # Standstill n comes before move n. A ride ends where the next one leaves its first stop.
    bounds = [0, *(calls[0].standstill for _, calls in trips[1:]), len(moves)]
    for (is_back, calls), (start, end) in zip(trips, pairwise(bounds), strict=True):
        runs = [
            Stretch(moves[a.standstill].first, moves[b.standstill - 1].last, (a.stop, b.stop))
            for a, b in pairwise(calls)
        ]
        own = moves[start : calls[0].standstill] + runs + moves[calls[-1].standstill : end]
        first = moves[start].first if start else 0
        last = moves[end].first if end < len(moves) else len(recording.times_s) - 1
        stretches = [Stretch(each.first - first, each.last - first, each.stops) for each in own]
        placed = recording.degrees is not None and bool(route.shape)
        either_way = back is None and not placed and _is_symmetric(route, calls)
        rides.append(Ride(recording.cut(first, last), stretches, is_back, either_way))
    return rides


def _moves(recording: Recording) -> list[Stretch]:
    moving = recording.speeds_m_s >= recording.standing_m_s
    gone_m = recording.distances_m
    moves = [Stretch(max(first - 1, 0), min(after, len(moving) - 1)) for first, after in spans(moving)]
    return [move for move in moves if gone_m[move.last] - gone_m[move.first] >= recording.least_move_m]


def _standstills(recording: Recording, moves: Sequence[Stretch]) -> Standstills:
    """Before each move, and after the last. The vehicle may have drawn up a little during one."""
    starts = [0, *(move.last for move in moves)]
    ends = [*(move.first for move in moves), len(recording.times_s) - 1]
    points = np.array([*ends[:-1], starts[-1]])
    speeds_m_s = recording.speeds_m_s
    at_rest = speeds_m_s[points] < AT_REST_M_S
    # A logger that writes only on the move misses the first and the last few metres.
    for end, inward in ((0, 1), (-1, -2)):
        at_rest[end] |= speeds_m_s[points[end]] < min(NEARLY_AT_REST_M_S, speeds_m_s[inward] - 0.1)
    doors = recording.doors_open
    degrees = recording.degrees
    whiles = [slice(start, max(start, end) + 1) for start, end in zip(starts, ends, strict=True)]
    return Standstills(
        recording.distances_m[points],
        at_rest,
        None
        if degrees is None
        else np.stack([degrees[starts], degrees[ends], [np.median(degrees[w], 0) for w in whiles]]),
        None if doors is None else np.array([doors[each].any() for each in whiles]),
    )


def _is_symmetric(route: Route, calls: Sequence[Call]) -> bool:
    stops_m = np.array([stop.position_m for stop in route.stops])
    served = [call.stop for call in calls]
    return bool(np.abs(np.diff(stops_m[served]) + np.diff(stops_m[::-1][served])).sum() < ALIKE_M)
