"""Listening where only this machine can connect."""

import errno
import socket

from notchwise.errors import InputError

LOOPBACK = "127.0.0.1"


def listening(port: int) -> socket.socket:
    """Port 0 is any free one."""
    if not 0 <= port <= 0xFFFF:
        raise InputError(f"--listen is a TCP port from 1 to 65535, or 0 for any free one; not {port}")
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = "is in use by another program" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        raise InputError(f"TCP port {port} {cause}; choose another with --listen, or 0 for any free one") from None
