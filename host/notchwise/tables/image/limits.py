"""Temporary limits as a file for a board. Only the legs that they touch are solved again, from the image alone.

They are solved for the least energy at the pantograph, whatever law the image was built with.
"""

import io
import json
import math
import struct
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from datetime import date
from typing import NamedTuple

import numpy as np

from notchwise.common import image, limits_check
from notchwise.errors import InfeasibleError
from notchwise.model.service.timetable import TemporaryLimit
from notchwise.planning.line import Progress, no_progress
from notchwise.tables.content import LegTables
from notchwise.tables.image.leg_block import leg_block
from notchwise.tables.image.limit_days import DatedLimits
from notchwise.tables.image.limit_zones import Zone, Zones, zones_of
from notchwise.tables.image.limited_leg import limited, matters
from notchwise.tables.image.network import Way, marks_m, trips_of
from notchwise.tables.image.packing import Pool, as_words, with_crc
from notchwise.tables.image.reader import about_of
from notchwise.tables.image.unpacking import Unpacked, ladder_of_words
from notchwise.tables.image.version1 import driver_of
from notchwise.tables.traction import Traction

ASSUMED_LENGTH_M = 75.0
"""For a vehicle whose image does not give its length. Few trams are longer."""
HEADER = struct.Struct(f"<{image.LIMITS_HEADER_WORDS}i")


class SolvedLimits(NamedTuple):
    data: bytes
    notes: list[str]


class Row(NamedTuple):
    leg: int
    """A row of the image's directory."""
    first_day: int
    last_day: int
    zones: tuple[Zone, ...]
    tables: LegTables


def limits_file(data: bytes, limits: Sequence[TemporaryLimit], made: date | None = None) -> bytes:
    return solve_limits(data, limits, made).data


def solve_limits(
    data: bytes,
    limits: Sequence[TemporaryLimit],
    made: date | None = None,
    length_m: float | None = None,
    progress: Progress = no_progress,
) -> SolvedLimits:
    """`data` is a sound image of the current version. By default `made` is today, and `length_m` the image's."""
    parts = Unpacked(data)
    about = about_of(data)
    traction = Traction.at_pantograph(ladder_of_words(parts.car), about.get("advised_m_s2"))
    length_m = length_m or about.get("length_m")
    trips = trips_of(parts, [trip["stops"] for trip in about["trips"]])
    zones, notes = zones_of(trips, limits, length_m or ASSUMED_LENGTH_M)
    if limits and not length_m:
        notes.append(f"the image lacks the vehicle's length, so {ASSUMED_LENGTH_M:g} m is assumed; give --length")
    dated = DatedLimits.for_image(parts, limits, made or date.today())
    if limits and not dated.first_day <= dated.made_day <= dated.last_day:
        notes.append("today is outside the image's timetable, so a board doubts the date and keeps to all the limits")
    rows = list(_rows(parts, trips, zones, dated, traction))
    if len(rows) > image.MAX_LIMIT_ROWS:
        raise InfeasibleError(
            f"these limits need {len(rows)} rows, and a board holds {image.MAX_LIMIT_ROWS}; leave out the later ones"
        )
    blocks = Pool[bytes]()
    solved: dict[tuple[int, tuple[Zone, ...]], int] = {}
    places: list[int | None] = []
    for done, row in enumerate(rows):
        progress("Solving the limited legs", done, len(rows))
        key = parts.entries[row.leg][image.E_BLOCK], row.zones
        if row.zones and key not in solved:
            block = as_words(leg_block(limited(row.tables, row.zones, traction, driver_of(about))))
            solved[key] = blocks.place(block, len(block))
        places.append(solved.get(key))
    return SolvedLimits(_packed(parts.id, dated, blocks, rows, places), notes)


def stored_limits(read: Callable[[int, int], bytes]) -> DatedLimits | None:
    """What a sound file says of itself, or None for version 1. `read` takes an offset and a number of bytes."""
    header = HEADER.unpack(read(0, HEADER.size).ljust(HEADER.size, b"\0"))
    if header[: image.H_BYTES] != (image.LIMITS_MAGIC, image.LIMITS_VERSION):
        return None
    about = json.loads(read(HEADER.size, header[image.X_BLOCKS_AT] - HEADER.size))
    limits = tuple(
        TemporaryLimit(start, end, from_m, to_m or math.inf, speed_m_s, *map(date.fromisoformat, days))
        for start, end, from_m, to_m, speed_m_s, *days in about.pop("limits")
    )
    return DatedLimits(limits, **about)


def limits_fault_in(data: bytes, limits: bytes) -> str:
    """Why a board with this image would refuse a file of limits, or an empty string."""
    parts = Unpacked(data)
    return str(limits_check.limits_fault(io.BytesIO(limits), parts.id, array("i", parts.car.tolist()), None))


def limited_legs(data: bytes, limits: bytes, trip: int, days: Sequence[int]) -> dict[int, LegTables]:
    """By their number in a trip, the legs that a sound file of limits replaces.

    `days` are the date and the service day that a board goes by. Either may be -1.
    """
    parts = Unpacked(data)
    words = np.frombuffer(limits, "<i4").astype(np.int64)
    if not len(words) or words[image.H_VERSION] != image.LIMITS_VERSION:
        return {}
    first, last = min(days[0], days[1] if days[1] >= 0 else days[0]), max(days)
    if first < 0 or last - first > 1:
        first = last = -1
    rows = words[len(words) - 1 - image.LIMIT_WORDS * words[image.X_ROWS] : -1].reshape(-1, image.LIMIT_WORDS)
    blocks_at = {leg: at for leg, from_day, to_day, at in rows[::-1].tolist() if from_day <= first and last <= to_day}
    legs = enumerate(parts.legs_of(parts.trips[trip]))
    found = ((number, leg, blocks_at.get(parts.trips[trip][image.T_FIRST_LEG] + number)) for number, leg in legs)
    return {number: parts.leg(*leg, words[at // 4 :]) for number, leg, at in found if at}


def _rows(
    parts: Unpacked, trips: Sequence[Way], zones: Sequence[Zones], dated: DatedLimits, traction: Traction
) -> Iterator[Row]:
    unpacked: dict[int, LegTables] = {}
    for words, trip, on_trip in zip(parts.trips, trips, zones, strict=True):
        legs = zip(parts.legs_of(words), marks_m(trip), strict=False) if on_trip else ()
        for number, ((entry, times), at_m) in enumerate(legs, words[image.T_FIRST_LEG]):
            if entry[image.E_BLOCK] not in unpacked:
                unpacked[entry[image.E_BLOCK]] = parts.leg(entry, times)
            leg = unpacked[entry[image.E_BLOCK]]
            seen = [(index, zone.seen_from(at_m)) for index, zone in on_trip]
            if near := [(index, zone) for index, zone in seen if matters(leg, zone, traction)]:
                for first, last, holding in dated.periods({index for index, _ in near}):
                    in_force = tuple(sorted({zone for index, zone in near if index in holding}))
                    yield Row(number, first, last, in_force, leg)


def _packed(
    image_id: int, dated: DatedLimits, blocks: Pool[bytes], rows: Sequence[Row], places: Sequence[int | None]
) -> bytes:
    """`places` has the offset of each row's block within the blocks, or None for the image's own."""
    entered = [limit._replace(to_m=0) if limit.to_m == math.inf else limit for limit in dated.limits]
    about = json.dumps(asdict(dated) | {"limits": entered}, separators=(",", ":"), default=date.isoformat).encode()
    about += b" " * (-len(about) % 4)
    start = HEADER.size + len(about)
    largest = max(map(len, blocks.places), default=0) // 4
    if largest > image.MAX_LEG_WORDS:
        raise InfeasibleError("a leg has more limits than fit in the board's memory; join those that are close")
    table = as_words(
        word for row, at in zip(rows, places, strict=True) for word in (*row[:3], 0 if at is None else start + at)
    )
    header = [0] * image.LIMITS_HEADER_WORDS
    header[image.H_MAGIC] = image.LIMITS_MAGIC
    header[image.H_VERSION] = image.LIMITS_VERSION
    header[image.H_BYTES] = start + blocks.size + len(table) + 4
    header[image.X_IMAGE] = image_id
    header[image.X_ROWS] = len(rows)
    header[image.X_BLOCKS] = len(blocks.places)
    header[image.X_LEG_WORDS] = largest
    header[image.X_BLOCKS_AT] = start
    header[image.X_LIMITS] = len(dated.limits)
    return with_crc(HEADER.pack(*header) + about + b"".join(blocks.places) + table)
