"""What a hybrid's trip or duty cost, beside the least possible and diesel only."""

from dataclasses import dataclass, replace

import numpy as np

from notchwise.model.units import KWH
from notchwise.planning.hybrid.bill import Bill, diesel_only
from notchwise.planning.hybrid.charge import least_cost
from notchwise.planning.hybrid.load import Load, load_of_ticks
from notchwise.simulation.power_plant import PowerPlant


@dataclass(frozen=True)
class Saving:
    """The three parts add up to the saving against diesel only. Each bears the wear that it causes."""

    regeneration: float
    """Stored braking energy, valued at the diesel's best point."""
    grid: float
    """What the grid's energy cost less than the same from the diesel at its best point."""
    diesel_running: float
    """The rest: less idling and less part load, against the starts and the losses of charging."""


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
    """This and the fuel were used on the way. The totals include restoring the charge."""
    final_charge_kwh: float
    starts: int
    shortfall_kwh: float
    resistor_kwh: float
    """Braking energy that neither the auxiliaries nor the storage could take."""
    refill_kwh: float
    refill_from: str
    refill_cost: float
    total_fuel_kg: float
    total_grid_kwh: float
    co2_kg: float
    cycled_kwh: float
    wear_cost: float
    diesel_only_fuel_kg: float
    diesel_only_co2_kg: float
    saving: Saving


def load_of(plant: PowerPlant, ends_at_socket: bool) -> Load:
    traction_w = np.array(plant.asked_w or [0.0])
    sockets = np.array(plant.sockets or [0], float)
    load = load_of_ticks(plant.hybrid, traction_w, sockets, 0 * traction_w, 0 * traction_w)
    return replace(load, ends_at_socket=ends_at_socket)


def bill_of(plant: PowerPlant, ends_at_socket: bool) -> Bill:
    """With the initial charge put back at the last stop."""
    used = Bill(plant.fuel_kg, plant.grid_j, plant.charge_j, plant.shortfall_j, plant.cycled_j)
    return used.restored(plant.hybrid, ends_at_socket and plant.hybrid.uses_grid)


def hybrid_result(plant: PowerPlant, ends_at_socket: bool) -> HybridResult:
    hybrid = plant.hybrid
    load = load_of(plant, ends_at_socket)
    bill = bill_of(plant, ends_at_socket)
    plain = diesel_only(hybrid, load)
    plugs_in = ends_at_socket and hybrid.uses_grid
    refill_j = hybrid.storage.initial_j - plant.charge_j
    return HybridResult(
        strategy=hybrid.strategy,
        cost=bill.cost(hybrid),
        optimal_cost=least_cost(hybrid, load, plant.charge_j).restored(hybrid, ends_at_socket).cost(hybrid),
        diesel_only_cost=plain.cost(hybrid),
        fuel_kg=plant.fuel_kg,
        grid_kwh=plant.grid_j / KWH,
        final_charge_kwh=plant.charge_j / KWH,
        starts=plant.starts,
        shortfall_kwh=plant.shortfall_j / KWH,
        resistor_kwh=plant.resistor_j / KWH,
        refill_kwh=refill_j / KWH,
        refill_from="grid" if hybrid.refills_from_grid(plugs_in) else "diesel",
        refill_cost=refill_j * hybrid.refill_price_j(plugs_in),
        total_fuel_kg=bill.fuel_kg,
        total_grid_kwh=bill.grid_j / KWH,
        co2_kg=bill.co2_kg(hybrid),
        cycled_kwh=plant.cycled_j / KWH,
        wear_cost=plant.cycled_j * hybrid.storage.wear_price_j,
        diesel_only_fuel_kg=plain.fuel_kg,
        diesel_only_co2_kg=plain.co2_kg(hybrid),
        saving=_saving(plant, bill, plain.cost(hybrid) - bill.cost(hybrid)),
    )


def _saving(plant: PowerPlant, bill: Bill, saved: float) -> Saving:
    hybrid, efficiency = plant.hybrid, plant.hybrid.storage.efficiency
    stored_worth_j = efficiency * (efficiency * hybrid.direct_price_j - hybrid.storage.wear_price_j)
    regeneration = plant.recovered_j * stored_worth_j
    grid_worth = plant.plugged_j * hybrid.direct_price_j + (bill.grid_j - plant.plugged_j) * stored_worth_j
    grid = grid_worth - bill.grid_j * hybrid.grid_price_j
    return Saving(regeneration, grid, saved - regeneration - grid)
