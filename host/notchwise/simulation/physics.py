"""What each notch of the simulated vehicle gives, worked out from the figures of its file.

The planner has the same equations in `model/`. They are written a second time here on purpose, and call none of that
code, so that a mistake in the planner's model makes the vehicle differ from its tables.
"""

from typing import NamedTuple

import numpy as np

from notchwise.model.curve import Curve, Effort, Resistance
from notchwise.model.drive import EvenDrive, SeriesDrive, SeriesNotch, Starting
from notchwise.model.units import Array
from notchwise.model.vehicle import GENERATING_M_S, RHEOSTATIC_EFFICIENCY, STARTING_M_S, Vehicle

POINTS = 601
REACH = 1.2
"""The speeds go up to this multiple of the top speed."""


class Notch(NamedTuple):
    """Each is given at every speed. Braking is negative."""

    force_n: Array
    sensed_w: Array
    """What the traction current sensor sees: the power drawn, or what the electric brake generates."""
    motor_a: Array


class Physics:
    """`notches` run from full braking through neutral to full traction."""

    def __init__(self, vehicle: Vehicle, voltage_ratio: float = 1.0) -> None:
        self.speeds_m_s = speeds = np.linspace(0, REACH * vehicle.max_speed_m_s, POINTS)
        self.electric_n = _effort_n(vehicle.brakes.electric, speeds)
        coasting_n = _davis_n(vehicle.coasting_resistance or vehicle.resistance, speeds)
        cut_in = np.minimum(speeds / GENERATING_M_S, 1) ** 8
        self.resistance_n = coasting_n + cut_in * vehicle.generators_w / np.maximum(speeds, GENERATING_M_S)
        # The resistance above is that of coasting, so any difference under power counts as part of the notch's force.
        starting_n = np.interp(speeds, (0, STARTING_M_S), (vehicle.starting_resistance_n, 0))
        relief_n = coasting_n - _davis_n(vehicle.resistance, speeds) - starting_n
        adhesion_n = _read(vehicle.adhesion_n, speeds) if vehicle.adhesion_n else np.inf

        generated = speeds * (vehicle.brakes.regeneration_efficiency or RHEOSTATIC_EFFICIENCY)
        nothing = 0 * speeds
        self.notches = [
            Notch(-force_n, -np.minimum(force_n, self.electric_n) * generated, nothing)
            for force_n in self._braking_n(vehicle)[::-1]
        ]
        self.neutral = len(self.notches)
        self.notches.append(Notch(nothing, nothing, nothing))
        for force_n, power_w, motor_a in _traction(vehicle, speeds, voltage_ratio):
            gripped = np.minimum(adhesion_n / np.maximum(force_n, 1), 1)
            self.notches.append(Notch((force_n * gripped + relief_n).clip(min=0), power_w * gripped, motor_a * gripped))

    def motor_current_a(self, force_n: Array, speeds_m_s: Array) -> Array:
        """For forces between those of the traction notches."""
        current_a = 0 * force_n
        below_n = below_a = 0 * force_n
        for notch in self.notches[self.neutral + 1 :]:
            notch_n, notch_a = (np.interp(speeds_m_s, self.speeds_m_s, row) for row in (notch.force_n, notch.motor_a))
            current_a += ((force_n - below_n) / np.maximum(notch_n - below_n, 1e-9)).clip(0, 1) * (notch_a - below_a)
            below_n, below_a = notch_n, notch_a
        return current_a

    def _braking_n(self, vehicle: Vehicle) -> list[Array]:
        """From the weakest notch up: even steps to the service force, with a detent where regeneration ends."""
        count = vehicle.brakes.notches
        full_n = self.electric_n + _effort_n(vehicle.brakes.friction, self.speeds_m_s)
        service_n = full_n.clip(max=vehicle.brakes.max_deceleration_m_s2 * (vehicle.mass_kg + vehicle.rotating_mass_kg))
        unfaded_n = np.array([self.electric_n[point:].max() for point in range(POINTS)])
        detent = round(count * np.interp(0.55 * vehicle.max_speed_m_s, self.speeds_m_s, unfaded_n / service_n))
        if vehicle.brakes.regeneration_efficiency and 0 < detent < count:
            detent_n = np.minimum(unfaded_n, 0.9 * service_n)
            electric_n = np.linspace(0, detent_n, detent + 1)[:-1]
            steps_n = [*electric_n, *np.linspace(detent_n, service_n, count - detent + 1)]
        else:
            steps_n = list(np.linspace(0, service_n, count + 1))
        return [*steps_n[1:-1], np.minimum(full_n, 3 * service_n)]


def _read(curve: Curve, at: Array) -> Array:
    return np.asarray(np.interp(at, curve.xs, curve.ys))


def _effort_n(effort: Effort, speeds_m_s: Array) -> Array:
    return _read(effort.curve_n, speeds_m_s).clip(max=effort.max_power_w / speeds_m_s.clip(min=1e-9))


def _davis_n(resistance: Resistance, speeds_m_s: Array) -> Array:
    coefficients = resistance.quadratic_n_s2_m2, resistance.linear_n_s_m, resistance.constant_n
    return np.asarray(np.polyval(coefficients, speeds_m_s))


def _traction(vehicle: Vehicle, speeds_m_s: Array, voltage: float) -> list[Notch]:
    drive = vehicle.drive
    line_v = vehicle.line_voltage_v
    if isinstance(drive, SeriesDrive):
        return [_series_notch(drive, notch, speeds_m_s, voltage) for notch in drive.ladder]
    if isinstance(drive, EvenDrive):
        force_n = _effort_n(drive.effort, speeds_m_s)
        power_w = force_n * speeds_m_s / drive.efficiency
        full = np.array([force_n, power_w, force_n / force_n.max() * power_w.max() / line_v])
        return [Notch(*full * number / drive.notches) for number in range(1, drive.notches + 1)]
    notches = []
    for row in drive.ladder:
        force_n = _read(row.force_n, speeds_m_s / voltage)
        power_w = _read(row.power_w, speeds_m_s / voltage)
        notches.append(Notch(force_n, np.maximum(power_w * voltage, force_n * speeds_m_s), power_w / line_v))
    return notches


def _series_notch(drive: SeriesDrive, notch: SeriesNotch, speeds_m_s: Array, voltage: float) -> Notch:
    """The motor's voltage equation gives the speed for each current, and that curve is read backwards."""
    iron = drive.magnetisation
    volts_per_m_s = (drive.rated_voltage_v - drive.winding_ohm * drive.rated_current_a) / drive.rated_speed_m_s

    def flux(field_a: Array) -> Array:
        per_unit = field_a / drive.rated_current_a
        return np.where(per_unit < iron.knee, iron.b2 * per_unit - iron.a2 * per_unit**2, iron.a1 + iron.b1 * per_unit)

    def emf_v(current_a: Array) -> Array:
        return voltage * drive.rated_voltage_v - drive.winding_ohm * current_a

    falling_a = np.geomspace(notch.current_a, notch.current_a / 1000, 4000)
    current_a = np.interp(speeds_m_s, emf_v(falling_a) / (volts_per_m_s * flux(notch.field * falling_a)), falling_a)
    # The field is weakened only as far as the voltage demands.
    used_flux = np.minimum(flux(current_a), emf_v(current_a) / (volts_per_m_s * speeds_m_s.clip(min=1e-9)))
    shaft_n = drive.motors * volts_per_m_s * used_flux * current_a
    power_w = shaft_n * speeds_m_s + drive.motors * drive.winding_ohm * current_a**2
    if drive.starting != Starting.CHOPPER:
        terminal_v = volts_per_m_s * used_flux * speeds_m_s + drive.winding_ohm * current_a
        supply_v = np.full_like(terminal_v, voltage * drive.rated_voltage_v)
        if drive.starting == Starting.SERIES_PARALLEL:
            supply_v[2 * terminal_v <= supply_v] /= 2
        power_w += drive.motors * (supply_v - terminal_v) * current_a
    return Notch(shaft_n * drive.mechanical_efficiency, power_w, current_a)
