"""What an image holds, for people and for the host."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from notchwise.common import image, image_check, words
from notchwise.errors import InputError
from notchwise.model.driver import DriverModel
from notchwise.tables.image import version1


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


@dataclass(frozen=True)
class ImageSummary:
    version: int
    bytes: int
    crc: int
    vehicle: str
    driver: DriverModel
    fuel_price_per_kg: float | None
    trips: tuple[TripSummary, ...]


class SensorScales(NamedTuple):
    """The nominal sensors that a board assumes on the bench."""

    pitch_m: float
    full_scale_a: float
    storage_full_scale_a: float
    voltage_v: float


def describe_image(data: bytes, name: str = "the image") -> ImageSummary:
    """Summarise an image. One of the current version is first checked just as a board would check it."""
    try:
        if version1.is_version_1(data):
            old = version1.read_old(data, name)
            return _summary(data, old.about, old.trips.tolist(), [leg.tolist() for leg in old.legs], version1.PROFILES)
        file = io.BytesIO(data)
        if fault := image_check.image_fault(file):
            raise InputError(f"{name}: {fault}; make it again with notchwise build")
        header = words.read_words(file, 0, image.HEADER_WORDS)
        about = json.loads(data[header[image.H_ABOUT_AT] :][: header[image.H_ABOUT_BYTES]])
        trips = words.read_words(file, header[image.H_TRIPS_AT], image.TRIP_WORDS * header[image.H_TRIPS])
        places = words.read_words(file, header[image.H_LEGS_AT], 2 * header[image.H_LEGS])
        legs = [words.read_words(file, *place) for place in zip(places[::2], places[1::2], strict=True)]
        return _summary(data, about, trips, legs, image.L_PACES)
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{name}: its description is damaged; make it again with notchwise build") from None


def sensors_of(data: bytes) -> SensorScales:
    """Read the sensors' scales from an image, which must be undamaged and of the current version."""
    file = io.BytesIO(data)
    header = words.read_words(file, 0, image.HEADER_WORDS)
    car = words.read_words(file, header[image.H_VEHICLE_AT], image.V_LADDER)
    others = (car[word] for word in (image.V_FULL_SCALE_A, image.V_STORAGE_FULL_SCALE_A, image.V_VOLTAGE_V))
    return SensorScales(car[image.V_PITCH_NM] / 1e9, *others)


def _summary(
    data: bytes, about: dict[str, Any], trips: Sequence[int], legs: Sequence[Sequence[int]], paces_word: int
) -> ImageSummary:
    """Summarise an image of any version. In all of them, a leg starts with its length, departure and arrival."""

    def leg_summary(words: Sequence[int], start: str, end: str) -> LegSummary:
        length_m, departure_s, arrival_s = (words[word] / 1000 for word in range(3))
        return LegSummary(
            start, end, length_m, departure_s, arrival_s, words[paces_word], 4 * len(words) + image.BANNER_BYTES
        )

    def trip_summary(number: int) -> TripSummary:
        first, count = (trips[image.TRIP_WORDS * number + word] for word in (image.T_FIRST_LEG, image.T_LEGS))
        name, stops = about["trips"][number]["name"], about["trips"][number]["stops"]
        return TripSummary(name, tuple(leg_summary(legs[first + n], stops[n], stops[n + 1]) for n in range(count)))

    return ImageSummary(
        version=int.from_bytes(data[4:8], "little"),
        bytes=len(data),
        crc=int.from_bytes(data[-4:], "little"),
        vehicle=about["vehicle"],
        driver=version1.driver_of(about),
        fuel_price_per_kg=about["fuel_price_per_kg"],
        trips=tuple(map(trip_summary, range(len(trips) // image.TRIP_WORDS))),
    )
