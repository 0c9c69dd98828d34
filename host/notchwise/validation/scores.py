"""Figures that scatter from trip to trip. They are judged over as many seeds as it takes to tell."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from notchwise.validation.checks import Check

MOST_TRIPS = 8
ENOUGH_LEGS = 40
"""No more trips are driven than this, and none once this many legs have been. The mean then decides."""
SURE_ERRORS = 2.0
"""Until then, a figure must be this many standard errors under its limit. So one unlucky trip fails nothing."""


@dataclass(frozen=True)
class Score:
    """The figure is `amount` over `basis`. Trips are pooled by adding up each, so that a long leg weighs more."""

    name: str
    amount: float
    basis: float
    legs: int
    limit: float
    unit: str
    scatter: float
    """The figure's standard deviation on a single leg. It decides how many trips are driven, and not the limit."""
    least_allowed: float = 0.0
    """This amount is always within the limit."""

    def __add__(self, other: "Score") -> "Score":
        return replace(
            self,
            amount=self.amount + other.amount,
            basis=self.basis + other.basis,
            legs=self.legs + other.legs,
            least_allowed=self.least_allowed + other.least_allowed,
        )

    def check(self, trips: int = 1) -> Check:
        basis = max(self.basis, 1e-9)
        limit = max(self.limit, self.least_allowed / basis)
        detail = f"over {trips} trips with different seeds" if trips > 1 else ""
        return Check(self.name, self.amount / basis, limit, self.unit, detail=detail)

    @property
    def in_doubt(self) -> bool:
        check = self.check()
        if not (self.scatter and 0 < self.legs < ENOUGH_LEGS):
            return False
        return check.value > check.limit - SURE_ERRORS * self.scatter / math.sqrt(self.legs)


def settled(first: Sequence[Score], others: Iterable[Sequence[Score]]) -> tuple[tuple[Check, ...], int]:
    """The checks, and the number of trips that they took. `others` has the same scores for more trips."""
    scores = first
    trips = 1
    more = iter(others)
    while trips < MOST_TRIPS and any(score.in_doubt for score in scores) and (another := next(more, None)):
        scores = [score + other for score, other in zip(scores, another, strict=True)]
        trips += 1
    return tuple(score.check(trips) for score in scores), trips
