"""For both interpreters: images with a flipped bit, and images with a wrong word under a CRC that is right."""

import struct
from binascii import crc32

from firmware import state
from firmware.storage.slots import Slots
from firmware.unit import Unit
from shared import image, outputs, scales
from shared.board_tuning import STANDSTILL_TICKS
from shared.compat import micropython
from shared.image_check import image_fault
from shared.words import read_words
from support.faults.dice import Dice

EXTREMES = (0, 1, -1, 2, 16, 255, 0xFFFF, 0x10000, 0x3FFFFFFF, 0x40000000, 0x7FFFFFFF, -0x40000000, -0x80000000)
TICKS = 80


def regions(file):
    """By name: the byte offset and the number of words."""
    header = read_words(file, 0, image.HEADER_WORDS)
    leg_at, leg_words = read_words(file, header[image.H_LEGS_AT], 1)[0], header[image.H_LEG_WORDS]
    car_at = header[image.H_VEHICLE_AT]
    return (
        ("header", 0, image.HEADER_WORDS),
        ("trips", header[image.H_TRIPS_AT], image.TRIP_WORDS),
        ("directory", header[image.H_LEGS_AT], image.ENTRY_WORDS),
        ("times", header[image.H_TIMES_AT], image.TIMES_WORDS),
        ("pacing", header[image.H_PACINGS_AT], image.PACING_WORDS),
        ("vehicle", car_at, image.V_FUEL + 12),
        ("vehicle", car_at, image.V_FUEL + 12),
        ("vehicle tables", car_at, image.V_LADDER),
        ("ladder", car_at + 4 * image.V_LADDER, header[image.H_VEHICLE_WORDS] - image.V_LADDER),
        ("leg", leg_at, image.LEG_HEADER_WORDS),
        ("leg", leg_at, image.LEG_HEADER_WORDS),
        ("knots", leg_at + 4 * image.LEG_HEADER_WORDS, 90),
        ("knots", leg_at + 4 * image.LEG_HEADER_WORDS, leg_words - image.LEG_HEADER_WORDS),
    )


def put_word(file, offset, value):
    """And repair the CRC."""
    file.seek(offset)
    file.write(struct.pack("<I", value & 0xFFFFFFFF))
    left, crc, chunk = file.seek(0, 2) - 4, 0, memoryview(bytearray(1024))
    file.seek(0)
    while left:
        count = file.readinto(chunk[: min(left, 1024)])
        crc = crc32(chunk[:count], crc)
        left -= count
    file.write(struct.pack("<I", crc))
    file.flush()


def wrong_value(dice, value):
    near = (value + 1, value - 1, value + 4, -value, 2 * value, value // 2, value ^ 1 << dice.below(32))
    return dice.pick(near if dice.below(2) else EXTREMES)


def drive(unit, dice):
    """A few ticks that visit the whole leg: before each, the vehicle is put somewhere at some speed and advice."""
    s, car = unit.state, unit.tables.car
    unit.start()
    for number in range(TICKS):
        speed_mm_s = dice.below(20000) if 3 < number < TICKS - 3 else 0
        s[outputs.POSITION_MM] = unit.tables.leg[image.L_LENGTH_MM] * max(number - 3, 0) // (TICKS - 6)
        s[outputs.SPEED_MM_S] = s[state.LOWEST_MM_S] = s[state.HIGHEST_MM_S] = speed_mm_s
        s[state.TRACKED_SPEED], s[state.COUNTED_UM] = 800 * speed_mm_s, 50 * speed_mm_s
        s[state.RAW_PULSES] = s[state.RAW_PULSES] + 50000 * speed_mm_s // s[state.PITCH_NM] & scales.PULSE_MASK
        s[state.QUIET_TICKS] = 0 if speed_mm_s else STANDSTILL_TICKS
        s[state.RAW_TRACTION], s[state.RAW_STORAGE] = 10000 + dice.below(50000), 10000 + dice.below(45000)
        neutral = car[image.V_BRAKING_NOTCHES]
        s[outputs.ADVISED_NOTCH] = dice.below(neutral + 1 + car[image.V_TRACTION_NOTCHES]) - neutral
        s[state.ADVICE_AGE_MS], s[state.STEADY_TICKS] = dice.below(4000), 50
        s[outputs.STATUS] = s[outputs.COUNTDOWN_TICKS] = s[state.SLIP_TICKS] = s[outputs.CURRENT_DOUBT_TICKS] = 0
        s[state.STORAGE_DOUBT_TICKS] = s[state.LOCKED_TICKS] = 0
        micropython.heap_lock()
        try:
            unit.tick()
        finally:
            micropython.heap_unlock()
        if s[state.LEG_WANTED]:
            unit.load_leg()


def images_campaign(counts, seed, flips, mutations, watch=None):
    """On tables0.nwt in the working folder. `watch` may wrap a unit's arrays before it is driven."""
    dice, unit = Dice(seed), Unit(Slots())
    counts.update(flips=flips, mutations=mutations, refused=0, driven=0, overflows=[])
    with open("tables0.nwt", "r+b") as file:
        size, places = file.seek(0, 2), regions(file)
        for _ in range(flips):
            yield
            at = dice.below(size)
            file.seek(at)
            byte = file.read(1)
            for data in (bytes([byte[0] ^ 1 << dice.below(8)]), byte):
                file.seek(at)
                file.write(data)
                assert data == byte or image_fault(file), at
        for _ in range(mutations):
            yield
            name, start, words = dice.pick(places)
            word = dice.below(words)
            value = read_words(file, start + 4 * word, 1)[0]
            wrong = wrong_value(dice, value)
            put_word(file, start + 4 * word, wrong)
            yield
            unit.afresh = True
            unit.open_tables()
            counts["driven" if unit.tables else "refused"] += 1
            yield
            try:
                if unit.tables:
                    drive(watch(unit) if watch else unit, dice)
            except (MemoryError, OverflowError):
                counts["overflows"].append((name, word, wrong))
            except Exception:
                print(name, "word", word, "set to", wrong)
                raise
            unit.close_tables()
            put_word(file, start + 4 * word, value)
