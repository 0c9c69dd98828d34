"""Reading 32-bit words from a file."""

from array import array
from binascii import crc32
from collections.abc import Callable
from typing import BinaryIO

from .compat import micropython, ptr32

CHUNK_WORDS = 128
CRC_RESIDUE = 0x2144DF1C  # The CRC-32 of any data that ends in its own CRC-32.


def read_into(file: BinaryIO, offset: int, buffer: ptr32 | bytearray | memoryview) -> None:
    file.seek(offset)
    file.readinto(buffer)  # type: ignore[attr-defined]


def read_words(file: BinaryIO, offset: int, count: int) -> ptr32:
    words = zeros(count)
    read_into(file, offset, words)
    return words


def zeros(count: int) -> ptr32:
    """An array of zeros. It is made from a range, because copying a buffer would need twice the memory."""
    words = array("i", range(count))
    for index in range(count):
        words[index] = 0
    return words


class WordStream:
    """A file that ends in its CRC-32, read once from start to end. `feed` is called for each chunk."""

    def __init__(self, file: BinaryIO, feed: Callable[[], None] | None) -> None:
        self.size = file.seek(0, 2)
        self.offset = file.seek(0)
        self._file = file
        self._feed = feed
        self._chunk = zeros(CHUNK_WORDS)
        self._read_to = self._crc = 0

    def take(self, offset: int, words: ptr32, count: int) -> bool:
        """Fetch words from a byte offset. False if it has been passed, or they are not all before the CRC."""
        if offset < self.offset or offset & 3 or offset + 4 * count > self.size - 4:
            return False
        done = 0
        while done < count:
            self._read_past(offset)
            at = (offset >> 2) % CHUNK_WORDS
            more = min(count - done, CHUNK_WORDS - at)
            _copy_words(self._chunk, at, words, done, more)
            done += more
            offset += 4 * more
        self.offset = offset
        return True

    def crc_holds(self) -> bool:
        self._read_past(self.size - 1)
        return self._crc == CRC_RESIDUE

    def _read_past(self, offset: int) -> None:
        while self._read_to <= offset:
            count = self._file.readinto(self._chunk) >> 2  # type: ignore[attr-defined]
            self._crc = crc32(self._chunk if count == CHUNK_WORDS else memoryview(self._chunk)[:count], self._crc)
            self._read_to += 4 * CHUNK_WORDS
            if self._feed:
                self._feed()


@micropython.viper
def _copy_words(source: ptr32, start: int, target: ptr32, to: int, count: int) -> None:
    for index in range(count):
        target[to + index] = source[start + index]
