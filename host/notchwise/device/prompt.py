"""MicroPython's prompt on a board, through mpremote. The port is opened once, since that resets some boards."""

import io
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress

import serial
from mpremote.transport import TransportError
from mpremote.transport_serial import SerialTransport

from notchwise.device.ports import open_port
from notchwise.errors import BoardError

KNOCK = b"\r\x03\x02"
"""A return and Ctrl-C stop the firmware, and Ctrl-B brings the ordinary prompt from any other."""
KNOCK_WAITS_S = (1, 1, 1, 1, 2, 2, 4, 8, 16)
COMMAND_S = 900
RESTART = "import machine, time\ntime.sleep_ms(100)\nmachine.reset()"


class Prompt:
    def __init__(self, transport: SerialTransport) -> None:
        self._transport = transport

    def run(self, code: str) -> str:
        printed, error = self._transport.exec_raw(code, timeout=COMMAND_S)
        if error:
            raise TransportError(error.decode(errors="replace"))
        return str(printed.decode(errors="replace"))

    def read(self, name: str) -> bytes:
        return bytes(self._transport.fs_readfile(name))

    def write(self, name: str, content: bytes, progress: Callable[[int, int], None]) -> None:
        self._transport.fs_writefile(name, content, progress_callback=progress)


@contextmanager
def prompt_on(port: str) -> Iterator[Prompt]:
    """Afterwards the board is restarted, also after an error, so that whatever it holds runs again."""
    try:
        transport = SerialTransport(port)
    except (TransportError, ValueError):
        open_port(port).close()  # mpremote does not say why it failed, and this does.
        raise BoardError(f"cannot open the port {port}") from None
    try:
        if not knock(transport.serial):
            raise BoardError(f"what is on {port} does not answer as MicroPython does; is MicroPython installed on it?")
        with redirect_stdout(io.StringIO()):
            transport.enter_raw_repl(timeout_overall=COMMAND_S)
            try:
                yield Prompt(transport)
            finally:
                transport.exec_raw_no_follow(RESTART)
    except (TransportError, OSError) as error:
        last_words = (str(error).strip() or "no reason given").splitlines()[-1]
        raise BoardError(f"mpremote failed on {port}: {last_words}") from None
    finally:
        with suppress(OSError):
            transport.close()


def knock(line: serial.Serial) -> bool:
    """Whether the prompt came. A board that is still starting misses a knock, so there are several."""
    heard = b""
    for wait_s in KNOCK_WAITS_S:
        line.write(KNOCK)
        until_s = time.monotonic() + wait_s
        while time.monotonic() < until_s:
            if not line.in_waiting:
                time.sleep(0.01)
            elif b">>> " in (heard := heard[-3:] + line.read(line.in_waiting)):
                return True
    return False
