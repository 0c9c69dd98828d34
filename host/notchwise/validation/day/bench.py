"""A virtual board that keeps its flash through resets, with the reference and a receiver beside it."""

from datetime import date
from pathlib import Path

from notchwise.common import codes, messages
from notchwise.device.client import Client
from notchwise.device.readout import Readout
from notchwise.device.virtual import VIRTUAL, VirtualPort
from notchwise.reference.satellite.unit import NavigatingUnit
from notchwise.simulation.receiver import sentence
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S, Fix, Inputs, Outputs
from notchwise.validation.trace import TRUTHS, Trace

RESTART_S = 5.0
"""A board that is reset shows nothing for this long."""
NO_TRUTH = (0.0,) * (len(TRUTHS) - 1)


class Bench:
    def __init__(self, tables: Tables, image: bytes, flash: Path, wired: bool, day: date) -> None:
        self.tables, self.flash, self.wired, self.day = tables, flash, wired, day
        self.trace = Trace()
        """Board and reference alone."""
        self._mode = messages.LOCKSTEP | messages.KEEP | messages.UNWIRED_BENCH * (not wired)
        self._dark_ticks = 0
        self._behind: tuple[Inputs, Fix | None, Outputs] | None = None
        self._resumed_leg: int | None = None
        self._power_up()
        self.board.upload(image)
        self.board.start(messages.FIND_TRIP, self._mode)

    def close(self) -> None:
        self.board.close()

    def reset(self) -> None:
        """The reference has no flash, so it goes on from the place that the board had stored."""
        self._catch_up()
        self.board.close()
        self._power_up()
        self.board.start(messages.SAME_TRIP, self._mode)
        self.reference.resume(stored := self._readout(self.board.report()), self.day)
        # A board that resumes at a stop has been forecasting by itself, so it is compared again from the next leg on.
        self._resumed_leg = None if stored.status else stored.leg
        self._dark_ticks = round(RESTART_S / TICK_S)

    def tick(self, inputs: Inputs, fix: Fix | None) -> Outputs:
        """The reference does the tick before while the board does this one."""
        if self._dark_ticks:
            self._dark_ticks -= 1
            return Outputs(status=codes.POSITION_LOST)
        inputs = inputs if self.wired else Inputs(0, 0, 0)
        self.board.send_tick(inputs, sentence(fix) if fix else b"")
        self._catch_up()
        self._behind = inputs, fix, self._readout(self.board.tick_report())
        return self._behind[2]

    def take_trace(self) -> Trace:
        self._catch_up()
        trace, self.trace = self.trace, Trace()
        return trace

    def _catch_up(self) -> None:
        if self._behind:
            shown, expected, self._behind = self._behind[2], self.reference.navigate(*self._behind), None
            tie = self.reference.settle(shown)
            if shown.leg != self._resumed_leg:
                self._resumed_leg = None
                self.trace.add(NO_TRUTH, tie, shown, expected)

    def _power_up(self) -> None:
        hybrid = self.tables.vehicle.hybrid
        self.board = Client(VirtualPort(self.flash), VIRTUAL).__enter__()
        self.reference, self._readout = (
            NavigatingUnit(self.tables, self.wired),
            Readout(hybrid.fuel_price_kg if hybrid else 1),
        )
