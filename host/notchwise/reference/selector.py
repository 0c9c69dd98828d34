"""The source selector: ledgers of charge, fuel and cost, and the choice between diesel and storage."""

from bisect import bisect_right

from notchwise.common import scales
from notchwise.model.hybrid import Hybrid, Strategy
from notchwise.reference.signals import TICK_S

REFILLED = 0.25
"""Share of the window at which topping up ends."""


class Selector:
    def __init__(self, hybrid: Hybrid) -> None:
        self.hybrid, self.diesel, self.storage = hybrid, hybrid.diesel, hybrid.storage
        self.powers_w = [shaft_w * self.diesel.link_efficiency for shaft_w in self.diesel.fuel_kg_s.xs]
        self.best_w = self.diesel.best_power_w
        self.window_j, self.reserve_j = self.storage.window_j, self.storage.reserve_j
        self.charge_j = self.storage.initial_j
        self.price_j = hybrid.initial_price_j
        self.fuel_kg = self.grid_j = 0.0
        self.running = self.refilling = self.shortfall = False
        self.locked_ticks = 0
        self.source = scales.STORAGE
        self.diesel_w = self.storage_w = 0.0

    @property
    def cost(self) -> float:
        return self.fuel_kg * self.hybrid.fuel_price_kg + self.grid_j * self.hybrid.grid_price_j

    def burn_kg_s(self, power_w: float) -> float:
        powers_w, burns = self.powers_w, self.diesel.fuel_kg_s.ys
        point = min(bisect_right(powers_w, power_w), len(powers_w) - 1)
        share = (power_w - powers_w[point - 1]) / (powers_w[point] - powers_w[point - 1])
        return burns[point - 1] + (burns[point] - burns[point - 1]) * share

    def account(self, demand_w: float, storage_w: float) -> None:
        """Book the tick gone by, from the measured powers and the sources that were chosen for it."""
        efficiency = self.storage.efficiency
        supplied_w = max(demand_w - storage_w, 0.0)
        price_j = 0.0
        if self.source == scales.GRID:
            self.grid_j += supplied_w * TICK_S
            price_j, supplied_w = self.hybrid.grid_price_j, 0.0
        if self.running:
            supplied_w = min(supplied_w, self.powers_w[-1])
            burn_kg_s = self.burn_kg_s(supplied_w)
            self.fuel_kg += burn_kg_s * TICK_S
            if self.source != scales.GRID:
                price_j = self.hybrid.fuel_price_kg * burn_kg_s / max(supplied_w, self.powers_w[-1] / 16)
        if storage_w >= 0:
            self.charge_j = max(self.charge_j - storage_w / efficiency * TICK_S, 0.0)
            return
        # Regenerated energy is free. The equivalent cost is the mean of what went in, weighted by energy.
        paid_share = 1 - min(max(-demand_w, 0.0), -storage_w) / -storage_w
        added_j = -storage_w * efficiency * TICK_S
        held_j = max(self.charge_j - self.storage.floor_j, self.reserve_j)
        self.price_j += (price_j * paid_share / efficiency**2 - self.price_j) * added_j / (held_j + added_j)
        self.charge_j = min(self.charge_j + added_j, self.storage.capacity_j)

    def choose(self, demand_w: float, coming_w: float, pulling: bool, straining: bool, at_socket: bool) -> None:
        """`coming_w` is the demand once the advice is followed. `straining` is accelerating hard or climbing."""
        storage, strategy = self.storage, self.hybrid.strategy
        held_j = self.charge_j - storage.floor_j
        self.refilling = held_j < self.reserve_j or (self.refilling and held_j < REFILLED * self.window_j)
        can_give_w = storage.max_discharge_w if held_j > self.reserve_j / 4 else 0.0
        can_take_w = storage.max_charge_w if held_j < self.window_j - self.reserve_j / 4 else 0.0
        plugged = at_socket and self.hybrid.uses_grid
        wanted, aim_w = self._wish(demand_w, pulling, straining)
        needed = max(demand_w, coming_w) > can_give_w
        if self.refilling:
            wanted, aim_w = True, self.best_w
        if plugged:
            wanted, needed = False, coming_w > storage.max_discharge_w
        self._switch(wanted or needed or strategy == Strategy.DIESEL_ONLY)

        self.diesel_w = 0.0
        if strategy == Strategy.DIESEL_ONLY:
            can_give_w = can_take_w = 0.0
        if self.running and not plugged:
            self.diesel_w = min(max(min(aim_w, demand_w + can_take_w), demand_w - can_give_w, 0.0), self.powers_w[-1])
        self.storage_w = min(max(demand_w - self.diesel_w, -can_take_w), can_give_w)
        self.shortfall = not plugged and demand_w > self.diesel_w + can_give_w + 1
        if plugged:
            self.source, self.storage_w = scales.GRID, -min(storage.grid_charge_w, can_take_w)
        elif not self.running:
            self.source = scales.STORAGE
        else:
            self.source = scales.DIESEL if self.storage_w == 0 else scales.BOTH

    def _wish(self, demand_w: float, pulling: bool, straining: bool) -> tuple[bool, float]:
        """Whether the strategy wants the diesel, and the power that it wants if the diesel runs."""
        match self.hybrid.strategy:
            case Strategy.DIESEL_CHARGED:
                return pulling, self.best_w
            case Strategy.GRID_CHARGED:
                return False, self.best_w
            case Strategy.COMBINED:
                return straining, self.best_w
            case _:
                load_w = min(max(demand_w, 0.0), self.powers_w[-1])
                diesel_is_cheaper = self.hybrid.fuel_price_kg * self.burn_kg_s(load_w) < self.price_j * load_w
                return diesel_is_cheaper, load_w if diesel_is_cheaper else self.best_w

    def _switch(self, wanted: bool) -> None:
        self.locked_ticks = max(self.locked_ticks - 1, 0)
        if wanted != self.running and not self.locked_ticks:
            self.running = wanted
            self.fuel_kg += self.diesel.start_fuel_kg * wanted
            self.locked_ticks = round((self.diesel.min_on_s if wanted else self.diesel.min_off_s) / TICK_S)
