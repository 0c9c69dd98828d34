"""All the trips of one day, as a route for each stop pattern."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate, pairwise

from notchwise.errors import InputError
from notchwise.formats.imports.gtfs.calendar import read_calendars, read_frequencies
from notchwise.formats.imports.gtfs.feed import Feed
from notchwise.formats.imports.gtfs.line import Line, Places, line_of, published_times_s
from notchwise.formats.imports.gtfs.trips import (
    ON_RAILS,
    FeedRoute,
    Trip,
    find_routes,
    list_routes,
    read_headings,
    with_calls,
)
from notchwise.formats.imports.maps.laying import Assumptions
from notchwise.formats.native.service_sections import MAX_START_S
from notchwise.model.duty import joined_steps
from notchwise.model.route import Route
from notchwise.model.service.geometry import offset_m, section
from notchwise.model.service.timetable import Calendar, Departure, PassingShare
from notchwise.model.units import Array

MOST_SHAPES = 6
"""Of one stop pattern's shapes, only the commonest are compared."""
ALIKE_M, ALIKE_SHARE = 20.0, 0.03
"""Two legs between the same stops take the same track if their lengths and their middles are this near."""


@dataclass(frozen=True, eq=False)
class Pattern:
    route: Route
    """It has no times yet."""
    timings: list[tuple[Array, list[Departure]]]
    """Each set of published times, as in `Line`, with the departures that have it. The commonest comes first."""
    mode: str
    passing: tuple[PassingShare, ...]


def read_day(feed: Feed, day: date, names: Sequence[str], direction: int | None, assumed: Assumptions) -> list[Pattern]:
    """The busiest comes first. Without routes' names, all the routes on rails are read.

    What is left out is in the feed's notes.
    """
    headings = read_headings(feed, _routes(feed, names))
    calendars = read_calendars(feed, {trip.service_id for trip in headings})
    running = {service for service, calendar in calendars.items() if calendar.runs_on(day)}
    if undated := [trip for trip in headings if trip.service_id not in calendars]:
        feed.notes.append(f"Trips whose service_id is in no calendar are left out: {len(undated)}.")
    trips = with_calls(feed, [trip for trip in headings if trip.service_id in running], direction)
    if not trips:
        whose = f"route {', '.join(names)} has no trip that runs" if names else "no trip runs"
        raise InputError(f"{feed.path}: {whose} on {day}; {_span(calendars)}")
    by_stops: dict[tuple[object, ...], list[Trip]] = defaultdict(list)
    for trip in trips:
        by_stops[trip.route, trip.pattern, trip.stopping].append(trip)
    reading = _DayReader(Places(feed, trips), calendars, read_frequencies(feed, {trip.trip_id for trip in trips}))
    patterns = [
        pattern
        for alike in sorted(by_stops.values(), key=len, reverse=True)
        for pattern in reading.patterns(alike, assumed, day)
    ]
    if not patterns:
        raise InputError(next(iter(reading.faults), f"{feed.path}: every trip on {day} leaves after 48:00"))
    feed.notes += reading.notes()
    return patterns


class _DayReader:
    """A faulty trip or stop leaves out only the trips that it touches."""

    def __init__(self, places: Places, calendars: Mapping[str, Calendar], repeats_s: Mapping[str, list[float]]) -> None:
        self.places = places
        self.calendars = calendars
        self.repeats_s = repeats_s
        self.faults = Counter[str]()
        self.dropped = Counter[str]()
        self.known: dict[tuple[str, ...], list[Route]] = defaultdict(list)
        """For each mode and pair of stop_ids, a route of one leg for each track that joins them."""

    def patterns(self, alike: Sequence[Trip], assumed: Assumptions, day: date) -> Iterator[Pattern]:
        """Trips with the same stops make one pattern for each track that they take."""
        times_s = {}
        for trip in alike:
            try:
                times_s[trip.trip_id] = published_times_s(self.places, trip)
            except InputError as fault:
                self.faults[str(fault)] += 1
        by_shape = defaultdict(list)
        for trip in alike:
            if trip.trip_id in times_s:
                by_shape[self.places.shapes[trip.shape_id].tobytes()].append(trip)
        tracks: list[tuple[Line, list[Trip]]] = []
        for number, trips in enumerate(sorted(by_shape.values(), key=len, reverse=True)):
            if tracks and (number >= MOST_SHAPES or not self.places.shapes[trips[0].shape_id]):
                self.dropped["Trips that are given the commonest shape of their stops"] += len(trips)
                tracks[0][1].extend(trips)
                continue
            try:
                line = line_of(
                    self.places, trips[0], assumed, f"From {self.places.feed.path.name}: {trips[0].title}, on {day}."
                )
            except InputError as fault:
                self.faults[str(fault)] += len(trips)
                continue
            same = (own for other, own in tracks if all(map(_same_track, _legs(other), _legs(line))))
            if (own := next(same, None)) is None:
                tracks.append((line, trips))
            else:
                own.extend(trips)
        for line, trips in tracks:
            if timings := self._timings(trips, times_s):
                yield Pattern(_with_known_legs(line, self.known), timings, line.trip.route.mode, line.passing)

    def _timings(self, trips: Sequence[Trip], times_s: Mapping[str, Array]) -> list[tuple[Array, list[Departure]]]:
        timings: dict[bytes, tuple[Array, list[Departure]]] = {}
        taken = set()
        for trip in trips:
            for at_s in self.repeats_s.get(trip.trip_id) or [trip.start_s]:
                if at_s >= MAX_START_S:
                    self.dropped["Departures after 48:00 are left out"] += 1
                elif (at_s, trip.service_id) in taken:
                    self.dropped["Departures that the feed lists twice count once"] += 1
                else:
                    taken.add((at_s, trip.service_id))
                    own = timings.setdefault(times_s[trip.trip_id].tobytes(), (times_s[trip.trip_id], []))
                    own[1].append(Departure(at_s, self.calendars[trip.service_id]))
        return sorted(timings.values(), key=lambda each: -len(each[1]))

    def notes(self) -> Iterator[str]:
        yield from (f"{what}: {count}." for what, count in self.dropped.items())
        if self.faults:
            yield f"{self.faults.total()} trips are left out. The first: {next(iter(self.faults))}"


def _routes(feed: Feed, names: Sequence[str]) -> Sequence[FeedRoute]:
    if names:
        return [route for name in names for route in find_routes(feed, name)]
    routes = list_routes(feed)
    if not any(route.mode in ON_RAILS for route in routes):
        raise InputError(f"{feed.path}: has no tram, metro or rail route; choose another with --route")
    if others := Counter(route.mode for route in routes if route.mode not in ON_RAILS):
        listed = ", ".join(f"{count} {mode}" for mode, count in others.most_common())
        feed.notes.append(f"Routes of other kinds are left out: {listed}. Name one with --route to import it.")
    return [route for route in routes if route.mode in ON_RAILS]


def _span(calendars: dict[str, Calendar]) -> str:
    days = [day for each in calendars.values() for day in (each.first, each.last, *each.added) if day]
    return f"the feed's calendar reaches from {min(days)} to {max(days)}" if days else "no calendar names its trips"


def _legs(line: Line) -> list[Route]:
    return [replace(line.laid.route, stops=stops) for stops in pairwise(line.laid.route.stops)]


def _same_track(first: Route, second: Route) -> bool:
    """Each has one leg."""
    lengths_m = [leg.stops[1].position_m - leg.stops[0].position_m for leg in (first, second)]
    reach_m = ALIKE_M + ALIKE_SHARE * min(lengths_m)
    halves = [
        section(leg.shape, leg.stops[0].position_m, leg.stops[0].position_m + length_m / 2)
        for leg, length_m in zip((first, second), lengths_m, strict=True)
    ]
    apart_m = math.hypot(*offset_m(halves[0][-1][1:], halves[1][-1][1:])) if all(halves) else 0.0
    return max(abs(lengths_m[0] - lengths_m[1]), apart_m) < reach_m


def _with_known_legs(line: Line, known: dict[tuple[str, ...], list[Route]]) -> Route:
    """Each leg as its track was first met, in whichever pattern, so that an image needs its tables only once.

    `known` gains this line's new legs.
    """
    route = line.laid.route
    legs = []
    for stop_ids, leg in zip(pairwise(line.trip.pattern), _legs(line), strict=True):
        met = known[line.trip.route.mode, *stop_ids]
        legs.append(next((other for other in met if _same_track(other, leg)), leg))
        if legs[-1] is leg:
            met.append(leg)
    starts_m = [0.0, *accumulate(leg.stops[1].position_m - leg.stops[0].position_m for leg in legs)]
    shifts_m = [start_m - leg.stops[0].position_m for start_m, leg in zip(starts_m, legs, strict=False)]
    shapes = [section(leg.shape, *(stop.position_m for stop in leg.stops)) for leg in legs]
    points = [
        point._replace(position_m=round(point.position_m + start_m, 1))
        for start_m, shape in zip(starts_m, shapes, strict=False)
        for point in shape
    ]
    return replace(
        route.with_profiles(lambda name: joined_steps(legs, shifts_m, name).between(0.0, starts_m[-1])),
        stops=tuple(replace(stop, position_m=at_m) for stop, at_m in zip(route.stops, starts_m, strict=True)),
        shape=tuple(dict.fromkeys(points)) if all(shapes) else (),
        start_s=None,
    )
