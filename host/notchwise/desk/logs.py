"""The part of a board's log that was written at the desk."""

from notchwise.device.client import Client
from notchwise.formats.recordings.trip_log import Movement, chosen_records


class DeskLog:
    """`own` leaves out what would spoil a driver model: the simulated driver, a faster pace, and sensor faults."""

    def __init__(self, board: Client) -> None:
        self.whole = self.own = b""
        self._board = board
        self._end = board.log_end()
        self._spoilt_s: list[float] = []

    def spoil(self, clock_s: float) -> None:
        """The movement at this time of the board's clock is not the person's own."""
        self._spoilt_s.append(clock_s)

    def fetch(self) -> None:
        """To be called at the end of each run."""
        new = self._board.log_since(self._end)
        self._end = self._board.log_end() if new else self._end
        self.whole += new
        self.own += chosen_records(new, self._is_own)
        self._spoilt_s.clear()

    def _is_own(self, movement: Movement) -> bool:
        return not any(0 <= at_s - movement.start_s <= movement.duration_s for at_s in self._spoilt_s)
