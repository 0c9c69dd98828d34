"""What the firmware asks of a board. Only type checkers read this."""

from typing import Protocol


class Port(Protocol):
    incoming: bytearray
    is_open: bool

    def read(self) -> int:
        """Put the bytes that have come into `incoming`, and return how many."""

    def write(self, block: bytearray) -> bool:
        """Send a block if that needs no waiting."""


class Board(Protocol):
    name: str

    @property
    def port(self) -> Port: ...
