"""The board against the float reference. Every output but the bookkeeping is in one of these checks."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from notchwise.common import codes, outputs
from notchwise.model.units import KMH, KWH, PERCENT, Array
from notchwise.model.vehicle import Vehicle
from notchwise.reference.ties import ROUNDING_SHARE, SEEN, SERVO_TICKS, place_rounding_m
from notchwise.validation.checks import Check, Verdict, first_tick, worst_tick
from notchwise.validation.trace import Trace

DISCRETE_OUTPUTS = [name for name, word in outputs.DECLARED.items() if not (word.unit or word.given)]
ROUNDING = {name: word.rounding for name, word in outputs.DECLARED.items() if word.rounding}
"""By how much each continuous output may differ, beside `ROUNDING_SHARE` of its largest value."""
FEW_TAKE_OVERS = 3
BESIDE_TICKS = SERVO_TICKS + 1
"""The longest that the reference lets a decision differ before it takes over the board's."""
LEDGERS = ("drawn_j", "returned_j", "charge_j", "grid_j", "fuel_kg", "cost", "equivalent_price_j")


def agreement(trace: Trace, vehicle: Vehicle) -> tuple[Check, ...]:
    continuous = {
        name: rounding + ROUNDING_SHARE * np.abs(trace[f"reference.{name}"]).max(initial=0.0)
        for name, rounding in ROUNDING.items()
    }
    place_m = place_rounding_m(trace["reference.speed_m_s"], trace["reference.countdown_s"])
    continuous["next_at_m"] += place_m - ROUNDING["next_at_m"]
    # Until a trip is found there is no leg to have a pace for.
    continuous["pace"] += np.where(trace["board.status"] == codes.NO_TRIP, np.inf, 0.0)
    checks = (
        _target_speed(trace),
        _differing("ticks with a differing discrete output", trace, dict.fromkeys(DISCRETE_OUTPUTS, 0.0)),
        _ledgers(trace, vehicle),
        _differing("ticks with a differing continuous output", trace, continuous),
        _taken_over(trace),
    )
    return tuple(replace(check, verdict=Verdict.BOARD) for check in checks)


def beside_changes(trace: Trace) -> Check:
    """Rounding can move a change by a few ticks. It cannot make the board show what the reference never does.

    So where the two differ in what the driver sees, the board must have a value that the reference has just before or
    after. In its inner workings, a close decision may also flicker on one side alone.
    """
    wrong = {}
    for name in DISCRETE_OUTPUTS:
        shown = trace[f"board.{name}"]
        expected = trace[f"reference.{name}"]
        wrong[name] = _unexplained(shown, expected) if name in SEEN else _steadily_apart(shown, expected)
        # A tick is recorded before the reference takes it over, and the take-overs have a limit of their own.
        wrong[name] &= trace["tie"] == 0
    warned = ((trace[f"{side}.flags"].astype(int) & codes.WARNING).astype(float) for side in ("board", "reference"))
    wrong["the warning"] = _unexplained(*warned)
    anywhere = np.any(list(wrong.values()), axis=0)
    tick = first_tick(anywhere)
    detail = "" if tick is None else f"in {next(name for name, ticks in wrong.items() if ticks[tick])}"
    name = "discrete output differing away from a change"
    return Check(name, int(anywhere.sum()), 0, "ticks", tick, detail, verdict=Verdict.BOARD)


def _around(values: Array) -> Array:
    """For each tick, the values of the ticks beside it."""
    if not len(values):
        return values[:, None]
    return sliding_window_view(np.pad(values, BESIDE_TICKS, "edge"), 2 * BESIDE_TICKS + 1)


def _lasting(errors: Array) -> Array:
    """For each tick, the least size that the error has then and just after."""
    return np.asarray(_around(np.abs(errors))[:, -BESIDE_TICKS - 1 :].min(axis=1))


def _unexplained(shown: Array, expected: Array) -> NDArray[np.bool_]:
    return np.asarray((_around(expected) != shown[:, None]).all(axis=1))


def _steadily_apart(shown: Array, expected: Array) -> NDArray[np.bool_]:
    steady = (np.ptp(_around(shown), axis=1) == 0) & (np.ptp(_around(expected), axis=1) == 0)
    return np.asarray(steady & (shown != expected))


def _target_speed(trace: Trace) -> Check:
    """The two paces drift apart by rounding, which near flat out is a lot of speed. So the worst ticks are left out."""
    off_kmh = np.abs(trace.difference("target_m_s")) / KMH
    usual_kmh = np.minimum(off_kmh, np.percentile(off_kmh, 99) if len(trace) else 0.0)
    check = worst_tick("target speed against the reference", usual_kmh, 0.2, "km/h")
    return replace(check, detail="in 99 % of ticks")


def _taken_over(trace: Trace) -> Check:
    """A few are allowed beside the share, because one close decision can bring several, however short the run.

    A standing vehicle makes the same forecast again and again, so those at one place count once.
    """
    taken = len(np.unique(trace["position_m"][trace["tie"] > 0]))
    share = taken / (trace.forecasts + FEW_TAKE_OVERS / PERCENT)
    detail = f"{taken} in {trace.forecasts} forecasts"
    return Check("results taken over by the reference", share / PERCENT, 1, "%", first_tick(trace["tie"] > 0), detail)


def _differing(name: str, trace: Trace, tolerances: Mapping[str, float | Array]) -> Check:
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
    """The largest error of any running total, as a share of its final value. A very small total is given a floor.

    A diesel that starts a tick apart books its starting fuel a tick apart, so only an error that lasts counts.
    """
    drawn_j = float(trace["reference.drawn_j"].max(initial=0.0))
    least = dict.fromkeys(LEDGERS, 1e-9) | {"drawn_j": 0.01 * KWH, "returned_j": max(0.05 * drawn_j, 0.01 * KWH)}
    if vehicle.auxiliaries_w:  # The board rounds their current, and that error adds up whether or not any is returned.
        least["returned_j"] = max(least["returned_j"], drawn_j / 4)
    if hybrid := vehicle.hybrid:
        least |= {
            "charge_j": hybrid.storage.window_j,
            "grid_j": 0.05 * hybrid.storage.window_j,
            "fuel_kg": 0.1,
            "cost": 0.1 * hybrid.fuel_price_kg,
            "equivalent_price_j": hybrid.direct_price_j,
        }
    errors = np.array(
        [_lasting(trace.difference(n)) / trace[f"reference.{n}"].max(initial=v) for n, v in least.items()]
    )
    check = worst_tick("ledgers against the reference", errors.max(axis=0) / PERCENT, 0.2, "%")
    worst = list(least)[int(errors.max(axis=1, initial=0.0).argmax())]
    return replace(check, detail=f"the worst is {worst}")
