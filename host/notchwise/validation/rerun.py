"""Trips that are advised by the firmware in process, with no reference alongside. They judge only the advice."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count

from notchwise.common import messages
from notchwise.device.client import Client
from notchwise.device.in_process import InProcessBoard
from notchwise.device.readout import Readout
from notchwise.simulation.heedless import HeedlessDriver
from notchwise.simulation.world import World
from notchwise.validation.audit.envelope import warning_run


def drive(board: Client, world: World, trip: int = 0, mode: int = messages.LOCKSTEP) -> World:
    readout = Readout()
    board.start(trip, mode)
    while not world.over:
        world.step(readout(board.tick(world.inputs())))
    return world


@dataclass(frozen=True)
class OtherSeeds:
    """A validation's trip again, with each of the seeds after its own. Each is driven only when it is asked for."""

    image: bytes
    trip: int
    world_for: Callable[..., World]
    """It takes a seed, and perhaps a heedless driver."""
    seed: int

    def __iter__(self) -> Iterator[World]:
        readout = Readout()
        with InProcessBoard() as board:
            board.ensure_image(self.image)
            for seed in count(self.seed + 1):
                board.start(self.trip)
                brake_test = self.world_for(seed, HeedlessDriver(heeds_envelope=False))
                warning_run(brake_test, lambda inputs: readout(board.tick(inputs)))
                yield drive(board, self.world_for(seed), self.trip, messages.LOCKSTEP | messages.SAME_VEHICLE)
