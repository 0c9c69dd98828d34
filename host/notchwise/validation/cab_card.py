"""The cues that the unit shows on each leg, after a departure on time and after a late one.

Each leg is driven by itself on the firmware in process, on a typical day. Nothing holds the vehicle up but the route's
own slow places, and its mass is as planned. The driver that the tables were built for always takes the mean time to
react, and makes no error.
"""

import math
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from notchwise.common import codes, cues
from notchwise.device.client import Client
from notchwise.device.in_process import InProcessBoard
from notchwise.device.readout import Readout
from notchwise.model.street import QUIET
from notchwise.planning.line import Plan
from notchwise.simulation.cue_driver import CueDriver
from notchwise.simulation.drivers import NotchDriver
from notchwise.simulation.scenarios import Scenario
from notchwise.simulation.timetable import Times
from notchwise.simulation.traffic import Traffic
from notchwise.simulation.world import World
from notchwise.tables.content import Tables
from notchwise.tables.image.writer import write_image
from notchwise.tick import Outputs

LATE_S = 30.0
STREET_LATE_S = 60.0
"""How late the late departure is. A street has larger delays, and the unit spreads them over several legs."""
BOARDING_S = 8.0
"""The vehicle stands at the platform for this long before it is due to leave, so that the unit's pace settles."""
LEAST_WAIT_S = 3.0
"""A shorter wait beyond the departure is not worth a line."""
AFTER_LIMIT_S = 4.0
"""A prompt that comes this soon after the tail has left a limit is known by that limit."""
PLANNED_MASS = math.nextafter(1.0, 2.0)
"""A ratio of exactly 1 would ask the world for a random mass."""


class Step(NamedTuple):
    """A prompt, with all that the unit showed then."""

    at_m: float
    """From the leg's first stop."""
    shown: Outputs
    left_limit_m_s: float | None = None
    """The limit that the vehicle has just left, if there is one."""


class CardRun(NamedTuple):
    steps: tuple[Step, ...]
    arrival_late_s: float | None
    """Against the timetable. None if the vehicle did not arrive."""


class CardLeg(NamedTuple):
    leg: int
    start: str
    length_m: float
    allowed_s: float
    on_time: CardRun
    late: CardRun


class CabCard(NamedTuple):
    late_s: float
    legs: tuple[CardLeg, ...]


class TypicalDice(Random):
    """Every draw is its mean, and so a driver who mostly notices a prompt at once always does."""

    def random(self) -> float:
        return 0.5

    def gauss(self, mu: float = 0.0, sigma: float = 1.0) -> float:
        return mu


def cab_card(plan: Plan, tables: Tables) -> CabCard:
    """`tables` has the plan as its only trip."""
    late_s = STREET_LATE_S if plan.route.street else LATE_S
    legs = []
    with InProcessBoard() as board:
        for index, leg in enumerate(plan.legs):
            alone = _leg_alone(tables, index)
            board.ensure_image(write_image(alone))
            on_time, late = (_drive(board, _typical_day(replace(plan, legs=(leg,)), alone, s)) for s in (0.0, late_s))
            start = plan.route.stops[leg.leg - 1]
            allowed_s = alone.trips[0].legs[0].times.timetabled_s - BOARDING_S
            legs.append(CardLeg(leg.leg, start.name, leg.length_m, allowed_s, on_time, late))
    return CabCard(late_s, tuple(legs))


def _leg_alone(tables: Tables, index: int) -> Tables:
    """The leg keeps its policy and its pacing, which already allows for the legs that follow."""
    trip = tables.trips[0]
    leg = trip.legs[index]
    running_s = leg.times.arrival_s - leg.times.departure_s
    times = leg.times._replace(departure_s=BOARDING_S, arrival_s=BOARDING_S + running_s)
    return replace(tables, trips=(replace(trip, legs=(replace(leg, times=times),), departures=()),))


def _typical_day(plan: Plan, tables: Tables, late_s: float) -> World:
    driver = replace(tables.driver, compliance=1.0)
    known = Traffic(slow_places=(plan.route.street or QUIET).slow_places)
    scenario = Scenario(held_s={0: BOARDING_S + late_s}, traffic=known, mass_ratio=PLANNED_MASS)
    world = World(plan, tables, driver, scenario)
    world.legs = [Times(BOARDING_S, BOARDING_S + times.arrival_s, times.spare_s) for times in world.legs]
    dice = TypicalDice()
    world.driver = CueDriver(driver, dice) if driver.reads_cues else NotchDriver(driver, True, dice)
    return world


def _drive(board: Client, world: World) -> CardRun:
    """The doors are open until the vehicle is ready, so the first cue is the one for the time at which it leaves."""
    motion = world.motion
    ready_s = world.scenario.held_s[0]
    readout = Readout()
    steps: list[Step] = []
    board.start()
    while not (world.arrived or world.abandoned):
        inputs = world.inputs()._replace(buttons=codes.DOORS_OPEN if world.doors_open else 0)
        shown = readout(board.tick(inputs))
        held = shown.cue == cues.WAIT and world.clock_s >= ready_s and shown.wait_s >= LEAST_WAIT_S
        prompts = len(world.prompts.seen)
        world.step(shown)
        prompted = len(world.prompts.seen) > prompts and not (steps and _holds_alike(steps[-1].shown, shown))
        if prompted or (held and not steps):
            steps.append(Step(motion.position_m - motion.start_m, shown, _left_limit_m_s(world)))
    late_s = world.runs[0].arrival_s - world.legs[0].timetabled_s if world.arrived else None
    return CardRun(tuple(steps), late_s)


def _holds_alike(before: Outputs, now: Outputs) -> bool:
    """Two speeds to hold that are within 1 km/h are one line on a card."""
    return before.cue == now.cue == cues.HOLD and abs(before.cue_kmh - now.cue_kmh) <= 1


def _left_limit_m_s(world: World) -> float | None:
    motion = world.motion
    before_m = motion.position_m - motion.speed_m_s * AFTER_LIMIT_S
    before_m_s, now_m_s = motion.limits.at(np.array([before_m, motion.position_m])).tolist()
    return before_m_s if before_m_s < now_m_s else None
