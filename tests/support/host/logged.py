"""Simulated trips, logged by the virtual board. The board's files may differ from the true ones."""

from random import Random

from notchwise.common import messages, scales
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.device.virtual import VIRTUAL
from notchwise.model.driver import SKILLED
from notchwise.simulation.service_day import SelfReliantDriver
from notchwise.simulation.world import World
from notchwise.tables.image.writer import write_image
from notchwise.tick import Outputs


def day_of(truth, tables, scenario, seed):
    world = World(truth, tables, SKILLED, scenario, seed)
    world.driver = SelfReliantDriver(SKILLED, Random(f"driver {seed}"))
    return world


def logged_trip(truth, tables, trip, scenario, seed, silent, port=VIRTUAL):
    """The log of one trip, and its world. Without advice, the driver powers and coasts by the timetable."""
    world, readout, image = day_of(truth, tables, scenario, seed), Readout(), write_image(tables)
    with connect(port, image) as board:
        board.ensure_image(image)
        board.settings({"silent": int(silent)})
        board.start(trip, messages.LOCKSTEP + messages.KEEP)
        while not world.over:
            shown = readout(board.tick(world.inputs()))
            world.step(Outputs(leg=shown.leg) if silent else shown)
        for _ in range(scales.TICKS_PER_S):
            board.tick(world.inputs())
        return board.pull_log(), world
