"""The checks that make up a verdict."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from notchwise.model.units import KMH, KWH, PERCENT, Array
from notchwise.model.vehicle import Vehicle
from notchwise.reference.signals import DISCRETE_OUTPUTS, TICK_S
from notchwise.simulation.motion import Motion
from notchwise.validation.legs import LegResult
from notchwise.validation.trace import Trace

ENERGY_FLOOR_KWH = 0.02
"""A leg may always be this far over the optimum.

On a leg that needs almost no energy, a percentage would mean nothing.
"""


@dataclass(frozen=True)
class Check:
    """A measured value against the most that is allowed."""

    name: str
    value: float
    limit: float
    unit: str
    first_tick: int | None = None
    """Where it first went wrong."""
    detail: str = ""
    binding: bool = True
    """A check that does not bind is only reported."""

    @property
    def met(self) -> bool:
        return self.value <= self.limit

    @property
    def failed(self) -> bool:
        return self.binding and not self.met

    def __str__(self) -> str:
        text = f"{self.name}: {self.value:.3g} {self.unit} (limit {self.limit:.3g})"
        if not self.met and self.first_tick is not None:
            text += f", first at tick {self.first_tick} ({self.first_tick * TICK_S:.2f} s)"
        return f"{text}; {self.detail}" if self.detail and not self.met else text


def _first(wrong: NDArray[np.bool_]) -> int | None:
    return int(wrong.argmax()) if wrong.any() else None


def _worst_of(name: str, values: Array, limit: float, unit: str) -> Check:
    return Check(name, max(float(values.max(initial=0.0)), 0.0), limit, unit, _first(values > limit))


def target_speed(trace: Trace) -> Check:
    return _worst_of("target speed against the reference", np.abs(trace.difference("target_m_s")) / KMH, 0.2, "km/h")


def discrete_outputs(trace: Trace) -> Check:
    differing = np.array([trace.difference(name) != 0 for name in DISCRETE_OUTPUTS])
    wrong = differing.sum(axis=0) > 0
    tick, detail = _first(wrong & (trace["tie"] == 0)), ""
    if tick is not None:
        name = DISCRETE_OUTPUTS[int(differing[:, tick].argmax())]
        shown, expected = trace[f"board.{name}"][tick], trace[f"reference.{name}"][tick]
        detail = f"{name} is {shown:g} on the board and {expected:g} in the reference"
    return Check(
        "ticks with a differing discrete output",
        float(wrong.sum() / max(len(wrong), 1)) / PERCENT,
        1,
        "%",
        tick,
        detail,
    )


def ledgers(trace: Trace, vehicle: Vehicle) -> Check:
    """The largest error of any running total, as a share of its final value. A very small total is given a floor."""
    drawn_j = float(trace["reference.drawn_j"].max(initial=0.0))
    least = {"drawn_j": 0.01 * KWH, "returned_j": max(0.05 * drawn_j, 0.01 * KWH)}
    if hybrid := vehicle.hybrid:
        least |= {
            "charge_j": hybrid.storage.window_j,
            "grid_j": 0.05 * hybrid.storage.window_j,
            "fuel_kg": 0.1,
            "cost": 0.1 * hybrid.fuel_price_kg,
            "equivalent_price_j": hybrid.direct_price_j,
        }
    errors = np.array([np.abs(trace.difference(n)) / trace[f"reference.{n}"].max(initial=v) for n, v in least.items()])
    check = _worst_of("ledgers against the reference", errors.max(axis=0) / PERCENT, 0.2, "%")
    worst = list(least)[int(errors.max(axis=1, initial=0.0).argmax())]
    return replace(check, detail=f"the worst is {worst}")


def overspeed(over_m_s: Array, limit_kmh: float) -> Check:
    return _worst_of("speed over a limit", over_m_s / KMH, limit_kmh, "km/h")


def per_leg(
    name: str, legs: tuple[LegResult, ...], errors: list[float], limit: float, unit: str, binding: bool = True
) -> Check:
    wrong = next((leg for leg, error in zip(legs, errors, strict=True) if error > limit), None)
    tick, detail = (round(wrong.arrival_s / TICK_S), f"at the end of leg {wrong.leg}") if wrong else (None, "")
    return Check(name, max([0.0, *errors]), limit, unit, tick, detail, binding)


def energy_gap(legs: tuple[LegResult, ...], limit_percent: float, binding: bool) -> Check:
    excess_kwh = sum(leg.energy_kwh - leg.optimal_energy_kwh for leg in legs)
    traction_kwh = max(sum(leg.traction_kwh for leg in legs), 1e-9)
    limit_percent = max(limit_percent, ENERGY_FLOOR_KWH * len(legs) / traction_kwh / PERCENT)
    return Check(
        "energy over the optimum", excess_kwh / traction_kwh / PERCENT, limit_percent, "% of traction", binding=binding
    )


def exact_driving(legs: tuple[LegResult, ...], over_m_s: Array, optimal_law: bool) -> tuple[Check, ...]:
    """For the ideal driver on an undisturbed run."""
    return (
        per_leg("arrival off the timetable", legs, [abs(leg.arrival_error_s) for leg in legs], 2, "s"),
        overspeed(over_m_s, 0.5),
        per_leg("stop off the mark", legs, [abs(leg.stop_error_m) for leg in legs], 2, "m"),
        energy_gap(legs, 3, binding=optimal_law),
    )


def real_driving(legs: tuple[LegResult, ...], over_m_s: Array) -> tuple[Check, ...]:
    """The checks for a person or a bad day.

    Overspeed and overrun can fail, while the advice is followed. Time and energy are only reported.
    """
    errors_s = [abs(leg.avoidable_error_s or 0.0) for leg in legs]
    return (
        per_leg("arrival off the best possible", legs, errors_s, 5, "s", binding=False),
        Check("arrivals not punctual", sum(not leg.punctual for leg in legs), 0, "legs", binding=False),
        replace(overspeed(over_m_s, 1), name="speed over a limit, on the advice"),
        per_leg("stop overrun, on the advice", legs, [leg.stop_error_m * leg.followed for leg in legs], 2, "m"),
        energy_gap(legs, 5, binding=False),
    )


def heating(motion: Motion) -> tuple[Check, ...]:
    limits = motion.vehicle.heating
    return (Check("temperature rise of the motors", motion.hottest_k or 0.0, limits.limit_k, "K"),) if limits else ()
