"""Everything around the board on one trip: vehicle, driver, sensors and stops."""

from dataclasses import dataclass

from notchwise.bench.motion import Motion
from notchwise.bench.sensors import Sensors
from notchwise.common import scales
from notchwise.planning.line import Plan
from notchwise.reference.signals import TICK_S, Inputs, Outputs
from notchwise.tables.content import Tables

PLATFORM_M = 4.0
"""A vehicle standing this short of the mark, or beyond it, has arrived."""
RUNAWAY_M = 500.0
PATIENCE_S = 300.0


@dataclass(frozen=True)
class LegRun:
    """What happened on a leg."""

    leg: int
    departure_s: float
    arrival_s: float
    arrival_error_s: float
    stop_error_m: float
    drawn_j: float
    returned_j: float


class World:
    """The ideal driver sets the handle to the advised notch at once, and does nothing else."""

    def __init__(self, plan: Plan, tables: Tables) -> None:
        self.numbers = [leg.leg for leg in plan.legs]
        self.stops = plan.route.stops[self.numbers[0] - 1 : self.numbers[-1] + 1]
        self.legs = tables.trips[0].legs
        self.motion = Motion(plan.vehicle, plan.route, self.stops[0].position_m, self.stops[-1].position_m)
        self.sensors = Sensors(tables)
        self.runs: list[LegRun] = []
        self.ticks = self.handle = 0
        self.abandoned = ""
        self._departure_s: float | None = None
        self._moved_s = self._drawn_j = self._returned_j = 0.0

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

    def inputs(self) -> Inputs:
        return self.sensors.read(self.motion)

    def step(self, shown: Outputs) -> None:
        motion, index = self.motion, self.index
        at_stop = self._departure_s is None
        self.handle = shown.advice
        was_moving = motion.speed_m_s > 0
        motion.step(
            self.handle,
            at_stop and self.handle <= 0,
            shown,
            at_stop and self.stops[index].charging and not self.arrived,
        )
        if at_stop and motion.speed_m_s > 0 and not self.arrived:
            self._departure_s = self.clock_s
        self.ticks += 1
        if was_moving:
            self._moved_s = self.clock_s
        if not self.arrived:
            self._watch(shown, index)

    def _watch(self, shown: Outputs, index: int) -> None:
        motion, leg = self.motion, self.legs[index]
        beyond_m = motion.position_m - self.stops[index + 1].position_m
        board_arrived = shown.leg > index or shown.phase == scales.DONE
        if self._departure_s is not None and motion.speed_m_s == 0 and (beyond_m > -PLATFORM_M or board_arrived):
            drawn_j, returned_j = motion.drawn_j - self._drawn_j, motion.returned_j - self._returned_j
            late_s = self._moved_s - leg.arrival_s
            self.runs.append(
                LegRun(self.numbers[index], self._departure_s, self._moved_s, late_s, beyond_m, drawn_j, returned_j)
            )
            self._departure_s, self._drawn_j, self._returned_j = None, motion.drawn_j, motion.returned_j
        elif beyond_m > RUNAWAY_M:
            self.abandoned = f"the vehicle ran past {leg.next_stop}"
        elif self.clock_s > 2 * leg.arrival_s + PATIENCE_S:
            self.abandoned = f"the vehicle did not reach {leg.next_stop}"
