"""The plant of a plug-in hybrid, and the costs of Buriakovskyi and others.

Powers are at the DC link unless a name says shaft or stored. Prices are in any one currency.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from notchwise.model.curve import Curve
from notchwise.model.units import KWH, Array

RESERVE_S = 4.0
STORAGE_KG_PER_KWH = 12.0
"""Assumed, for a traction battery with its case and cooling."""
FUEL_CO2_KG_PER_KG = 3.16
"""From burning diesel fuel, which is 86 % carbon: 0.862 x 44 / 12."""
GRID_CO2_KG_PER_KWH = 0.3
"""Assumed. Real grids range from near 0 to over 0.7."""


class Strategy(StrEnum):
    """How the board chooses between diesel and storage."""

    LOOK_AHEAD = "look-ahead"
    EQUIVALENT_COST = "equivalent-cost"
    DIESEL_CHARGED = "diesel-charged"
    GRID_CHARGED = "grid-charged"
    COMBINED = "combined"
    DIESEL_ONLY = "diesel-only"


@dataclass(frozen=True)
class Diesel:
    fuel_kg_s: Curve
    """The fuel flow against shaft power in W, from idle to full power."""
    start_fuel_kg: float
    min_on_s: float
    min_off_s: float
    generator_efficiency: float = 0.95
    rectifier_efficiency: float = 0.98

    @property
    def link_efficiency(self) -> float:
        return self.generator_efficiency * self.rectifier_efficiency

    @property
    def max_power_w(self) -> float:
        return self.fuel_kg_s.xs[-1] * self.link_efficiency

    @property
    def best_power_w(self) -> float:
        """The power at which a joule takes least fuel.

        It is one of the fuel map's points, because the fuel per joule is monotonic between two points.
        """
        shaft_w, fuel_kg_s = np.array([self.fuel_kg_s.xs[1:], self.fuel_kg_s.ys[1:]])
        return float(shaft_w[np.argmin(fuel_kg_s / shaft_w)]) * self.link_efficiency

    def burn_kg_s(self, power_w: Array) -> Array:
        return self.fuel_kg_s(power_w / self.link_efficiency)


@dataclass(frozen=True)
class Storage:
    capacity_j: float
    min_charge: float
    max_charge: float
    initial_charge: float
    """The three charges are shares of the capacity."""
    max_discharge_w: float
    max_charge_w: float
    grid_charge_w: float
    converter_efficiency: float = 0.98
    battery_efficiency: float = 0.97
    wear_price_j: float = 0.0
    """For each joule of charge that is taken out."""
    mass_kg_j: float = STORAGE_KG_PER_KWH / KWH

    @property
    def efficiency(self) -> float:
        """The efficiency in one direction, between the DC link and the stored charge."""
        return self.converter_efficiency * self.battery_efficiency

    @property
    def mass_kg(self) -> float:
        """It is part of the vehicle's mass, and matters only to sizing."""
        return self.mass_kg_j * self.capacity_j

    @property
    def floor_j(self) -> float:
        return self.min_charge * self.capacity_j

    @property
    def ceiling_j(self) -> float:
        return self.max_charge * self.capacity_j

    @property
    def window_j(self) -> float:
        return self.ceiling_j - self.floor_j

    @property
    def reserve_j(self) -> float:
        """The storage counts as empty when its charge is less than this above the floor."""
        return min(RESERVE_S * self.max_discharge_w, self.window_j / 8)

    @property
    def initial_j(self) -> float:
        return self.initial_charge * self.capacity_j


@dataclass(frozen=True)
class Hybrid:
    diesel: Diesel
    storage: Storage
    auxiliaries_w: float
    fuel_price_kg: float
    grid_price_j: float
    strategy: Strategy = Strategy.LOOK_AHEAD
    fuel_co2_kg_kg: float = FUEL_CO2_KG_PER_KG
    grid_co2_kg_j: float = GRID_CO2_KG_PER_KWH / KWH

    @property
    def through_storage_factor(self) -> float:
        """The shaft energy that it takes to bring one joule to the link by way of the storage.

        Six efficiencies apply: generator, rectifier, and converter and battery both on the way in and on the way out.
        """
        return 1 / (self.diesel.link_efficiency * self.storage.efficiency**2)

    @property
    def direct_price_j(self) -> float:
        """The paper's c_b: the price of a joule that goes straight to the link from the diesel at its best point."""
        best_w = self.diesel.best_power_w
        return self.fuel_price_kg * float(self.diesel.burn_kg_s(np.array(best_w))) / best_w

    @property
    def stored_diesel_price_j(self) -> float:
        """The paper's c_d: the price of a joule from the diesel at its best point that passes through the storage."""
        return self.direct_price_j / self.storage.efficiency**2

    @property
    def stored_grid_price_j(self) -> float:
        """The paper's c_grid: the price of a joule from the grid that passes through the storage."""
        return self.grid_price_j / self.storage.efficiency**2

    def refills_from_grid(self, at_socket: bool) -> bool:
        """Whether the grid is at hand and cheaper. Otherwise charge is put back by the diesel, at its best point."""
        return at_socket and self.grid_price_j < self.direct_price_j

    def refill_price_j(self, at_socket: bool) -> float:
        """The price of putting a joule back into the storage."""
        price_j = self.grid_price_j if self.refills_from_grid(at_socket) else self.direct_price_j
        return price_j / self.storage.efficiency

    @property
    def uses_grid(self) -> bool:
        return self.strategy not in (Strategy.DIESEL_CHARGED, Strategy.DIESEL_ONLY)

    @property
    def initial_price_j(self) -> float:
        """The equivalent cost of the charge that the vehicle brings from the depot."""
        return self.refill_price_j(self.uses_grid) / self.storage.efficiency
