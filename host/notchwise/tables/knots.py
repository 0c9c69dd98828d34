"""Thinning dense curves to the few knots where they bend."""

import numpy as np

from notchwise.model.curve import thin
from notchwise.model.units import Array
from notchwise.tables.content import Knots


def chord(xs: Array, ys: Array, first: int, last: int) -> Array:
    return np.asarray(ys[first] + (ys[last] - ys[first]) * (xs[first + 1 : last] - xs[first]) / (xs[last] - xs[first]))


def ceiling_knots(positions_m: Array, speeds_m_s: Array, tolerance_m_s: float) -> Knots:
    """Knots that approximate a speed ceiling.

    They may lie under it by the tolerance, and over it by a tenth of that.
    """

    squares = speeds_m_s**2

    def misfit(first: int, last: int) -> Array:
        joined_m_s = np.sqrt(np.maximum(chord(positions_m, squares, first, last), 0))
        error = (joined_m_s - speeds_m_s[first + 1 : last]) / tolerance_m_s
        return np.asarray(np.maximum(10 * error, -error))

    kept = thin(len(positions_m), misfit)
    return Knots(positions_m[kept].tolist(), speeds_m_s[kept].tolist())


def line_knots(xs: Array, ys: Array, tolerance: float) -> tuple[list[float], list[float]]:
    kept = thin(len(xs), lambda first, last: np.abs(chord(xs, ys, first, last) - ys[first + 1 : last]) / tolerance)
    return xs[kept].tolist(), ys[kept].tolist()
