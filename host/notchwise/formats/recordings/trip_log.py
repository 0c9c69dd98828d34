"""The board's trip log, as `trips pull` saves it."""

import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from notchwise.common import log, scales
from notchwise.errors import InputError
from notchwise.formats.recordings.run_summaries import CWH_J, Summary, summaries_in
from notchwise.model.units import Array

MAGIC = log.RECORD_MAGIC.to_bytes(4, "little")
TICK_S = scales.TICK_MS / 1000
VERSION_1_WORDS = 29
ADDED_WORDS = (1 << 14, 0, 0, 0)
"""What a record of version 1 is given in place of the words that it lacks."""


@dataclass(frozen=True, eq=False)
class Movement:
    """The record of a run from one standstill to the next. Trips and legs count from 1."""

    image_id: int
    simulated: bool
    trip: int
    first_leg: int
    last_leg: int
    start_m: float
    end_m: float
    """`start_m` counts from the start of `first_leg`, and `end_m` from the start of `last_leg`.

    If the movement ends at a stop, `last_leg` is the leg that starts there.
    """
    start_s: float
    """When the movement began, on the trip's clock."""
    duration_s: float
    drawn_j: float
    returned_j: float
    coasting_s: float
    following_s: float
    braking_notches: int
    moves: Array
    """For each handle position from full braking up: the counts of down, stay and up."""
    answers: int
    answer_sum_s: float
    answer_square_sum_s2: float
    unanswered: int
    voltage_v: float
    times_s: Array
    speeds_m_s: Array
    advised_notch: Array
    handle: Array
    currents_a: Array
    silent: bool
    wheel_ratio: float
    """The board took the wheel to be this multiple of its setting, which speeds and positions include."""
    inertia_ratio: float | None
    """As learnt by the end, over the vehicle file's. Like the next, it is None in a record of version 1."""
    late_s: float | None
    """Against the timetable, if the movement ended at a stop. It is 0 within the leg's spare time."""
    crc: int


@dataclass(frozen=True)
class TripLog:
    movements: tuple[Movement, ...]
    damaged_bytes: int
    """The number of bytes that were skipped because they belong to no whole record."""
    summaries: tuple[Summary, ...] = ()


def read_log(data: bytes, name: str = "the log") -> TripLog:
    records = list(_records(data, name))
    movements = [_movement(words) for words in records]
    summaries = tuple(summaries_in(data))
    used = 4 * sum(map(len, records)) + log.SUMMARY_BYTES * len(summaries)
    if not movements and data.startswith(MAGIC) and log.RECORD_VERSION < int.from_bytes(data[4:8], "little") < 256:
        raise InputError(f"{name}: has records of version {data[4]}; upgrade notchwise")
    if data and not movements and not summaries:
        raise InputError(f"{name}: holds no whole record of a notchwise trip log")
    return TripLog(tuple(movements), len(data) - used, summaries)


def chosen_records(data: bytes, wanted: Callable[[Movement], bool]) -> bytes:
    """A log of only some of the movements."""
    records = (words for words in _records(data, "the log") if wanted(_movement(words)))
    return b"".join(struct.pack(f"<{len(words)}i", *words) for words in records)


def _records(data: bytes, name: str) -> Iterator[tuple[int, ...]]:
    at = data.find(MAGIC)
    while at >= 0:
        if words := _record_at(data, at, name):
            yield words
        at = data.find(MAGIC, at + (4 * len(words) or 1))


def _record_at(data: bytes, at: int, name: str) -> tuple[int, ...]:
    """The words of the record at an offset, with its CRC. The tuple is empty if the record is damaged."""
    if len(data) < at + 4 * VERSION_1_WORDS:
        return ()
    header = struct.unpack_from(f"<{VERSION_1_WORDS}i", data, at)
    positions = header[log.R_BRAKING_NOTCHES] + 1 + header[log.R_TRACTION_NOTCHES]
    if not (3 <= positions <= 64 and 0 < header[log.R_SAMPLES] <= log.MAX_SAMPLES):
        return ()
    header_words = VERSION_1_WORDS if header[log.R_VERSION] == 1 else log.R_MOVES
    end = at + 4 * (header_words + 3 * positions + header[log.R_SAMPLES])
    if zlib.crc32(data[at:end]).to_bytes(4, "little") != data[end : end + 4]:
        return ()
    if header[log.R_VERSION] > log.RECORD_VERSION:
        raise InputError(f"{name}: has records of version {header[log.R_VERSION]}; upgrade notchwise")
    return struct.unpack_from(f"<{(end - at) // 4 + 1}i", data, at)


def _movement(record: tuple[int, ...]) -> Movement:
    *words, crc = record
    if words[log.R_VERSION] == 1:
        words[VERSION_1_WORDS:VERSION_1_WORDS] = ADDED_WORDS

    def gained_j(word: int) -> float:
        return ((words[word + log.AT_END] - words[word]) & scales.SMALL_INT_MAX) * CWH_J

    count = words[log.R_SAMPLES]
    samples = np.array(words[-count:])
    end_ms = words[log.R_CLOCK_MS + log.AT_END]
    late_ms = end_ms - min(max(end_ms, words[log.R_DUE_MS] - words[log.R_SPARE_MS]), words[log.R_DUE_MS])
    return Movement(
        image_id=words[log.R_IMAGE],
        simulated=bool(words[log.R_KIND] & log.K_SIMULATED),
        trip=words[log.R_TRIP] + 1,
        first_leg=words[log.R_LEG] + 1,
        last_leg=words[log.R_LEG + log.AT_END] + 1,
        start_m=words[log.R_POSITION_MM] / 1000,
        end_m=words[log.R_POSITION_MM + log.AT_END] / 1000,
        start_s=words[log.R_CLOCK_MS] / 1000,
        duration_s=words[log.R_TICKS] * TICK_S,
        drawn_j=gained_j(log.R_DRAWN_CWH),
        returned_j=gained_j(log.R_RETURNED_CWH),
        coasting_s=words[log.R_COASTING_TICKS] * TICK_S,
        following_s=words[log.R_FOLLOWING_TICKS] * TICK_S,
        braking_notches=words[log.R_BRAKING_NOTCHES],
        moves=np.array(words[log.R_MOVES : -count], float).reshape(-1, 3),
        answers=words[log.R_ANSWERS],
        answer_sum_s=words[log.R_ANSWER_TICKS] * TICK_S,
        answer_square_sum_s2=words[log.R_ANSWER_SQUARES] * TICK_S**2,
        unanswered=words[log.R_UNANSWERED],
        voltage_v=words[log.R_VOLTAGE_V],
        times_s=np.arange(count, dtype=np.float64) * words[log.R_SAMPLE_TICKS] * TICK_S,
        speeds_m_s=(samples >> log.S_SPEED_CM_S & log.SAMPLE_SPEED_MASK) / 100,
        advised_notch=(samples >> log.S_ADVICE & log.SAMPLE_NOTCH_MASK) - float(log.NOTCH_BIAS),
        handle=(samples >> log.S_HANDLE & log.SAMPLE_NOTCH_MASK) - float(log.NOTCH_BIAS),
        currents_a=(samples >> log.S_CURRENT_Q7) / 128 * words[log.R_FULL_SCALE_A],
        silent=bool(words[log.R_KIND] & log.K_SILENT),
        wheel_ratio=words[log.R_WHEEL_Q14] / 2**14 or 1.0,
        inertia_ratio=words[log.R_INERTIA_Q14] / 2**14 or None,
        late_s=late_ms / 1000 if words[log.R_KIND] & log.K_ARRIVED else None,
        crc=crc,
    )
