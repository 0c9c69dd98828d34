"""What advice saves, at equal running time and load.

Each run's energy is taken as a share of what its leg usually draws. That is fitted by least squares with a level and a
slope against running time for each leg, and with one effect each of load, of halts on the way, and of advice. The legs
of one trip share a driver and the weather, so the uncertainty comes from leaving out whole trips (the jackknife).
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse, stats

from notchwise.depot.trial.runs import LegKey, LoggedRun
from notchwise.errors import InputError
from notchwise.model.units import Array

CONFIDENCE = 0.95
POWER = 0.8
LEAST_TRIPS = 3
LEAST_SAVING = 0.01
"""The number of further trips is worked out for a saving of at least this."""
SCATTER = 0.05
"""The usual scatter of a run's energy. It weighs the runs against the three expectations below."""
OWN_SLOPE, BEND, HALT = 1.0, 10.0, 1.0
"""How far a leg's slope is expected to be from the common one, and the sizes of the common bend and of a halt."""
FREE = 100.0
LEAST_DRAWN_SHARE = 0.05
"""A leg that rolls downhill counts as drawing this share of the mean."""
ADVICE_EFFECT = -1
"""The last of the unknowns."""


@dataclass(frozen=True)
class LegComparison:
    key: LegKey
    silent: Sequence[LoggedRun]
    advised: Sequence[LoggedRun]
    silent_j: float
    advised_j: float
    """These two are means, corrected to the leg's mean running time and load."""


@dataclass(frozen=True)
class Saving:
    """Each share is of the silent trips' net energy."""

    share: float
    low: float
    high: float
    raw: float
    """Leg for leg, but without allowing for running time and load."""
    more_trips: int
    """In all, half of them silent, to have four chances in five of a clear answer. 0 if it is clear now."""
    silent_trips: int
    advised_trips: int
    legs: tuple[LegComparison, ...]

    @property
    def clear(self) -> bool:
        return self.low > 0 or self.high < 0


def estimate_saving(all_runs: Sequence[LoggedRun]) -> Saving:
    by_leg: dict[LegKey, list[LoggedRun]] = defaultdict(list)
    for run in all_runs:
        by_leg[run.key].append(run)
    by_leg = {key: runs for key, runs in sorted(by_leg.items()) if len({run.silent for run in runs}) == 2}
    runs = [run for each in by_leg.values() for run in each]
    trips = [len({run.journey for run in runs if run.silent == silent}) for silent in (True, False)]
    if min(trips) < LEAST_TRIPS:
        raise InputError(
            f"a comparison needs at least {LEAST_TRIPS} silent and {LEAST_TRIPS} advised trips over the same legs with "
            f"the same tables, and the logs have {trips[0]} and {trips[1]}; the setting silent=1 makes silent trips"
        )
    legs = np.repeat(np.arange(len(by_leg)), [len(each) for each in by_leg.values()])
    energies_j = np.array([run.energy_j for run in runs])
    advised = np.array([not run.silent for run in runs])
    drawn_j = _leg_means(legs, np.array([run.drawn_j for run in runs]))
    sizes_j = np.maximum(drawn_j, LEAST_DRAWN_SHARE * drawn_j.mean())
    terms, expected = _terms(legs, runs)
    effects, error = _fit(terms, expected, energies_j / sizes_j, sizes_j / sizes_j.mean(), runs)
    allowed_for = np.concatenate([np.zeros(len(by_leg)), effects[len(by_leg) : ADVICE_EFFECT], [0.0]])
    corrected_j = energies_j - sizes_j * (terms @ allowed_for)
    silent_j = float((corrected_j - sizes_j * effects[ADVICE_EFFECT] * advised).sum())
    if silent_j <= 0:
        raise InputError("these legs return more energy than they draw, so a saving has no share; add the way back")
    share = -effects[ADVICE_EFFECT] * sizes_j.sum() / silent_j
    error = error * sizes_j.sum() / silent_j
    margin = error * stats.t.ppf((1 + CONFIDENCE) / 2, _freedom(*trips))
    raw_j = [_leg_means(legs, energies_j, arm).sum() for arm in (~advised, advised)]
    means_j = [_leg_means(legs, corrected_j, arm)[np.unique(legs, return_index=True)[1]] for arm in (~advised, advised)]
    compared = (
        LegComparison(key, [r for r in each if r.silent], [r for r in each if not r.silent], *map(float, leg_means_j))
        for (key, each), *leg_means_j in zip(by_leg.items(), *means_j, strict=True)
    )
    more = 0 if abs(share) > margin else _more_trips(share, error, *trips)
    bounds = float(share - margin), float(share + margin)
    return Saving(float(share), *bounds, float(1 - raw_j[1] / raw_j[0]), more, trips[0], trips[1], tuple(compared))


def _leg_means(legs: np.ndarray, values: Array, among: np.ndarray | None = None) -> Array:
    """For each run, the mean of its leg."""
    weights = np.ones(len(legs)) if among is None else among.astype(float)
    return np.asarray((np.bincount(legs, values * weights) / np.bincount(legs, weights))[legs])


def _terms(legs: np.ndarray, runs: Sequence[LoggedRun]) -> tuple[sparse.csr_array, Array]:
    """A column for each unknown, and how large each unknown is expected to be."""
    own = sparse.csr_array((np.ones(len(legs)), (np.arange(len(legs)), legs)))
    logs = np.log([(max(run.moving_s, 1.0), run.inertia_ratio) for run in runs]).T
    time, load, halts = (each - _leg_means(legs, each) for each in (*logs, np.array([float(r.halts) for r in runs])))
    common = [time, time**2 - _leg_means(legs, time**2), load, halts, [float(not run.silent) for run in runs]]
    terms = sparse.hstack([own, sparse.diags_array(time) @ own, sparse.csr_array(np.array(common).T)], format="csr")
    return terms, np.concatenate([np.repeat([FREE, OWN_SLOPE], own.shape[1]), [FREE, BEND, FREE, HALT, FREE]])


def _fit(
    terms: sparse.csr_array, expected: Array, shares: Array, weights: Array, runs: Sequence[LoggedRun]
) -> tuple[Array, float]:
    """The unknowns, and the standard error of the advice's."""
    rows = sparse.csr_array(sparse.diags_array(np.sqrt(weights)) @ terms)
    targets = np.sqrt(weights) * shares
    inverse = np.linalg.inv((rows.T @ rows).toarray() + np.diag((SCATTER / expected) ** 2))
    effects = inverse @ (rows.T @ targets)
    misses = targets - rows @ effects
    journeys = np.array([run.journey for run in runs])
    shifts = []
    for journey in np.unique(journeys):
        own = np.flatnonzero(journeys == journey)
        pull = rows[own] @ inverse
        shifts.append(pull[:, ADVICE_EFFECT] @ np.linalg.solve(np.eye(len(own)) - rows[own] @ pull.T, misses[own]))
    return effects, math.sqrt((len(shifts) - 1) * np.var(shifts))


def _freedom(first: int, second: int) -> float:
    """Welch's degrees of freedom, for two groups that scatter alike."""
    return (1 / first + 1 / second) ** 2 / (1 / (first**2 * (first - 1)) + 1 / (second**2 * (second - 1)))


def _more_trips(share: float, error: float, silent: int, advised: int) -> int:
    errors = stats.norm.ppf((1 + CONFIDENCE) / 2) + stats.norm.ppf(POWER)
    each = math.ceil(2 * (errors * error / max(abs(share), LEAST_SAVING)) ** 2 / (1 / silent + 1 / advised))
    return max(each - silent, 0) + max(each - advised, 0)
