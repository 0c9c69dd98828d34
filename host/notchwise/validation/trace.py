"""A row for each tick of a run: the simulated vehicle, the board and the reference."""

from array import array
from dataclasses import fields
from operator import attrgetter

import numpy as np

from notchwise.model.units import Array
from notchwise.simulation.world import World
from notchwise.tick import Inputs, Outputs

OUTPUTS = tuple(field.name for field in fields(Outputs))
TRUTHS = ("leg", "time_s", "position_m", "speed_m_s", "handle", "following", "drawn_j", "returned_j", "charge_j", "tie")
COLUMNS = (
    *TRUTHS,
    *(f"input.{name}" for name in Inputs._fields),
    *(f"board.{name}" for name in OUTPUTS),
    *(f"reference.{name}" for name in OUTPUTS),
)
NO_TRUTH = (0.0,) * (len(TRUTHS) - 1)
"""For a run without a simulated vehicle."""
_values = attrgetter(*OUTPUTS)


def truths(world: World) -> tuple[float, ...]:
    motion = world.motion
    place = world.numbers[world.index], world.clock_s, motion.position_m, motion.speed_m_s
    energies_j = motion.drawn_j, motion.returned_j, motion.plant.charge_j if motion.plant else 0.0
    return *place, world.handle, world.following, *energies_j


class Trace:
    """`trace["speed_m_s"]` is the vehicle's; `trace["board.speed_m_s"]` is what the board made of it."""

    def __init__(self) -> None:
        self._numbers = array("d")
        self.forecasts = 0
        """How many the reference has made."""

    def __len__(self) -> int:
        return len(self._numbers) // len(COLUMNS)

    def add(self, truth: tuple[float, ...], tie: bool, inputs: Inputs, board: Outputs, reference: Outputs) -> None:
        self._numbers.fromlist([*truth, tie, *inputs, *_values(board), *_values(reference)])

    def __getitem__(self, column: str) -> Array:
        return np.array(self._numbers[COLUMNS.index(column) :: len(COLUMNS)])

    def difference(self, output: str) -> Array:
        return self[f"board.{output}"] - self[f"reference.{output}"]
