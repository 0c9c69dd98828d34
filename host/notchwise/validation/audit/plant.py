"""How a hybrid's diesel and storage were run, against the vehicle file's figures."""

from dataclasses import replace

import numpy as np

from notchwise.common import codes
from notchwise.model.hybrid import Hybrid, Strategy
from notchwise.model.units import KWH, PERCENT
from notchwise.simulation.power_plant import PowerPlant
from notchwise.tick import TICK_S
from notchwise.validation.checks import Check, first_tick, time_spent
from notchwise.validation.hybrid_result import HybridResult
from notchwise.validation.trace import Trace

UNMET_SHARE = 0.02
"""A diesel that has just stopped must stay off for a time, so a demand that comes as a surprise may go unmet."""
COST_PERCENT = 15.0


def plant_running(trace: Trace, plant: PowerPlant, costs: HybridResult) -> tuple[Check, ...]:
    hybrid = plant.hybrid
    return _window(trace, hybrid), _unmet(trace, plant), _diesel_times(trace, hybrid), _cost(hybrid, costs)


def _window(trace: Trace, hybrid: Hybrid) -> Check:
    """The plant protects its storage, so this counts what the board asks for. The grid charges until it is refused."""
    charge_j = trace["charge_j"]
    told_w = trace["board.storage_w"]
    overdrawn = (charge_j <= hybrid.storage.floor_j + 1) & (told_w > 0)
    overfilled = (charge_j >= hybrid.storage.ceiling_j - 1) & (told_w < 0) & (trace["board.source"] != codes.GRID)
    return time_spent("storage told to leave its charge window", overdrawn | overfilled, 1)


def _unmet(trace: Trace, plant: PowerPlant) -> Check:
    """Demand beyond the diesel's own power is left out where the storage is spent or the strategy does without it."""
    hybrid = plant.hybrid
    demand_w = np.array(plant.asked_w) + hybrid.auxiliaries_w
    spent = trace["charge_j"][: len(demand_w)] < hybrid.storage.floor_j + hybrid.storage.reserve_j
    storage_w = hybrid.storage.max_discharge_w * ~spent * (hybrid.strategy != Strategy.DIESEL_ONLY)
    unmet_w = (np.array(plant.missing_w) - (demand_w - hybrid.diesel.max_power_w - storage_w).clip(min=0)).clip(min=0)
    unmet_kwh = np.cumsum(unmet_w) * TICK_S / KWH
    limit_kwh = UNMET_SHARE * plant.demand_j / KWH
    tick = first_tick(unmet_kwh > limit_kwh)
    return Check("demand left unmet, with power to spare", float(unmet_kwh.max(initial=0.0)), limit_kwh, "kWh", tick)


def _diesel_times(trace: Trace, hybrid: Hybrid) -> Check:
    running = trace["board.flags"].astype(int) & codes.DIESEL_ON > 0
    switches = np.flatnonzero(np.diff(running, prepend=False))
    least_s = np.where(running[switches[:-1]], hybrid.diesel.min_on_s, hybrid.diesel.min_off_s)
    hasty = switches[1:][(np.diff(switches) + 0.5) * TICK_S < least_s]
    return Check("diesel started or stopped too soon", len(hasty), 0, "times", int(hasty[0]) if len(hasty) else None)


def _cost(hybrid: Hybrid, costs: HybridResult) -> Check:
    """Only look-ahead aims at the optimum. Any trip may cost one needless run of the diesel more."""
    diesel = hybrid.diesel
    percent = max(costs.optimal_cost, 1e-9) * PERCENT
    one_run = (diesel.start_fuel_kg + diesel.fuel_kg_s.ys[0] * diesel.min_on_s) * hybrid.fuel_price_kg
    check = Check(
        "cost over the optimum", (costs.cost - costs.optimal_cost) / percent, COST_PERCENT + one_run / percent, "%"
    )
    return replace(check, binding=hybrid.strategy == Strategy.LOOK_AHEAD)
