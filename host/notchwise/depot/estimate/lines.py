"""The route that the rides are judged on, with a timetable and a street where its file has none."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from statistics import median

from notchwise.model.rides import Ride
from notchwise.model.route import Route
from notchwise.model.street import Street
from notchwise.model.vehicle import Vehicle
from notchwise.planning.line import plan
from notchwise.simulation.recorded_runs import halts_of, runs_of

HELD_UP_SHARE = 0.1
"""A line runs on a street if at least this share of its runs halt on the way or pass a stop."""


def completed(vehicle: Vehicle, route: Route, rides: Sequence[Ride]) -> tuple[Route, list[str]]:
    """The route is in the rides' direction. The notes say what was added."""
    notes = []
    trips = [runs_of(ride, route) for ride in rides]
    held_up = [
        run.to_stop > run.from_stop + 1 or any(halts_of(run, ride.recording.standing_m_s))
        for ride, runs in zip(rides, trips, strict=True)
        for run in runs
    ]
    if not route.has_timetable:
        running_s: dict[int, list[float]] = defaultdict(list)
        dwells_s: dict[int, list[float]] = defaultdict(list)
        for runs in trips:
            for run in (each for each in runs if each.to_stop == each.from_stop + 1):
                running_s[run.to_stop].append(float(run.times_s[-1] - run.times_s[0]))
            for before, after in pairwise(runs):
                dwells_s[after.from_stop].append(float(after.times_s[0] - before.times_s[-1]))
        stops = [route.stops[0]]
        left_s = 0.0
        for leg in plan(vehicle, route).legs:
            stop = route.stops[leg.leg]
            arrival_s = left_s + round(max(median(running_s[leg.leg] or [0.0]), leg.time_s))
            stops.append(replace(stop, arrival_s=arrival_s, dwell_s=round(median(dwells_s[leg.leg] or [stop.dwell_s]))))
            left_s = arrival_s + stops[-1].dwell_s
        route = replace(route, stops=tuple(stops))
        notes.append(f"{route.name} has no timetable, so the rides' usual times stand in for one")
    if not route.street and sum(held_up) >= HELD_UP_SHARE * len(held_up):
        route = replace(route, street=Street())
        notes.append(
            f"the rides are held up, so the advice for {route.name} is built for a street with the usual figures"
        )
    return route, notes


def trips_a_year(route: Route) -> int | None:
    """The route's departures over its calendars' first year, or as much of a year as they span, made up to a year."""
    if not route.departures:
        return None
    calendars = [each.calendar for each in route.departures]
    days = [day for each in calendars for day in (each.first, each.last, *each.added) if day]
    if not days or (max(days) - min(days)).days < 6 or not all(each.last or each.added for each in calendars):
        return round(sum(len(each.weekdays) or 1 for each in calendars) * 365 / 7)
    span = [min(days) + timedelta(n) for n in range(min((max(days) - min(days)).days + 1, 365))]
    runs = {each: sum(map(each.runs_on, span)) for each in set(calendars)}
    return round(sum(runs[each] for each in calendars) * 365 / len(span))
