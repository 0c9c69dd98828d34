"""What a hybrid used over a trip or a duty, and what that costs."""

from dataclasses import dataclass, replace

from notchwise.model.hybrid import Hybrid
from notchwise.planning.hybrid.load import Load


@dataclass(frozen=True)
class Bill:
    fuel_kg: float
    grid_j: float
    final_charge_j: float
    shortfall_j: float = 0.0
    cycled_j: float = 0.0
    """The charge that was taken out of the storage, however much went back in."""

    def restored(self, hybrid: Hybrid, at_socket: bool) -> "Bill":
        """With what it takes to put the initial charge back at the last stop. Charge left over is credited likewise."""
        storage = hybrid.storage
        needed_j = (storage.initial_j - self.final_charge_j) / storage.efficiency
        if hybrid.refills_from_grid(at_socket):
            return replace(self, grid_j=self.grid_j + needed_j, final_charge_j=storage.initial_j)
        fuel_kg = needed_j * hybrid.direct_price_j / hybrid.fuel_price_kg
        return replace(self, fuel_kg=self.fuel_kg + fuel_kg, final_charge_j=storage.initial_j)

    def cost(self, hybrid: Hybrid) -> float:
        """Fuel, grid energy and wear. Unmet demand is priced as diesel."""
        bought = self.fuel_kg * hybrid.fuel_price_kg + self.grid_j * hybrid.grid_price_j
        return bought + self.cycled_j * hybrid.storage.wear_price_j + self.shortfall_j * hybrid.direct_price_j

    def co2_kg(self, hybrid: Hybrid) -> float:
        return self.fuel_kg * hybrid.fuel_co2_kg_kg + self.grid_j * hybrid.grid_co2_kg_j


def diesel_only(hybrid: Hybrid, load: Load) -> Bill:
    """The same vehicle without its storage or its plug. The diesel starts once, and then feeds the auxiliaries too."""
    diesel = hybrid.diesel
    running_kg = float(diesel.burn_kg_s(load.demand_w.clip(0, diesel.max_power_w)).sum()) * load.step_s
    shortfall_j = float((load.demand_w - diesel.max_power_w).clip(min=0).sum()) * load.step_s
    return Bill(diesel.start_fuel_kg + running_kg, 0.0, hybrid.storage.initial_j, shortfall_j)
