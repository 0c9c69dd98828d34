"""All the trips of one day, as a route for each stop pattern."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import accumulate, pairwise
from pathlib import Path

from notchwise.errors import InputError
from notchwise.formats.imports.gtfs.calendar import read_calendars, read_frequencies
from notchwise.formats.imports.gtfs.feed import Feed
from notchwise.formats.imports.gtfs.line import Line, Places, line_of, published_times_s
from notchwise.formats.imports.gtfs.trips import FeedRoute, Trip, find_route, list_routes, read_trips
from notchwise.formats.imports.maps.laying import Assumptions
from notchwise.formats.native.service_sections import MAX_START_S
from notchwise.model.duty import joined_steps
from notchwise.model.route import Route
from notchwise.model.service.geometry import section
from notchwise.model.service.timetable import Calendar, Departure, PassingShare
from notchwise.model.units import Array

ON_RAILS = ("tram", "metro", "rail")


@dataclass(frozen=True, eq=False)
class Pattern:
    route: Route
    """It has no times yet."""
    timings: list[tuple[Array, list[Departure]]]
    """Each set of published times, as in `Line`, with the departures that have it. The commonest comes first."""
    mode: str
    passing: tuple[PassingShare, ...]


@dataclass(frozen=True)
class FeedDay:
    patterns: list[Pattern]
    """The busiest comes first."""
    notes: list[str]


def read_day(path: Path, day: date, name: str | None, direction: int | None, assumed: Assumptions) -> FeedDay:
    """Without a route's name, all the routes on rails are read."""
    feed = Feed(path)
    calendars = read_calendars(feed)
    running = {service for service, calendar in calendars.items() if calendar.runs_on(day)}
    trips = read_trips(feed, _routes(feed, name), direction, running)
    if not trips:
        raise InputError(f"{path}: {f'route {name} has ' if name else ''}no trip runs on {day}; {_span(calendars)}")
    by_pattern: dict[tuple[object, ...], list[Trip]] = defaultdict(list)
    for trip in trips:
        by_pattern[trip.route, trip.pattern, trip.stopping].append(trip)
    repeats_s = read_frequencies(feed, {trip.trip_id for trip in trips})
    places = Places(feed, trips)
    patterns = []
    faults = []
    known = dict[tuple[str, str], Route]()
    for alike in sorted(by_pattern.values(), key=len, reverse=True):
        timings: dict[bytes, tuple[Array, list[Departure]]] = {}
        for trip in alike:
            try:
                times_s = published_times_s(places, trip)
            except InputError as fault:
                faults.append(str(fault))
                continue
            starts_s = repeats_s.get(trip.trip_id) or [trip.start_s]
            departures = [Departure(at_s, calendars[trip.service_id]) for at_s in starts_s if at_s < MAX_START_S]
            timings.setdefault(times_s.tobytes(), (times_s, []))[1].extend(departures)
            sound = trip
        if used := [each for each in timings.values() if each[1]]:
            shape_id = Counter(trip.shape_id for trip in alike).most_common(1)[0][0]
            line = line_of(
                places, replace(sound, shape_id=shape_id), assumed, f"From {path.name}: {sound.title}, on {day}."
            )
            used.sort(key=lambda each: -len(each[1]))
            patterns.append(Pattern(_with_known_legs(line, known), used, sound.route.mode, line.passing))
    if not patterns:
        raise InputError(faults[0] if faults else f"{path}: every trip on {day} leaves after 48:00")
    return FeedDay(patterns, [f"{len(faults)} trips are left out. The first: {faults[0]}"] if faults else [])


def _routes(feed: Feed, name: str | None) -> Sequence[FeedRoute]:
    if name is not None:
        return [find_route(feed, name)]
    if not (routes := [route for route in list_routes(feed) if route.mode in ON_RAILS]):
        raise InputError(f"{feed.path}: has no tram, metro or rail route; choose another with --route")
    return routes


def _span(calendars: dict[str, Calendar]) -> str:
    days = [day for each in calendars.values() for day in (each.first, each.last, *each.added) if day]
    return f"the feed's calendar reaches from {min(days)} to {max(days)}"


def _with_known_legs(line: Line, known: dict[tuple[str, str], Route]) -> Route:
    """Each leg as it was first met, in whichever pattern, so that an image needs its tables only once.

    `known` has a route of one leg for each pair of stop_ids, and gains this line's new ones.
    """
    route = line.laid.route
    pairs = zip(pairwise(line.trip.pattern), pairwise(route.stops), strict=True)
    legs = [known.setdefault(stop_ids, replace(route, stops=stops)) for stop_ids, stops in pairs]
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
