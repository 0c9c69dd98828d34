"""Whole trips in simulation, advised by the firmware in process."""

from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from notchwise.common import messages
from notchwise.device.in_process import IN_PROCESS, InProcessBoard
from notchwise.device.readout import Readout
from notchwise.simulation.heedless import HeedlessDriver
from notchwise.simulation.world import World
from notchwise.tables.image.writer import write_image
from notchwise.validation.audit.driving import energy_gap, over_limit_m_s
from notchwise.validation.audit.envelope import warning_run
from notchwise.validation.result import Validation
from notchwise.validation.trace import Trace, truths
from support.data import planned, tables_for

TRUTHS = {"true_handle": "handle", "following": "following", "position_m": "position_m", "speed_m_s": "speed_m_s"}


class Trip(Validation):
    def __getitem__(self, name):
        """One of the `TRUTHS`, or else what the unit showed."""
        return self.trace[TRUTHS.get(name, f"board.{name}")]

    def figures(self):
        over_kmh = 3.6 * over_limit_m_s(self.trace, self.world)
        return {
            "errors_s": [leg.avoidable_error_s for leg in self.legs if leg.avoidable_error_s is not None],
            "overspeed_kmh": (over_kmh * self["following"]).max(),
            "raw_overspeed_kmh": self.max_overspeed_kmh,
            "overrun_m": max(leg.stop_error_m * leg.followed for leg in self.legs),
            "handle": self.handle_accuracy,
            "gap_percent": energy_gap(self.legs, 0).value,
            "energy_kwh": self.total("energy_kwh"),
            "expert_percent": self.saving_against_expert_percent,
            "prompts": self.prompts_per_leg,
            "changes": np.count_nonzero(np.diff(self["advised_notch"])),
            "unfinished": len(self.world.legs) - len(self.legs),
        }


def simulate(vehicle, route, driver, scenarios=(), seed=0, law="optimal"):
    return drive(planned(vehicle, route, law=law), tables_for(vehicle, route, driver, law=law), scenarios, seed)


def drive(plan, tables, scenarios=(), seed=0, street=None):
    """As in a validation, the unit has first seen a brake test."""
    day = plan, tables, tables.driver, scenarios, seed
    with board_with(tables) as board:
        board.start()
        warning = warning_run(World(*day, HeedlessDriver(heeds_envelope=False)), ticker(board, tables))
        board.start(0, messages.LOCKSTEP | messages.SAME_VEHICLE)
        world, tick, trace = World(*day, street=street), ticker(board, tables), Trace()
        while not world.over:
            shown = tick(inputs := world.inputs())
            trace.add(truths(world), False, inputs, shown, shown)
            world.step(shown)
    return Trip(plan, IN_PROCESS, world, trace, envelope_checks=(warning,))


_image_of = lru_cache(maxsize=4)(write_image)


@contextmanager
def board_with(tables):
    with TemporaryDirectory() as flash:
        (Path(flash) / "tables0.nwt").write_bytes(_image_of(tables))
        with InProcessBoard(Path(flash)) as board:
            yield board


def ticker(board, tables):
    """A function from a tick's raw inputs to the board's outputs."""
    readout = Readout(tables.vehicle.hybrid.fuel_price_kg if tables.vehicle.hybrid else 1.0)
    return lambda inputs: readout(board.tick(inputs))
