"""Temporary limits: leg blocks in a file of their own, which on some days take the place of the image's.

A second file marks that limits were sent, and names their tables. So limits that have vanished are a fault too.
"""

from collections.abc import Callable
from typing import BinaryIO

from firmware.storage.flash import read_file, remove_file, replace_file
from shared import image
from shared.compat import ptr32
from shared.flash_room import LIMITS_FILE, LIMITS_MARK
from shared.limits_check import limits_fault
from shared.words import read_into, read_words, zeros


class Limits:
    """Opening them deletes any that were sent for other tables. So a power cut after an upload cannot keep those."""

    def __init__(self, image_id: int, last_day: int, car: ptr32, feed: Callable[[], None] | None) -> None:
        self.fault = ""
        """Why the limits that were sent cannot be used. There must then be no advice."""
        self.count = self.leg_words = self._rows = self._rows_at = self._first_day = 0
        self._last_day = image.MAX_DAY
        self._by_block = False
        self._row = zeros(image.LIMIT_WORDS)
        self._file: BinaryIO | None = None
        own = str(image_id).encode()
        marked = read_file(LIMITS_MARK)
        try:
            file = self._file = open(LIMITS_FILE, "rb")
            self.fault = limits_fault(file, image_id, car, feed)
            if not self.fault:
                self._read_header(file, last_day)
        except OSError:
            if not (marked or self._file):
                return
            self.fault = "missing or unreadable"
        if self.fault:
            self.close()
        if marked == own:
            return
        if self.fault == image.FOR_OTHER_TABLES or (self.fault and marked):
            remove_file(LIMITS_FILE)
            remove_file(LIMITS_MARK)
            self.fault = ""
            return
        try:
            replace_file(LIMITS_MARK, own)
        except OSError:
            pass  # The limits hold without it, and the next start tries again.

    def close(self) -> None:
        if self._file:
            self._file.close()
        self._file = None
        self._rows = 0

    def find_block(self, leg: int, block: int, day: int, service_day: int) -> int:
        """The offset of a leg's stand-in, or 0 if it has none. `leg` is its row of the image's directory.

        The limits of both days hold, and all of them if the day is -1 or the two do not fit together.
        """
        first = day if service_day < 0 else min(day, service_day)
        last = max(day, service_day)
        most_apart = 0 if self._by_block else 1
        if first < self._first_day or last > self._last_day or last - first > most_apart:
            first = last = -1
        row = self._row
        key = block if self._by_block else leg
        number = 0 if self._by_block else self._first_row_of(leg)
        while number < self._rows:
            self._read_row(number)
            if row[image.Y_LEG] != key and not self._by_block:
                break
            if row[image.Y_LEG] == key and row[image.Y_FIRST_DAY] <= first and last <= row[image.Y_LAST_DAY]:
                return row[image.Y_BLOCK_AT]
            number += 1
        return 0

    def read_block(self, offset: int, leg: ptr32) -> None:
        if self._file:
            read_into(self._file, offset, leg)

    def _read_header(self, file: BinaryIO, last_day: int) -> None:
        header = read_words(file, 0, image.LIMITS_HEADER_WORDS)
        self._rows = header[image.X_ROWS]
        self.leg_words = header[image.X_LEG_WORDS]
        self._by_block = header[image.H_VERSION] == 1
        if not self._by_block:
            self.count = header[image.X_LIMITS]
            self._rows_at = header[image.H_BYTES] - 4 - 4 * image.LIMIT_WORDS * self._rows
            return
        # The rows of version 1 take any date on trust, so the days that can be right are worked out here.
        self.count = self._rows
        self._rows_at = 4 * image.OLD_LIMITS_HEADER_WORDS
        earliest = image.MAX_DAY
        for number in range(self._rows):
            self._read_row(number)
            if self._row[image.Y_FIRST_DAY] >= 0:
                earliest = min(earliest, self._row[image.Y_FIRST_DAY])
        self._first_day = max(earliest - image.PLAUSIBLE_DAYS, 0)
        self._last_day = last_day

    def _first_row_of(self, leg: int) -> int:
        low = 0
        high = self._rows
        while low < high:
            middle = low + high >> 1
            self._read_row(middle)
            if self._row[image.Y_LEG] < leg:
                low = middle + 1
            else:
                high = middle
        return low

    def _read_row(self, number: int) -> None:
        if self._file:
            read_into(self._file, self._rows_at + 4 * image.LIMIT_WORDS * number, self._row)
