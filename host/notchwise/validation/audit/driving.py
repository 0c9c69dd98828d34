"""How the trip was driven: limits, stops, time and energy."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from notchwise.common import codes
from notchwise.model.law import Law
from notchwise.model.units import KMH, PERCENT, Array
from notchwise.simulation.world import World
from notchwise.tick import TICK_S
from notchwise.validation.audit.baseline import ENERGY_FLOOR_KWH
from notchwise.validation.checks import Check, time_spent, worst_leg, worst_tick
from notchwise.validation.legs import EARLY_S, LegResult
from notchwise.validation.trace import Trace

OVER_OPTIMUM_PERCENT = 3.0


class Allowance(NamedTuple):
    """A limit on a person's mean over some legs. Legs scatter independently, so more of them leave less room."""

    usual: float
    scatter: float

    def over(self, legs: int) -> float:
        return self.usual + self.scatter / math.sqrt(max(legs, 1))


FORECAST_S = Allowance(2.0, 10.0)


def over_limit_m_s(trace: Trace, world: World) -> Array:
    return trace["speed_m_s"] - world.motion.limits.at(trace["position_m"])


def driving(trace: Trace, world: World, legs: Sequence[LegResult], law: Law) -> tuple[Check, ...]:
    """The ideal driver on an undisturbed trip has exact limits, since every error is then the advice's.

    Any other driver who follows the notch judges how hard to brake, so an overrun says only that the advice came late.
    A driver who reads cues minds limits and stops unaided, so overspeed and overrun then measure only that driver.
    """
    over_kmh = over_limit_m_s(trace, world) / KMH
    forecast_errors_s = _forecast_errors_s(trace, world, legs)
    if world.exact:
        checks = [
            worst_leg("arrival off the timetable", {leg: abs(leg.arrival_error_s) for leg in legs}, 2, "s"),
            worst_tick("speed over a limit", over_kmh, 0.5, "km/h"),
            worst_leg("stop off the mark", {leg: abs(leg.stop_error_m) for leg in legs}, 2, "m"),
            worst_leg("arrival off the board's forecast", forecast_errors_s, 2, "s"),
        ]
    else:
        # A vehicle that has passed a stop has a whole dwell to spare, and no way to lose it.
        errors_s = {
            leg: max(leg.avoidable_error_s, -leg.avoidable_error_s * run.from_rest)
            for leg, run in zip(legs, world.runs, strict=True)
            if leg.avoidable_error_s is not None
        }
        overruns_m = {leg: leg.stop_error_m * leg.followed for leg in legs}
        checks = [
            worst_leg("arrival off the best possible", errors_s, 30, "s"),
            Check("arrivals not punctual", sum(not leg.punctual for leg in legs), 0, "legs", binding=False),
            worst_tick("speed over a limit, on the advice", over_kmh * trace["following"], 1, "km/h"),
            worst_leg("stop overrun, on the advice", overruns_m, 2, "m"),
            _mean("mean arrival off the board's forecast", forecast_errors_s, FORECAST_S),
        ]
    checks.append(_departures(world, legs))
    route = world.motion.route
    if passing := _passing_errors_s(trace, world, legs):
        check = worst_leg("passing point off its time", passing, 2 if world.exact else EARLY_S, "s")
        checks.append(replace(check, binding=not world.scenario.names))
    # The optimum knows nothing of passing times.
    free = [leg for leg, run in zip(legs, world.runs, strict=True) if not (run.hindered or route.passing_on(leg.leg))]
    # Only the ideal driver can come near the optimum, and only the optimal law tries to.
    checks.append(replace(energy_gap(free, OVER_OPTIMUM_PERCENT), binding=world.exact and law == Law.OPTIMAL))
    return (*checks, *motor_heat(world))


def false_warnings(trace: Trace, world: World) -> tuple[Check, ...]:
    """A driver who reads cues keeps every limit and stop unaided, so on an ordinary day there is nothing to warn of."""
    if not world.driver.model.reads_cues or world.scenario.names:
        return ()
    return (time_spent("false warning", trace["board.flags"].astype(int) & codes.WARNING > 0, 0),)


def motor_heat(world: World) -> tuple[Check, ...]:
    heating = world.motion.vehicle.heating
    if not heating:
        return ()
    return (Check("temperature rise of the motors", world.motion.hottest_k or 0.0, heating.limit_k, "K"),)


def energy_gap(legs: Sequence[LegResult], limit_percent: float) -> Check:
    """Advice that does better than the expert is always within the limit."""
    excess_kwh = sum(leg.energy_kwh - leg.optimal_energy_kwh for leg in legs)
    experts_kwh = sum(leg.expert_kwh - leg.optimal_energy_kwh for leg in legs)
    percent_kwh = max(sum(leg.traction_kwh for leg in legs), 1e-9) * PERCENT
    limit_percent = max(limit_percent, ENERGY_FLOOR_KWH * len(legs) / percent_kwh, experts_kwh / percent_kwh)
    return Check("energy over the optimum", excess_kwh / percent_kwh, limit_percent, "% of traction")


def _departures(world: World, legs: Sequence[LegResult]) -> Check:
    """The first stop and a timing point are not left early. Another stop may be, by as much as is still punctual."""
    too_early_s = {}
    for index, (leg, run, times) in enumerate(zip(legs, world.runs, world.legs, strict=False)):
        allowed_s = EARLY_S if index and not world.stops[index].timing_point else 0.0
        too_early_s[leg] = (times.departure_s - allowed_s - run.departure_s) * run.from_rest
    return worst_leg("departure too early", too_early_s, 1, "s")


def _passing_errors_s(trace: Trace, world: World, legs: Sequence[LegResult]) -> dict[LegResult, float]:
    """For each leg with passing points, the worst. A point is due after its share of the leg's time."""
    errors_s: dict[LegResult, float] = {}
    for leg, times in zip(legs, world.legs, strict=False):
        for point, share in world.motion.route.passing_on(leg.leg):
            passed_s = float(np.searchsorted(trace["position_m"], point.position_m)) * TICK_S
            error_s = abs(passed_s - times.departure_s - share * (times.timetabled_s - times.departure_s))
            errors_s[leg] = max(errors_s.get(leg, 0.0), error_s)
    return errors_s


def _mean(name: str, errors_s: Mapping[LegResult, float], allowance: Allowance) -> Check:
    return Check(name, sum(errors_s.values()) / max(len(errors_s), 1), allowance.over(len(errors_s)), "s")


def _forecast_errors_s(trace: Trace, world: World, legs: Sequence[LegResult]) -> dict[LegResult, float]:
    """The lateness shown over the second half of each leg, against the arrival.

    No forecast foresees a signal, or knows of a worn wheel before the first stop.
    """
    shown_s = trace["board.late_s"]
    errors_s = {}
    for index, (leg, run) in enumerate(zip(legs, world.runs, strict=True)):
        during_s = shown_s[round((run.departure_s + run.arrival_s) / 2 / TICK_S) : round(run.arrival_s / TICK_S)]
        if len(during_s) and not run.hindered and (index or world.scenario.wheel_ratio == 1):
            forecast_s = float(np.median(during_s))
            errors_s[leg] = abs((max(forecast_s, 0.0) if run.spare_s else forecast_s) - leg.arrival_error_s)
    return errors_s
