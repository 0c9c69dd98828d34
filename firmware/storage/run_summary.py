"""The log's summary of each run from stop to stop. It is made from the run's movements, at a standstill."""

import os
import struct
from binascii import crc32

from firmware.storage.flash import append_file, read_file, size_of_file
from firmware.storage.settings import read_pilot
from shared import board_tuning as tuned
from shared import image, log, scales
from shared.compat import const, ptr32
from shared.log import SUMMARY_FILES, SUMMARY_LAYOUT

DRAWING_UP_MM = const(5000)
STEP_TICKS = const(40)  # Work is modelled over steps this long, since a receiver's speeds are noisy.


class RunSummary:
    def __init__(self) -> None:
        self._run = (0, 0, 0)  # The image, the trip and the leg that the next movement should begin on.
        self._kind = self._first_leg = self._movements = self._ticks = self._drawn = self._returned = 0

    def take(self, record: ptr32, car: ptr32, metered: bool, day: int) -> None:
        """Add a movement. The summary is written when one ends at a stop."""
        kind = record[log.R_KIND] & (log.K_SIMULATED | log.K_SILENT) | (0 if metered else log.K_MODELLED)
        arrived = record[log.R_KIND] & log.K_ARRIVED
        start_mm = record[log.R_POSITION_MM]
        last_leg = record[log.R_LEG + log.AT_END]
        end_mm = record[log.R_POSITION_MM + log.AT_END]
        if not self._movements or self._run != (record[log.R_IMAGE], record[log.R_TRIP], record[log.R_LEG]):
            self._movements = self._ticks = self._drawn = self._returned = 0
            if not arrived and last_leg == record[log.R_LEG] and end_mm - start_mm <= DRAWING_UP_MM:
                return
            self._first_leg = record[log.R_LEG]
            self._kind = kind | (log.K_WHOLE if abs(start_mm) <= tuned.BEHIND_ANOTHER_MM else 0)
        if self._kind & ~log.K_WHOLE != kind:
            self._kind = kind
        self._run = (record[log.R_IMAGE], record[log.R_TRIP], last_leg)
        self._movements += 1
        self._ticks += record[log.R_TICKS]
        drawn, returned = _metered_cwh(record) if metered else _work_j_kg(record, car)
        self._drawn += drawn
        self._returned += returned
        if arrived:
            halts = self._movements - 1
            self._movements = 0
            # At the end of a trip, the leg stays the last one and the position is not reset.
            legs = last_leg - self._first_leg + (end_mm > tuned.BEHIND_ANOTHER_MM)
            self._write(record, day, legs, halts)

    def _write(self, record: ptr32, day: int, legs: int, halts: int) -> None:
        end_ms = record[log.R_CLOCK_MS + log.AT_END]
        late_ms = end_ms - min(max(end_ms, record[log.R_DUE_MS] - record[log.R_SPARE_MS]), record[log.R_DUE_MS])
        data = struct.pack(
            SUMMARY_LAYOUT,
            log.SUMMARY_MARK,
            self._kind,
            _next_serial(),
            read_pilot()["name"].encode(),
            log.NO_DAY if day < 0 else day,
            record[log.R_IMAGE] & 0xFFFF,
            record[log.R_TRIP] & 0xFF,
            self._first_leg,
            min(max(legs, 0), 255),
            min(halts, 255),
            min(max((late_ms + 500) // 1000, -32767), 32767),
            min(self._ticks >> 2, 0xFFFF),
            self._drawn,
            self._returned,
            min(record[log.R_INERTIA_Q14] + 64 >> 7, 255),
        )
        if size_of_file(SUMMARY_FILES[-1]) >= log.SUMMARY_FILE_BYTES:
            _make_room()
        append_file(SUMMARY_FILES[-1], data + struct.pack("<H", crc32(data) & 0xFFFF))


def _metered_cwh(record: ptr32) -> tuple[int, int]:
    drawn_cwh = record[log.R_DRAWN_CWH + log.AT_END] - record[log.R_DRAWN_CWH]
    returned_cwh = record[log.R_RETURNED_CWH + log.AT_END] - record[log.R_RETURNED_CWH]
    return drawn_cwh & scales.SMALL_INT_MAX, returned_cwh & scales.SMALL_INT_MAX


def _work_j_kg(record: ptr32, car: ptr32) -> tuple[int, int]:
    """What traction and braking must have done to give the sampled speeds, on level track."""
    first = log.R_MOVES + 3 * (record[log.R_BRAKING_NOTCHES] + 1 + record[log.R_TRACTION_NOTCHES])
    every = max(STEP_TICKS // record[log.R_SAMPLE_TICKS], 1)
    step_ticks = every * record[log.R_SAMPLE_TICKS]
    pulled = braked = before_cm_s = 0  # The first two are in 0.0001 J/kg.
    for number in range(every, record[log.R_SAMPLES] + every, every):
        speed_cm_s = record[first + number] & log.SAMPLE_SPEED_MASK if number < record[log.R_SAMPLES] else 0
        mean_mm_s = 5 * (speed_cm_s + before_cm_s)
        point = min(mean_mm_s // car[image.V_SPEED_STEP_MM_S], scales.SPEED_POINTS - 1)
        run_mm = mean_mm_s * step_ticks // scales.TICKS_PER_S
        work = (speed_cm_s**2 - before_cm_s**2) // 2 + abs(car[image.V_RESISTANCE_Q2 + point]) * run_mm // 400
        pulled += max(work, 0)
        braked += max(-work, 0)
        before_cm_s = speed_cm_s
    return (pulled + 5000) // 10000, (braked + 5000) // 10000


def _next_serial() -> int:
    """Summaries count from 0, so a host can tell how many have been dropped."""
    for name in reversed(SUMMARY_FILES):
        size = size_of_file(name)
        if size >= log.SUMMARY_BYTES:
            return int.from_bytes(read_file(name, size - log.SUMMARY_BYTES + 2, 4), "little") + 1 & scales.SMALL_INT_MAX
    return 0


def _make_room() -> None:
    """Each file becomes the next older one. After a power cut on the way, the next call closes the gap."""
    first = 1
    for number in range(1, len(SUMMARY_FILES)):
        if not size_of_file(SUMMARY_FILES[number - 1]):
            first = number
    for number in range(first, len(SUMMARY_FILES)):
        os.rename(SUMMARY_FILES[number], SUMMARY_FILES[number - 1])
