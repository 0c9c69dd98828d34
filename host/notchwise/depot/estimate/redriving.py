"""A recorded ride driven again on the cues, by the firmware in process, through the street that it met."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from notchwise.common import messages
from notchwise.depot.estimate.accounts import Motion
from notchwise.device.in_process import InProcessBoard
from notchwise.device.readout import Readout
from notchwise.model.driver import DRAW_UP_M_S, SKILLED
from notchwise.simulation import motion as simulated
from notchwise.simulation.cue_driver import CueDriver
from notchwise.simulation.drivers import View
from notchwise.simulation.recorded_street import RecordedStreet
from notchwise.simulation.world import World
from notchwise.tables.content import Tables
from notchwise.tables.image.part import from_leg
from notchwise.tick import TICK_S, Outputs

SAMPLE_TICKS = 20
AHEAD_S, AHEAD_M = 2.0, 8.0
"""A driver who repeats a recorded run aims at its speed this far ahead."""


class Order(NamedTuple):
    street: RecordedStreet
    tables: Tables
    image: bytes
    seed: int
    recorded: Motion
    own_way: Sequence[int] = ()
    """From these stops to the next that is served, the driver ignores the cues and drives as recorded.

    They count from the ride's first.
    """


class Redriven(NamedTuple):
    motion: Motion
    mean_lateness_s: float
    abandoned: str


class Habitual(CueDriver):
    """Never looks at the unit, and keeps to the speeds of a recorded ride."""

    def __init__(self, recorded: Motion) -> None:
        super().__init__(SKILLED, Random(0))
        self._recorded = recorded

    def _heed(self, shown: Outputs, motion: simulated.Motion) -> None:
        """There is no cue to heed."""

    def _asked(self, motion: simulated.Motion, speed_m_s: float, view: View) -> float:
        ahead_m = motion.position_m + max(AHEAD_M, AHEAD_S * speed_m_s)
        aim_m_s = max(float(np.interp(ahead_m, *self._recorded[1:])), DRAW_UP_M_S)
        return motion.handle_for((aim_m_s - speed_m_s) / AHEAD_S)


def redrive(order: Order) -> Redriven:
    plan = order.street.plan
    skipped = plan.legs[0].leg - 1
    world = World(plan, order.tables, SKILLED, seed=order.seed, street=order.street.traffic)
    readout = Readout()
    rows = []
    stop = -1
    with InProcessBoard() as board:
        board.ensure_image(from_leg(order.image, 0, skipped) if skipped else order.image)
        board.start(0, messages.LOCKSTEP)
        while not world.over:
            if order.own_way and world.at_stop and world.index != stop:
                stop = world.index
                following = CueDriver(SKILLED, Random(f"driver {order.seed} {stop}"))
                world.driver = Habitual(order.recorded) if stop in order.own_way else following
            if world.ticks % SAMPLE_TICKS == 0:
                rows.append((world.ticks * TICK_S, world.motion.position_m, world.motion.speed_m_s))
            world.step(readout(board.tick(world.inputs())))
    return Redriven(Motion(*np.array(rows).T), world.mean_lateness_s, world.abandoned)
