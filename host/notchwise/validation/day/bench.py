"""A simulated board that keeps its flash through resets, with the reference and a receiver beside it."""

from pathlib import Path

from notchwise.common import codes, flash_room, log, messages
from notchwise.device.client import Client
from notchwise.device.in_process import IN_PROCESS, InProcessBoard
from notchwise.device.readout import Readout
from notchwise.device.virtual import VIRTUAL, VirtualPort
from notchwise.formats.recordings.trip_log import Movement, read_log
from notchwise.simulation.receiver import sentence
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S, Fix, Inputs, Outputs
from notchwise.validation.closed_loop import reference_for
from notchwise.validation.trace import NO_TRUTH, Trace

RESTART_S = 5.0
"""A board that is reset shows nothing for this long."""


class Bench:
    def __init__(
        self, tables: Tables, image: bytes, flash: Path, wired: bool, port: str, compared: bool = True
    ) -> None:
        self.tables = tables
        self.flash = flash
        self.wired = wired
        self.port = port
        self.compared = compared
        self.trace = Trace()
        """Board and reference alone."""
        self._mode = messages.LOCKSTEP | messages.KEEP | (0 if wired else messages.UNWIRED_BENCH)
        self._dark_ticks = 0
        self._logged: set[int] = set()
        self._behind: tuple[Inputs, Outputs] | None = None
        self._resumed_leg: int | None = None
        (flash / flash_room.SLOTS[0]).write_bytes(image)
        self._power_up(messages.FIND_TRIP)

    def close(self) -> None:
        self.board.close()

    def reset(self) -> None:
        """The reference has no flash, so it goes on from the place that the board had stored."""
        self._catch_up()
        self.board.close()
        self._power_up(messages.SAME_TRIP)
        stored = self.reference.books
        # A board that resumes at a stop has been forecasting by itself, so it is compared again from the next leg on.
        self.reference.take_charge(stored)
        self._resumed_leg = None if stored.status else stored.leg
        self._dark_ticks = round(RESTART_S / TICK_S)

    def tick(self, inputs: Inputs, fix: Fix | None) -> Outputs:
        """The reference does the tick before while the board does this one."""
        if self._dark_ticks:
            self._dark_ticks -= 1
            return Outputs(status=codes.POSITION_LOST)
        inputs = inputs if self.wired else Inputs(0, 0, 0, buttons=inputs.buttons)
        self.has_had_a_fix |= fix is not None
        self.board.send_tick(inputs, sentence(fix) if fix else b"")
        self._catch_up()
        self._behind = inputs, self._readout(self.board.tick_report())
        return self._behind[1]

    def take_trace(self) -> Trace:
        self._catch_up()
        trace = self.trace
        self.trace = Trace()
        return trace

    def take_log(self) -> list[Movement]:
        """The movements that have reached the flash since the last call."""
        paths = [self.flash / name for name in log.LOG_FILES]
        movements = read_log(b"".join(path.read_bytes() for path in paths if path.exists())).movements
        before = self._logged
        self._logged = {movement.crc for movement in movements}
        return [movement for movement in movements if movement.crc not in before]

    def _catch_up(self) -> None:
        if self._behind and self.compared:
            inputs, shown = self._behind
            self._behind = None
            self.trace.forecasts -= self.reference.forecasts
            expected = self.reference.tick(inputs, shown)
            self.trace.forecasts += self.reference.forecasts
            tie = self.reference.settle(shown)
            if shown.leg != self._resumed_leg:
                self._resumed_leg = None
                self.trace.add(NO_TRUTH, tie, inputs, shown, expected)

    def _power_up(self, trip: int) -> None:
        hybrid = self.tables.vehicle.hybrid
        self.board = InProcessBoard(self.flash) if self.port == IN_PROCESS else Client(VirtualPort(self.flash), VIRTUAL)
        self.has_had_a_fix = False
        self.board.greet()
        self.board.start(trip, self._mode)
        self.reference = reference_for(self.board, self.tables, wired=self.wired)
        self._readout = Readout(hybrid.fuel_price_kg if hybrid else 1)
