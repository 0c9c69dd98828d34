"""The requests that are rare, and so may allocate."""

import json
import struct
from typing import TYPE_CHECKING

from firmware import state
from firmware.calibration import change_settings, read_settings
from firmware.flash import read_file
from firmware.screen import BANDS, PAGES
from firmware.unit import DAY_MS
from shared import image, messages
from shared.log import LOG_FILES
from shared.messages import LOG_FORMAT, START_FORMAT
from shared.settings import setting_fault

if TYPE_CHECKING:
    from firmware.loop import Loop


class Refusal(Exception):
    """Its arguments are a reason from `messages` and some words."""


def answer_to(loop: "Loop", kind: int, body: bytes) -> tuple[int, bytes]:
    """The answer's type and body."""
    try:
        if kind not in HANDLERS:
            raise Refusal(messages.NOT_ON_BENCH if kind == messages.TICK else messages.UNKNOWN_REQUEST, "")
        return kind | messages.ANSWER, HANDLERS[kind](loop, body) or b""
    except Refusal as refusal:
        return messages.REFUSED, bytes((refusal.args[0],)) + refusal.args[1].encode()
    except OSError as error:
        loop.unit.store.abandon()
        return messages.REFUSED, bytes((messages.FLASH_FAILED,)) + str(error).encode()[:64]


def _hello(loop: "Loop", body: bytes) -> bytes:
    tables = loop.unit.tables
    about = {
        "protocol": messages.PROTOCOL,
        "image_version": image.VERSION,
        "board": loop.board.name,
        "sequence": loop.link.sequence,
        "image_crc": tables.crc if tables else None,
        "trips": tables.trips if tables else 0,
        "trip": loop.unit.trip,
        "time_of_day_ms": loop.unit.time_of_day_ms,
        "flash_faults": loop.unit.flash_faults,
    }
    return json.dumps(about).encode()


def _begin(loop: "Loop", body: bytes) -> None:
    _require_standstill(loop)
    loop.unit.store.begin(_unpack("<I", body)[0])


def _data(loop: "Loop", body: bytes) -> None:
    _require_standstill(loop)
    if not loop.unit.store.append(_unpack("<I", body[:4])[0], body[4:]):
        raise Refusal(messages.OUT_OF_ORDER, "")


def _commit(loop: "Loop", body: bytes) -> None:
    _require_standstill(loop)
    fault = loop.unit.store.commit()
    if fault:
        raise Refusal(messages.BAD_IMAGE, fault)
    loop.unit.close_tables()


def _start(loop: "Loop", body: bytes) -> None:
    trip, mode = _unpack(START_FORMAT, body)
    unit = loop.unit
    if mode & ~messages.KEEP > messages.REALTIME:
        raise Refusal(messages.MALFORMED, "")
    if trip != messages.SAME_TRIP and (unit.tables is None or trip >= unit.tables.trips):
        raise Refusal(messages.NO_SUCH_TRIP, "")
    _require_standstill(loop)
    loop.set_mode(mode)
    if trip != messages.SAME_TRIP:
        unit.afresh = unit.on_bench
        unit.choose(trip)
        unit.start()


def _settings(loop: "Loop", body: bytes) -> bytes:
    try:
        changes = dict(json.loads(body))
    except (ValueError, TypeError):
        raise Refusal(messages.MALFORMED, "") from None
    for name in changes:
        if setting_fault(name, changes[name]):
            raise Refusal(messages.BAD_SETTING, setting_fault(name, changes[name]))
    if changes:
        _require_standstill(loop)
        change_settings(changes)
        loop.unit.calibrate()
    return json.dumps(read_settings()).encode()


def _clock(loop: "Loop", body: bytes) -> None:
    loop.unit.time_of_day_ms = _unpack("<I", body)[0] % DAY_MS
    loop.unit.follow_clock()


def _charge(loop: "Loop", body: bytes) -> None:
    unit = loop.unit
    charge_cwh = _unpack("<I", body)[0]
    if unit.tables is None or charge_cwh > unit.tables.car[image.V_CAPACITY_CWH] or not unit.state[messages.SOURCE]:
        raise Refusal(messages.BAD_SETTING, "the tables have no storage that holds so much")
    unit.set_charge(charge_cwh, unit.state[messages.PRICE_Q12])


def _log(loop: "Loop", body: bytes) -> bytes:
    number, offset = _unpack(LOG_FORMAT, body)
    return read_file(LOG_FILES[number & 1], offset & 0xFFFFFF, messages.CHUNK_BYTES)


def _picture(loop: "Loop", body: bytes) -> bytes:
    screen = loop.indicators.screen
    for band in range(BANDS):
        screen.draw(band)
    return bytes(screen.pages[_unpack("<B", body)[0] % PAGES][1:])


def _measure(loop: "Loop", body: bytes) -> bytes:
    figures = loop.meter.figures()
    figures["damaged_frames"] = loop.link.damaged
    return json.dumps(figures).encode()


def _inputs(loop: "Loop", body: bytes) -> bytes:
    return bytes(loop.unit.state[state.RAW_PULSES : state.RAW_BUTTONS + 1])


def _require_standstill(loop: "Loop") -> None:
    """The wheel of a simulated vehicle does not count."""
    if not loop.unit.state[state.STANDING] and not loop.unit.on_bench:
        raise Refusal(messages.MOVING, "")


def _unpack(layout: str, body: bytes) -> tuple[int, ...]:
    if len(body) != struct.calcsize(layout):
        raise Refusal(messages.MALFORMED, "")
    return struct.unpack(layout, body)


HANDLERS = {
    messages.HELLO: _hello,
    messages.BEGIN: _begin,
    messages.DATA: _data,
    messages.COMMIT: _commit,
    messages.START: _start,
    messages.SETTINGS: _settings,
    messages.CLOCK: _clock,
    messages.CHARGE: _charge,
    messages.LOG: _log,
    messages.PICTURE: _picture,
    messages.MEASURE: _measure,
    messages.INPUTS: _inputs,
}
