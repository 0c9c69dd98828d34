"""An RP2040 running stock MicroPython, in rp2040py. It runs only while it is told to, on its own clock."""

import os
from collections import deque
from collections.abc import Callable, Mapping
from pathlib import Path

from notchwise.device.panel import Panel
from notchwise.errors import BoardError

UF2_VARIABLE = "NOTCHWISE_UF2"
MICROPYTHON = "1.28.0"
FLASH_AT = 0x10000000
FILES_AT, BLOCK_BYTES, BLOCKS = 0xA0000, 4096, 352
"""Where a Pico's MicroPython keeps its files."""
I2C_BYTE_NS = 22_500
"""Nine clocks at 400 kHz. The emulator's own bus would take no time."""


def find_uf2() -> Path | None:
    """The image that NOTCHWISE_UF2 names, or the newest in the emulator's cache that is recent enough."""
    if named := os.environ.get(UF2_VARIABLE):
        if not Path(named).is_file():
            raise BoardError(f"{UF2_VARIABLE} names {named}, which is not a file")
        return Path(named)
    cache = Path.home() / ".cache" / "rp2040py"
    return max(cache.glob("RPI_PICO-202[6-9]*.uf2"), default=None)


class Emulator:
    def __init__(self, files: Mapping[str, bytes] | None = None) -> None:
        try:
            from rp2040py.boards import BoardSpec
            from rp2040py.device.base_device import BaseDevice
            from rp2040py.execute_batch import execute_batch
        except ImportError:
            raise BoardError('the emulator is not installed; install notchwise with its "emulator" extra') from None
        uf2 = find_uf2()
        if uf2 is None:
            raise BoardError(
                f"the emulator needs a MicroPython image for the Pico: set {UF2_VARIABLE} to its .uf2 file, "
                f'or fetch one with: rp2040py micropython --image {MICROPYTHON} -c "pass"'
            )
        try:
            self._device = BaseDevice(board=BoardSpec(image=uf2))
        except ValueError:
            raise BoardError(f"{uf2} is not a UF2 image") from None
        self._batch = execute_batch
        self.chip = self._device.mcu
        self.received = bytearray()
        self.panel = Panel()
        self.connected = False
        self._unsent: deque[int] = deque()
        self._device.cdc.on_serial_data = self.received.extend
        self._device.cdc.on_device_connected = lambda: setattr(self, "connected", True)
        self._wire_panel()
        vars(self.chip.pwm)["gpio_on_input"] = self._count_edge
        if files is not None:
            self.chip.flash[FILES_AT : FILES_AT + BLOCK_BYTES * BLOCKS] = _file_system(files)
        self.chip.core.pc = FLASH_AT

    @property
    def clock_s(self) -> float:
        return float(self.chip.clock.nanos) / 1e9

    def send(self, data: bytes) -> None:
        self._unsent.extend(data)

    def run_slice(self) -> None:
        """About 5 ms of the host's time."""
        cdc, simulator = self._device.cdc, self._device.simulator
        while self._unsent and cdc.dtr and not cdc.tx_fifo.full:
            cdc.send_serial_byte(self._unsent.popleft())
        simulator.stopped = False
        self._batch(simulator, 1)

    def run(self, seconds: float, until: Callable[[], object] = lambda: False) -> None:
        end_s = self.clock_s + seconds
        # While the chip sleeps, a slice can cover many seconds.
        alarm = self.chip.clock.create_alarm(self._device.simulator.stop)
        alarm.schedule(seconds * 1e9)
        while self.clock_s < end_s - 1e-9 and not until():
            self.run_slice()
        alarm.cancel()

    def reset(self) -> None:
        """As the RUN pin would. The flash keeps what it holds."""
        self._unsent.clear()
        self._device.hard_reset()

    def every(self, seconds: Callable[[], float], action: Callable[[], None]) -> None:
        """Act on the pins again and again, on the chip's clock."""

        def act() -> None:
            action()
            alarm.schedule(seconds() * 1e9)

        alarm = self.chip.clock.create_alarm(act)
        alarm.schedule(seconds() * 1e9)

    def _count_edge(self, pin: int) -> None:
        """In place of rp2040py 0.3.6's own, which by a slip ignores every PWM input while any PWM pin is an output."""
        for channel in self.chip.pwm.channels:
            if pin in (channel.pin_b1, channel.pin_b2):
                channel.gpio_b_changed()

    def _wire_panel(self) -> None:
        bus = self.chip.i2c[0]
        done = self.chip.clock.create_alarm(lambda: bus.complete_write(True))

        def connect(address: int, mode: object) -> None:
            self.panel.begin()
            bus.complete_connect(address == Panel.ADDRESS)

        def write(byte: int) -> None:
            self.panel.take(byte)
            done.schedule(I2C_BYTE_NS)

        bus.on_connect, bus.on_write_byte = connect, write


def _file_system(files: Mapping[str, bytes]) -> bytes:
    from littlefs import LittleFS

    system = LittleFS(block_size=BLOCK_BYTES, block_count=BLOCKS, prog_size=256)
    for name, content in files.items():
        if "/" in name:
            system.makedirs(name.rpartition("/")[0], exist_ok=True)
        with system.open(name, "wb") as file:
            file.write(content)
    return bytes(system.context.buffer)
