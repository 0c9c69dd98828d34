"""The virtual board: MicroPython as WebAssembly in its own process, with a pipe for its serial port."""

import select
import sys

from shared import messages, scales
from shared.compat import const

PACKET_BYTES = const(64)
FREE_BYTES = const(1 << 28)


class PipePort:
    """Like USB, the pipe carries packets: the bytes, padding, and in the last byte their number."""

    block_bytes = 256  # A tick's report goes in one write.

    def __init__(self) -> None:
        self.incoming = bytearray(PACKET_BYTES)
        self.is_open = True
        self._in = sys.stdin.buffer
        self._out = sys.stdout.buffer
        self._readable = select.poll()
        self._readable.register(self._in, select.POLLIN)

    def read(self, may_wait: bool) -> int:
        if may_wait:
            return self._read_packet()
        for _ in self._readable.ipoll(1):
            return self._read_packet()
        return 0

    def _read_packet(self) -> int:
        self.is_open = self._in.readinto(self.incoming) == PACKET_BYTES  # type: ignore[union-attr]
        return self.incoming[PACKET_BYTES - 1] if self.is_open else 0

    def write(self, block: memoryview) -> bool:
        self._out.write(block)
        return True


class VirtualBoard:
    """It is wired as a tram at rest, with its unused pins grounded. Its picture is drawn only when the host asks."""

    name = "virtual"
    has_display = False
    calibrated = True

    def __init__(self) -> None:
        self.port = PipePort()

    def open_sensors(self) -> None:
        """They need no setting up."""

    def open_receiver(self, baud: int) -> None:
        """It has none. A bench sends the sentences with its ticks."""

    def hear(self, buffer: bytearray) -> int:
        return 0

    def free_bytes(self) -> int:
        return FREE_BYTES

    def pulses(self) -> int:
        return 0

    def reading(self, channel: int) -> int:
        return 0 if channel else scales.ADC_ZERO

    def buttons(self) -> int:
        return 0

    def door_pin_is_high(self) -> bool:
        return False

    def signal(self, bits: int) -> None:
        """It has no lamps."""

    def show(self, page: int, data: memoryview) -> bool:
        return False

    def feed_watchdog(self) -> None:
        """It has no watchdog."""

    def restart(self) -> None:
        sys.exit(messages.RESTART_EXIT_CODE)

    def release(self) -> None:
        """It has no watchdog to stop."""


def make_board() -> VirtualBoard:
    return VirtualBoard()
