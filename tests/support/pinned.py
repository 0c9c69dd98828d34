"""Results that are committed as text, so that every change of behaviour shows as a diff. `make pins` rewrites them."""

import gzip
import os
from functools import cache

from notchwise.tick import Inputs
from support.data import ROOT

PINNED = ROOT / "tests" / "pinned"
REPLAYS = sorted(path.stem for path in (PINNED / "replays").glob("*.csv"))


def assert_pinned(path, text):
    if os.environ.get("NOTCHWISE_REPIN"):
        path.write_text(text, encoding="utf-8")
    assert text == path.read_text(encoding="utf-8"), f"{path.name} has changed; if that is meant, run 'make pins'"


@cache
def recording(name):
    """The image, the trip and mode to start with, and for each tick its inputs and what the receiver sent."""
    head, *rows = gzip.decompress((PINNED / "replays" / f"{name}.inputs.gz").read_bytes()).decode().splitlines()
    image, trip, mode = head.split()
    ticks = []
    for row in rows:
        *counts, sentence = row.split(" ")
        ticks.append((Inputs(*map(int, counts)), f"{sentence}\r\n".encode() if sentence else b""))
    return (PINNED / "replays" / image).read_bytes(), int(trip), int(mode), ticks


def replayed(board, name):
    """The board's report for each tick of a recording."""
    image, trip, mode, ticks = recording(name)
    board.ensure_image(image)
    board.start(trip, mode)
    return [board.tick(inputs, heard) for inputs, heard in ticks]
