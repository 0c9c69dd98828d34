"""Quantities that depend on speed, and thinning a curve to the points where it bends."""

import math
from collections.abc import Callable
from dataclasses import astuple, dataclass

import numpy as np

from notchwise.model.units import Array


@dataclass(frozen=True)
class Curve:
    """Straight lines between points, level beyond the ends."""

    xs: tuple[float, ...]
    ys: tuple[float, ...]

    @classmethod
    def level(cls, value: float) -> "Curve":
        return cls((0.0,), (value,))

    def __call__(self, x: Array) -> Array:
        return np.asarray(np.interp(x, self.xs, self.ys))


@dataclass(frozen=True)
class Effort:
    """A force against speed, capped by a power."""

    curve_n: Curve
    max_power_w: float = math.inf

    @classmethod
    def level(cls, force_n: float, max_power_w: float = math.inf) -> "Effort":
        return cls(Curve.level(force_n), max_power_w)

    def force_n(self, speed_m_s: Array) -> Array:
        return np.minimum(self.curve_n(speed_m_s), self.max_power_w / np.maximum(speed_m_s, 1e-9))


@dataclass(frozen=True)
class Resistance:
    """Running resistance on level, straight track in still air (Davis)."""

    constant_n: float
    linear_n_s_m: float
    quadratic_n_s2_m2: float

    def __add__(self, other: "Resistance") -> "Resistance":
        return Resistance(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    def __mul__(self, factor: float) -> "Resistance":
        return Resistance(*(factor * coefficient for coefficient in astuple(self)))

    def in_wind(self, head_wind_m_s: float) -> "Resistance":
        """The quadratic term uses the speed relative to the air.

        A tail wind is assumed to be slower than the vehicle.
        """
        air = self.quadratic_n_s2_m2
        return self + Resistance(air * head_wind_m_s**2, 2 * air * head_wind_m_s, 0.0)

    def force_n(self, speed_m_s: Array) -> Array:
        return self.constant_n + (self.linear_n_s_m + self.quadratic_n_s2_m2 * speed_m_s) * speed_m_s


def thin(count: int, misfit: Callable[[int, int], Array]) -> list[int]:
    """The indices of the nodes to keep, by the Douglas-Peucker algorithm.

    `misfit(a, b)` gives the error of each node between a and b if those two are joined by a straight line. Errors are
    in multiples of the tolerance.
    """
    kept = [0]
    spans = [(0, count - 1)]
    while spans:
        first, last = spans.pop()
        errors = misfit(first, last) if last - first > 1 else np.zeros(1)
        worst = int(errors.argmax())
        if errors[worst] <= 1:
            kept.append(last)
        else:
            spans += [(first + 1 + worst, last), (first, first + 1 + worst)]
    return kept
