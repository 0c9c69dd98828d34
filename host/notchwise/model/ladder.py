"""Every handle position's force and power against speed. All other parts use this one description of a vehicle."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle

SPEED_POINTS = 801
OVERSPEED = 1.1
"""The tables extend to this multiple of the top speed."""


@dataclass(frozen=True, eq=False)
class Ladder:
    """Rows run from full braking through neutral to full traction. Braking and returned power are negative."""

    speeds_m_s: Array
    force_n: Array
    power_w: Array
    sensed_w: Array
    """What the traction current sensor sees: the power, and also what a rheostatic brake burns."""
    resistance_n: Array
    """The resistance when coasting. Any difference under power is included in the traction notches' force."""
    motor_a: Array
    """The motor current in neutral and at each traction notch."""
    neutral: int
    """The row of neutral, which is also the number of braking notches."""

    @property
    def speed_step_m_s(self) -> float:
        return float(self.speeds_m_s[1])

    def rows_at(self, table: Array, speeds_m_s: Array) -> Array:
        """Interpolate each row of a table, which has a column for each of `self.speeds_m_s`, at other speeds."""
        place = np.minimum(speeds_m_s / self.speed_step_m_s, SPEED_POINTS - 1.000001)
        index = place.astype(np.intp)
        low = table.take(index, axis=-1)
        return np.asarray(low + (table.take(index + 1, axis=-1) - low) * (place - index))

    def motor_current_a(self, force_n: Array, speeds_m_s: Array) -> Array:
        """The motor current for any force, interpolated between the notches."""
        forces_n = self.rows_at(self.force_n[self.neutral :], speeds_m_s)
        return between_notches(forces_n, self.rows_at(self.motor_a, speeds_m_s), force_n)

    def force_within_n(self, current_a: float) -> Array:
        """The most force at each of the ladder's speeds under a limit on the motor current."""
        return between_notches(self.motor_a, self.force_n[self.neutral :], np.full_like(self.speeds_m_s, current_a))


def between_notches(known: Array, wanted: Array, values: Array) -> Array:
    shares = ((values - known[:-1]) / np.maximum(np.diff(known, axis=0), 1e-9)).clip(0, 1)
    return np.asarray(wanted[0] + (shares * np.diff(wanted, axis=0)).sum(axis=0))


@lru_cache(maxsize=32)
def ladder_of(vehicle: Vehicle, voltage_ratio: float = 1.0) -> Ladder:
    speeds_m_s = np.linspace(0, vehicle.max_speed_m_s * OVERSPEED, SPEED_POINTS)
    braking = [(-force_n, -vehicle.brakes.returned_w(force_n, speeds_m_s)) for force_n in _braking(vehicle, speeds_m_s)]
    traction = [_traction(vehicle, n + 1, speeds_m_s, voltage_ratio) for n in range(vehicle.drive.notches)]
    rows = [*reversed(braking), (0 * speeds_m_s, 0 * speeds_m_s), *traction]
    force_n, power_w = (np.array(column) for column in zip(*rows, strict=True))
    sensed_w = np.where(force_n < 0, -vehicle.brakes.generated_w(-force_n, speeds_m_s), power_w)
    motor_a = [0 * speeds_m_s]
    for notch in range(1, vehicle.drive.notches + 1):
        unbound_n = vehicle.drive.characteristic(notch, speeds_m_s, 1.0)[0]
        current_a = vehicle.drive.motor_current_a(notch, speeds_m_s, vehicle.line_voltage_v)
        motor_a.append(current_a * _grip(vehicle, unbound_n, speeds_m_s))
    resistance_n = vehicle.running_resistance_n(speeds_m_s)
    return Ladder(speeds_m_s, force_n, power_w, sensed_w, resistance_n, np.array(motor_a), len(braking))


def _traction(vehicle: Vehicle, notch: int, speeds_m_s: Array, voltage_ratio: float) -> tuple[Array, Array]:
    force_n, power_w = vehicle.drive.characteristic(notch, speeds_m_s, voltage_ratio)
    grip = _grip(vehicle, force_n, speeds_m_s)
    return np.maximum(force_n * grip + vehicle.power_bonus_n(speeds_m_s), 0.0), power_w * grip


def _grip(vehicle: Vehicle, force_n: Array, speeds_m_s: Array) -> Array:
    """The share of a force that adhesion lets through."""
    if vehicle.adhesion_n is None:
        return np.ones_like(force_n)
    return np.minimum(vehicle.adhesion_n(speeds_m_s) / np.maximum(force_n, 1.0), 1.0)


def _braking(vehicle: Vehicle, speeds_m_s: Array) -> list[Array]:
    """The force of each braking notch. The notches rise in even steps towards the service braking rate.

    The last notch has all the force there is, up to three times the service force, to hold that rate downhill too.
    Where friction is blended into a regenerative brake, the nearest notch is moved to where friction begins, like the
    detent on a combined controller, and the steps are even on each side of it.
    """
    count = vehicle.brakes.notches
    full_n = vehicle.brakes.force_n(speeds_m_s)
    service_n = np.minimum(full_n, vehicle.brakes.max_deceleration_m_s2 * vehicle.inertia_kg)
    electric_n = vehicle.brakes.unfaded_electric_n(speeds_m_s)
    detent = round(count * electric_n[SPEED_POINTS // 2] / service_n[SPEED_POINTS // 2])
    steps = [service_n * n / count for n in range(1, count)]
    if vehicle.brakes.regeneration_efficiency and 0 < detent < count:
        detent_n = np.minimum(electric_n, 0.9 * service_n)
        steps = [detent_n * n / detent for n in range(1, detent + 1)]
        steps += [detent_n + (service_n - detent_n) * n / (count - detent) for n in range(1, count - detent)]
    return [*steps, np.minimum(full_n, 3 * service_n)]
