"""What a hybrid's trip cost, beside the least possible and diesel only."""

from dataclasses import dataclass

import numpy as np

from notchwise.model.units import KWH
from notchwise.planning.hybrid.charge import Bill, diesel_only, least_cost
from notchwise.planning.hybrid.duty import duty_of_ticks
from notchwise.simulation.power_plant import PowerPlant


@dataclass(frozen=True)
class HybridResult:
    """All three costs are for the trip as it was driven, and include restoring the initial charge."""

    strategy: str
    cost: float
    optimal_cost: float
    """The least cost with full knowledge of the trip, ending on the same charge."""
    diesel_only_cost: float
    fuel_kg: float
    grid_kwh: float
    final_charge_kwh: float
    starts: int
    shortfall_kwh: float
    resistor_kwh: float
    """Braking energy that neither the auxiliaries nor the storage could take."""


def bill_of(plant: PowerPlant) -> Bill:
    return Bill(plant.fuel_kg, plant.grid_j, plant.charge_j, plant.shortfall_j)


def hybrid_result(plant: PowerPlant) -> HybridResult:
    hybrid, traction_w = plant.hybrid, np.array(plant.asked_w or [0.0])
    duty = duty_of_ticks(hybrid, traction_w, np.array(plant.sockets or [0], float), 0 * traction_w, 0 * traction_w)
    return HybridResult(
        strategy=hybrid.strategy,
        cost=bill_of(plant).cost(hybrid),
        optimal_cost=least_cost(hybrid, duty, plant.charge_j).cost(hybrid),
        diesel_only_cost=diesel_only(hybrid, duty).cost(hybrid),
        fuel_kg=plant.fuel_kg,
        grid_kwh=plant.grid_j / KWH,
        final_charge_kwh=plant.charge_j / KWH,
        starts=plant.starts,
        shortfall_kwh=plant.shortfall_j / KWH,
        resistor_kwh=plant.resistor_j / KWH,
    )
