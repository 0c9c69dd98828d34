"""The main loop."""

import gc
from typing import TYPE_CHECKING

from firmware import state
from firmware.commands import Commands
from firmware.link import Link
from firmware.store import Store
from firmware.unit import Unit

if TYPE_CHECKING:
    from boards.interface import Board


class Loop:
    def __init__(self, board: "Board") -> None:
        self.board = board
        self.unit = Unit(Store())
        self.link = Link(board.port)
        self.commands = Commands(self.unit, self.link, board.name)

    def run(self) -> None:
        while self.board.port.is_open:
            if self.commands.left_garbage:
                self.tidy()
            self.run_once()

    def tidy(self) -> None:
        """The only place where garbage is collected. The virtual board's collector needs the stack this shallow."""
        self.commands.left_garbage = False
        gc.collect()
        if self.unit.tables_wanted:
            self.unit.open_tables()
            gc.collect()

    def run_once(self) -> None:
        length = self.link.receive()
        if length:
            self.commands.serve(length)
        self.link.flush()
        if self.unit.state[state.LEG_WANTED]:
            self.unit.load_leg()
