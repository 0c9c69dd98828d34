"""The kinds of board that there are folders for, and finding one on USB."""

import tomllib
from dataclasses import dataclass

from serial.tools import list_ports

from notchwise.errors import BoardError
from notchwise.toolchain.bundle import folder_of


@dataclass(frozen=True)
class BoardKind:
    """A folder's board.toml."""

    name: str
    platform: str
    chips: list[str]
    min_micropython: list[int]
    usb_vendors: list[int]
    architecture: str | None = None
    """None for a chip without a viper build."""


def board_kinds() -> list[BoardKind]:
    paths = sorted(folder_of("boards").glob("*/board.toml"))
    return [BoardKind(path.parent.name, **tomllib.loads(path.read_text(encoding="utf-8"))) for path in paths]


def find_port() -> str:
    """The one serial device that may be a board. It goes by the USB vendor and opens nothing."""
    vendors = {vendor for kind in board_kinds() for vendor in kind.usb_vendors}
    devices = sorted(port.device for port in list_ports.comports() if port.vid in vendors)
    if not devices:
        raise BoardError("no board was found on USB; plug one in, or name its port with --port")
    if len(devices) > 1:
        raise BoardError(f"{' and '.join(devices)} may all be boards; choose one with --port")
    return devices[0]
