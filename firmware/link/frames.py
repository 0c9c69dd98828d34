"""Frames in and out of the board's serial port, without allocating and without ever waiting for the host."""

from array import array
from typing import TYPE_CHECKING

from shared import framing, messages
from shared.compat import const, micropython, ptr8, ptr32
from shared.framing import CRC_TABLE, seal, unseal

if TYPE_CHECKING:
    from boards.interface import Port

BLOCK_BYTES = const(32)
# Words of the receiver's cursor.
TAKEN = const(0)
AVAILABLE = const(1)
GATHERED = const(2)


@micropython.viper
def _gather(cursor: ptr32, incoming: ptr8, frame: ptr8) -> int:
    """Take bytes until a frame ends. Returns its length, or 0. What is too long for a frame is dropped."""
    count = cursor[GATHERED]
    place = cursor[TAKEN]
    ended = 0
    while place < cursor[AVAILABLE] and ended == 0:
        byte = incoming[place]
        place += 1
        if byte == 0:
            ended = count if count < framing.MAX_WIRE else 0
            count = 0
        elif count < framing.MAX_WIRE:
            frame[count] = byte
            count += 1
    cursor[GATHERED] = count
    cursor[TAKEN] = place
    return ended


@micropython.viper
def _fill_block(block: ptr8, wire: ptr8, start: int, end: int) -> None:
    for index in range(BLOCK_BYTES):
        block[index] = wire[start + index] if start + index < end else 0


class Link:
    def __init__(self, port: "Port") -> None:
        self.port = port
        self.request = bytearray(framing.MAX_WIRE)
        self.answer = bytearray(framing.MAX_WIRE)
        self.sequence = -1
        self.damaged = 0
        self.is_idle = True
        self._cursor = array("i", (0, 0, 0))
        # HELLO's answer has its own buffer, or a stray one would take away the answer that a repeat is due.
        self._hello_wire = bytearray(framing.MAX_WIRE)
        self._wire = self._kept_wire = bytearray(framing.MAX_WIRE)
        self._block = bytearray(BLOCK_BYTES)
        self._wire_bytes = self._kept_bytes = self._sent = 0
        self._answered = -1

    def receive(self, may_wait: bool) -> int:
        """The length of a new request, which is then in `request`, or 0.

        A repeated request gets its answer again and is not acted on. One from the past is dropped. HELLO changes
        nothing and may have any number; its answer tells the host where to go on from.
        """
        cursor = self._cursor
        request = self.request
        if cursor[TAKEN] == cursor[AVAILABLE]:
            cursor[TAKEN] = 0
            cursor[AVAILABLE] = self.port.read(may_wait)
        self.is_idle = cursor[AVAILABLE] == 0 and self._sent >= self._wire_bytes
        count = _gather(cursor, self.port.incoming, request)
        if count == 0:
            return 0
        length = unseal(request, count, CRC_TABLE)
        if length < messages.HEADER_BYTES:
            self.damaged = self.damaged + 1 & 0xFFFFFF
            return 0
        if request[0] == messages.HELLO:
            return length
        sequence = request[1] | request[2] << 8
        if sequence == self.sequence and self._answered == sequence:
            self._wire = self._kept_wire
            self._wire_bytes = self._kept_bytes
            self._sent = 0
        if self.sequence >= 0 and not 0 < sequence - self.sequence & 0xFFFF < 0x8000:
            return 0
        self.sequence = sequence
        return length

    def send(self, kind: int, sequence: int, body_bytes: int) -> None:
        """Frame what is in `answer` behind its header. It replaces whatever the host has not taken yet."""
        answer = self.answer
        answer[0] = kind
        answer[1] = sequence & 0xFF
        answer[2] = sequence >> 8
        greeting = kind == messages.HELLO | messages.ANSWER
        self._wire = self._hello_wire if greeting else self._kept_wire
        self._wire_bytes = seal(answer, messages.HEADER_BYTES + body_bytes, self._wire, CRC_TABLE)
        self._sent = 0
        if not greeting:
            self._answered = sequence
            self._kept_bytes = self._wire_bytes

    def flush(self) -> None:
        """Write whole blocks, padded with zeros. A USB buffer that is not full then always has room for one."""
        while self._sent < self._wire_bytes:
            _fill_block(self._block, self._wire, self._sent, self._wire_bytes)
            if not self.port.write(self._block):
                return
            self._sent += BLOCK_BYTES
