"""One vehicle's day: which departures it runs, its moves between them, and a driver who can do without cues."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise
from random import Random
from typing import NamedTuple

from notchwise.common import cues
from notchwise.errors import InputError
from notchwise.model.driver import IDEAL, DriverModel
from notchwise.model.route import Route, Stop
from notchwise.model.service.geometry import Shape, ShapePoint, offset_m
from notchwise.model.service.timetable import Departure
from notchwise.model.units import KMH
from notchwise.model.vehicle import Vehicle
from notchwise.planning.line import Plan
from notchwise.simulation.cue_driver import CueDriver
from notchwise.simulation.drivers import AT_MARK_M, NotchDriver, View
from notchwise.simulation.motion import Motion
from notchwise.simulation.traffic import Halt, Traffic
from notchwise.tick import TICK_S, Outputs

TERMINUS_M = 300.0
"""A trip may follow another if it starts this near to where that one ends."""
SAME_STOP_M = 1.0
NEARLY_DUE_S = 60.0
LEAST_LAYOVER_S, LONGEST_LAYOVER_S = 240.0, 3600.0
WAITS_SHORT_SHARE, SHORT_OF_START_M, SHORT_WAIT_S = 1 / 3, (5.0, 20.0), (5.0, 40.0)
"""Assumed: how often a vehicle first waits short of its first stop, how far, and for how long."""
IMPATIENT_S = 15.0
"""A driver who has not been told to leave this long after the departure time goes by the timetable."""
STOPPING_S, FASTER = 8.0, 1.25
"""Without cues, the driver powers to this many times the mean speed that is needed, allowing that time for the stop."""


class Working(NamedTuple):
    trip: int
    departure: Departure


class Roster:
    """Which departures one vehicle runs on a day, for a line. Another line's are taken only where its own has none."""

    def __init__(self, routes: Sequence[Route], day: date, line: str | None) -> None:
        self.routes = routes
        self.day = day
        self.line = line or max(routes, key=lambda route: len(route.departures)).line
        running = (
            Working(n, d) for n, r in enumerate(routes) if r.shape for d in r.departures if d.calendar.runs_on(day)
        )
        self._running = sorted(running, key=lambda working: working.departure.start_s)

    def as_timetabled(self, from_s: float) -> list[Working]:
        """From the line's first departure on, always the next that leaves the vehicle a layover."""
        own = (each for each in self._running if self.routes[each.trip].line == self.line)
        workings = [each for each in own if each.departure.start_s >= from_s][:1]
        if not workings:
            raise InputError(f"no route of line {self.line!r} has both a shape and a departure on {self.day}")
        while following := self.after(workings[-1]):
            workings.append(following)
        return workings

    def after(self, before: Working) -> Working | None:
        route = self.routes[before.trip].retimed(before.departure.timing)
        end_s = before.departure.start_s + (route.stops[-1].arrival_s or math.inf)
        following = (
            each
            for each in self._starting_near(route.shape[-1], TERMINUS_M)
            if LEAST_LAYOVER_S <= each.departure.start_s - end_s <= LONGEST_LAYOVER_S
        )
        return min(following, key=lambda each: self.routes[each.trip].line != self.line, default=None)

    def in_place_of(self, own: Working, ready_s: float) -> Working:
        """A late vehicle leaves late. But if the next departure from its stop is due by then, it runs that instead.

        No unit that goes by the timetable could tell the two apart.
        """
        here = self._starting_near(self.routes[own.trip].shape[0], SAME_STOP_M)
        due = [each for each in here if own.departure.start_s < each.departure.start_s <= ready_s + NEARLY_DUE_S]
        return due[-1] if due else own

    def _starting_near(self, place: ShapePoint, most_m: float) -> Iterator[Working]:
        near = [bool(r.shape) and math.hypot(*offset_m(place[1:], r.shape[0][1:])) <= most_m for r in self.routes]
        return (each for each in self._running if near[each.trip])


def red_lights_on_a_third(plan: Plan, random: Random) -> Traffic:
    stops = plan.route.stops[plan.legs[0].leg - 1 : plan.legs[-1].leg + 1]
    lights = tuple(
        Halt(to_m - random.uniform(0.35, 0.65) * (to_m - from_m), random.uniform(10, 40))
        for from_m, to_m in pairwise(stop.position_m for stop in stops)
        if random.random() < 1 / 3
    )
    return Traffic(lights)


class Shunt:
    """At walking pace, in a straight line from where one trip ends to where the next begins."""

    def __init__(self, vehicle: Vehicle, start: Sequence[float], end: Sequence[float], random: Random) -> None:
        self.length_m = math.hypot(*offset_m(start, end))
        self.shape: Shape = (ShapePoint(0.0, start[0], start[1]), ShapePoint(self.length_m, end[0], end[1]))
        self.motion = Motion(vehicle, Route("shunt", (Stop("", 0.0), Stop("", self.length_m))), 0.0, self.length_m)
        self._driver = NotchDriver(IDEAL, by_eye=True, random=Random(0))
        self._wait_at_m = self.length_m - random.uniform(*SHORT_OF_START_M)
        waits = random.random() < WAITS_SHORT_SHARE and self._wait_at_m > AT_MARK_M
        self._wait_s = random.uniform(*SHORT_WAIT_S) if waits else 0.0

    @property
    def over(self) -> bool:
        return self.motion.speed_m_s == 0 and self.length_m - self.motion.position_m < AT_MARK_M

    def step(self, shown: Outputs) -> None:
        left_m = (self._wait_at_m if self._wait_s > 0 else self.length_m) - self.motion.position_m
        if self.motion.speed_m_s == 0 and left_m < AT_MARK_M:
            self._wait_s -= TICK_S
        notch = self._driver.hand.move_to(self._driver.stop_at(self.motion, left_m))
        self.motion.step(notch, notch <= 0, shown, at_socket=False)


class SelfReliantDriver(CueDriver):
    """Follows the cues while there are any, and otherwise powers and coasts by the timetable."""

    def __init__(self, model: DriverModel, random: Random) -> None:
        super().__init__(model, random)
        self._own_kmh = 0

    def step(self, shown: Outputs, motion: Motion, view: View) -> float:
        overdue_s = view.clock_s - view.leave_s
        kept_waiting = shown.cue == cues.WAIT and (overdue_s > IMPATIENT_S or not view.at_stop)
        if shown.cue and not kept_waiting:
            self._own_kmh = 0
            return super().step(shown, motion, view)
        if view.at_stop and overdue_s < 0:
            return super().step(replace(shown, cue=cues.WAIT), motion, view)
        needed_m_s = (view.mark_m - motion.position_m) / max(view.due_s - view.clock_s - STOPPING_S, 1.0)
        if motion.speed_m_s > self._own_kmh * KMH - 1 and self._own_kmh and motion.speed_m_s > 0:
            self._own_kmh = 0
        if not self._own_kmh and motion.speed_m_s < min(needed_m_s, motion.vehicle.max_speed_m_s - 2):
            self._own_kmh = math.ceil(min(max(FASTER * needed_m_s, 4.0), motion.vehicle.max_speed_m_s) / KMH)
        cue, notch, then = (cues.POWER, motion.top, cues.COAST) if self._own_kmh else (cues.COAST, 0, cues.NO_CUE)
        return super().step(replace(shown, cue=cue, cue_notch=notch, cue_kmh=self._own_kmh, then=then), motion, view)
