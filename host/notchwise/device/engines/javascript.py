"""The fast engine: rp2040js in a Node process, which ends when its standard input closes."""

import json
import weakref
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

from rp2040py.device.bootrom import BOOTROM_B1

from notchwise.device.panel import I2C_BYTE_NS, Panel
from notchwise.errors import BoardError


class Rp2040js:
    def __init__(self, flash: bytes, panel: Panel, module: Path) -> None:
        self._panel = panel
        command = ["node", str(Path(__file__).with_name("javascript.mjs")), module.as_uri()]
        self._node = Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE)
        self._end = weakref.finalize(self, self._node.communicate)
        # The npm package has no boot ROM.
        self._call("load", BOOTROM_B1, flash.hex(), Panel.ADDRESS, I2C_BYTE_NS)

    def run(self, end_ns: int, to_usb: bytes) -> tuple[int, bytes]:
        clock_ns, from_usb, transfers = self._call("run", end_ns, list(to_usb))
        for transfer in transfers:
            self._panel.begin()
            for byte in transfer:
                self._panel.take(byte)
        return clock_ns, bytes(from_usb)

    def reset(self) -> None:
        self._call("reset")

    def set_pin(self, pin: int, high: bool) -> None:
        self._call("setPin", pin, high)

    def pin(self, pin: int) -> bool:
        return bool(self._call("pin", pin))

    def set_adc(self, channel: int, code: int) -> None:
        self._call("setAdc", channel, code)

    def feed_uart(self, byte: int) -> None:
        self._call("feedUart", byte)

    def delay_usb(self, seconds: float) -> None:
        self._call("delayUsb", seconds * 1e6)

    def watchdog_left_us(self) -> float | None:
        left_us: float | None = self._call("watchdogLeftUs")
        return left_us

    def _call(self, *request: object) -> Any:  # noqa: ANN401 (JSON)
        assert self._node.stdin and self._node.stdout
        with suppress(OSError, ValueError):
            self._node.stdin.write(json.dumps(request).encode() + b"\n")
            self._node.stdin.flush()
            return json.loads(self._node.stdout.readline())
        _, complaint = self._end() or (b"", b"")
        errors = [line for line in complaint.decode(errors="replace").splitlines() if "Error" in line]
        reason = errors[0] if errors else f"status {self._node.returncode}"
        raise BoardError(f"the emulator's Node process has ended ({reason}); rp2040js needs Node 18 or later")
