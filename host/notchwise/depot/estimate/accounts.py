"""The energy of a motion by the vehicle model. A recorded trip and an advised one are reckoned in the same way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from notchwise.formats.recordings import gaps
from notchwise.formats.recordings.fixes import follow
from notchwise.formats.recordings.smoothing import NOISY_FROM_M_S, speed_noise_m_s, steadied_m_s
from notchwise.model.demand import demand
from notchwise.model.recording import Recorder, integral
from notchwise.model.route import Route, Steps
from notchwise.model.units import KWH, PERMILLE, Array
from notchwise.model.vehicle import Vehicle
from notchwise.simulation.recorded_runs import smoothed_m_s

HILL, HILL_M = 15 * PERMILLE, 300.0
"""Assumed: the hills that a route without gradients may hide rise and fall this steeply, for this far each."""
STEP_S = 1.0
"""Every motion is reckoned at this step, however it was recorded."""
NOISE_DRAWS = 3


class Motion(NamedTuple):
    times_s: Array
    positions_m: Array
    speeds_m_s: Array


def legs_kwh(vehicle: Vehicle, route: Route, motion: Motion) -> Array:
    """The net energy on each of the route's legs."""
    times_s = np.arange(motion.times_s[0], motion.times_s[-1] + STEP_S, STEP_S)
    positions_m, speeds_m_s = (np.interp(times_s, motion.times_s, each) for each in motion[1:])
    needed = demand(vehicle, route, times_s, positions_m, speeds_m_s)
    spent_j = integral(times_s, needed.line_w + needed.beyond_w)
    stops_m = [stop.position_m for stop in route.stops]
    return np.diff(np.interp(stops_m, np.maximum.accumulate(positions_m), spent_j)) / KWH


def noise_of_m_s(motion: Motion, recorder: Recorder) -> float:
    return (
        speed_noise_m_s(motion.times_s, motion.speeds_m_s, recorder.step_s) if recorder.step_s <= gaps.LONG_S else 0.0
    )


def taken_out_kwh(vehicle: Vehicle, route: Route, raw: Motion, steady: Motion) -> float:
    """What the noise would have added to the energy, had the speeds only been averaged over a few seconds."""
    raw_kwh, steady_kwh = (
        legs_kwh(vehicle, route, each._replace(speeds_m_s=smoothed_m_s(each.times_s, each.speeds_m_s))).sum()
        for each in (raw, steady)
    )
    return float(raw_kwh - steady_kwh)


def recorder_error_kwh(vehicle: Vehicle, route: Route, true: Motion, recorder: Recorder, noise_m_s: float) -> Array:
    """What a recorder's noise, its steps and our smoothing of it add to each leg's energy of a known motion."""
    dice = np.random.default_rng(0)
    seen = [legs_kwh(vehicle, route, _as_recorded(true, recorder, noise_m_s, dice)) for _ in range(NOISE_DRAWS)]
    return np.asarray(np.mean(seen, axis=0) - legs_kwh(vehicle, route, true))


def _as_recorded(true: Motion, recorder: Recorder, noise_m_s: float, dice: np.random.Generator) -> Motion:
    rows_s = np.arange(0.0, true.times_s[-1] - true.times_s[0], recorder.step_s)
    along_m, speeds_m_s = (np.interp(rows_s + true.times_s[0], true.times_s, each) for each in true[1:])
    speeds_m_s = (speeds_m_s + dice.normal(0, noise_m_s, len(rows_s)) * (speeds_m_s > NOISY_FROM_M_S)).clip(min=0)
    if recorder.has_speeds and recorder.step_s <= gaps.LONG_S:
        steady_m_s = steadied_m_s(rows_s, speeds_m_s, speed_noise_m_s(rows_s, speeds_m_s, recorder.step_s))
        return Motion(rows_s, along_m, np.where(speeds_m_s > 0, steady_m_s, 0.0))
    places_m = np.array([along_m, 0 * along_m]) + dice.normal(0, recorder.scatter_m / 2**0.5, (2, len(rows_s)))
    times_s = gaps.with_gaps_filled(rows_s)
    recorded_m_s = speeds_m_s if recorder.has_speeds else np.full(len(rows_s), np.nan)
    speeds_m_s = gaps.motion(follow("the advised trip", rows_s, np.diff(places_m)), times_s, rows_s, recorded_m_s)[1]
    positions_m = np.interp(times_s + true.times_s[0], true.times_s, true.positions_m)
    stands = np.interp(times_s + true.times_s[0], true.times_s, true.speeds_m_s) == 0
    return Motion(times_s, positions_m, speeds_m_s * ~stands)


def joined(runs: Sequence[Motion]) -> Motion:
    """With the vehicle at rest between the runs."""
    parts = []
    for run in runs:
        times_s, positions_m, speeds_m_s = (np.pad(each, 1, mode="edge") for each in run)
        times_s[[0, -1]] += -1e-3, 1e-3
        speeds_m_s[[0, -1]] = 0.0
        parts.append(np.array([times_s, positions_m, speeds_m_s]))
    rows = np.hstack(parts)
    return Motion(*rows[:, np.append(True, rows[0, 1:] > np.maximum.accumulate(rows[0])[:-1])])


def with_hidden_hills(route: Route) -> Route:
    starts_m = np.arange(route.stops[0].position_m, route.stops[-1].position_m, HILL_M)
    return replace(
        route, gradients=Steps(tuple(starts_m.tolist()), tuple(HILL * (-1) ** n for n in range(len(starts_m))))
    )


def other_vehicles(vehicle: Vehicle) -> dict[str, Vehicle]:
    """The vehicle with one figure changed, for each of those that are hardest to know."""

    def resisting(factor: float) -> Vehicle:
        names = ("resistance", "coasting_resistance", "welded_resistance")
        return replace(vehicle, **{name: getattr(vehicle, name) and getattr(vehicle, name) * factor for name in names})

    def returning(share: float) -> Vehicle:
        return replace(vehicle, brakes=replace(vehicle.brakes, regeneration_efficiency=share))

    others = {
        "20 % more mass": vehicle.heavier_by(0.2 * vehicle.mass_kg),
        "20 % less mass": vehicle.heavier_by(-0.2 * vehicle.mass_kg),
        "50 % more resistance": resisting(1.5),
        "a third less resistance": resisting(2 / 3),
    }
    if vehicle.brakes.regeneration_efficiency:
        others |= {"no regeneration": returning(0.0), "85 % regeneration": returning(0.85)}
    return others
