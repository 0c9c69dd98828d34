"""Power at the pantograph, and heat in the windings, for any force: convex functions made of straight pieces.

A force between two notches is taken as a mix of them, so the cheapest way to make it lies on the lower convex
hull of the notches' points.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from notchwise.model.drive import SeriesDrive
from notchwise.model.ladder import Ladder
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle

Pieces = Callable[[Vehicle, Ladder], tuple[Array, Array]]
"""Gives a cost per second as offsets and slopes against force, as `power_pieces` does."""
LOSS_PIECES = 8
"""The number of straight pieces that model the winding loss in traction. Braking has as many again."""


@lru_cache(maxsize=32)
def power_pieces(vehicle: Vehicle, ladder: Ladder) -> tuple[Array, Array]:
    """Offsets in W and slopes in W/N, a row for each piece over the ladder's speeds. Power is their maximum."""
    speeds_m_s = ladder.speeds_m_s
    # Each notch gets a tiny force more than the last, so that two equal notches give no division by zero.
    force_n = np.maximum.accumulate(ladder.force_n[ladder.neutral :], axis=0)
    force_n = force_n + 1e-9 * force_n.max() * np.arange(len(force_n))[:, None]
    power_w = _lower_hull(force_n, ladder.power_w[ladder.neutral :])
    slopes = np.diff(power_w, axis=0) / np.diff(force_n, axis=0)
    slopes = np.maximum(slopes, vehicle.brakes.regeneration_efficiency * speeds_m_s)
    offsets = power_w[:-1] - slopes * force_n[:-1]
    distinct = np.append(True, np.abs(np.diff(slopes, axis=0)).max(axis=1) > 1e-5 * slopes.max())
    pieces = list(zip(offsets[distinct], slopes[distinct], strict=True))
    pieces.append((-vehicle.brakes.returned_w(np.full_like(speeds_m_s, np.inf), speeds_m_s), 0 * speeds_m_s))
    if vehicle.brakes.regeneration_efficiency > 0:
        pieces.append((0 * speeds_m_s, vehicle.brakes.regeneration_efficiency * speeds_m_s))
    return np.array([offset for offset, _ in pieces]), np.array([slope for _, slope in pieces])


@lru_cache(maxsize=32)
def winding_loss_pieces(vehicle: Vehicle, ladder: Ladder) -> tuple[Array, Array]:
    """The winding loss of series motors, as straight pieces like those of `power_pieces`.

    It is scaled to equal rated power at rated force, so that the solver sees numbers of the usual size.
    """
    drive = vehicle.drive
    assert isinstance(drive, SeriesDrive)
    scale = drive.rated_force_n * drive.rated_speed_m_s / drive.winding_loss_w(np.array(drive.rated_force_n))
    shares = np.linspace(0, 1, LOSS_PIECES + 1)[:, None] * np.ones_like(ladder.speeds_m_s)
    service_n = min(-ladder.force_n[0].min(), vehicle.brakes.max_deceleration_m_s2 * vehicle.inertia_kg)
    # Friction heats no winding. The fade near rest is left out, or it would reward crawling down a slope.
    sides = ((1, ladder.force_n.max(), np.inf), (-1, service_n, vehicle.brakes.unfaded_electric_n(ladder.speeds_m_s)))
    offsets, slopes = [], []
    for sign, most_n, motors_n in sides:
        force_n = shares * most_n
        loss_w = _lower_hull(force_n, scale * drive.winding_loss_w(np.minimum(force_n, motors_n)))
        slope = np.diff(loss_w, axis=0) / np.diff(force_n, axis=0)
        offsets.append(loss_w[:-1] - slope * force_n[:-1])
        slopes.append(sign * slope)
    return np.vstack(offsets), np.vstack(slopes)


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
