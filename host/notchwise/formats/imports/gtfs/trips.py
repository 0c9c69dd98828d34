"""The routes of a feed, their trips, and the choice of one."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache
from itertools import pairwise
from statistics import median_low
from sys import intern
from typing import NamedTuple

from notchwise.errors import InputError
from notchwise.formats.imports.gtfs.feed import Feed, Row
from notchwise.model.service.timetable import DAY_S, past_midnight_s

CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
MODES = {
    **{"0": "tram", "1": "metro", "2": "rail", "3": "bus", "4": "ferry", "5": "cable tram", "6": "aerial lift"},
    **{"7": "funicular", "11": "trolleybus", "12": "metro"},
}
EXTENDED_MODES = {
    **{"1": "rail", "2": "coach", "3": "rail", "4": "metro", "5": "metro", "6": "metro", "7": "bus"},
    **{"8": "trolleybus", "9": "tram", "10": "ferry", "12": "ferry", "13": "aerial lift", "14": "funicular"},
}
"""The modes of extended route types, by route_type divided by 100."""
ON_RAILS = ("tram", "metro", "rail")
SUBURBAN = ("109", "300")
MOST_LISTED = 10


@dataclass(frozen=True)
class FeedRoute:
    route_id: str
    name: str
    long_name: str
    mode: str
    agency_id: str = ""
    suburban: bool = False


class Call(NamedTuple):
    """A trip's call at one stop. A number that the feed leaves blank is NaN."""

    sequence: float
    stop_id: str
    arrival_s: float
    departure_s: float
    distance: float
    """In whatever unit the feed uses."""
    approximate: bool
    oddities: tuple[str, ...]
    passes: bool = False
    """Nobody gets on or off, and the feed gives no wait."""


@dataclass(frozen=True)
class Trip:
    trip_id: str
    route: FeedRoute
    direction: str
    shape_id: str
    calls: tuple[Call, ...]
    service_id: str = ""

    @property
    def title(self) -> str:
        return f"{self.route.mode} route {self.route.name}, direction {self.direction}"

    @property
    def pattern(self) -> tuple[str, ...]:
        return tuple(call.stop_id for call in self.calls)

    @property
    def stopping(self) -> tuple[bool, ...]:
        """For each call, whether the vehicle stops. It always does at the two ends."""
        return (True, *(not call.passes for call in self.calls[1:-1]), True)

    @property
    def start_s(self) -> float:
        return self.calls[0].departure_s

    @property
    def duration_s(self) -> float:
        return self.calls[-1].arrival_s - self.start_s


def list_routes(feed: Feed) -> list[FeedRoute]:
    routes = []
    agencies = _agency_ids(feed, feed.agency) if feed.agency else None
    for row in feed.rows("routes.txt", ["route_id"]):
        if agencies is not None and row.text("agency_id") not in agencies:
            continue
        kind = row.code("route_type")
        long_name = row.text("route_long_name")
        mode = MODES.get(kind) or EXTENDED_MODES.get(kind[:-2], f"type {kind}")
        name = row.text("route_short_name") or long_name or row.text("route_id")
        routes.append(FeedRoute(row.text("route_id"), name, long_name, mode, row.text("agency_id"), kind in SUBURBAN))
    return routes


def _agency_ids(feed: Feed, name: str) -> set[str]:
    """A feed with one agency need not name it in routes.txt."""
    names = [(row.text("agency_id"), row.text("agency_name")) for row in feed.rows("agency.txt", ["agency_name"])]
    wanted = name.strip().casefold()
    found = {agency_id for agency_id, known in names if wanted in (agency_id.casefold(), known.casefold())}
    if not found:
        near = [known for _, known in names if wanted in known.casefold()] or get_close_matches(
            name, [known for _, known in names], MOST_LISTED, 0.0
        )
        raise InputError(f"{feed.path}: has no agency {name!r}; give --agency one of {', '.join(near[:MOST_LISTED])}")
    return found | {""} if len(names) == 1 else found


def find_routes(feed: Feed, name: str) -> list[FeedRoute]:
    """By short name, else by route_id, else by long name. `id:` in front means the route_id only.

    Several routes of one name are one line, if they have one agency and one mode.
    """
    routes = list_routes(feed)
    wanted = name.strip().casefold()
    found = (
        [route for route in routes if route.name.casefold() == wanted]
        or [route for route in routes if name in (route.route_id, f"id:{route.route_id}")]
        or [route for route in routes if route.long_name.casefold() == wanted]
    )
    if len({(route.agency_id, route.mode) for route in found}) > 1:
        choices = ", ".join(f"id:{route.route_id} ({route.mode} {route.long_name})" for route in found[:MOST_LISTED])
        raise InputError(f"{feed.path}: {len(found)} routes are called {name!r}; give --route one of {choices}")
    if not found:
        hint = "".join(f"did you mean {near!r}? " for near in get_close_matches(name, [r.name for r in routes], 1))
        raise InputError(f"{feed.path}: has no route {name!r}; {hint}leave out --route for a list")
    if len(found) > 1:
        ids = ", ".join(f"id:{route.route_id}" for route in found[:MOST_LISTED])
        feed.notes.append(f"{len(found)} routes are called {name}, and are taken as one line: {ids}.")
    return found


def list_trips(feed: Feed, name: str, direction: int | None = None) -> list[Trip]:
    headings = read_headings(feed, find_routes(feed, name))
    if trips := with_calls(feed, headings, direction):
        return trips
    if direction is not None and with_calls(feed, headings):
        raise InputError(f"{feed.path}: route {name} has no trip in direction {direction}; --trips lists them all")
    raise InputError(f"{feed.path}: route {name} has no trip with times at its first and last stop")


def read_headings(feed: Feed, routes: Sequence[FeedRoute]) -> list[Trip]:
    """The trips of some routes, without their calls. Routes that are one line become the first of them."""
    lines: dict[tuple[str, ...], FeedRoute] = {}
    by_id = {each.route_id: lines.setdefault((each.name, each.mode, each.agency_id), each) for each in routes}
    return [
        Trip(
            row.text("trip_id"),
            by_id[row.text("route_id")],
            row.code("direction_id"),
            intern(row.text("shape_id")),
            (),
            intern(row.text("service_id")),
        )
        for row in feed.rows("trips.txt", ["route_id", "trip_id"], by_id)
    ]


def with_calls(feed: Feed, headings: Sequence[Trip], direction: int | None = None) -> list[Trip]:
    """Trips in order of departure, if they have at least two stops and a time at each end."""
    found = {each.trip_id: each for each in headings if direction is None or each.direction in ("", str(direction))}
    calls = defaultdict(list)
    for row in feed.rows("stop_times.txt", ["trip_id", "stop_id", "stop_sequence"], found):
        calls[row.text("trip_id")].append(_call(row))
    trips = [replace(found[trip_id], calls=_in_order(calls.pop(trip_id))) for trip_id in list(calls)]
    trips = [trip for trip in trips if len(trip.calls) > 1 and not math.isnan(trip.duration_s)]
    if lacking := found.keys() - {trip.trip_id for trip in trips}:
        feed.notes.append(
            f"Trips without two stops, or without a time at each end, are left out: {len(lacking)}, "
            f"such as {min(lacking)}."
        )
    trips = [trip for trip in _with_directions(feed, trips) if direction is None or trip.direction == str(direction)]
    return sorted(trips, key=lambda trip: (trip.start_s, trip.trip_id))


def _with_directions(feed: Feed, trips: list[Trip]) -> Iterator[Trip]:
    """Where a route has no direction_id at all, 0 is the way of its commonest stop pattern, and 1 the way back."""
    directed = {trip.route for trip in trips if trip.direction}
    bare = [trip for trip in trips if trip.route not in directed]
    yield from (replace(trip, direction=trip.direction or "0") for trip in trips if trip.route in directed)
    stop_ids = {stop_id for trip in bare for stop_id in trip.pattern}
    rows = feed.rows("stops.txt", ["stop_id"], stop_ids) if bare else ()
    places = {row.text("stop_id"): complex(row.number("stop_lat", 90), row.number("stop_lon", 180)) for row in rows}
    for route in dict.fromkeys(trip.route for trip in bare):
        counts = Counter(trip.pattern for trip in bare if trip.route == route)
        ways = {pattern: _way_of(pattern, _commonest(counts), places) for pattern in counts}
        yield from (replace(trip, direction=ways[trip.pattern]) for trip in bare if trip.route == route)


def _way_of(pattern: Sequence[str], usual: Sequence[str], places: Mapping[str, complex]) -> str:
    """The two directions often have platforms of their own, so each stop counts as the usual pattern's nearest."""

    def apart(first: str, second: str) -> float:
        off = abs(places.get(first, math.nan) - places.get(second, math.nan))
        return 0.0 if first == second else math.inf if math.isnan(off) else off

    order = [min((apart(stop, other), number) for number, other in enumerate(usual))[1] for stop in pattern]
    return "1" if sum((after < before) - (after > before) for before, after in pairwise(order)) > 0 else "0"


def _commonest(counts: Counter[tuple[str, ...]]) -> tuple[str, ...]:
    return max(counts, key=lambda stops: (counts[stops], len(stops)))


def representative(trips: list[Trip]) -> Trip:
    """A typical trip.

    Among those with the commonest stop pattern and its median duration, it is the nearest to noon. Every trip counts
    once, however many days it runs on.
    """
    pattern = _commonest(Counter(trip.pattern for trip in trips))
    alike = [trip for trip in trips if trip.pattern == pattern]
    duration_s = median_low(trip.duration_s for trip in alike)
    return min((t for t in alike if t.duration_s == duration_s), key=lambda trip: abs(trip.start_s - DAY_S / 2))


def _call(row: Row) -> Call:
    arrival_s, departure_s = seconds_in(row, "arrival_time"), seconds_in(row, "departure_time")
    oddities = []
    if {row.code("pickup_type"), row.code("drop_off_type")} & {"2", "3"}:
        oddities.append("stops on request (pickup_type, drop_off_type) are taken as made")
    unserved = row.code("pickup_type") == row.code("drop_off_type") == "1"
    if {row.code("continuous_pickup"), row.code("continuous_drop_off")} - {"", "1"}:
        oddities.append("stopping between stops (continuous_pickup, continuous_drop_off) is not supported")
    return Call(
        row.needed("stop_sequence"),
        intern(row.text("stop_id")),
        departure_s if math.isnan(arrival_s) else arrival_s,
        arrival_s if math.isnan(departure_s) else departure_s,
        row.number("shape_dist_traveled"),
        row.code("timepoint") == "0",
        tuple(oddities),
        unserved and not departure_s > arrival_s,
    )


def seconds_in(row: Row, column: str) -> float:
    if not row.text(column):
        return math.nan
    if (seconds := _clock_s(row.text(column))) is None:
        raise InputError(f"{row.place}: {column} is {row.text(column)[:40]!r}; write it as 07:05:00 or 25:10:00")
    return seconds


@lru_cache(2**17)
def _clock_s(text: str) -> int | None:
    match = CLOCK.fullmatch(text)
    return match and sum(int(part or 0) * unit for part, unit in zip(match.groups(), (3600, 60, 1), strict=True))


def _in_order(calls: list[Call]) -> tuple[Call, ...]:
    """Sort the calls, and mend the times of feeds that restart from 00:00 at midnight instead of passing 24:00."""
    ordered = []
    reached_s = 0.0
    for call in sorted(calls, key=lambda call: call.sequence):
        if not math.isnan(call.arrival_s):
            arrival_s = past_midnight_s(call.arrival_s, reached_s)
            reached_s = past_midnight_s(past_midnight_s(call.departure_s, reached_s), arrival_s)
            call = call._replace(arrival_s=arrival_s, departure_s=reached_s)
        ordered.append(call)
    return tuple(ordered)
