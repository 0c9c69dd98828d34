"""Two slots for table images. An upload fills the idle one, which is switched to only once it is verified."""

from typing import BinaryIO

from firmware.storage.flash import read_file, remove_file, replace_file
from firmware.storage.tables import Tables
from shared import scales
from shared.image_check import image_fault

SLOTS = ("tables0.nwt", "tables1.nwt")
POINTER = "slot"


class Slots:
    def __init__(self) -> None:
        self.slot = 1 if read_file(POINTER) == b"1" else 0
        self.status = scales.NO_TABLES
        self.received = 0
        self._size = 0
        self._upload: BinaryIO | None = None

    def open_tables(self) -> Tables | None:
        """The active image. If there is none, `status` says why; the other slot's may be an old timetable."""
        try:
            file = open(SLOTS[self.slot], "rb")
        except OSError:
            self.status = scales.NO_TABLES
            return None
        if image_fault(file):
            file.close()
            self.status = scales.BAD_TABLES
            return None
        self.status = scales.OK
        return Tables(file)

    def begin(self, size: int) -> None:
        self.abandon()
        self._upload = open(SLOTS[1 - self.slot], "wb")
        self._size = size

    def append(self, offset: int, data: bytes) -> bool:
        if self._upload is None or offset != self.received or offset + len(data) > self._size:
            return False
        self._upload.write(data)
        self.received += len(data)
        return True

    def commit(self) -> str:
        """Switch to the upload. Returns what is wrong with it, or an empty string."""
        if self._upload is None:
            return "no upload was begun"
        self._close()
        with open(SLOTS[1 - self.slot], "rb") as file:
            fault = image_fault(file)
        if not fault:
            replace_file(POINTER, b"0" if self.slot else b"1")
            self.slot = 1 - self.slot
        return fault

    def abandon(self) -> None:
        """Drop the idle slot, which gives its room back."""
        try:
            self._close()
        except OSError:
            pass
        remove_file(SLOTS[1 - self.slot])

    def _close(self) -> None:
        upload, self._upload, self.received = self._upload, None, 0
        if upload is not None:
            upload.close()
