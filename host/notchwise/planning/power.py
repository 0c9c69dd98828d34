"""Power at the pantograph for any force, as a convex function made of straight pieces.

A force between two notches is taken as a mix of them, so the cheapest way to make it lies on the lower convex
hull of the notches' points.
"""

from functools import lru_cache

import numpy as np

from notchwise.model.ladder import Ladder
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle


@lru_cache(maxsize=32)
def power_pieces(vehicle: Vehicle, ladder: Ladder) -> tuple[Array, Array]:
    """Offsets in W and slopes in W/N, a row for each piece over the ladder's speeds. Power is their maximum."""
    speeds_m_s, brakes = ladder.speeds_m_s, vehicle.brakes
    # A newton a notch keeps apart notches that coincide.
    force_n = np.maximum.accumulate(ladder.force_n[ladder.neutral :], axis=0)
    force_n = force_n + 1e-9 * force_n.max() * np.arange(len(force_n))[:, None]
    power_w = _lower_hull(force_n, ladder.power_w[ladder.neutral :])
    slopes = np.maximum(
        np.diff(power_w, axis=0) / np.diff(force_n, axis=0), brakes.regeneration_efficiency * speeds_m_s
    )
    offsets = power_w[:-1] - slopes * force_n[:-1]
    distinct = np.append(True, np.abs(np.diff(slopes, axis=0)).max(axis=1) > 1e-5 * slopes.max())
    pieces = list(zip(offsets[distinct], slopes[distinct], strict=True))
    pieces.append((-brakes.returned_w(np.full_like(speeds_m_s, np.inf), speeds_m_s), 0 * speeds_m_s))
    if brakes.regeneration_efficiency > 0:
        pieces.append((0 * speeds_m_s, brakes.regeneration_efficiency * speeds_m_s))
    return np.array([offset for offset, _ in pieces]), np.array([slope for _, slope in pieces])


def line_power_w(vehicle: Vehicle, ladder: Ladder, force_n: Array, speeds_m_s: Array) -> Array:
    offsets, slopes = power_pieces(vehicle, ladder)
    return np.asarray((ladder.rows_at(offsets, speeds_m_s) + ladder.rows_at(slopes, speeds_m_s) * force_n).max(axis=0))


def _lower_hull(force_n: Array, power_w: Array) -> Array:
    hull = power_w.copy()
    for low in range(len(force_n) - 2):
        more_n = force_n[low + 1 :] - force_n[low]
        slopes = (power_w[low + 1 :] - power_w[low]) / more_n
        for row in range(len(slopes) - 2, -1, -1):  # The flattest chord to a higher notch.
            np.minimum(slopes[row], slopes[row + 1], out=slopes[row])
        np.minimum(hull[low + 1 : -1], power_w[low] + slopes[:-1] * more_n[:-1], out=hull[low + 1 : -1])
    return hull
