"""The kinds of board that there are folders for, and finding one on USB."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass

from serial.tools import list_ports

from notchwise.errors import BoardError
from notchwise.toolchain.bundle import folder_of


@dataclass(frozen=True)
class BoardKind:
    """A folder's board.toml. `deploy` picks the board by its platform, chips and architecture."""

    name: str
    title: str
    platform: str
    """As in `sys.platform`."""
    chips: list[str]
    """As at the end of `sys.implementation._machine`."""
    min_micropython: list[int]
    usb_vendors: list[int]
    flash_kb: int
    """Of the file system in stock MicroPython."""
    architecture: str | None = None
    """As for `mpy-cross -march`. Leave it out for a chip without a viper build."""
    code: str = ""
    """The folder whose board.py it runs, if that is not its own."""
    products: Sequence[str] = ()
    """As MicroPython names them. Without any, it is any board with one of the chips."""


def board_kinds() -> list[BoardKind]:
    paths = sorted(folder_of("boards").glob("*/board.toml"))
    return [BoardKind(path.parent.name, **tomllib.loads(path.read_text(encoding="utf-8"))) for path in paths]


def kind_named(name: str) -> BoardKind:
    kinds = {kind.name: kind for kind in board_kinds()}
    if name not in kinds:
        raise BoardError(f"there is no board called {name}; choose from {', '.join(kinds)}")
    return kinds[name]


def find_port() -> str:
    """The one serial device that may be a board. It goes by the USB vendor and opens nothing."""
    vendors = {vendor for kind in board_kinds() for vendor in kind.usb_vendors}
    devices = sorted(port.device for port in list_ports.comports() if port.vid in vendors)
    if not devices:
        raise BoardError("no board was found on USB; plug one in, or name its port with --port")
    if len(devices) > 1:
        raise BoardError(f"{' and '.join(devices)} may all be boards; choose one with --port")
    return devices[0]
