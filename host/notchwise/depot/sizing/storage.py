"""How much storage a plug-in hybrid needs: the bound of Buriakovskyi and others, beside the simulated cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from notchwise.errors import InputError
from notchwise.model.units import KWH, TONNE
from notchwise.planning.course import course_of
from notchwise.planning.hybrid.bill import diesel_only
from notchwise.planning.hybrid.charge import cheapest_bill
from notchwise.planning.hybrid.load import planned_load
from notchwise.planning.line import LegPlanner, Plan, Progress, no_progress

MULTIPLES = (0.125, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)
"""The capacities that are tried by default, as multiples of the vehicle's own."""


@dataclass(frozen=True)
class CapacityCost:
    capacity_kwh: float
    cost: float
    fuel_kg: float
    grid_kwh: float
    mass_t: float = 0.0
    """The storage's own."""
    co2_kg: float = 0.0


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
    diesel_only_fuel_kg: float = 0.0
    diesel_only_co2_kg: float = 0.0


def diesel_to_grid_ratio(direct: float, stored_diesel: float, stored_grid: float) -> float | None:
    """The paper's k: the energy that the diesel may add to the storage for each unit from the grid.

    With more, the stored energy would cost more than diesel used directly. So a route that needs the energy E needs a
    working capacity of at least E / (1 + k). The result is None if there is no such bound.
    """
    if stored_grid >= direct or stored_diesel <= direct * (1 + 1e-9):
        return None
    return (direct - stored_grid) / (stored_diesel - direct)


def station_stops(legs_kwh: Sequence[float], reach_kwh: float) -> list[int]:
    """The fewest charging stops such that the run between two needs at most `reach_kwh`. The first stop is 0."""
    stops = []
    used_kwh = 0.0
    for stop, leg_kwh in enumerate(legs_kwh):
        if stop and used_kwh + leg_kwh > reach_kwh:
            stops.append(stop)
            used_kwh = 0.0
        used_kwh = max(used_kwh + leg_kwh, 0.0)
    return stops


def size_storage(plan: Plan, capacities_kwh: Sequence[float] = (), progress: Progress = no_progress) -> StorageSizing:
    """Work out the bound on the capacity, and the cost of the trip or duty at each capacity.

    Each cost is the least possible, with the route's own charging stops and the mass of that storage on board.
    """
    hybrid = plan.vehicle.hybrid
    if hybrid is None:
        raise InputError(f"{plan.vehicle.name} has no [hybrid] table, so there is no storage to size")
    if not all(0 < capacity < math.inf for capacity in capacities_kwh):
        raise InputError("a capacity must be a positive number of kWh")
    storage = hybrid.storage
    load = planned_load(plan)
    if storage.mass_kg >= plan.vehicle.mass_kg:
        raise InputError(
            f"the storage would weigh {storage.mass_kg / TONNE:g} t, which is more than the whole of "
            f"{plan.vehicle.name}; check mass_kg_per_kwh"
        )
    legs_kwh = (np.bincount(load.leg.astype(int), load.demand_w, len(plan.legs)) * load.step_s / KWH).tolist()
    route_kwh = max(sum(legs_kwh), 0.0)
    prices = hybrid.direct_price_j * KWH, hybrid.stored_diesel_price_j * KWH, hybrid.stored_grid_price_j * KWH
    ratio = diesel_to_grid_ratio(*prices)
    working_kwh = stations = None
    notes = []
    if ratio is not None:
        working_kwh = route_kwh / (1 + ratio)
        reach_kwh = storage.window_j / KWH * (1 + ratio)
        stops = (plan.route.stops[plan.legs[stop].leg - 1] for stop in station_stops(legs_kwh, reach_kwh))
        stations = tuple(dict.fromkeys(stop.name for stop in stops))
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
        sized = _with_capacity(plan, capacity_kwh * KWH)
        if (late_s := sum(new.time_s - old.time_s for new, old in zip(sized.legs, plan.legs, strict=True))) > 1:
            notes.append(f"with {capacity_kwh:g} kWh the vehicle is too heavy for the timetable, by {late_s:.0f} s")
        costs.append(_least_cost(sized))
        progress("Simulating", len(costs), len(wanted_kwh))
    plain = diesel_only(hybrid, planned_load(_with_capacity(plan, 0.0)))
    return StorageSizing(
        *prices,
        route_kwh=route_kwh,
        diesel_to_grid_ratio=ratio,
        working_capacity_kwh=working_kwh,
        capacity_kwh=working_kwh and working_kwh / (storage.max_charge - storage.min_charge),
        stations=stations,
        diesel_only_cost=plain.cost(hybrid),
        costs=tuple(costs),
        notes=tuple(notes),
        diesel_only_fuel_kg=plain.fuel_kg,
        diesel_only_co2_kg=plain.co2_kg(hybrid),
    )


def _with_capacity(plan: Plan, capacity_j: float) -> Plan:
    """The same running times for a vehicle with another storage, as far as its mass allows them."""
    hybrid = plan.vehicle.hybrid
    assert hybrid
    storage = replace(hybrid.storage, capacity_j=capacity_j)
    vehicle = plan.vehicle.heavier_by(storage.mass_kg - hybrid.storage.mass_kg)
    vehicle = replace(vehicle, hybrid=replace(hybrid, storage=storage))
    legs = []
    for leg in plan.legs:
        course = course_of(vehicle, plan.route, leg.leg, max_current_a=leg.profile.course.max_current_a)
        legs.append(replace(leg, profile=LegPlanner(course, plan.law).profile(leg.time_s)))
    return replace(plan, vehicle=vehicle, legs=tuple(legs))


def _least_cost(plan: Plan) -> CapacityCost:
    hybrid = plan.vehicle.hybrid
    assert hybrid
    load = planned_load(plan)
    bill = cheapest_bill(hybrid, load).restored(hybrid, load.ends_at_socket)
    return CapacityCost(
        capacity_kwh=round(hybrid.storage.capacity_j / KWH, 9),
        cost=bill.cost(hybrid),
        fuel_kg=bill.fuel_kg,
        grid_kwh=bill.grid_j / KWH,
        mass_t=hybrid.storage.mass_kg / TONNE,
        co2_kg=bill.co2_kg(hybrid),
    )
