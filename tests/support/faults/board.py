"""For MicroPython: a board whose port, sensors and clock are in the hands of a campaign."""

import sys
import time

from firmware.loop import Loop
from shared import scales


class Clock:
    """Stands in for `time`. The arithmetic on ticks is MicroPython's own."""

    def __init__(self):
        self.us = 1000000
        self.ms = 1000
        self.ticks_add, self.ticks_diff = time.ticks_add, time.ticks_diff

    def ticks_us(self):
        return self.us

    def ticks_ms(self):
        return self.ms

    def sleep_ms(self, count):
        pass

    def advance(self, count_ms):
        self.us = time.ticks_add(self.us, 1000 * count_ms)
        self.ms = time.ticks_add(self.ms, count_ms)


class FakeBoard:
    """It is its own port."""

    name = "fake"
    has_display = False
    calibrated = True
    block_bytes = 32

    def __init__(self):
        self.port, self.clock = self, Clock()
        self.incoming, self.is_open = bytearray(64), True
        self.pending = self.written = self.sentences = b""
        self.count = self.pressed = self.pages = 0
        self.readings = [scales.ADC_ZERO, scales.ADC_ZERO, 0]

    def boot(self):
        sys.modules["firmware.loop"].time = self.clock
        loop = Loop(self)
        loop.run()
        return loop

    def read(self, may_wait):
        count = min(len(self.pending), 64)
        if count:
            self.incoming[:count], self.pending = self.pending[:count], self.pending[count:]
        return count

    def write(self, block):
        self.written += bytes(block)
        return True

    def open_receiver(self, baud):
        self.baud = baud

    def hear(self, buffer):
        count = min(len(self.sentences), len(buffer))
        if count:
            buffer[:count], self.sentences = self.sentences[:count], self.sentences[count:]
        return count

    def free_bytes(self):
        return 1 << 24

    def pulses(self):
        return self.count

    def reading(self, channel):
        return self.readings[channel]

    def buttons(self):
        return self.pressed

    def signal(self, bits):
        pass

    def show(self, page, data):
        self.pages += 1
        return True

    def feed_watchdog(self):
        pass
