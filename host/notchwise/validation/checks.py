"""A check is one measured value against its limit, and counts towards one of a validation's two verdicts."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from notchwise.model.units import Array
from notchwise.tick import TICK_S
from notchwise.validation.legs import LegResult


class Verdict(StrEnum):
    BOARD = "board"
    """The board computes what it should."""
    ADVICE = "advice"
    """The driving is good."""


@dataclass(frozen=True)
class Check:
    """A measured value against the most that is allowed."""

    name: str
    value: float
    limit: float
    unit: str
    first_tick: int | None = None
    """Where it first went wrong."""
    detail: str = ""
    binding: bool = True
    """A check that does not bind is only reported."""
    verdict: Verdict = Verdict.ADVICE
    remedy: str = ""
    """What to do about it if it fails."""

    @property
    def met(self) -> bool:
        return bool(self.value <= self.limit)

    @property
    def failed(self) -> bool:
        return self.binding and not self.met

    def __str__(self) -> str:
        text = f"{self.name}: {self.value:.3g} {self.unit} (limit {self.limit:.3g})"
        if not self.met and self.first_tick is not None:
            text += f", first at tick {self.first_tick} ({self.first_tick * TICK_S:.2f} s)"
        return f"{text}; {self.detail}" if self.detail and not self.met else text


def first_tick(wrong: NDArray[np.bool_]) -> int | None:
    return int(wrong.argmax()) if wrong.any() else None


def worst_tick(name: str, values: Array, limit: float, unit: str) -> Check:
    """`values` has one for each tick."""
    return Check(name, max(float(values.max(initial=0.0)), 0.0), limit, unit, first_tick(values > limit))


def time_spent(name: str, wrong: NDArray[np.bool_], limit_s: float) -> Check:
    return Check(name, int(wrong.sum()) * TICK_S, limit_s, "s", first_tick(wrong))


def worst_leg(name: str, errors: Mapping[LegResult, float], limit: float, unit: str) -> Check:
    wrong = next((leg for leg, error in errors.items() if error > limit), None)
    tick, detail = (round(wrong.arrival_s / TICK_S), f"on leg {wrong.leg}") if wrong else (None, "")
    return Check(name, max([0.0, *errors.values()]), limit, unit, tick, detail)
