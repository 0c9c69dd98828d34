"""A norm compared with recorded trips: who meets it, and what norm a given share of them would meet."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from notchwise.depot.norms.fit import NormFit, fit_coefficients
from notchwise.depot.norms.norm import Norm, NormCase, NormTrip, NormTrips, UnitRun, work_10k_tkm
from notchwise.errors import InputError

ROUNDING = 1e-12
FAR_RATIO = 2.0
MAX_NORM_KWH = 1e8


@dataclass(frozen=True)
class Attainment:
    norm_kwh: float
    met: int
    share_percent: float


@dataclass(frozen=True)
class TripStudy:
    count: int
    counted_by: str
    """Either crew or trip."""
    equivalent_kwh: dict[str, float]
    """What each crew or trip used, brought to the conditions of the norm file. Least first."""
    norms: dict[str, Attainment]
    """Each norm's attainment, keyed by the norm's origin: "file", and where they apply "fitted", "given", "wanted"."""
    fit: NormFit | None


@dataclass(frozen=True)
class NormStudy:
    name: str
    norm: Norm
    kwh_10k_tkm: float
    trips: TripStudy | None
    notes: tuple[str, ...]


def study_norm(
    case: NormCase,
    trips: NormTrips | None = None,
    *,
    share_percent: float | None = None,
    norm_kwh: float | None = None,
) -> NormStudy:
    """The norm of a run. With trips, also the fitted coefficients and the share that meets each norm."""
    if share_percent is not None and not 0 < share_percent <= 100:
        raise InputError(f"the wanted share is {share_percent:g}; give a percentage above 0 and up to 100")
    if norm_kwh is not None and not 0 < norm_kwh <= MAX_NORM_KWH:
        raise InputError(f"the norm is {norm_kwh:g}; give kWh above 0 and up to {MAX_NORM_KWH:,.0f}")
    if trips is None and (share_percent is not None or norm_kwh is not None):
        raise InputError("the share that meets a norm comes from recorded trips; give a table with --trips")
    norm = case.run.norm()
    study = None
    notes = case.notes + norm.warnings
    if trips is not None:
        norms = [trip.run.norm() for trip in trips.trips]
        study = _study_trips(case, trips.trips, norms, share_percent, norm_kwh)
        notes += (*trips.notes, *_trip_warnings(trips.trips, norms), *_fit_warnings(study.fit))
    return NormStudy(case.name, norm, norm.total_kwh / work_10k_tkm(case.run), study, notes)


def attainment(used_kwh: Sequence[float], norm_kwh: float) -> Attainment:
    met = sum(used <= norm_kwh * (1 + ROUNDING) for used in used_kwh)
    return Attainment(norm_kwh, met, 100 * met / len(used_kwh))


def norm_for_share_kwh(used_kwh: Sequence[float], share_percent: float) -> float:
    """The least norm that this share meets, rounded up to the 0.01 kWh that is printed."""
    needed = max(1, math.ceil(share_percent / 100 * len(used_kwh) * (1 - ROUNDING)))
    return math.ceil(100 * sorted(used_kwh)[needed - 1] * (1 - ROUNDING / 2)) / 100


def _study_trips(
    case: NormCase, trips: Sequence[NormTrip], norms: list[Norm], share_percent: float | None, norm_kwh: float | None
) -> TripStudy:
    total_kwh = case.run.norm().total_kwh
    equivalent_kwh = _equivalent_kwh(trips, norms, total_kwh)
    used_kwh = list(equivalent_kwh.values())
    attained = {"file": attainment(used_kwh, total_kwh)}
    fit = None
    if isinstance(case.run, UnitRun):
        runs = [trip.run for trip in trips if isinstance(trip.run, UnitRun)]
        fit = fit_coefficients(case.run, runs, np.array([trip.energy_kwh for trip in trips]))
        fitted: dict[str, Any] = {"k_acc": fit.k_acc, "k_eff": fit.k_eff}
        # Every trip's norm takes the new coefficients too, so this share can lie off the plotted curve.
        fitted_kwh = replace(case.run, **fitted).norm().total_kwh
        refitted = _equivalent_kwh(trips, [replace(run, **fitted).norm() for run in runs], fitted_kwh)
        attained["fitted"] = attainment(list(refitted.values()), fitted_kwh)
    if norm_kwh is not None:
        attained["given"] = attainment(used_kwh, norm_kwh)
    if share_percent is not None:
        attained["wanted"] = attainment(used_kwh, norm_for_share_kwh(used_kwh, share_percent))
    return TripStudy(len(trips), "crew" if trips[0].crew else "trip", equivalent_kwh, attained, fit)


def _equivalent_kwh(trips: Sequence[NormTrip], norms: list[Norm], reference_kwh: float) -> dict[str, float]:
    used_kwh: dict[str, float] = defaultdict(float)
    allowed_kwh: dict[str, float] = defaultdict(float)
    for number, (trip, norm) in enumerate(zip(trips, norms, strict=True), 1):
        who = trip.crew or str(number)
        used_kwh[who] += trip.energy_kwh
        allowed_kwh[who] += norm.total_kwh
    scaled = {who: reference_kwh * used / allowed_kwh[who] for who, used in used_kwh.items()}
    return dict(sorted(scaled.items(), key=lambda item: item[1]))


def _trip_warnings(trips: Sequence[NormTrip], norms: list[Norm]) -> list[str]:
    found: dict[str, list[int]] = defaultdict(list)
    for number, (trip, norm) in enumerate(zip(trips, norms, strict=True), 1):
        warnings = norm.warnings
        if not 1 / FAR_RATIO <= trip.energy_kwh / norm.total_kwh <= FAR_RATIO:
            warnings += ("the energy is under half or over twice the norm; check its unit, and for a row of totals",)
        for warning in warnings:
            found[warning].append(number)
    return [f"in {len(each)} of {len(trips)} trips, first in trip {each[0]}, {text}" for text, each in found.items()]


def _fit_warnings(fit: NormFit | None) -> list[str]:
    if fit is None:
        return []
    notes = [f"{name} has hit the end of its range, {getattr(fit, name):.5g}" for name in fit.at_bound]
    if not fit.separable:
        notes.append(
            "these trips cannot tell k_acc from k_eff, so use the pair only for runs like them; "
            "add trips with more and with fewer stops"
        )
    return notes
