"""What all real boards have in common: buttons, lamps, a buzzer, an SSD1306 display and the watchdog."""

import os

from machine import I2C, UART, WDT, Pin, SoftI2C, reset

from boards.console import ConsolePort
from shared.compat import const

WATCHDOG_MS = const(8000)  # The longest that an RP2040 allows.
RECEIVER_BUFFER_BYTES = const(1024)  # At 115200 baud it fills in 89 ms, which is over three of the longest passes.
DISPLAY = const(0x3C)
DATA_FOLLOWS = const(0x40)
# Commands: horizontal addressing, 64 rows, no offset, turned upright, charge pump, full window, and on. They go
# before every frame, so that a display which lost its power comes back by itself.
DISPLAY_SETUP = b"\x00\x20\x00\xa8\x3f\xd3\x00\x40\xa1\xc8\xda\x12\x8d\x14\x21\x00\x7f\x22\x00\x07\xaf"


class Cab:
    """Button pins are in the order of their bits in `shared/codes.py`, and so are the signal pins.

    An heir adds `name`, `open_sensors`, `open_receiver`, `pulses`, `reading` and `release`, as in `interface.py`.
    """

    has_display = calibrated = True

    def __init__(
        self, bus: I2C | SoftI2C, button_pins: tuple[int, ...], signal_pins: tuple[int, ...], door: Pin, block_ms: int
    ) -> None:
        self.port = ConsolePort(block_ms)
        self._bus = bus
        self._buttons = [Pin(number, Pin.IN, Pin.PULL_UP) for number in button_pins]
        self._signals = [Pin(number, Pin.OUT, value=0) for number in signal_pins]
        self._door = door
        self._watchdog: WDT | None = None
        self._receiver: UART | None = None

    def _open_uart(self, number: int, tx_pin: int, rx_pin: int, baud: int) -> None:
        """The pull-up keeps the pin quiet where no receiver is fitted. A change of speed allocates nothing."""
        if self._receiver:
            self._receiver.init(baudrate=baud)
            return
        rx = Pin(rx_pin, Pin.IN, Pin.PULL_UP)
        self._receiver = UART(number, baudrate=baud, tx=Pin(tx_pin), rx=rx, rxbuf=RECEIVER_BUFFER_BYTES)

    def hear(self, buffer: bytearray) -> int:
        """Asking for more than has come would wait for it."""
        receiver = self._receiver
        count = min(receiver.any(), len(buffer)) if receiver else 0
        return receiver.readinto(buffer, count) or 0 if receiver and count else 0

    def free_bytes(self) -> int:
        figures = os.statvfs("/")
        return int(figures[0] * figures[3])

    def buttons(self) -> int:
        bits = 0
        for bit in range(len(self._buttons)):
            bits |= (1 - self._buttons[bit].value()) << bit
        return bits

    def door_pin_is_high(self) -> bool:
        return self._door.value() == 1

    def signal(self, bits: int) -> None:
        for bit in range(len(self._signals)):
            self._signals[bit].value(bits >> bit & 1)

    def show(self, page: int, data: memoryview) -> bool:
        data[0] = DATA_FOLLOWS
        try:
            if page == 0:
                self._bus.writeto(DISPLAY, DISPLAY_SETUP)
            self._bus.writeto(DISPLAY, data)
        except OSError:
            return False
        return True

    def feed_watchdog(self) -> None:
        if self._watchdog is None:
            self._watchdog = WDT(timeout=WATCHDOG_MS)
        self._watchdog.feed()

    def restart(self) -> None:
        reset()
