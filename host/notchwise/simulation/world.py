"""Everything around the board on one trip: vehicle, driver, sensors, stops and traffic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from random import Random

from notchwise.common import codes
from notchwise.model.driver import FORCE_LAG_S, IDEAL, DriverModel
from notchwise.model.lateness import KEY_STOP_FACTOR
from notchwise.model.units import KWH
from notchwise.planning.line import Plan
from notchwise.simulation.cue_driver import CueDriver
from notchwise.simulation.drivers import NotchDriver, View
from notchwise.simulation.heedless import HeedlessDriver
from notchwise.simulation.motion import Motion
from notchwise.simulation.prompts import PromptCounter
from notchwise.simulation.scenarios import Scenario, make_scenario
from notchwise.simulation.sensors import Sensors
from notchwise.simulation.timetable import mean_lateness_s, timetable_of
from notchwise.simulation.traffic import Traffic
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S, Inputs, Outputs

PLATFORM_M = 4.0
"""A vehicle standing this short of the mark, or beyond it, has arrived."""
RUNAWAY_M = 500.0
PATIENCE_S = 300.0
LEAST_DWELL = 0.75
"""Share of its dwell that a late vehicle still needs."""
OPENING_S, CLOSING_S = 1.0, 2.0
"""The doors open this long after the vehicle has stopped, and shut this long before it is free to leave."""
AFTERMATH_S = 10.0
"""For this long after the driver has ignored advice, overspeed is not counted against the advice."""
MASS_ERROR = 0.05
"""For a driver who reads cues, the vehicle's mass is off by up to this share on any day."""


@dataclass(frozen=True)
class LegRun:
    """What happened on a leg."""

    leg: int
    departure_s: float
    arrival_s: float
    due_s: float
    spare_s: float
    """The timetable allows an arrival this much later than `due_s`. That time is waited out at the stop."""
    due_away_s: float
    """The timetable's departure."""
    prompts: int
    stop_error_m: float
    drawn_j: float
    returned_j: float
    free_s: float
    free_m: float
    """When and where the vehicle was last free to start: at the platform, or at a halt."""
    passed: bool
    from_rest: bool
    followed: bool
    """Whether the approach to the stop was made on the advice."""
    hindered: bool
    """A halt, a slow place, or a stop that was passed or overshot, made the leg another than the one planned."""


class World:
    platform_m = PLATFORM_M

    def __init__(
        self,
        plan: Plan,
        tables: Tables,
        driver: DriverModel = IDEAL,
        scenarios: Sequence[str] | Scenario = (),
        seed: int = 0,
        heedless: HeedlessDriver | None = None,
        street: Traffic | None = None,
    ) -> None:
        """A `heedless` driver takes the place of `driver`, on the vehicle that `driver` would have had.

        Without a `street`, the line is clear but for the scenarios. On one, no stop that is served is left early.
        """
        self.afresh = partial(World, plan, tables, driver, scenarios, seed, street=street)
        """Makes the same day again, from its start."""
        self.tables = tables
        self.numbers = [leg.leg for leg in plan.legs]
        self.stops = plan.route.stops[self.numbers[0] - 1 : self.numbers[-1] + 1]
        self.legs = timetable_of(plan)
        stops_m = [stop.position_m for stop in self.stops]
        scenario = scenarios if isinstance(scenarios, Scenario) else make_scenario(scenarios, stops_m, seed)
        if driver.reads_cues and scenario.mass_ratio == 1:
            scenario = replace(scenario, mass_ratio=1 + Random(f"mass {seed}").uniform(-MASS_ERROR, MASS_ERROR))
        self.scenario = scenario = scenario.without_events() if heedless else scenario
        self.on_street = street is not None
        self.traffic = (street or Traffic()) + scenario.traffic
        self.exact = bool(heedless) or (driver == IDEAL and not scenarios and not self.on_street)
        """Then the driver does nothing but follow the advice, even at a stop."""
        voltage_ratio = 1.0 if plan.vehicle.hybrid else scenario.voltage_ratio
        lag_s = max(FORCE_LAG_S if driver.reads_cues else 0.0, scenario.lag_s)
        ends_m = self.stops[0].position_m, self.stops[-1].position_m
        vehicle = scenario.true_vehicle(plan.vehicle)
        route = scenario.true_route(plan.route, ends_m[0])
        self.motion = Motion(vehicle, route, *ends_m, voltage_ratio, lag_s, scenario.jerk_m_s3)
        self.sensors = Sensors(tables, scenario, voltage_ratio, Random(f"sensors {seed}"))
        dice = Random(f"driver {seed}")
        usual = CueDriver(driver, dice) if driver.reads_cues else NotchDriver(driver, not self.exact, dice)
        self.driver = heedless or usual
        self.prompts = PromptCounter()
        self.runs: list[LegRun] = []
        self.ticks = 0
        self.handle: float = 0
        self.abandoned = ""
        self._limits = self.traffic.lowered(self.motion.limits)
        self._halts = sorted(halt for halt in self.traffic.halts if ends_m[0] <= halt.position_m < ends_m[1])
        """Those still to be made."""
        self._waited_s = 0.0
        self._patience_s = PATIENCE_S + self.traffic.standing_s
        self._departure_s: float | None = None
        self._free_s = self._free_m = 0.0
        self._moved_s = 0.0
        self._strayed_s = -math.inf
        self._begin_leg(self.traffic.dwells_s.get(0, 0.0))

    def begin_at(self, ticks: int) -> None:
        """Set the trip's clock. A vehicle that comes late from its last trip is given that much longer."""
        self.ticks = ticks
        self._patience_s += max(self.clock_s, 0.0)

    @property
    def clock_s(self) -> float:
        return self.ticks * TICK_S

    @property
    def index(self) -> int:
        """The leg being run, or waited for."""
        return min(len(self.runs), len(self.legs) - 1)

    @property
    def arrived(self) -> bool:
        return len(self.runs) == len(self.legs)

    @property
    def over(self) -> bool:
        """The board is given a second to notice the last stop."""
        return bool(self.abandoned) or (self.arrived and self.clock_s > self._moved_s + 1)

    @property
    def following(self) -> bool:
        return self.clock_s > self._strayed_s + AFTERMATH_S

    @property
    def at_stop(self) -> bool:
        return self._departure_s is None

    @property
    def doors_open(self) -> bool:
        if self.motion.speed_m_s > 0 or (self._moved_s and self.clock_s < self._moved_s + OPENING_S):
            return False
        if self.at_stop:
            return self.arrived or self.clock_s < self._free_s - CLOSING_S
        return self._waited_s > 0 and self._halts[0].doors_open and self._waited_s < self._halts[0].wait_s - CLOSING_S

    @property
    def energy_kwh(self) -> float:
        """Net, over the legs that are finished."""
        return sum(run.drawn_j - run.returned_j for run in self.runs) / KWH

    @property
    def lateness_s(self) -> list[float]:
        """Against the timetable, with no excuse: of each departure from a stop served, and of the last arrival."""
        lateness_s = [run.departure_s - run.due_away_s for run in self.runs if run.from_rest]
        return [*lateness_s, self.runs[-1].arrival_s - self.legs[-1].timetabled_s] if self.arrived else lateness_s

    @property
    def mean_lateness_s(self) -> float:
        return mean_lateness_s(self.lateness_s)

    @property
    def priced_lateness_s(self) -> float:
        """The sum that the price of lateness is paid on. Timing points and the end of the trip count more."""
        keys = [stop.timing_point for stop, run in zip(self.stops, self.runs, strict=False) if run.from_rest]
        each = zip([*keys, True], self.lateness_s, strict=False)
        return sum(max(late_s, 0.0) * (KEY_STOP_FACTOR if key else 1.0) for key, late_s in each)

    @property
    def left_late_s(self) -> float:
        """How late the vehicle left or passed the last stop."""
        return (self._departure_s or self.clock_s) - self.legs[self.index].departure_s

    def inputs(self) -> Inputs:
        return self.sensors.read(self.motion)

    def step(self, shown: Outputs) -> None:
        index = self.index
        at_stop = self.at_stop
        self.prompts.see(shown, self.clock_s, braking=self.handle < 0)
        self._wait_at_halt(at_stop)
        handle = self.driver.step(shown, self.motion, self._view(shown))
        # With the doors open, traction is cut off.
        self.handle = min(handle, 0) if at_stop and (self.clock_s < self._free_s or self.arrived) else handle
        if not self.driver.following:
            self._strayed_s = self.clock_s
        self._slip()
        was_moving = self.motion.speed_m_s > 0
        self.motion.step(self.handle, self.handle <= 0, shown, at_stop and self.stops[index + self.arrived].charging)
        if at_stop and self.motion.speed_m_s > 0:
            self._departure_s = self.clock_s
        self.ticks += 1
        if was_moving:
            self._moved_s = self.clock_s
        if not self.arrived:
            self._watch(shown, index)

    def _begin_leg(self, ready_s: float) -> None:
        index = self.index
        self._from_rest = self.motion.speed_m_s == 0
        self._departure_s = None if self._from_rest else self.clock_s
        held_s = self.legs[index].departure_s + self.scenario.held_s.get(index, -math.inf)
        if self.on_street:
            held_s = max(held_s, self.legs[index].departure_s)
        self._free_s = max(ready_s, held_s) if self._from_rest else ready_s
        self._free_m = self.stops[index].position_m
        self._drawn_j, self._returned_j = self.motion.drawn_j, self.motion.returned_j
        self._served = next(stop for stop in count(index + 1) if stop not in self.traffic.passed)
        self._slips = {False, True} if index in self.scenario.slippery else set()

    def _wait_at_halt(self, at_stop: bool) -> None:
        """A halt at the end of a platform begins when the dwell is over."""
        if not self._halts or self.motion.speed_m_s > 0 or (at_stop and self.clock_s < self._free_s):
            return
        halt = self._halts[0]
        if self.motion.position_m > halt.position_m - self.platform_m and self._halts_before(self._served):
            self._waited_s += TICK_S
            if self._waited_s > halt.wait_s:
                del self._halts[0]
                self._waited_s = 0.0
                self._free_s = self.clock_s
                self._free_m = halt.position_m
                self.driver.carry_on()

    def _halts_before(self, stop: int) -> bool:
        return bool(self._halts) and self._halts[0].position_m < self._served_at_m(stop)

    def _served_at_m(self, stop: int) -> float:
        return self.stops[stop].position_m - self.traffic.short_m.get(stop, 0.0)

    def _view(self, shown: Outputs) -> View:
        at_stop = self.at_stop
        if at_stop:
            self.driver.carry_on()
        leg = self._served - 1
        expects_stop = shown.leg + 1 in self.traffic.passed and shown.leg < leg
        return View(
            self._served_at_m(self._served) + self.scenario.overshoot_m.get(leg, 0.0),
            self._halts[0].position_m if self._halts_before(self._served) else None,
            self.stops[shown.leg + 1].position_m if expects_stop else None,
            at_stop,
            self.clock_s,
            self.legs[leg].timetabled_s,
            self.traffic.slow_places,
            self._limits,
            self.legs[self.index].departure_s,
            not at_stop and (shown.leg > leg or shown.phase == codes.DONE),
        )

    def _slip(self) -> None:
        """On a slippery leg the wheel loses its grip once under traction and once under braking."""
        braking = self.handle < 0
        if self._slips and braking in self._slips and abs(self.handle) >= 2 and self.motion.speed_m_s > 4:
            self._slips.remove(braking)
            self.sensors.lose_grip(braking)

    def _hindered(self, index: int) -> bool:
        overshot = index in self.scenario.overshoot_m or index - 1 in self.scenario.overshoot_m
        return overshot or self.traffic.hinders(index, self.stops[index].position_m, self.stops[index + 1].position_m)

    def _watch(self, shown: Outputs, index: int) -> None:
        leg = self.legs[index]
        beyond_m = self.motion.position_m - self.stops[index + 1].position_m
        passes = index + 1 in self.traffic.passed
        passed = passes and beyond_m > 0 and self.motion.speed_m_s > 0
        board_arrived = self.exact and (shown.leg > index or shown.phase == codes.DONE)
        reached = self.motion.position_m > self._served_at_m(index + 1) - self.platform_m
        at_platform = self.motion.speed_m_s == 0 and (reached or board_arrived)
        stopped = at_platform and not passes and not self._halts_before(index + 1)
        if self._departure_s is not None and (passed or stopped):
            self.runs.append(
                LegRun(
                    leg=self.numbers[index],
                    departure_s=self._departure_s,
                    arrival_s=self._moved_s,
                    due_s=leg.arrival_s,
                    spare_s=leg.spare_s,
                    due_away_s=leg.departure_s,
                    prompts=self.prompts.take(),
                    stop_error_m=beyond_m,
                    drawn_j=self.motion.drawn_j - self._drawn_j,
                    returned_j=self.motion.returned_j - self._returned_j,
                    free_s=self._free_s,
                    free_m=self._free_m,
                    passed=passed,
                    from_rest=self._from_rest,
                    followed=self.following and not passed and index not in self.scenario.overshoot_m,
                    hindered=self._hindered(index),
                )
            )
            dwell_s = self.traffic.dwells_s.get(index + 1, LEAST_DWELL * self.stops[index + 1].dwell_s)
            self._begin_leg(self._moved_s + (0 if passed else dwell_s))
        elif beyond_m > RUNAWAY_M:
            self.abandoned = f"the vehicle ran past {self.stops[index + 1].name}"
        elif self.clock_s > 2 * leg.timetabled_s + self._patience_s:
            self.abandoned = f"the vehicle did not reach {self.stops[index + 1].name}"
