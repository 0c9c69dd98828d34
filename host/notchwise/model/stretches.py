"""Cutting a recording into legs: at a route's stops where they fit, or else at each standstill."""

from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from notchwise.model.recording import Recording
from notchwise.model.route import Route

FIT_M, FIT_SHARE = 15.0, 0.04
"""A standstill matches a stop if it is within FIT_M, plus FIT_SHARE of the distance from the last matched stop."""
FIRST_HALTS = 4
"""A recording matches a route only if one of its first FIRST_HALTS standstills is at a stop."""


@dataclass(frozen=True)
class Stretch:
    """A part of a recording, given by the indices of its first and last point.

    `stops` are the route's stops at its two ends, counting from 0, if it matches any.
    """

    first: int
    last: int
    stops: tuple[int, int] | None = None


def stretches(recording: Recording, route: Route | None, share: float = FIT_SHARE) -> list[Stretch]:
    """`share` takes the place of `FIT_SHARE`, for a route whose lengths are in doubt."""
    moving = recording.speeds_m_s >= recording.standing_m_s
    distances_m = recording.distances_m
    edges = np.flatnonzero(np.diff(moving, prepend=False, append=False)).reshape(-1, 2).tolist()
    moves = [Stretch(max(a - 1, 0), min(b, len(moving) - 1)) for a, b in edges]
    moves = [move for move in moves if distances_m[move.last] - distances_m[move.first] >= recording.least_move_m]
    if not route or not moves:
        return moves
    # Halt n comes before move n.
    points = [move.first for move in moves] + [moves[-1].last]
    halts = [(n, float(distances_m[point])) for n, point in enumerate(points) if recording.speeds_m_s[point] < 0.5]
    matched = _best_fit(halts, [stop.position_m for stop in route.stops], share)
    if not matched:
        return moves
    legs = [Stretch(moves[a].first, moves[b - 1].last, (i, j)) for (a, i), (b, j) in pairwise(matched)]
    return moves[: matched[0][0]] + legs + moves[matched[-1][0] :]


def _best_fit(halts: list[tuple[int, float]], stops_m: list[float], share: float) -> list[tuple[int, int]]:
    """Match the recording's standstills to the route's stops, and return the best match as pairs of their indices.

    A match must call at more stops than it skips, and cover at least half of the recording or of the route.
    """
    best: list[tuple[int, int]] = []
    best_score = (0, -np.inf)
    halts_m = np.array([at_m for _, at_m in halts])
    for start, first in product(range(min(len(halts), FIRST_HALTS)), range(len(stops_m) - 1)):
        pairs = [(start, first)]
        error_m = 0.0
        for stop in range(first + 1, len(stops_m)):
            halt, before = pairs[-1]
            length_m = stops_m[stop] - stops_m[before]
            off_m = np.abs(halts_m[halt + 1 :] - halts_m[halt] - length_m)
            if len(off_m) and off_m.min() <= FIT_M + share * length_m:
                pairs.append((halt + 1 + int(off_m.argmin()), stop))
                error_m += off_m.min()
        served = len(pairs) - 1
        last = pairs[-1][1]
        score = (served - (last - first - served), -error_m)
        covers = 2 * (stops_m[last] - stops_m[first]) >= min(halts_m[-1] - halts_m[0], stops_m[-1] - stops_m[0])
        if covers and score[0] > 0 and score > best_score:
            best, best_score = [(halts[halt][0], stop) for halt, stop in pairs], score
    return best
