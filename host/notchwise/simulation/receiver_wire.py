"""A simulated receiver's bytes on their wire, as a serial port at the right rate or at a wrong one takes them."""

from datetime import UTC

from notchwise.simulation.receiver import sealed, sentence
from notchwise.tick import Fix

FRAME_BITS = 10
"""A start bit, eight bits and a stop bit."""
SKY = tuple(
    sealed(f"{talker}GSV,3,{part},11,03,03,111,20,04,15,270,31,06,41,010,42,13,06,292,18")
    for talker in ("GP", "GL", "GA", "GB")
    for part in (1, 2, 3)
)


def burst(fix: Fix | None, most_bytes: int = 500) -> bytes:
    """What a receiver sends for one fix, or while it has none: RMC, and as many other sentences as fit."""
    if fix:
        data = sentence(fix)
        others = (sealed(f"GNGGA,{fix.time.astimezone(UTC):%H%M%S},,,,,1,11,0.9,278.0,M,48.0,M,,"), *SKY)
    else:
        data = sealed("GNRMC,,V,,,,,,,,,,N")
        others = (sealed("GNGGA,,,,,,0,00,99.99,,,,,,"), *SKY)
    for other in others:
        if len(data) + len(other) <= most_bytes:
            data += other
    return data


class ReceiverWire:
    """`open_receiver` and `hear` are a board's. Bytes that its buffer has no room for are lost."""

    def __init__(self, baud: int, buffer_bytes: int = 1024) -> None:
        self.baud = baud
        self.buffer_bytes = buffer_bytes
        self.port_baud = baud
        self.lost = 0
        self._unsent = self._buffer = b""
        self._bits = 0.0

    def send(self, data: bytes) -> None:
        self._unsent += data

    def run(self, seconds: float) -> None:
        self._bits = self._bits + seconds * self.baud if self._unsent else 0.0
        count = int(self._bits // FRAME_BITS)
        self._bits -= count * FRAME_BITS
        sent = self._unsent[:count]
        self._unsent = self._unsent[count:]
        self._buffer += sent if self.port_baud == self.baud else misheard(sent, self.baud / self.port_baud)
        self.lost += max(len(self._buffer) - self.buffer_bytes, 0)
        self._buffer = self._buffer[: self.buffer_bytes]

    def open_receiver(self, baud: int) -> None:
        self.port_baud = baud

    def hear(self, buffer: bytearray) -> int:
        count = min(len(buffer), len(self._buffer))
        buffer[:count] = self._buffer[:count]
        self._buffer = self._buffer[count:]
        return count


def misheard(data: bytes, bits_per_sample: float) -> bytes:
    """The bytes that a port samples at a wrong rate. Like an RP2040, it drops a frame that is low throughout."""
    levels = [(byte << 1 | 1 << FRAME_BITS - 1) >> bit & 1 for byte in data for bit in range(FRAME_BITS)]
    heard = bytearray()
    free_from = 0.0
    for edge, level in enumerate(levels):
        if edge >= free_from and level == 0 and (edge == 0 or levels[edge - 1]):
            places = [int(edge + (bit + 0.5) * bits_per_sample) for bit in range(1, FRAME_BITS)]
            frame = sum((levels[at] if at < len(levels) else 1) << bit for bit, at in enumerate(places))
            free_from = edge + (FRAME_BITS - 0.5) * bits_per_sample
            if frame:
                heard.append(frame & 0xFF)
    return bytes(heard)
