"""The firmware's source under CPython beside the float reference, on a made-up leg with round figures."""

from array import array
from dataclasses import replace
from functools import cache
from io import BytesIO
from itertools import pairwise

from firmware import state
from firmware.store import Store
from firmware.tables import Tables
from firmware.unit import Unit
from notchwise import load_vehicle, plan
from notchwise.model.driver import IDEAL
from notchwise.tables.build import build_tables
from notchwise.tables.content import Knots, LegTables, PaceKnots
from notchwise.tables.writer import write_image
from shared import messages
from support.made import block, line


def _profile(*knots):
    """Knots are (m, m/s, notch), with constant acceleration between them."""
    positions_m, speeds_m_s, notches = map(list, zip(*knots, strict=True))
    times_s = [2 * (to[0] - start[0]) / (start[1] + to[1]) for start, to in pairwise(knots)]
    return PaceKnots(positions_m, speeds_m_s, [round(sum(times_s[at:]), 3) for at in range(len(knots))], notches)


LEG = LegTables(
    next_stop="B",
    length_m=1000,
    departure_s=10,
    arrival_s=130,
    charging=True,
    profiles=(
        _profile(
            (0, 0, 4),
            (128, 16, 1),
            (250, 16, -2),
            (400, 10, 1),
            (450, 10, 3),
            (550, 14, 0),
            (750, 14, -3),
            (1000, 0, -3),
        ),
        _profile(
            (0, 0, 4), (100, 10, 0.75), (450, 10, 2.25), (500, 10, 0), (600, 10, -1), (900, 10, -3), (1000, 0, -3)
        ),
        _profile((0, 0, 2), (50, 5, 0), (300, 5, 1), (600, 5, -0.25), (950, 5, -2), (1000, 0, -2)),
    ),
    scheduled=1,
    envelope=Knots([0, 200, 400, 450, 451, 640, 1000], [17, 17, 11, 11, 17, 17, 0]),
    cutoff=Knots([0, 150, 350, 450, 451, 590, 990, 1000], [16.5, 16.5, 10.5, 10.5, 16.5, 16.5, 0, 0]),
    stop_curve_m=640,
    track_positions_m=[0, 200, 240, 480, 520, 700, 740, 1000],
    track_m_s2=[0, 0, 0.2, 0.2, -0.15, -0.15, 0, 0],
)
"""The second profile takes 120 s and is on time. The third takes 220 s."""


@cache
def _built(vehicle, driver):
    return build_tables([plan(block() if vehicle == "block" else load_vehicle(vehicle), line(200))], driver)


def made_tables(vehicle, driver=IDEAL, leg=LEG):
    tables = _built(vehicle, driver)
    return replace(tables, on_time_s=0.5, trips=(replace(tables.trips[0], legs=(leg,)),))


def started(image):
    """A unit that stands at its first stop. It touches no file."""
    unit = Unit(Store())
    unit.tables, unit.on_bench = Tables(BytesIO(image)), True
    unit.choose(0)
    unit.start()
    return unit


def word(name):
    return getattr(state if hasattr(state, name) else messages, name)


class Kernel:
    """The arrays that the controllers take."""

    def __init__(self, tables):
        unit = started(write_image(tables))
        self.tables, self._state = tables, unit.state
        self.car, self.leg, self.policy = unit.tables.car, unit.tables.leg, unit.tables.policy

    def state(self, **words):
        """As at the start of the trip, but for these words."""
        s = array("i", self._state)
        for name, value in words.items():
            s[word(name)] = value
        return s


@cache
def kernel(vehicle, driver=IDEAL):
    return Kernel(made_tables(vehicle, driver))


def read(s, *names):
    return tuple(s[word(name)] for name in names)
