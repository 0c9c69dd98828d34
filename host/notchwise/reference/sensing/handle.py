"""The handle's position, as the end of the chain's likeliest path given current and acceleration (Viterbi)."""

import math

from notchwise.common import board_tuning, tuning
from notchwise.reference.sensing.dynamics import Dynamics
from notchwise.tables.content import Tables


class HandleFilter:
    def __init__(self, tables: Tables, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        moves = [[0.0] * 3, *tables.move_costs.tolist(), [0.0] * 3]
        rows = range(len(moves) - 2)
        # By advised row and then by row: what it costs to come up into the row, to stay, and to come down into it.
        self._ways_in = [
            [
                (
                    min(moves[row][2], tuning.TOWARDS_COST) if row <= advised else moves[row][2],
                    moves[row + 1][1],
                    min(moves[row + 2][0], tuning.TOWARDS_COST) if row >= advised else moves[row + 2][0],
                )
                for row in rows
            ]
            for advised in rows
        ]
        self.notches = range(-dynamics.neutral, dynamics.top + 1)
        self.costs = [0.0 if notch == 0 else tuning.MAX_COST for notch in self.notches]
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
            cost = min(cost, tuning.JUMP_COST) if row == advised else cost + tuning.UNADVISED_COST
            if at_rest and row < self.dynamics.neutral:
                cost += tuning.UNSEEN_COST
            expected = currents[row]
            misfit = (current - expected) / (tuning.CURRENT_NOISE_SHARE + abs(expected) * tuning.CURRENT_ERROR_SHARE)
            cost += min(misfit * misfit, tuning.MAX_MISFIT**2) / 2
            if measured_m_s2 is not None:
                misfit = (measured_m_s2 - rates_m_s2[row]) / tuning.RATE_NOISE_M_S2
                cost += min(misfit * misfit, tuning.MAX_RATE_MISFIT**2) / 2
            costs.append(cost)
        least = min(costs)
        self.costs = [cost - least if cost - least < tuning.MAX_COST else tuning.MAX_COST for cost in costs]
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
        change = surprise * slope / (slope**2 + (2 * tuning.CURRENT_NOISE_SHARE) ** 2)
        dynamics.voltage = min(
            max(dynamics.voltage + min(max(change, -1), 1) / board_tuning.VOLTAGE_LEARNING_TICKS, -1.0), 1.0
        )
