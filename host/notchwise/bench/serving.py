"""A virtual board behind a TCP port, for one program at a time."""

import re
import select
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import serial
from filelock import FileLock, Timeout

from notchwise.common import messages
from notchwise.device.client import Client
from notchwise.device.virtual import VIRTUAL, VirtualPort
from notchwise.errors import BoardError, InputError
from notchwise.planning.line import Progress, no_progress
from notchwise.report.files import check_folder, make_folder

MARK = "notchwise-flash"
"""A file of this name says that a folder is a board's flash."""
WAKE_S = 0.05
STALL_S = 5.0
"""A program that takes no answer for this long is dropped."""
MOST_REFUSED = 16
HTTP = re.compile(rb"[A-Z]{3,7} /")


@contextmanager
def board_on(flash: Path, image: bytes | None = None, progress: Progress = no_progress) -> Iterator[VirtualPort]:
    """The virtual board, powered up with a folder that outlasts it."""
    check_folder(flash)
    if flash.is_dir() and any(flash.iterdir()) and not (flash / MARK).exists():
        raise InputError(f"{flash}: holds other files; give --flash a new or empty folder")
    make_folder(flash)
    lock = FileLock(flash / f"{MARK}.lock")
    try:
        (flash / MARK).touch()
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{flash}: another notchwise serve is using it; give --flash another folder") from None
    except OSError as error:
        raise InputError(f"{flash}: cannot be written: {error.strerror}") from None
    try:
        port = VirtualPort(flash)
        with Client(port, VIRTUAL) as board:
            if image:
                board.ensure_image(image, progress)
            yield port
    finally:
        lock.release()


class Relay:
    """Carries bytes both ways, as a serial cable would. The board runs on between connections."""

    def __init__(self, board: VirtualPort, listener: socket.socket) -> None:
        self._board = board
        self._listener = listener
        self._client: socket.socket | None = None
        self._has_spoken = False
        self._refused: list[socket.socket] = []
        """These stay open until their programs have read why."""
        self._ended = threading.Event()

    def run(self) -> None:
        """Returns only by an exception, such as KeyboardInterrupt."""
        answering = threading.Thread(target=self._carry_answers, daemon=True)
        answering.start()
        try:
            while True:
                self._carry_requests()
        except serial.SerialException as error:
            raise BoardError(str(error)) from None
        finally:
            self._ended.set()
            answering.join()
            for connection in filter(None, (self._client, *self._refused)):
                connection.close()

    def _carry_requests(self) -> None:
        """A program that has just left is seen to go before the next one is let in."""
        client = self._client
        ready = select.select([self._listener, *self._refused, *([client] if client else [])], [], [], WAKE_S)[0]
        for connection in set(ready) & set(self._refused):
            if _received(connection):
                with suppress(OSError):  # It is said in answer, since opening a port drops what has come before.
                    connection.sendall(b"\0" + messages.BUSY_MARK + b"\0")
            else:
                self._refused.remove(connection)
                connection.close()
        if client in ready and client:
            self._take(client)
        elif self._listener in ready:
            self._admit()
        else:
            self._board.wake()

    def _take(self, client: socket.socket) -> None:
        """Any web page can make a browser post bytes to a local port, so a connection that begins as HTTP is closed."""
        data = _received(client)
        if not data or (HTTP.match(data) and not self._has_spoken):
            self._client = None
            client.close()
        else:
            self._has_spoken = True
            self._board.write(data)

    def _admit(self) -> None:
        with suppress(ConnectionError):
            connection = self._listener.accept()[0]
            connection.settimeout(STALL_S)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if not self._client:
                self._has_spoken = False
                self._client = connection
                return
            self._refused.append(connection)
            if len(self._refused) > MOST_REFUSED:
                self._refused.pop(0).close()

    def _carry_answers(self) -> None:
        with suppress(serial.SerialException):  # The other direction reports it.
            while not self._ended.is_set():
                data = self._board.read(4096)
                if data and (client := self._client):
                    try:
                        client.sendall(data)
                    except OSError:
                        with suppress(OSError):
                            client.shutdown(socket.SHUT_RDWR)


def _received(connection: socket.socket) -> bytes:
    """Empty if the other end has gone."""
    try:
        return connection.recv(4096)
    except OSError:
        return b""
