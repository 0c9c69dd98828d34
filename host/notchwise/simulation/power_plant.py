"""A simulated hybrid power plant that does as the board says, within its own limits."""

from array import array

import numpy as np

from notchwise.common import codes
from notchwise.model.hybrid import Hybrid
from notchwise.tick import TICK_S, Outputs


class PowerPlant:
    """The storage takes up the difference between demand and set-point. Where it cannot, the diesel's governor does.

    What is then left over goes into the braking resistor, and what is missing is a shortfall.
    """

    def __init__(self, hybrid: Hybrid) -> None:
        self.hybrid = hybrid
        self.charge_j = hybrid.storage.initial_j
        self.running = False
        self.diesel_w = self.storage_w = 0.0
        self.starts = 0
        self.asked_w = array("d")
        self.missing_w = array("d")
        self.sockets = array("b")
        """By tick: the traction power wanted, the demand not met, and whether the grid was at hand."""
        self.fuel_kg = self.diesel_j = self.grid_j = self.demand_j = self.regenerated_j = 0.0
        self.storage_loss_j = self.resistor_j = self.shortfall_j = self.cycled_j = 0.0
        self.recovered_j = self.plugged_j = 0.0
        """Braking energy that went into the storage, and grid energy that went straight to the auxiliaries."""

    def supply(self, traction_w: float, command: Outputs, at_socket: bool) -> float:
        """Run for a tick. Returns the traction power that could be had."""
        storage = self.hybrid.storage
        efficiency = storage.efficiency
        self.asked_w.append(traction_w)
        self.sockets.append(at_socket)
        demand_w = traction_w + self.hybrid.auxiliaries_w
        running = bool(command.flags & codes.DIESEL_ON)
        if running and not self.running:
            self.starts += 1
            self.fuel_kg += self.hybrid.diesel.start_fuel_kg
        self.running = running
        give_w = min(storage.max_discharge_w, (self.charge_j - storage.floor_j) * efficiency / TICK_S)
        take_w = min(storage.max_charge_w, (storage.ceiling_j - self.charge_j) / efficiency / TICK_S)
        if command.source == codes.DIESEL:
            give_w = take_w = 0.0
        grid_w = 0.0
        if command.source == codes.GRID and at_socket:
            grid_w = demand_w + min(-command.storage_w, take_w, storage.grid_charge_w)
        storage_w = min(max(demand_w - grid_w - (command.diesel_w if running else 0.0), -take_w), give_w)
        diesel_w = min(max(demand_w - grid_w - storage_w, 0.0), self.hybrid.diesel.max_power_w) if running else 0.0
        storage_w = min(max(demand_w - grid_w - diesel_w, -take_w), give_w)
        missing_w = demand_w - grid_w - diesel_w - storage_w
        drained_w = storage_w / efficiency if storage_w > 0 else storage_w * efficiency

        self.diesel_w = diesel_w
        self.storage_w = storage_w
        self.charge_j -= drained_w * TICK_S
        if running:
            self.fuel_kg += float(self.hybrid.diesel.burn_kg_s(np.asarray(diesel_w))) * TICK_S
        self.diesel_j += diesel_w * TICK_S
        self.grid_j += grid_w * TICK_S
        self.demand_j += (max(traction_w, 0.0) + self.hybrid.auxiliaries_w) * TICK_S
        self.regenerated_j += max(-traction_w, 0.0) * TICK_S
        self.storage_loss_j += (drained_w - storage_w) * TICK_S
        self.cycled_j += max(drained_w, 0.0) * TICK_S
        self.recovered_j += max(min(-demand_w, -storage_w), 0.0) * TICK_S
        self.plugged_j += min(grid_w, max(demand_w, 0.0)) * TICK_S
        self.resistor_j += max(-missing_w, 0.0) * TICK_S
        self.missing_w.append(max(missing_w, 0.0))
        self.shortfall_j += self.missing_w[-1] * TICK_S
        return max(traction_w - missing_w, 0.0) if missing_w > 0 and traction_w > 0 else traction_w
