"""Names as pictures for the display, drawn on the host so that the board needs no font for any script."""

import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

WIDTH, HEIGHT, BASELINE = 128, 16, 12
SIZES = (13, 12, 11, 10)
"""The font sizes to try, in pixels. A smaller one is not legible on the move, so a longer name is shortened."""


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
    whole, kept = text, len(text)
    while not fits(size):
        kept -= 1
        text = whole[: kept // 3] + "…" + whole[kept // 3 - kept :]
    picture = Image.new("1", (WIDTH, HEIGHT))
    ImageDraw.Draw(picture).text((0, BASELINE), text, fill=1, font=_font(size), anchor="ls")
    return np.packbits(np.array(picture).reshape(2, 8, WIDTH), axis=1, bitorder="little").tobytes()
