"""Answering every request but TICK and REPORT. These are rare, so they may allocate memory."""

import json
import struct
from collections.abc import Callable
from typing import TYPE_CHECKING

from firmware import state
from firmware.cab.indicators import Indicators
from firmware.cab.screen import BANDS, PAGES
from firmware.link.frames import Link
from firmware.profiler import Profiler
from firmware.satellite.navigator import NEVER_MS, Navigator
from firmware.storage.flash import read_file
from firmware.storage.settings import change_settings, read_settings
from firmware.storage.timetable import DAY_MS
from firmware.unit import Unit
from shared import image, messages, scales
from shared.flash_room import CRASH_FILE
from shared.log import LOG_FILES
from shared.messages import LOG_FORMAT, PROBE_FORMAT, START_FORMAT
from shared.settings import setting_fault

if TYPE_CHECKING:
    from boards.interface import Board


class Refusal(Exception):
    """The board will not do what was asked. The arguments are a reason code from `messages` and some text."""


class Requests:
    def __init__(
        self,
        unit: Unit,
        link: Link,
        indicators: Indicators,
        navigator: Navigator,
        profiler: Profiler,
        board: "Board",
        set_mode: Callable[[int], None],
    ) -> None:
        self.unit, self.link, self.indicators, self.profiler = unit, link, indicators, profiler
        self.navigator, self.board, self.set_mode = navigator, board, set_mode

    def answer(self, kind: int, body: bytes) -> tuple[int, bytes]:
        """The answer's type and body."""
        try:
            if kind not in HANDLERS:
                raise Refusal(messages.NOT_ON_BENCH if kind == messages.TICK else messages.UNKNOWN_REQUEST, "")
            return kind | messages.ANSWER, HANDLERS[kind](self, body) or b""
        except Refusal as refusal:
            return messages.REFUSED, bytes((refusal.args[0],)) + refusal.args[1].encode()
        except OSError as error:
            self.unit.slots.abandon()
            return messages.REFUSED, bytes((messages.FLASH_FAILED,)) + str(error).encode()[:64]

    def _hello(self, body: bytes) -> bytes:
        tables = self.unit.tables
        about = {
            "protocol": messages.PROTOCOL,
            "image_version": image.VERSION,
            "board": self.board.name,
            "sequence": self.link.sequence,
            "image_crc": tables.crc if tables else None,
            "trips": tables.trips if tables else 0,
            "trip": self.unit.trip,
            "time_of_day_ms": self.unit.time_of_day_ms,
            "flash_faults": self.unit.flash_faults,
        }
        return json.dumps(about).encode()

    def _begin(self, body: bytes) -> None:
        self._require_standstill()
        slots, size = self.unit.slots, _unpack("<I", body)[0]
        slots.abandon()
        room = slots.room_bytes(self.board.free_bytes())
        if size > room:
            raise Refusal(messages.NO_ROOM, str(room))
        slots.begin(size)

    def _data(self, body: bytes) -> None:
        self._require_standstill()
        if not self.unit.slots.append(_unpack("<I", body[:4])[0], body[4:]):
            raise Refusal(messages.OUT_OF_ORDER, "")

    def _commit(self, body: bytes) -> None:
        self._require_standstill()
        fault = self.unit.slots.commit(self.unit.tables)
        if fault:
            raise Refusal(messages.BAD_IMAGE, fault)
        self.unit.close_tables()

    def _start(self, body: bytes) -> None:
        trip, mode = _unpack(START_FORMAT, body)
        unit, same_vehicle = self.unit, bool(mode & messages.SAME_VEHICLE)
        wired = not mode & messages.UNWIRED_BENCH
        mode &= ~(messages.SAME_VEHICLE | messages.UNWIRED_BENCH)
        if mode & ~messages.KEEP > messages.REALTIME:
            raise Refusal(messages.MALFORMED, "")
        if trip != messages.SAME_TRIP and (unit.tables is None or messages.FIND_TRIP > trip >= unit.tables.trips):
            raise Refusal(messages.NO_SUCH_TRIP, "")
        self._require_standstill()
        unit.wired_on_bench = wired
        self.set_mode(mode)
        if trip != messages.SAME_TRIP:
            unit.afresh = unit.on_bench
            unit.same_vehicle = unit.same_vehicle and (same_vehicle or not unit.on_bench)
            unit.choose(0 if trip == messages.FIND_TRIP else trip)
            if trip != messages.FIND_TRIP:
                unit.start()

    def _settings(self, body: bytes) -> bytes:
        try:
            changes = dict(json.loads(body))
        except (ValueError, TypeError):
            raise Refusal(messages.MALFORMED, "") from None
        for name in changes:
            if setting_fault(name, changes[name]):
                raise Refusal(messages.BAD_SETTING, setting_fault(name, changes[name]))
        if changes:
            self._require_standstill()
            change_settings(changes)
            self.unit.calibrate()
            if "wired" in changes:
                self.unit.choose(self.unit.trip)
            if "receiver_baud" in changes:
                self.board.open_receiver(changes["receiver_baud"])
        return json.dumps(read_settings()).encode()

    def _clock(self, body: bytes) -> None:
        """Without a day, the date stays as it is."""
        time_ms, day = _unpack("<II", body) if len(body) > 4 else (_unpack("<I", body)[0], self.unit.day)
        self.unit.time_of_day_ms, self.unit.day = time_ms % DAY_MS, min(day, image.MAX_DAY)
        self.unit.follow_clock()

    def _charge(self, body: bytes) -> None:
        unit = self.unit
        charge_cwh = _unpack("<I", body)[0]
        if unit.tables is None or charge_cwh > unit.tables.car[image.V_CAPACITY_CWH] or not unit.state[messages.SOURCE]:
            raise Refusal(messages.BAD_SETTING, "the tables have no storage that holds so much")
        unit.set_charge(charge_cwh, unit.state[messages.PRICE_Q12])

    def _log(self, body: bytes) -> bytes:
        number, offset = _unpack(LOG_FORMAT, body)
        return read_file(LOG_FILES[number & 1], offset & 0xFFFFFF, messages.CHUNK_BYTES)

    def _picture(self, body: bytes) -> bytes:
        screen = self.indicators.screen
        for band in range(BANDS):
            screen.draw(band)
        return bytes(screen.pages[_unpack("<B", body)[0] % PAGES][1:])

    def _measure(self, body: bytes) -> bytes:
        figures = self.profiler.figures()
        figures["damaged_frames"] = self.link.damaged
        return json.dumps(figures).encode()

    def _inputs(self, body: bytes) -> bytes:
        return bytes(self.unit.state[state.RAW_PULSES : state.RAW_BUTTONS + 1])

    def _health(self, body: bytes) -> bytes:
        tables = self.unit.tables
        health = {
            "room_bytes": self.unit.slots.room_bytes(self.board.free_bytes()),
            "calibrated": self.board.calibrated,
            "hybrid": bool(tables.car[image.V_STRATEGY]) if tables else None,
            "pulses_per_turn": tables.car[image.V_PULSES_PER_TURN] if tables else None,
            "crash": read_file(CRASH_FILE, 0, messages.CRASH_BYTES).decode(),
        }
        return json.dumps(health).encode()

    def _service(self, body: bytes) -> bytes:
        tables, age_ms = self.unit.tables, self.navigator.fix_age_ms
        service = {
            "day": self.unit.day,
            "expired": self.unit.timetable_has_expired(),
            "limits": tables.limits.count if tables else 0,
            "fix_age_s": age_ms // 1000 if age_ms < NEVER_MS - 1 else None,
        }
        return json.dumps(service).encode()

    def _probe(self, body: bytes) -> bytes:
        """The board goes on a bench, so that a turned wheel or a pressed button does nothing to a trip."""
        bits, board = _unpack("<B", body)[0], self.board
        self._require_standstill()
        self.set_mode(messages.LOCKSTEP)
        self.indicators.test(bits)
        count, read = board.pulses() & scales.PULSE_MASK, board.reading
        return struct.pack(PROBE_FORMAT, count, read(0), read(1), read(2), board.buttons(), self.indicators.answered)

    def _require_standstill(self) -> None:
        """Refuse a request while a real vehicle is moving. On a bench it does not matter."""
        if not self.unit.state[state.STANDING] and not self.unit.on_bench:
            raise Refusal(messages.MOVING, "")


def _unpack(layout: str, body: bytes) -> tuple[int, ...]:
    if len(body) != struct.calcsize(layout):
        raise Refusal(messages.MALFORMED, "")
    return struct.unpack(layout, body)


HANDLERS = {
    messages.HELLO: Requests._hello,
    messages.BEGIN: Requests._begin,
    messages.DATA: Requests._data,
    messages.COMMIT: Requests._commit,
    messages.START: Requests._start,
    messages.SETTINGS: Requests._settings,
    messages.CLOCK: Requests._clock,
    messages.CHARGE: Requests._charge,
    messages.LOG: Requests._log,
    messages.PICTURE: Requests._picture,
    messages.MEASURE: Requests._measure,
    messages.INPUTS: Requests._inputs,
    messages.HEALTH: Requests._health,
    messages.SERVICE: Requests._service,
    messages.PROBE: Requests._probe,
}
