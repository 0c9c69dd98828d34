"""The line as the simulated vehicle meets it, worked out from the figures of the route file.

Like `physics.py`, this calls none of the planner's code, so that a mistake there cannot hide in the simulation too.
Positions are those of the vehicle's front.
"""

from itertools import pairwise

import numpy as np

from notchwise.model.curve import Resistance
from notchwise.model.route import Route, Steps
from notchwise.model.units import Array
from notchwise.model.vehicle import TUNNEL_M2, Vehicle


def limits_under(vehicle: Vehicle, route: Route) -> Steps:
    """The lowest of the file's limits anywhere under the vehicle, and no more than its top speed."""
    starts_m = np.array(route.limits_m_s.positions_m)
    speeds_m_s = np.array(route.limits_m_s.values)
    from_m, until_m = np.append(-np.inf, starts_m[1:]), np.append(starts_m[1:] + vehicle.length_m, np.inf)
    changes = [
        (at_m, float(speeds_m_s[(from_m <= at_m) & (at_m < until_m)].min(initial=vehicle.max_speed_m_s)))
        for at_m in sorted({*starts_m.tolist(), *until_m[:-1].tolist()})
    ]
    changes = [changes[0], *(new for old, new in pairwise(changes) if new[1] != old[1])]
    return Steps(*zip(*changes, strict=True))


def loads_n(vehicle: Vehicle, route: Route, edges_m: Array) -> Array:
    """What the line adds to the vehicle's resistance between each edge and the next: the factors of 1, v and v^2."""
    middles_m = (edges_m[:-1] + edges_m[1:]) / 2
    weather = route.weather

    def factors(resistance: Resistance, head_wind_m_s: float = 0.0) -> Array:
        air = resistance.quadratic_n_s2_m2 * np.array([head_wind_m_s**2, 2 * head_wind_m_s, 1])
        return np.asarray(air + np.array([resistance.constant_n, resistance.linear_n_s_m, 0]))[:, None]

    today = factors(vehicle.resistance, weather.head_wind_m_s)
    on_welded = factors(vehicle.welded_resistance or vehicle.resistance, weather.head_wind_m_s)
    loads = np.where(route.welded.at(middles_m), on_welded, today) * weather.cold_factor * weather.wind_factor
    loads -= factors(vehicle.resistance)

    section_m2 = route.tunnels_m2.at(middles_m)
    table = vehicle.tunnel_table
    assumed = vehicle.resistance.quadratic_n_s2_m2 * TUNNEL_M2 / section_m2.clip(min=1)
    loads[2] += (section_m2 > 0) * (np.interp(section_m2, table.xs, table.ys) if table else assumed)

    cars = [(car.mass_kg, car.length_m) for car in vehicle.cars] or [(1.0, 0.0)]
    weight_per_kg = vehicle.mass_kg * vehicle.gravity_m_s2 / sum(mass_kg for mass_kg, _ in cars)
    behind_m = 0.0
    for mass_kg, length_m in cars:
        under_m = edges_m - behind_m - length_m / 2
        turned = _summed(route.curvatures_1_m, under_m)
        climbed_m = _summed(route.gradients, under_m) + vehicle.curve_constant_m * turned
        loads[0] += mass_kg * weight_per_kg * np.diff(climbed_m) / np.diff(edges_m)
        behind_m += length_m
    return np.asarray(loads)


def _summed(steps: Steps, at_m: Array) -> Array:
    """The integral along the line. For gradients, that is the height."""
    corners_m = np.array([min(at_m[0], steps.positions_m[0]), *steps.positions_m[1:], 0.0])
    corners_m[-1] = max(at_m[-1], corners_m[-2])
    return np.asarray(np.interp(at_m, corners_m, np.append(0, np.cumsum(np.diff(corners_m) * steps.values))))
