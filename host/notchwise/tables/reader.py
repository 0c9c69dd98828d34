"""What an image holds, for people and for the host."""

import io
import json
from dataclasses import dataclass

from notchwise.common import image, image_check
from notchwise.errors import InputError
from notchwise.model.driver import DriverModel


@dataclass(frozen=True)
class LegSummary:
    start: str
    end: str
    length_m: float
    departure_s: float
    arrival_s: float
    profiles: int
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


def describe_image(data: bytes, name: str = "the image") -> ImageSummary:
    """Checks the image just as a board would."""
    file = io.BytesIO(data)
    if fault := image_check.image_fault(file):
        raise InputError(f"{name}: {fault}; make it again with notchwise build")
    header = image_check.read_words(file, 0, image.HEADER_WORDS)

    def trip_summary(number: int, title: str, stops: list[str]) -> TripSummary:
        trip = image_check.read_words(file, header[image.H_TRIPS_AT] + 4 * image.TRIP_WORDS * number, image.TRIP_WORDS)
        legs = []
        for index in range(trip[image.T_LEGS]):
            offset, words = image_check.read_words(
                file, header[image.H_LEGS_AT] + 8 * (trip[image.T_FIRST_LEG] + index), 2
            )
            leg = image_check.read_words(file, offset, image.LEG_HEADER_WORDS)
            length_m, departure_s, arrival_s = (
                leg[word] / 1000 for word in (image.L_LENGTH_MM, image.L_DEPARTURE_MS, image.L_ARRIVAL_MS)
            )
            legs.append(
                LegSummary(
                    stops[index],
                    stops[index + 1],
                    length_m,
                    departure_s,
                    arrival_s,
                    leg[image.L_PROFILES],
                    4 * words + image.BANNER_BYTES,
                )
            )
        return TripSummary(title, tuple(legs))

    try:
        about = json.loads(data[header[image.H_ABOUT_AT] :][: header[image.H_ABOUT_BYTES]])
        driver = DriverModel(**about["driver"] | {"moves": tuple(map(tuple, about["driver"]["moves"]))})
        trips = tuple(
            trip_summary(n, about["trips"][n]["name"], about["trips"][n]["stops"]) for n in range(header[image.H_TRIPS])
        )
        crc = int.from_bytes(data[-4:], "little")
        return ImageSummary(
            header[image.H_VERSION], len(data), crc, about["vehicle"], driver, about["fuel_price_per_kg"], trips
        )
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{name}: its description is damaged; make it again with notchwise build") from None
