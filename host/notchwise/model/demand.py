"""The vehicle model run backwards: what a given motion needs."""

from typing import NamedTuple

import numpy as np

from notchwise.model.ladder import ladder_of
from notchwise.model.recording import slope
from notchwise.model.route import Route
from notchwise.model.track import track_load
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle

WINDOW_S = 1.0


class Demand(NamedTuple):
    line_w: Array
    sensed_w: Array
    notch: Array
    """The notch whose force is nearest to the one needed."""


def demand(vehicle: Vehicle, route: Route | None, times_s: Array, positions_m: Array, speeds_m_s: Array) -> Demand:
    """The force and power that a motion needs, limited to what the notches give.

    Without a route, the track is level and straight.
    """
    ladder = ladder_of(vehicle)
    force_n = vehicle.inertia_kg * slope(times_s, speeds_m_s, WINDOW_S) + vehicle.running_resistance_n(speeds_m_s)
    if route:
        cells_m = np.linspace(positions_m[0], positions_m[-1] + 1, len(positions_m) + 1)
        for power, load in enumerate(track_load(vehicle, route, cells_m)):
            force_n += np.interp(positions_m, (cells_m[1:] + cells_m[:-1]) / 2, load) * speeds_m_s**power
    force_n *= speeds_m_s > 0
    forces_n = ladder.rows_at(ladder.force_n, speeds_m_s)
    shares = ((force_n - forces_n[:-1]) / np.maximum(np.diff(forces_n, axis=0), 1e-9)).clip(0, 1)

    def between(table: Array) -> Array:
        rows = ladder.rows_at(table, speeds_m_s)
        return np.asarray(rows[0] + (shares * np.diff(rows, axis=0)).sum(axis=0))

    return Demand(between(ladder.power_w), between(ladder.sensed_w), shares.sum(axis=0).round() - ladder.neutral)
