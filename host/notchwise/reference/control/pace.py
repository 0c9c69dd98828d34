"""A leg's curve from lateness to pace, read by its *place*: the lateness less the running time of the pace."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from notchwise.common import tuning
from notchwise.tables.content import LegTables


class Point(NamedTuple):
    place_s: float
    late_s: float
    pace: float
    stride_s: float
    """The furthest that one forecast may move the place from here, while the vehicle is on the move."""


class PaceCurve:
    def __init__(self, leg: LegTables) -> None:
        self.pacing = pacing = leg.times.pacing
        runs_s = [pace.time_s for pace in leg.policy.paces]
        self.lates_s = [late_s for late_s, _ in pacing.curve]
        self.paces = [min(pace, len(runs_s) - 1) for _, pace in pacing.curve]
        places_s = self.lates_s - np.interp(self.paces, range(len(runs_s)), runs_s)
        self.places_s = list(accumulate(places_s.tolist(), max))
        self.from_m, self.to_m = pacing.from_share * leg.length_m, pacing.to_share * leg.length_m

    def at(self, place_s: float) -> Point:
        """Beyond the curve, this is its nearer end."""
        places_s = self.places_s
        place_s = min(max(place_s, places_s[0]), places_s[-1])
        point = min(bisect_right(places_s, place_s), len(places_s) - 1) - 1
        span_s = max(places_s[point + 1] - places_s[point], 1e-9)
        share = (place_s - places_s[point]) / span_s
        late_s, pace = (each[point] + (each[point + 1] - each[point]) * share for each in (self.lates_s, self.paces))
        return Point(place_s, late_s, pace, max(span_s * tuning.STRIDE_SHARE, tuning.LEAST_STRIDE_S))

    def at_pace(self, pace: float, near: Point) -> Point:
        """Where the curve is level, a pace has many places. Then the one that is `near` stays."""
        if abs(pace - near.pace) < 1 / 4096:
            return near
        return self.at(float(np.interp(-pace, np.negative(self.paces), self.places_s)))

    def hold_up_after_s(self, position_m: float) -> float:
        """The mean time that hold-ups take from a position to the leg's end."""
        ahead = (self.to_m - position_m) / max(self.to_m - self.from_m, 0.001)
        return self.pacing.hold_up_s * min(max(ahead, 0.0), 1.0)
