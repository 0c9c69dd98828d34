"""What a route does to one vehicle, against the position of its front."""

import numpy as np

from notchwise.model.route import Route, Steps
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle


def speed_limits(vehicle: Vehicle, route: Route, margin_m: float = 0.0) -> Steps:
    """The route's limits, each held until the rear has cleared it, and capped by the vehicle's top speed."""
    starts = np.asarray(route.limits_m_s.positions_m)
    values = np.minimum(route.limits_m_s.values, vehicle.max_speed_m_s)
    cleared = np.append(starts[1:] + vehicle.length_m + margin_m, np.inf)
    changes = np.unique(np.concatenate([starts, cleared[:-1]]))
    first = np.searchsorted(cleared, changes, side="right")
    last = np.searchsorted(starts, changes, side="right")
    lowest = np.array([values[a:b].min() for a, b in zip(first, last, strict=True)])
    differs = np.append(True, np.diff(lowest) != 0)
    return Steps(tuple(changes[differs].tolist()), tuple(lowest[differs].tolist()))


def track_force_n(vehicle: Vehicle, route: Route, positions_m: Array) -> Array:
    """Mean force of gradients and curves against the motion, between each position and the next."""
    height_m = route.gradients.integral(positions_m)
    height_m += vehicle.curve_constant_m * route.curvatures_1_m.integral(positions_m)
    return vehicle.mass_kg * vehicle.gravity_m_s2 * np.diff(height_m) / np.diff(positions_m)
