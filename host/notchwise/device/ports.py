"""Opening whatever `--port` names."""

import os

import serial

from notchwise.device.catalogue import find_port
from notchwise.device.client import Client
from notchwise.device.emulator_port import EMULATOR, EmulatorPort, deployed_files
from notchwise.device.virtual import VIRTUAL, VirtualPort
from notchwise.errors import BoardError

BAUD = 115_200


def open_port(name: str, image: bytes | None = None) -> serial.SerialBase:
    """The virtual board and the emulator start afresh each time, the emulator with `image` in its flash."""
    if name == VIRTUAL:
        return VirtualPort()
    if name == EMULATOR:
        return EmulatorPort(deployed_files(image))
    try:
        port = serial.serial_for_url(name, BAUD, timeout=0.05, write_timeout=2, do_not_open=True)
        # An ESP32 board resets while RTS is set and DTR is not, and a Pico talks only while DTR is set. Both rise
        # together on POSIX; on Windows they must be led there.
        port.dtr = port.rts = os.name != "nt"
        port.open()
        if os.name == "nt":
            port.dtr = True
            port.rts = True
    except (serial.SerialException, OSError, ValueError) as error:
        raise BoardError(f"cannot open the port {name}: {error}") from None
    return port


def connect(port: str | serial.SerialBase | None, image: bytes | None = None) -> Client:
    """To be used in a `with`, which shakes hands and later closes the port. None looks for a board on USB."""
    if isinstance(port, serial.SerialBase):
        return Client(port, port.name or "the given port")
    name = port or find_port()
    return Client(open_port(name, image), name)
