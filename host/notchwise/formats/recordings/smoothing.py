"""Taking the scatter out of recorded positions and speeds, which would otherwise count as power and braking."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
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
LASTING_S = 2.0
NOISY_FROM_M_S = 1.5
LEAST_NOISE_M_S = 0.02
REAL_CHANGE_M_S2 = 0.1
"""In speeds, a larger change of acceleration is a move of the handle. It costs little more, and so stays sharp."""


def smoothed(times_s: Array, track_m: Array) -> tuple[Array, float]:
    """The track without its scatter, and the size of that. `track_m` has a row for each axis.

    It is the nearest track with few changes of acceleration (l1 trend filtering, by Kim, Koh, Boyd and Gorinevsky).
    """
    scatter_m = _scatter_m(times_s, track_m)
    if scatter_m < LEAST_SCATTER_M:
        return track_m, scatter_m
    knots = _knots(times_s)
    errors_m = [axis[knots] - _trend(times_s[knots], axis[knots], scatter_m, 2) for axis in track_m]
    return track_m - np.array([np.interp(times_s, times_s[knots], each) for each in errors_m]), scatter_m


def speed_noise_m_s(times_s: Array, speeds_m_s: Array, step_s: float) -> float:
    """The scatter of recorded speeds. A vehicle's own acceleration changes too seldom to move this median.

    Errors that last a little survive smoothing, and cost the most. So the scatter is taken from means over `LASTING_S`.
    """
    count = max(round(LASTING_S / step_s), 1)
    sampled = np.interp(np.arange(times_s[0], times_s[-1], step_s), times_s, speeds_m_s)
    means = np.convolve(sampled, np.ones(count) / count, "same")
    before, middle, after = means[: -2 * count], means[count:-count], means[2 * count :]
    bends = np.abs(before - 2 * middle + after)[middle > NOISY_FROM_M_S]
    return 1.48 * float(np.median(bends)) * (count / 6) ** 0.5 if len(bends) else 0.0


def steadied_m_s(times_s: Array, speeds_m_s: Array, noise_m_s: float) -> Array:
    """The nearest speeds with few changes of acceleration, by the same method as for a track."""
    knots = _knots(times_s)
    if noise_m_s < LEAST_NOISE_M_S or len(knots) < STEADY_S:
        return speeds_m_s
    # The mean over each knot's share of the time keeps what a faster recorder knows.
    means_m_s = np.add.reduceat(speeds_m_s, knots) / np.diff(knots, append=len(times_s))
    middles_s = np.add.reduceat(times_s, knots) / np.diff(knots, append=len(times_s))
    return np.interp(times_s, middles_s, _trend(middles_s, means_m_s, noise_m_s, 1, REAL_CHANGE_M_S2)).clip(min=0)


def _knots(times_s: Array) -> NDArray[np.intp]:
    """Closer points say nothing more about the acceleration, and would make the equations ill-conditioned."""
    knots = np.flatnonzero(np.diff(times_s // KNOT_S, prepend=-1) > 0)
    return knots[np.diff(times_s[knots], prepend=-np.inf) > KNOT_S / 2]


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


def _trend(times_s: Array, values: Array, scatter: float, slopes: int, real_m_s2: float = np.inf) -> Array:
    """By iteratively reweighted least squares. The acceleration is the values' slope, taken `slopes` times."""
    count = len(times_s)
    changes = sparse.eye_array(count, format="csr")
    for order in range(1, slopes + 1):
        changes = sparse.diags_array(order / (times_s[order:] - times_s[:-order])) @ (changes[1:] - changes[:-1])
    changes = changes[1:] - changes[:-1]
    # A receiver's errors last for a second or so, so points that are closer together count for less.
    trust = np.minimum(np.gradient(times_s), 1.0) / scatter**2
    weights = np.full(count - slopes - 1, CHANGE_COST / 0.1)
    rough_m_s2 = changes @ values
    errors = np.zeros(count)
    for number in range(ROUNDS):
        normal = changes.T @ sparse.diags_array(weights) @ changes + sparse.diags_array(trust)
        bands = [np.pad(normal.diagonal(band), (0, band)) for band in range(slopes + 2)]
        errors = solveh_banded(bands, changes.T @ (weights * rough_m_s2), lower=True)
        sizes_m_s2 = np.hypot(rough_m_s2 - changes @ errors, SLIGHT_M_S2)
        # Which changes are real shows only once the noise has gone.
        weights = CHANGE_COST / sizes_m_s2 / (1 + sizes_m_s2 / real_m_s2 if 2 * number >= ROUNDS else 1)
    return np.asarray(values - errors)
