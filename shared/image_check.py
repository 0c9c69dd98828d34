"""Whether an image is whole and safe to run. Viper checks no bounds, so nothing may read an image before this has.

The file is read once, in order. So its parts must lie in the order in which the host writes them.
"""

from collections.abc import Callable
from typing import BinaryIO

from . import codes, image, phrases, scales
from .compat import micropython, ptr32
from .leg_check import BUFFER_WORDS, sound_blocks
from .words import WordStream, zeros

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
    (image.V_FEATURES, image.V_FEATURES, 0, image.ALL_FEATURES),
    (image.V_MIN_REACTION_MS, image.V_SWING_MM_S, 0, 10000),
    (image.V_STRATEGY, image.V_STRATEGY, 0, codes.LAST_STRATEGY),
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
    stream = WordStream(file, feed)
    header = zeros(image.HEADER_WORDS)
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
    car = zeros(image.V_LADDER)
    buffer = zeros(BUFFER_WORDS)
    if not _vehicle_is_sound(stream, header, car, buffer):
        return "impossible vehicle"
    if not _trips_are_sound(stream, header, buffer):
        return "impossible trips"
    if not _timetable_is_sound(stream, header, buffer):
        return "impossible timetable"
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
    count = header[image.H_TRIPS]
    about_at = header[image.H_ABOUT_AT]
    banners = header[image.H_BANNERS]
    for word in range(image.H_TRIPS, image.H_LEGS + 1, 2):
        if not 0 <= header[word] <= image.MAX_ROWS:
            return False
    if not 1 <= header[image.H_PACINGS] <= image.MAX_ROWS:
        return False
    if not 1 <= count <= image.MAX_TRIPS or not 1 <= header[image.H_BLOCKS] <= header[image.H_LEGS] <= image.MAX_LEGS:
        return False
    for number in range(count):
        if not (
            stream.take(header[image.H_TRIPS_AT] + 4 * image.TRIP_WORDS * number, trip, image.TRIP_WORDS)
            and trip[image.T_LEGS] > 0
            and _is_within(trip, image.T_FIRST_LEG, header[image.H_LEGS])
            and _is_within(trip, image.T_FIRST_DEPARTURE, header[image.H_DEPARTURES])
            and 0 <= trip[image.T_TIMES] <= header[image.H_TIMES] - trip[image.T_LEGS]
            and 0 <= trip[image.T_OPPOSITE] < count
            and 0 <= trip[image.T_NAME] < banners
            and 0 <= trip[image.T_FIRST_STOP] < banners
            and 0 <= trip[image.T_LINE] < count
        ):
            return False
    return 4 * image.HEADER_WORDS <= about_at <= about_at + header[image.H_ABOUT_BYTES] <= stream.size - 4


def _is_within(row: ptr32, word: int, rows: int) -> bool:
    """Whether a first row and the count that follows it lie within a table."""
    return 0 <= row[word] <= row[word] + row[word + 1] <= rows


def _timetable_is_sound(stream: WordStream, header: ptr32, buffer: ptr32) -> bool:
    """This also covers the shapes and the pictures, which lie between the timetable and the leg blocks."""
    place = (-image.MAX_PLACE_DM, image.MAX_PLACE_DM)
    time = (0, image.MAX_TIME_MS)
    departure = (0, image.MAX_START_S), (0, header[image.H_CALENDARS] - 1), (0, header[image.H_TIMES] - 1)
    calendar_words = header[image.H_CALENDAR_WORDS]
    day = (0, image.MAX_DAY)
    if not image.CALENDAR_HEAD_WORDS <= calendar_words <= image.MAX_CALENDAR_WORDS:
        return False
    for at_word, ranges in (
        (image.H_DEPARTURES_AT, departure),
        (image.H_TIMES_AT, (time, time, time, (0, header[image.H_PACINGS] - 1))),
        (image.H_PACINGS_AT, ((0, scales.SMALL_INT_MAX),) * image.PACING_POINTS + (time, (0, scales.SMALL_INT_MAX))),
        (image.H_POINTS_AT, ((0, image.MAX_LEG_MM), place, place)),
        (image.H_ZONE_AT, ((0, 1440 * image.MAX_DAY), (-86400, 86400))),
        (image.H_CALENDARS_AT, ((0, 127), day, day) + ((0, scales.SMALL_INT_MAX),) * (calendar_words - 3)),
    ):
        if not _rows_are_sound(stream, header[at_word], header[at_word + 1], ranges, buffer):
            return False
    for at_word, row_bytes in ((image.H_BANNERS_AT, image.BANNER_BYTES), (image.H_PHRASES_AT, phrases.PICTURE_BYTES)):
        if not (
            stream.take(header[at_word], buffer, 0)
            and stream.take(stream.offset + header[at_word + 1] * row_bytes, buffer, 0)
        ):
            return False
    return (
        0 <= header[image.H_FIRST_DAY] <= image.MAX_DAY
        and 0 <= header[image.H_LAST_DAY] <= image.MAX_DAY
        and abs(header[image.H_LATITUDE_UDEG]) <= 90000000
        and abs(header[image.H_LONGITUDE_UDEG]) <= 180000000
        and 0 <= header[image.H_EAST_Q12] <= image.NORTH_Q12
    )


def _rows_are_sound(
    stream: WordStream, at: int, rows: int, ranges: "tuple[tuple[int, int], ...]", buffer: ptr32
) -> bool:
    """Whether each column of a table lies within its range."""
    width = len(ranges)
    sound = stream.take(at, buffer, 0)
    while sound and rows:
        count = min(rows, BUFFER_WORDS // width)
        sound = stream.take(stream.offset, buffer, count * width)
        rows = rows - count
        for column in range(width):
            low, high = ranges[column]
            word = column
            while word < count * width:
                sound = sound and low <= buffer[word] <= high
                word += width
    return sound


def _legs_are_sound(stream: WordStream, header: ptr32, car: ptr32, entry: ptr32) -> bool:
    """The directory comes after the blocks, and must say where each was found."""
    offsets = sound_blocks(stream, header[image.H_BLOCKS], header[image.H_LEG_WORDS], car, entry)
    for number in range(header[image.H_LEGS]):
        if not (
            offsets
            and stream.take(header[image.H_LEGS_AT] + 4 * image.ENTRY_WORDS * number, entry, image.ENTRY_WORDS)
            and 0 <= entry[image.E_BLOCK] < len(offsets)
            and entry[image.E_BLOCK_AT] == offsets[entry[image.E_BLOCK]]
            and 0 <= entry[image.E_STOP] < header[image.H_BANNERS]
            and _is_within(entry, image.E_FIRST_POINT, header[image.H_POINTS])
            and entry[image.E_POINTS] <= image.MAX_POINTS
            and max(abs(entry[image.E_EAST_DM]), abs(entry[image.E_NORTH_DM])) <= image.MAX_PLACE_DM
            and 0 <= entry[image.E_REACH_DM] <= image.MAX_PLACE_DM
        ):
            return False
    return True
