"""The emulator as a pyserial port, and as a socket on this machine for mpremote."""

import select
import socket
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import serial

from notchwise.device.emulator import Emulator
from notchwise.toolchain.bundle import bundle, firmware_sources

EMULATOR = "emulator"


def deployed_files(image: bytes | None = None, viper: bool = True) -> dict[str, bytes]:
    """What `deploy` and `upload` would leave on a Pico. Putting it straight into the flash saves minutes."""
    files = bundle(firmware_sources("pico"), "armv6m" if viper else None)
    return files | {"tables0.nwt": image} if image else files


class EmulatorPort(serial.SerialBase):
    """The chip runs while the host waits to read, so the host never keeps it waiting. Timeouts are on its clock."""

    def __init__(self, board: Emulator | Mapping[str, bytes]) -> None:
        super().__init__(timeout=0.05)
        self.emulator = board if isinstance(board, Emulator) else Emulator(board)
        self.name = EMULATOR
        self.is_open = True

    def clock_s(self) -> float:
        return self.emulator.clock_s

    @property
    def in_waiting(self) -> int:
        return len(self.emulator.received)

    def read(self, size: int = 1) -> bytes:
        received = self.emulator.received
        self.emulator.run(self.timeout or 0.0, until=lambda: received)
        data = bytes(received[:size])
        del received[:size]
        return data

    def write(self, data: Any) -> int:  # noqa: ANN401 (any buffer)
        self.emulator.send(bytes(data))
        return len(data)

    def close(self) -> None:
        self.is_open = False

    def _reconfigure_port(self) -> None:
        """USB has no settings."""


@contextmanager
def served(emulator: Emulator) -> Iterator[str]:
    """Runs the emulator behind a port on the loopback address, and gives the pyserial URL."""
    ended = threading.Event()

    def carry(connection: socket.socket) -> None:
        emulator.received.clear()
        while not ended.is_set():
            if select.select([connection], [], [], 0)[0]:
                data = connection.recv(4096)
                if not data:
                    return
                emulator.send(data)
            emulator.run(0.002)
            connection.sendall(emulator.received)
            emulator.received.clear()

    def serve() -> None:
        while not ended.is_set():
            if select.select([listener], [], [], 0)[0]:
                with listener.accept()[0] as connection, suppress(ConnectionError):
                    carry(connection)
            emulator.run(0.002)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        try:
            yield f"socket://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            ended.set()
            thread.join()
