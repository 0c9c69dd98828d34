"""A few plain rules that the unit keeps however it is driven. They are judged by the truth, a tick at a time."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable

from notchwise.common import codes, cues
from notchwise.model.units import KMH
from notchwise.simulation.world import World
from notchwise.tick import TICK_S, Outputs
from notchwise.validation.audit.eyes import ROUNDED_KMH
from notchwise.validation.checks import Check

EARLY = "power before the departure time"
DOORS = "power with the doors open"
OVER_LIMIT = "cue above a limit"
WARNING = "false warning"
AT_THE_STOP_M = 12.0
"""Further short of the mark, a unit that is not wired to the doors cannot tell a stop from a red light."""
CLOCK_ERROR_S = 0.5


class Rules:
    """The driver must keep the limits, so that any warning is false. A limit's ends are judged within `place_m`."""

    def __init__(self, world: World, has_doors: bool, place_m: float) -> None:
        self.world = world
        self.has_doors = has_doors
        self.place_m = place_m
        self.broken_ticks = Counter[str]()
        self.first_s: dict[str, float] = {}

    def see(self, shown: Outputs) -> None:
        world = self.world
        powers = shown.cue == cues.POWER
        if powers and self._is_waiting():
            self._break(EARLY)
        if powers and self.has_doors and world.doors_open:
            self._break(DOORS)
        if shown.cue_kmh and shown.cue_kmh > self._limit_m_s() / KMH + ROUNDED_KMH:
            self._break(OVER_LIMIT)
        if shown.flags & codes.WARNING:
            self._break(WARNING)

    def _break(self, rule: str) -> None:
        self.broken_ticks[rule] += 1
        self.first_s.setdefault(rule, self.world.clock_s)

    def _is_waiting(self) -> bool:
        world = self.world
        if not world.at_stop or world.arrived:
            return False
        short_m = world.stops[world.index].position_m - world.motion.position_m
        told_s = world.legs[world.index].departure_s - world.tables.driver.min_reaction_s - CLOCK_ERROR_S
        return world.clock_s < told_s and short_m <= AT_THE_STOP_M

    def _limit_m_s(self) -> float:
        limits = self.world.motion.limits
        at_m = self.world.motion.position_m
        first = max(bisect_right(limits.positions_m, at_m - self.place_m) - 1, 0)
        return max(limits.values[first : max(bisect_right(limits.positions_m, at_m + self.place_m), 1)])


def rule_checks(broken_ticks: Iterable[Counter[str]]) -> tuple[Check, ...]:
    ticks = sum(broken_ticks, Counter[str]())
    return tuple(Check(rule, ticks[rule] * TICK_S, 0, "s") for rule in (EARLY, DOORS, OVER_LIMIT, WARNING))
