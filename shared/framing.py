"""Frames on the wire: a zero, then the payload and its CRC-32 in COBS, then a zero.

COBS leaves no zero inside a frame, so a receiver finds the next frame whatever came before it.
Both it and the CRC are written out here, because on a board they must run without allocating memory.
"""

from array import array

from .compat import micropython, ptr8, ptr32

MAX_PAYLOAD = 224  # A whole frame fits the ESP32's 260-byte console buffer, and needs one COBS block.
CRC_BYTES = 4
MAX_WIRE = MAX_PAYLOAD + CRC_BYTES + 3


def _crc_tables() -> tuple[ptr8, ptr32]:
    """The usual reflected CRC-32, as its low byte and the rest, because 32 bits would not be a small integer."""
    lows = bytearray(256)
    rests = array("i", range(256))
    for byte in range(256):
        low = byte
        rest = 0
        for _ in range(8):
            odd = low & 1
            low = (low >> 1 | (rest & 1) << 7) ^ 0x20 * odd
            rest = rest >> 1 ^ 0xEDB883 * odd
        lows[byte] = low
        rests[byte] = rest
    return lows, rests


CRC_LOWS, CRC_RESTS = _crc_tables()


@micropython.viper
def append_crc(data: ptr8, count: int, lows: ptr8, rests: ptr32) -> int:
    """Put the CRC of some bytes behind them. Returns 0 if it was there already."""
    low = 0xFF
    rest = 0xFFFFFF
    for index in range(count):
        entry = low ^ data[index]
        low = rest & 0xFF ^ lows[entry]
        rest = rest >> 8 ^ rests[entry]
    differs = 0
    for index in range(count, count + CRC_BYTES):
        byte = low ^ 0xFF
        differs |= data[index] ^ byte
        data[index] = byte
        low = rest & 0xFF
        rest >>= 8
    return differs


@micropython.viper
def seal(data: ptr8, count: int, wire: ptr8, lows: ptr8, rests: ptr32) -> int:
    """Frame a payload, whose buffer has room for the CRC. Returns the frame's length."""
    append_crc(data, count, lows, rests)
    wire[0] = 0
    code = 1
    end = count + CRC_BYTES + 2
    for place in range(2, end):
        byte = data[place - 2]
        wire[place] = byte
        if byte == 0:
            wire[code] = place - code
            code = place
    wire[code] = end - code
    wire[end] = 0
    return end + 1


@micropython.viper
def unseal(data: ptr8, count: int, lows: ptr8, rests: ptr32) -> int:
    """Decode in place what came between two zeros. Returns the payload's length, or -1 if it is damaged."""
    if count <= CRC_BYTES + 1:
        return -1
    code = data[0]
    for place in range(1, count):
        byte = data[place]
        if place == code:
            code += byte
            byte = 0
        data[place - 1] = byte
    length = count - 1 - CRC_BYTES
    if code != count or append_crc(data, length, lows, rests):
        return -1
    return length
