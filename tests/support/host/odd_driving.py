"""Trips by a driver who does odd things, on made-up lines, with no receiver. The unit is held to a few plain rules."""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import accumulate
from random import Random

import numpy as np

from notchwise import load_vehicle, plan
from notchwise.common import codes, cues
from notchwise.model.driver import SKILLED
from notchwise.model.route import Route, Steps, Stop
from notchwise.simulation.cue_driver import CueDriver
from notchwise.simulation.platforms import at_platforms
from notchwise.simulation.scenarios import Scenario
from notchwise.simulation.traffic import Halt, Traffic
from notchwise.simulation.world import World
from notchwise.tables.build import build_tables
from notchwise.validation.rules import Rules
from support.host.trips import board_with, ticker

LINES = 4
PLACE_M = 5.0
WRONG_LEG = "wrong leg"
NO_ADVICE = "no advice"
MIDWAY_M = 80.0
"""This far from both stops, the unit must be on the right leg."""


class OddDriver(CueDriver):
    """Keeps limits and stops. Every so often takes up a whim: the cues, or any speed from a crawl to 50 km/h."""

    _until_s = _kmh = 0

    def step(self, shown, motion, view):
        if view.clock_s >= self._until_s:
            self._until_s = view.clock_s + self.random.uniform(5, 40)
            self._kmh = self.random.choice((0, 0, 8, 15, 25, 35, 50))
        kmh = self._kmh or (30 if shown.cue in (cues.NO_CUE, cues.WAIT) and not view.at_stop else 0)
        own = replace(shown, cue=cues.POWER, cue_notch=motion.top, cue_kmh=kmh, then=cues.HOLD)
        return super().step(own if kmh else shown, motion, view)


@cache
def built(number):
    """Six legs of 200 to 700 m, and three short limits anywhere."""
    dice = Random(f"line {number}")
    marks_m = list(accumulate((round(dice.uniform(200, 700)) for _ in range(6)), initial=0))
    stops = [Stop(f"Stop {n}", at_m, n and at_m / 6 + 35 * n, 25) for n, at_m in enumerate(marks_m)]
    places_m, speeds_m_s = [0.0], [50 / 3.6]
    for third in range(3):
        from_m = marks_m[-1] * (third + dice.uniform(0.1, 0.7)) / 3
        places_m += [from_m, from_m + dice.uniform(20, 100)]
        speeds_m_s += [dice.choice((15, 25, 30)) / 3.6, 50 / 3.6]
    route = Route(f"Odd {number}", (Stop("Stop 0", 0), *stops[1:]), Steps(tuple(places_m), tuple(speeds_m_s)))
    planned = plan(load_vehicle("kt4su"), route, law="optimal")
    return planned, build_tables([planned], SKILLED, workers=1)


def as_built(route, dice):
    """Each leg is up to 2 % longer or shorter than its file says."""
    marks_m = [stop.position_m for stop in route.stops]
    true_m = list(accumulate((m * dice.uniform(0.98, 1.02) for m in np.diff(marks_m)), initial=0.0))
    changes_m = np.interp(route.limits_m_s.positions_m, marks_m, true_m)
    limits = replace(route.limits_m_s, positions_m=tuple(changes_m.tolist()))
    stops = tuple(replace(stop, position_m=at_m) for stop, at_m in zip(route.stops, true_m, strict=True))
    return replace(route, stops=stops, limits_m_s=limits)


def odd_world(seed):
    """A quarter of the trips each have all as in the files, a wheel that is off, legs that are off, and both."""
    dice = Random(f"odd {seed}")
    planned, tables = built(seed // 4 % LINES)
    route = as_built(planned.route, dice) if seed & 2 else planned.route
    marks_m = [stop.position_m for stop in route.stops]
    inner = range(1, len(marks_m) - 1)
    street = Traffic(
        halts=tuple(Halt(dice.uniform(10, marks_m[-1] - 10), dice.uniform(1, 30)) for _ in range(3)),
        dwells_s={stop: dice.uniform(2, 40) for stop in inner},
        passed=frozenset(stop for stop in inner if dice.random() < 0.25),
    )
    wheel_ratio = dice.uniform(0.97, 1.03) if seed & 1 else 1.0
    scenario = Scenario(("odd",), traffic=at_platforms(street, marks_m, dice), wheel_ratio=wheel_ratio)
    world = World(replace(planned, route=route), tables, SKILLED, scenario, seed)
    world.driver = OddDriver(SKILLED, dice)
    return world, dice.random() < 0.5


def odd_trip(seed, watch=None):
    """For each rule that was broken, the number of ticks. Also the share by which the wheel is off at the end."""
    world, has_doors = odd_world(seed)
    rules, lost = Rules(world, has_doors, PLACE_M), Counter()
    with board_with(world.tables) as board:
        board.start()
        tick = ticker(board, world.tables)
        while not world.over:
            shown = tick(world.inputs()._replace(buttons=codes.DOORS_OPEN if has_doors and world.doors_open else 0))
            rules.see(shown)
            from_m, to_m = (stop.position_m for stop in world.stops[world.index : world.index + 2])
            if from_m + MIDWAY_M < world.motion.position_m < to_m - MIDWAY_M:
                lost[WRONG_LEG] += shown.leg != world.index
                lost[NO_ADVICE] += shown.status != codes.OK
            if watch:
                watch(world, shown, rules)
            world.step(shown)
    assert world.arrived, world.abandoned
    return rules.broken_ticks + lost, shown.wheel_ratio / world.scenario.wheel_ratio - 1
