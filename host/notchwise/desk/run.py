"""One run at the desk: a board, the simulated vehicle, and whoever has the handle."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from notchwise.common import codes, messages
from notchwise.device.client import Client
from notchwise.device.readout import Readout
from notchwise.model.driver import DriverModel
from notchwise.model.street import Street
from notchwise.planning.line import Plan
from notchwise.simulation.person import PersonWorld
from notchwise.simulation.random_street import random_street
from notchwise.simulation.sensor_faults import SensorFaults
from notchwise.simulation.traffic import Traffic
from notchwise.tables.image.part import from_leg
from notchwise.tick import Inputs
from notchwise.validation.fitting import Fitted


class Course(NamedTuple):
    """Runs on the same course meet the same street with the same vehicle, so they can be compared."""

    leg: int = 0
    """Within the plan, from 1. 0 is all of them."""
    traffic: bool = False
    seed: int = 0


@dataclass(frozen=True)
class Line:
    """What all runs of one command have in common."""

    plan: Plan
    fitted: Fitted
    driver: DriverModel
    """The simulated driver who shows how."""

    @cached_property
    def has_street(self) -> bool:
        return self.plan.route.street is not None

    def plan_for(self, course: Course) -> Plan:
        return replace(self.plan, legs=self.plan.legs[course.leg - 1 : course.leg]) if course.leg else self.plan

    def image_for(self, course: Course) -> bytes:
        image, _, trip = self.fitted
        return from_leg(image, trip, course.leg - 1) if course.leg > 1 else image

    def street_for(self, course: Course) -> Traffic | None:
        """A route without a street of its own gets the usual figures."""
        if not course.traffic:
            return None
        plan = self.plan_for(course)
        route = replace(plan.route, street=plan.route.street or Street())
        return random_street(route, range(plan.legs[0].leg, plan.legs[-1].leg + 1), course.seed)


class Run:
    def __init__(self, line: Line, board: Client, course: Course, advice: bool = True) -> None:
        self.course = course
        self.advice = advice
        self.board = board
        plan = line.plan_for(course)
        self.world = PersonWorld(plan, line.fitted.tables, line.driver, course.seed, line.street_for(course))
        self.faults = SensorFaults(course.seed)
        self.inputs = Inputs(0)
        self.shown_ticks = self.faulty_ticks = 0
        """The ticks in which the simulated driver had the handle, and in which a sensor was faulty."""
        self._held_buttons = self._touched_buttons = 0
        hybrid = plan.vehicle.hybrid
        self._readout = Readout(hybrid.fuel_price_kg if hybrid else 1.0)
        board.ensure_image(line.image_for(course))
        board.start(line.fitted.trip, messages.LOCKSTEP | messages.KEEP | (0 if advice else messages.SILENT_BENCH))
        self.shown = self._readout(board.report())

    def press(self, button: int, down: bool) -> None:
        """A press that is over before the next tick still lasts for that tick."""
        self._held_buttons = self._held_buttons | button if down else self._held_buttons & ~button
        self._touched_buttons |= self._held_buttons

    def tick(self) -> None:
        world = self.world
        buttons = self._held_buttons | self._touched_buttons | (codes.DOORS_OPEN if world.doors_open else 0)
        self._touched_buttons = 0
        self.inputs = self.faults.spoil(world.inputs()._replace(buttons=buttons), world.handle)
        self.shown = self._readout(self.board.tick(self.inputs))
        world.step(self.shown)
        self.shown_ticks += world.person.showing
        self.faulty_ticks += bool(self.faults.on)
