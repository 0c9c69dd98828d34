"""Reading the board's own sensors."""

from typing import TYPE_CHECKING

from firmware import state
from shared import scales
from shared.compat import const, ptr32
from shared.image_check import zeros

if TYPE_CHECKING:
    from boards.interface import Board

CHANNELS = const(3)
MAX_READINGS = const(4096)


class Sampler:
    """A tick's reading is the mean of all taken since the last. That filters chopper ripple and evens out ADC steps."""

    def __init__(self, board: "Board") -> None:
        self.board = board
        self._sums = zeros(CHANNELS)
        self._count = 0

    def sample(self) -> None:
        if self._count < MAX_READINGS:
            self._count += 1
            for channel in range(CHANNELS):
                self._sums[channel] += self.board.reading(channel)

    def deliver(self, s: ptr32) -> None:
        """Put the raw inputs for the next tick into the state."""
        s[state.RAW_PULSES] = self.board.pulses() & scales.PULSE_MASK
        s[state.RAW_BUTTONS] = self.board.buttons()
        self.sample()
        for channel in range(CHANNELS):
            s[state.RAW_TRACTION + channel] = self._sums[channel] // self._count
            self._sums[channel] = 0
        self._count = 0
        s[state.RAW_VOLTAGE] = max(s[state.RAW_VOLTAGE], 1) if s[state.VOLTAGE_FITTED] else 0
