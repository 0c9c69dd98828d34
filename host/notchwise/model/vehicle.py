"""A tram, a multiple unit or a train."""

import math
from dataclasses import dataclass, replace

import numpy as np

from notchwise.model.curve import Curve, Effort, Resistance
from notchwise.model.drive import Drive
from notchwise.model.handle import NOTCHED, Handle
from notchwise.model.heating import Heating
from notchwise.model.hybrid import Hybrid
from notchwise.model.units import GRAVITY_M_S2, KMH, Array

STARTING_M_S = 10 * KMH
GENERATING_M_S = 20 * KMH
TUNNEL_M2 = 28.0
RHEOSTATIC_EFFICIENCY = 0.85
"""The assumed efficiency of a rheostatic brake. It only sets the current that the sensor shows in braking."""


@dataclass(frozen=True)
class Brakes:
    """The electric brake works first and friction adds the rest."""

    electric: Effort
    friction: Effort
    regeneration_efficiency: float = 0.0
    """The share of the electric brake's work that is returned. It is 0 for a rheostatic brake."""
    max_deceleration_m_s2: float = math.inf
    """Bounds the total deceleration, resistance and gradient included."""
    notches: int = 5
    line_share: float = 1.0
    """The share of what the motors generate that the line takes, on average. It is part of the efficiency above."""

    def force_n(self, speed_m_s: Array) -> Array:
        return self.electric.force_n(speed_m_s) + self.friction.force_n(speed_m_s)

    def unfaded_electric_n(self, rising_m_s: Array) -> Array:
        """The electric brake's force over rising speeds, with friction standing in for it as it fades near rest."""
        return np.maximum.accumulate(self.electric.force_n(rising_m_s)[::-1])[::-1]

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
class Car:
    mass_kg: float
    length_m: float


@dataclass(frozen=True)
class Vehicle:
    name: str
    mass_kg: float
    """The mass in service, including the load."""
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
    cars: tuple[Car, ...] = ()
    """The cars in order from the front. They spread the mass along the train; without them it is all at the front."""
    coasting_resistance: Resistance | None = None
    welded_resistance: Resistance | None = None
    """These two replace `resistance`, which holds under power on jointed rail.

    Coasting is taken to add as much resistance on welded rail as on jointed.
    """
    starting_resistance_n: float = 0.0
    """The extra resistance when starting from rest. It falls to 0 at STARTING_M_S."""
    generators_w: float = 0.0
    """The power that axle generators take at speeds from GENERATING_M_S upwards."""
    tunnel_table: Curve | None = None
    """Extra air resistance in N/(m/s)2 against a tunnel's cross-section in m2."""
    adhesion_n: Curve | None = None
    heating: Heating | None = None
    assumed: tuple[str, ...] = ()
    """What in this data is assumed and not published or measured."""
    notes: tuple[str, ...] = ()
    """Notes for the user from reading the file, such as what was assumed."""
    handle: Handle = NOTCHED
    advised_acceleration_m_s2: float = math.inf
    """No plan and no cue asks for more, for the sake of standing passengers. The drive may be able to give more."""
    auxiliaries_w: float = 0.0
    """What the auxiliaries usually draw through the traction current sensor. No energy figure includes it."""

    @property
    def inertia_kg(self) -> float:
        return self.mass_kg + self.rotating_mass_kg

    def heavier_by(self, mass_kg: float) -> "Vehicle":
        """With more equipment in the leading car. Rolling resistance goes with the mass."""

        def heavier(old: Resistance) -> Resistance:
            return replace(old, constant_n=old.constant_n * (1 + mass_kg / self.mass_kg))

        return replace(
            self,
            mass_kg=self.mass_kg + mass_kg,
            cars=(*(replace(car, mass_kg=car.mass_kg + mass_kg) for car in self.cars[:1]), *self.cars[1:]),
            resistance=heavier(self.resistance),
            coasting_resistance=self.coasting_resistance and heavier(self.coasting_resistance),
            welded_resistance=self.welded_resistance and heavier(self.welded_resistance),
        )

    def running_resistance_n(self, speed_m_s: Array) -> Array:
        """The running resistance with the power off, including the drag of axle generators."""
        cut_in = (speed_m_s / GENERATING_M_S).clip(max=1) ** 8
        generators_n = self.generators_w / np.maximum(speed_m_s, GENERATING_M_S) * cut_in
        return np.asarray((self.coasting_resistance or self.resistance).force_n(speed_m_s) + generators_n)

    def power_bonus_n(self, speed_m_s: Array) -> Array:
        """How much less the resistance is under power than with the power off. Negative when starting."""
        relief_n = (self.coasting_resistance or self.resistance).force_n(speed_m_s) - self.resistance.force_n(speed_m_s)
        return np.asarray(relief_n - self.starting_resistance_n * (1 - speed_m_s / STARTING_M_S).clip(min=0))

    def tunnel_drag(self, cross_section_m2: Array) -> Array:
        """Without a table, a tunnel of TUNNEL_M2 is assumed to double the air resistance; a wider one adds less."""
        if self.tunnel_table:
            return self.tunnel_table(cross_section_m2)
        return self.resistance.quadratic_n_s2_m2 * TUNNEL_M2 / np.maximum(cross_section_m2, 1.0)
