"""The real boards' code under CPython, on doubles of what MicroPython gives it.

The doubles keep those habits of the real modules that can break a board, as MicroPython's source has them.
"""

import importlib
import sys
from collections import defaultdict
from types import SimpleNamespace
from unittest.mock import patch

import pytest

from notchwise.device.panel import Panel

TICKS_PERIOD = 1 << 30


class Console:
    """`sys`, `select` and `time`. A call that would block a board fails the test."""

    POLLIN, POLLOUT = 1, 4

    def __init__(self):
        self.stdin = SimpleNamespace(buffer=SimpleNamespace(readinto=self._readinto))
        self.stdout = SimpleNamespace(buffer=SimpleNamespace(write=self._write))
        self.waiting, self.sent = bytearray(), bytearray()
        self.room = 256
        self.now_ms = 0

    def _readinto(self, buffer):
        assert len(self.waiting) >= len(buffer), "this read would block"
        buffer[:] = self.waiting[: len(buffer)]
        del self.waiting[: len(buffer)]

    def _write(self, block):
        assert self.room >= len(block), "this write would block"
        self.room -= len(block)
        self.sent += block

    def poll(self):
        watched = []

        def ipoll(timeout_ms):
            assert timeout_ms == 0, "this poll would block"
            events = self.POLLIN * bool(self.waiting) | self.POLLOUT * bool(self.room)
            return [(stream, mask & events) for stream, mask in watched if mask & events]

        return SimpleNamespace(register=lambda stream, mask: watched.append((stream, mask)), ipoll=ipoll)

    def ticks_ms(self):
        return self.now_ms % TICKS_PERIOD

    @staticmethod
    def ticks_diff(later, earlier):
        return (later - earlier + TICKS_PERIOD // 2) % TICKS_PERIOD - TICKS_PERIOD // 2


class Chip:
    """What is on the pins and in the peripherals."""

    def __init__(self):
        self.pins, self.grounded, self.analogue = {}, set(), {}
        self.resistors_up = set()
        self.panel = Panel()
        self.watchdog_ms, self.feeds = None, 0
        self.counter = None
        self.calibrated, self.bus_stuck, self.waited_us = True, False, 0

    def lit(self):
        return {number for number, pin in self.pins.items() if pin.mode == pin.OUT and pin.level}


class Rp2040(Chip):
    """Stands in for `mem32`, with the registers of the datasheet's sections 4.5.3 and 4.7.6."""

    PWM, SLICE_BYTES, CSR, DIV, CTR, TOP = 0x40050000, 0x14, 0x00, 0x04, 0x08, 0x10
    WATCHDOG_CTRL, CLEAR_ALIAS, ENABLE = 0x40058000, 0x3000, 1 << 30
    LONGEST_WATCHDOG_MS = 8388

    def __init__(self):
        super().__init__()
        self._words = defaultdict(int)

    def __getitem__(self, address):
        return self._words[address]

    def __setitem__(self, address, value):
        if address == self.WATCHDOG_CTRL + self.CLEAR_ALIAS and value & self.ENABLE:
            self.watchdog_ms = None
        self._words[address] = value

    def pulse(self, number, edges):
        """A slice counts on its odd pin only, when it is enabled and in divider mode 2."""
        pin, base = self.pins[number], self.PWM + self.SLICE_BYTES * (number >> 1 & 7)
        control = self[base + self.CSR]
        if number & 1 and (pin.mode, pin.alt) == (pin.ALT, 4) and control & 1 and control >> 4 & 3 == 2:
            count = self[base + self.CTR] + edges * 16 // self[base + self.DIV]
            self[base + self.CTR] = count % (self[base + self.TOP] + 1)

    @staticmethod
    def patience_us(timeout_us, length):
        return timeout_us


class Rp2350(Rp2040):
    """Its slices and its watchdog are laid out as the RP2040's, at the addresses of the Pico SDK's map."""

    PWM, WATCHDOG_CTRL = 0x400A8000, 0x400D8000
    LONGEST_WATCHDOG_MS = 16777


class Esp32(Chip):
    LONGEST_WATCHDOG_MS = (2**32 - 1) // 4  # The timer's second stage counts four to the millisecond.

    def pulse(self, number, edges):
        if self.counter.pin.number == number:
            self.counter.count += edges

    @staticmethod
    def patience_us(timeout_us, length):
        """Up to MicroPython 1.28, the hardware's bus takes no notice of the timeout that it is given."""
        return 100_000 * (1 + length)


def machine_of(chip):
    class Pin:
        IN, OUT, OPEN_DRAIN, ALT, PULL_UP, ALT_PWM = 0, 1, 2, 3, 1, 4

        def __init__(self, number, mode=None, pull=None, *, value=1, alt=None):
            assert number not in chip.pins, f"pin {number} is used twice"
            self.number, self.mode, self.pull, self.level, self.alt = number, mode, pull, value, alt
            chip.pins[number] = self

        def value(self, level=None):
            if level is None:
                pulled_up = self.pull == Pin.PULL_UP or self.number in chip.resistors_up
                return int(pulled_up and self.number not in chip.grounded)
            self.level = level

    class ADC:
        ATTN_11DB = 3

        def __init__(self, pin, *, atten=0):
            self._number, self._highest_mv = pin.number, 3150 if atten == ADC.ATTN_11DB else 1100

        def read_u16(self):
            code = chip.analogue[self._number]
            return code << 4 | code >> 8

        def read_uv(self):
            if not chip.calibrated:
                raise OSError(95, "ESP_ERR_NOT_SUPPORTED")
            return 1000 * min(chip.analogue.get(self._number, 0), self._highest_mv)

    class I2C:
        def __init__(self, bus, *, sda, scl, freq, timeout):
            self._byte_us, self._timeout_us = 9e6 / freq, timeout

        def patience_us(self, length):
            return chip.patience_us(self._timeout_us, length)

        def writeto(self, address, data):
            if chip.panel is None or address != Panel.ADDRESS:
                raise OSError("no acknowledgement")
            if chip.bus_stuck or (1 + len(data)) * self._byte_us > self.patience_us(len(data)):
                chip.waited_us += self.patience_us(len(data))
                raise OSError("timed out")
            chip.panel.begin()
            for byte in data:
                chip.panel.take(byte)

    class SoftI2C(I2C):
        def __init__(self, scl, sda, *, freq, timeout):
            super().__init__(None, sda=sda, scl=scl, freq=freq, timeout=timeout)

        def patience_us(self, length):
            """Its timeout is for one clock pulse, which at worst is the last."""
            return (1 + length) * self._byte_us + self._timeout_us

    class UART:
        def __init__(self, number, *, baudrate, tx, rx, rxbuf):
            chip.uart, self.baud, self.rx, self.waiting = self, baudrate, rx, b""

        def init(self, *, baudrate):
            self.baud = baudrate

        def any(self):
            return len(self.waiting)

        def readinto(self, buffer, count):
            assert count <= len(self.waiting), "this would wait"
            buffer[:count], self.waiting = self.waiting[:count], self.waiting[count:]
            return count

    class WDT:
        def __init__(self, *, timeout):
            assert 0 < timeout <= chip.LONGEST_WATCHDOG_MS
            chip.watchdog_ms = timeout

        def feed(self):
            chip.feeds += 1

    class Counter:
        def __init__(self, unit, pin, *, filter_ns):
            self.pin, self.count = pin, 0
            chip.counter = self

        def value(self, value=None):
            count = self.count
            assert count < 1 << 30, "this count would be allocated"
            self.count = count if value is None else value
            return count

    own = {"mem32": chip} if isinstance(chip, Rp2040) else {"Counter": Counter}
    return SimpleNamespace(
        Pin=Pin,
        ADC=ADC,
        I2C=I2C,
        SoftI2C=SoftI2C,
        UART=UART,
        reset=lambda: chip.pins.clear(),
        disable_irq=lambda: 0,
        enable_irq=lambda state: None,
        WDT=WDT,
        **own,
    )


def power_up(name, calibrated=True):
    chip, console = {"pico": Rp2040, "pico2": Rp2350, "esp32": Esp32, "esp32-s3": Esp32}[name](), Console()
    chip.calibrated = calibrated
    with patch.dict(sys.modules, machine=machine_of(chip)):
        module = importlib.import_module(f"boards.{name}.board")
        vars(sys.modules["boards.console"]).update(sys=console, select=console, time=console)
    board = module.make_board()
    board.open_sensors()
    console.now_ms = 1000
    return SimpleNamespace(name=name, board=board, port=board.port, chip=chip, console=console)


@pytest.fixture(params=["pico", "pico2", "esp32", "esp32-s3"])
def rig(request):
    return power_up(request.param)


@pytest.fixture
def pico():
    return power_up("pico")


@pytest.fixture
def esp32_s3():
    return power_up("esp32-s3")


@pytest.fixture
def esp32():
    return power_up("esp32")


@pytest.fixture
def uncalibrated_esp32():
    return power_up("esp32", calibrated=False)
