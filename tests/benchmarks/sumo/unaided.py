"""The driver without a unit, who has the skilled driver's margins, and knows the timetable and its allowance."""

import math
from bisect import bisect_left
from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import NamedTuple

from benchmarks.sumo.street import LIGHTS_M
from notchwise.common import cues
from notchwise.model.driver import BRAKING_SHARE, DRAW_UP_M_S, FORCE_LAG_S, SKILLED, SPEED_ERROR_M_S
from notchwise.model.units import KMH
from notchwise.simulation.cue_driver import CueDriver
from notchwise.tick import Outputs

AT_ONCE = replace(SKILLED, min_reaction_s=0.0, max_reaction_s=0.0, compliance=1.0)
"""There is no prompt to react to."""
LEAST_KMH = 15
FADED = 0.7
NEAR_STOP_M = 60.0
WORTH_POWER_M_S = 3 * KMH
RETHINK_S = 1.0
STEP_S = 0.25
UNBOUNDED_KMH = 999


class Style(NamedTuple):
    top_kmh: int
    """The driver never powers beyond this, however late."""
    reserve: float | None = None
    """How many times the allowance the driver keeps in hand for the lights ahead. None always powers to the top."""

    def __str__(self):
        if self.reserve is None:
            return f"one speed, {self.top_kmh} km/h"
        return f"{self.reserve:g} × the allowance, up to {self.top_kmh} km/h"


class Unaided:
    """Takes full power to the lowest speed from which coasting is in time, and then coasts.

    The speed is chosen at the platform, and again after a hold-up, past a light, and once it has fallen under 70 %.
    """

    def __init__(self, route, style, seed):
        self.route = route
        self.style = style
        self.random = Random(f"unaided {seed}")
        self.hands = CueDriver(AT_ONCE, self.random)
        self._error_m_s = 0.0 if seed is None else SPEED_ERROR_M_S
        self._aim_m_s = 0.0
        self._powering = False
        self._must_choose = True
        self._chosen_s = -math.inf
        self._lights_passed = 0

    def step(self, plant, view, doors_open):
        motion = plant.motion
        lights_passed = bisect_left(LIGHTS_M, motion.position_m)
        far = view.mark_m - motion.position_m > NEAR_STOP_M
        faded = far and not self._powering and motion.speed_m_s < FADED * self._aim_m_s
        if doors_open or plant.hindered or faded or lights_passed != self._lights_passed:
            self._must_choose = True
        self._lights_passed = lights_passed
        if self._must_choose and not (doors_open or plant.hindered) and view.clock_s > self._chosen_s + RETHINK_S:
            self._choose(motion, view)
        if doors_open or motion.speed_m_s + motion.rate_m_s2 * FORCE_LAG_S >= self._aim_m_s:
            self._powering = False
        cue = cues.POWER if self._powering else cues.COAST
        return self.hands.step(Outputs(cue=cue, cue_notch=motion.top, cue_kmh=UNBOUNDED_KMH), motion, view)

    def _choose(self, motion, view):
        kmh = self.style.top_kmh
        if self.style.reserve is not None:
            left_s = view.due_s - view.clock_s - self.style.reserve * self._allowance_s(motion.position_m, view.mark_m)
            speeds_kmh = range(LEAST_KMH, kmh)
            kmh = LEAST_KMH + bisect_left(speeds_kmh, True, key=lambda v: run_s(motion, view.mark_m, v * KMH) <= left_s)
        self._aim_m_s = kmh * KMH + self.random.gauss(0, self._error_m_s)
        self._powering = self._powering or kmh * KMH > motion.speed_m_s + WORTH_POWER_M_S
        self._must_choose = False
        self._chosen_s = view.clock_s

    def _allowance_s(self, position_m, to_m):
        """A leg's allowance is shared evenly among its lights. Without any, it runs out with the distance."""
        start, end = next(leg for leg in pairwise(self.route.stops) if leg[1].position_m == to_m)
        from_m = start.position_m
        ahead = [at_m > position_m for at_m in LIGHTS_M if from_m < at_m < to_m]
        return end.hold_up_s * (sum(ahead) / len(ahead) if ahead else (to_m - position_m) / (to_m - from_m))


def run_s(motion, mark_m, shut_off_m_s):
    """The time to the stop on a clear street, by full power to a speed, coasting and braking."""
    braking_m_s2 = BRAKING_SHARE * motion.vehicle.brakes.max_deceleration_m_s2
    position_m = motion.position_m
    speed_m_s = motion.speed_m_s
    powering = speed_m_s < shut_off_m_s
    time_s = FORCE_LAG_S
    while position_m + speed_m_s**2 / (2 * braking_m_s2) < mark_m:
        next_m_s = speed_m_s + STEP_S * motion.acceleration_at(motion.top if powering else 0, position_m, speed_m_s)
        next_m_s = min(next_m_s, shut_off_m_s) if powering else max(next_m_s, DRAW_UP_M_S)
        powering = powering and next_m_s < shut_off_m_s
        position_m += (speed_m_s + next_m_s) / 2 * STEP_S
        speed_m_s = next_m_s
        time_s += STEP_S
    return time_s + speed_m_s / braking_m_s2
