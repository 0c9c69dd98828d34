"""The energy of a motion by the vehicle model. A recorded trip and an advised one are reckoned in the same way."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from notchwise.formats.recordings import gaps
from notchwise.formats.recordings.fixes import follow
from notchwise.model.demand import demand
from notchwise.model.recording import Recorder, integral
from notchwise.model.route import Route, Steps
from notchwise.model.units import KWH, PERMILLE, Array
from notchwise.model.vehicle import Vehicle
from notchwise.simulation.recorded_runs import smoothed_m_s

HILL, HILL_M = 15 * PERMILLE, 300.0
"""Assumed: the hills that a route without gradients may hide rise and fall this steeply, for this far each."""
MOVING_M_S = 1.5
NOISE_DRAWS = 3
LASTING_S = 2.0


class Motion(NamedTuple):
    times_s: Array
    positions_m: Array
    speeds_m_s: Array


def legs_kwh(vehicle: Vehicle, route: Route, motion: Motion) -> Array:
    """The net energy on each of the route's legs."""
    times_s, positions_m, speeds_m_s = motion
    needed = demand(vehicle, route, times_s, positions_m, smoothed_m_s(times_s, speeds_m_s))
    spent_j = integral(times_s, needed.line_w + needed.beyond_w)
    stops_m = [stop.position_m for stop in route.stops]
    return np.diff(np.interp(stops_m, np.maximum.accumulate(positions_m), spent_j)) / KWH


def speed_noise_m_s(times_s: Array, speeds_m_s: Array, step_s: float) -> float:
    """The scatter of recorded speeds. A vehicle's own acceleration changes too seldom to move this median.

    Errors that last a little survive smoothing, and cost the most. So the scatter is taken from means over `LASTING_S`.
    """
    count = max(round(LASTING_S / step_s), 1)
    sampled = np.interp(np.arange(times_s[0], times_s[-1], step_s), times_s, speeds_m_s)
    means = np.convolve(sampled, np.ones(count) / count, "same")
    before, middle, after = means[: -2 * count], means[count:-count], means[2 * count :]
    bends = np.abs(before - 2 * middle + after)[middle > MOVING_M_S]
    return 1.48 * float(np.median(bends)) * (count / 6) ** 0.5 if len(bends) and step_s <= gaps.LONG_S else 0.0


def recorder_error_kwh(vehicle: Vehicle, route: Route, true: Motion, recorder: Recorder, noise_m_s: float) -> Array:
    """What a recorder's noise, its steps and our smoothing of it add to each leg's energy of a known motion."""
    dice = np.random.default_rng(0)
    seen = [legs_kwh(vehicle, route, _as_recorded(true, recorder, noise_m_s, dice)) for _ in range(NOISE_DRAWS)]
    return np.asarray(np.mean(seen, axis=0) - legs_kwh(vehicle, route, true))


def _as_recorded(true: Motion, recorder: Recorder, noise_m_s: float, dice: np.random.Generator) -> Motion:
    rows_s = np.arange(0.0, true.times_s[-1] - true.times_s[0], recorder.step_s)
    along_m, speeds_m_s = (np.interp(rows_s + true.times_s[0], true.times_s, each) for each in true[1:])
    speeds_m_s = (speeds_m_s + dice.normal(0, noise_m_s, len(rows_s)) * (speeds_m_s > MOVING_M_S)).clip(min=0)
    if recorder.has_speeds and recorder.step_s <= gaps.LONG_S:
        return Motion(rows_s, along_m, speeds_m_s)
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
