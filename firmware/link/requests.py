"""Answering every request but TICK and REPORT. These are rare, so they may allocate memory."""

import json
import struct
from collections.abc import Callable

from firmware import state
from firmware.cab.indicators import Indicators
from firmware.cab.limits_watch import hold_for_bad_limits
from firmware.cab.screen import PAGES
from firmware.link.frames import Link
from firmware.profiler import Profiler
from firmware.satellite.port import NmeaPort
from firmware.sensing.presence import lacks_wheel
from firmware.sensing.sampler import Sampler
from firmware.storage.flash import read_file
from firmware.storage.settings import change_settings, read_pilot, read_settings
from firmware.storage.timetable import DAY_MS
from shared import codes, image, messages, outputs, scales
from shared.compat import const, ptr32
from shared.flash_room import CRASH_FILE, LIMITS_FILE
from shared.log import LOG_FILES, SUMMARY_FILES
from shared.settings import setting_fault

MODE_OPTIONS = const(
    messages.KEEP | messages.SAME_VEHICLE | messages.UNWIRED_BENCH | messages.SILENT_BENCH | messages.FROM_FLASH
)


class Refusal(Exception):
    """The board will not do what was asked. The arguments are a reason code from `messages` and some text."""


class Requests:
    def __init__(
        self,
        link: Link,
        indicators: Indicators,
        profiler: Profiler,
        set_mode: Callable[[int], None],
        sampler: Sampler,
        receiver_port: NmeaPort,
    ) -> None:
        self.unit = indicators.unit
        self.link = link
        self.indicators = indicators
        self.profiler = profiler
        self.board = indicators.board
        self.set_mode = set_mode
        self.sampler = sampler
        self.receiver_port = receiver_port

    def answer(self, kind: int, body: bytes) -> tuple[int, bytes]:
        """The answer's type and body."""
        try:
            return kind | messages.ANSWER, self._serve(kind, body)
        except Refusal as refusal:
            return messages.REFUSED, bytes((refusal.args[0],)) + refusal.args[1].encode()
        except OSError as error:
            self.unit.slots.abandon()
            return messages.REFUSED, bytes((messages.FLASH_FAILED,)) + str(error).encode()[:64]

    def _serve(self, kind: int, body: bytes) -> bytes:
        """Unpack a request and pack its answer, as `shared/messages.py` declares them."""
        for letter, name, layout, tail, answer, at_rest in messages.SERVED:
            if letter == kind:
                size = struct.calcsize(layout)
                if len(body) < size or (len(body) > size > 0 and not tail):
                    raise Refusal(messages.MALFORMED, "")
                if at_rest:
                    self._require_standstill()
                arguments = struct.unpack(layout, body[:size]) + ((body[size:],) if tail else ())
                result = getattr(self, "_" + name)(*arguments)
                if answer == messages.JSON:
                    return json.dumps(result, separators=(",", ":")).encode()
                return struct.pack(answer, *result) if answer else result or b""
        raise Refusal(messages.UNKNOWN_REQUEST, "")

    def _tick(self, *inputs: object) -> None:
        """On a bench the loop serves it, and it never comes here."""
        raise Refusal(messages.NOT_ON_BENCH, "")

    def _hello(self) -> dict[str, object]:
        tables = self.unit.tables
        return {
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

    def _begin(self, size: int) -> None:
        slots = self.unit.slots
        slots.abandon()
        room = slots.room_bytes(self.board.free_bytes())
        if size > room:
            raise Refusal(messages.NO_ROOM, str(room))
        slots.begin(size)

    def _data(self, offset: int, data: bytes) -> None:
        if not self.unit.slots.append(offset, data):
            raise Refusal(messages.OUT_OF_ORDER, "")

    def _commit(self) -> None:
        """New tables end the trip. New limits leave it as it is, and hold from the present leg on."""
        unit = self.unit
        slot = unit.slots.slot
        had_bad_limits = unit.slots.status == codes.BAD_LIMITS
        fault = unit.slots.commit(unit.tables)
        if fault:
            raise Refusal(messages.BAD_IMAGE, fault)
        if unit.slots.slot != slot:
            unit.close_tables()
        elif had_bad_limits:
            unit.choose(unit.trip)
        else:
            unit.renew_leg()

    def _start(self, trip: int, mode: int) -> None:
        unit = self.unit
        same_vehicle = bool(mode & messages.SAME_VEHICLE)
        if mode & ~MODE_OPTIONS > messages.REALTIME:
            raise Refusal(messages.MALFORMED, "")
        if trip != messages.SAME_TRIP and (unit.tables is None or messages.FIND_TRIP > trip >= unit.tables.trips):
            raise Refusal(messages.NO_SUCH_TRIP, "")
        unit.wired_on_bench = not mode & messages.UNWIRED_BENCH
        unit.silent_on_bench = bool(mode & messages.SILENT_BENCH)
        self.set_mode(mode)
        if trip != messages.SAME_TRIP:
            unit.afresh = unit.on_bench
            unit.same_vehicle = unit.same_vehicle and (same_vehicle or not unit.on_bench)
            unit.choose(0 if trip == messages.FIND_TRIP else trip)
            if trip != messages.FIND_TRIP:
                unit.start()
                hold_for_bad_limits(unit)

    def _settings(self, body: bytes) -> dict[str, int]:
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
                self.receiver_port.begin_at(changes["receiver_baud"])
            self.sampler.doors = changes.get("doors", self.sampler.doors)
        return read_settings()

    def _pilot(self) -> dict[str, object]:
        return read_pilot()

    def _clock(self, time_ms: int, day: bytes) -> None:
        """Without a day, the date stays as it is."""
        if len(day) not in (0, 4):
            raise Refusal(messages.MALFORMED, "")
        self.unit.time_of_day_ms = time_ms % DAY_MS
        if day:
            self.unit.day = min(int.from_bytes(day, "little"), image.MAX_DAY)
        self.unit.follow_clock()

    def _charge(self, charge_cwh: int) -> None:
        unit = self.unit
        if unit.tables is None or charge_cwh > unit.tables.car[image.V_CAPACITY_CWH] or not unit.state[outputs.SOURCE]:
            raise Refusal(messages.BAD_SETTING, "the tables have no storage that holds so much")
        unit.set_charge(charge_cwh, unit.state[outputs.PRICE_Q12])

    def _log(self, number: int, offset: int) -> bytes:
        names = LOG_FILES + (LIMITS_FILE,) + SUMMARY_FILES  # noqa: RUF005 (not in MicroPython)
        name = names[number if number < len(names) else number & 1]
        return read_file(name, offset & 0xFFFFFF, messages.CHUNK_BYTES)

    def _picture(self, page: int) -> bytes:
        self.indicators.draw_whole()
        return bytes(self.indicators.screen.pages[page % PAGES][1:])

    def _lamps(self, hush: bytes) -> tuple[int, int]:
        return self.indicators.lamps(bool(hush) and self.unit.on_bench)

    def _restart(self) -> None:
        self.board.restart()

    def _measure(self) -> dict[str, int]:
        return dict(self.profiler.figures(), damaged_frames=self.link.damaged)

    def _inputs(self) -> ptr32:
        return self.unit.state[state.RAW_PULSES : state.RAW_BUTTONS + 1]

    def _health(self) -> dict[str, object]:
        tables = self.unit.tables
        return {
            "room_bytes": self.unit.slots.room_bytes(self.board.free_bytes()),
            "calibrated": self.board.calibrated,
            "hybrid": bool(tables.car[image.V_STRATEGY]) if tables else None,
            "pulses_per_turn": tables.car[image.V_PULSES_PER_TURN] if tables else None,
            "crash": read_file(CRASH_FILE, 0, messages.CRASH_BYTES).decode(),
        }

    def _service(self) -> dict[str, object]:
        tables = self.unit.tables
        age_ms = self.unit.fix_age_ms
        return {
            "day": self.unit.day,
            "expired": self.unit.timetable_has_expired(),
            "limits": tables.limits.count if tables else 0,
            "limits_fault": tables.limits.fault if tables else "",
            "limits_days": [self.unit.limits_day(), self.unit.service_day if self.unit.is_under_way() else -1],
            "fix_age_s": age_ms // 1000 if age_ms >= 0 else None,
            "lacks": "wheel"
            if lacks_wheel(self.unit.state)
            else "current"
            if self.unit.state[state.NO_CURRENT]
            else "",
        }

    def _receiver(self) -> dict[str, int]:
        port = self.receiver_port
        return {"baud": port.baud, "bytes": port.bytes, "sentences": port.sentences, "fixes": port.fixes}

    def _probe(self, bits: int) -> tuple[int, ...]:
        """The board goes on a bench, so that a turned wheel or a pressed button does nothing to a trip."""
        board = self.board
        self.set_mode(messages.LOCKSTEP)
        self.indicators.test(bits)
        count = board.pulses() & scales.PULSE_MASK
        read = board.reading
        return count, read(0), read(1), read(2), self.sampler.buttons(), self.indicators.answered

    def _require_standstill(self) -> None:
        """Refuse a request while a real vehicle is moving. On a bench it does not matter."""
        if not self.unit.state[state.STANDING] and not self.unit.on_bench:
            raise Refusal(messages.MOVING, "")
