"""What the board does for each request."""

import json
import struct

from firmware import state
from firmware.link import Link
from firmware.unit import Unit
from shared import image, messages
from shared.compat import micropython, ptr8, ptr32
from shared.messages import REPORT_WIDTHS, START_FORMAT


class Refusal(Exception):
    """Its arguments are a reason from `messages` and some words."""


@micropython.viper
def _take_inputs(s: ptr32, request: ptr8) -> None:
    for word in range(4):
        place = messages.HEADER_BYTES + 2 * word
        s[state.RAW_PULSES + word] = request[place] | request[place + 1] << 8
    s[state.RAW_BUTTONS] = request[messages.HEADER_BYTES + 8]


@micropython.viper
def _pack_report(s: ptr32, widths: ptr8, answer: ptr8) -> int:
    place = messages.HEADER_BYTES
    for word in range(messages.REPORT_WORDS):
        value = s[word]
        for _ in range(widths[word]):
            answer[place] = value & 0xFF
            value >>= 8
            place += 1
    return place - messages.HEADER_BYTES


class Commands:
    def __init__(self, unit: Unit, link: Link, board_name: str) -> None:
        self.unit, self.link, self.board_name = unit, link, board_name
        self.mode = messages.CAB
        self.left_garbage = True
        self._widths = bytearray(REPORT_WIDTHS)
        self._handlers = {
            messages.HELLO: self._hello,
            messages.BEGIN: self._begin,
            messages.DATA: self._data,
            messages.COMMIT: self._commit,
            messages.START: self._start,
        }

    def serve(self, length: int) -> None:
        """Ticks and reports allocate nothing. The other requests are rare, and may."""
        link = self.link
        request = link.request
        kind = request[0]
        sequence = request[1] | request[2] << 8
        if (
            kind == messages.TICK
            and self.mode != messages.CAB
            and length == messages.HEADER_BYTES + messages.TICK_BYTES
        ):
            _take_inputs(self.unit.state, request)
            self.unit.tick()
        elif kind != messages.REPORT:
            self._serve_rare(kind, sequence, bytes(request[messages.HEADER_BYTES : length]))
            return
        link.send(kind | messages.ANSWER, sequence, _pack_report(self.unit.state, self._widths, link.answer))

    def _serve_rare(self, kind: int, sequence: int, body: bytes) -> None:
        self.left_garbage = True
        try:
            if kind not in self._handlers:
                raise Refusal(messages.NOT_ON_BENCH if kind == messages.TICK else messages.UNKNOWN_REQUEST, "")
            kind, answer = kind | messages.ANSWER, self._handlers[kind](body)
        except Refusal as refusal:
            kind, answer = messages.REFUSED, bytes((refusal.args[0],)) + refusal.args[1].encode()
        except OSError as error:
            self.unit.store.abandon()
            kind, answer = messages.REFUSED, bytes((messages.FLASH_FAILED,)) + str(error).encode()[:64]
        self.link.answer[messages.HEADER_BYTES : messages.HEADER_BYTES + len(answer)] = answer
        self.link.send(kind, sequence, len(answer))

    def _hello(self, body: bytes) -> bytes:
        tables = self.unit.tables
        about = {
            "protocol": messages.PROTOCOL,
            "image_version": image.VERSION,
            "board": self.board_name,
            "sequence": self.link.sequence,
            "image_crc": tables.crc if tables else None,
        }
        return json.dumps(about).encode()

    def _begin(self, body: bytes) -> bytes:
        self.unit.store.begin(_unpack("<I", body)[0])
        return b""

    def _data(self, body: bytes) -> bytes:
        if not self.unit.store.append(_unpack("<I", body[:4])[0], body[4:]):
            raise Refusal(messages.OUT_OF_ORDER, "")
        return b""

    def _commit(self, body: bytes) -> bytes:
        fault = self.unit.store.commit()
        if fault:
            raise Refusal(messages.BAD_IMAGE, fault)
        self.unit.close_tables()
        return b""

    def _start(self, body: bytes) -> bytes:
        trip, mode = _unpack(START_FORMAT, body)
        tables = self.unit.tables
        if tables is None or trip >= tables.trips:
            raise Refusal(messages.NO_SUCH_TRIP, "")
        self.mode = mode
        self.unit.choose(trip)
        self.unit.start()
        return b""


def _unpack(layout: str, body: bytes) -> tuple[int, ...]:
    if len(body) != struct.calcsize(layout):
        raise Refusal(messages.MALFORMED, "")
    return struct.unpack(layout, body)
