"""Duty files, in TOML: the trips that one vehicle runs in a day."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from notchwise.errors import InputError
from notchwise.formats.bundled import locate
from notchwise.formats.native.plausible import MAX_STOPS
from notchwise.formats.text.schema import NonNegative, Number, OwnFile, Section, parse, require_format
from notchwise.model.duty import DutyTrip, joined
from notchwise.model.route import Route

FORMAT = "notchwise-duty"
VERSION = 1


class TripEntry(Section):
    route: Annotated[str, Field(min_length=1)]
    reverse: bool = False
    layover_s: NonNegative | None = None


class DutyFile(OwnFile):
    name: str
    layover_s: NonNegative = 300
    repeat: Annotated[Number, Field(ge=1, le=MAX_STOPS, multiple_of=1)] = 1
    overnight_charge: bool = True
    trips: Annotated[list[TripEntry], Field(min_length=1, max_length=MAX_STOPS)]


def is_duty(document: dict[str, Any]) -> bool:
    return document.get("format") == FORMAT


def read_duty(path: Path, document: dict[str, Any], load_trip: Callable[[Path], Route]) -> Route:
    """A trip's route is a bundled one, or a path from the duty file's folder."""
    require_format(path, document, FORMAT, VERSION)
    file = parse(path, document, DutyFile)
    load_once = cache(load_trip)
    trips = []
    for number, entry in enumerate(file.trips, 1):
        try:
            route = load_once(locate(entry.route, "route", path.parent))
        except InputError as error:
            raise InputError(f"{path}: trips[{number}]: {error}") from None
        layover_s = file.layover_s if entry.layover_s is None else entry.layover_s
        trips.append(DutyTrip(route.reversed() if entry.reverse else route, layover_s))
    if len({trip.route.has_timetable for trip in trips}) > 1:
        untimed = next(trip.route.name for trip in trips if not trip.route.has_timetable)
        raise InputError(f"{path}: {untimed} has no timetable; either all the trips of a duty have one, or none")
    if (legs := sum(trip.route.leg_count for trip in trips) * round(file.repeat)) >= MAX_STOPS:
        raise InputError(f"{path}: the duty has {legs:,} legs, and the limit is {MAX_STOPS - 1:,}")
    trips *= round(file.repeat)
    return replace(joined(file.name, trips, file.overnight_charge), notes=_notes(trips))


def _notes(trips: list[DutyTrip]) -> tuple[str, ...]:
    routes = [trip.route for trip in trips]
    notes = [note for route in routes for note in route.notes]
    notes += [
        f"a trip ends at {before.stops[-1].name} and the next starts at {after.stops[0].name}; the run between them "
        "is not counted"
        for before, after in pairwise(routes)
        if before.stops[-1].name != after.stops[0].name
    ]
    if len({(route.weather, route.law, route.least_speed_m_s) for route in routes}) > 1:
        notes.append("the first trip's weather, law and least speed are used for the whole duty")
    streets = {each and (each.slowings_per_km, each.passed_share, each.dwells_s) for each in (r.street for r in routes)}
    if len(streets) > 1:
        first = next(route.name for route in routes if route.street)
        notes.append(
            f"the whole duty is taken to run on a street, with the dwells, slowings and passed stops of {first}"
        )
    return tuple(dict.fromkeys(notes))
