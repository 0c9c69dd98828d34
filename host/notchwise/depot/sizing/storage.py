"""How much storage a plug-in hybrid needs: the bound of Buriakovskyi and others, beside the simulated cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from notchwise.errors import InputError
from notchwise.model.hybrid import Hybrid
from notchwise.model.units import KWH
from notchwise.planning.hybrid.charge import ChargeOptimum, diesel_only
from notchwise.planning.hybrid.duty import Duty, planned_duty
from notchwise.planning.line import Plan, Progress, no_progress

MULTIPLES = (0.125, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
"""The capacities that are tried by default, as multiples of the vehicle's own."""


@dataclass(frozen=True)
class CapacityCost:
    capacity_kwh: float
    cost: float
    fuel_kg: float
    grid_kwh: float


@dataclass(frozen=True)
class StorageSizing:
    """Prices are for a kWh at the link. The bound and the stations are None where the prices give no bound."""

    direct_diesel_price: float
    stored_diesel_price: float
    stored_grid_price: float
    route_kwh: float
    diesel_to_grid_ratio: float | None
    working_capacity_kwh: float | None
    capacity_kwh: float | None
    """The capacity to install: the working capacity divided by the usable share of the charge."""
    stations: tuple[str, ...] | None
    """The stops at which the vehicle must charge with its present capacity, if it starts full."""
    diesel_only_cost: float
    costs: tuple[CapacityCost, ...]
    notes: tuple[str, ...]


def diesel_to_grid_ratio(direct: float, stored_diesel: float, stored_grid: float) -> float | None:
    """The paper's k: the energy that the diesel may add to the storage for each unit from the grid.

    With more, the stored energy would cost more than diesel used directly. The result is None if there is no such
    bound.
    """
    if stored_grid >= direct or stored_diesel <= direct * (1 + 1e-9):
        return None
    return (direct - stored_grid) / (stored_diesel - direct)


def station_stops(legs_kwh: Sequence[float], reach_kwh: float) -> list[int]:
    """The fewest charging stops such that the run between two needs at most `reach_kwh`. The first stop is 0."""
    stops, used_kwh = [], 0.0
    for stop, leg_kwh in enumerate(legs_kwh):
        if stop and used_kwh + leg_kwh > reach_kwh:
            stops.append(stop)
            used_kwh = 0.0
        used_kwh = max(used_kwh + leg_kwh, 0.0)
    return stops


def size_storage(plan: Plan, capacities_kwh: Sequence[float] = (), progress: Progress = no_progress) -> StorageSizing:
    """Work out the bound on the capacity, and the trip's cost at each capacity.

    Each cost is the least possible over the planned trip, with the route's own charging stops.
    """
    hybrid = plan.vehicle.hybrid
    if hybrid is None:
        raise InputError(f"{plan.vehicle.name} has no [hybrid] table, so there is no storage to size")
    if not all(0 < capacity < math.inf for capacity in capacities_kwh):
        raise InputError("a capacity must be a positive number of kWh")
    storage, duty = hybrid.storage, planned_duty(plan)
    legs_kwh = (np.bincount(duty.leg.astype(int), duty.demand_w, len(plan.legs)) * duty.step_s / KWH).tolist()
    route_kwh = max(sum(legs_kwh), 0.0)
    prices = hybrid.direct_price_j * KWH, hybrid.stored_diesel_price_j * KWH, hybrid.stored_grid_price_j * KWH
    ratio = diesel_to_grid_ratio(*prices)
    working_kwh = stations = None
    notes = []
    if ratio is not None:
        working_kwh, reach_kwh = route_kwh / (1 + ratio), storage.window_j / KWH * (1 + ratio)
        stations = tuple(plan.route.stops[plan.legs[stop].leg - 1].name for stop in station_stops(legs_kwh, reach_kwh))
        notes += [
            f"{plan.route.leg_name(leg.leg)} alone needs more than the {reach_kwh:.0f} kWh that one charge covers"
            for leg, leg_kwh in zip(plan.legs, legs_kwh, strict=True)
            if leg_kwh > reach_kwh
        ]
    elif prices[2] >= prices[0]:
        notes.append("there is no bound: through the storage, grid energy costs no less than direct diesel")
    else:
        notes.append("there is no bound: the storage has no losses, so any grid charge keeps it cheaper than diesel")
    wanted_kwh = sorted(capacities_kwh or [multiple * storage.capacity_j / KWH for multiple in MULTIPLES])
    costs = []
    for capacity_kwh in wanted_kwh:
        costs.append(_cost_with(hybrid, duty, capacity_kwh))
        progress("Simulating", len(costs), len(wanted_kwh))
    return StorageSizing(
        *prices,
        route_kwh=route_kwh,
        diesel_to_grid_ratio=ratio,
        working_capacity_kwh=working_kwh,
        capacity_kwh=working_kwh and working_kwh / (storage.max_charge - storage.min_charge),
        stations=stations,
        diesel_only_cost=diesel_only(hybrid, duty).cost(hybrid),
        costs=tuple(costs),
        notes=tuple(notes),
    )


def _cost_with(hybrid: Hybrid, duty: Duty, capacity_kwh: float) -> CapacityCost:
    sized = replace(hybrid, storage=replace(hybrid.storage, capacity_j=capacity_kwh * KWH))
    bill = ChargeOptimum(sized, duty).bill()
    return CapacityCost(capacity_kwh, bill.cost(sized), bill.fuel_kg, bill.grid_j / KWH)
