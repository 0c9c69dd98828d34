"""The simulated vehicle: what it does at each handle position."""

import math
from array import array

import numpy as np

from notchwise.model.drive import SeriesDrive
from notchwise.model.route import Route
from notchwise.model.vehicle import Vehicle
from notchwise.simulation.line import limits_under, loads_n
from notchwise.simulation.physics import POINTS, Physics
from notchwise.simulation.power_plant import PowerPlant
from notchwise.tick import TICK_S, Outputs

CELL_M = 0.5
RUN_OUT_M = 2000.0
"""Track beyond the last stop, for a vehicle that overruns it."""


class Motion:
    """The force follows the handle with the time constant `lag_s`, and if it lags, no faster than `jerk_m_s3`.

    A notch may be a fraction, for a fine handle. A holding brake keeps the vehicle from rolling back.
    """

    def __init__(
        self,
        vehicle: Vehicle,
        route: Route,
        start_m: float,
        end_m: float,
        voltage_ratio: float = 1.0,
        lag_s: float = 0.0,
        jerk_m_s3: float = math.inf,
    ) -> None:
        self.vehicle = vehicle
        self.route = route
        self.start_m = start_m
        self.lag_s = lag_s
        self._physics = physics = Physics(vehicle, voltage_ratio)
        self.neutral, self.top = physics.neutral, len(physics.notches) - physics.neutral - 1
        self.per_step = 1 / float(physics.speeds_m_s[1])
        self.forces_n = [notch.force_n.tolist() for notch in physics.notches]
        self.powers_w = [notch.sensed_w.tolist() for notch in physics.notches]
        self.resistances_n = physics.resistance_n.tolist()
        self.electric_n = physics.electric_n.tolist()
        cells_m = np.arange(start_m, end_m + RUN_OUT_M, CELL_M)
        self.track_n, self.linear, self.quadratic = loads_n(vehicle, route, cells_m).tolist()
        self.limits = limits_under(vehicle, route)
        self.plant = PowerPlant(vehicle.hybrid) if vehicle.hybrid else None
        self.position_m = start_m
        self.speed_m_s = 0.0
        self.sensed_w = self.drawn_j = self.returned_j = self.rate_m_s2 = 0.0
        self._force_n = 0.0
        self._caught_up = 1 - math.exp(-TICK_S / lag_s) if lag_s else 1.0
        self._most_change_n = jerk_m_s3 * TICK_S * vehicle.inertia_kg
        # The strongest braking notch that uses no friction, where that returns energy and is not the whole brake.
        middle = round(0.55 * vehicle.max_speed_m_s * self.per_step)
        electric = [forces_n[middle] >= -1.001 * self.electric_n[middle] for forces_n in self.forces_n]
        self.electric_notch = electric.index(True) - self.neutral
        if not vehicle.brakes.regeneration_efficiency or electric[0]:
            self.electric_notch = 0
        self._motor_n = array("d")
        self._speeds_m_s = array("d")

    @property
    def hottest_k(self) -> float | None:
        """The motors' highest temperature rise so far, if the vehicle has figures for it."""
        heating = self.vehicle.heating
        if heating is None:
            return None
        currents_a = self._physics.motor_current_a(np.array(self._motor_n), np.array(self._speeds_m_s))
        return max(heating.rises_k(heating.initial_rise_k, currents_a, np.full_like(currents_a, TICK_S)))

    def winding_loss_j(self, from_s: float, to_s: float) -> float | None:
        """For series motors: the heat in the windings between two times, measured as for a planned profile."""
        drive = self.vehicle.drive
        if not isinstance(drive, SeriesDrive):
            return None
        forces_n = np.array(self._motor_n[round(from_s / TICK_S) : round(to_s / TICK_S)])
        return float(drive.winding_loss_w(forces_n).sum()) * TICK_S

    def acceleration_m_s2(self, notch: float) -> float:
        """What a notch would give here and now."""
        return self.acceleration_at(notch, self.position_m, self.speed_m_s)

    def acceleration_at(self, notch: float, position_m: float, speed_m_s: float) -> float:
        force_n, _, load_n, _ = self._forces(notch, speed_m_s, position_m)
        return self._bounded((force_n - load_n) / self.vehicle.inertia_kg)

    def handle_for(self, rate_m_s2: float) -> float:
        """The position, between the notches if need be, that gives an acceleration here and now, or comes nearest."""
        below_m_s2 = self.acceleration_m_s2(0)
        step = 1 if rate_m_s2 > below_m_s2 else -1
        for notch in range(step, self.top + 1 if step > 0 else -self.neutral - 1, step):
            given_m_s2 = self.acceleration_m_s2(notch)
            if (given_m_s2 - rate_m_s2) * step >= 0:
                return notch - step * (given_m_s2 - rate_m_s2) / (given_m_s2 - below_m_s2 or 1.0)
            below_m_s2 = given_m_s2
        return notch

    def step(self, notch: float, held: bool, command: Outputs, at_socket: bool) -> None:
        """One tick, with the forces at its middle. `held` keeps a standing vehicle still."""
        vehicle = self.vehicle
        speed_m_s = self.speed_m_s
        soon_m_s2 = self.rate_m_s2 if self._caught_up < 1 else self.acceleration_m_s2(notch)
        middle_m_s = max(speed_m_s + soon_m_s2 * TICK_S / 2, 0.0)
        force_n, power_w, load_n, electric_n = self._forces(notch, middle_m_s, self.position_m)
        rate_m_s2 = self._bounded((force_n - load_n) / vehicle.inertia_kg)
        if self._caught_up < 1:
            force_n, power_w = self._lagging(rate_m_s2 * vehicle.inertia_kg + load_n, middle_m_s)
            rate_m_s2 = self._bounded((force_n - load_n) / vehicle.inertia_kg)
        # Where the rate is bounded, the drive or the brake gives less, and friction is the first to go.
        used_n = rate_m_s2 * vehicle.inertia_kg + load_n
        if force_n > 0:
            power_w *= min(max(used_n, 0.0) / force_n, 1.0)
        elif power_w < 0:
            power_w *= min(max(-used_n, 0.0) / min(-force_n, electric_n), 1.0)
        line_w = power_w if power_w > 0 or vehicle.brakes.regeneration_efficiency else 0.0
        if self.plant:
            supplied_w = self.plant.supply(line_w, command, at_socket)
            if supplied_w < line_w:
                rate_m_s2 = (used_n * supplied_w / line_w - load_n) / vehicle.inertia_kg
                power_w = line_w = supplied_w
        moving_s = TICK_S
        if held and speed_m_s == 0:
            rate_m_s2 = 0.0
        elif speed_m_s + rate_m_s2 * TICK_S < 0:
            moving_s = speed_m_s / -rate_m_s2
        self.speed_m_s = speed_m_s + rate_m_s2 * TICK_S if moving_s == TICK_S else 0.0
        self.position_m += (speed_m_s + self.speed_m_s) / 2 * moving_s
        self.sensed_w = power_w
        self.rate_m_s2 = rate_m_s2 if self.speed_m_s else 0.0
        if vehicle.heating or isinstance(vehicle.drive, SeriesDrive):
            self._motor_n.append(abs(max(used_n, -electric_n)) if force_n else 0.0)
            self._speeds_m_s.append(middle_m_s)
        self.drawn_j += max(line_w, 0.0) * TICK_S
        self.returned_j += max(-line_w, 0.0) * TICK_S

    def _lagging(self, wanted_n: float, speed_m_s: float) -> tuple[float, float]:
        """The force on its way to the one wanted, with the power of the two notches that it lies between."""
        gap_n = wanted_n - self._force_n
        change_n = min(max(gap_n * self._caught_up, -self._most_change_n), self._most_change_n)
        self._force_n = force_n = wanted_n if abs(gap_n) < 1 else self._force_n + change_n
        sign = 1 if force_n > 0 else -1
        notch = 0
        near_n = near_w = 0.0
        while abs(force_n) > 1e-3 and -self.neutral <= notch + sign <= self.top:
            notch += sign
            far_n, far_w, _, _ = self._forces(notch, speed_m_s, self.position_m)
            if abs(far_n) >= abs(force_n):
                return force_n, near_w + (far_w - near_w) * (force_n - near_n) / (far_n - near_n)
            near_n, near_w = far_n, far_w
        return near_n, near_w

    def _bounded(self, rate_m_s2: float) -> float:
        return min(max(rate_m_s2, -self.vehicle.brakes.max_deceleration_m_s2), self.vehicle.max_acceleration_m_s2)

    def _forces(self, notch: float, speed_m_s: float, position_m: float) -> tuple[float, float, float, float]:
        """The notch's force and power, the load, and the most that the electric brake gives."""
        if part := notch % 1:
            low, high = (self._forces(notch - part + step, speed_m_s, position_m) for step in (0, 1))
            return low[0] + (high[0] - low[0]) * part, low[1] + (high[1] - low[1]) * part, low[2], low[3]
        place = min(speed_m_s * self.per_step, POINTS - 1.001)
        point = int(place)
        share = place - point
        cell = min(int((position_m + speed_m_s * TICK_S / 2 - self.start_m) / CELL_M), len(self.track_n) - 1)
        track_n = self.track_n[cell] + (self.linear[cell] + self.quadratic[cell] * speed_m_s) * speed_m_s
        force = self.forces_n[int(notch) + self.neutral]
        power = self.powers_w[int(notch) + self.neutral]
        resistance = self.resistances_n
        electric = self.electric_n
        return (
            force[point] + (force[point + 1] - force[point]) * share,
            power[point] + (power[point + 1] - power[point]) * share,
            resistance[point] + (resistance[point + 1] - resistance[point]) * share + track_n,
            electric[point] + (electric[point + 1] - electric[point]) * share,
        )
