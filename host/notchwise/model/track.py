"""The speed limits and forces that a route puts on one vehicle, against the position of its front."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import astuple

import numpy as np

from notchwise.model.curve import Resistance
from notchwise.model.route import Route, Steps
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle

MOST_MASSES = 64
"""The most point masses that model a train. If it has more cars than this, they are taken in groups."""


def speed_limits(vehicle: Vehicle, route: Route, start_m: float = -math.inf, end_m: float = math.inf) -> Steps:
    """The route's limits, each held until the rear has cleared it, and capped by the vehicle's top speed.

    They are right only from `start_m` to `end_m`.
    """
    limits = _stretch(route.limits_m_s, start_m - vehicle.length_m, end_m)
    starts = np.asarray(limits.positions_m)
    values = np.minimum(limits.values, vehicle.max_speed_m_s)
    cleared = np.append(starts[1:] + vehicle.length_m, np.inf)
    changes = np.unique(np.concatenate([starts, cleared[:-1]]))
    first = np.searchsorted(cleared, changes, side="right")
    last = np.searchsorted(starts, changes, side="right")
    lowest = np.array([values[a:b].min() for a, b in zip(first, last, strict=True)])
    differs = np.append(True, np.diff(lowest) != 0)
    return Steps(tuple(changes[differs].tolist()), tuple(lowest[differs].tolist()))


def track_load(vehicle: Vehicle, route: Route, positions_m: Array) -> Array:
    """The force against the motion beyond the vehicle's own resistance, between each position and the next.

    Its three rows are the coefficients of 1, v and v^2, in N with v in m/s. They hold gradients and curves, which
    act on each car where it is, and what rail, tunnels and weather change.
    """
    steps_m = np.diff(positions_m)

    def mean(steps: Steps, behind_m: float = 0.0) -> Array:
        under_m = positions_m - behind_m
        return np.diff(_stretch(steps, under_m[0], under_m[-1]).integral(under_m)) / steps_m

    load = np.zeros((3, len(steps_m)))
    for share, behind_m in point_masses(vehicle):
        slope = mean(route.gradients, behind_m) + vehicle.curve_constant_m * mean(route.curvatures_1_m, behind_m)
        load[0] += share * vehicle.mass_kg * vehicle.gravity_m_s2 * slope
    jointed = _in_weather(vehicle.resistance, route)
    load += (jointed - astuple(vehicle.resistance))[:, None]
    if vehicle.welded_resistance:
        load += np.outer(_in_weather(vehicle.welded_resistance, route) - jointed, mean(route.welded))
    tunnels = _stretch(route.tunnels_m2, positions_m[0], positions_m[-1])
    if any(tunnels.values):
        sections_m2 = np.asarray(tunnels.values)
        drag = vehicle.tunnel_drag(sections_m2) * (sections_m2 > 0)
        load[2] += mean(Steps(tunnels.positions_m, tuple(drag)))
    return load


def _stretch(steps: Steps, start_m: float, end_m: float) -> Steps:
    """The steps that reach into a stretch, so that the work for a leg does not grow with the rest of the route."""
    first = max(bisect_left(steps.positions_m, start_m) - 1, 0)
    part = slice(first, max(bisect_right(steps.positions_m, end_m), first + 1))
    return Steps(steps.positions_m[part], steps.values[part])


def _in_weather(resistance: Resistance, route: Route) -> Array:
    weather = route.weather
    in_wind = resistance.in_wind(weather.head_wind_m_s) if weather.head_wind_m_s else resistance
    return np.array(astuple(in_wind * (weather.cold_factor * weather.wind_factor)))


def point_masses(vehicle: Vehicle) -> list[tuple[float, float]]:
    """Each part's share of the mass, and how far its middle is behind the front."""
    if not vehicle.cars:
        return [(1.0, 0.0)]
    masses_kg, lengths_m = np.array([(car.mass_kg, car.length_m) for car in vehicle.cars]).T
    middles_m = np.cumsum(lengths_m) - lengths_m / 2
    groups = np.array_split(np.arange(len(masses_kg)), min(len(masses_kg), MOST_MASSES))
    shares = [masses_kg[g].sum() / masses_kg.sum() for g in groups]
    return list(zip(shares, (float(np.average(middles_m[g], weights=masses_kg[g])) for g in groups), strict=True))
