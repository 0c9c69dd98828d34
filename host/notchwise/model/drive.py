"""Drives: the force that each traction notch gives, and the power that it draws."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from notchwise.model.curve import Curve, Effort
from notchwise.model.units import Array


@dataclass(frozen=True)
class EvenDrive:
    """A converter drive of constant efficiency, whose notches are equal shares of the full force."""

    effort: Effort
    efficiency: float
    notches: int = 5

    def characteristic(self, notch: int, speed_m_s: Array, voltage_ratio: float) -> tuple[Array, Array]:
        """Force in N and drawn power in W. The converter makes up for the line voltage."""
        force_n = self.effort.force_n(speed_m_s) * notch / self.notches
        return force_n, force_n * speed_m_s / self.efficiency

    def motor_current_a(self, notch: int, speed_m_s: Array, line_voltage_v: float) -> Array:
        """The motor current is proportional to the force. At full force it equals the largest line current."""
        force_n, power_w = self.characteristic(self.notches, speed_m_s, 1.0)
        return np.asarray(force_n / force_n.max() * notch / self.notches * power_w.max() / line_voltage_v)


@dataclass(frozen=True)
class TableNotch:
    force_n: Curve
    power_w: Curve
    """The power that is drawn from the line, or for a diesel the power in the fuel that it burns."""


@dataclass(frozen=True)
class TableDrive:
    """Each notch has its own measured curve.

    At another line voltage, the curve's speeds are scaled with the voltage.
    """

    ladder: tuple[TableNotch, ...]

    @property
    def notches(self) -> int:
        return len(self.ladder)

    def characteristic(self, notch: int, speed_m_s: Array, voltage_ratio: float) -> tuple[Array, Array]:
        """Force in N and drawn power in W. Between its points a table may not give more than it draws."""
        row = self.ladder[notch - 1]
        force_n = row.force_n(speed_m_s / voltage_ratio)
        return force_n, np.maximum(row.power_w(speed_m_s / voltage_ratio) * voltage_ratio, force_n * speed_m_s)

    def motor_current_a(self, notch: int, speed_m_s: Array, line_voltage_v: float) -> Array:
        return self.ladder[notch - 1].power_w(speed_m_s) / line_voltage_v


@dataclass(frozen=True)
class Magnetisation:
    """Flux against field current, both per unit: a parabola up to the knee, then a line (Mokin and Mokin)."""

    knee: float = 0.8
    a1: float = 0.65
    b1: float = 0.35
    a2: float = 1.015625
    b2: float = 1.975

    def flux(self, current: Array) -> Array:
        return np.where(current < self.knee, (self.b2 - self.a2 * current) * current, self.a1 + self.b1 * current)


@dataclass(frozen=True)
class SeriesNotch:
    """A notch holds its current as the speed rises.

    When the voltage runs out, it weakens the field, down to `field`.
    """

    current_a: float
    field: float = 1.0


class Starting(StrEnum):
    """What takes the voltage that series motors cannot use at low speed."""

    CHOPPER = "chopper"
    RESISTORS = "resistors"
    SERIES_PARALLEL = "series-parallel"
    """Resistors too, but the motors start in series pairs, on half the voltage."""


@dataclass(frozen=True)
class SeriesDrive:
    """Series DC motors under current control."""

    motors: int
    rated_voltage_v: float
    rated_current_a: float
    rated_speed_m_s: float
    winding_ohm: float
    mechanical_efficiency: float
    ladder: tuple[SeriesNotch, ...]
    magnetisation: Magnetisation = Magnetisation()
    speed_cap_m_s: float | None = None
    """The quasi-optimal law's top speed. If it is None, the law uses the rated speed."""
    starting: Starting = Starting.CHOPPER

    @property
    def notches(self) -> int:
        return len(self.ladder)

    @property
    def max_current(self) -> float:
        """The top notch's current per unit, that is, as a multiple of the rated current."""
        return self.ladder[-1].current_a / self.rated_current_a

    @property
    def rated_force_n(self) -> float:
        emf_v = self.rated_voltage_v - self.winding_ohm * self.rated_current_a
        return self.motors * emf_v * self.rated_current_a * self.mechanical_efficiency / self.rated_speed_m_s

    def characteristic(self, notch: int, speed_m_s: Array, voltage_ratio: float) -> tuple[Array, Array]:
        """Force in N and drawn power in W."""
        current, flux = self._working_point(self.ladder[notch - 1], speed_m_s, voltage_ratio)
        force_n = self.rated_force_n * current * flux
        motors_w = force_n * speed_m_s / self.mechanical_efficiency + self._loss_w(current)
        if self.starting == Starting.CHOPPER:
            return force_n, motors_w
        line_w = self.motors * voltage_ratio * self.rated_voltage_v * current * self.rated_current_a
        in_series = (self.starting == Starting.SERIES_PARALLEL) & (motors_w <= line_w / 2)
        return force_n, np.where(in_series, line_w / 2, line_w)

    def motor_current_a(self, notch: int, speed_m_s: Array, line_voltage_v: float) -> Array:
        return self._working_point(self.ladder[notch - 1], speed_m_s, 1.0)[0] * self.rated_current_a

    def winding_loss_w(self, force_n: Array) -> Array:
        """Heat in the windings for a force of either sign at full field: what the quasi-optimal law minimises."""
        current = np.linspace(0, 2 * self.max_current, 400)
        torque = current * self.magnetisation.flux(current)
        return np.asarray(np.interp(np.abs(force_n) / self.rated_force_n, torque, self._loss_w(current)))

    def _loss_w(self, current: Array) -> Array:
        return self.motors * self.winding_ohm * (current * self.rated_current_a) ** 2

    def _working_point(self, notch: SeriesNotch, speed_m_s: Array, voltage: float) -> tuple[Array, Array]:
        """Per-unit current and flux from voltage = drop x current + (1 - drop) x speed x flux."""
        drop = self.winding_ohm * self.rated_current_a / self.rated_voltage_v
        emf_per_flux = (1 - drop) * np.maximum(speed_m_s, 1e-9) / self.rated_speed_m_s
        low = np.zeros_like(speed_m_s)
        high = np.full_like(speed_m_s, notch.current_a / self.rated_current_a)
        for _ in range(40):
            middle = (low + high) / 2
            within = drop * middle + emf_per_flux * self.magnetisation.flux(notch.field * middle) <= voltage
            low, high = np.where(within, middle, low), np.where(within, high, middle)
        return low, np.minimum(self.magnetisation.flux(low), (voltage - drop * low) / emf_per_flux)


Drive = EvenDrive | SeriesDrive | TableDrive
