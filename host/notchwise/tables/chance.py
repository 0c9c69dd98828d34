"""What a leg's hold-ups cost in time and energy, as the trip's decision problem needs it."""

from dataclasses import dataclass
from statistics import fmean

import numpy as np

from notchwise.model.route import Route
from notchwise.model.street import SLOWED_FOR_M, SLOWED_TO_M_S, HoldUp
from notchwise.model.units import Array
from notchwise.tables.content import CueTiming
from notchwise.tables.traction import Traction

SHARES = (np.arange(44) + 0.5) / 44
"""A distribution is taken at these evenly spaced shares of it."""
RATE_M_S2 = 0.8
"""About what real trams show, both in braking to a halt and in moving off."""
OVER_MEAN_SPEED = 1.2
"""A halt is likelier where the vehicle is fast, as it covers more of the way there."""
LONGEST_S = 2047
"""No leg is taken to be held up for longer."""
QUEUE_M = (40.0, 10.0)
"""A halt at a known place is taken to come between these distances before it."""


@dataclass(frozen=True)
class LegChance:
    route: Route
    leg: int
    traction: Traction
    cue_timing: CueTiming

    @property
    def length_m(self) -> float:
        return self.route.stops[self.leg].position_m - self.route.stops[self.leg - 1].position_m

    @property
    def slowings(self) -> float:
        return self.route.street.slowings_per_km * self.length_m / 1000 if self.route.street else 0.0

    def stopping_s(self, run_s: float) -> float:
        """What a halt costs beyond its wait, in a run of that time: the braking, the reaction and the start."""
        return self._speed_m_s(run_s) / RATE_M_S2 + self.cue_timing.delay_s

    def lost_time(self, run_s: float) -> Array:
        """The chance of losing each whole number of seconds. Hold-ups are independent, so their spectra multiply."""
        spectrum = _spectrum(2 * self.route.stops[self.leg].hold_up_s * SHARES)
        for each in self.route.hold_ups_on(self.leg):
            spectrum *= _repeated(each, _spectrum(each.waits_s(SHARES) + self.stopping_s(run_s)))
        speed_m_s = self._speed_m_s(run_s)
        low_m_s = np.minimum(np.interp(SHARES, (0, 1), SLOWED_TO_M_S), speed_m_s)
        slowed_s = (speed_m_s - low_m_s) ** 2 / speed_m_s / RATE_M_S2 + fmean(SLOWED_FOR_M) * (
            1 / low_m_s - 1 / speed_m_s
        )
        spectrum *= np.exp(self.slowings * (_spectrum(slowed_s) - 1))
        chances = np.fft.irfft(spectrum).clip(min=0)
        return np.asarray(chances[: np.searchsorted(chances.cumsum(), 0.9999) + 1])

    def wasted_j_kg(self, runs_s: Array) -> Array:
        """The mean cost of regaining the speed that hold-ups take away, for runs of these times."""
        speeds_m_s = OVER_MEAN_SPEED * self.length_m / runs_s
        halts = sum(each.per_run for each in self.route.hold_ups_on(self.leg))
        low_m_s = np.minimum(speeds_m_s, fmean(SLOWED_TO_M_S))
        return halts * self._dip_j_kg(speeds_m_s, 0 * low_m_s) + self.slowings * self._dip_j_kg(speeds_m_s, low_m_s)

    def stretch(self) -> tuple[float, float]:
        """The shares of the leg between which the hold-ups come."""
        places_m = [each.position_m for each in self.route.hold_ups_on(self.leg)]
        known_m = [at_m - self.route.stops[self.leg - 1].position_m for at_m in places_m if at_m is not None]
        if not known_m or len(known_m) < len(places_m):
            return 0.0, 1.0
        return max(min(known_m) - QUEUE_M[0], 0) / self.length_m, max(max(known_m) - QUEUE_M[1], 0) / self.length_m

    def _speed_m_s(self, run_s: float) -> float:
        return OVER_MEAN_SPEED * self.length_m / run_s

    def _dip_j_kg(self, high_m_s: Array, low_m_s: Array) -> Array:
        mean_m_s = (high_m_s + low_m_s) / 2
        both_w_kg = sum(self.traction.spent_w_kg(np.array(rate), mean_m_s) for rate in (RATE_M_S2, -RATE_M_S2))
        return np.asarray(np.maximum(both_w_kg, 0) * (high_m_s - low_m_s) / RATE_M_S2)


def _spectrum(times_s: Array) -> Array:
    """Of equally likely times."""
    counts = np.bincount(np.rint(times_s).clip(0, LONGEST_S).astype(int), minlength=LONGEST_S + 1)
    return np.asarray(np.fft.rfft(counts / len(times_s)))


def _repeated(hold_up: HoldUp, once: Array) -> Array:
    """A halt at a known place comes once or not at all. The number of other halts follows Poisson's law."""
    return np.exp(hold_up.per_run * (once - 1)) if hold_up.position_m is None else 1 + hold_up.per_run * (once - 1)
