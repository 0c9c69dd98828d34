"""How a driver answers advice, and how the handle moves (the Markov chain of Falendysh and others)."""

from dataclasses import dataclass

import numpy as np

from notchwise.model.units import KMH, Array

DEFAULT_MOVE = 0.01
"""Assumed chance that the handle goes to one given neighbour in a tick."""
LAPSE_S = (2.0, 6.0)
"""Advice that is not followed at once is noticed this much later."""

# How a driver who reads cues drives. These are assumed, and are the yardstick for every figure: do not tune them.
SPEED_ERROR_M_S = 1 * KMH
"""The standard deviation of the driver's error in meeting a cue's speed."""
UNDER_LIMIT_M_S = 1 * KMH
BRAKING_SHARE = 0.8
"""The share of the service braking rate that the driver uses."""
DRAW_UP_M_S = 5 * KMH
SHARE_ERROR = 0.05
"""The standard deviation of the driver's error in setting a fine handle, as a share of its travel."""
OWN_ACCELERATION_M_S2 = (0.6, 1.1)
"""Told only a speed, the driver takes an acceleration in this range. A recorded tram's was 0.8 as a rule."""
FORCE_LAG_S = 0.5
"""The time constant with which the force follows the handle, for a driver who reads cues."""


@dataclass(frozen=True)
class DriverModel:
    name: str
    min_reaction_s: float
    max_reaction_s: float
    notch_time_s: float
    """The time to move the handle by one notch."""
    compliance: float
    """The share of advice that is followed at once."""
    moves: tuple[tuple[float, float], ...] = ()
    """The chances in a tick of moving a notch down and a notch up, for each position from full braking upwards.

    If this is empty, DEFAULT_MOVE is assumed for all of them.
    """
    reads_cues: bool = False
    """True if the driver follows the cues on the display, and keeps to limits and stops unaided.

    Otherwise the driver follows the advised notch.
    """

    @property
    def spread_s(self) -> float:
        return self.max_reaction_s - self.min_reaction_s

    @property
    def mean_delay_s(self) -> float:
        """The mean time from new advice until a move over several notches has had half its effect."""
        return (self.min_reaction_s + self.max_reaction_s) / 2 + 2 * self.notch_time_s

    @property
    def max_delay_s(self) -> float:
        return self.max_reaction_s + 2 * self.notch_time_s

    def transitions(self, positions: int) -> Array:
        """The chain's matrix for one tick. The handle stays or moves to a neighbour, and each row sums to 1."""
        down, up = np.array(self.moves or ((DEFAULT_MOVE, DEFAULT_MOVE),) * positions).T
        matrix = np.diag(down[1:], -1) + np.diag(up[:-1], 1)
        return np.asarray(matrix + np.diag(1 - matrix.sum(axis=1)))


IDEAL = DriverModel("ideal", 0.0, 0.0, 0.0, 1.0)
HUMAN = DriverModel("human", 1.0, 2.0, 0.2, 0.9)
SKILLED = DriverModel("skilled", 1.0, 2.0, 0.0, 0.9, reads_cues=True)
"""The figures of these driver models are assumed, not measured."""
