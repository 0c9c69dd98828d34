"""The handle's position, as the end of the chain's likeliest path given current and acceleration (Viterbi)."""

from notchwise.reference.dynamics import Dynamics
from notchwise.tables.content import Tables

# Costs are in nats.
CURRENT_NOISE = 1 / 64
ACCELERATION_NOISE_M_S2 = 0.125
MAX_MISFIT = 4.0
"""In standard deviations: a wild reading counts for no more."""
UNADVISED = 0.125
TOWARDS = 1.5
"""The most that a move towards the advised notch costs."""
JUMP = 3.0
"""From anywhere straight to the advised notch."""
MAX_COST = 24.0
VOLTAGE_TICKS = 256


class HandleFilter:
    def __init__(self, tables: Tables, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        self.moves = tables.move_costs.tolist()
        self.notches = range(-dynamics.neutral, dynamics.top + 1)
        self.costs = [0.0 if notch == 0 else MAX_COST for notch in self.notches]
        self.handle = self.steady_ticks = 0

    def step(
        self, current: float, speed_m_s: float, measured_m_s2: float | None, rates_m_s2: list[float], advice: int
    ) -> None:
        """The acceleration is None while it tells nothing: standing or slipping."""
        dynamics, before, moves = self.dynamics, self.costs, self.moves
        point, share = dynamics.place(speed_m_s)
        costs = []
        for row, notch in enumerate(self.notches):
            cost = before[row] + moves[row][1]
            if row > 0:
                cost = min(
                    cost, before[row - 1] + (min(moves[row - 1][2], TOWARDS) if notch <= advice else moves[row - 1][2])
                )
            if notch < dynamics.top:
                cost = min(
                    cost, before[row + 1] + (min(moves[row + 1][0], TOWARDS) if notch >= advice else moves[row + 1][0])
                )
            cost = min(cost, JUMP) if notch == advice else cost + UNADVISED
            expected = dynamics.read(dynamics.currents, notch, point, share)
            cost += min(abs(current - expected) / (CURRENT_NOISE + abs(expected) / 16), MAX_MISFIT) ** 2 / 2
            if measured_m_s2 is not None:
                misfit = abs(measured_m_s2 - rates_m_s2[row])
                cost += min(misfit / ACCELERATION_NOISE_M_S2, MAX_MISFIT / 2) ** 2 / 2
            costs.append(cost)
        least = min(costs)
        self.costs = [min(cost - least, MAX_COST) for cost in costs]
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
