"""Images of made-up networks, put together from a few level legs that are solved once, and limits on them."""

import math
from contextlib import chdir, contextmanager
from dataclasses import replace
from datetime import date
from functools import cache
from io import BytesIO
from itertools import accumulate, pairwise
from unittest import mock

from firmware.curves import speed_at
from firmware.storage.tables import Tables
from notchwise import load_vehicle, plan
from notchwise.model.route import Route, Stop
from notchwise.model.service.geometry import ShapePoint, moved
from notchwise.model.service.timetable import TemporaryLimit
from notchwise.tables.build import build_tables
from notchwise.tables.content import LegTimes, TripTables
from notchwise.tables.image.writer import write_image
from shared import image
from shared.flash_room import LIMITS_FILE

LENGTHS_M = (200, 300, 400, 500, 600)
TAIL_M = 18.1
MADE, FIRST, LAST = date(2026, 6, 10), date(2026, 6, 15), date(2026, 6, 26)


@cache
def _level():
    stops = (Stop(f"{at_m}", at_m, at_m / 6 or None, dwell_s=0) for at_m in (0, *accumulate(LENGTHS_M)))
    return build_tables([plan(load_vehicle("kt4su"), Route("Level", tuple(stops)), law="optimal")], workers=1)


def _leg(length_m):
    leg = _level().trips[0].legs[LENGTHS_M.index(length_m)]
    return replace(leg, times=LegTimes(0, length_m / 6))


def network_image(*trips, shapes=None):
    """A trip is its stops with the lengths between them, such as ("A", 200, "B").

    `shapes` has the corners of some legs, by their two stops, in metres east and north.
    """

    def shape(ends):
        corners = (shapes or {}).get(ends, ())
        marks_m = accumulate((math.dist(*pair) for pair in pairwise(corners)), initial=0)
        return tuple(ShapePoint(at_m, *moved((0, 10), *at)) for at_m, at in zip(marks_m, corners, strict=False))

    def trip_tables(trip):
        pairs = zip(trip[1::2], pairwise(trip[::2]), strict=True)
        legs = tuple(replace(_leg(length_m), next_stop=ends[1], shape=shape(ends)) for length_m, ends in pairs)
        return TripTables("-".join(trip[::2]), trip[0], legs)

    return write_image(replace(_level(), trips=tuple(map(trip_tables, trips))))


def limit(start, end, from_m=0, to_m=math.inf, kmh=10, first=FIRST, last=LAST):
    return TemporaryLimit(start, end, from_m, to_m, kmh / 3.6, first, last)


def without_policies():
    """Limits then change only the envelope, which is far quicker."""

    def unchanged(conditions, *_):
        return _leg(round(conditions.positions_m[-1])).policy

    return mock.patch("notchwise.tables.image.limited_leg.policy_for", unchanged)


@contextmanager
def opened(folder, data, limits):
    """The firmware's own tables, with a file of limits on its flash."""
    (folder / LIMITS_FILE).write_bytes(limits)
    with chdir(folder):
        tables = Tables(BytesIO(data))
    try:
        yield tables
    finally:
        tables.close()


def envelope_m_s(leg, at_m):
    return speed_at(leg, leg[image.L_ENVELOPE_AT], round(1000 * at_m)) / 1000
