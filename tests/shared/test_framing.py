import struct
import zlib

from hypothesis import given
from hypothesis import strategies as st
from support.firmware.boards import in_micropython

from notchwise.device.client import frame, unframe
from shared import framing, messages, outputs

bodies = st.binary(max_size=framing.MAX_PAYLOAD - messages.HEADER_BYTES)


def test_the_crc_is_the_usual_crc_32():
    data = bytearray(b"123456789" + bytes(4))
    framing.append_crc(data, 9, framing.CRC_LOWS, framing.CRC_RESTS)
    assert int.from_bytes(data[9:], "little") == 0xCBF43926


def test_a_frame_is_cobs_between_zeros():
    crc = zlib.crc32(b"R\x05\x00").to_bytes(4, "little")
    assert frame(messages.REPORT, 5) == b"\x00\x03R\x05\x05" + crc + b"\x00"


@given(st.integers(0, 255), st.integers(0, 0xFFFF), bodies)
def test_any_payload_comes_back_and_its_frame_holds_no_zero(kind, sequence, body):
    wire = frame(kind, sequence, body)
    assert 0 not in wire[1:-1]
    assert unframe(wire[1:-1]) == (kind, sequence, body)


@given(bodies)
def test_the_host_and_the_board_frame_alike(body):
    payload, wire = bytearray(b"D\7\0" + body + bytes(4)), bytearray(framing.MAX_WIRE)
    inner = wire[1 : framing.seal(payload, 3 + len(body), wire, framing.CRC_LOWS, framing.CRC_RESTS) - 1]
    assert inner == frame(messages.DATA, 7, body)[1:-1]
    assert inner[: framing.unseal(inner, len(inner), framing.CRC_LOWS, framing.CRC_RESTS)] == b"D\7\0" + body


def test_every_flipped_bit_and_every_cut_is_noticed():
    inner = frame(messages.DATA, 7, bytes(range(40)))[1:-1]
    for bit in range(8 * len(inner)):
        assert unframe((int.from_bytes(inner) ^ 1 << bit).to_bytes(len(inner))) is None
    assert all(unframe(inner[:length]) is None for length in range(len(inner)))


def test_micropython_frames_as_cpython_does(tmp_path):
    script = """
from shared.framing import *
payload, wire = bytearray(b"D\\x07\\x00" + bytes(range(40)) + bytes(4)), bytearray(64)
print(bytes(wire[:seal(payload, 43, wire, CRC_LOWS, CRC_RESTS)]).hex())
"""
    assert in_micropython(tmp_path, script).strip() == frame(messages.DATA, 7, bytes(range(40))).hex()


def test_the_report_format_and_its_widths_agree():
    assert [struct.calcsize(letter) for letter in outputs.LAYOUT[1:]] == list(outputs.WIDTHS)
    assert len(outputs.WIDTHS) == outputs.WORDS
