"""Whether a file of temporary limits is whole, safe to run, and made for the tables in use."""

from collections.abc import Callable
from typing import BinaryIO

from . import image
from .compat import ptr32
from .leg_check import BUFFER_WORDS, sound_blocks
from .words import WordStream, zeros


def limits_fault(file: BinaryIO, image_id: int, car: ptr32, feed: Callable[[], None] | None = None) -> str:
    """What is wrong with the file, or an empty string. Only one whose CRC holds is said to be for other tables."""
    stream = WordStream(file, feed)
    header = zeros(image.LIMITS_HEADER_WORDS)
    if not stream.take(0, header, image.OLD_LIMITS_HEADER_WORDS):
        return "cut short or too long"
    if header[image.H_BYTES] != stream.size or stream.size & 3:
        return "cut short or too long"
    if header[image.H_MAGIC] != image.LIMITS_MAGIC or not 1 <= header[image.H_VERSION] <= image.LIMITS_VERSION:
        fault = "made for another version"
    elif header[image.X_IMAGE] != image_id:
        fault = image.FOR_OTHER_TABLES
    elif not 0 <= header[image.X_BLOCKS] <= header[image.X_ROWS] <= image.MAX_LIMIT_ROWS:
        fault = "too many limits"
    elif header[image.H_VERSION] == 1:
        fault = _old_limits_fault(stream, header, car)
    else:
        fault = "" if _limits_are_sound(stream, header, car) else "impossible leg"
    return fault if stream.crc_holds() else "wrong CRC"


def _limits_are_sound(stream: WordStream, header: ptr32, car: ptr32) -> bool:
    """The rows must be in the order of their legs, because a board finds them by bisection."""
    buffer = zeros(BUFFER_WORDS)
    if not stream.take(4 * image.X_BLOCKS_AT, buffer, 1) or not stream.take(buffer[0], buffer, 0):
        return False
    offsets = sound_blocks(stream, header[image.X_BLOCKS], header[image.X_LEG_WORDS], car, buffer)
    if offsets is None:
        return False
    known = set(offsets)
    known.add(0)
    leg = 0
    for _ in range(header[image.X_ROWS]):
        if not stream.take(stream.offset, buffer, image.LIMIT_WORDS) or not _limit_is_sound(buffer, 0, known):
            return False
        if buffer[image.Y_LEG] < leg:
            return False
        leg = buffer[image.Y_LEG]
    return stream.offset == stream.size - 4


def _old_limits_fault(stream: WordStream, header: ptr32, car: ptr32) -> str:
    """Version 1 names a leg by its block. Where two legs with limits share one, it cannot say which is whose."""
    if header[image.X_ROWS] > image.MAX_OLD_LIMIT_ROWS:
        return "too many limits"
    rows = zeros(image.LIMIT_WORDS * header[image.X_ROWS])
    if not stream.take(stream.offset, rows, len(rows)):
        return "cut short or too long"
    offsets = sound_blocks(stream, header[image.X_BLOCKS], header[image.X_LEG_WORDS], car, zeros(BUFFER_WORDS))
    starts = range(0, len(rows), image.LIMIT_WORDS)
    known = set(offsets or ())
    if offsets is None or not all(_limit_is_sound(rows, at, known) for at in starts):
        return "impossible leg"
    blocks = [rows[at + image.Y_LEG] for at in starts if rows[at + image.Y_FIRST_DAY] < 0]
    return "" if len(set(blocks)) == len(blocks) else "version 1 cannot tell two of its legs apart"


def _limit_is_sound(rows: ptr32, at: int, offsets: "set[int]") -> bool:
    in_order = -1 <= rows[at + image.Y_FIRST_DAY] <= rows[at + image.Y_LAST_DAY] <= image.MAX_DAY
    return in_order and rows[at + image.Y_BLOCK_AT] in offsets
