"""Whether an image is whole and safe to run. Viper checks no bounds, so nothing may read an image before this has.

The file is read once, in order. So its parts must lie in the order in which the host writes them.
"""

from collections.abc import Callable
from typing import BinaryIO

from . import image, scales
from .compat import const, micropython, ptr32
from .words import WordStream, zeros

BUFFER_KNOTS = const(64)
BUFFER_WORDS = const(BUFFER_KNOTS * image.KNOT_WORDS)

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
    (image.V_MIN_ON_TICKS, image.V_MIN_OFF_TICKS, 0, 1 << 17),
    (image.V_DISCHARGE_W, image.V_GRID_W, 0, image.MAX_POWER_W),
    (image.V_LOSS_Q20, image.V_LOSS_Q20, 0, 1 << 19),
    (image.V_GRID_PRICE_Q12, image.V_INITIAL_PRICE_Q12, 0, image.MAX_PRICE_Q12),
    (image.V_FUEL, image.V_RESISTANCE_Q2 - 1, 0, image.MAX_POWER_W),
    (image.V_RESISTANCE_Q2, image.V_LADDER - 1, 0, 8000),
)


def image_fault(file: BinaryIO, feed: Callable[[], None] | None = None) -> str:
    """What is wrong with an image, or an empty string. `feed` is called often enough to keep a watchdog quiet."""
    stream, header = WordStream(file, feed), zeros(image.HEADER_WORDS)
    stream.take(0, header, min(stream.size // 4 - 1, image.HEADER_WORDS))
    if header[image.H_MAGIC] != image.MAGIC:
        return "not a table image"
    if header[image.H_BYTES] != stream.size or stream.size & 3 or stream.size <= 4 * image.HEADER_WORDS:
        return "cut short or too long"
    fault = _content_fault(stream, header)
    return fault if stream.crc_holds() else "wrong CRC"


def _content_fault(stream: WordStream, header: ptr32) -> str:
    if header[image.H_VERSION] != image.VERSION:
        return "made for another version"
    car, buffer = zeros(image.V_LADDER), zeros(BUFFER_WORDS)
    if not _vehicle_is_sound(stream, header, car, buffer):
        return "impossible vehicle"
    if not _trips_are_sound(stream, header, buffer):
        return "impossible trips"
    return "" if _legs_are_sound(stream, header, car, buffer) else "impossible leg"


def _vehicle_is_sound(stream: WordStream, header: ptr32, car: ptr32, buffer: ptr32) -> bool:
    """Fills `car` with the vehicle block up to its ladder."""
    if not stream.take(header[image.H_VEHICLE_AT], car, image.V_LADDER):
        return False
    for first, last, low, high in _VEHICLE_RANGES:
        for index in range(first, last + 1):
            if not low <= car[index] <= high:
                return False
    if max(car[image.V_FULL_SCALE_A], car[image.V_STORAGE_FULL_SCALE_A]) * car[image.V_VOLTAGE_V] > image.MAX_POWER_W:
        return False
    if car[image.V_FULL_SCALE_A] * car[image.V_VOLTAGE_V] == 0 or (car[image.V_STRATEGY] and not _plant_is_sound(car)):
        return False
    positions = car[image.V_BRAKING_NOTCHES] + 1 + car[image.V_TRACTION_NOTCHES]
    rows = positions + 2 * car[image.V_TRACTION_NOTCHES]
    if header[image.H_VEHICLE_WORDS] != image.V_LADDER + scales.SPEED_POINTS * rows:
        return False
    for _ in range(rows):
        if not stream.take(stream.offset, buffer, scales.SPEED_POINTS) or not _row_is_sound(buffer):
            return False
    return True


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


def _trips_are_sound(stream: WordStream, header: ptr32, trip: ptr32) -> bool:
    count, about_at = header[image.H_TRIPS], header[image.H_ABOUT_AT]
    if not 1 <= count <= image.MAX_TRIPS or header[image.H_LEGS] > image.MAX_LEGS:
        return False
    for number in range(count):
        if not stream.take(header[image.H_TRIPS_AT] + 4 * image.TRIP_WORDS * number, trip, image.TRIP_WORDS):
            return False
        first, legs = trip[image.T_FIRST_LEG], trip[image.T_LEGS]
        if first < 0 or legs < 1 or first + legs > header[image.H_LEGS] or not -1 <= trip[image.T_START_S] < 86400:
            return False
        if not 0 <= trip[image.T_OPPOSITE] < count:
            return False
    banners_end = header[image.H_BANNERS_AT] + (header[image.H_LEGS] + 2 * count) * image.BANNER_BYTES
    return (
        4 * image.HEADER_WORDS <= about_at <= about_at + header[image.H_ABOUT_BYTES] <= stream.size - 4
        and header[image.H_BANNERS_AT] >= stream.offset
        and stream.take(banners_end, trip, 0)
    )


def _legs_are_sound(stream: WordStream, header: ptr32, car: ptr32, buffer: ptr32) -> bool:
    """The legs lie back to back. The directory comes after them, and must say where each was found."""
    count, largest = header[image.H_LEGS], header[image.H_LEG_WORDS]
    leg, sizes, offset = zeros(image.LEG_HEADER_WORDS), zeros(count), stream.offset
    for number in range(count):
        start = stream.offset
        if not _leg_is_sound(stream, leg, car, buffer):
            return False
        sizes[number] = stream.offset - start >> 2
    for number in range(count):
        if not stream.take(header[image.H_LEGS_AT] + 8 * number, buffer, 2):
            return False
        if buffer[0] != offset or buffer[1] != sizes[number]:
            return False
        offset += 4 * sizes[number]
    return max(sizes) <= largest <= image.MAX_LEG_WORDS


def _leg_is_sound(stream: WordStream, leg: ptr32, car: ptr32, buffer: ptr32) -> bool:
    """The nodes are the last curve, and each must have a choice at every pace."""
    start, knots = stream.offset, 0
    if not stream.take(start, leg, image.LEG_HEADER_WORDS) or not _leg_header_is_sound(leg, car):
        return False
    for entry in range(image.L_RULES_AT, image.L_NODES_AT + 1):
        knots = _sound_knots(stream, start + 4 * leg[entry], leg[image.L_LENGTH_MM], entry, buffer)
        if not knots:
            return False
    count = knots * leg[image.L_PACES]
    for first in range(0, count, BUFFER_WORDS):
        more = min(count - first, BUFFER_WORDS)
        if not stream.take(start + 4 * (leg[image.L_CHOICES_AT] + first), buffer, more):
            return False
        if not _choices_are_sound(buffer, more, car[image.V_TRACTION_NOTCHES]):
            return False
    return knots <= image.MAX_NODES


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


@micropython.viper
def _choices_are_sound(choices: ptr32, count: int, top_notch: int) -> int:
    for number in range(count):
        notch = choices[number] >> image.C_NOTCH & image.NOTCH_MASK
        then = choices[number] >> image.C_THEN
        if notch < 1 or notch > top_notch or then < 0 or then > scales.COAST - scales.POWER:
            return 0
    return 1


def _sound_knots(stream: WordStream, offset: int, length_mm: int, entry: int, knots: ptr32) -> int:
    """How many knots a curve has, or 0 if it is unsound. The nodes must span the leg."""
    if not stream.take(offset, knots, 1) or not 2 <= knots[0] <= image.MAX_LEG_WORDS:
        return 0
    count, last_mm, spans = knots[0], -16, entry == image.L_NODES_AT
    for first in range(0, count, BUFFER_KNOTS):
        more = min(count - first, BUFFER_KNOTS)
        if not stream.take(stream.offset, knots, more * image.KNOT_WORDS) or (spans and first == 0 and knots[0]):
            return 0
        if not _knots_are_sound(knots, more, last_mm, length_mm, entry):
            return 0
        last_mm = knots[(more - 1) * image.KNOT_WORDS]
    return 0 if spans and last_mm != length_mm else count


@micropython.viper
def _knots_are_sound(knots: ptr32, count: int, before_mm: int, length_mm: int, entry: int) -> int:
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
