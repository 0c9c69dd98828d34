"""What one trip meets on a street. The driver sees all of it in time, and the unit knows none of it.

Positions are those of the vehicle's front along the route. Stops count from 0 within the trip.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from notchwise.model.route import Steps
from notchwise.model.street import SlowPlace


class Halt(NamedTuple):
    """A standstill between stops, as at a red light or in a queue."""

    position_m: float
    wait_s: float
    doors_open: bool = False
    """It is a first stop at a platform, behind another tram."""


@dataclass(frozen=True)
class Traffic:
    halts: tuple[Halt, ...] = ()
    slow_places: tuple[SlowPlace, ...] = ()
    dwells_s: Mapping[int, float] = field(default_factory=dict)
    """By stop: the time that it needs. At the first stop, this counts from the timetable's departure."""
    passed: frozenset[int] = frozenset()
    """The stops that the vehicle runs through."""
    short_m: Mapping[int, float] = field(default_factory=dict)
    """By stop: how far short of the mark it is served."""

    def __add__(self, other: "Traffic") -> "Traffic":
        return Traffic(
            self.halts + other.halts,
            self.slow_places + other.slow_places,
            {**self.dwells_s, **other.dwells_s},
            self.passed | other.passed,
            {**self.short_m, **other.short_m},
        )

    @property
    def standing_s(self) -> float:
        return sum(halt.wait_s for halt in self.halts) + sum(self.dwells_s.values())

    def hinders(self, leg: int, from_m: float, to_m: float) -> bool:
        """Whether a leg, which counts from 0, is anything but a clear run from rest to rest."""
        halted = any(from_m <= halt.position_m < to_m for halt in self.halts)
        slowed = any(place.from_m < to_m and place.to_m > from_m for place in self.slow_places)
        return halted or slowed or any(stop in self.passed or stop in self.short_m for stop in (leg, leg + 1))

    def lowered(self, limits: Steps) -> Steps:
        """The limits with each slow place as one more."""
        if not self.slow_places:
            return limits
        changes_m = np.union1d(limits.positions_m, [(place.from_m, place.to_m) for place in self.slow_places])
        speeds_m_s = limits.at(changes_m)
        for from_m, to_m, speed_m_s in self.slow_places:
            within = (from_m <= changes_m) & (changes_m < to_m)
            speeds_m_s = np.where(within, np.minimum(speeds_m_s, speed_m_s), speeds_m_s)
        # A first step also holds before its position, so it must not be a slow place.
        return Steps((float(changes_m[0]) - 1, *changes_m.tolist()), (limits.values[0], *speeds_m_s.tolist()))
