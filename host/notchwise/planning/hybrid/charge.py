"""The cheapest use of diesel, storage and grid over a known duty, by dynamic programming.

A state is the charge, whether the diesel runs, and how many more steps must pass before it may start or stop. The
plant's limits, the cost of a start and the least times on and off are those that the board works under.
"""

from dataclasses import astuple, dataclass, replace
from typing import NamedTuple

import numpy as np

from notchwise.model.hybrid import Hybrid
from notchwise.model.units import Array
from notchwise.planning.hybrid.duty import Duty

LEVELS = 128
HULL_STEPS = 4
LOW_CHARGE = 0.25
"""A cautious plan avoids charges within this share of the window from its floor."""
SHORTFALL_FACTOR = 20.0
"""Demand that is not met costs this many times the price of diesel at its best point."""


@dataclass(frozen=True)
class Bill:
    """The fuel and energy that a duty used."""

    fuel_kg: float
    grid_j: float
    final_charge_j: float
    shortfall_j: float = 0.0

    def cost(self, hybrid: Hybrid) -> float:
        """The cost of fuel and grid energy, plus that of restoring the initial charge.

        Unmet demand is priced as diesel.
        """
        missing_j = hybrid.storage.initial_j - self.final_charge_j
        bought = self.fuel_kg * hybrid.fuel_price_kg + self.grid_j * hybrid.grid_price_j
        return bought + missing_j * hybrid.refill_price_j + self.shortfall_j * hybrid.direct_price_j


class _Options(NamedTuple):
    """A row for each way to meet a step's demand, and a column for each charge."""

    charge_j: Array
    fuel_kg: Array
    grid_j: Array
    shortfall_j: Array
    cost: Array


def diesel_only(hybrid: Hybrid, duty: Duty) -> Bill:
    """The same vehicle without its storage: one start, and the diesel idles when it is not pulling."""
    diesel = hybrid.diesel
    fuel_kg = (
        diesel.start_fuel_kg + float(diesel.burn_kg_s(duty.demand_w.clip(0, diesel.max_power_w)).sum()) * duty.step_s
    )
    shortfall_j = float((duty.demand_w - diesel.max_power_w).clip(min=0).sum()) * duty.step_s
    return Bill(fuel_kg, 0.0, hybrid.storage.initial_j, shortfall_j)


def least_cost(hybrid: Hybrid, duty: Duty, final_j: float) -> Bill:
    """The least-cost bill that ends the duty on a given charge.

    A hard constraint on the final charge would be blurred by the discrete charge levels, and the optimum would keep a
    margin against missing it. So the price of the final charge is searched for instead, along the lower convex hull of
    cost against final charge.
    """

    def bought(bill: Bill) -> float:
        return replace(bill, final_charge_j=hybrid.storage.initial_j).cost(hybrid)

    low, high = (ChargeOptimum(hybrid, duty, factor * hybrid.direct_price_j).bill() for factor in (0.001, 2.0))
    if not low.final_charge_j < final_j < high.final_charge_j:
        return replace(low if final_j <= low.final_charge_j else high, final_charge_j=final_j)
    for _ in range(HULL_STEPS):
        price_j = (bought(high) - bought(low)) / (high.final_charge_j - low.final_charge_j)
        new = ChargeOptimum(hybrid, duty, price_j).bill()
        gain = bought(low) + price_j * (new.final_charge_j - low.final_charge_j) - bought(new)
        if gain <= 0 or not low.final_charge_j < new.final_charge_j < high.final_charge_j:
            break
        low, high = (new, high) if new.final_charge_j < final_j else (low, new)
        if gain < 1e-3 * bought(high):
            break
    share = (final_j - low.final_charge_j) / (high.final_charge_j - low.final_charge_j)
    return Bill(*(a + share * (b - a) for a, b in zip(astuple(low), astuple(high), strict=True)))


class ChargeOptimum:
    """The least-cost plan for a duty. Charge left at the end is worth `end_price_j`, by default its refill price.

    A cautious plan is for a trip that may not go as planned. It puts a cost on time spent nearly empty, at most that of
    idling the diesel, because unexpected demand then forces a start. It puts half that cost on time spent nearly full,
    because unexpected braking energy then cannot be stored.
    """

    def __init__(self, hybrid: Hybrid, duty: Duty, end_price_j: float | None = None, cautious: bool = False) -> None:
        self.hybrid, self.duty = hybrid, duty
        storage, diesel = hybrid.storage, hybrid.diesel
        self.levels_j = np.linspace(storage.floor_j, storage.ceiling_j, LEVELS)
        low = (1 - np.linspace(0, 1, LEVELS) / LOW_CHARGE).clip(min=0)
        risk = cautious * (low + low[::-1] / 2) * diesel.fuel_kg_s.ys[0] * hybrid.fuel_price_kg * duty.step_s
        self.start_cost = diesel.start_fuel_kg * hybrid.fuel_price_kg
        self.locks = [max(round(time_s / duty.step_s), 1) for time_s in (diesel.min_off_s, diesel.min_on_s)]
        end = (hybrid.refill_price_j if end_price_j is None else end_price_j) * (storage.ceiling_j - self.levels_j)
        # to_go[step][running] is the cost to the end of the duty if the diesel is off (0) or on (1) during that step.
        # Row 0 is for a diesel that may switch after the step, and row 1 for one that has only just switched.
        self.to_go: list[list[Array]] = []
        after = [np.tile(end, (lock, 1)) for lock in self.locks]
        self._after: list[list[Array]] = []
        for step in range(len(duty.demand_w) - 1, -1, -1):
            self._after.append([values.astype(np.float32) for values in after])
            off, on = (
                self._totals(self._options(step, running, self.levels_j), after[running]).min(axis=1)
                for running in (0, 1)
            )
            if not duty.at_socket[step]:
                off, on = off + risk, on + risk
            self.to_go.append([off[[0, -1]], on[[0, -1]]])
            after = [
                np.vstack([np.minimum(off[0], on[-1] + self.start_cost), off[:-1]]),
                np.vstack([np.minimum(on[0], off[-1]), on[:-1]]),
            ]
        self.to_go.reverse()
        self._after.reverse()

    def bill(self) -> Bill:
        """Run the duty forwards by the best choices, from the initial charge with the diesel off."""
        charge_j, running, owed = np.array([self.hybrid.storage.initial_j]), 0, 0
        totals = np.zeros(3)
        for step, after in enumerate(self._after):
            ways = [(running, max(owed - 1, 0), 0.0)]
            if not owed:
                ways.append(
                    (1 - running, self.locks[1 - running] - 1, self.hybrid.diesel.start_fuel_kg * (1 - running))
                )
            choices = []
            for on, left, start_kg in ways:
                options = self._options(step, on, charge_j)
                costs = self._totals(options, after[on][left : left + 1]).ravel() + start_kg * self.hybrid.fuel_price_kg
                choices.append((costs.min(), on, left, start_kg, options, int(costs.argmin())))
            _, running, owed, start_kg, options, row = min(choices, key=lambda choice: choice[0])
            charge_j = options.charge_j[row]
            totals += [options.fuel_kg[row, 0] + start_kg, options.grid_j[row, 0], options.shortfall_j[row, 0]]
        return Bill(float(totals[0]), float(totals[1]), float(charge_j[0]), float(totals[2]))

    def _totals(self, options: _Options, after: Array) -> Array:
        place = np.clip(
            (options.charge_j - self.levels_j[0]) / (self.levels_j[1] - self.levels_j[0]), 0, LEVELS - 1.000001
        )
        low = place.astype(np.intp)
        below = after.take(low, axis=1)
        return np.asarray(options.cost + below + (after.take(low + 1, axis=1) - below) * (place - low))

    def _options(self, step: int, running: int, charge_j: Array) -> _Options:
        hybrid, duty, step_s = self.hybrid, self.duty, self.duty.step_s
        diesel, storage, demand_w = hybrid.diesel, hybrid.storage, duty.demand_w[step]
        give_w = np.minimum(storage.max_discharge_w, (charge_j - storage.floor_j) * storage.efficiency / step_s)
        take_w = np.minimum(storage.max_charge_w, (storage.ceiling_j - charge_j) / storage.efficiency / step_s)
        most_w = diesel.max_power_w * running
        # The best power is at a corner of the fuel map, at the load, or against a limit of the storage.
        aims_w = [demand_w, *(np.array(diesel.fuel_kg_s.xs) * diesel.link_efficiency)] if running else [0.0]
        diesel_w = np.clip(np.clip(np.array(aims_w)[:, None], demand_w - give_w, demand_w + take_w), 0, most_w)
        storage_w = np.clip(demand_w - diesel_w, -take_w, give_w)
        over_peak_w = max(duty.peak_w[step] - most_w - storage.max_discharge_w, 0.0)
        shortfall_w = np.maximum(demand_w - diesel_w - storage_w, 0.0)
        grid_w = 0 * storage_w
        if duty.at_socket[step]:
            charging_w = np.minimum(take_w, storage.grid_charge_w) * np.array([[0.0], [1.0]])
            diesel_w, shortfall_w = (np.vstack([rows, 0 * charging_w]) for rows in (diesel_w, shortfall_w))
            storage_w, grid_w = (
                np.vstack([storage_w, -charging_w]),
                np.vstack([grid_w, max(demand_w, 0.0) + charging_w]),
            )
        fuel_kg = diesel.burn_kg_s(diesel_w) * running * step_s
        drained_w = np.where(storage_w > 0, storage_w / storage.efficiency, storage_w * storage.efficiency)
        penalty = SHORTFALL_FACTOR * hybrid.direct_price_j * np.maximum(shortfall_w, over_peak_w / 4)
        cost = fuel_kg * hybrid.fuel_price_kg + (grid_w * hybrid.grid_price_j + penalty) * step_s
        return _Options(charge_j - drained_w * step_s, fuel_kg, grid_w * step_s, shortfall_w * step_s, cost)
