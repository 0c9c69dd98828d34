"""What an image holds, for people and for the host."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from notchwise.common import image, image_check, words
from notchwise.formats.native.route_writer import clock
from notchwise.model.driver import DriverModel
from notchwise.model.service.timetable import WEEKDAYS
from notchwise.tables.content import LegRecipe
from notchwise.tables.image import version1
from notchwise.tables.image.conversion import current_image, old_version
from notchwise.tables.image.service import EPOCH
from notchwise.tables.image.unpacking import Unpacked, damaged


@dataclass(frozen=True)
class LegSummary:
    start: str
    end: str
    length_m: float
    departure_s: float
    arrival_s: float
    profiles: int
    """The number of paces."""
    table_bytes: int


@dataclass(frozen=True)
class TripSummary:
    name: str
    legs: tuple[LegSummary, ...]
    departures: int
    start_times: tuple[str, ...]


@dataclass(frozen=True)
class ImageSummary:
    version: int
    bytes: int
    crc: int
    vehicle: str
    driver: DriverModel
    fuel_price_per_kg: float | None
    trips: tuple[TripSummary, ...]
    departures: int
    days: tuple[str, ...]
    """The weekdays on which any trip usually runs."""
    valid_until: str | None
    time_zone: str | None

    def has_expired(self, today: date) -> bool:
        return self.valid_until is not None and today.isoformat() > self.valid_until


class SensorScales(NamedTuple):
    """The nominal sensors that a board assumes on the bench."""

    pitch_m: float
    full_scale_a: float
    storage_full_scale_a: float
    voltage_v: float


class StoredLegs(NamedTuple):
    """Where some legs are in an image."""

    trip: int = 0
    skipped: int = 0
    """The number of that trip's legs that come before them."""
    whole: bool = True
    recipes: Sequence[LegRecipe] = ()


def describe_image(data: bytes, name: str = "the image") -> ImageSummary:
    """Summarise an image. One of version 2 or later is first checked just as a board would check it."""
    try:
        if old_version(data) == version1.VERSION:
            return _old_summary(data, version1.read_old(data, name))
        current = current_image(data, name)
        if fault := image_check.image_fault(io.BytesIO(current)):
            raise damaged(name, fault)
        return _new_summary(data, Unpacked(current))
    except (ValueError, LookupError, TypeError, RecursionError):
        raise damaged(name, "its description is damaged") from None


def sensors_of(data: bytes) -> SensorScales:
    """Read the sensors' scales from an image, which must be undamaged and of the current version."""
    car = Unpacked(data).car.tolist()
    others = (car[word] for word in (image.V_FULL_SCALE_A, image.V_STORAGE_FULL_SCALE_A, image.V_VOLTAGE_V))
    return SensorScales(car[image.V_PITCH_NM] / 1e9, *others)


def about_of(data: bytes) -> dict[str, Any]:
    header = words.read_words(io.BytesIO(data), 0, image.HEADER_WORDS)
    return dict(json.loads(data[header[image.H_ABOUT_AT] :][: header[image.H_ABOUT_BYTES]]))


def find_legs(data: bytes, name: str, stops: Sequence[str], first_leg: int = 1) -> StoredLegs:
    """The legs between these stops, which begin with that leg of the route. Without them, the first trip is meant."""
    trips = [] if old_version(data) == version1.VERSION else about_of(data)["trips"]
    found = [
        StoredLegs(number, skipped, len(trip["stops"]) == len(stops))
        for number, trip in enumerate(trips)
        for skipped in range(len(trip["stops"]))
        if trip["stops"][skipped : skipped + len(stops)] == list(stops)
    ]
    if not found:
        return StoredLegs()
    best = min(found, key=lambda at: (not at.whole, trips[at.trip]["name"] != name, at.skipped != first_leg - 1))
    recipes = trips[best.trip].get("makings", ())[best.skipped :][: len(stops) - 1]
    return best._replace(recipes=[LegRecipe(*each) for each in recipes])


def _new_summary(data: bytes, parts: Unpacked) -> ImageSummary:
    def figures(entry: list[int], times: list[int]) -> Sequence[int]:
        block = parts.block(entry)
        return int(block[image.L_LENGTH_MM]), *times[:2], int(block[image.L_PACES]), len(block)

    def starts_s(trip: list[int]) -> list[int]:
        rows = parts.departures[trip[image.T_FIRST_DEPARTURE] :][: trip[image.T_DEPARTURES]]
        return [row[image.D_START_S] for row in rows]

    trips = [([figures(*leg) for leg in parts.legs_of(trip)], starts_s(trip)) for trip in parts.trips]
    days = tuple(day for bit, day in enumerate(WEEKDAYS) if any(row[0] >> bit & 1 for row in parts.calendars))
    last_day = parts.header[image.H_LAST_DAY]
    until = (EPOCH + timedelta(last_day)).isoformat() if last_day < image.MAX_DAY else None
    return _summary(data, about_of(data), trips, days, until)


def _old_summary(data: bytes, old: version1.OldImage) -> ImageSummary:
    legs = [(*leg[:3].tolist(), int(leg[version1.PROFILES]), len(leg)) for leg in old.legs]
    trips = [(legs[first : first + count], [at_s] if at_s >= 0 else []) for first, count, at_s, _ in old.trips.tolist()]
    return _summary(data, old.about, trips, WEEKDAYS if any(starts_s for _, starts_s in trips) else (), None)


def _summary(
    data: bytes,
    about: dict[str, Any],
    trips: Sequence[tuple[Sequence[Sequence[int]], Sequence[int]]],
    days: tuple[str, ...],
    valid_until: str | None,
) -> ImageSummary:
    """A trip is its legs and its start times. A leg is its length, departure, arrival, paces and words."""

    def leg_summary(figures: Sequence[int], start: str, end: str) -> LegSummary:
        length_mm, departure_ms, arrival_ms, paces, count = figures
        size = 4 * count + image.BANNER_BYTES
        return LegSummary(start, end, length_mm / 1000, departure_ms / 1000, arrival_ms / 1000, paces, size)

    def trip_summary(named: dict[str, Any], legs: Sequence[Sequence[int]], starts_s: Sequence[int]) -> TripSummary:
        summaries = tuple(leg_summary(leg, *ends) for leg, ends in zip(legs, pairwise(named["stops"]), strict=True))
        return TripSummary(named["name"], summaries, len(starts_s), tuple(map(clock, starts_s)))

    return ImageSummary(
        version=int.from_bytes(data[4:8], "little"),
        bytes=len(data),
        crc=int.from_bytes(data[-4:], "little"),
        vehicle=about["vehicle"],
        driver=version1.driver_of(about),
        fuel_price_per_kg=about["fuel_price_per_kg"],
        trips=tuple(trip_summary(named, *trip) for named, trip in zip(about["trips"], trips, strict=True)),
        departures=sum(len(starts_s) for _, starts_s in trips),
        days=days,
        valid_until=valid_until,
        time_zone=about.get("time_zone"),
    )
