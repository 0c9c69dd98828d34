"""The cheapest use of diesel, storage and grid over a known load, by dynamic programming.

A state is the charge, whether the diesel runs, and how many more steps must pass before it may start or stop. The
plant's limits, the cost of a start and the least times on and off are those that the board works under.
"""

from collections.abc import Callable
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from notchwise.model.hybrid import Hybrid, Storage
from notchwise.model.units import Array
from notchwise.planning.hybrid.bill import Bill
from notchwise.planning.hybrid.load import Load, step_s_of

LEVELS = 128
"""With these levels of charge and steps of 2 s, the result can be a few tenths of a percent above the true optimum."""
HULL_STEPS = 4
SHORTFALL_FACTOR = 20.0
"""Demand that is not met costs this many times the price of diesel at its best point."""


class States(NamedTuple):
    """A cost for each state of the diesel and the storage.

    A row is the number of steps that must pass before the diesel may switch, and a column is a level of charge.
    """

    off: Array
    on: Array


class _Options(NamedTuple):
    """A row for each way to meet a step's demand, and a column for each charge."""

    charge_j: Array
    fuel_kg: Array
    grid_j: Array
    shortfall_j: Array
    cost: Array


def least_cost(hybrid: Hybrid, load: Load, final_j: float) -> Bill:
    """The least-cost bill that ends the load on a given charge.

    A hard constraint on the final charge would be blurred by the discrete charge levels, and the optimum would keep a
    margin against missing it. So the price of the final charge is searched for instead, along the lower convex hull of
    cost against final charge.
    """
    low = cheapest_bill(hybrid, load, 0.001 * hybrid.direct_price_j)
    if final_j <= low.final_charge_j:
        return low
    high = cheapest_bill(hybrid, load, 2 * hybrid.direct_price_j)
    if final_j >= high.final_charge_j:
        return high
    for _ in range(HULL_STEPS):
        price_j = (high.cost(hybrid) - low.cost(hybrid)) / (high.final_charge_j - low.final_charge_j)
        new = cheapest_bill(hybrid, load, price_j)
        gain = low.cost(hybrid) + price_j * (new.final_charge_j - low.final_charge_j) - new.cost(hybrid)
        if gain <= 0 or not low.final_charge_j < new.final_charge_j < high.final_charge_j:
            break
        low, high = (new, high) if new.final_charge_j < final_j else (low, new)
        if gain < 1e-3 * high.cost(hybrid):
            break
    share = (final_j - low.final_charge_j) / (high.final_charge_j - low.final_charge_j)
    return Bill(*(a + share * (b - a) for a, b in zip(astuple(low), astuple(high), strict=True)))


def charge_levels_j(storage: Storage) -> Array:
    return np.linspace(storage.floor_j, storage.ceiling_j, LEVELS)


def end_states(hybrid: Hybrid, price_j: float) -> States:
    """What each state costs at the very end, where missing charge has this price."""
    missing = price_j * (hybrid.storage.ceiling_j - charge_levels_j(hybrid.storage))
    locks_s = (hybrid.diesel.min_off_s, hybrid.diesel.min_on_s)
    return States(*(np.tile(missing, (max(round(lock_s / step_s_of(hybrid)), 1), 1)) for lock_s in locks_s))


def cheapest_bill(hybrid: Hybrid, load: Load, end_price_j: float | None = None) -> Bill:
    """Charge left at the end is worth `end_price_j`, by default what it would cost to put back."""
    end_price_j = hybrid.refill_price_j(load.ends_at_socket) if end_price_j is None else end_price_j
    return ChargeCosts(hybrid, load, end_states(hybrid, end_price_j)).bill()


class ChargeCosts:
    """The least cost from each step of a load to its end, where the states cost `end`.

    `risks` is for a trip that may not go as planned. It gives what a step adds to each state's cost. The result is
    then `to_go`, and there is no bill.
    """

    def __init__(self, hybrid: Hybrid, load: Load, end: States, risks: Callable[[int], States] | None = None) -> None:
        self.hybrid = hybrid
        self.load = load
        self.levels_j = charge_levels_j(hybrid.storage)
        start_cost = hybrid.diesel.start_fuel_kg * hybrid.fuel_price_kg
        self.to_go = np.zeros((0 if risks is None else len(load.demand_w), 4, LEVELS))
        """By step: with the diesel off, only just stopped, on, and only just started."""
        self._after: list[States] = []
        after = end
        for step in range(len(load.demand_w) - 1, -1, -1):
            off, on = (
                self._totals(self._options(step, running, self.levels_j), after[running]).min(axis=1)
                for running in (0, 1)
            )
            if risks is not None:
                risk = risks(step)
                off += risk.off
                on += risk.on
                self.to_go[step] = off[0], off[-1], on[0], on[-1]
            else:  # Only differences count, and they are small enough for single precision.
                self._after.append(States(*((costs - after.off[0, -1]).astype(np.float32) for costs in after)))
            after = States(
                np.vstack([np.minimum(off[0], on[-1] + start_cost), off[:-1]]),
                np.vstack([np.minimum(on[0], off[-1]), on[:-1]]),
            )
        self.at_start = after
        self._after.reverse()

    def bill(self) -> Bill:
        """Run the load forwards by the best choices, from the initial charge with the diesel off."""
        hybrid = self.hybrid
        running = 0
        owed = 0
        charge_j = np.array([hybrid.storage.initial_j])
        totals = np.zeros(4)
        for step, after in enumerate(self._after):
            ways = [(running, max(owed - 1, 0), 0.0)]
            if not owed:
                ways.append((1 - running, len(after[1 - running]) - 1, hybrid.diesel.start_fuel_kg * (1 - running)))
            choices = []
            for on, left, start_kg in ways:
                options = self._options(step, on, charge_j)
                costs = self._totals(options, after[on][left : left + 1]).ravel() + start_kg * hybrid.fuel_price_kg
                choices.append((costs.min(), on, left, start_kg, options, int(costs.argmin())))
            _, running, owed, start_kg, options, row = min(choices, key=lambda choice: choice[0])
            next_j, fuel_kg, grid_j, shortfall_j, _ = (values[row, 0] for values in options)
            totals += [fuel_kg + start_kg, grid_j, shortfall_j, max(charge_j[0] - next_j, 0.0)]
            charge_j = options.charge_j[row]
        return Bill(float(totals[0]), float(totals[1]), float(charge_j[0]), *totals[2:].tolist())

    def _totals(self, options: _Options, after: Array) -> Array:
        place = (options.charge_j - self.levels_j[0]) / (self.levels_j[1] - self.levels_j[0])
        place = place.clip(0, LEVELS - 1.000001)
        low = place.astype(np.intp)
        below = after.take(low, axis=1)
        return np.asarray(options.cost + below + (after.take(low + 1, axis=1) - below) * (place - low))

    def _options(self, step: int, running: int, charge_j: Array) -> _Options:
        hybrid = self.hybrid
        step_s = self.load.step_s
        diesel = hybrid.diesel
        storage = hybrid.storage
        demand_w = self.load.demand_w[step]
        give_w = np.minimum(storage.max_discharge_w, (charge_j - storage.floor_j) * storage.efficiency / step_s)
        take_w = np.minimum(storage.max_charge_w, (storage.ceiling_j - charge_j) / storage.efficiency / step_s)
        most_w = diesel.max_power_w * running
        # The best power is at a corner of the fuel map, at the load, or against a limit of the storage.
        aims_w = [demand_w, *(np.array(diesel.fuel_kg_s.xs) * diesel.link_efficiency)] if running else [0.0]
        diesel_w = np.clip(np.clip(np.array(aims_w)[:, None], demand_w - give_w, demand_w + take_w), 0, most_w)
        storage_w = np.clip(demand_w - diesel_w, -take_w, give_w)
        over_peak_w = max(self.load.peak_w[step] - most_w - storage.max_discharge_w, 0.0)
        shortfall_w = np.maximum(demand_w - diesel_w - storage_w, 0.0)
        grid_w = 0 * storage_w
        if self.load.at_socket[step]:
            charging_w = np.minimum(take_w, storage.grid_charge_w) * np.array([[0.0], [1.0]])
            diesel_w, shortfall_w = (np.vstack([rows, 0 * charging_w]) for rows in (diesel_w, shortfall_w))
            storage_w = np.vstack([storage_w, -charging_w])
            grid_w = np.vstack([grid_w, max(demand_w, 0.0) + charging_w])
        fuel_kg = diesel.burn_kg_s(diesel_w) * running * step_s
        drained_w = np.where(storage_w > 0, storage_w / storage.efficiency, storage_w * storage.efficiency)
        penalty = SHORTFALL_FACTOR * hybrid.direct_price_j * np.maximum(shortfall_w, over_peak_w / 4)
        wear = storage.wear_price_j * drained_w.clip(min=0)
        cost = fuel_kg * hybrid.fuel_price_kg + (grid_w * hybrid.grid_price_j + wear + penalty) * step_s
        return _Options(charge_j - drained_w * step_s, fuel_kg, grid_w * step_s, shortfall_w * step_s, cost)
