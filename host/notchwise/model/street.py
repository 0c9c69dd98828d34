"""What holds a vehicle up on a street, as figures of chance.

The defaults were measured on one ride of 11.3 km, with 22 runs and 30 stops, on Helsinki's tram line 6 (Helsinki
Region Transport, CC BY 4.0). That is a small sample, so they give only the order of size.
"""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from notchwise.model.units import KMH, Array

MEASURED_HALTS_S = (2, 3, 4, 5, 5, 6, 11, 17, 18, 34, 73)
MEASURED_KM = 11.3
MEASURED_DWELLS_S = (12.0, 14.5, 35.0)
DWELL_SHARES = (0.0, 0.1, 0.5, 0.9, 1.0)
LONGEST_DWELL_FACTOR = 1.6
"""The longest dwell over the 90th percentile: 56 s against 35 s."""
SLOWED_TO_M_S = (10 * KMH, 20 * KMH)
SLOWED_FOR_M = (15.0, 45.0)
"""Assumed: traffic slows a vehicle to a speed in the first range, over a length in the second."""
STOPPING_LOSS_S = 8.0
"""Assumed: what braking for a halt and starting again lose, beyond the wait."""


class HoldUp(NamedTuple):
    """Halts between two stops."""

    per_run: float
    """At a known place, the chance of a halt. Otherwise the mean number of halts on the leg, which come at random."""
    wait_s: float
    """The mean time at a standstill."""
    position_m: float | None = None

    def moved(self, to_m: Callable[[float], float]) -> "HoldUp":
        return self if self.position_m is None else self._replace(position_m=to_m(self.position_m))

    def waits_s(self, shares: Array) -> Array:
        """The waits at some shares of their distribution, from 0 to 1.

        A known place is taken for a traffic light, at which any wait up to twice the mean is as likely as another.
        Other halts are spread as the measured ones: mostly short, and now and then very long.
        """
        if self.position_m is not None:
            return 2 * self.wait_s * shares
        ranks = np.minimum(shares * len(MEASURED_HALTS_S), len(MEASURED_HALTS_S) - 1).astype(int)
        return np.asarray(np.take(MEASURED_HALTS_S, ranks) * self.wait_s / fmean(MEASURED_HALTS_S))


class SlowPlace(NamedTuple):
    """A stretch on which drivers keep to a speed, although no limit demands it. Positions are the vehicle's front."""

    from_m: float
    to_m: float
    speed_m_s: float

    def moved(self, to_m: Callable[[float], float]) -> "SlowPlace":
        return self._replace(from_m=to_m(self.from_m), to_m=to_m(self.to_m))


@dataclass(frozen=True)
class Street:
    """The figures that hold along a whole route."""

    halts_per_km: float = round(len(MEASURED_HALTS_S) / MEASURED_KM, 2)
    halt_s: float = round(fmean(MEASURED_HALTS_S))
    """These two hold for each leg that has no hold-ups of its own."""
    slowings_per_km: float = round(15 / MEASURED_KM, 2)
    """How often traffic slows the vehicle without stopping it, at places that nobody can foresee."""
    passed_share: float = round(8 / 30, 2)
    """The chance that a stop is passed. The ends of a trip and its timing points never are."""
    dwells_s: tuple[float, float, float] | None = MEASURED_DWELLS_S
    """The 10th, 50th and 90th percentile of the time that a stop needs. None if the timetable's dwells hold."""
    slow_places: tuple[SlowPlace, ...] = ()

    def dwells_at(self, shares: Array, timetabled_s: float) -> Array:
        """The time that a stop needs, at some shares of its distribution, from 0 to 1."""
        if self.dwells_s is None:
            return np.full_like(shares, timetabled_s)
        short_s, usual_s, long_s = self.dwells_s
        return np.interp(shares, DWELL_SHARES, (short_s, short_s, usual_s, long_s, LONGEST_DWELL_FACTOR * long_s))


QUIET = Street(halts_per_km=0.0, slowings_per_km=0.0, passed_share=0.0, dwells_s=None)
"""A street on which nothing happens but what its route lists."""
