"""What happened on each trip of a day, and the checks on the whole."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from notchwise.model.units import PERCENT, Array
from notchwise.validation.audit.driving import Allowance
from notchwise.validation.checks import Check, Verdict
from notchwise.validation.legs import EARLY_S, LATE_S
from notchwise.validation.rules import rule_checks

WIRED_ERROR_M = 5.0
ON_STREET_ERROR_M = 10.0
"""There the stops are a poorer landmark, since a driver stops up to 15 m off the mark."""
UNWIRED_ERROR_M = 15.0
NEVER_OUT_M = 40.0
CLOCK_ERROR_S = 1.5
PROMPTS = Allowance(3.0, 3.0)
PROMPTED_LEG_M = 1000.0
"""A longer leg counts as several."""
MISSED_PERCENT = Allowance(5.0, 60.0)
"""One bad leg is a large share of a short run. Among n legs, the limit leaves room for 0.6 times the root of n."""


@dataclass(frozen=True, eq=False)
class TripRecord:
    name: str
    start_s: float
    wrong_s: float
    """The time with advice for another trip or departure, from leaving the first stop on."""
    right: bool
    """Whether the unit had this departure on leaving the first stop or soon after, and whenever it advised later."""
    on_street: bool
    errors_s: Sequence[float]
    """Of each arrival, against the timetable or the earliest arrival still possible."""
    lengths_m: Sequence[float]
    mean_lateness_s: float
    """Against the timetable, with no excuse."""
    prompts: int
    energy_kwh: float
    position_errors_m: Array
    """For each tick from the first departure to the last arrival."""
    advised: Array
    """For each of those ticks."""
    settled: Array
    """For each too: false until the wheel could be measured, and from a reset until the next stop."""
    unlogged: tuple[int, ...]
    broken_ticks: Counter[str]
    clock_error_s: float
    """The worst while advising. After a reset, a board cannot know the time until its first fix."""
    agreement: tuple[Check, ...]

    @property
    def agrees(self) -> bool:
        return all(check.met for check in self.agreement)

    @property
    def punctual(self) -> int:
        return sum(-EARLY_S <= error_s <= LATE_S for error_s in self.errors_s)


@dataclass(frozen=True)
class DayValidation:
    wired: bool
    trips: tuple[TripRecord, ...]
    unfinished: str
    resets: int

    @property
    def legs(self) -> int:
        return sum(len(trip.errors_s) for trip in self.trips)

    @property
    def energy_kwh(self) -> float:
        return sum(trip.energy_kwh for trip in self.trips)

    @property
    def mean_lateness_s(self) -> float:
        return float(np.mean([trip.mean_lateness_s for trip in self.trips]))

    @property
    def near_m(self) -> float:
        if not self.wired:
            return UNWIRED_ERROR_M
        return ON_STREET_ERROR_M if any(trip.on_street for trip in self.trips) else WIRED_ERROR_M

    def share_within(self, error_m: float) -> float:
        """Of all the time on trips, with no excuse."""
        return float(np.mean(self._joined("position_errors_m") <= error_m))

    @property
    def checks(self) -> tuple[Check, ...]:
        trips = self.trips
        worst = [max(alike, key=lambda c: c.value) for alike in zip(*(t.agreement for t in trips), strict=True)]
        board = (
            Check("trips not recognised", sum(not trip.right for trip in trips), 0, "trips"),
            *self._position_checks(),
            Check("clock off the truth", max(trip.clock_error_s for trip in trips), CLOCK_ERROR_S, "s"),
            Check("legs missing from the log", sum(len(trip.unlogged) for trip in trips), 0, "legs"),
        )
        clear = [trip for trip in trips if not trip.on_street]
        timed = sum(len(trip.errors_s) for trip in clear)
        unpunctual_percent = (timed - sum(trip.punctual for trip in clear)) / max(timed, 1) / PERCENT
        prompted = sum(max(m / PROMPTED_LEG_M, 1.0) for trip in trips for m in trip.lengths_m[: len(trip.errors_s)])
        prompts = sum(trip.prompts for trip in trips) / max(prompted, 1.0)
        return (
            *worst,
            *(replace(check, verdict=Verdict.BOARD) for check in board),
            Check("trips left unfinished", bool(self.unfinished), 0, "trips", detail=self.unfinished),
            *rule_checks(trip.broken_ticks for trip in trips),
            Check("arrivals not punctual", unpunctual_percent, MISSED_PERCENT.over(timed), "%"),
            Check("prompts a leg", prompts, PROMPTS.over(self.legs), "prompts"),
        )

    def _joined(self, name: str) -> Array:
        return np.concatenate([getattr(trip, name) for trip in self.trips])

    def _position_checks(self) -> tuple[Check, Check]:
        errors_m = self._joined("position_errors_m")
        far = ~(errors_m <= self.near_m) & (self._joined("settled") > 0)
        # Advice for another trip has no position on this one, and is counted as a wrong trip.
        worst_m = float(np.nanmax(errors_m[self._joined("advised") > 0], initial=0.0))
        name = f"ticks over {self.near_m:g} m out, or lost"
        return (
            Check(name, float(far.mean()) / PERCENT, MISSED_PERCENT.over(self.legs), "%"),
            Check("position off the truth while advising", worst_m, NEVER_OUT_M, "m"),
        )

    @property
    def passed(self) -> bool:
        return all(check.met for check in self.checks)
