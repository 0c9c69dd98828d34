"""The departure that best explains a place and a time."""

import math
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from notchwise.common import satellite_tuning as tuning
from notchwise.reference.satellite.places import Whereabouts
from notchwise.tables.content import Tables, TripDeparture, TripTables

FIRST_STOP_M, STOP_M = tuning.FIRST_STOP_MM / 1000, tuning.FIX_ERROR_MM / 1000


class Run(NamedTuple):
    """A trip, and the number of one of its departures."""

    trip: int
    departure: int


class Found(NamedTuple):
    run: Run
    day: date
    leg: int
    position_m: float


def search(
    tables: Tables, here: Whereabouts, now: datetime, own: Found | None, lines: set[str] | None, board_m: float
) -> Found | None:
    """`now` is local, and `own` is where the vehicle's own trip was lost. `board_m` decides between equal places.

    On their way, only trips of `lines` are taken up. None allows all, and no line all first legs.
    """
    costs = []
    for number, trip in enumerate(tables.trips):
        for leg, at_m, behind in _places_on(trip, here, own if own and own.run.trip == number else None, board_m):
            free = here.course is not None and (lines is None or (trip.line in lines if lines else leg == 0))
            for day, index, started_s in _started(trip, now):
                found = Found(Run(number, index), day, leg, at_m)
                late_s = started_s - _due_s(trip, trip.departures[index], leg, at_m)
                costs.append((_cost(found, late_s, own, free, behind), found))
    cost, best = min(costs, key=lambda each: each[0], default=(math.inf, None))
    return best if cost < math.inf else None


def _started(trip: TripTables, now: datetime) -> Iterator[tuple[date, int, float]]:
    """The departures that have left or soon will: the timetable's day, the number, and the time since the start."""
    for day in (now.date() + timedelta(days) for days in (-1, 0, 1)):
        time_s = math.floor((now - datetime.combine(day, time())).total_seconds())
        for number, departure in enumerate(trip.departures):
            if departure.start_s <= time_s + tuning.LONGEST_WAIT_S and departure.calendar.runs_on(day):
                yield day, number, time_s - departure.start_s


def _places_on(
    trip: TripTables, here: Whereabouts, lost: Found | None, board_m: float
) -> Iterator[tuple[int, float, bool]]:
    """The leg, the position on it, and whether that is behind the place where this trip was lost."""
    standing, most_m = here.speed_m_s == 0, tuning.OFF_LINE_DM / 10
    for number, leg in enumerate(trip.legs):
        at_m, last = None, leg is trip.legs[-1]
        if lost and number == lost.leg:
            at_m = here.position_on(leg.shape, (lost.position_m, math.inf), most_m, board_m)
        behind = at_m is None and lost is not None and number <= lost.leg
        if at_m is None:
            at_m = here.position_on(leg.shape, (0.0, math.inf), most_m, board_m)
        if at_m is None or at_m > leg.length_m - (FIRST_STOP_M if last else STOP_M * standing):
            continue
        if standing and abs(at_m) <= (STOP_M if number else FIRST_STOP_M):
            yield number, 0.0, behind
        elif at_m > (0 if number else FIRST_STOP_M):
            yield number, at_m, behind


def _due_s(trip: TripTables, departure: TripDeparture, leg: int, at_m: float) -> float:
    times = departure.times[leg] if departure.times else trip.legs[leg].times
    return times.departure_s + (times.arrival_s - times.departure_s) * at_m / trip.legs[leg].length_m


def _cost(found: Found, late_s: float, own: Found | None, free: bool, behind: bool) -> float:
    """`free` says whether the trip may be taken up on its way."""
    if own and found.run == own.run and -tuning.MOST_LATE_S <= late_s <= tuning.ABANDONED_S:
        return -1 if behind else -2
    if late_s > tuning.MOST_LATE_S:
        return math.inf
    if found.leg == 0 and found.position_m == 0:
        return max(late_s * tuning.WAITS_PER_LATE, -late_s)
    if not free or late_s < -tuning.MOST_EARLY_S:
        return math.inf
    return tuning.WAITS_PER_LATE * max(late_s, -late_s * tuning.EARLY_WEIGHT)
