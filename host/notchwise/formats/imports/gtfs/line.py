"""One trip as a route without a timetable, and the times that the feed publishes for it."""

import math
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice, pairwise

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.imports.gtfs.calendar import read_time_zone
from notchwise.formats.imports.gtfs.feed import Feed, Row
from notchwise.formats.imports.gtfs.trips import Call, Trip, list_trips, representative
from notchwise.formats.imports.maps.distances import points_m, shape_of
from notchwise.formats.imports.maps.laying import Assumptions, Laid, Sketch, lay_route
from notchwise.formats.native.plausible import MAX_PASSING, MAX_STOPS, MIN_LEG_M, check_route
from notchwise.model.route import Stop
from notchwise.model.service.timetable import DAY_S, PassingShare
from notchwise.model.units import Array

ROUNDING_S = 30.0
"""A time may be this far off if all of its trip's times are whole minutes, or if its `timepoint` is 0."""
MAX_SHAPE_M = 5_000_000
SHAPE_COLUMNS = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")


@dataclass(frozen=True, eq=False)
class Line:
    laid: Laid
    trip: Trip
    """With only the calls at which it stops."""
    times_s: Array
    """One row for each stop: its arrival, its departure, and how far those two may be off.

    Times count from the first departure, and are NaN where the feed leaves them blank.
    """
    passing: tuple[PassingShare, ...]


class Places:
    """The stops and shapes of some trips, read in one pass through the feed."""

    def __init__(self, feed: Feed, trips: Sequence[Trip]) -> None:
        self.feed = feed
        self.time_zone = read_time_zone(feed)
        stop_ids = {call.stop_id for t in trips for call in t.calls}
        shape_ids = {t.shape_id for t in trips} - {""}
        self.stops = {row.text("stop_id"): row for row in feed.rows("stops.txt", ["stop_id"], stop_ids)}
        self._place_at_stations()
        self.shapes: dict[str, array[float]] = defaultdict(lambda: array("d"))
        """The sequence number, latitude and longitude of each point, one after the other."""
        for row in feed.rows("shapes.txt", SHAPE_COLUMNS, shape_ids) if shape_ids else ():
            point = row.needed("shape_pt_sequence"), row.needed("shape_pt_lat", 90), row.needed("shape_pt_lon", 180)
            self.shapes[row.text("shape_id")].extend(point)

    def _place_at_stations(self) -> None:
        """A platform without coordinates is put where its station is."""
        unplaced = [row for row in self.stops.values() if not row.text("stop_lat") and row.text("parent_station")]
        wanted = {row.text("parent_station") for row in unplaced}
        rows = self.feed.rows("stops.txt", ["stop_id"], wanted) if wanted else ()
        stations = {row.text("stop_id"): row for row in rows if row.text("stop_lat")}
        for row in unplaced:
            if station := stations.get(row.text("parent_station")):
                row.cells.update({column: station.text(column) for column in ("stop_lat", "stop_lon")})
                self.feed.notes.append(f"{_name(row)} has no coordinates, and is put at its station's.")


def read_line(
    feed: Feed, name: str, assumed: Assumptions, direction: int | None = None, trip_id: str | None = None
) -> Line:
    trip, choice = _choose(feed, name, direction, trip_id)
    if list(islice(feed.rows("frequencies.txt", ["trip_id"], {trip.trip_id}), 1)):
        feed.notes.append("Mind that frequencies.txt repeats this trip. Import with --date for its departures.")
    return line_of(Places(feed, [trip]), trip, assumed, choice, feed.notes)


def published_times_s(places: Places, trip: Trip) -> Array:
    """As in `Line`."""
    return _times_s(_stops_only(_checked(places, trip)[0]))


def line_of(places: Places, trip: Trip, assumed: Assumptions, origin: str, last_notes: Sequence[str] = ()) -> Line:
    """`origin` is the first note, which says where the route comes from."""
    (trip, merges) = _checked(places, trip)
    names = [_name(places.stops[stop_id]) for stop_id in trip.pattern]
    distances = np.array([call.distance for call in trip.calls])
    points = _places_m(places.stops, trip.pattern)
    shape = _shape(places, trip)
    laid = lay_route(
        Sketch(places.feed.path, trip.route.mode, names, points, distances, shape, trip.route.suburban), assumed
    )
    passed = len(trip.calls) - sum(trip.stopping)
    unserved = [f"Places where nobody gets on or off ({passed}) are passed without stopping."] if passed else []
    oddities = [f"Mind that {each}." for each in sorted({each for call in trip.calls for each in call.oddities})]
    route = replace(
        laid.route,
        name=f"{trip.route.name}: {names[0]} to {names[-1]}",
        stops=tuple(compress(laid.route.stops, trip.stopping)),
        start_s=trip.start_s % DAY_S,
        notes=(origin, *merges, *laid.route.notes, *unserved, *oddities, *last_notes),
        time_zone=places.time_zone,
        line=trip.route.name,
    )
    check_route(places.feed.path, route)
    stopping = _stops_only(trip)
    return Line(replace(laid, route=route), stopping, _times_s(stopping), tuple(_passing(trip, laid.route.stops)))


def _stops_only(trip: Trip) -> Trip:
    return replace(trip, calls=tuple(compress(trip.calls, trip.stopping)))


def _passing(trip: Trip, places: Sequence[Stop]) -> Iterator[PassingShare]:
    """The places that are passed at a published time, or on a leg with too many an even choice of them."""
    for leg, (first, last) in enumerate(pairwise(np.flatnonzero(trip.stopping).tolist()), 1):
        from_m, to_m = places[first].position_m, places[last].position_m
        from_s, to_s = trip.calls[first].departure_s, trip.calls[last].arrival_s
        timed = [n for n in range(first + 1, last) if from_s < trip.calls[n].arrival_s < to_s]
        for number in timed[:: math.ceil(len(timed) / MAX_PASSING) or 1]:
            of_length = (places[number].position_m - from_m) / (to_m - from_m)
            of_time = (trip.calls[number].arrival_s - from_s) / (to_s - from_s)
            yield PassingShare(places[number].name, leg, of_length, of_time)


def _choose(feed: Feed, name: str, direction: int | None, trip_id: str | None) -> tuple[Trip, str]:
    trips = list_trips(feed, name, direction)
    if trip_id is None:
        first = min(trip.direction for trip in trips)
        trips = [trip for trip in trips if trip.direction == first]
    trip = representative(trips) if trip_id is None else next((t for t in trips if t.trip_id == trip_id), None)
    if trip is None:
        way = "" if direction is None else f" in direction {direction}"
        raise InputError(f"{feed.path}: route {name} has no timed trip {trip_id!r}{way}; --trips lists them")
    alike = sum(other.pattern == trip.pattern for other in trips)
    origin = f"From {feed.path.name}: {trip.title}, trip {trip.trip_id}."
    return trip, f"{origin} {alike} of {len(trips)} trips call at the same stops."


def _checked(places: Places, trip: Trip) -> tuple[Trip, list[str]]:
    """The trip without repeated stops, and notes on those."""
    feed = places.feed
    if len(trip.calls) > MAX_STOPS:
        raise InputError(f"{feed.path}: trip {trip.trip_id} has more stops than the limit of {MAX_STOPS}")
    for stop_id in trip.pattern:
        if stop_id not in places.stops:
            raise InputError(f"{feed.path}: trip {trip.trip_id} calls at {stop_id!r}, which stops.txt lacks; add it")
    trip, merges = _without_repeats(trip, places.stops)
    _check_calls(feed, trip, places.stops)
    return trip, merges


def _name(stop: Row) -> str:
    return stop.text("stop_name") or stop.text("stop_id")


def _places_m(stops: dict[str, Row], stop_ids: tuple[str, ...]) -> Array:
    degrees = np.array([(stops[s].number("stop_lat", 90), stops[s].number("stop_lon", 180)) for s in stop_ids])
    degrees[~degrees.any(axis=1)] = np.nan  # 0, 0 stands for unknown.
    return points_m(degrees)


def _without_repeats(trip: Trip, stops: dict[str, Row]) -> tuple[Trip, list[str]]:
    """Merge consecutive calls at the same place, which is how feeds write a long wait."""
    calls: list[Call] = [trip.calls[0]]
    notes = []
    places_m = dict(zip(trip.pattern, _places_m(stops, trip.pattern).tolist(), strict=True))
    for call in trip.calls[1:]:
        last = calls[-1]
        if math.dist(places_m[last.stop_id], places_m[call.stop_id]) < MIN_LEG_M + 1:
            arrival_s, departure_s = (
                np.fmin(last.arrival_s, call.arrival_s),
                np.fmax(last.departure_s, call.departure_s),
            )
            passes = last.passes and call.passes and not departure_s > arrival_s
            calls[-1] = last._replace(arrival_s=float(arrival_s), departure_s=float(departure_s), passes=passes)
            notes.append(f"{_name(stops[call.stop_id])} lies at the stop before it, and is merged with that.")
        else:
            calls.append(call)
    return replace(trip, calls=tuple(calls)), notes


def _check_calls(feed: Feed, trip: Trip, stops: dict[str, Row]) -> None:
    place = f"{feed.path}: stop_times.txt, trip {trip.trip_id}"
    if len(trip.calls) < 2:
        raise InputError(f"{place}: all its stops lie at one place; check their coordinates in stops.txt")
    if any(a.sequence == b.sequence for a, b in pairwise(trip.calls)):
        raise InputError(f"{place}: two stops have the same stop_sequence; mend that or choose another --trip")
    reached_s = -math.inf
    for call in trip.calls:
        if call.arrival_s < reached_s or call.departure_s < call.arrival_s:
            raise InputError(
                f"{place}: time runs backwards at {_name(stops[call.stop_id])}; mend that or choose another --trip"
            )
        reached_s = max(reached_s, call.departure_s)


def _shape(places: Places, trip: Trip) -> Array:
    points = np.array(places.shapes[trip.shape_id]).reshape(-1, 3)
    degrees = points[np.lexsort(points.T[::-1]), 1:]
    degrees = degrees[degrees.any(axis=1)]
    if (shape := shape_of(degrees)) and shape.along_m[-1] > MAX_SHAPE_M:
        raise InputError(
            f"{places.feed.path}: shape {trip.shape_id} is over the limit of {MAX_SHAPE_M // 1000} km; "
            "check its coordinates"
        )
    return degrees


def _times_s(trip: Trip) -> Array:
    times_s = np.array([(call.arrival_s, call.departure_s) for call in trip.calls])
    rounded = not (times_s % 60 > 0).any()
    tolerances_s = [ROUNDING_S if rounded or call.approximate else 0.0 for call in trip.calls]
    return np.column_stack([times_s - trip.start_s, tolerances_s])
