"""The summaries in a board's log: one for each run from stop to stop."""

import struct
import zlib
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from notchwise.common import log, scales

MARK = bytes([log.SUMMARY_MARK])
EPOCH = date(2000, 1, 1)
CWH_J = 36.0


class Summary(NamedTuple):
    """Trips and legs count from 1."""

    unit: str
    serial: int
    day: date | None
    image_id: int
    """The low 16 bits of the image's CRC."""
    trip: int
    first_leg: int
    legs: int
    halts: int
    late_s: float
    """On arrival, against the timetable."""
    moving_s: float
    drawn: float
    returned: float
    """These two are in J. If `modelled`, they are the work of traction and of braking in J/kg."""
    inertia_ratio: float
    silent: bool
    modelled: bool = False
    whole: bool = True
    simulated: bool = False


def summaries_in(data: bytes) -> Iterator[Summary]:
    at = data.find(MARK)
    while at >= 0:
        end = at + log.SUMMARY_BYTES
        sound = data[end - 2 : end] == struct.pack("<H", zlib.crc32(data[at : end - 2]) & 0xFFFF)
        if sound and (summary := _summary(data[at : end - 2])):
            yield summary
            at = end - 1
        at = data.find(MARK, at + 1)


def _summary(data: bytes) -> Summary | None:
    """None for other bytes whose checksum fits by chance."""
    _, kind, serial, name, day, image_id, trip, leg, legs, halts, late_s, time, *rest = struct.unpack(
        log.SUMMARY_LAYOUT, data
    )
    if kind >= 2 * log.K_WHOLE or not name.isascii():
        return None
    drawn, returned, inertia_q7 = rest
    unit_j = 1.0 if kind & log.K_MODELLED else CWH_J
    return Summary(
        unit=name.rstrip(b"\0").decode(),
        serial=serial,
        day=None if day == log.NO_DAY else EPOCH + timedelta(day),
        image_id=image_id,
        trip=trip + 1,
        first_leg=leg + 1,
        legs=legs,
        halts=halts,
        late_s=float(late_s),
        moving_s=4 * time * scales.TICK_MS / 1000,
        drawn=drawn * unit_j,
        returned=returned * unit_j,
        inertia_ratio=inertia_q7 / 128 or 1.0,
        silent=bool(kind & log.K_SILENT),
        modelled=bool(kind & log.K_MODELLED),
        whole=bool(kind & log.K_WHOLE),
        simulated=bool(kind & log.K_SIMULATED),
    )


def overflow_note(summaries: Sequence[Summary]) -> str | None:
    """What a unit's log has lost. The summaries are in order, and each comes once."""
    if not summaries:
        return None
    lost = summaries[0].serial + sum(max(b.serial - a.serial - 1, 0) for a, b in pairwise(summaries))
    whose = f"the log of {summaries[0].unit}" if summaries[0].unit else "the log"
    since = f"; it reaches back to {summaries[0].day}" if summaries[0].day else ""
    return f"{whose} has overflowed or is damaged, and lacks {lost:,} runs{since}" if lost else None
