"""The handle's position, as the end of the chain's likeliest path given current and acceleration (Viterbi)."""

import math

from notchwise.common import tuning
from notchwise.reference.sensing.dynamics import Dynamics
from notchwise.tables.content import Tables


class HandleFilter:
    def __init__(self, tables: Tables, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        self.moves = tables.move_costs.tolist()
        """By handle position: the costs of a notch down, of staying and of a notch up."""
        self.notches = range(-dynamics.neutral, dynamics.top + 1)
        self.costs = [0.0 if notch == 0 else tuning.MAX_COST for notch in self.notches]
        self.fine = tables.vehicle.handle.is_fine
        self.unsure_line = tables.vehicle.brakes.line_share < 1
        self.gains = [0.0] * len(self.costs)
        """What the last tick's current and cue added to each cost."""
        self.handle = self.steady_ticks = 0
        self._before = 0, 0

    def step(
        self,
        current: float,
        measured_m_s2: float | None,
        rates_m_s2: list[float],
        currents: list[float],
        cue_notch: int,
        at_rest: bool,
    ) -> None:
        """The acceleration is None while it tells nothing: standing or slipping. The lists are by notch."""
        neutral = self.dynamics.neutral
        costs = []
        if self.unsure_line:
            currents = [min(current, 0.0)] * neutral + currents[neutral:]
        for row, expected in enumerate(currents):
            cost = self._way_in(row, cue_notch + neutral)
            if at_rest and row < neutral:
                cost += tuning.UNSEEN_COST
            noise = tuning.CURRENT_NOISE_SHARE + abs(expected) * tuning.CURRENT_ERROR_SHARE
            cost += min(abs(current - expected) / noise, tuning.MAX_MISFIT) ** 2 / 2
            if measured_m_s2 is not None:
                pull_m_s2 = rates_m_s2[row] - rates_m_s2[neutral] if row > neutral else 0.0
                noise_m_s2 = tuning.RATE_NOISE_M_S2 + abs(pull_m_s2) * tuning.PULL_ERROR_SHARE
                cost += min(abs(measured_m_s2 - rates_m_s2[row]) / noise_m_s2, tuning.MAX_RATE_MISFIT) ** 2 / 2
            costs.append(cost)
        least = min(costs)
        self.gains = [cost - before for cost, before in zip(costs, self.costs, strict=True)]
        self.costs = [min(cost - least, tuning.MAX_COST) for cost in costs]
        self._before = self.handle, self.steady_ticks
        self.choose(self.notches[costs.index(least)])

    def _way_in(self, row: int, cued: int) -> float:
        """The cost of the likeliest path that comes to this handle position, from here or from a neighbour."""
        cost = self.costs[row] + self.moves[row][1]
        for before, move in ((row - 1, 2), (row + 1, 0)):
            if 0 <= before < len(self.costs):
                most = tuning.TOWARDS_COST if abs(row - cued) < abs(before - cued) else math.inf
                cost = min(cost, self.costs[before] + min(self.moves[before][move], most))
        return min(cost, tuning.JUMP_COST) if row == cued else cost + tuning.UNCUED_COST

    def choose(self, handle: int) -> None:
        """Take this to be the handle's position in this tick."""
        before, steady_ticks = self._before
        self.handle = handle
        wavers = self.fine and min(handle, before) > 0  # A fine handle may rest on the edge between two bands.
        self.steady_ticks = steady_ticks + 1 if abs(handle - before) <= wavers else 0
