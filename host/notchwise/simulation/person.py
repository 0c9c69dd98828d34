"""A trip that a person drives. A person may stop anywhere, pass a red light or miss a stop."""

from random import Random
from typing import NamedTuple

from notchwise.model.driver import BRAKING_SHARE, FORCE_LAG_S, DriverModel
from notchwise.model.handle import BANDS
from notchwise.model.units import KMH
from notchwise.planning.line import Plan
from notchwise.simulation.cue_driver import CueDriver
from notchwise.simulation.drivers import View
from notchwise.simulation.motion import Motion
from notchwise.simulation.traffic import Halt, Traffic
from notchwise.simulation.world import World
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S, Outputs

PLATFORM_M = 15.0
"""A person has arrived at a stop or a light when standing this short of it."""
MISSED_M = 50.0
"""A vehicle that is still moving this far beyond a stop has missed it."""
PAST_LIGHT_M = 5.0
SPEEDING_M_S = 3 * KMH
BRAKING_STEPS = 12


class Person(CueDriver):
    """A hand on the handle. The simulated driver reads the cues all along, and so can take over at any time."""

    def __init__(self, model: DriverModel, random: Random) -> None:
        super().__init__(model, random)
        self.notch: float = 0
        self.showing = False
        """The simulated driver has the handle."""
        self.cut_off = False

    def step(self, shown: Outputs, motion: Motion, view: View) -> float:
        simulated = super().step(shown, motion, view)
        if self.showing:
            self.notch = simulated
        return min(self.notch, 0) if self.cut_off else self.notch


class Target(NamedTuple):
    """Something ahead that the vehicle has to slow for."""

    kind: str
    """`stop`, `light` or `limit`."""
    position_m: float
    speed_m_s: float


class PersonWorld(World):
    """The doors work by themselves, as on any simulated trip, unless the person has just worked them."""

    platform_m = PLATFORM_M

    def __init__(self, plan: Plan, tables: Tables, driver: DriverModel, seed: int, street: Traffic | None) -> None:
        super().__init__(plan, tables, driver, seed=seed, street=street)
        self.driver = self.person = Person(driver, Random(f"driver {seed}"))
        self.missed_stops = self.lights_run = 0
        self.speeding_s = 0.0
        self._doors_by_hand: bool | None = None
        handle = plan.vehicle.handle
        braking = _positions(self.motion.neutral, handle.braking_steps)
        traction = _positions(self.motion.top, handle.traction_steps)
        self.positions = [*(-each for each in reversed(braking)), 0, *traction]
        """The handle's, from the full brake up."""

    @property
    def doors_open(self) -> bool:
        return super().doors_open if self._doors_by_hand is None else self._doors_by_hand

    @property
    def limit_m_s(self) -> float:
        """Where the vehicle is, with the slow places."""
        return self._limits.value_at(self.motion.position_m)

    @property
    def held_s(self) -> float:
        """Until the vehicle may leave its stop."""
        return max(self._free_s - self.clock_s, 0.0) if self.at_stop else 0.0

    @property
    def lights(self) -> list[Halt]:
        """Those that are still red."""
        return self._halts

    @property
    def red_for_s(self) -> float | None:
        """While the vehicle waits at a light."""
        return self._halts[0].wait_s - self._waited_s if self._waited_s else None

    @property
    def next_served(self) -> int:
        return min(self._served, len(self.stops) - 1)

    def work_doors(self) -> None:
        """They are locked on the move."""
        if self.motion.speed_m_s == 0:
            self._doors_by_hand = not self.doors_open

    def targets(self) -> list[Target]:
        """The next stop, and the first light and the lower limits before it."""
        motion = self.motion
        stop_m = self._served_at_m(self.next_served)
        limits = zip(self._limits.positions_m, self._limits.values, strict=True)
        return [
            Target("stop", stop_m, 0.0),
            *(Target("light", halt.position_m, 0.0) for halt in self._halts[:1] if halt.position_m < stop_m),
            *(Target("limit", *each) for each in limits if motion.position_m < each[0] < stop_m),
        ]

    def braking_m(self, to_m_s: float = 0.0) -> float:
        """The distance in which the usual share of the full brake would slow the vehicle to a speed."""
        motion = self.motion
        step_m_s = max(motion.speed_m_s - to_m_s, 0.0) / BRAKING_STEPS
        distance_m = motion.speed_m_s * FORCE_LAG_S
        for step in range(BRAKING_STEPS):
            speed_m_s = motion.speed_m_s - (step + 0.5) * step_m_s
            full_m_s2 = -motion.acceleration_at(-motion.neutral, motion.position_m + distance_m, speed_m_s)
            distance_m += speed_m_s * step_m_s / max(BRAKING_SHARE * full_m_s2, 0.05)
        return distance_m

    def step(self, shown: Outputs) -> None:
        motion = self.motion
        self.person.cut_off = self.doors_open
        super().step(shown)
        if motion.speed_m_s > 0 or self.person.showing:
            self._doors_by_hand = None
        if motion.speed_m_s > self.limit_m_s + SPEEDING_M_S:
            self.speeding_s += TICK_S
        if self._halts and motion.position_m > self._halts[0].position_m + PAST_LIGHT_M and motion.speed_m_s > 0:
            del self._halts[0]
            self._waited_s = 0.0
            self.lights_run += 1
            self.person.carry_on()
        if self._served < len(self.legs) and motion.position_m > self.stops[self._served].position_m + MISSED_M:
            self.traffic += Traffic(passed=frozenset({self._served}))
            self.missed_stops += 1
            self.person.carry_on()

    def _begin_leg(self, ready_s: float) -> None:
        """Nobody leaves early, on a clear line either."""
        super()._begin_leg(ready_s)
        if self._from_rest:
            self._free_s = max(self._free_s, self.legs[self.index].departure_s)


def _positions(notches: int, steps: int | None) -> list[float]:
    """One side of the handle. A continuous one gets a position for each band."""
    if steps is None:
        return [float(notch) for notch in range(1, notches + 1)]
    steps = steps or BANDS
    return [step * BANDS / steps for step in range(1, steps + 1)]
