"""What the firmware asks of a board. Only type checkers read this.

A board's folder holds `board.py` with `make_board()`, `board.toml` for `deploy`, and `README.md` for its wiring.
Nothing here may allocate or wait, but for `open_sensors`, the first `open_receiver`, `free_bytes`, `release` and the
bus time of `show`.
"""

from typing import Protocol


class Port(Protocol):
    incoming: bytearray
    block_bytes: int
    """How much `write` takes at a time: a power of two, up to 256."""
    is_open: bool
    """False once the host wants MicroPython's prompt back."""

    def read(self, may_wait: bool) -> int:
        """Put the bytes that have come into `incoming`, and return how many. A real board never waits."""

    def write(self, block: memoryview) -> bool:
        """Send a block if that needs no waiting."""


class Board(Protocol):
    name: str
    has_display: bool
    calibrated: bool
    """False if the converter lacks the calibration that its readings should go through."""

    @property
    def port(self) -> Port: ...

    def open_sensors(self) -> None:
        """Set up the counter and the converter. Port and display work without, so they can report a crash in this."""

    def open_receiver(self, baud: int) -> None:
        """Set up the serial port for a satellite receiver, or change its speed."""

    def hear(self, buffer: bytearray) -> int:
        """Put the bytes that have come from the receiver into a buffer, and return how many."""

    def free_bytes(self) -> int:
        """Of the flash."""

    def pulses(self) -> int:
        """The wheel's count, kept by hardware. Only its lowest 16 bits matter."""

    def reading(self, channel: int) -> int:
        """Traction current (0), storage current (1) or line voltage (2), linear from 0 to 65535."""

    def buttons(self) -> int:
        """The buttons that are held down, as the bits in `shared/codes.py`."""

    def door_pin_is_high(self) -> bool:
        """It is high unless the door input's optocoupler conducts."""

    def signal(self, bits: int) -> None:
        """Lamps and buzzer, by the bits in `shared/codes.py`."""

    def show(self, page: int, data: memoryview) -> bool:
        """Send one of the display's eight pages, in order: a spare byte and 128 columns. False if that failed."""

    def feed_watchdog(self) -> None:
        """Keep the watchdog from restarting the board. The first call starts the watchdog."""

    def restart(self) -> None:
        """Reset the chip at once. Nothing is saved."""

    def release(self) -> None:
        """Stop the watchdog, so that the prompt can be used."""
