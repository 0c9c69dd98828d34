"""Thinning dense curves to the few knots where they bend."""

from collections.abc import Callable

import numpy as np

from notchwise.model.units import Array
from notchwise.tables.content import Knots


def thin(count: int, misfit: Callable[[int, int], Array]) -> list[int]:
    """The indices of the nodes to keep, by the Douglas-Peucker algorithm.

    `misfit(a, b)` gives the error of each node between a and b if those two are joined by a straight line. Errors are
    in multiples of the tolerance.
    """
    kept, spans = [0], [(0, count - 1)]
    while spans:
        first, last = spans.pop()
        errors = misfit(first, last) if last - first > 1 else np.zeros(1)
        worst = int(errors.argmax())
        if errors[worst] <= 1:
            kept.append(last)
        else:
            spans += [(first + 1 + worst, last), (first, first + 1 + worst)]
    return kept


def chord(xs: Array, ys: Array, first: int, last: int) -> Array:
    return np.asarray(ys[first] + (ys[last] - ys[first]) * (xs[first + 1 : last] - xs[first]) / (xs[last] - xs[first]))


def _speed_error(positions_m: Array, speeds_m_s: Array, first: int, last: int) -> Array:
    span = slice(first, last + 1)
    squared = chord(positions_m[span], speeds_m_s[span] ** 2, 0, last - first)
    return np.asarray(np.sqrt(np.maximum(squared, 0)) - speeds_m_s[first + 1 : last])


def ceiling_knots(positions_m: Array, speeds_m_s: Array, tolerance_m_s: float) -> Knots:
    """Knots that approximate a speed ceiling.

    They may lie under it by the tolerance, and over it by a tenth of that.
    """

    def misfit(first: int, last: int) -> Array:
        error = _speed_error(positions_m, speeds_m_s, first, last) / tolerance_m_s
        return np.maximum(10 * error, -error)

    kept = thin(len(positions_m), misfit)
    return Knots(positions_m[kept].tolist(), speeds_m_s[kept].tolist())


def line_knots(xs: Array, ys: Array, tolerance: float) -> tuple[list[float], list[float]]:
    kept = thin(len(xs), lambda first, last: np.abs(chord(xs, ys, first, last) - ys[first + 1 : last]) / tolerance)
    return xs[kept].tolist(), ys[kept].tolist()
