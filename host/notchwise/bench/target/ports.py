"""Opening whatever `--port` names."""

import serial

from notchwise.bench.target.client import Client
from notchwise.bench.target.virtual import VirtualPort
from notchwise.errors import BoardError

VIRTUAL = "virtual"
BAUD = 115_200


def open_port(name: str) -> serial.SerialBase:
    if name == VIRTUAL:
        return VirtualPort()
    try:
        return serial.serial_for_url(name, BAUD, timeout=0.05, write_timeout=2)
    except (serial.SerialException, OSError, ValueError) as error:
        raise BoardError(f"cannot open the port {name}: {error}") from None


def connect(port: str | serial.SerialBase) -> Client:
    """To be used in a `with`, which shakes hands and later closes the port."""
    return Client(open_port(port), port) if isinstance(port, str) else Client(port, port.name or VIRTUAL)
