"""The virtual board: MicroPython as WebAssembly in its own process, with a pipe for its serial port."""

import sys

from shared.compat import const

PACKET_BYTES = const(64)


class PipePort:
    """Like USB, the pipe carries packets: the bytes, padding, and in the last byte their number."""

    def __init__(self) -> None:
        self.incoming = bytearray(PACKET_BYTES)
        self.is_open = True
        self._in, self._out = sys.stdin.buffer, sys.stdout.buffer

    def read(self) -> int:
        self.is_open = self._in.readinto(self.incoming) == PACKET_BYTES  # type: ignore[union-attr]
        return self.incoming[PACKET_BYTES - 1] if self.is_open else 0

    def write(self, block: bytearray) -> bool:
        self._out.write(block)
        return True


class VirtualBoard:
    name = "virtual"

    def __init__(self) -> None:
        self.port = PipePort()


def make_board() -> VirtualBoard:
    return VirtualBoard()
