"""The firmware's loop in process and in the cab, with a simulated clock and a receiver on its serial port."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

from notchwise import Fix
from notchwise.device.client import Pins
from notchwise.device.in_process import InProcessBoard
from notchwise.simulation.receiver_wire import FRAME_BITS, ReceiverWire, burst
from support.host.town import ORIGIN

START = datetime(2026, 3, 2, 5, 58, tzinfo=UTC)
PASS_US = 10_000
"""This is slower than a Pico's usual pass of the loop."""


class ListeningBoard(InProcessBoard):
    """The receiver stands at the made-up town's first stop, and fills its wire with other sentences."""

    def __init__(self, baud, fixes_per_s=1, has_sky=True):
        super().__init__()
        self.wire = ReceiverWire(baud)
        self.fixes_per_s = fixes_per_s
        self.has_sky = has_sky
        self.now_us = 0
        self.clock = lambda: self.now_us / 1e6
        self.firmware.time.ticks_us = lambda: self.now_us
        self.firmware.time.sleep_ms = int
        self.loop.link.port = SimpleNamespace(read=lambda may_wait: 0, incoming=bytearray(1))
        self.loop.board.hear = self.wire.hear
        self.loop.board.open_receiver = self.wire.open_receiver
        self.wire.open_receiver(self.loop.receiver_port.baud)

    def probe(self, bits=0):
        return Pins(*self.loop.requests._probe(bits))

    def pause(self, seconds):
        for _ in range(round(seconds * 1e6 / PASS_US)):
            if self.fixes_per_s and self.now_us % (1_000_000 // self.fixes_per_s) == 0:
                fix = Fix(START + timedelta(microseconds=self.now_us), *ORIGIN) if self.has_sky else None
                self.wire.send(burst(fix, self.wire.baud // FRAME_BITS // self.fixes_per_s))
            self.wire.run(PASS_US / 1e6)
            self.now_us += PASS_US
            self.loop.run_once()
