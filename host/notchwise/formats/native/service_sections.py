"""The parts of a route file that say when the route is run and where it lies: departures, calendars and the shape."""

import math
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Literal, TypeVar
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import BeforeValidator, Field

from notchwise.errors import InputError
from notchwise.formats.text.schema import NonNegative, Number, Positive, Section, suggestion
from notchwise.model.service.geometry import Shape, ShapePoint, offset_m
from notchwise.model.service.timetable import DAILY, WEEKDAYS, Calendar, Departure, Timing

MAX_START_S = 48 * 3600
MOST_SHORTCUT_M = 100.0
"""Two points of a shape may lie this much, and a tenth, further apart on the map than along the track."""


def _not_a_number(value: object) -> object:
    if isinstance(value, int | float):
        raise ValueError("should be a date such as 2026-03-31")
    return value


Clock = Annotated[str, Field(pattern=r"^\d{1,2}:[0-5]\d(:[0-5]\d)?$")]
Day = Annotated[date, BeforeValidator(_not_a_number), Field(ge=date(2000, 1, 1), le=date(2099, 12, 31))]
Named = TypeVar("Named")


class CalendarEntry(Section):
    name: str
    days: list[Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]] = []
    first: Day | None = None
    last: Day | None = None
    also_on: list[Day] = []
    not_on: list[Day] = []


class TimingEntry(Section):
    name: str
    arrival_s: list[Positive]
    dwell_s: list[NonNegative]


class DeparturesEntry(Section):
    times: list[Clock]
    calendar: str | None = None
    timing: str | None = None


class ShapeEntry(Section):
    position_m: Number
    lat: Annotated[Number, Field(ge=-85, le=85)]
    lon: Annotated[Number, Field(ge=-180, le=180)]


def seconds_of(clock: str) -> int:
    return sum(int(part) * unit for part, unit in zip(clock.split(":"), (3600, 60, 1), strict=False))


def check_time_zone(place: object, name: str) -> str:
    try:
        ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"{place}: there is no time zone {name[:60]!r}; write one such as Europe/Berlin") from None
    return name


def read_departures(
    path: Path, entries: Sequence[DeparturesEntry], calendars: Sequence[CalendarEntry], timings: Sequence[TimingEntry]
) -> tuple[Departure, ...]:
    days = _by_name(path, "calendars", [(entry.name, _calendar(path, entry)) for entry in calendars])
    times = _by_name(path, "timings", [(e.name, Timing(tuple(e.arrival_s), tuple(e.dwell_s))) for e in timings])
    departures = []
    for number, entry in enumerate(entries, 1):
        for key, name, known in (("calendar", entry.calendar, list(days)), ("timing", entry.timing, list(times))):
            if name is not None and name not in known:
                hint = suggestion(name, known) if known else f"add it to {key}s"
                raise InputError(f"{path}: departures[{number}] names the {key} {name!r}, which is missing; {hint}")
        for clock in entry.times:
            if seconds_of(clock) >= MAX_START_S:
                raise InputError(f"{path}: departures[{number}] has the time {clock}; the latest is 47:59:59")
            calendar = DAILY if entry.calendar is None else days[entry.calendar]
            timing = None if entry.timing is None else times[entry.timing]
            departures.append(Departure(seconds_of(clock), calendar, timing))
    return tuple(sorted(departures, key=lambda departure: departure.start_s))


def read_shape(path: Path, entries: Sequence[ShapeEntry], first_m: float, last_m: float) -> Shape:
    shape = tuple(ShapePoint(entry.position_m, entry.lat, entry.lon) for entry in entries)
    for number, (before, point) in enumerate(pairwise(shape), 2):
        along_m = point.position_m - before.position_m
        apart_m = math.hypot(*offset_m(before[1:], point[1:]))
        if along_m < 0:
            raise InputError(f"{path}: shape[{number}] at {point.position_m:g} m lies before the point before it")
        if apart_m > 1.1 * along_m + MOST_SHORTCUT_M:
            raise InputError(
                f"{path}: shape[{number}] is {along_m:g} m along the track from the point before, but {apart_m:.0f} m "
                "from it on the map. Are lat and lon right, and the positions in metres?"
            )
    if shape and not shape[0].position_m <= first_m <= last_m <= shape[-1].position_m:
        raise InputError(f"{path}: the shape must reach from the first stop at {first_m:g} m to the last at {last_m:g}")
    return shape


def _calendar(path: Path, entry: CalendarEntry) -> Calendar:
    if entry.first and entry.last and entry.last < entry.first:
        raise InputError(f"{path}: the calendar {entry.name!r} ends on {entry.last}, before it begins")
    if not entry.days and not entry.also_on:
        raise InputError(f"{path}: the calendar {entry.name!r} never runs; give it days or also_on")
    if not entry.last and (entry.first or entry.also_on or entry.not_on):
        raise InputError(f"{path}: the calendar {entry.name!r} has dates, so it also needs its last day as last")
    weekdays = frozenset(map(WEEKDAYS.index, entry.days))
    return Calendar(entry.name, weekdays, entry.first, entry.last, frozenset(entry.also_on), frozenset(entry.not_on))


def _by_name(path: Path, key: str, entries: Sequence[tuple[str, Named]]) -> dict[str, Named]:
    if len(found := dict(entries)) < len(entries):
        raise InputError(f"{path}: two {key} have the same name")
    return found
