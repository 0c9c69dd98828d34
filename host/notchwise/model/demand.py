"""The vehicle model run backwards: what a given motion needs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from notchwise.model.ladder import between_notches, ladder_of
from notchwise.model.recording import Recording, gain, integral, slope
from notchwise.model.route import Route
from notchwise.model.track import track_load
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle

WINDOW_S = 1.0
BEYOND_SHARE = 0.1
"""A vehicle cannot do a run that needs this share more energy than its notches could have drawn."""
MOST_ENERGY_RATIO = 50.0
"""Readings that give this many times more or less energy than the motion needs are in another unit than they say."""


class Demand(NamedTuple):
    line_w: Array
    sensed_w: Array
    notch: Array
    """The notch whose force is nearest to the one needed."""
    beyond_w: Array
    """What the line would have to give on top of `line_w`, where even the top notch is too weak."""
    lossless_w: Array
    """What the line would give if every force, in braking too, went through the drive at its best efficiency."""


def demand(vehicle: Vehicle, route: Route | None, times_s: Array, positions_m: Array, speeds_m_s: Array) -> Demand:
    """The force and power that a motion needs, limited to what the notches give.

    Without a route, the track is level and straight.
    """
    ladder = ladder_of(vehicle)
    force_n = vehicle.inertia_kg * slope(times_s, speeds_m_s, WINDOW_S)
    force_n += resisting_n(vehicle, route, positions_m, speeds_m_s)
    force_n *= speeds_m_s > 0
    forces_n = ladder.rows_at(ladder.force_n, speeds_m_s)

    def between(table: Array) -> Array:
        return between_notches(forces_n, ladder.rows_at(table, speeds_m_s), force_n)

    efficiency = (ladder.force_n[-1] * ladder.speeds_m_s / np.maximum(ladder.power_w[-1], 1.0)).max()
    beyond_w = (force_n - forces_n[-1]).clip(min=0) * speeds_m_s / efficiency
    notch = between_notches(forces_n, np.indices(forces_n.shape)[0], force_n).round() - ladder.neutral
    return Demand(between(ladder.power_w), between(ladder.sensed_w), notch, beyond_w, force_n * speeds_m_s / efficiency)


def resisting_n(vehicle: Vehicle, route: Route | None, positions_m: Array, speeds_m_s: Array) -> Array:
    """The vehicle's resistance and the track's load, along a motion."""
    force_n = vehicle.running_resistance_n(speeds_m_s)
    if route:
        cells_m = np.linspace(positions_m[0], positions_m[-1] + 1, len(positions_m) + 1)
        for power, load in enumerate(track_load(vehicle, route, cells_m)):
            force_n = force_n + np.interp(positions_m, (cells_m[1:] + cells_m[:-1]) / 2, load) * speeds_m_s**power
    return force_n


def estimated_energy_j(needed: Demand, times_s: Array) -> tuple[float, bool]:
    """The net energy, and whether the motion needs more traction than the vehicle has.

    The vehicle cannot have drawn more than its top notch does. But it then seems to brake away energy that it never
    drew, so the estimate is kept above the work that the whole motion takes.
    """
    line_j, drawn_j, beyond_j, lossless_j = (
        float(integral(times_s, each)[-1])
        for each in (needed.line_w, needed.line_w.clip(min=0), needed.beyond_w, needed.lossless_w)
    )
    return max(line_j, lossless_j), beyond_j > BEYOND_SHARE * drawn_j


def measured_energy_j(recording: Recording, part: slice, vehicle: Vehicle | None) -> float | None:
    """The net energy over a part of a recording, if it has the readings for that."""
    if recording.drawn_j is not None:
        return gain(recording.drawn_j, part) - gain(recording.returned_j, part)
    nominal_v = vehicle.line_voltage_v if vehicle else None
    rows = slice(max(part.start - 1, 0), part.stop)
    voltage_v = nominal_v if recording.voltages_v is None else recording.voltages_v[rows]
    if recording.powers_w is not None:
        power_w = recording.powers_w[rows]
    elif recording.currents_a is not None and voltage_v is not None:
        power_w = recording.currents_a[rows] * voltage_v
    else:
        return None
    if vehicle and not vehicle.brakes.regeneration_efficiency:
        power_w = power_w.clip(min=0)
    times_s = recording.times_s[rows]
    first = part.start - rows.start
    # The current rises before the speed does, and that rise belongs to the run.
    rise_j = max(power_w[first] - power_w[0], 0.0) * (times_s[first] - times_s[0]) / 2
    return float(integral(times_s[first:], power_w[first:])[-1] + rise_j)


def believed(recording: Recording, vehicle: Vehicle) -> Recording:
    """The recording, without its electrical readings if this vehicle's motion cannot have given them."""
    times_s = recording.times_s
    gains_m2_s2 = np.diff(slope(times_s, integral(times_s, recording.speeds_m_s), 5 * WINDOW_S) ** 2).clip(min=0)
    needed_j = vehicle.inertia_kg * gains_m2_s2.sum() / 2
    rolling_j = integral(times_s, vehicle.running_resistance_n(recording.speeds_m_s) * recording.speeds_m_s)[-1]
    if recording.drawn_j is not None:
        drawn_j = float(np.diff(recording.drawn_j).clip(min=0).sum())
    elif recording.powers_w is not None:
        drawn_j = float(integral(times_s, recording.powers_w.clip(min=0))[-1])
    elif recording.currents_a is not None:
        voltage_v = vehicle.line_voltage_v if recording.voltages_v is None else recording.voltages_v
        drawn_j = float(integral(times_s, recording.currents_a.clip(min=0) * voltage_v)[-1])
    else:
        return recording
    # A descent can make any run cheap, and heating any run dear, so only a far miss counts.
    least_j, most_j = needed_j / MOST_ENERGY_RATIO, (needed_j + rolling_j) * MOST_ENERGY_RATIO
    if recording.wheel_ratios is not None or not needed_j or least_j <= drawn_j <= most_j:
        return recording
    note = (
        f"{recording.source}: its readings give {drawn_j / (needed_j + rolling_j):.2g} times the energy that "
        f"{vehicle.name} needs for this motion, so they are not used; check their units and the vehicle"
    )
    return replace(recording, currents_a=None, powers_w=None, drawn_j=None, notes=(*recording.notes, note))
