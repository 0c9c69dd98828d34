"""The times that the simulated trip is judged by. They are not taken from the tables, which could be wrong."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from notchwise.planning.line import Plan


class Times(NamedTuple):
    """A leg's times, from the start of the trip."""

    departure_s: float
    arrival_s: float
    spare_s: float
    """The timetable allows an arrival this much later than `arrival_s`. That time is waited out at the stop."""

    @property
    def timetabled_s(self) -> float:
        return self.arrival_s + self.spare_s


def timetable_of(plan: Plan) -> list[Times]:
    """The route file's running times, unless the plan was asked for others."""
    times = []
    departure_s = 0.0
    for leg in plan.legs:
        allowed_s = (plan.by_timetable and plan.route.running_time_s(leg.leg)) or leg.time_s + leg.spare_s
        times.append(Times(departure_s, departure_s + allowed_s - leg.spare_s, leg.spare_s))
        departure_s += allowed_s + plan.route.stops[leg.leg].dwell_s
    return times


def mean_lateness_s(lateness_s: Sequence[float]) -> float:
    """Of the departures from the stops served and the arrival at the last. Early counts as zero."""
    return fmean(max(late_s, 0.0) for late_s in lateness_s) if lateness_s else 0.0
