"""Two slots for table images. An upload fills the idle one, which is switched to only once it is verified."""

import os
from collections.abc import Callable
from typing import BinaryIO

from firmware.storage.flash import read_file, remove_file, replace_file, size_of_file
from firmware.storage.tables import Tables
from shared import codes, image
from shared.flash_room import LIMITS_FILE, SLOT_POINTER, SLOTS, room_for_tables
from shared.image_check import image_fault
from shared.limits_check import limits_fault
from shared.log import LOG_FILES, SUMMARY_FILES


class Slots:
    def __init__(self, feed_watchdog: Callable[[], None] | None = None) -> None:
        self.slot = 1 if read_file(SLOT_POINTER) == b"1" else 0
        self.status = codes.NO_TABLES
        self.received = 0
        self._size = 0
        self._upload: BinaryIO | None = None
        self._feed = feed_watchdog
        self._just_checked = False

    def open_tables(self) -> Tables | None:
        """The active image. If there is none, `status` says why; the other slot's may be an old timetable."""
        checked = self._just_checked
        self._just_checked = False
        try:
            file = open(SLOTS[self.slot], "rb")
        except OSError:
            self.status = codes.NO_TABLES
            return None
        if not checked and image_fault(file, self._feed):
            file.close()
            self.status = codes.BAD_TABLES
            return None
        tables = Tables(file, self._feed)
        self.status = codes.BAD_LIMITS if tables.limits.fault else codes.OK
        return tables

    def room_bytes(self, free_bytes: int) -> int:
        log_bytes = sum(map(size_of_file, LOG_FILES + SUMMARY_FILES))
        return room_for_tables(free_bytes, size_of_file(SLOTS[1 - self.slot]), log_bytes)

    def begin(self, size: int) -> None:
        """The idle slot must have been dropped."""
        self._upload = open(SLOTS[1 - self.slot], "wb")
        self._size = size

    def append(self, offset: int, data: bytes) -> bool:
        if self._upload is None or offset != self.received or offset + len(data) > self._size:
            return False
        self._upload.write(data)
        self.received += len(data)
        return True

    def commit(self, tables: Tables | None) -> str:
        """Switch to the upload, which is an image, or temporary limits that `tables` then use.

        Returns what is wrong with it, or an empty string.
        """
        if self._upload is None:
            return "no upload was begun"
        self._close()
        if read_file(SLOTS[1 - self.slot], 0, 4) == image.LIMITS_MAGIC.to_bytes(4, "little"):
            return self._commit_limits(tables) if tables else "there are no tables to limit"
        with open(SLOTS[1 - self.slot], "rb") as file:
            fault = image_fault(file, self._feed)
        if not fault:
            replace_file(SLOT_POINTER, b"0" if self.slot else b"1")
            self.slot = 1 - self.slot
            self._just_checked = True
        return fault

    def _commit_limits(self, tables: Tables) -> str:
        with open(SLOTS[1 - self.slot], "rb") as file:
            fault = limits_fault(file, tables.id, tables.car, self._feed)
        if fault:
            return fault
        tables.limits.close()
        try:
            os.rename(SLOTS[1 - self.slot], LIMITS_FILE)
        finally:
            tables.open_limits(self._feed)
            self.status = codes.BAD_LIMITS if tables.limits.fault else codes.OK
        return tables.limits.fault

    def abandon(self) -> None:
        """Drop the idle slot, which gives its room back."""
        try:
            self._close()
        except OSError:
            pass
        remove_file(SLOTS[1 - self.slot])

    def _close(self) -> None:
        upload = self._upload
        self._upload = None
        self.received = 0
        if upload is not None:
            upload.close()
