"""The receiver's serial port, and the search for its baud rate."""

from boards.interface import Board
from shared import messages, satellite_tuning
from shared.compat import const

HEARD_BYTES = const(128)  # In one pass of the loop. At 115200 baud, so many come in 11 ms.


class NmeaPort:
    """It tries one rate after another until a sentence has a right checksum.

    Silence does not end that search, because an RP2040 drops every byte of a receiver that is far slower than its port.
    """

    def __init__(self, board: Board, baud: int) -> None:
        self.board = board
        self.heard = bytearray(HEARD_BYTES)
        self.bytes = self.sentences = self.fixes = 0
        """How many have come. These counts wrap."""
        self.begin_at(baud)

    def begin_at(self, baud: int) -> None:
        self._first_baud = baud
        self._tried = 0
        self._listen_at(baud, satellite_tuning.FIRST_BAUD_TICKS)

    def read(self) -> int:
        """Put the bytes that have come into `heard`, and return how many."""
        count = self.board.hear(self.heard)
        self.bytes = self.bytes + count & messages.COUNT_MASK
        return count

    def note(self, sentences: int, fixes: int) -> None:
        """The parser's counts, after it has had those bytes."""
        if sentences != self.sentences:
            self._left_ticks = satellite_tuning.FOUND_BAUD_TICKS
        self.sentences = sentences
        self.fixes = fixes

    def step(self) -> None:
        """Once a tick."""
        self._left_ticks -= 1
        if self._left_ticks == 0:
            bauds = satellite_tuning.BAUDS
            self._tried = (self._tried + 1) % (len(bauds) + 1)
            self._listen_at(bauds[self._tried - 1] if self._tried else self._first_baud, satellite_tuning.BAUD_TICKS)

    def _listen_at(self, baud: int, ticks: int) -> None:
        self.baud = baud
        self._left_ticks = ticks
        self.board.open_receiver(baud)
