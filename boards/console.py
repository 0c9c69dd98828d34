"""MicroPython's own console as the serial port, so that one USB cable serves for deploying and for the link."""

import select
import sys
import time

from shared.compat import const

READ_BYTES = const(24)  # In one pass of the loop.
SILENCE_MS = const(250)
RETURN = const(0x0D)
CTRL_C = const(0x03)


class ConsolePort:
    """The `buffer` streams leave newlines alone, and `main.py` has turned Ctrl-C into an ordinary byte.

    mpremote knocks with a return and a Ctrl-C. After a silence that closes the port; a frame starts with a zero.
    """

    block_bytes = 32

    def __init__(self, block_ms: int) -> None:
        self.incoming = bytearray(READ_BYTES)
        self.is_open = True
        self._in = sys.stdin.buffer
        self._out = sys.stdout.buffer
        self._readable = select.poll()
        self._writable = select.poll()
        self._readable.register(self._in, select.POLLIN)
        self._writable.register(self._out, select.POLLOUT)
        self._readable.ipoll(0)  # A poller allocates in its first call, and never again.
        self._writable.ipoll(0)
        self._byte = bytearray(1)
        self._block_ms = block_ms
        self._heard_ms = self._wrote_ms = time.ticks_ms()
        self._silent = True
        self._knocked = False

    def read(self, may_wait: bool) -> int:
        """Read one byte at a time, because asking for more than has arrived would block."""
        count = 0
        while count < READ_BYTES and self.is_open and _is_ready(self._readable):
            self._in.readinto(self._byte)  # type: ignore[union-attr]
            byte = self._byte[0]
            self.is_open = not (self._knocked and byte == CTRL_C)
            self._knocked = self._silent and byte == RETURN
            self._silent = False
            self.incoming[count] = byte
            count += 1
        if count:
            self._heard_ms = time.ticks_ms()
        elif time.ticks_diff(time.ticks_ms(), self._heard_ms) > SILENCE_MS:
            self._silent = True
        return count

    def write(self, block: memoryview) -> bool:
        """A UART always says that it is writable and then blocks, so its blocks are `block_ms` apart."""
        now_ms = time.ticks_ms()
        if 0 <= time.ticks_diff(now_ms, self._wrote_ms) < self._block_ms or not _is_ready(self._writable):
            return False
        self._wrote_ms = now_ms
        self._out.write(block)
        return True


def _is_ready(poller: "select.poll") -> bool:
    for _ in poller.ipoll(0):
        return True
    return False
