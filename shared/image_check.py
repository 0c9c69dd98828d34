"""Whether an image is whole and safe to run. Viper checks no bounds, so nothing may read an image before this has."""

from array import array
from binascii import crc32
from typing import BinaryIO

from . import image, scales
from .compat import const, micropython, ptr32

BUFFER_KNOTS = const(64)
CRC_CHUNK_BYTES = const(2048)

# The range of each word of the vehicle block that is not part of a table.
_VEHICLE_RANGES = (
    (image.V_BRAKING_NOTCHES, image.V_TRACTION_NOTCHES, 1, image.MAX_NOTCHES),
    (image.V_SPEED_STEP_MM_S, image.V_SPEED_STEP_MM_S, 16, 2048),
    (image.V_LEAST_Q2, image.V_LEAST_Q2, -scales.MAX_RATE_Q2, -64),
    (image.V_MOST_Q2, image.V_MOST_Q2, 64, scales.MAX_RATE_Q2),
    (image.V_RESERVE_Q14, image.V_RESERVE_Q14, 0, 8192),
    (image.V_PITCH_NM, image.V_PITCH_NM, image.MIN_PITCH_NM, image.MAX_PITCH_NM),
    (image.V_PULSES_PER_TURN, image.V_PULSES_PER_TURN, 1, 2048),
    (image.V_FULL_SCALE_A, image.V_VOLTAGE_V, 0, 1000000),
    (image.V_REGENERATES, image.V_REGENERATES, 0, 1),
    (image.V_MIN_REACTION_MS, image.V_SWING_MM_S, 0, 10000),
    (image.V_STRATEGY, image.V_STRATEGY, 0, scales.LAST_STRATEGY),
    (image.V_USES_GRID, image.V_RESISTANCE_Q2 - 1, 0, scales.SMALL_INT_MAX),
    (image.V_AUXILIARIES_W, image.V_BEST_W, 0, image.MAX_POWER_W),
    (image.V_START_UG, image.V_START_UG, 0, scales.SMALL_INT_MAX - scales.UG_PER_CG),
    (image.V_DISCHARGE_W, image.V_GRID_W, 0, image.MAX_POWER_W),
    (image.V_LOSS_Q20, image.V_LOSS_Q20, 0, 1 << 19),
    (image.V_GRID_PRICE_Q12, image.V_INITIAL_PRICE_Q12, 0, image.MAX_PRICE_Q12),
    (image.V_FUEL, image.V_RESISTANCE_Q2 - 1, 0, image.MAX_POWER_W),
    (image.V_RESISTANCE_Q2, image.V_LADDER - 1, 0, 8000),
)


def read_into(file: BinaryIO, offset: int, buffer: ptr32 | bytearray | memoryview) -> None:
    file.seek(offset)
    file.readinto(buffer)  # type: ignore[attr-defined]


def read_words(file: BinaryIO, offset: int, count: int) -> ptr32:
    words = zeros(count)
    read_into(file, offset, words)
    return words


def zeros(count: int) -> ptr32:
    """An array of zeros. It is made from a range, because copying a buffer would need twice the memory."""
    words = array("i", range(count))
    for index in range(count):
        words[index] = 0
    return words


def image_fault(file: BinaryIO) -> str:
    """What is wrong with an image, or an empty string."""
    size = file.seek(0, 2)
    header = read_words(file, 0, image.HEADER_WORDS)
    if header[image.H_MAGIC] != image.MAGIC:
        return "not a table image"
    if header[image.H_BYTES] != size or size < 4 * image.HEADER_WORDS + 4:
        return "cut short or too long"
    if not _crc_holds(file, size):
        return "wrong CRC"
    if header[image.H_VERSION] != image.VERSION:
        return "made for another version"
    car = _sound_vehicle(file, header, size)
    if car is None:
        return "impossible vehicle"
    if not _trips_are_sound(file, header, size):
        return "impossible trips"
    return "" if _legs_are_sound(file, header, size, car) else "impossible leg"


def _within(offset: int, count: int, size: int) -> bool:
    return offset >= 4 * image.HEADER_WORDS and count >= 0 and offset + count <= size - 4


def _crc_holds(file: BinaryIO, size: int) -> bool:
    chunk = bytearray(CRC_CHUNK_BYTES)
    crc = 0
    for number in range((size - 4) // CRC_CHUNK_BYTES):
        read_into(file, number * CRC_CHUNK_BYTES, chunk)
        crc = crc32(chunk, crc)
    file.seek(size - 4 - (size - 4) % CRC_CHUNK_BYTES)
    crc = crc32(file.read((size - 4) % CRC_CHUNK_BYTES), crc)
    return bool(crc == int.from_bytes(file.read(4), "little"))


def _sound_vehicle(file: BinaryIO, header: ptr32, size: int) -> "ptr32 | None":
    """The vehicle block without its ladder, or None if it is unsound."""
    words = header[image.H_VEHICLE_WORDS]
    if words < image.V_LADDER or not _within(header[image.H_VEHICLE_AT], 4 * words, size):
        return None
    car = read_words(file, header[image.H_VEHICLE_AT], image.V_LADDER)
    for first, last, low, high in _VEHICLE_RANGES:
        for index in range(first, last + 1):
            if not low <= car[index] <= high:
                return None
    if max(car[image.V_FULL_SCALE_A], car[image.V_STORAGE_FULL_SCALE_A]) * car[image.V_VOLTAGE_V] > image.MAX_POWER_W:
        return None
    if car[image.V_FULL_SCALE_A] * car[image.V_VOLTAGE_V] == 0 or (car[image.V_STRATEGY] and not _plant_is_sound(car)):
        return None
    positions = car[image.V_BRAKING_NOTCHES] + 1 + car[image.V_TRACTION_NOTCHES]
    rows = positions + 2 * car[image.V_TRACTION_NOTCHES]
    if words != image.V_LADDER + scales.SPEED_POINTS * rows:
        return None
    row = zeros(scales.SPEED_POINTS)
    for number in range(rows):
        read_into(file, header[image.H_VEHICLE_AT] + 4 * (image.V_LADDER + scales.SPEED_POINTS * number), row)
        if not _row_is_sound(row):
            return None
    return car


@micropython.viper
def _row_is_sound(row: ptr32) -> int:
    """A current beyond the full scale would not be a small integer."""
    for point in range(scales.SPEED_POINTS):
        current_q14 = row[point] >> image.CURRENT_SHIFT
        if current_q14 < -scales.FULL_SCALE or current_q14 >= scales.FULL_SCALE:
            return 0
    return 1


def _plant_is_sound(car: ptr32) -> bool:
    points = car[image.V_FUEL_POINTS]
    if (
        not 2 <= points <= image.MAX_FUEL_POINTS
        or car[image.V_RESERVE_CWH] * car[image.V_WINDOW_CWH] == 0
        or car[image.V_FUEL] != 0
        or car[image.V_INITIAL_CWH] > car[image.V_CAPACITY_CWH]
        or car[image.V_RESERVE_CWH] > car[image.V_WINDOW_CWH]
        or car[image.V_FLOOR_CWH] + car[image.V_WINDOW_CWH] > car[image.V_CAPACITY_CWH] + 1  # Each is rounded.
    ):
        return False
    powers = range(image.V_FUEL, image.V_FUEL + 2 * points - 2, 2)
    return all(car[index] + 16 < car[index + 2] for index in powers)


def _trips_are_sound(file: BinaryIO, header: ptr32, size: int) -> bool:
    count = header[image.H_TRIPS]
    if not 1 <= count <= image.MAX_TRIPS or not _within(header[image.H_TRIPS_AT], 4 * image.TRIP_WORDS * count, size):
        return False
    for number in range(count):
        trip = read_words(file, header[image.H_TRIPS_AT] + 4 * image.TRIP_WORDS * number, image.TRIP_WORDS)
        first, legs = trip[image.T_FIRST_LEG], trip[image.T_LEGS]
        if first < 0 or legs < 1 or first + legs > header[image.H_LEGS] or not -1 <= trip[image.T_START_S] < 86400:
            return False
        if not 0 <= trip[image.T_OPPOSITE] < count:
            return False
    if not _within(header[image.H_BANNERS_AT], (header[image.H_LEGS] + 2 * count) * image.BANNER_BYTES, size):
        return False
    return _within(header[image.H_ABOUT_AT], header[image.H_ABOUT_BYTES], size)


def _legs_are_sound(file: BinaryIO, header: ptr32, size: int, car: ptr32) -> bool:
    count, largest = header[image.H_LEGS], header[image.H_LEG_WORDS]
    if count > image.MAX_LEGS or largest > image.MAX_LEG_WORDS or not _within(header[image.H_LEGS_AT], 8 * count, size):
        return False
    leg, knots = zeros(image.LEG_HEADER_WORDS), zeros(BUFFER_KNOTS * image.KNOT_WORDS)
    for number in range(count):
        read_into(file, header[image.H_LEGS_AT] + 8 * number, leg)
        offset, words = leg[0], leg[1]
        if not image.LEG_HEADER_WORDS <= words <= largest or not _within(offset, 4 * words, size):
            return False
        read_into(file, offset, leg)
        if not _leg_header_is_sound(leg, car):
            return False
        for entry in range(image.L_RULES_AT, image.L_NODES_AT + 1):
            at = leg[entry]
            if not image.LEG_HEADER_WORDS <= at < words:
                return False
            if not _curve_is_sound(file, offset + 4 * at, words - at, leg[image.L_LENGTH_MM], entry, knots):
                return False
        if not _policy_is_sound(file, offset, words, leg, car[image.V_TRACTION_NOTCHES], knots):
            return False
    return True


def _leg_header_is_sound(leg: ptr32, car: ptr32) -> bool:
    for pace in range(image.MAX_PACES):
        if not 0 <= leg[image.L_PACE_MS + pace] <= image.MAX_TIME_MS:
            return False
        if not 0 <= leg[image.L_GENTLE_TO_MM_S + pace] <= scales.MAX_SPEED_MM_S:
            return False
    return (
        2 <= leg[image.L_PACES] <= image.MAX_PACES
        and 0 <= leg[image.L_SCHEDULED_Q12] <= leg[image.L_PACES] - 1 << 12
        and 0 < leg[image.L_SPEED_UNIT_MM_S] <= scales.MAX_SPEED_MM_S // 200
        and 0 <= leg[image.L_GENTLE_NOTCH] <= car[image.V_BRAKING_NOTCHES]
        and 0 <= leg[image.L_SPARE_MS] <= image.MAX_TIME_MS
        and 0 <= leg[image.L_CARRY_MS] <= image.MAX_TIME_MS
        and 0 <= leg[image.L_CHARGING] <= 3
        and 0 <= leg[image.L_DEPARTURE_MS] <= leg[image.L_ARRIVAL_MS] <= image.MAX_TIME_MS
        and 0 <= leg[image.L_STOP_CURVE_MM] < leg[image.L_LENGTH_MM] <= image.MAX_LEG_MM
    )


def _policy_is_sound(file: BinaryIO, offset: int, words: int, leg: ptr32, top_notch: int, buffer: ptr32) -> bool:
    """The nodes must span the leg, and each must have a choice at every pace. Their curve is known to be sound."""
    read_into(file, offset + 4 * leg[image.L_NODES_AT], buffer)
    nodes, first_mm, at = buffer[0], buffer[1], leg[image.L_CHOICES_AT]
    count = nodes * leg[image.L_PACES]
    read_into(file, offset + 4 * (leg[image.L_NODES_AT] + 1 + (nodes - 1) * image.KNOT_WORDS), buffer)
    if nodes > image.MAX_NODES or first_mm != 0 or buffer[0] != leg[image.L_LENGTH_MM]:
        return False
    if not image.LEG_HEADER_WORDS <= at <= words - count:
        return False
    for first in range(0, count, len(buffer)):
        read_into(file, offset + 4 * (at + first), buffer)
        if not _choices_are_sound(buffer, min(count - first, len(buffer)), top_notch):
            return False
    return True


@micropython.viper
def _choices_are_sound(choices: ptr32, count: int, top_notch: int) -> int:
    for number in range(count):
        notch = choices[number] >> image.C_NOTCH & image.NOTCH_MASK
        then = choices[number] >> image.C_THEN
        if notch < 1 or notch > top_notch or then < 0 or then > scales.COAST - scales.POWER:
            return 0
    return 1


def _curve_is_sound(file: BinaryIO, offset: int, words: int, length_mm: int, entry: int, knots: ptr32) -> bool:
    read_into(file, offset, knots)
    count = knots[0]
    if not 2 <= count <= (words - 1) // image.KNOT_WORDS:
        return False
    first = 0
    while first < count - 1:
        read_into(file, offset + 4 + 4 * image.KNOT_WORDS * first, knots)
        if not _knots_are_sound(knots, min(count - first, BUFFER_KNOTS), length_mm, entry):
            return False
        first += BUFFER_KNOTS - 1  # Pieces share a knot, so that every step between knots is checked.
    return True


@micropython.viper
def _knots_are_sound(knots: ptr32, count: int, length_mm: int, entry: int) -> int:
    before_mm = -16
    for number in range(count):
        position_mm = knots[number * image.KNOT_WORDS + image.K_POSITION_MM]
        value = knots[number * image.KNOT_WORDS + image.K_VALUE]
        third = knots[number * image.KNOT_WORDS + image.K_LOAD_Q2]
        if position_mm < before_mm + 16 or position_mm > length_mm:
            return 0
        if entry == image.L_RULES_AT:
            if value >> image.RULE_DIESEL_BITS or third >> image.RULE_GRID_BITS:
                return 0
        elif third < -scales.MAX_RATE_Q2 or third > scales.MAX_RATE_Q2:
            return 0
        elif entry == image.L_TRACK_AT:
            if value < -scales.MAX_RATE_Q2 or value > scales.MAX_RATE_Q2:
                return 0
        elif value < 0 or value > scales.MAX_SPEED_MM_S:
            return 0
        before_mm = position_mm
    return 1
