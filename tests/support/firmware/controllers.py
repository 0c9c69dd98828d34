"""The firmware's source under CPython beside the float reference, on a made-up leg with round figures."""

import math
from array import array
from dataclasses import replace
from functools import cache
from io import BytesIO

from firmware import state
from firmware.control.speed_law import set_pace
from firmware.curves import track_at
from firmware.sensing.dynamics import survey_ladder
from firmware.storage.slots import Slots
from firmware.storage.tables import Tables
from firmware.unit import Unit
from notchwise import load_vehicle, plan
from notchwise.model.driver import IDEAL
from notchwise.reference.unit import ReferenceUnit
from notchwise.tables.build import build_tables
from notchwise.tables.content import Choice, Knots, LegTables, LegTimes, Nodes, Pace, Policy
from notchwise.tables.image.writer import write_image
from notchwise.tick import Outputs
from shared import outputs
from shared.codes import DWELL, RUN
from shared.cues import COAST, HOLD, WAIT
from support.host.made import block, line

NODES_M = list(range(0, 1001, 50))


def pace(time_s, shut_off, then, notch, power_below, coast_above, gentle_to_m_s=0.0):
    """The same choice at every node, but that nobody is told to power on the last 100 m."""
    choices = (Choice(shut_off, then, notch, power_below * (at_m < 900), coast_above) for at_m in NODES_M)
    return Pace(time_s, math.nan, gentle_to_m_s, tuple(choices))


POLICY = Policy(
    nodes=Nodes(NODES_M, [min(16, (1000 - at_m) ** 0.5) for at_m in NODES_M], [0.0] * len(NODES_M)),
    paces=(pace(87, 16, HOLD, 5, 14, 25), pace(115, 10, COAST, 5, 6, 9), pace(220, 5, HOLD, 1, 3, 25)),
    speed_unit_m_s=0.1,
    gentle_notch=0,
    gentle_curve=Knots([0, 1000], [20, 0]),
)
"""For the block, which has no resistance. The second pace takes 10 s to 10 m/s, coasts for 85 s and brakes for 20."""
LEG = LegTables(
    next_stop="B",
    length_m=1000,
    times=LegTimes(departure_s=10, arrival_s=125),
    charging=True,
    policy=POLICY,
    envelope=Knots([0, 200, 400, 450, 451, 640, 1000], [17, 17, 11, 11, 17, 17, 0]),
    stop_curve_m=640,
    track_positions_m=[0, 200, 240, 480, 520, 700, 740, 1000],
    track_m_s2=[0, 0, 0.2, 0.2, -0.15, -0.15, 0, 0],
)


@cache
def _built(vehicle, driver):
    return build_tables([plan(block() if vehicle == "block" else load_vehicle(vehicle), line(200))], driver)


def made_tables(vehicle, driver=IDEAL, leg=LEG):
    tables = _built(vehicle, driver)
    return replace(tables, trips=(replace(tables.trips[0], legs=(leg,)),))


def started(image):
    """A unit that stands at its first stop. It touches no file."""
    unit = Unit(Slots())
    unit.tables, unit.on_bench = Tables(BytesIO(image)), True
    unit.choose(0)
    unit.start()
    return unit


def reference(tables):
    """The float reference in the same place."""
    return ReferenceUnit(tables, Outputs(phase=DWELL, cue=WAIT, placings=1))


def word(name):
    return getattr(state if hasattr(state, name) else outputs, name)


class Kernel:
    """The arrays that the controllers take."""

    def __init__(self, tables):
        unit = started(write_image(tables))
        self.tables, self._state = tables, unit.state
        # The vehicle has shown that its force does not lag, and that its brake is sound.
        unit.state[state.FORCE_LAG_TICKS], unit.state[state.BRAKE_Q20], unit.state[state.BRAKE_TICKS] = 0, 1 << 20, 99
        self.car, self.leg, self.pacing = unit.tables.car, unit.tables.leg, unit.tables.pacing

    def state(self, **words):
        """As at the start of the trip, but for these words."""
        s = array("i", self._state)
        for name, value in words.items():
            s[word(name)] = value
        return s


@cache
def kernel(vehicle, driver=IDEAL):
    return Kernel(made_tables(vehicle, driver))


def with_policy(**changes):
    return Kernel(made_tables("block", leg=replace(LEG, policy=replace(POLICY, **changes))))


@cache
def with_pacing(pacing, driver=IDEAL, spare_s=0):
    times = LEG.times._replace(spare_s=spare_s, pacing=pacing)
    return Kernel(made_tables("block", driver, replace(LEG, times=times)))


def running(k, **words):
    """On the move, with the pace split and each notch's acceleration known, as the tick leaves them for the adviser."""
    s = k.state(**{"PHASE": RUN, "STANDING": 0, "CUE": COAST, "WAIT_MS": 0, "SIM_STEPS": 0} | words)
    s[state.TRACK_Q2] = track_at(k.leg, s[outputs.POSITION_MM])
    survey_ladder(s, k.car)
    set_pace(s, k.leg, s[outputs.PACE_Q12])
    return s


def read(s, *names):
    return tuple(s[word(name)] for name in names)
