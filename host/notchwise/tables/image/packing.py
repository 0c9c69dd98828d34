"""Laying an image out. Whatever two trips have in common is stored once."""

import io
import json
import zlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

from notchwise.common import image, image_check
from notchwise.errors import InfeasibleError
from notchwise.model.service.timetable import Calendar
from notchwise.tables.content import LegTables, Pacing, TripTables
from notchwise.tables.image.banner import banner, phrase_pictures
from notchwise.tables.image.leg_block import leg_block
from notchwise.tables.image.service import Grid, calendar_rows, circle_around, last_day, zone_changes

Item = TypeVar("Item", bound=Hashable)
Rows = tuple[tuple[int, ...], ...]


class Pool(Generic[Item]):
    """Distinct things, in the order in which they were first met. Each takes up some number of places."""

    def __init__(self) -> None:
        self.places: dict[Item, int] = {}
        self.size = 0

    def place(self, item: Item, size: int = 1) -> int:
        if item not in self.places:
            self.places[item] = self.size
            self.size += size
        return self.places[item]


class Parts:
    """The tables of an image, which refer to each other by row."""

    def __init__(self, trips: Sequence[TripTables]) -> None:
        self.grid = Grid.around([leg.shape for trip in trips for leg in trip.legs])
        self.names = Pool[str]()
        self.lines = Pool[str]()
        self.blocks = Pool[bytes]()
        self.calendars = Pool[Calendar]()
        self.times = Pool[Rows]()
        self.pacings = Pool[tuple[int, ...]]()
        self.points = Pool[Rows]()
        self.trips: list[list[int]] = []
        self.legs: list[list[int]] = []
        self.departures: list[tuple[float, int, int]] = []
        for number, trip in enumerate(trips):
            names = self.names.place(trip.name), self.names.place(trip.first_stop)
            ranges = len(self.legs), len(trip.legs), len(self.departures), len(trip.departures)
            line = self.lines.place(trip.line)
            self.trips.append([*ranges, self._times(trip), _opposite(trips, number), *names, line])
            self.legs += map(self._entry, trip.legs)
            timings = dict.fromkeys(departure.times for departure in trip.departures)
            firsts = {times: self._times(trip.at_times(times)) for times in timings}
            for at_s, days, times in trip.departures:
                self.departures.append((at_s, self.calendars.place(days), firsts[times]))

    def _times(self, trip: TripTables) -> int:
        rows = [
            (*(round(1000 * time_s) for time_s in leg.times[:3]), self.pacings.place(pacing_words(leg.times.pacing)))
            for leg in trip.legs
        ]
        return self.times.place(tuple(rows), len(rows))

    def _entry(self, leg: LegTables) -> list[int]:
        """The block's offset is filled in when it is known."""
        points = self.grid.points(leg.shape)
        block = self.blocks.place(as_words(leg_block(leg)))
        shape = self.points.place(points, len(points)), len(points), *circle_around(points)
        return [0, block, self.names.place(leg.next_stop), *shape]


def pack_image(
    about: Mapping[str, object],
    vehicle: Sequence[float],
    trips: Sequence[TripTables],
    *,
    time_zone: str | None = None,
    phrases: Sequence[str] = (),
    former_id: int = 0,
) -> bytes:
    parts = Parts(trips)
    body = bytearray(4 * image.HEADER_WORDS)

    def place(data: bytes) -> int:
        offset = len(body)
        body.extend(data + bytes(-len(data) % 4))
        return offset

    def table(at_word: int, rows: Sequence[Sequence[float]]) -> None:
        header[at_word], header[at_word + 1] = place(as_words(word for row in rows for word in row)), len(rows)

    text = json.dumps(about, ensure_ascii=False, separators=(",", ":")).encode()
    calendars = list(parts.calendars.places)
    header = [0] * image.HEADER_WORDS
    header[image.H_MAGIC] = image.MAGIC
    header[image.H_VERSION] = image.VERSION
    header[image.H_FORMER_ID] = former_id
    header[image.H_ABOUT_AT], header[image.H_ABOUT_BYTES] = place(text), len(text)
    header[image.H_VEHICLE_AT], header[image.H_VEHICLE_WORDS] = place(as_words(vehicle)), len(vehicle)
    table(image.H_TRIPS_AT, parts.trips)
    table(image.H_DEPARTURES_AT, parts.departures)
    table(image.H_TIMES_AT, [row for rows in parts.times.places for row in rows])
    table(image.H_PACINGS_AT, list(parts.pacings.places))
    table(image.H_POINTS_AT, [row for rows in parts.points.places for row in rows])
    table(image.H_ZONE_AT, zone_changes(time_zone))
    header[image.H_FIRST_DAY], rows = calendar_rows(calendars)
    table(image.H_CALENDARS_AT, rows)
    header[image.H_CALENDAR_WORDS] = max(map(len, rows), default=image.CALENDAR_HEAD_WORDS)
    header[image.H_LAST_DAY] = last_day(calendars)
    header[image.H_LATITUDE_UDEG : image.H_EAST_Q12 + 1] = parts.grid
    header[image.H_BANNERS_AT] = place(b"".join(map(banner, parts.names.places)))
    header[image.H_PHRASES_AT], header[image.H_PHRASES] = place(phrase_pictures(phrases)), len(phrases)
    header[image.H_BANNERS] = parts.names.size
    header[image.H_BLOCKS] = parts.blocks.size
    offsets = [place(block) for block in parts.blocks.places]
    table(image.H_LEGS_AT, [[offsets[entry[image.E_BLOCK]], *entry[1:]] for entry in parts.legs])
    header[image.H_LEG_WORDS] = max(map(len, parts.blocks.places)) // 4
    header[image.H_BYTES] = len(body) + 4
    body[: 4 * len(header)] = as_words(header)
    data = with_crc(bytes(body))
    if fault := image_check.image_fault(io.BytesIO(data)):
        raise InfeasibleError(f"{about['vehicle']} is beyond the board's range, which would refuse it: {fault}")
    return data


def pacing_words(pacing: Pacing) -> tuple[int, ...]:
    def point(late_s: float, pace: float) -> int:
        steps = min(max(round(1000 * late_s / image.LATE_STEP_MS), -image.LATE_BIAS), image.LATE_BIAS - 1)
        return steps + image.LATE_BIAS << image.PACE_BITS | round(pace * 2**12)

    flags = image.MAY_HOLD * pacing.may_hold | image.STREET * pacing.street
    places = round(pacing.from_share * image.P_WHOLE) | round(pacing.to_share * image.P_WHOLE) << 8 | flags << 16
    return *(point(*each) for each in pacing.curve), round(1000 * pacing.hold_up_s), places


def with_crc(body: bytes) -> bytes:
    return body + zlib.crc32(body).to_bytes(4, "little")


def as_words(values: Iterable[float]) -> bytes:
    return bytes(np.clip(np.round(list(values)), -(2**31), 2**31 - 1).astype("<i4"))


def _opposite(trips: Sequence[TripTables], number: int) -> int:
    """The index of the return trip: the nearest other one with the same ends swapped. If none has, it is `number`."""
    ends = [(trip.first_stop, trip.legs[-1].next_stop) for trip in trips]
    others = [other for other in range(len(trips)) if other != number and ends[other] == ends[number][::-1]]
    return min(others, key=lambda other: (other // 2 != number // 2, abs(other - number)), default=number)
