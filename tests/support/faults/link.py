"""For MicroPython: what a bad line, or a confused host, may send."""

import struct
from binascii import crc32

from shared import framing, messages
from shared.framing import CRC_LOWS, CRC_RESTS, unseal
from support.faults.board import FakeBoard
from support.faults.dice import Dice

DAMAGES = ("flipped", "overwritten", "cut", "shortened", "lengthened", "noise", "run together")
REPLAYS = ("repeated", "reordered", "repeated after a stale hello")
JSON_PIECES = (b"{", b"}", b"[", b"]", b":", b",", b'"', b"\\u", b"\xff", b"-", b"1e999", b"null", b"true", b"0.5")
JSON_PIECES += (b'"wheel_diameter_mm"', b'{"traction_span_a":', b"700", b"99999999999999999999", b"[[", b'"\xd0"')
KINDS = b"HBDCSTRGKLPMEI"


def framed(payload):
    """COBS by its definition and the library's CRC, so that the firmware's framing is not its own judge."""
    plain = b"\0\0" + payload + struct.pack("<I", crc32(payload)) + b"\0"
    wire, at = bytearray(plain), 1
    while at < len(plain) - 1:
        wire[at] = plain.index(b"\0", at + 1) - at
        at += wire[at]
    return bytes(wire)


def payloads(wire):
    found = []
    for piece in wire.strip(b"\0").split(b"\0"):
        if piece:
            data = bytearray(piece)
            found.append(bytes(data[: unseal(data, len(data), CRC_LOWS, CRC_RESTS)]))
            assert framed(found[-1])[1:-1] == piece, "the board sent a damaged frame"
    return found


class Line(FakeBoard):
    """Notes each request that the loop acts on."""

    def __init__(self):
        super().__init__()
        self.loop = self.boot()
        self.acted, self.serve = [], self.loop._serve
        self.loop._serve = self.note

    def restart(self):
        """The request is answered like any other."""

    def note(self, length):
        self.acted.append(bytes(self.loop.link.request[:length]))
        self.serve(length)

    def read(self, may_wait):
        count = super().read(may_wait)
        self.is_open = count > 0
        return count

    def exchange(self, wire):
        self.pending, self.written, self.acted, self.is_open = wire, b"", [], True
        while self.is_open:
            self.loop.run()
        return payloads(self.written)


def request(dice, sequence):
    kind, size = dice.pick(((messages.TICK, 9), (messages.REPORT, 0), (messages.CLOCK, 4), (messages.CLOCK, 4)))
    if dice.below(40) == 0:
        kind, size = messages.DATA, 4 + messages.CHUNK_BYTES
    return struct.pack("<BH", kind, sequence & 0xFFFF) + dice.noise(size)


def damaged(dice, wire, how):
    at = 1 + dice.below(len(wire) - 2)
    if how == "flipped":
        return wire[:at] + bytes([wire[at] ^ 1 << dice.below(8)]) + wire[at + 1 :]
    if how == "overwritten":
        burst = dice.noise(1 + dice.below(8))
        return wire[:at] + burst + wire[at + len(burst) :]
    if how == "cut":
        return wire[:at] if dice.below(2) else wire[at + 1 :]
    if how == "shortened":
        return wire[:at] + wire[at + 1 :]
    if how == "lengthened":
        return wire[:at] + dice.noise(1) + wire[at:]
    if how == "noise":
        return dice.noise(1 + dice.below(30))
    return wire[1:-1] * dice.pick((2, 2, 1 + 500 // len(wire)))


def link_campaign(counts, seed, bad_frames, odd_requests):
    dice, line = Dice(seed), Line()
    yield
    sequence = 0xFFFF - 200  # So that it wraps.
    last = framed(struct.pack("<BHBB", messages.START, sequence, 0, messages.LOCKSTEP))
    answer, earlier = line.exchange(last), [framed(request(dice, sequence - 1))]
    sent = good = 0
    while sent < bad_frames:
        yield
        wholes, unended = [], b""
        for _ in range(min(1 + dice.below(5), bad_frames - sent)):
            yield
            how = dice.pick(DAMAGES + REPLAYS)
            if how in DAMAGES:
                whole = framed(request(dice, sequence + 1))
                wire = damaged(dice, whole, how)
                wholes.append(whole[1:-1])
                pieces = (unended + wire).split(b"\0")
                if any(piece in wholes for piece in pieces):
                    continue  # Unharmed, or the head of one copy and the tail of another, which is a good frame.
                unended = pieces[-1]
                assert line.exchange(wire) == [], how
            elif how == "reordered":
                assert line.exchange(dice.pick(earlier)) == [], how
            else:
                if how != "repeated":
                    assert len(line.exchange(framed(struct.pack("<BH", messages.HELLO, dice.below(65536))))) == 1
                assert line.exchange(last) == answer, how
            assert line.acted == [], how
            unended = unended if how in DAMAGES else b""
            counts[how] = counts.get(how, 0) + 1
            sent += 1
        sequence += 1
        good += 1
        earlier = earlier[-5:] + [last]  # noqa: RUF005 (not in MicroPython)
        payload = request(dice, sequence)
        last = framed(payload)
        answer = line.exchange(last)
        assert line.acted == [payload] and len(answer) == 1 and answer[0][1:3] == payload[1:3], "no recovery"
    counts.update(bad_frames=sent, good_frames=good, odd_requests=odd_requests, refused=0)
    for number in range(odd_requests):
        yield
        sequence += 1
        kind = number if number < 256 else dice.pick(KINDS)
        payload = struct.pack("<BH", kind, sequence & 0xFFFF) + odd_body(dice, kind)
        answer = line.exchange(framed(payload))
        line.clock.advance(50)  # A real-time tick is answered on the board's beat.
        answer += line.exchange(b"")
        assert len(answer) == 1 and answer[0][1:3] == payload[1:3], payload
        assert answer[0][0] in (kind | messages.ANSWER, messages.REFUSED), payload
        assert len(answer[0]) <= framing.MAX_PAYLOAD, payload
        counts["refused"] += answer[0][0] == messages.REFUSED


def odd_body(dice, kind):
    if kind == messages.SETTINGS and dice.below(4):
        return b"".join([dice.pick(JSON_PIECES) for _ in range(dice.below(9))])
    size = dice.pick((0, 1, 2, 2, 4, 4, 5, 9, 9, dice.below(222)))
    return dice.noise(size) if dice.below(2) else bytes([dice.pick((0, 0, 0, 1, 2, 5, 255)) for _ in range(size)])
