"""The parser of a receiver's sentences."""

import json
from datetime import UTC, date, datetime, timedelta
from random import Random

import pytest
from support.firmware.boards import in_micropython

from firmware.satellite.nmea import Receiver
from notchwise import Fix
from notchwise.simulation.receiver import sealed, sentence
from notchwise.simulation.receiver_wire import burst

# The example that most descriptions of NMEA 0183 give, with its published checksum.
CLASSIC = b"$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\r\n"
BODY = "GNRMC,235959.50,A,3351.5000,S,07039.0000,W,10.0,,290224,,,D,V"


def fix_in(data):
    (receiver := Receiver()).take(bytearray(data), 0, len(data))
    names = ("day", "time_ms", "latitude_udeg", "longitude_udeg", "speed_mm_s", "course_ddeg")
    return tuple(getattr(receiver, name) for name in names) if receiver.fresh else None


def days(*day):
    return (date(*day) - date(2000, 1, 1)).days


def test_the_classic_example_is_read():
    """7.038 minutes are 0.1173 degrees, and 22.4 knots are 11.524 m/s."""
    assert fix_in(CLASSIC) == (days(2094, 3, 23), 45_319_000, 48_117_300, 11_516_667, 11_524, 844)


def test_south_west_a_leap_day_and_a_blank_course_are_read():
    assert fix_in(sealed(BODY)) == (days(2024, 2, 29), 86_399_500, -33_858_333, -70_650_000, 5144, -1)


def test_other_sentences_binary_noise_and_a_broken_start_are_skipped():
    before = b"\xb5\x62\x01\x07$GPGGA,123519,4807.038,N*47\r\n$GPRMC,1235"
    assert (
        fix_in(before + CLASSIC + b"$GPGSV,3,1,11*00\r\n") == fix_in(CLASSIC) == fix_in(CLASSIC.replace(b"6A", b"6a"))
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (",A,", ",V,"),
        (",D,", ",N,"),
        (",D,", ",E,"),
        ("235959", "236059"),
        ("290224", "290223"),
        ("290224", ""),
        ("3351.5", "3361.5"),
        ("3351.5", "9051.5"),
        ("3351.5000", ""),
        (",S,", ",E,"),
        ("10.0", "400.0"),
        ("10.0", "-1.0"),
        ("10.0", "1.0.0"),
        ("10.0", "99999999999999999999"),
        (",V", ",V,,,"),
        ("RMC", "RMB"),
    ],
)
def test_a_sentence_that_is_no_sound_fix_is_dropped(old, new):
    assert fix_in(sealed(BODY.replace(old, new))) is None


def test_no_single_wrong_bit_changes_the_fix():
    for bit in range(8 * len(CLASSIC)):
        damaged = bytearray(CLASSIC)
        damaged[bit // 8] ^= 1 << bit % 8
        assert fix_in(damaged) in (None, fix_in(CLASSIC))


def used_of(fixes):
    """The times of the fixes that are used, when they come among other sentences in pieces of 37 bytes."""
    data, receiver, used = bytearray(b"".join(map(burst, fixes))), Receiver(), []
    for at in range(0, len(data), 37):
        receiver.take(data, at, min(at + 37, len(data)))
        if receiver.fresh:
            used.append(receiver.time_ms)
            receiver.fresh = False
    assert (receiver.sentences, receiver.fixes) == (data.count(b"$"), len(fixes))
    return used


@pytest.mark.parametrize(
    ("times_ms", "used_ms"),
    [
        (range(300, 3100, 100), [300, 1000, 2000, 3000]),
        (range(800, 3100, 200), [800, 1400, 2000, 3000]),
        (range(0, 3300, 400), [0, 1200, 2000, 3200]),
        ([0, 999, 2001, 2990], [0, 999, 2001, 2990]),
        ([86_399_000, 86_399_500, 86_400_000, 86_400_500], [86_399_000, 0]),
    ],
)
def test_one_fix_a_second_is_used(times_ms, used_ms):
    midnight = datetime(2026, 3, 2, tzinfo=UTC)
    assert used_of([Fix(midnight + timedelta(milliseconds=ms), 48, 7) for ms in times_ms]) == used_ms


def test_a_fix_whose_speed_has_jumped_is_used_at_once():
    midnight = datetime(2026, 3, 2, tzinfo=UTC)
    speeds_m_s = {0: 5, 200: 6, 400: 30, 600: 30}
    assert used_of([Fix(midnight + timedelta(milliseconds=ms), 48, 7, v) for ms, v in speeds_m_s.items()]) == [0, 400]


def test_random_fixes_survive_the_way_through_a_sentence():
    dice = Random(1)
    for _ in range(300):
        time = datetime(2000, 1, 1, tzinfo=UTC) + timedelta(
            days=(day := dice.randrange(36525)), milliseconds=(ms := dice.randrange(86_400_000))
        )
        fix = Fix(time, dice.uniform(-89, 89), dice.uniform(-179, 179), dice.uniform(0, 60), dice.uniform(0, 359))
        wanted = (day, ms, fix.latitude * 1e6, fix.longitude * 1e6, fix.speed_m_s * 1000, fix.course_deg * 10)
        assert fix_in(sentence(fix)) == pytest.approx(wanted, abs=0.8)


def test_mutated_sentences_with_a_right_checksum_allocate_nothing_and_give_only_possible_fixes(tmp_path):
    """Under a locked heap, MicroPython also refuses any integer that is not small."""
    dice, data = Random(2), b""
    for _ in range(3000):
        body = list(BODY)
        for _ in range(dice.randint(1, 3)):
            at = dice.randrange(len(body))
            body[at : at + dice.randrange(3)] = dice.choices(
                "0123456789999,.-ANSEW*$\0\x7f", k=dice.choice((0, 1, 1, 1, 12))
            )
        data += sealed("".join(body)) + dice.randbytes(dice.randrange(4))
    (tmp_path / "heard").write_bytes(data)
    script = """
import micropython
from firmware.satellite.nmea import Receiver
r, buffer, file, found, count = Receiver(), bytearray(16), open("heard", "rb"), 0, 0
micropython.heap_lock()
while count := file.readinto(buffer):
    r.take(buffer, 0, count)
    if r.fresh:
        r.fresh = False
        found += 1
        assert 0 <= r.day < 36525 and 0 <= r.time_ms < 86400000 and 0 <= r.speed_mm_s <= 64000
        assert abs(r.latitude_udeg) <= 90000000 and abs(r.longitude_udeg) <= 180000000 and -1 <= r.course_ddeg < 3610
micropython.heap_unlock()
print(found)
"""
    assert 100 < json.loads(in_micropython(tmp_path, script)) < 1500
