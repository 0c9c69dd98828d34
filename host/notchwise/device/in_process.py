"""The firmware's own source, built as for the virtual board, but run by this process's Python.

It is several times faster than the virtual board and gives the same reports. It has no serial link, no display and no
clock of its own, and it cannot show an overflow or an allocation.
"""

import builtins
import operator
import os
from array import array
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any
from unittest.mock import Mock

from notchwise.common import messages, outputs
from notchwise.device.client import REPORT, Client, Refused, Report
from notchwise.errors import BoardError
from notchwise.tick import Inputs
from notchwise.toolchain.bundle import LINKED, firmware_sources, linked_sources

IN_PROCESS = "in-process"
RAW_INPUTS = slice(outputs.WORDS, outputs.WORDS + len(Inputs._fields))
"""In the firmware's state, they follow the report."""


@cache
def _compiled() -> dict[str, CodeType]:
    modules = linked_sources(firmware_sources("virtual"), viper=False)
    return {name: compile(source, name, "exec") for name, source in modules.items()}


def _firmware_on(flash: Path) -> Any:  # noqa: ANN401 (a module)
    """The firmware's core, with a folder for its flash and stand-ins for MicroPython's own modules."""

    def within(function: Any) -> Any:  # noqa: ANN401
        return lambda *names: function(*(flash / name for name in names))

    modules: dict[str, Any] = {
        **{name: Mock() for name in ("framebuf", "select", "sys")},
        "gc": SimpleNamespace(mem_alloc=int),
        "micropython": SimpleNamespace(heap_lock=int, heap_unlock=int),
        "os": SimpleNamespace(rename=within(os.replace), remove=within(os.remove), stat=within(os.stat)),
        "time": SimpleNamespace(ticks_us=int, ticks_ms=int, ticks_diff=operator.sub, ticks_add=operator.add),
    }

    def load(name: str, *more: Any) -> Any:  # noqa: ANN401
        if name not in modules and name in _compiled():
            module = modules[name] = ModuleType(name)
            own = {"__import__": load, "open": lambda path, mode: (flash / path).open(mode)}
            vars(module)["__builtins__"] = vars(builtins) | own
            exec(_compiled()[name], vars(module))
        return modules.get(name) or __import__(name, *more)

    return load(LINKED)


class InProcessBoard(Client):
    """Closing it cuts the power. Without a folder, the flash is blank."""

    def __init__(self, flash: Path | None = None) -> None:
        super().__init__(Mock(spec=["close"]), IN_PROCESS)
        self._scratch = TemporaryDirectory(prefix="notchwise-")
        self._flash = flash or Path(self._scratch.name)
        self._power_up()

    def restart(self) -> None:
        self.loop.unit.close_tables()
        self._power_up()
        self.greet()

    def _power_up(self) -> None:
        self.firmware = _firmware_on(self._flash)
        self.loop = self.firmware.Loop(self.firmware.make_board())
        self.state: array[int] = self.loop.unit.state
        self._load()

    def close(self) -> None:
        self.loop.unit.close_tables()
        self._scratch.cleanup()

    def ask(self, kind: int, body: bytes = b"", patience_s: float = 0.0) -> bytes:
        timed = kind == messages.MEASURE or (kind == messages.START and body[1] & messages.REALTIME)
        if timed or kind in (messages.PICTURE, messages.PROBE):
            raise BoardError(f"{IN_PROCESS} has no clock, display or pins; use the virtual board or the emulator")
        if kind == messages.REPORT:
            return REPORT.pack(*self.tick_report())
        kind, answer = self.loop.requests.answer(kind, body)
        self._load()
        if kind == messages.REFUSED:
            raise Refused(self.name, answer)
        return bytes(answer)

    def pause(self, seconds: float) -> None:
        """No time passes between requests."""

    def send_tick(self, inputs: Inputs, heard: bytes = b"") -> None:
        self.state[RAW_INPUTS] = array("i", inputs)
        if heard:
            self.loop.hear(heard, 0, len(heard))
        self.loop.tick()

    def tick_report(self) -> Report:
        return tuple(self.state[: outputs.WORDS])

    report = tick_report

    def _load(self) -> None:
        while self.loop.load_what_is_wanted():
            pass
