"""Opening whatever `--port` names."""

import errno
import os
import socket
from contextlib import suppress
from pathlib import Path

import serial
from serial.urlhandler import protocol_socket

from notchwise.device.catalogue import find_port
from notchwise.device.client import Client
from notchwise.device.emulator_port import EMULATOR, EmulatorPort, deployed_files
from notchwise.device.in_process import IN_PROCESS, InProcessBoard
from notchwise.device.virtual import VIRTUAL, VirtualPort
from notchwise.errors import BoardError

BAUD = 115_200
USB = "usb"
SOCKET = "socket://"


class SocketPort(protocol_socket.Serial):
    """pyserial's own says that at most one byte is waiting, so a report would take a system call for each byte."""

    @property
    def in_waiting(self) -> int:
        try:
            return len(self._socket.recv(4096, socket.MSG_PEEK))  # type: ignore[attr-defined]
        except BlockingIOError:
            return 0


def open_port(name: str, image: bytes | None = None) -> serial.SerialBase:
    """The virtual board and the emulator start afresh each time, the emulator with `image` in its flash."""
    if name == VIRTUAL:
        return VirtualPort()
    if name == EMULATOR:
        return EmulatorPort(deployed_files(image))
    try:
        if name.startswith(SOCKET):
            return SocketPort(name, timeout=0.05, write_timeout=2)
        port = serial.serial_for_url(name, BAUD, timeout=0.05, write_timeout=2, exclusive=True, do_not_open=True)
        # An ESP32 board resets while RTS is set and DTR is not, and a Pico talks only while DTR is set. Both rise
        # together on POSIX; on Windows they must be led there.
        port.dtr = port.rts = os.name != "nt"
        port.open()
        if os.name == "nt":
            port.dtr = True
            port.rts = True
    except (serial.SerialException, OSError, ValueError) as error:
        raise BoardError(f"cannot open the port {name}: {_cause(name, error)}") from None
    return port


def _cause(name: str, error: Exception) -> str:
    number = getattr(error, "errno", None)
    if isinstance(error.__context__, ConnectionRefusedError):
        return "nothing listens there; start notchwise serve, and use the port that it prints"
    if number == errno.ENOENT:
        return "there is no such device; leave --port out to look for a board on USB"
    if number in (errno.EAGAIN, errno.EBUSY) or (os.name == "nt" and "PermissionError" in str(error)):
        return "another program has it open, such as notchwise monitor or a serial terminal"
    if number == errno.EACCES:
        group = "dialout"
        with suppress(OSError, KeyError):
            group = Path(name).group()
        group = "dialout" if group == "root" else group
        return f"you may not use it; join its group with 'sudo usermod -aG {group} $USER', and log in again"
    return str(error)


def port_name(name: str | None) -> str:
    """None or `usb` is the board on USB."""
    return name if name and name != USB else find_port()


def connect(port: str | serial.SerialBase | None, image: bytes | None = None) -> Client:
    """To be used in a `with`, which shakes hands and later closes the port."""
    if isinstance(port, serial.SerialBase):
        return Client(port, port.name or "the given port")
    if port == IN_PROCESS:
        return InProcessBoard()
    name = port_name(port)
    return Client(open_port(name, image), name)
