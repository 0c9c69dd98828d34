"""One trip as a route without a timetable, and the times that the feed publishes for it."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from notchwise.errors import InputError
from notchwise.formats.imports.gtfs.calendar import read_time_zone
from notchwise.formats.imports.gtfs.curves import curve_limits, find_curves
from notchwise.formats.imports.gtfs.distances import Legs, Shape, geometry, measure, points_m, shape_of
from notchwise.formats.imports.gtfs.feed import Feed, Row
from notchwise.formats.imports.gtfs.trips import Call, Trip, list_trips, representative
from notchwise.formats.native.plausible import MAX_LEG_M, MAX_SPEED_KMH, MAX_STOPS, MIN_LEG_M, check_route
from notchwise.formats.native.route_file import stretches
from notchwise.model.route import Route, Stop
from notchwise.model.service.timetable import DAY_S
from notchwise.model.units import Array

ROUNDING_S = 30.0
MAX_SHAPE_M = 5_000_000
SHAPE_COLUMNS = ("shape_id", "shape_pt_sequence", "shape_pt_lat", "shape_pt_lon")


@dataclass(frozen=True, eq=False)
class Line:
    route: Route
    trip: Trip
    times_s: Array
    """One row for each stop: its arrival, its departure, and how far those two may be off.

    Times count from the first departure, and are NaN where the feed leaves them blank.
    """


@dataclass(frozen=True)
class Assumptions:
    """What a feed does not say."""

    line_kmh: float
    lateral_m_s2: float = 1.0

    def __post_init__(self) -> None:
        if not 0.1 <= self.lateral_m_s2 <= 3:
            raise InputError(f"--lateral must be 0.1 to 3 m/s2, not {self.lateral_m_s2:g}")
        if not 5 <= self.line_kmh <= MAX_SPEED_KMH:
            raise InputError(f"--line-speed must be 5 to {MAX_SPEED_KMH} km/h, not {self.line_kmh:g}")


class Places:
    """The stops and shapes of some trips, read in one pass through the feed."""

    def __init__(self, feed: Feed, trips: Sequence[Trip]) -> None:
        self.feed, self.time_zone = feed, read_time_zone(feed)
        stop_ids, shape_ids = {call.stop_id for t in trips for call in t.calls}, {t.shape_id for t in trips} - {""}
        self.stops = {row.text("stop_id"): row for row in feed.rows("stops.txt", ["stop_id"], stop_ids)}
        self.shapes: dict[str, list[Row]] = defaultdict(list)
        for row in feed.rows("shapes.txt", SHAPE_COLUMNS, shape_ids) if shape_ids else ():
            self.shapes[row.text("shape_id")].append(row)


def read_line(
    path: Path,
    name: str,
    *,
    line_kmh: float,
    direction: int | None = None,
    trip_id: str | None = None,
    lateral_m_s2: float = 1.0,
) -> Line:
    assumed, feed = Assumptions(line_kmh, lateral_m_s2), Feed(path)
    trip, choice = _choose(feed, name, direction, trip_id)
    line = line_of(Places(feed, [trip]), trip, assumed, choice)
    repeated = list(feed.rows("frequencies.txt", ["trip_id"], {trip.trip_id}))
    notes = ["Mind that frequencies.txt repeats this trip. Import with --date for its departures."] * bool(repeated)
    return replace(line, route=replace(line.route, notes=(*line.route.notes, *notes)))


def published_times_s(places: Places, trip: Trip) -> Array:
    """As in `Line`."""
    return _times_s(_checked(places, trip)[0])


def line_of(places: Places, trip: Trip, assumed: Assumptions, origin: str) -> Line:
    """`origin` is the first note, which says where the route comes from."""
    path, stops, (line_kmh, lateral_m_s2) = places.feed.path, places.stops, astuple(assumed)
    trip, merges = _checked(places, trip)
    names = [_name(stops[stop_id]) for stop_id in trip.pattern]
    shape, points = _shape(places, trip), _places_m(stops, trip.pattern)
    legs = measure(points, np.array([call.distance for call in trip.calls]), shape)
    for leg in np.flatnonzero(~(legs.lengths_m <= MAX_LEG_M)):
        raise InputError(
            f"{path}: the way from {names[leg]} to {names[leg + 1]} has no believable length; "
            "check their stop_lat and stop_lon in stops.txt"
        )
    stops_m = np.append(0.0, np.cumsum(legs.lengths_m)).round()
    curves = find_curves(shape, legs, stops_m) if shape and legs.on_shape.any() else []
    notes = [origin, *merges, *_distance_notes(legs)]
    if legs.on_shape.any():
        notes.append(
            f"{len(curves)} curves are estimated from the shape. Their limits assume a lateral acceleration of "
            f"{lateral_m_s2:g} m/s2, and are not the operator's."
        )
    notes.append(f"GTFS has no speed limits: {line_kmh:g} km/h is assumed outside curves. Enter the real ones.")
    notes.append("Gradients are absent: GTFS has none, so the line is level until you add them.")
    route = Route(
        name=f"{trip.route.name}: {names[0]} to {names[-1]}",
        stops=tuple(map(Stop, names, stops_m.tolist())),
        limits_m_s=curve_limits(curves, lateral_m_s2, line_kmh),
        curvatures_1_m=stretches(path, "curves", ((c.from_m, c.to_m, 1 / c.radius_m) for c in curves)),
        start_s=trip.start_s % DAY_S,
        notes=(*notes, *_unsupported(trip)),
        time_zone=places.time_zone,
        line=trip.route.name,
        shape=geometry(points, stops_m, legs, shape),
    )
    check_route(path, route)
    return Line(route, trip, _times_s(trip))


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
    return trip, (
        f"From {feed.path.name}: {trip.route.mode} route {trip.route.name}, direction {trip.direction}, "
        f"trip {trip.trip_id}. {alike} of {len(trips)} trips call at the same stops."
    )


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
    for call in trip.calls[1:]:
        last = calls[-1]
        here, there = _places_m(stops, (last.stop_id, call.stop_id))
        if np.linalg.norm(here - there) < MIN_LEG_M + 1:
            arrival_s, departure_s = (
                np.fmin(last.arrival_s, call.arrival_s),
                np.fmax(last.departure_s, call.departure_s),
            )
            calls[-1] = last._replace(arrival_s=float(arrival_s), departure_s=float(departure_s))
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


def _shape(places: Places, trip: Trip) -> Shape | None:
    points = sorted(
        (row.needed("shape_pt_sequence"), row.needed("shape_pt_lat", 90), row.needed("shape_pt_lon", 180))
        for row in places.shapes[trip.shape_id]
    )
    shape = shape_of(np.array([point[1:] for point in points if any(point[1:])]))
    if shape and shape.along_m[-1] > MAX_SHAPE_M:
        raise InputError(
            f"{places.feed.path}: shape {trip.shape_id} is over the limit of {MAX_SHAPE_M // 1000} km; "
            "check its coordinates"
        )
    return shape


def _distance_notes(legs: Legs) -> list[str]:
    def which(chosen: NDArray[np.bool_]) -> str:
        numbers = ", ".join(str(leg + 1) for leg in np.flatnonzero(chosen))
        return "all legs" if chosen.all() else f"leg{'s' * int(chosen.sum() > 1)} {numbers}"

    on_shape, from_feed = legs.on_shape, legs.from_feed
    lacking = "The feed's distances are missing or disagree with the map on"
    notes = [f"The feed's distances are in {legs.unit}, going by the coordinates."] if legs.unit else []
    if (chosen := on_shape & ~from_feed).any():
        notes.append(f"{lacking} {which(chosen)}: measured along the shape.")
    if (chosen := ~on_shape & ~from_feed).any():
        notes.append(f"{lacking} {which(chosen)}: taken as straight lines, which may be too short.")
    if not on_shape.all():
        notes.append(f"Curves are absent on {which(~on_shape)}, for want of a shape that passes the stops.")
    return notes


def _unsupported(trip: Trip) -> list[str]:
    return [f"Mind that {oddity}." for oddity in sorted({oddity for call in trip.calls for oddity in call.oddities})]


def _times_s(trip: Trip) -> Array:
    times_s = np.array([(call.arrival_s, call.departure_s) for call in trip.calls])
    rounded = not (times_s % 60 > 0).any()
    tolerances_s = [ROUNDING_S * (rounded or call.approximate) for call in trip.calls]
    return np.column_stack([times_s - trip.start_s, tolerances_s])
