"""Frames in and out of the board's serial port, without allocating and without ever waiting for the host."""

from array import array

from boards.interface import Port
from shared import framing, messages
from shared.compat import const, micropython, ptr8, ptr32
from shared.framing import CRC_LOWS, CRC_RESTS, seal, unseal

WIRE_BYTES = const(256)  # The longest frame, in whole blocks.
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
def _pad(wire: ptr8, start: int, end: int) -> None:
    for index in range(start, end):
        wire[index] = 0


class Wire:
    """An answer's frame, in whole blocks that are padded with zeros."""

    def __init__(self, block_bytes: int) -> None:
        self.data = bytearray(WIRE_BYTES)
        self.blocks = [memoryview(self.data)[at : at + block_bytes] for at in range(0, WIRE_BYTES, block_bytes)]
        self.used = 0

    def fill(self, payload: bytearray, count: int) -> None:
        block_bytes = len(self.blocks[0])
        end = seal(payload, count, self.data, CRC_LOWS, CRC_RESTS)
        self.used = (end + block_bytes - 1) // block_bytes
        _pad(self.data, end, self.used * block_bytes)


class Link:
    def __init__(self, port: Port) -> None:
        self.port = port
        self.request = bytearray(framing.MAX_WIRE)
        self.answer = bytearray(framing.MAX_WIRE)
        self.sequence = -1
        self.damaged = 0
        self.is_idle = True
        self._cursor = array("i", (0, 0, 0))
        # HELLO's answer has its own buffer, or a stray one would take away the answer that a repeat is due.
        self._hello_wire = Wire(port.block_bytes)
        self._wire = self._kept_wire = Wire(port.block_bytes)
        self._sent = 0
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
        self.is_idle = cursor[AVAILABLE] == 0 and self._sent >= self._wire.used
        count = _gather(cursor, self.port.incoming, request)
        if count == 0:
            return 0
        length = unseal(request, count, CRC_LOWS, CRC_RESTS)
        if length < messages.HEADER_BYTES:
            self.damaged = self.damaged + 1 & 0xFFFFFF
            return 0
        if request[0] == messages.HELLO:
            return length
        sequence = request[1] | request[2] << 8
        if sequence == self.sequence and self._answered == sequence:
            self._wire = self._kept_wire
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
        self._wire.fill(answer, messages.HEADER_BYTES + body_bytes)
        self._sent = 0
        if not greeting:
            self._answered = sequence

    def flush(self) -> None:
        """Write whole blocks. A USB buffer that is not full then always has room for one."""
        while self._sent < self._wire.used and self.port.write(self._wire.blocks[self._sent]):
            self._sent += 1
