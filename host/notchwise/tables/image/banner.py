"""Names and words as pictures for the display, drawn on the host so that the board needs no font for any script."""

import unicodedata
from collections.abc import Iterable, Sequence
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
MOST_NOTES = 5


@cache
def _font(size: int) -> ImageFont.FreeTypeFont:
    """DejaVu Sans, which comes with matplotlib, has Latin with its accents, Cyrillic and Greek."""
    package = find_spec("matplotlib")
    assert package and package.origin
    path = Path(package.origin).parent / "mpl-data" / "fonts" / "ttf" / "DejaVuSans.ttf"
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)


@cache
def _is_missing(letter: str) -> bool:
    """A font draws the same box for every character that it lacks, and none has the last code point."""
    drawn, box = (_font(32).getmask(each) for each in (letter, "\U0010ffff"))
    return drawn.size == box.size and bytes(drawn) == bytes(box)


def _drawing_fault(text: str) -> str:
    """Why the display cannot show a text as it is meant, or an empty string."""
    if missing := [letter for letter in dict.fromkeys(text) if _is_missing(letter)]:
        return f"the display's font lacks {', '.join(f'{letter!r} (U+{ord(letter):04X})' for letter in missing[:5])}"
    if any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text):
        return "the display cannot write from right to left"
    return ""


def _one_line(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())[:80]


def name_notes(names: Iterable[str]) -> list[str]:
    """A note for each of the first few names of stops or trips that a driver could not read."""
    notes = []
    for name in dict.fromkeys(names):
        if fault := _drawing_fault(_one_line(name)) or ("" if any(banner(name)) else "it is drawn as nothing"):
            notes.append(f"the name {name!r} will not be legible: {fault}; spell it otherwise in the route")
    if len(notes) > MOST_NOTES:
        notes[MOST_NOTES - 1 :] = [f"{len(notes) - MOST_NOTES + 1} more names will not be legible"]
    return notes


def banner(name: str) -> bytes:
    """A name as a bitmap for two of the display's pages, which are rows eight pixels high.

    Each byte is a column of eight pixels, with the lowest bit on top.
    """
    text = _one_line(name)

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
    word = f"the word {text!r} for {english!r}"
    text = unicodedata.normalize("NFC", text).upper()
    if fault := _drawing_fault(text):
        raise InputError(f"{word} cannot be shown: {fault}; use Latin, Cyrillic or Greek letters")
    for size in PHRASE_SIZES:
        picture = Image.new("1", (4 * WIDTH, 3 * PHRASE_HEIGHT))
        ImageDraw.Draw(picture).text((2, 2 * PHRASE_HEIGHT), text, fill=1, font=_font(size), anchor="ls")
        left, top, right, bottom = picture.getbbox() or (0, 0, 0, 0)
        if right - left <= most_pixels and (bottom - top <= PHRASE_HEIGHT or size == PHRASE_SIZES[-1]):
            top = min(top, 2 * PHRASE_HEIGHT - 7)
            page = np.array(picture.crop((left, top, left + WIDTH, top + PHRASE_HEIGHT)))
            if not page.any():
                raise InputError(f"{word} is drawn as nothing; give it letters, or leave it out to keep the English")
            return np.packbits(page, axis=0, bitorder="little").tobytes() + (right - left).to_bytes(4, "little")
    raise InputError(f"{text!r} is {right - left} pixels wide, and the display has {most_pixels} for {english!r}")
