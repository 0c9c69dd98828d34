"""The virtual board as a pyserial port."""

import os
import select
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import serial

from notchwise.toolchain.bundle import LINKED, LINKED_RESCUE, bundle, firmware_sources, write_files

VIRTUAL = "virtual"
RUNNER = Path(__file__).with_name("wasm_runner.py")
PACKET_BYTES = 64
POLLING_S = 0.001
NAP_S = 0.0002


def boot_script(firmware: Mapping[str, bytes]) -> str:
    """Imports the firmware with automatic collection off.

    This build's collector cannot see WebAssembly's locals, and frees what only they point to, such as the frame of
    a large function. It is safe only when called from a shallow stack, as it is here and in the firmware's loop.
    """
    modules = [name.removesuffix(".mpy").replace("/", ".") for name in firmware if name.endswith(".mpy")]
    modules = [LINKED] if LINKED in modules else [module for module in modules if module != LINKED_RESCUE]
    return "import gc\ngc.disable()\n" + "".join(f"import {module}\ngc.collect()\n" for module in modules)


def micropython_command(flash: Path, *arguments: str) -> list[str]:
    return [sys.executable, "-P", str(RUNNER), str(flash), *arguments]


class VirtualPort(serial.SerialBase):
    """Opening it powers the board up, and closing it cuts the power. Without a folder, the flash is blank."""

    def __init__(self, flash: Path | None = None, firmware: Mapping[str, bytes] | None = None) -> None:
        super().__init__(timeout=0.05)
        self._scratch = tempfile.TemporaryDirectory(prefix="notchwise-")
        self.flash = flash or Path(self._scratch.name) / "flash"
        self._errors = Path(self._scratch.name) / "errors"
        firmware = firmware or bundle(firmware_sources("virtual"))
        write_files(firmware, self.flash)
        with self._errors.open("wb") as errors:
            self.process = subprocess.Popen(
                micropython_command(self.flash, "-c", boot_script(firmware) + "import main"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors,
                bufsize=0,
                start_new_session=True,
            )
        assert self.process.stdin and self.process.stdout
        self._to_board, self._from_board = self.process.stdin.fileno(), self.process.stdout.fileno()
        os.set_blocking(self._from_board, False)
        self._received = b""
        self.name = VIRTUAL
        self.is_open = True

    @property
    def in_waiting(self) -> int:
        return len(self._received)

    def read(self, size: int = 1) -> bytes:
        self._received = self._received or self._await_bytes()
        data = self._received[:size]
        self._received = self._received[size:]
        return data

    def write(self, data: Any) -> int:  # noqa: ANN401 (any buffer)
        pieces = (data[start : start + PACKET_BYTES - 1] for start in range(0, len(data), PACKET_BYTES - 1))
        try:
            os.write(self._to_board, b"".join(p.ljust(PACKET_BYTES - 1, b"\0") + bytes([len(p)]) for p in pieces))
        except OSError:
            raise self._stopped() from None
        return len(data)

    def wake(self) -> None:
        """The board sleeps until a packet comes, and then catches up with its clock. This sends an empty one."""
        try:
            os.write(self._to_board, bytes(PACKET_BYTES))
        except OSError:
            raise self._stopped() from None

    def close(self) -> None:
        if self.is_open:
            self.is_open = False
            self.process.kill()
            self.process.wait()
            for pipe in (self.process.stdin, self.process.stdout):
                assert pipe
                pipe.close()
            self._scratch.cleanup()

    def _await_bytes(self) -> bytes:
        """Waking a core that has gone to sleep takes a fifth of a tick, so at first this polls and does not sleep."""
        began_s = time.perf_counter()
        while True:
            try:
                if not (data := os.read(self._from_board, 4096)):
                    raise self._stopped()
                return data
            except BlockingIOError:
                waited_s = time.perf_counter() - began_s
            if waited_s > (self.timeout or 0.0):
                return b""
            if not hasattr(os, "sched_yield"):  # Windows, which also has no select for a pipe.
                time.sleep(NAP_S)
            elif waited_s < POLLING_S:
                os.sched_yield()
            else:
                select.select([self._from_board], [], [], (self.timeout or 0.0) - waited_s)

    def _reconfigure_port(self) -> None:
        """A pipe has no settings."""

    def _stopped(self) -> serial.SerialException:
        self.process.wait()
        last_words = " ".join(self._errors.read_text(errors="replace").split()[-24:])
        return serial.SerialException(f"the virtual board has stopped{': ' if last_words else ''}{last_words}")
