"""What happened on each trip of a day, and the checks on the whole."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from notchwise.model.units import PERCENT, Array
from notchwise.validation.checks import Check, Verdict
from notchwise.validation.legs import EARLY_S, LATE_S

WIRED_ERROR_M = 5.0
UNWIRED_ERROR_M = 15.0
NEVER_OUT_M = 40.0
CLOCK_ERROR_S = 1.5
MOST_PROMPTS = 3.0
MOST_MISSED_PERCENT = 5.0


@dataclass(frozen=True, eq=False)
class TripRecord:
    name: str
    start_s: float
    wrong_s: float
    """The time with advice for another trip or departure, from leaving the first stop on."""
    right: bool
    """Whether the unit had this departure on leaving the first stop or soon after, and whenever it advised later."""
    errors_s: Sequence[float]
    """Of each arrival, against the timetable or the earliest arrival still possible."""
    mean_lateness_s: float
    """Against the timetable, with no excuse."""
    prompts: int
    energy_kwh: float
    position_errors_m: Array
    """For each tick from the first departure to the last arrival."""
    advised: Array
    """For each of those ticks."""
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
    def checks(self) -> tuple[Check, ...]:
        errors_m = np.concatenate([trip.position_errors_m for trip in self.trips])
        advised = np.concatenate([trip.advised for trip in self.trips]) > 0
        near_m = WIRED_ERROR_M if self.wired else UNWIRED_ERROR_M
        legs = max(self.legs, 1)
        far_percent = float(np.mean(~(errors_m <= near_m))) / PERCENT if len(errors_m) else 100.0
        # Advice for another trip has no position on this one, and is counted as a wrong trip.
        worst_m = float(np.nanmax(errors_m[advised], initial=0.0))
        unpunctual_percent = 100 * (legs - sum(trip.punctual for trip in self.trips)) / legs
        worst = [
            max(alike, key=lambda check: check.value) for alike in zip(*(t.agreement for t in self.trips), strict=True)
        ]
        return (
            *worst,
            Check(
                "trips not recognised", sum(not trip.right for trip in self.trips), 0, "trips", verdict=Verdict.BOARD
            ),
            Check(
                f"ticks over {near_m:g} m out, or lost", far_percent, MOST_MISSED_PERCENT, "%", verdict=Verdict.BOARD
            ),
            Check("position off the truth while advising", worst_m, NEVER_OUT_M, "m", verdict=Verdict.BOARD),
            Check(
                "clock off the truth",
                max(t.clock_error_s for t in self.trips),
                CLOCK_ERROR_S,
                "s",
                verdict=Verdict.BOARD,
            ),
            Check("trips left unfinished", bool(self.unfinished), 0, "trips", detail=self.unfinished),
            Check("arrivals not punctual", unpunctual_percent, MOST_MISSED_PERCENT, "%"),
            Check("prompts a leg", sum(trip.prompts for trip in self.trips) / legs, MOST_PROMPTS, "prompts"),
        )

    @property
    def passed(self) -> bool:
        return all(check.met for check in self.checks)
