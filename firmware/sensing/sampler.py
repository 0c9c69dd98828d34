"""Reading the board's own sensors."""

from boards.interface import Board
from firmware import state
from shared import codes, scales
from shared.compat import const, ptr32
from shared.settings import DOORS_LOW_WHEN_SHUT, DOORS_UNWIRED
from shared.words import zeros

CHANNELS = const(3)
MAX_READINGS = const(4096)
TIME_SHIFT = const(4)  # Times are in units of 16 us, so that a count times a tick is a small integer.
TICK_UNITS = const(1000 * scales.TICK_MS >> TIME_SHIFT)


class Sampler:
    """A tick's reading is the mean of all taken since the last. That filters chopper ripple and evens out ADC steps."""

    def __init__(self, board: Board, doors: int) -> None:
        self.board = board
        self.doors = doors
        """The setting of that name."""
        self._sums = zeros(CHANNELS)
        self._count = 0
        self._pulses = -1

    def forget_pulses(self) -> None:
        """The last count is not from the tick before."""
        self._pulses = -1

    def sample(self) -> None:
        if self._count < MAX_READINGS:
            self._count += 1
            for channel in range(CHANNELS):
                self._sums[channel] += self.board.reading(channel)

    def buttons(self) -> int:
        """With the door input."""
        bits = self.board.buttons()
        if self.doors != DOORS_UNWIRED and self.board.door_pin_is_high() == (self.doors == DOORS_LOW_WHEN_SHUT):
            bits |= codes.DOORS_OPEN
        return bits

    def deliver(self, s: ptr32, pulses: int, late_us: int) -> None:
        """Put the raw inputs for the next tick into the state. The wheel's count was read `late_us` after it was due.

        A late count would look like a jump in speed. So the pulses since the last tick are spread evenly over the time
        since it was due, and this tick gets only its share.
        """
        if self._pulses >= 0:
            since = TICK_UNITS + (late_us >> TIME_SHIFT)
            pulses = self._pulses + ((pulses - self._pulses & scales.PULSE_MASK) * TICK_UNITS + (since >> 1)) // since
        s[state.RAW_PULSES] = self._pulses = pulses & scales.PULSE_MASK
        s[state.RAW_BUTTONS] = self.buttons()
        self.sample()
        for channel in range(CHANNELS):
            s[state.RAW_TRACTION + channel] = self._sums[channel] // self._count
            self._sums[channel] = 0
        self._count = 0
        s[state.RAW_VOLTAGE] = max(s[state.RAW_VOLTAGE], 1) if s[state.VOLTAGE_FITTED] else 0
