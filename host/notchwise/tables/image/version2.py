"""Table images of version 2, which gave each leg one pace to begin with where version 3 gives it a curve.

The legs' blocks are the same, so such an image is converted by laying out its times anew.
"""

import io
import zlib

import numpy as np

from notchwise.common import image, image_check, scales
from notchwise.tables.content import ON_TIME, Pacing
from notchwise.tables.image.packing import Pool, as_words, pacing_words, with_crc
from notchwise.tables.image.unpacking import DAMAGE, damaged, require

VERSION = 2
HEADER_WORDS = 34
TIMES_WORDS = 5
"""A row is a leg's departure, arrival and spare time, how early it may leave, and its pace in Q12."""


def convert(data: bytes, name: str) -> bytes:
    if len(data) <= 4 * HEADER_WORDS or len(data) % 4 or int.from_bytes(data[8:12], "little") != len(data):
        raise damaged(name, "cut short or too long")
    if zlib.crc32(data[:-4]) != int.from_bytes(data[-4:], "little"):
        raise damaged(name, "wrong CRC")
    try:
        converted = _laid_anew(np.frombuffer(data, "<i4").tolist())
    except DAMAGE:
        raise damaged(name, "impossible layout") from None
    if fault := image_check.image_fault(io.BytesIO(converted)):
        raise damaged(name, fault)
    return converted


def _laid_anew(words: list[int]) -> bytes:
    header = [*words[:HEADER_WORDS], 0, 0]
    first, rows = header[image.H_TIMES_AT] // 4, header[image.H_TIMES]
    after = first + TIMES_WORDS * rows
    directory = header[image.H_LEGS_AT] // 4
    require(HEADER_WORDS <= first <= after <= directory < len(words))
    pacings = Pool[tuple[int, ...]]()
    times = []
    for departure_ms, arrival_ms, spare_ms, _, pace_q12 in np.reshape(words[first:after], (rows, TIMES_WORDS)).tolist():
        pacing = pacing_words(_pacing(spare_ms / 1000, min(max(pace_q12 / 4096, 0), image.MAX_PACES - 1)))
        times += [departure_ms, arrival_ms, spare_ms, pacings.place(pacing)]
    middle = [*times, *(word for row in pacings.places for word in row)]
    early_bytes = 4 * (len(header) - HEADER_WORDS)
    late_bytes = early_bytes + 4 * (len(middle) - (after - first))
    for word in (image.H_VEHICLE_AT, image.H_ABOUT_AT, image.H_TRIPS_AT, image.H_DEPARTURES_AT, image.H_TIMES_AT):
        header[word] += early_bytes
    for word in (image.H_BYTES, *range(image.H_POINTS_AT, image.H_LEGS_AT + 1, 2)):
        header[word] += late_bytes
    for word in range(directory + image.E_BLOCK_AT, len(words) - 1, image.ENTRY_WORDS):
        words[word] += late_bytes
    header[image.H_VERSION] = image.VERSION
    header[image.H_FORMER_ID] = (header[image.H_FORMER_ID] or words[-1]) & scales.SMALL_INT_MAX
    header[image.H_PACINGS_AT], header[image.H_PACINGS] = header[image.H_TIMES_AT] + 4 * len(times), pacings.size
    return with_crc(as_words([*header, *words[HEADER_WORDS:first], *middle, *words[after:-1]]))


def _pacing(spare_s: float, pace: float) -> Pacing:
    """Version 2 aimed at the planned arrival, and did not hurry until the spare time after that was gone."""
    if not spare_s:
        return Pacing(ON_TIME.curve, may_hold=True)
    half = image.PACING_POINTS // 2
    slower = [(-spare_s, each) for each in np.linspace(image.MAX_PACES - 1, pace, half).tolist()]
    return Pacing((*slower, *((0.0, each) for each in np.linspace(pace, 0, half).tolist())))
