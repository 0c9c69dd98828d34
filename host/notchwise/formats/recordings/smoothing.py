"""Taking a receiver's scatter out of recorded positions, which would otherwise count as power and braking."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse
from scipy.linalg import solveh_banded

from notchwise.model.units import Array

STEADY_S, STEADY_SHARE = 15, 0.2
"""For at least this share of a run, a rail vehicle keeps one acceleration for so many seconds."""
GAP_S = 3.0
MOVING_M_S = 1.0
LEAST_SCATTER_M = 0.1
CHANGE_COST = 20.0
"""A change of acceleration by 1 m/s2 is as unlikely as 40 s of positions that are off by their usual scatter."""
SLIGHT_M_S2 = 0.002
ROUNDS = 20
KNOT_S = 0.5


def smoothed(times_s: Array, track_m: Array) -> tuple[Array, float]:
    """The track without its scatter, and the size of that. `track_m` has a row for each axis.

    It is the nearest track with few changes of acceleration (l1 trend filtering, by Kim, Koh, Boyd and Gorinevsky).
    """
    scatter_m = _scatter_m(times_s, track_m)
    if scatter_m < LEAST_SCATTER_M:
        return track_m, scatter_m
    # Closer points say nothing more about the acceleration, and would make the equations ill-conditioned.
    knots = np.flatnonzero(np.diff(times_s // KNOT_S, prepend=-1) > 0)
    knots = knots[np.diff(times_s[knots], prepend=-np.inf) > KNOT_S / 2]
    errors_m = [axis[knots] - _trend(times_s[knots], axis[knots], scatter_m) for axis in track_m]
    return track_m - np.array([np.interp(times_s, times_s[knots], each) for each in errors_m]), scatter_m


def _scatter_m(times_s: Array, track_m: Array) -> float:
    """How far positions lie from a steady acceleration, in the steadiest part of the time on the move."""
    seconds = np.arange(0.0, times_s[-1])
    if len(seconds) < 2 * STEADY_S:
        return 0.0
    after = np.searchsorted(times_s, seconds, side="right")
    in_gap = sliding_window_view(times_s[after] - times_s[after - 1] > GAP_S, STEADY_S).any(axis=1)
    windows_m = sliding_window_view([np.interp(seconds, times_s, axis) for axis in track_m], STEADY_S, axis=1)
    moving = np.linalg.norm(windows_m[..., -1] - windows_m[..., 0], axis=0) > MOVING_M_S * STEADY_S
    parabolas = np.linalg.qr(np.vander(np.arange(STEADY_S), 3))[0]
    windows_m = windows_m[:, moving & ~in_gap]
    squares = ((windows_m - windows_m @ parabolas @ parabolas.T) ** 2).sum(axis=(0, 2)) / (STEADY_S - 3)
    return float(np.sqrt(np.quantile(squares, STEADY_SHARE))) if len(squares) else 0.0


def _trend(times_s: Array, places_m: Array, scatter_m: float) -> Array:
    """By iteratively reweighted least squares."""
    count = len(times_s)
    changes = sparse.eye_array(count, format="csr")
    for order in (1, 2):
        changes = sparse.diags_array(order / (times_s[order:] - times_s[:-order])) @ (changes[1:] - changes[:-1])
    changes = changes[1:] - changes[:-1]
    # A receiver's errors last for a second or so, so points that are closer together count for less.
    trust = np.minimum(np.gradient(times_s), 1.0) / scatter_m**2
    weights = np.full(count - 3, CHANGE_COST / 0.1)
    rough_m_s2 = changes @ places_m
    error_m = np.zeros(count)
    for _ in range(ROUNDS):
        normal = changes.T @ sparse.diags_array(weights) @ changes + sparse.diags_array(trust)
        bands = [np.pad(normal.diagonal(band), (0, band)) for band in range(4)]
        error_m = solveh_banded(bands, changes.T @ (weights * rough_m_s2), lower=True)
        weights = CHANGE_COST / np.hypot(rough_m_s2 - changes @ error_m, SLIGHT_M_S2)
    return np.asarray(places_m - error_m)
