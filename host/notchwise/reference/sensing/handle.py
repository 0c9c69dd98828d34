"""The handle's position, as the end of the chain's likeliest path given current and acceleration (Viterbi)."""

import math

from notchwise.common import tuning
from notchwise.reference.sensing.dynamics import Dynamics
from notchwise.tables.content import Tables

MOST_MISFIT_COST = tuning.MAX_MISFIT**2 / 2
MOST_RATE_COST = tuning.MAX_RATE_MISFIT**2 / 2


class HandleFilter:
    def __init__(self, tables: Tables, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        moves = [[0.0] * 3, *tables.move_costs.tolist(), [0.0] * 3]
        rows = range(len(moves) - 2)
        # By the cue's row and then by row: what it costs to come up into the row, to stay, and to come down into it.
        self._ways_in = [
            [
                (
                    min(moves[row][2], tuning.TOWARDS_COST) if row <= cued else moves[row][2],
                    moves[row + 1][1],
                    min(moves[row + 2][0], tuning.TOWARDS_COST) if row >= cued else moves[row + 2][0],
                )
                for row in rows
            ]
            for cued in rows
        ]
        self.notches = range(-dynamics.neutral, dynamics.top + 1)
        self.costs = [0.0 if notch == 0 else tuning.MAX_COST for notch in self.notches]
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
        costs = []
        before = self.costs
        neutral = self.dynamics.neutral
        cued = cue_notch + neutral
        unseen_rows = neutral * at_rest
        noise, error = tuning.CURRENT_NOISE_SHARE, tuning.CURRENT_ERROR_SHARE
        rows = zip(self._ways_in[cued], [math.inf, *before], before, [*before[1:], math.inf], currents, strict=False)
        # This loop is a tenth of a validation's time, so it compares where `min` would read better.
        for row, ((up, stay, down), below, cost, above, expected) in enumerate(rows):
            below = below + up
            cost = cost + stay
            above = above + down
            cost = below if below < cost else cost
            cost = above if above < cost else cost
            cost = min(cost, tuning.JUMP_COST) if row == cued else cost + tuning.UNCUED_COST
            if row < unseen_rows:
                cost += tuning.UNSEEN_COST
            misfit = abs(current - expected) / (noise + abs(expected) * error)
            cost += misfit * misfit / 2 if misfit < tuning.MAX_MISFIT else MOST_MISFIT_COST
            if measured_m_s2 is not None:
                pull_m_s2 = rates_m_s2[row] - rates_m_s2[neutral] if row > neutral else 0.0
                noise_m_s2 = tuning.RATE_NOISE_M_S2 + abs(pull_m_s2) * tuning.PULL_ERROR_SHARE
                misfit = abs(measured_m_s2 - rates_m_s2[row]) / noise_m_s2
                cost += misfit * misfit / 2 if misfit < tuning.MAX_RATE_MISFIT else MOST_RATE_COST
            costs.append(cost)
        least = min(costs)
        self.costs = [cost - least if cost - least < tuning.MAX_COST else tuning.MAX_COST for cost in costs]
        self._before = self.handle, self.steady_ticks
        self.choose(self.notches[costs.index(least)])

    def choose(self, handle: int) -> None:
        """Take this to be the handle's position in this tick."""
        before, steady_ticks = self._before
        self.handle = handle
        self.steady_ticks = steady_ticks + 1 if handle == before else 0
