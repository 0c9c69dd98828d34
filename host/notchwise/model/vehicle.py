"""A tram, a multiple unit or a train."""

import math
from dataclasses import dataclass

import numpy as np

from notchwise.model.curve import Effort, Resistance
from notchwise.model.drive import Drive
from notchwise.model.hybrid import Hybrid
from notchwise.model.units import GRAVITY_M_S2, Array

RHEOSTATIC_EFFICIENCY = 0.85
"""Assumed. It only sets the current that a rheostatic brake shows on the sensor."""


@dataclass(frozen=True)
class Brakes:
    """The electric brake works first and friction adds the rest."""

    electric: Effort
    friction: Effort
    regeneration_efficiency: float = 0.0
    """Zero for a rheostatic brake."""
    max_deceleration_m_s2: float = math.inf
    """Bounds the total deceleration, resistance and gradient included."""
    notches: int = 5

    def force_n(self, speed_m_s: Array) -> Array:
        return self.electric.force_n(speed_m_s) + self.friction.force_n(speed_m_s)

    def generated_w(self, force_n: Array, speed_m_s: Array) -> Array:
        """Electric power out of the motors, for the line or for the resistors."""
        efficiency = self.regeneration_efficiency or RHEOSTATIC_EFFICIENCY
        return np.minimum(force_n, self.electric.force_n(speed_m_s)) * speed_m_s * efficiency

    def returned_w(self, force_n: Array, speed_m_s: Array) -> Array:
        return self.generated_w(force_n, speed_m_s) * (self.regeneration_efficiency > 0)


@dataclass(frozen=True)
class Wheel:
    """The wheel that carries the pulse sensor."""

    diameter_m: float = 0.92
    pulses_per_turn: int = 200

    @property
    def pitch_m(self) -> float:
        return math.pi * self.diameter_m / self.pulses_per_turn


@dataclass(frozen=True)
class Vehicle:
    name: str
    mass_kg: float
    """As it runs, with its load."""
    rotating_mass_kg: float
    max_speed_m_s: float
    resistance: Resistance
    drive: Drive
    brakes: Brakes
    length_m: float = 0.0
    """A speed limit holds until the rear has cleared it."""
    max_acceleration_m_s2: float = math.inf
    curve_constant_m: float = 0.6
    """Curve resistance, as a share of the weight, is this over the radius."""
    line_voltage_v: float = 1500.0
    gravity_m_s2: float = GRAVITY_M_S2
    wheel: Wheel = Wheel()
    hybrid: Hybrid | None = None
    assumed: tuple[str, ...] = ()
    """What in this data is assumed and not published or measured."""
    notes: tuple[str, ...] = ()
    """What the reader has to say about the file."""

    @property
    def inertia_kg(self) -> float:
        return self.mass_kg + self.rotating_mass_kg
