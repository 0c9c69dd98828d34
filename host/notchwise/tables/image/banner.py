"""Names and words as pictures for the display, drawn on the host so that the board needs no font for any script."""

import unicodedata
from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from notchwise.common import phrases
from notchwise.errors import InputError

WIDTH, HEIGHT, BASELINE = 128, 16, 12
SIZES = (13, 12, 11, 10)
"""The font sizes to try, in pixels. A smaller one is not legible on the move, so a longer name is shortened."""
PHRASE_SIZES = (9, 8)
PHRASE_HEIGHT = 8


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    """DejaVu Sans, which comes with matplotlib, has Latin with its accents, Cyrillic and Greek."""
    package = find_spec("matplotlib")
    assert package and package.origin
    path = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


def banner(name: str) -> bytes:
    """A name as a bitmap for two of the display's pages, which are rows eight pixels high.

    Each byte is a column of eight pixels, with the lowest bit on top.
    """
    text = " ".join(unicodedata.normalize("NFC", name).split())[:80]

    def fits(size: int) -> bool:
        return _font(size).getlength(text, mode="1") <= WIDTH

    size = next((size for size in SIZES if fits(size)), SIZES[-1])
    # A name that is too long loses its middle, because the stops of a town often differ only at the end.
    whole = text
    kept = len(text)
    while not fits(size):
        kept -= 1
        text = whole[: kept // 3] + "…" + whole[kept // 3 - kept :]
    picture = Image.new("1", (WIDTH, HEIGHT))
    ImageDraw.Draw(picture).text((0, BASELINE), text, fill=1, font=_font(size), anchor="ls")
    return np.packbits(np.array(picture).reshape(2, 8, WIDTH), axis=1, bitorder="little").tobytes()


def phrase_pictures(texts: Sequence[str]) -> bytes:
    """The display's words, each as one page and a word with its width."""
    return b"".join(map(_phrase, texts, phrases.ENGLISH, phrases.MOST_PIXELS))


def _phrase(text: str, english: str, most_pixels: int) -> bytes:
    """A page has no room for both capitals and tails, so the words are drawn in capitals."""
    text = unicodedata.normalize("NFC", text).upper()
    for size in PHRASE_SIZES:
        picture = Image.new("1", (4 * WIDTH, 3 * PHRASE_HEIGHT))
        ImageDraw.Draw(picture).text((2, 2 * PHRASE_HEIGHT), text, fill=1, font=_font(size), anchor="ls")
        left, top, right, bottom = picture.getbbox() or (0, 0, 0, 0)
        if right - left <= most_pixels and (bottom - top <= PHRASE_HEIGHT or size == PHRASE_SIZES[-1]):
            top = min(top, 2 * PHRASE_HEIGHT - 7)
            page = np.array(picture.crop((left, top, left + WIDTH, top + PHRASE_HEIGHT)))
            return np.packbits(page, axis=0, bitorder="little").tobytes() + (right - left).to_bytes(4, "little")
    raise InputError(f"{text!r} is {right - left} pixels wide, and the display has {most_pixels} for {english!r}")
