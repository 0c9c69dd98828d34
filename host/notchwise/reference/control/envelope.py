"""Looking ahead: where the vehicle will be, and how hard it may accelerate from there."""

from dataclasses import dataclass
from typing import NamedTuple

from notchwise.common import tuning
from notchwise.reference.curves import lowest_m_s, slope_m_s2, speed_at, track_m_s2
from notchwise.reference.sensing.dynamics import Dynamics
from notchwise.reference.sensing.response import Response
from notchwise.tables.content import Knots, LegTables


class Point(NamedTuple):
    position_m: float
    speed_m_s: float


@dataclass
class Outlook:
    """One tick's view of the leg. The vehicle may be `ahead_m` beyond its position or `behind_m` short of it."""

    leg: LegTables
    dynamics: Dynamics
    response: Response
    rates_m_s2: list[float]
    """What each notch gives here and now."""
    ahead_m: float
    behind_m: float

    def acceleration_m_s2(self, notch: int, point: Point) -> float:
        return self.dynamics.acceleration_m_s2(notch, point.speed_m_s, track_m_s2(self.leg, point.position_m))

    def caught_up(self, position_m: float, speed_m_s: float) -> Point:
        """Where the vehicle will be when a lagging force has caught up with the handle.

        The lag may be shorter than is assumed, so only half of the braking that is still to come is counted on.
        """
        lag_s, felt_m_s2 = self.response.lag_s, self.response.felt_m_s2
        return Point(position_m + speed_m_s * lag_s, max(speed_m_s + max(felt_m_s2, felt_m_s2 / 2) * lag_s, 0.0))

    def roll(self, point: Point, notch: int, time_s: float) -> Point:
        """A midpoint step, which guesses its middle from the notch's present acceleration."""
        position_m, speed_m_s = point
        rate_m_s2 = self.rates_m_s2[self.dynamics.neutral + notch]
        middle = Point(position_m + speed_m_s * time_s / 2, max(speed_m_s + rate_m_s2 * time_s / 2, 0.0))
        next_m_s = max(speed_m_s + self.acceleration_m_s2(notch, middle) * time_s, 0.0)
        return Point(position_m + (speed_m_s + next_m_s) / 2 * time_s, next_m_s)

    def breaks(self, curve: Knots, point: Point, notch: int, tolerance_m_s: float) -> bool:
        """Whether the point is over a curve. A small excess is tolerated unless it grows or the brake is on."""
        front_m = point.position_m + self.ahead_m
        over_m_s = point.speed_m_s - lowest_m_s(curve, point.position_m - self.behind_m, front_m)
        if over_m_s <= tolerance_m_s:
            return False
        allowed_m_s2 = min(slope_m_s2(curve, speed_at(curve, front_m)[1]), 0.0)
        if notch < 0 or over_m_s > tuning.FAR_OVER_M_S:
            return True
        return self.acceleration_m_s2(notch, point) > allowed_m_s2 + tuning.DIVERGING_M_S2

    def reach_m(self, point: Point, notch: int, time_s: float) -> float:
        gained_m_s = max(self.acceleration_m_s2(notch, point), 0.0) * time_s
        return (point.speed_m_s + gained_m_s / 2) * time_s + tuning.LEAST_REACH_M

    def ceiling_m_s2(self, curve: Knots, point: Point, reach_m: float, spread_s: float) -> float:
        """The highest constant acceleration that keeps under a curve for some metres.

        A bend in the curve is taken to be no nearer than the driver can aim, or a small error would call for the
        full brake.
        """
        aiming_m = min(tuning.AIMING_SPREADS * spread_s * point.speed_m_s, reach_m)
        nearest_m = max(reach_m * tuning.NEAREST_BEND_SHARE, aiming_m)
        front_m = point.position_m + self.ahead_m
        squared = point.speed_m_s**2
        here_m_s = lowest_m_s(curve, point.position_m - self.behind_m, front_m)
        end_m_s, last = speed_at(curve, front_m + reach_m)
        ceiling = (min(here_m_s, end_m_s) ** 2 - squared) / (2 * reach_m)
        for knot in range(speed_at(curve, front_m)[1] + 1, last + 2):
            away_m = curve.positions_m[knot] - front_m
            if away_m < reach_m:
                ceiling = min(ceiling, (curve.speeds_m_s[knot] ** 2 - squared) / (2 * max(away_m, nearest_m)))
        return ceiling

    def notch_under(self, ceiling_m_s2: float, point: Point, reach_m: float, highest: int, lowest: int) -> int:
        """The highest notch in a range whose acceleration is within a ceiling, or else the lowest."""
        track = track_m_s2(self.leg, point.position_m + reach_m / 2)
        if lowest < 0:  # A limit may begin just where its curve does, so braking cannot count on the curve's drag.
            track = min(track, track_m_s2(self.leg, point.position_m))
        while highest > lowest and self.dynamics.acceleration_m_s2(highest, point.speed_m_s, track) > ceiling_m_s2:
            highest -= 1
        return highest
