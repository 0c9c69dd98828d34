"""Holding the board to the truth on one trip of a day."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from notchwise.common import cues, tuning
from notchwise.formats.recordings.trip_log import Movement
from notchwise.model.units import KWH
from notchwise.simulation.service_day import Working
from notchwise.simulation.world import World
from notchwise.tick import TICK_S, Outputs
from notchwise.validation.checks import Check
from notchwise.validation.day.result import UNWIRED_ERROR_M, TripRecord
from notchwise.validation.legs import avoidable_error_s
from notchwise.validation.rules import Rules

RECOGNISED_M = 75.0
"""At their first stop, two departures look alike. The unit has this distance to tell them apart."""
LEARNING_STOPS = 2
"""A wheel has been measured once so many stops are served."""


class Watch:
    def __init__(self, world: World, working: Working, has_doors: bool, is_first: bool) -> None:
        self.world = world
        self.working = working
        self.rules = Rules(world, has_doors, UNWIRED_ERROR_M)
        self._rows: list[tuple[float, ...]] = []
        served = [stop for stop in range(1, len(world.stops)) if stop not in world.traffic.passed]
        self._served = served
        self._settled_from = served[min(LEARNING_STOPS, len(served)) - 1] if is_first else 0
        """The leg from which the board has had all that it needs to know its place."""
        self._reset_legs: set[int] = set()

    def note_reset(self) -> None:
        """The movement since the last standstill was still in RAM, and the place now rests on fixes until a stop."""
        world = self.world
        self._settled_from = max(self._settled_from, next(stop for stop in self._served if stop > world.index))
        began = max([0, *(stop for stop in self._served if stop <= world.index)])
        self._reset_legs |= set(range(began, world.index + 1)) if world.motion.speed_m_s else set()

    def see(self, shown: Outputs, knows_time: bool) -> None:
        """After a reset, a board cannot know the time until its first fix.

        A vehicle that draws up at its last stop may be shown the next trip already.
        """
        world = self.world
        motion = world.motion
        own = (shown.trip, shown.start_s) == (self.working.trip, self.working.departure.start_s)
        if own and knows_time:
            self.rules.see(shown)
        ended = world.arrived or (not own and motion.position_m > world.stops[-1].position_m - tuning.BEHIND_ANOTHER_M)
        if (gone_m := motion.position_m - motion.start_m) > 0 and not ended:
            at_m = world.stops[shown.leg].position_m + shown.position_m if own else math.nan
            off_s = abs(shown.clock_s - TICK_S - world.clock_s) if own and shown.cue and knows_time else 0.0
            settled = world.index >= self._settled_from and not (world.index == self._settled_from and world.at_stop)
            self._rows.append((gone_m, abs(at_m - motion.position_m), shown.cue != cues.NO_CUE, own, off_s, settled))

    def record(self, agreement: tuple[Check, ...], logged: Sequence[Movement]) -> TripRecord:
        world = self.world
        motion = world.motion
        rows = self._rows or [(0.0, math.nan, False, False, 0.0, True)]
        gone_m, errors_m, advised, own, offs_s, settled = np.array(rows).T
        wrong = (advised > 0) & (own == 0)
        return TripRecord(
            name=motion.route.name,
            start_s=self.working.departure.start_s,
            wrong_s=float(wrong.sum() * TICK_S),
            right=bool((advised * own).any()) and not wrong[gone_m > RECOGNISED_M].any(),
            on_street=world.on_street,
            errors_s=[avoidable_error_s(motion.vehicle, motion.route, run) for run in world.runs],
            lengths_m=[end.position_m - start.position_m for start, end in pairwise(world.stops)],
            mean_lateness_s=world.mean_lateness_s,
            prompts=sum(run.prompts for run in world.runs),
            energy_kwh=(motion.drawn_j - motion.returned_j) / KWH,
            position_errors_m=errors_m,
            advised=advised,
            settled=settled,
            clock_error_s=float(offs_s.max()),
            unlogged=self._unlogged(logged),
            broken_ticks=self.rules.broken_ticks,
            agreement=agreement,
        )

    def _unlogged(self, logged: Sequence[Movement]) -> tuple[int, ...]:
        """The legs, from 1, whose middle half no record of this trip touches."""
        marks_m = [stop.position_m for stop in self.world.stops]
        own = (each for each in logged if each.trip == self.working.trip + 1)
        spans_m = [(marks_m[m.first_leg - 1] + m.start_m, marks_m[m.last_leg - 1] + m.end_m) for m in own]
        return tuple(
            leg + 1
            for leg, (from_m, to_m) in enumerate(pairwise(marks_m[: len(self.world.runs) + 1]))
            if leg not in self._reset_legs
            and not any(4 * start_m < from_m + 3 * to_m and 4 * end_m > 3 * from_m + to_m for start_m, end_m in spans_m)
        )
