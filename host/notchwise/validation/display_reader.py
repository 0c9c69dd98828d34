"""The words and figures on a picture of the display, read back from its pixels."""

import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from notchwise.common import image, phrases
from notchwise.device.panel import HEIGHT, WIDTH
from notchwise.device.virtual import micropython_command
from notchwise.errors import BoardError
from notchwise.tables.image.unpacking import Unpacked

TEXT_ROWS = (22, 47, 56)
"""The top of each line of small words: a share of the handle beside the cue's sign, and the two lines under it."""
FIGURE_ROW = 17
FIGURE_PITCH = 17
SEGMENTS = {  # The rows and the columns of each.
    "a": np.s_[0:4, 0:14],
    "b": np.s_[0:15, 10:14],
    "c": np.s_[13:28, 10:14],
    "d": np.s_[24:28, 0:14],
    "e": np.s_[13:28, 0:4],
    "f": np.s_[0:15, 0:4],
    "g": np.s_[12:16, 0:14],
}
FIGURES = ("abcdef", "bc", "abdeg", "abcdg", "bcfg", "acdfg", "acdefg", "abc", "abcdefg", "abcdfg")
FONT_SCRIPT = """
import framebuf
columns = bytearray(8 * 128)
for code in range(32, 127):
    framebuf.FrameBuffer(columns, 8 * 128, 8, framebuf.MONO_VLSB).text(chr(code), 8 * code, 0)
print(*columns)
"""

Pixels = NDArray[np.uint8]


class Reading(NamedTuple):
    words: frozenset[str]
    """Each phrase by its English."""
    figures: tuple[int, ...]
    """The large numbers, from the left."""
    numbers: frozenset[int]
    """The small ones."""


class DisplayReader:
    """For a board with this image, which has the pictures of any language but English."""

    def __init__(self, data: bytes) -> None:
        header = Unpacked(data).header
        self._columns = [_in_font(english) for english in phrases.ENGLISH]
        for number in range(min(header[image.H_PHRASES], len(phrases.ENGLISH))):
            stored = data[header[image.H_PHRASES_AT] + number * phrases.PICTURE_BYTES :][: phrases.PICTURE_BYTES]
            self._columns[number] = stored[: stored[WIDTH]]

    def word(self, phrase: int) -> str:
        """What a phrase is read as. Where a language has one word for two phrases, that is the first of them."""
        return phrases.ENGLISH[self._columns.index(self._columns[phrase])]

    def read(self, memory: bytes) -> Reading:
        pages = np.frombuffer(memory, np.uint8).reshape(HEIGHT // 8, 1, WIDTH)
        pixels = np.unpackbits(pages, axis=1, bitorder="little").reshape(HEIGHT, WIDTH)
        known = {columns: self.word(phrase) for phrase, columns in enumerate(self._columns)}
        known |= {_in_font(digit): digit for digit in "0123456789"}
        words: set[str] = set()
        numbers: set[int] = set()
        for row in TEXT_ROWS:
            found = _texts(pixels[row : row + 8], known)
            words.update(text for text in found.values() if not text.isdigit())
            numbers.update(_numbers({x: text for x, text in found.items() if text.isdigit()}, 8))
        return Reading(frozenset(words), tuple(_numbers(_figures(pixels), FIGURE_PITCH)), frozenset(numbers))


@cache
def _font() -> bytes:
    """Eight columns for each ASCII code. The font is part of MicroPython, so the virtual board's is asked for it."""
    with TemporaryDirectory(prefix="notchwise-") as folder:
        done = subprocess.run(micropython_command(Path(folder), "-c", FONT_SCRIPT), capture_output=True, check=False)
    if done.returncode:
        raise BoardError(f"MicroPython gave no font to read the display with: {done.stderr.decode(errors='replace')}")
    return bytes(map(int, done.stdout.split()))


def _in_font(text: str) -> bytes:
    return b"".join(_font()[8 * ord(letter) :][:8] for letter in text)


def _texts(line: Pixels, known: dict[bytes, str]) -> dict[int, str]:
    """By their first column, light on dark or dark on light. The longest go first, as a short one may be a part."""
    both_ways = [np.packbits(each, axis=0, bitorder="little").tobytes() for each in (line, 1 - line)]
    taken = np.zeros(WIDTH, bool)
    found = {}
    for columns in sorted(known, key=len, reverse=True):
        for x in range(WIDTH):
            if any(each.startswith(columns, x) for each in both_ways) and not taken[x : x + len(columns)].any():
                taken[x : x + len(columns)] = True
                found[x] = known[columns]
    return found


def _figures(pixels: Pixels) -> dict[int, str]:
    """The seven-segment digits by their first column. Each has a dark column on its right, unlike the side of a 0."""
    cells = sliding_window_view(np.pad(pixels[FIGURE_ROW : FIGURE_ROW + 28], ((0, 0), (0, 1))), (28, 15))[0]
    found: dict[int, str] = {}
    for digit, segments in enumerate(FIGURES):
        drawn = np.zeros((28, 15), np.uint8)
        for segment in segments:
            drawn[SEGMENTS[segment]] = 1
        found |= dict.fromkeys(np.flatnonzero((cells == drawn).all(axis=(1, 2))).tolist(), str(digit))
    return found


def _numbers(digits: dict[int, str], pitch: int) -> list[int]:
    numbers: list[int] = []
    for x in sorted(digits):
        before = numbers.pop() if x - pitch in digits else 0
        numbers.append(10 * before + int(digits[x]))
    return numbers
