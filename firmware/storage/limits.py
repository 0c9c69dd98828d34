"""Temporary limits: leg blocks in a file of their own, which on some days take the place of the image's."""

from collections.abc import Callable
from typing import BinaryIO

from shared import image
from shared.compat import ptr32
from shared.flash_room import LIMITS_FILE
from shared.image_check import limits_fault
from shared.words import read_into, read_words, zeros


class Limits:
    """A file that is damaged or for other tables counts as having no entries."""

    def __init__(self, image_id: int, car: ptr32, feed: Callable[[], None] | None) -> None:
        self.count = self.leg_words = 0
        self._entries = zeros(0)
        self._file: BinaryIO | None = None
        try:
            file = self._file = open(LIMITS_FILE, "rb")
        except OSError:
            return
        if not limits_fault(file, image_id, car, feed):
            header = read_words(file, 0, image.LIMITS_HEADER_WORDS)
            self.count = header[image.X_ENTRIES]
            self.leg_words = header[image.X_LEG_WORDS]
            self._entries = read_words(file, 4 * image.LIMITS_HEADER_WORDS, image.LIMIT_WORDS * self.count)

    def close(self) -> None:
        if self._file:
            self._file.close()

    def load_block(self, block: int, day: int, leg: ptr32) -> bool:
        """Read the block's stand-in for that day, if it has one. The day is -1 while the date is unknown."""
        entries = self._entries
        for number in range(self.count):
            at = image.LIMIT_WORDS * number
            in_force = entries[at + image.Y_FIRST_DAY] <= day <= entries[at + image.Y_LAST_DAY]
            if self._file and in_force and entries[at + image.Y_BLOCK] == block:
                read_into(self._file, entries[at + image.Y_BLOCK_AT], leg)
                return True
        return False
