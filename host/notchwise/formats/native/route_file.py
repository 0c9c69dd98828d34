"""Our own route files, in TOML."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from notchwise.errors import InputError
from notchwise.formats.native import service_sections, street_sections
from notchwise.formats.native.plausible import MAX_SPEED_KMH
from notchwise.formats.text.schema import NonNegative, Number, OwnFile, Positive, Section, parse, require_format
from notchwise.model.law import Law
from notchwise.model.route import LEAST_SPEED_KMH, ZERO, Route, Steps, Stop, Weather
from notchwise.model.service.timetable import PassingPoint
from notchwise.model.units import KMH, PERMILLE

FORMAT = "notchwise-route"
VERSION = 3


class StopEntry(Section):
    name: str
    position_m: Number
    arrival_s: Positive | None = None
    dwell_s: NonNegative | None = None
    timing_point: bool = False
    charging: bool = False
    hold_up_s: NonNegative = 0
    hold_ups: street_sections.HoldUpsKey | None = None
    dwells_s: street_sections.DwellsKey | None = None
    passed_percent: street_sections.Percent | None = None


class PassingEntry(Section):
    name: str
    position_m: Number
    time_s: Positive


class LimitEntry(Section):
    from_m: Number
    speed_kmh: Positive


class GradientEntry(Section):
    from_m: Number
    slope_permille: Number


class StretchEntry(Section):
    from_m: Number
    to_m: Number


class TunnelEntry(StretchEntry):
    cross_section_m2: Annotated[Number, Field(ge=8, le=500)]


class WeatherSection(Section):
    cold_factor: Annotated[Number, Field(ge=1, le=3)] = 1
    wind_factor: Annotated[Number, Field(ge=1, le=3)] = 1
    head_wind_m_s: Annotated[Number, Field(ge=-40, le=40)] = 0


class CurveEntry(StretchEntry):
    radius_m: Annotated[Number, Field(ge=5)]


class RouteFile(OwnFile):
    name: str
    start_time: service_sections.Clock | None = None
    line: str = ""
    time_zone: str | None = None
    dwell_s: NonNegative = Stop.dwell_s
    law: Law | None = None
    least_speed_kmh: Annotated[Number, Field(ge=0, le=MAX_SPEED_KMH)] = LEAST_SPEED_KMH
    stops: list[StopEntry]
    limits: list[LimitEntry] = []
    gradients: list[GradientEntry] = []
    curves: list[CurveEntry] = []
    welded: list[StretchEntry] = []
    tunnels: list[TunnelEntry] = []
    weather: WeatherSection = WeatherSection()
    passing: list[PassingEntry] = []
    departures: list[service_sections.DeparturesEntry] = []
    calendars: list[service_sections.CalendarEntry] = []
    timings: list[service_sections.TimingEntry] = []
    shape: list[service_sections.ShapeEntry] = []
    street: street_sections.StreetKey = None
    slow_places: street_sections.SlowPlacesKey = []


def read_route(path: Path, document: dict[str, Any]) -> Route:
    require_format(path, document, FORMAT, VERSION)
    file = parse(path, document, RouteFile)
    stops = tuple(_stop(entry, file.dwell_s) for entry in file.stops)
    street = street_sections.read_street(path, file.street, file.slow_places, stops)
    if street and document.get("street") is False:
        raise InputError(f"{path}: has street = false, and hold_ups or slow_places; leave out the one or the others")
    if file.start_time and file.departures:
        raise InputError(f"{path}: has both start_time and departures; put that time among the departures")
    places_m = [stop.position_m for stop in stops] or [0.0]
    return Route(
        name=file.name,
        stops=stops,
        limits_m_s=steps(path, "limits", ((e.from_m, e.speed_kmh * KMH) for e in file.limits), math.inf),
        gradients=steps(path, "gradients", ((e.from_m, e.slope_permille * PERMILLE) for e in file.gradients), 0.0),
        curvatures_1_m=stretches(path, "curves", ((e.from_m, e.to_m, 1 / e.radius_m) for e in file.curves)),
        welded=stretches(path, "welded", ((e.from_m, e.to_m, 1.0) for e in file.welded)),
        tunnels_m2=stretches(path, "tunnels", ((e.from_m, e.to_m, e.cross_section_m2) for e in file.tunnels)),
        weather=Weather(**file.weather.model_dump()),
        start_s=service_sections.seconds_of(file.start_time) if file.start_time else None,
        law=file.law,
        least_speed_m_s=file.least_speed_kmh * KMH,
        departures=service_sections.read_departures(path, file.departures, file.calendars, file.timings),
        time_zone=service_sections.check_time_zone(path, file.time_zone) if file.time_zone is not None else None,
        line=file.line,
        shape=service_sections.read_shape(path, file.shape, min(places_m), max(places_m)),
        passing=tuple(PassingPoint(entry.name, entry.position_m, entry.time_s) for entry in file.passing),
        street=street,
    )


def _stop(entry: StopEntry, usual_dwell_s: float) -> Stop:
    usual = Stop("", 0.0, dwell_s=usual_dwell_s, hold_ups=street_sections.read_hold_ups(entry.hold_ups))
    passed_share = None if entry.passed_percent is None else round(entry.passed_percent / 100, 12)
    given = entry.model_dump(exclude_none=True, exclude={"hold_ups", "passed_percent"})
    if entry.dwells_s:
        given["dwells_s"] = tuple(entry.dwells_s)
    return replace(usual, **given, passed_share=passed_share)


def steps(path: Path, key: str, entries: Iterable[tuple[float, float]], before: float) -> Steps:
    """Steps from entries that each hold from their position on.

    If the first entry lies beyond 0, or there is none, `before` holds until then.
    """
    pairs = list(entries)
    for number, (a, b) in enumerate(pairwise(pairs), 2):
        if b[0] <= a[0]:
            raise InputError(f"{path}: {key}[{number}] at {b[0]:g} m must lie beyond the one before, at {a[0]:g} m")
    if not pairs or pairs[0][0] > 0:
        pairs.insert(0, (0.0, before))
    return Steps(tuple(position for position, _ in pairs), tuple(value for _, value in pairs))


def stretches(path: Path, key: str, entries: Iterable[tuple[float, float, float]]) -> Steps:
    """Values that each hold from one position to another, with zero between them."""
    values: dict[float, float] = {}
    reached_m = -math.inf
    for number, (from_m, to_m, value) in enumerate(entries, 1):
        if not reached_m <= from_m < to_m:
            raise InputError(f"{path}: {key}[{number}] must end after it starts, and start after the one before ends")
        if not values:
            values[from_m - 1] = 0.0
        values[from_m] = value
        values[to_m] = 0.0
        reached_m = to_m
    return Steps(tuple(values), tuple(values.values())) if values else ZERO
