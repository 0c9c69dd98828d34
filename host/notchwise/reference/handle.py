"""The handle's position, as the end of the chain's likeliest path given current and acceleration (Viterbi)."""

import math

from notchwise.reference.dynamics import Dynamics
from notchwise.tables.content import Tables

# Costs are in nats.
CURRENT_NOISE = 1 / 64
ACCELERATION_NOISE_M_S2 = 0.125
MAX_MISFIT = 4.0
"""In standard deviations: a wild reading counts for no more."""
UNADVISED = 0.125
UNSEEN = 2.0
"""At rest all braking notches look like neutral, which is then assumed."""
TOWARDS = 1.5
"""The most that a move towards the advised notch costs."""
JUMP = 3.0
"""From anywhere straight to the advised notch."""
MAX_COST = 24.0
VOLTAGE_TICKS = 256


class HandleFilter:
    def __init__(self, tables: Tables, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        moves = [[0.0] * 3, *tables.move_costs.tolist(), [0.0] * 3]
        rows = range(len(moves) - 2)
        # By advised row and then by row: what it costs to come up into the row, to stay, and to come down into it.
        self._ways_in = [
            [
                (
                    min(moves[row][2], TOWARDS) if row <= advised else moves[row][2],
                    moves[row + 1][1],
                    min(moves[row + 2][0], TOWARDS) if row >= advised else moves[row + 2][0],
                )
                for row in rows
            ]
            for advised in rows
        ]
        self.notches = range(-dynamics.neutral, dynamics.top + 1)
        self.costs = [0.0 if notch == 0 else MAX_COST for notch in self.notches]
        self.handle = self.steady_ticks = 0

    def step(
        self,
        current: float,
        measured_m_s2: float | None,
        rates_m_s2: list[float],
        currents: list[float],
        advice: int,
        at_rest: bool,
    ) -> None:
        """The acceleration is None while it tells nothing: standing or slipping. The lists are by notch."""
        before, advised = [math.inf, *self.costs, math.inf], advice + self.dynamics.neutral
        costs = []
        for row, (up, stay, down) in enumerate(self._ways_in[advised]):
            cost = min(before[row] + up, before[row + 1] + stay, before[row + 2] + down)
            cost = min(cost, JUMP) if row == advised else cost + UNADVISED
            if at_rest and row < self.dynamics.neutral:
                cost += UNSEEN
            expected = currents[row]
            misfit = (current - expected) / (CURRENT_NOISE + abs(expected) / 16)
            cost += misfit * misfit / 2 if -MAX_MISFIT < misfit < MAX_MISFIT else MAX_MISFIT**2 / 2
            if measured_m_s2 is not None:
                misfit = (measured_m_s2 - rates_m_s2[row]) / ACCELERATION_NOISE_M_S2
                cost += misfit * misfit / 2 if -MAX_MISFIT < 2 * misfit < MAX_MISFIT else MAX_MISFIT**2 / 8
            costs.append(cost)
        least = min(costs)
        self.costs = [cost - least if cost - least < MAX_COST else MAX_COST for cost in costs]
        handle = self.notches[costs.index(least)]
        self.steady_ticks = self.steady_ticks + 1 if handle == self.handle else 0
        self.handle = handle

    def learn_voltage(self, current: float, speed_m_s: float) -> None:
        """Without a sensor, the line voltage is the one at which this notch would draw this current."""
        dynamics = self.dynamics
        point, share = dynamics.place(speed_m_s)
        low, high = (dynamics.currents[side][self.handle + dynamics.neutral] for side in (0, 2))
        slope = (high[point] - low[point]) * (1 - share) / 2 + (high[point + 1] - low[point + 1]) * share / 2
        surprise = current - dynamics.read(dynamics.currents, self.handle, point, share)
        change = surprise * slope / (slope**2 + (2 * CURRENT_NOISE) ** 2)
        dynamics.voltage = min(max(dynamics.voltage + min(max(change, -1), 1) / VOLTAGE_TICKS, -1.0), 1.0)
