"""What advice saves over whole trips, at equal lateness and load.

A trip's cost is its energy plus the price of its lateness. The advice makes that cost least, so a little more or less
lateness would change its energy at just that price. The difference in cost is therefore the difference in energy at
equal lateness. Each trip's cost is taken as a share of what its kind of trip draws. That is fitted by least squares,
with a level for each kind, and one effect each of the load, of the stops made, and of advice. Trips of one day share a
driver and the weather, so the uncertainty comes from leaving out whole days (the jackknife).
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from scipy import stats

from notchwise.depot.trial.runs import Journey
from notchwise.errors import InputError
from notchwise.model.units import KWH, Array

CONFIDENCE = 0.95
POWER = 0.8
LEAST_TRIPS = 3
LEAST_SAVING = 0.01
"""The number of further trips is worked out for a saving of at least this."""
SCATTER = 0.05
"""The usual scatter of a trip's cost. It weighs the trips against the expectations below."""
LOAD, STOPS, FREE = 1.0, 1.0, 100.0
"""How large the effects are expected to be. With few trips, this keeps the first two from soaking up the third."""
LOAD_SLOPE = 0.8
"""The energy is expected to go with this power of the load."""


@dataclass(frozen=True)
class Saving:
    """Each share is of the silent trips' net energy."""

    share: float
    low: float
    high: float
    raw: float
    """Kind for kind, but without allowing for lateness and load."""
    more_trips: int
    """In all, half of them silent, to have four chances in five of a clear answer. 0 if it is clear now."""
    journeys: Sequence[Journey]
    by_days: bool
    """Whether whole days were left out for the interval, and not only single trips."""

    @property
    def clear(self) -> bool:
        return self.low > 0 or self.high < 0

    def arm(self, silent: bool) -> list[Journey]:
        return [each for each in self.journeys if each.first.silent == silent]


def estimate_saving(every: Sequence[Journey], late_price_kwh_per_min: float) -> Saving:
    by_kind: dict[Hashable, list[Journey]] = defaultdict(list)
    for journey in every:
        by_kind[journey.kind].append(journey)
    paired = [alike for alike in by_kind.values() if len({each.first.silent for each in alike}) == 2]
    journeys = [each for alike in paired for each in alike]
    advised = np.array([not each.first.silent for each in journeys], bool)
    trips = int((~advised).sum()), int(advised.sum())
    if min(trips) < LEAST_TRIPS:
        raise InputError(
            f"a comparison needs at least {LEAST_TRIPS} silent and {LEAST_TRIPS} advised trips over the same legs with "
            f"the same tables, and the logs have {trips[0]} and {trips[1]}; the setting silent=1 makes silent trips"
        )
    kinds = np.repeat(np.arange(len(paired)), [len(alike) for alike in paired])
    energies_j = np.array([each.energy_j for each in journeys])
    costs_j = energies_j + late_price_kwh_per_min * KWH / 60 * np.array([each.priced_late_s for each in journeys])
    sizes_j = _kind_means(kinds, np.array([sum(run.drawn for run in each.runs) for each in journeys]))
    silent_j = float(_kind_means(kinds, energies_j, ~advised).sum())
    if silent_j <= 0:
        raise InputError("these legs return more energy than they draw, so a saving has no share; add the way back")
    load = np.log([fmean(run.inertia_ratio for run in each.runs) for each in journeys])
    stops = np.log([sum(1 + run.halts for run in each.runs) for each in journeys])
    columns = [costs_j / sizes_j - LOAD_SLOPE * load, load, stops, advised.astype(float)]
    groups, by_days = _groups(journeys)
    effect, error = _fit(np.array(columns).T, kinds, sizes_j / sizes_j.mean(), groups)
    share, error = (each * float(sizes_j.sum()) / silent_j for each in (-effect, error))
    margin = error * float(
        stats.t.ppf((1 + CONFIDENCE) / 2, _freedom(*(len(set(groups[arm])) for arm in (advised, ~advised))))
    )
    raw = 1 - float(_kind_means(kinds, energies_j, advised).sum()) / silent_j
    more = 0 if abs(share) > margin else _more_trips(share, error, *trips)
    return Saving(share, share - margin, share + margin, raw, more, journeys, by_days)


def _kind_means(kinds: np.ndarray, values: Array, among: np.ndarray | None = None) -> Array:
    """For each trip, the mean of its kind."""
    weights = np.ones(len(kinds)) if among is None else among.astype(float)
    return np.asarray((np.bincount(kinds, values * weights) / np.bincount(kinds, weights).clip(min=1e-9))[kinds])


def _groups(journeys: Sequence[Journey]) -> tuple[np.ndarray, bool]:
    """What is left out together: the days if all units change together, else each unit's days, else single trips."""
    firsts = [each.first for each in journeys]
    together = len({(run.day, run.silent) for run in firsts}) == len({run.day for run in firsts})
    keys: list[Hashable] = [
        (run.day, "" if together else run.unit, run.silent) if run.day else n for n, run in enumerate(firsts)
    ]
    enough = all(
        len({key for key, run in zip(keys, firsts, strict=True) if run.silent == arm}) >= LEAST_TRIPS
        for arm in (True, False)
    )
    if not enough or not any(run.day for run in firsts):
        return np.arange(len(firsts)), False
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return np.array([numbers[key] for key in keys]), True


def _fit(columns: Array, kinds: np.ndarray, weights: Array, groups: np.ndarray) -> tuple[float, float]:
    """The effect of the last column on the first, and its standard error."""

    def effect(kept: np.ndarray) -> float:
        centred = columns - np.array([_kind_means(kinds, each, kept) for each in columns.T]).T
        target, terms = np.hsplit((centred * np.sqrt(weights)[:, None])[kept], [1])
        normal = terms.T @ terms + np.diag((SCATTER / np.array([LOAD, STOPS, FREE])) ** 2)
        return float(np.linalg.solve(normal, terms.T @ target)[-1, 0])

    without = [effect(groups != group) for group in np.unique(groups)]
    return effect(np.ones(len(groups), bool)), math.sqrt((len(without) - 1) * np.var(without))


def _freedom(first: int, second: int) -> float:
    """Welch's degrees of freedom, for two groups that scatter alike."""
    return (1 / first + 1 / second) ** 2 / (1 / (first**2 * (first - 1)) + 1 / (second**2 * (second - 1)))


def _more_trips(share: float, error: float, silent: int, advised: int) -> int:
    errors = stats.norm.ppf((1 + CONFIDENCE) / 2) + stats.norm.ppf(POWER)
    each = math.ceil(2 * (errors * error / max(abs(share), LEAST_SAVING)) ** 2 / (1 / silent + 1 / advised))
    return max(each - silent, 0) + max(each - advised, 0)
