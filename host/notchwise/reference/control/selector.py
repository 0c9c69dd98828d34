"""The source selector: running totals of charge, fuel and cost, and the choice between diesel and storage."""

import math
from bisect import bisect_right
from copy import copy
from typing import NamedTuple

from notchwise.common import board_tuning, codes, scales, tuning
from notchwise.model.hybrid import Hybrid, Strategy
from notchwise.tables.content import ChargeRule
from notchwise.tick import TICK_S


class Demand(NamedTuple):
    traction_w: float
    coming_w: float
    """The demand once the cue is followed."""
    pulling: bool
    straining: bool
    """Accelerating hard, or climbing."""
    powering: bool
    """The advice may call for the diesel within its least time off."""
    at_socket: bool
    rule: ChargeRule | None


class Selector:
    def __init__(self, hybrid: Hybrid) -> None:
        self.hybrid = hybrid
        self.diesel = hybrid.diesel
        self.storage = hybrid.storage
        self.powers_w = [shaft_w * self.diesel.link_efficiency for shaft_w in self.diesel.fuel_kg_s.xs]
        self.best_w = self.diesel.best_power_w
        self.window_j = self.storage.window_j
        self.reserve_j = self.storage.reserve_j
        self.charge_j = self.storage.initial_j
        self.price_j = hybrid.initial_price_j
        self.fuel_kg = self.grid_j = 0.0
        self.running = self.refilling = self.shortfall = False
        self.locked_ticks = self.doubt_ticks = self.fault_ticks = self.full_ticks = self.offset_readings = 0
        self.source = codes.STORAGE
        self.diesel_w = self.storage_w = self.offset_w = 0.0
        self.nudge_j = 0.0
        """Added to the charge for choices, and not in the accounts. It is what another unit has rounded differently."""
        self._undecided: tuple[Selector, float, Demand] | None = None

    @property
    def flags(self) -> int:
        raised = {codes.DIESEL_ON: self.running, codes.SHORTFALL: self.shortfall, codes.STORAGE_FAULT: self.fault_ticks}
        return sum(flag for flag, holds in raised.items() if holds)

    @property
    def cost(self) -> float:
        return self.fuel_kg * self.hybrid.fuel_price_kg + self.grid_j * self.hybrid.grid_price_j

    def burn_kg_s(self, power_w: float) -> float:
        powers_w, burns = self.powers_w, self.diesel.fuel_kg_s.ys
        point = min(bisect_right(powers_w, power_w), len(powers_w) - 1)
        share = (power_w - powers_w[point - 1]) / (powers_w[point] - powers_w[point - 1])
        return burns[point - 1] + (burns[point] - burns[point - 1]) * share

    def step(self, now: Demand, reading_w: float, at_rail: bool = False) -> None:
        """`reading_w` is the storage's power by its sensor."""
        demand_w = now.traction_w + self.hybrid.auxiliaries_w
        measured_w = self._zeroed(reading_w)
        self._watch_sensor(measured_w, at_rail)
        self._account(demand_w, 0.0 if self.fault_ticks else self.storage_w if at_rail else measured_w)
        self._notice_full(measured_w)
        self._undecided = None  # Else each copy would keep the one before it alive.
        self._undecided = copy(self), demand_w, now
        self._choose(demand_w, now)

    def nudged(self, nudge_j: float, powering: bool) -> "Selector":
        """As it would be now if it had made its last choice with this much more charge, and with this `powering`."""
        assert self._undecided
        before, demand_w, now = self._undecided
        other = copy(before)
        other.nudge_j = nudge_j
        other._choose(demand_w, now._replace(powering=powering))
        return other

    def _account(self, demand_w: float, storage_w: float) -> None:
        """Book the tick gone by, from the measured powers and the sources that were chosen for it."""
        efficiency = self.storage.efficiency
        supplied_w = max(demand_w - storage_w, 0.0)
        price_j = 0.0
        if self.source == codes.GRID:
            self.grid_j += supplied_w * TICK_S
            price_j = self.hybrid.grid_price_j
            supplied_w = 0.0
        if self.running:
            supplied_w = min(supplied_w, self.powers_w[-1])
            burn_kg_s = self.burn_kg_s(supplied_w)
            self.fuel_kg += burn_kg_s * TICK_S
            if self.source != codes.GRID:
                price_j = (
                    self.hybrid.fuel_price_kg * burn_kg_s / max(supplied_w, self.powers_w[-1] * tuning.LEAST_LOAD_SHARE)
                )
        if storage_w >= 0:
            self.charge_j = max(self.charge_j - storage_w / efficiency * TICK_S, 0.0)
            return
        # Regenerated energy is free. The equivalent cost is the mean of what went in, weighted by energy.
        paid_share = 1 - min(max(-demand_w, 0.0), -storage_w) / -storage_w
        added_j = -storage_w * efficiency * TICK_S
        held_j = max(self.charge_j - self.storage.floor_j, self.reserve_j)
        self.price_j += (price_j * paid_share / efficiency**2 - self.price_j) * added_j / (held_j + added_j)
        self.charge_j = min(self.charge_j + added_j, self.storage.capacity_j)

    def _zeroed(self, reading_w: float) -> float:
        """The reading less the sensor's offset, which is learnt whenever the storage should be idle."""
        measured_w = reading_w - self.offset_w
        unused = self.source in (codes.DIESEL, codes.GRID)
        self.offset_readings = min(self.offset_readings + unused, tuning.OFFSET_TICKS)
        if unused and abs(reading_w) < self.storage.max_discharge_w * tuning.MOST_OFFSET_SHARE:
            self.offset_w += measured_w / self.offset_readings
        return measured_w

    def _watch_sensor(self, measured_w: float, at_rail: bool) -> None:
        """The storage should give what it was told to, and never take or give much more."""
        told_w = self.storage_w
        room_w = self.storage.max_discharge_w * tuning.STORAGE_ROOM_SHARE
        wrong = measured_w < told_w - room_w or measured_w > max(told_w, self.hybrid.auxiliaries_w) + room_w
        self.doubt_ticks = self.doubt_ticks + 1 if wrong or at_rail else 0
        self.fault_ticks = max(self.fault_ticks - 1, 0)
        if self.doubt_ticks >= board_tuning.DOUBT_TICKS:
            self.fault_ticks = board_tuning.STORAGE_FAULT_TICKS

    def _notice_full(self, measured_w: float) -> None:
        """Told to charge from the grid, the storage takes nothing, and does not feed the auxiliaries either."""
        refusing = (
            self.source == codes.GRID
            and self.storage_w < 0
            and abs(measured_w) < self.storage.grid_charge_w * tuning.REFUSING_SHARE
        )
        self.full_ticks = self.full_ticks + 1 if refusing else 0
        plausible = self.charge_j - self.storage.floor_j > self.window_j * tuning.FULL_FROM_SHARE
        if self.full_ticks >= board_tuning.DOUBT_TICKS and plausible:
            self.charge_j = self.storage.ceiling_j

    def _choose(self, demand_w: float, now: Demand) -> None:
        storage, strategy = self.storage, self.hybrid.strategy
        held_j = self.charge_j + self.nudge_j - storage.floor_j
        self.refilling = held_j < self.reserve_j or (self.refilling and held_j < tuning.REFILLED_SHARE * self.window_j)
        margin_j = self.reserve_j * tuning.END_MARGIN_SHARE
        give_w = storage.max_discharge_w if held_j > margin_j else 0.0
        take_w = storage.max_charge_w if held_j < self.window_j - margin_j else 0.0
        level = min(max(math.floor(held_j / self.window_j * scales.RULE_STEPS), 0), scales.RULE_STEPS - 1)
        rule = now.rule if strategy == Strategy.LOOK_AHEAD else None
        alone = strategy == Strategy.DIESEL_ONLY or self.fault_ticks > 0
        plugged = now.at_socket and self.hybrid.uses_grid and not alone and (rule is None or level < rule.plug_below)
        wanted, aim_w = self._by_rule(rule, level, demand_w, held_j, now) if rule else self._by_strategy(demand_w, now)
        last_w = self.diesel_w + self.storage_w
        rise_w = min(max(demand_w - last_w, 0.0), storage.max_discharge_w * tuning.MOST_RISE_SHARE)
        if alone:
            wanted = True
            give_w = 0.0
            take_w = 0.0
        elif plugged:
            wanted = now.coming_w > storage.max_discharge_w or (wanted and rule is not None)
        elif max(demand_w + rise_w, now.coming_w) > give_w * (1 - tuning.SHORTFALL_SHARE):
            # A storage at its limit holds the traction current down, so the demand never shows as more than that.
            wanted = True
        self._switch(wanted)

        zeroed = self.offset_readings >= tuning.FIRST_OFFSET_TICKS
        aim_w = aim_w if zeroed else demand_w
        self.diesel_w = 0.0
        self.shortfall = False
        if plugged:
            # The charge is only an estimate, so charging goes on until the storage itself refuses more.
            self.source = codes.GRID
            self.storage_w = -storage.grid_charge_w if zeroed and (rule is None or level < rule.grid_below) else 0.0
            return
        most_w = self.powers_w[-1] * self.running
        self.diesel_w = min(max(min(aim_w, demand_w + take_w), demand_w - give_w, 0.0), most_w)
        self.storage_w = min(max(demand_w - self.diesel_w, -take_w), give_w)
        self.shortfall = demand_w > (most_w + give_w) * (1 - tuning.SHORTFALL_SHARE)
        self.source = codes.STORAGE if not self.running else codes.BOTH if self.storage_w else codes.DIESEL

    def _by_rule(self, rule: ChargeRule, level: int, demand_w: float, held_j: float, now: Demand) -> tuple[bool, float]:
        """Whether the look-ahead rule wants the diesel, and the power that it wants if the diesel runs."""
        wanted = level < (rule.run_below if self.running else rule.start_below) or held_j < self.reserve_j
        # A running diesel is not stopped when power is due, or if the storage cannot last its least time off.
        bridge_j = min(demand_w, self.storage.max_discharge_w) * self.diesel.min_off_s
        needed_soon = now.powering or held_j - self.reserve_j < bridge_j
        wanted = wanted or (self.running and needed_soon)
        if level < rule.charge_below:
            return wanted, max(self.best_w, demand_w)
        return wanted, demand_w if level < rule.spare_below else 0.0

    def _by_strategy(self, demand_w: float, now: Demand) -> tuple[bool, float]:
        """Whether the paper's strategy wants the diesel, and the power that it wants if the diesel runs.

        A diesel that is not wanted may run all the same, for a peak or for its least time. It then gives only what the
        storage cannot.
        """
        load_w = min(max(demand_w, 0.0), self.powers_w[-1])
        if self.refilling:
            return True, max(self.best_w, load_w)
        match self.hybrid.strategy:
            case Strategy.DIESEL_CHARGED:
                wanted = now.pulling
            case Strategy.GRID_CHARGED:
                wanted = False
            case Strategy.COMBINED:
                wanted = now.straining
                load_w = min(load_w, self.best_w)
            case _:
                wanted = self.hybrid.fuel_price_kg * self.burn_kg_s(load_w) < self.price_j * load_w
        return wanted, load_w * wanted

    def _switch(self, wanted: bool) -> None:
        self.locked_ticks = max(self.locked_ticks - 1, 0)
        if wanted != self.running and not self.locked_ticks:
            self.running = wanted
            self.fuel_kg += self.diesel.start_fuel_kg * wanted
            self.locked_ticks = round((self.diesel.min_on_s if wanted else self.diesel.min_off_s) / TICK_S)
