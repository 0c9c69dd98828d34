"""An RP2040 running stock MicroPython. It runs only while it is told to, on its own clock.

Neither engine models the flash's delays or its cache, so ticks on a real chip may be slower. In both, a USB packet
leaves the chip at once, even if the host does not read it. `engines/` corrects the other faults of rp2040js 1.4.3 and
rp2040py 0.3.6.
"""

import os
from bisect import insort
from collections.abc import Callable, Mapping
from functools import partial
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING

from notchwise.device.engines.npm import PACKAGE, find_rp2040js
from notchwise.device.panel import Panel
from notchwise.errors import BoardError

if TYPE_CHECKING:
    from notchwise.device.engines.javascript import Rp2040js
    from notchwise.device.engines.python import Rp2040py

UF2_VARIABLE = "NOTCHWISE_UF2"
ENGINE_VARIABLE = "NOTCHWISE_EMULATOR"
MICROPYTHON = "1.28.0"
SLICE_NS = 10_000_000
"""The longest that an engine runs at once. So Node soon notices that this process has gone."""
UART_BITS_PER_BYTE = 10


def find_uf2() -> Path | None:
    """The image that NOTCHWISE_UF2 names, or the newest in rp2040py's cache that is recent enough."""
    if named := os.environ.get(UF2_VARIABLE):
        if not Path(named).is_file():
            raise BoardError(f"{UF2_VARIABLE} names {named}, which is not a file")
        return Path(named)
    cache = Path.home() / ".cache" / "rp2040py"
    return max(cache.glob("RPI_PICO-202[6-9]*.uf2"), default=None)


class Emulator:
    def __init__(self, files: Mapping[str, bytes] | None = None) -> None:
        self.received = bytearray()
        """What the chip has written to USB. The reader removes what it has read."""
        self.panel = Panel()
        self._engine = _start_engine(files or {}, self.panel)
        self.set_pin = self._engine.set_pin
        self.pin = self._engine.pin
        self.set_adc = self._engine.set_adc
        self.delay_usb = self._engine.delay_usb
        self._clock_ns = 0
        self._unsent = b""
        self._events: list[tuple[int, Callable[[], object]]] = []

    @property
    def clock_s(self) -> float:
        return self._clock_ns / 1e9

    @property
    def watchdog_left_s(self) -> float | None:
        """None while the watchdog is stopped."""
        left_us = self._engine.watchdog_left_us()
        return None if left_us is None else left_us / 1e6

    def send(self, data: bytes) -> None:
        self._unsent += data

    def run(self, seconds: float, until: Callable[[], object] = lambda: False) -> None:
        """`until` is asked after each USB packet and each event, and at least every 10 ms."""
        end_ns = self._clock_ns + round(seconds * 1e9)
        while self._clock_ns < end_ns and not until():
            event_ns = self._events[0][0] if self._events else end_ns
            self._clock_ns, written = self._engine.run(min(end_ns, event_ns, self._clock_ns + SLICE_NS), self._unsent)
            self._unsent = b""
            self.received += written
            while self._events and self._events[0][0] <= self._clock_ns:
                _, action = self._events.pop(0)
                action()

    def reset(self) -> None:
        """As the RUN pin would. The flash keeps what it holds."""
        self._unsent = b""
        self._engine.reset()

    def after(self, seconds: float, action: Callable[[], object]) -> None:
        """Act once, when the chip has run for this long."""
        insort(self._events, (self._clock_ns + round(seconds * 1e9), action), key=itemgetter(0))

    def feed_uart(self, data: bytes, baud: int = 9600) -> None:
        """The bytes reach UART 0 one by one, starting now."""
        for count, byte in enumerate(data, 1):
            self.after(count * UART_BITS_PER_BYTE / baud, partial(self._engine.feed_uart, byte))


def _start_engine(files: Mapping[str, bytes], panel: Panel) -> "Rp2040js | Rp2040py":
    try:
        from notchwise.device.engines.flash import flash_with
        from notchwise.device.engines.javascript import Rp2040js
        from notchwise.device.engines.python import Rp2040py
    except ImportError:
        raise BoardError('the emulator is not installed; install notchwise with its "emulator" extra') from None
    uf2 = find_uf2()
    if uf2 is None:
        raise BoardError(
            f"the emulator needs a MicroPython image for the Pico: set {UF2_VARIABLE} to its .uf2 file, "
            f'or fetch one with: rp2040py micropython --image {MICROPYTHON} -c "pass"'
        )
    flash = flash_with(uf2, files)
    forced = os.environ.get(ENGINE_VARIABLE, "")
    if forced not in ("", "rp2040js", "rp2040py"):
        raise BoardError(f"{ENGINE_VARIABLE} is {forced}; set it to rp2040js or rp2040py, or leave it out")
    if forced != "rp2040py" and (module := find_rp2040js()):
        return Rp2040js(flash, panel, module)
    if forced == "rp2040js":
        raise BoardError(f"{ENGINE_VARIABLE} asks for rp2040js, which needs Node, and npm to install {PACKAGE}")
    return Rp2040py(flash, panel)
