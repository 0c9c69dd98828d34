"""Gradients that track could have, from the rough heights of the ground along it.

The gradient is taken to wander about level as a random process, and each height to have a random error. The result is
the likeliest profile, and the scatter of the others that would fit as well. That scatter does not cover an error that
is alike for hundreds of metres, such as a wood, a cutting or an unmapped bridge.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded, solve_banded

from notchwise.model.route import Steps
from notchwise.model.units import PERMILLE, Array

SAMPLE_M = 10.0
STEP_M = 50.0
ERROR_CELLS = 0.1
"""A height is off by at least this share of the raster's cell, which for SRTM is 3 m."""
LEAST_ERROR_M = 0.1
ALIKE_CELLS = 3
"""Heights are off in the same way for this many cells."""
OUTLIER_ERRORS = 2.0
"""A height that is off by this many errors, such as a roof, has half of its weight."""
ROUNDS = 6
DRAWS = 200
ROUNDED = 0.5 * PERMILLE


class Habit(NamedTuple):
    """How a kind of railway is built. These are assumed."""

    usual: float
    """The standard deviation of its gradient."""
    lasts_m: float
    steepest: float
    most_usual: float
    """Hardly any line is steeper than this for half of its length."""


STREET = Habit(25 * PERMILLE, 500.0, 140 * PERMILLE, 55 * PERMILLE)
RAILWAY = Habit(10 * PERMILLE, 1500.0, 60 * PERMILLE, 35 * PERMILLE)


@dataclass(frozen=True, eq=False)
class Relief:
    samples_m: Array
    ground_m: Array
    """The raster's height at each sample, or NaN."""
    positions_m: Array
    heights_m: Array
    """The track's height at each position. The next two are from each position to the next."""
    slopes: Array
    slope_errors: Array
    """One standard deviation, or NaN beyond the heights, where the track is taken as level."""
    error_m: float
    unclipped: Array
    """The size of each known slope, before it was cut to the steepest that such a railway has."""

    @property
    def gradients(self) -> Steps:
        return Steps(tuple(self.positions_m[:-1].tolist()), tuple(self.slopes.tolist())).between(0.0, math.inf)


def relief_of(samples_m: Array, ground_m: Array, on_ground: Array, cell_m: float, habit: Habit) -> Relief:
    """`on_ground` is 0 for a sample in a tunnel or on a bridge, and else 1. Two samples must have that and a height."""
    count = max(math.ceil(samples_m[-1] / STEP_M), 2)
    positions_m = np.linspace(0.0, samples_m[-1], count + 1).round()
    used = (on_ground > 0) & ~np.isnan(ground_m)
    place = np.interp(samples_m[used], positions_m, np.arange(count + 1))
    before = np.minimum(place.astype(int), count - 1)
    rows = np.arange(used.sum())
    shares = np.concatenate([1 - (place - before), place - before])
    cells = np.tile(rows, 2), np.concatenate([before, before + 1])
    reading = sparse.csr_array((shares, cells), (len(rows), count + 1))
    prior = _prior(positions_m, habit)
    least_m = max(ERROR_CELLS * cell_m, LEAST_ERROR_M)
    error_m = least_m
    trust = np.ones(len(rows))
    for _ in range(ROUNDS):
        weights = trust * min(SAMPLE_M / (ALIKE_CELLS * cell_m), 1.0) / error_m**2
        normal = prior + reading.T @ sparse.diags_array(weights) @ reading
        factor = cholesky_banded([np.pad(normal.diagonal(band), (band, 0)) for band in (2, 1, 0)])
        heights_m = cho_solve_banded((factor, False), reading.T @ (weights * ground_m[used]))
        off_m = ground_m[used] - reading @ heights_m
        error_m = max(1.48 * float(np.median(np.abs(off_m))), least_m)
        trust = 1 / (1 + (off_m / (OUTLIER_ERRORS * error_m)) ** 2)
    others_m = solve_banded((0, 2), factor, np.random.default_rng(0).normal(size=(count + 1, DRAWS)))
    steps_m = np.diff(positions_m)
    known = (positions_m[1:] > samples_m[used][0]) & (positions_m[:-1] < samples_m[used][-1])
    slopes = (np.diff(heights_m) / steps_m).clip(-habit.steepest, habit.steepest) * known
    slopes = (slopes / ROUNDED).round() * ROUNDED + 0.0
    errors = np.where(known, np.diff(others_m, axis=0).std(axis=1) / steps_m, math.nan)
    track_m = heights_m[known.argmax()] + np.append(0.0, np.cumsum(slopes * steps_m))
    return Relief(
        samples_m, ground_m, positions_m, track_m, slopes, errors, error_m, np.abs(np.diff(heights_m) / steps_m)[known]
    )


def _prior(positions_m: Array, habit: Habit) -> sparse.csr_array:
    """The inverse covariance of the heights, if each step keeps a share of the gradient before it."""
    count = len(positions_m) - 1
    kept = math.exp(-positions_m[1] / habit.lasts_m)
    rises = sparse.eye_array(count, count + 1, k=1) - sparse.eye_array(count, count + 1)
    sizes = np.append(habit.usual, np.full(count - 1, habit.usual * math.sqrt(1 - kept**2)))
    news = sparse.diags_array(1 / sizes) @ (sparse.eye_array(count) - kept * sparse.eye_array(count, k=-1))
    surprises = news @ sparse.diags_array(1 / np.diff(positions_m)) @ rises
    return sparse.csr_array(surprises.T @ surprises)
