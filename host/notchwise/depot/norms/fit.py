"""Fitting the coefficients k_acc and k_eff to recorded trips.

The norm is linear in k_acc and 1 / k_eff, so the best fit is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from notchwise.depot.norms.formulas import K_ACC_RANGE, k_eff_range
from notchwise.depot.norms.norm import UnitRun
from notchwise.model.units import Array

MAX_ERROR_SHARE = 0.25
"""A fitted coefficient is uncertain if its standard error is over this share of its allowed range.

At that size, two standard errors on each side of the value span the whole range.
"""
TIE_BREAK = 1e-6
"""The weight that pulls the fit towards the norm file's values. It is so small that it only breaks ties."""


@dataclass(frozen=True)
class NormFit:
    k_acc: float
    k_eff: float
    at_bound: tuple[str, ...]
    separable: bool
    """Whether the trips tell the two coefficients apart."""
    rms_before_kwh: float
    rms_after_kwh: float


def fit_coefficients(reference: UnitRun, runs: Sequence[UnitRun], energies_kwh: Array) -> NormFit:
    terms = np.array([run.traction_terms_kwh() for run in runs])
    parts = (run.norm().parts_kwh for run in runs)
    traction_kwh = energies_kwh - np.array([part["auxiliaries"] + part["heating"] for part in parts])
    least_eff, most_eff = k_eff_range(reference.series)
    low, high = np.array([K_ACC_RANGE[0], 1 / most_eff]), np.array([K_ACC_RANGE[1], 1 / least_eff])
    start = np.array([reference.k_acc, 1 / reference.k_eff])
    span = high - low
    # The unknowns are the steps from the file's values, as shares of each range.
    design = terms * span
    misfit_kwh = traction_kwh - terms @ start
    size = float(np.linalg.norm(design))
    steps = lsq_linear(
        np.vstack([design / size, TIE_BREAK * np.eye(2)]),
        np.append(misfit_kwh / size, [0.0, 0.0]),
        ((low - start) / span, (high - start) / span),
        method="bvls",
        tol=1e-14,
    ).x
    best = np.clip(start + steps * span, low, high)
    bound = np.minimum(best - low, high - best) < 1e-9 * span
    return NormFit(
        k_acc=float(best[0]),
        k_eff=float(np.clip(1 / best[1], least_eff, most_eff)),
        at_bound=tuple(name for name, hit in zip(("k_acc", "k_eff"), bound, strict=True) if hit),
        separable=_separable(design, misfit_kwh),
        rms_before_kwh=float(np.sqrt(np.mean(misfit_kwh**2))),
        rms_after_kwh=float(np.sqrt(np.mean((traction_kwh - terms @ best) ** 2))),
    )


def _separable(design: Array, misfit_kwh: Array) -> bool:
    """Whether the standard errors are small enough. They assume that the trips are independent."""
    free, _, rank, _ = np.linalg.lstsq(design, misfit_kwh, rcond=1e-4)
    if rank < 2 or len(design) <= 2:
        return False
    variance = np.sum((misfit_kwh - design @ free) ** 2) / (len(design) - 2)
    return bool(np.sqrt(variance * np.diag(np.linalg.inv(design.T @ design))).max() <= MAX_ERROR_SHARE)
