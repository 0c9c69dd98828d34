"""The board against the float reference. Every output but the bookkeeping is in one of these checks."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from notchwise.common import outputs
from notchwise.model.units import KMH, KWH, PERCENT
from notchwise.model.vehicle import Vehicle
from notchwise.validation.checks import Check, Verdict, first_tick, worst_tick
from notchwise.validation.trace import Trace

DISCRETE_OUTPUTS = [name for name, word in outputs.DECLARED.items() if not (word.unit or word.given)]
ROUNDING = {name: word.rounding for name, word in outputs.DECLARED.items() if word.rounding}
"""By how much each continuous output may differ, beside `ROUNDING_SHARE` of its largest value."""
ROUNDING_SHARE = 0.001
FEW_TAKE_OVERS = 3
LEDGERS = ("drawn_j", "returned_j", "charge_j", "grid_j", "fuel_kg", "cost", "equivalent_price_j")


def agreement(trace: Trace, vehicle: Vehicle) -> tuple[Check, ...]:
    continuous = {
        name: rounding + ROUNDING_SHARE * np.abs(trace[f"reference.{name}"]).max(initial=0.0)
        for name, rounding in ROUNDING.items()
    }
    checks = (
        _target_speed(trace),
        _differing("ticks with a differing discrete output", trace, dict.fromkeys(DISCRETE_OUTPUTS, 0.0)),
        _ledgers(trace, vehicle),
        _differing("ticks with a differing continuous output", trace, continuous),
        _taken_over(trace),
    )
    return tuple(replace(check, verdict=Verdict.BOARD) for check in checks)


def _target_speed(trace: Trace) -> Check:
    """The two paces drift apart by rounding, which near flat out is a lot of speed. So the worst ticks are left out."""
    off_kmh = np.abs(trace.difference("target_m_s")) / KMH
    usual_kmh = np.minimum(off_kmh, np.percentile(off_kmh, 99) if len(trace) else 0.0)
    check = worst_tick("target speed against the reference", usual_kmh, 0.2, "km/h")
    return replace(check, detail="in 99 % of ticks")


def _taken_over(trace: Trace) -> Check:
    """A short run is allowed a few, because one close decision can bring several."""
    share = float(trace["tie"].sum()) / max(trace.forecasts, FEW_TAKE_OVERS / PERCENT)
    detail = f"{trace['tie'].sum():.0f} in {trace.forecasts} forecasts"
    return Check("results taken over by the reference", share / PERCENT, 1, "%", first_tick(trace["tie"] > 0), detail)


def _differing(name: str, trace: Trace, tolerances: Mapping[str, float]) -> Check:
    """Rounding can move a decision by a tick, and any output with it, so a few ticks may differ by any amount."""
    differing = np.array([np.abs(trace.difference(output)) > room for output, room in tolerances.items()])
    wrong = differing.sum(axis=0) > 0
    tick = first_tick(wrong & (trace["tie"] == 0))
    detail = ""
    if tick is not None:
        output = list(tolerances)[int(differing[:, tick].argmax())]
        shown = trace[f"board.{output}"][tick]
        expected = trace[f"reference.{output}"][tick]
        detail = f"{output} is {shown:g} on the board and {expected:g} in the reference"
    return Check(name, float(wrong.sum() / max(len(wrong), 1)) / PERCENT, 1, "%", tick, detail)


def _ledgers(trace: Trace, vehicle: Vehicle) -> Check:
    """The largest error of any running total, as a share of its final value. A very small total is given a floor."""
    drawn_j = float(trace["reference.drawn_j"].max(initial=0.0))
    least = dict.fromkeys(LEDGERS, 1e-9) | {"drawn_j": 0.01 * KWH, "returned_j": max(0.05 * drawn_j, 0.01 * KWH)}
    if hybrid := vehicle.hybrid:
        least |= {
            "charge_j": hybrid.storage.window_j,
            "grid_j": 0.05 * hybrid.storage.window_j,
            "fuel_kg": 0.1,
            "cost": 0.1 * hybrid.fuel_price_kg,
            "equivalent_price_j": hybrid.direct_price_j,
        }
    errors = np.array([np.abs(trace.difference(n)) / trace[f"reference.{n}"].max(initial=v) for n, v in least.items()])
    check = worst_tick("ledgers against the reference", errors.max(axis=0) / PERCENT, 0.2, "%")
    worst = list(least)[int(errors.max(axis=1, initial=0.0).argmax())]
    return replace(check, detail=f"the worst is {worst}")
