"""The controller's picture of the vehicle: the ladder, corrected for line voltage, mass and drag as they are learnt."""

from notchwise.common import scales
from notchwise.tables.content import Tables

SWING = scales.VOLTAGE_SWING_PERCENT / 100
PRIOR_WEIGHT = 4.0
"""How much the mass of the last leg counts, as a sum over ticks of effort squared in (m/s2)2."""
MAX_WEIGHT = 200.0
DRAG_TICKS = 128


class Dynamics:
    def __init__(self, tables: Tables) -> None:
        ladder, vehicle = tables.ladder, tables.vehicle
        self.neutral = ladder.neutral
        self.top = ladder.efforts_m_s2.shape[1] - ladder.neutral - 1
        self.per_step = 1 / ladder.speed_step_m_s
        self.efforts, self.currents = ladder.efforts_m_s2.tolist(), ladder.currents.tolist()
        self.resistance = ladder.resistance_m_s2.tolist()
        self.least_m_s2 = -min(vehicle.brakes.max_deceleration_m_s2, 8.0)
        self.most_m_s2 = min(vehicle.max_acceleration_m_s2, 8.0)
        self.regenerates = vehicle.brakes.regeneration_efficiency > 0
        self.voltage = 0.0
        """From -1 at the low tabulated voltage to 1 at the high one."""
        self.gain, self.weight = 1.0, PRIOR_WEIGHT
        """Nominal inertia over the true one."""
        self.drag_m_s2 = 0.0

    def place(self, speed_m_s: float) -> tuple[int, float]:
        place = min(speed_m_s * self.per_step, scales.SPEED_POINTS - 1.0001)
        return int(place), place % 1

    def read(self, table: list[list[list[float]]], notch: int, point: int, share: float) -> float:
        nominal, other = table[1][notch + self.neutral], table[2 if self.voltage > 0 else 0][notch + self.neutral]
        value = nominal[point] + (nominal[point + 1] - nominal[point]) * share
        if notch <= 0:
            # A regenerative brake's power is what it is, so its current goes against the voltage.
            return value / (1 + SWING * self.voltage) if self.regenerates and table is self.currents else value
        return value + (other[point] + (other[point + 1] - other[point]) * share - value) * abs(self.voltage)

    def effort_m_s2(self, notch: int, speed_m_s: float) -> float:
        return self.read(self.efforts, notch, *self.place(speed_m_s))

    def acceleration_m_s2(self, notch: int, speed_m_s: float, track_m_s2: float) -> float:
        point, share = self.place(speed_m_s)
        resistance = self.resistance[point] + (self.resistance[point + 1] - self.resistance[point]) * share
        free = self.gain * (self.read(self.efforts, notch, point, share) - resistance) - track_m_s2 - self.drag_m_s2
        return self.least_m_s2 if free < self.least_m_s2 else self.most_m_s2 if free > self.most_m_s2 else free

    def learn(self, handle: int, speed_m_s: float, expected_m_s2: float, measured_m_s2: float) -> None:
        """Mass under traction by least squares, and drag while coasting."""
        surprise_m_s2 = min(max(measured_m_s2 - expected_m_s2, -0.5), 0.5)
        if handle == 0:
            self.drag_m_s2 = min(max(self.drag_m_s2 - surprise_m_s2 / DRAG_TICKS, -0.15), 0.15)
        elif handle > 0 and expected_m_s2 < self.most_m_s2:
            effort_m_s2 = self.effort_m_s2(handle, speed_m_s)
            self.weight = min(self.weight + effort_m_s2**2, MAX_WEIGHT)
            self.gain = min(max(self.gain + surprise_m_s2 * effort_m_s2 / self.weight, 0.6), 1.6)

    def forget(self) -> None:
        """People get on and off at a stop."""
        self.weight = PRIOR_WEIGHT
