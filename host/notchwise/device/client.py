"""The host's end of the protocol."""

import json
import struct
import time
from bisect import bisect_left
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any, NamedTuple, Self
from zlib import crc32

import serial

from notchwise.common import flash_room, framing, image, log, messages, outputs
from notchwise.device.room import no_room
from notchwise.errors import BoardError
from notchwise.planning.line import Progress, no_progress
from notchwise.tables.image.conversion import current_image
from notchwise.tables.image.service import day_number
from notchwise.tick import Inputs

CTRL_C = 3
PICTURE_PAGES = 8
RETRY_S = 0.5
PATIENCE_S = 3.0
SLOW_PATIENCE_S = 20.0
"""How long to wait for a board that is starting up or checking an image."""
Report = tuple[int, ...]
"""The board's words, indexed by the names in `shared/outputs.py`."""
REPORT = struct.Struct(outputs.LAYOUT)


class Refused(BoardError):
    """The board answered, and will not do what was asked."""

    def __init__(self, name: str, body: bytes) -> None:
        self.code = body[0]
        self.words = body[1:].decode(errors="replace")
        reason = messages.REASONS[self.code if self.code < len(messages.REASONS) else 0]
        super().__init__(f"the board on {name} refuses: {reason}{f' ({self.words})' if self.words else ''}")


class Crashed(BoardError):
    """The board reports an exception in its firmware."""


class Busy(BoardError):
    """A served board has another client."""


class Pins(NamedTuple):
    """One reading of each of a board's own inputs."""

    pulses: int
    traction: int
    storage: int
    voltage: int
    buttons: int
    display_answers: int


def frame(kind: int, sequence: int, body: bytes = b"") -> bytes:
    """As `shared/framing.py` does it, which a byte at a time is too slow for a validation's many thousand frames."""
    payload = struct.pack("<BH", kind, sequence) + body
    runs = (payload + struct.pack("<I", crc32(payload))).split(b"\0")
    return b"\0%b\0" % b"".join([b"%c%b" % (len(run) + 1, run) for run in runs])


def unframe(between_zeros: bytes) -> tuple[int, int, bytes] | None:
    """Type, sequence number and body, or None for anything else, such as boot messages."""
    data = bytearray(between_zeros)
    code = 0
    end = len(between_zeros)
    while code < end and (step := data[code]):
        data[code] = 0
        code += step
    payload = data[1 : -framing.CRC_BYTES]
    crc = data[-framing.CRC_BYTES :]
    if code != end or len(payload) < messages.HEADER_BYTES or crc32(payload) != int.from_bytes(crc, "little"):
        return None
    return payload[0], payload[1] | payload[2] << 8, bytes(payload[messages.HEADER_BYTES :])


class Client:
    """One request at a time, repeated until it is answered. So the board's small buffers never overflow."""

    def __init__(self, port: serial.SerialBase, name: str) -> None:
        self.port = port
        self.name = name
        self.clock = getattr(port, "clock_s", time.monotonic)
        """The clock for time limits. An emulator has its own, which runs far slower than the host's."""
        self.sequence = 0
        self._unread = b""
        self._request = (0, b"")
        self.hello: dict[str, Any] = {}

    def __enter__(self) -> Self:
        try:
            self.greet()
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with suppress(serial.SerialException, OSError):
            if isinstance(self.port, serial.Serial):
                self.port.rts = False  # Before DTR falls, or an ESP32 board would reset.
        self.port.close()

    def pause(self, seconds: float) -> None:
        """Let the board's time pass. An emulator runs only while its port is read."""
        until_s = self.clock() + seconds
        while self.clock() < until_s:
            self._read()

    def greet(self) -> None:
        self.hello = self.request(messages.HELLO, patience_s=SLOW_PATIENCE_S)
        self.sequence = self.hello["sequence"]
        if (self.hello["protocol"], self.hello["image_version"]) != (messages.PROTOCOL, image.VERSION):
            raise BoardError(f"the firmware on {self.name} is of another version; run notchwise deploy")

    def restart(self) -> None:
        """Reset the board, and wait until it is back. A USB port vanishes meanwhile, and is opened again."""
        self.send(messages.RESTART)
        until_s = self.clock() + SLOW_PATIENCE_S
        while True:
            try:
                self.greet()
                break
            except BoardError as error:
                if isinstance(error, Crashed) or not isinstance(self.port, serial.Serial) or self.clock() > until_s:
                    raise
            time.sleep(RETRY_S)
            with suppress(serial.SerialException, OSError):
                self.port.close()
                self.port.open()
        if self.hello["sequence"] >= 0:
            raise BoardError(f"the board on {self.name} has not restarted; if its firmware is old, deploy it again")

    def request(self, kind: int, *numbers: int, tail: bytes = b"", patience_s: float = PATIENCE_S) -> Any:  # noqa: ANN401
        """Pack a request and unpack its answer, as `shared/messages.py` declares them."""
        declared = messages.REQUESTS[kind]
        body = self.ask(kind, struct.pack(declared.layout, *numbers) + tail, patience_s)
        if declared.answer == messages.JSON:
            return json.loads(body)
        return struct.unpack(declared.answer, body) if declared.answer else body

    def ask(self, kind: int, body: bytes = b"", patience_s: float = PATIENCE_S) -> bytes:
        self.send(kind, body)
        return self.answer(patience_s)

    def send(self, kind: int, body: bytes = b"") -> None:
        self.sequence = (self.sequence + 1) & 0xFFFF
        self._request = (kind, frame(kind, self.sequence, body))
        if kind == messages.HELLO and CTRL_C in self._request[1]:
            # A board that is still starting up would take that byte for an order to stop.
            self.send(kind, body)
            return
        self._write()

    def answer(self, patience_s: float = PATIENCE_S) -> bytes:
        started_s = sent_s = self.clock()
        while True:
            for kind, sequence, body in self._read():
                if sequence == self.sequence and kind == messages.REFUSED and body:
                    raise Refused(self.name, body)
                if sequence == self.sequence and kind == self._request[0] | messages.ANSWER:
                    return body
            now_s = self.clock()
            if now_s - started_s > patience_s:
                hint = "" if self.hello else "; is notchwise deployed on it, and is this its port?"
                raise BoardError(f"the board on {self.name} has not answered for {patience_s:g} s{hint}")
            if now_s - sent_s > RETRY_S:
                sent_s = now_s
                self._write()

    def upload(self, data: bytes, progress: Progress = no_progress) -> None:
        """The board keeps its old tables unless the new ones arrive whole. An old image is converted first."""
        self._send_file(data := current_image(data), progress)
        if self.hello["image_crc"] != int.from_bytes(data[-4:], "little"):
            raise BoardError(f"the board on {self.name} took the image but cannot open it")

    def send_limits(self, data: bytes, progress: Progress = no_progress) -> None:
        """They take the place of any that the board has. A trip that is under way goes on."""
        self._send_file(data, progress)

    def read_limits(self, offset: int, count: int) -> bytes:
        """Some bytes of the board's file of temporary limits, or fewer at its end."""
        data = b""
        while len(data) < count and (chunk := self.request(messages.LOG, flash_room.LIMITS_AS_LOG, offset + len(data))):
            data += chunk
        return data[:count]

    def _send_file(self, data: bytes, progress: Progress) -> None:
        try:
            self.request(messages.BEGIN, len(data), patience_s=SLOW_PATIENCE_S)
        except Refused as refusal:
            if refusal.code == messages.NO_ROOM and data[:4] == image.MAGIC.to_bytes(4, "little"):
                raise no_room(self.name, data, int(refusal.words)) from None
            raise
        for offset in range(0, len(data), messages.CHUNK_BYTES):
            chunk = data[offset : offset + messages.CHUNK_BYTES]
            self.request(messages.DATA, offset, tail=chunk)
            progress("Uploading", offset + len(chunk), len(data))
        self.request(messages.COMMIT, patience_s=SLOW_PATIENCE_S + len(data) / 20_000)
        self.greet()

    def ensure_image(self, data: bytes, progress: Progress = no_progress) -> None:
        if self.hello["image_crc"] != int.from_bytes(current_image(data)[-4:], "little"):
            self.upload(data, progress)

    def settings(self, changes: Mapping[str, int | str] | None = None) -> dict[str, Any]:
        """Older firmware has none for a pilot."""
        found = dict(self.request(messages.SETTINGS, tail=json.dumps(changes or {}, separators=(",", ":")).encode()))
        with suppress(Refused):
            found |= self.request(messages.PILOT)
        return found

    def set_charge(self, charge_kwh: float) -> None:
        self.request(messages.CHARGE, round(charge_kwh * 1e5))

    def set_clock(self, time_of_day_s: float, day: date | None = None) -> None:
        self.request(
            messages.CLOCK, round(1000 * time_of_day_s), tail=struct.pack("<I", day_number(day)) if day else b""
        )
        self.greet()

    @property
    def time_of_day(self) -> str | None:
        """The board's clock at the last greeting, if it is set."""
        clock_ms = self.hello["time_of_day_ms"]
        return time.strftime("%H:%M:%S", time.gmtime(clock_ms // 1000)) if clock_ms >= 0 else None

    def inputs(self) -> Inputs:
        return Inputs(*self.request(messages.INPUTS))

    def health(self) -> dict[str, Any]:
        return self._if_known(messages.HEALTH)

    def service(self) -> dict[str, Any]:
        return self._if_known(messages.SERVICE)

    def _if_known(self, kind: int) -> dict[str, Any]:
        """Empty if the firmware is too old to know the request."""
        try:
            return dict(self.request(kind))
        except Refused as refusal:
            if refusal.code != messages.UNKNOWN_REQUEST:
                raise
        return {}

    def probe(self, bits: int = 0) -> Pins:
        """Light some lamps and read the pins. The board stays on the bench until `release`."""
        return Pins(*self.request(messages.PROBE, bits))

    def measure(self) -> dict[str, int]:
        return dict(self.request(messages.MEASURE))

    def picture(self) -> bytes:
        return b"".join(map(self.picture_page, range(PICTURE_PAGES)))

    def picture_page(self, page: int) -> bytes:
        return bytes(self.request(messages.PICTURE, page))

    def lamps(self, hush: bool = False) -> tuple[int, int]:
        """The bits of the lamps and the buzzer now, and all that were on since the last call.

        `hush` stops the buzzer until the next tick, for a bench that pauses.
        """
        now, since = self.request(messages.LAMPS, tail=b"\1" if hush else b"")
        return now, since

    def pull_log(self, progress: Progress = no_progress) -> bytes:
        """The summaries, and then the records, each from the oldest on."""
        summaries = range(log.FIRST_SUMMARY_FILE, log.FIRST_SUMMARY_FILE + len(log.SUMMARY_FILES))

        def told(before: int, count: int) -> None:
            progress("Reading the log", min(before + count, log.MOST_BYTES), log.MOST_BYTES)

        data = b""
        for number in (*summaries, 0, 1) if "name" in self.settings() else (0, 1):
            data += self._log_file(number, 0, partial(told, len(data)))
        return data

    def log_end(self) -> int:
        """The length of the newer file. It is found by halving, since a whole log is slow to read."""
        offsets = range(log.MOST_BYTES)
        return bisect_left(offsets, True, key=lambda offset: not self.request(messages.LOG, 1, offset))

    def log_since(self, end: int) -> bytes:
        """What has been written since `log_end` gave this. The newer file may have become the older meanwhile."""
        if end and not self.request(messages.LOG, 1, end - 1):
            return self._log_file(0, end) + self._log_file(1, 0)
        return self._log_file(1, end)

    def _log_file(self, number: int, offset: int, progress: Callable[[int], None] | None = None) -> bytes:
        data = bytearray()
        while chunk := self.request(messages.LOG, number, offset + len(data)):
            data += chunk
            if progress:
                progress(len(data))
        return bytes(data)

    def release(self) -> None:
        """End a bench run, and give the board back to its own sensors."""
        self.start(messages.SAME_TRIP, messages.CAB)

    def start(self, trip: int = 0, mode: int = messages.LOCKSTEP) -> None:
        self.request(messages.START, trip, mode)

    def send_tick(self, inputs: Inputs, heard: bytes = b"") -> None:
        """`heard` is what a satellite receiver has sent. The host may do other work before `tick_report`."""
        self.send(messages.TICK, struct.pack(messages.REQUESTS[messages.TICK].layout, *inputs) + heard)

    def tick_report(self) -> Report:
        """The words that older firmware lacks are 0."""
        return REPORT.unpack_from(self.answer().ljust(REPORT.size, b"\0"))

    def tick(self, inputs: Inputs, heard: bytes = b"") -> Report:
        self.send_tick(inputs, heard)
        return self.tick_report()

    def report(self) -> Report:
        self.send(messages.REPORT)
        return self.tick_report()

    def _write(self) -> None:
        try:
            self.port.write(self._request[1])
        except (serial.SerialException, OSError) as error:
            raise BoardError(f"lost the board on {self.name}: {error}") from None

    def _read(self) -> list[tuple[int, int, bytes]]:
        try:
            self._unread += self.port.read(1)
            self._unread += self.port.read(self.port.in_waiting) if self.port.in_waiting else b""  # type: ignore[attr-defined]
        except (serial.SerialException, OSError) as error:
            raise BoardError(f"lost the board on {self.name}: {error}") from None
        *pieces, rest = self._unread.split(b"\0")
        self._unread = rest[-framing.MAX_WIRE :]
        for piece in pieces:
            if piece == messages.BUSY_MARK:
                raise Busy(f"the board on {self.name} is in use by another program")
            if piece.startswith(messages.CRASH_MARK):
                crash = piece.removeprefix(messages.CRASH_MARK).decode("ascii", "replace")
                raise Crashed(f"the firmware on {self.name} has crashed: {crash}")
        return [message for piece in pieces if piece and (message := unframe(piece))]
