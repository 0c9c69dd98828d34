"""Fixes out of a receiver's NMEA 0183 sentences, as the bytes come and without allocating.

Only RMC is read, from any talker: `$GNRMC,hhmmss.ss,A,ddmm.mmmm,N,dddmm.mmmm,E,knots,course,ddmmyy,...*checksum`.
"""

from shared import messages, satellite_tuning, scales
from shared.compat import const, micropython, ptr8, ptr32
from shared.words import zeros

# The fields of that sentence.
TIME = const(1)
VALIDITY = const(2)
LATITUDE = const(3)  # This and the next are each followed by their hemisphere.
LONGITUDE = const(5)
KNOTS = const(7)
COURSE = const(8)
DATE = const(9)
MODE = const(12)
FIELDS = const(14)

# Words of the cursor, for the sentence that is coming in.
LINE_LENGTH = const(0)  # So far, without the $. It is LINE_BYTES between sentences.
LINE_SUM = const(1)

LINE_BYTES = const(120)  # The standard allows 82, and precise receivers send more.
NAME_BYTES = const(6)  # With its comma.
TAIL_BYTES = const(3)  # The * and the checksum.
HEX_DIGITS = b"0123456789abcdef"
NO_TIME_MS = const(-100000)
BLANK = const(-1)
MILLION = const(1000000)
MAX_KNOTS = const(scales.MAX_SPEED_MM_S * 9 // 4630)
MONTH_DAYS = b"\37\34\37\36\37\36\37\37\36\37\36\37"


@micropython.viper
def _gather_sentence(cursor: ptr32, line: ptr8, data: ptr8, start: int, end: int) -> int:
    """Take bytes until a sentence ends. Returns where the rest starts, or 0 if none has ended."""
    length = cursor[LINE_LENGTH]
    total = cursor[LINE_SUM]
    rest = 0
    while start < end:
        byte = data[start]
        start += 1
        if byte == 0x24:  # $
            length = 0
            total = 0
        elif length < LINE_BYTES:
            line[length] = byte
            length += 1
            total ^= byte
            if length > NAME_BYTES and line[length - TAIL_BYTES] == 0x2A:  # *
                rest = start
                break
    cursor[LINE_LENGTH] = length
    cursor[LINE_SUM] = total
    return rest


@micropython.viper
def _read_field(line: ptr8, at: int, wholes: ptr32, millionths: ptr32, letters: ptr8, field: int) -> int:
    """Returns where the next field starts, or 0 if this one is malformed. The line must have a * ahead."""
    whole = BLANK
    fraction = 0
    letter = 0
    weight = 0
    while True:
        byte = line[at]
        at += 1
        digit = byte - 0x30
        if digit > 9:
            letter = letter << 8 | byte
        elif digit >= 0:
            if weight:
                fraction += digit * (weight // 10)
                weight = max(weight // 10, 1)
            else:
                whole = max(whole, 0) * 10 + digit
        elif byte == 0x2E and weight == 0:
            weight = MILLION
        elif byte != 0x2D or field <= DATE:  # Some receivers put a sign on the magnetic variation.
            break
        if whole >= MILLION or letter > 0x5A:
            return 0
    wholes[field] = whole
    millionths[field] = fraction
    letters[field] = letter
    return at if byte == 0x2C or byte == 0x2A else 0


class Receiver:
    """When `fresh` is set, the other attributes hold a new fix. Its time is UTC, and days count from 2000."""

    def __init__(self) -> None:
        self.day = self.latitude_udeg = self.longitude_udeg = self.speed_mm_s = 0
        self.course_ddeg = BLANK
        self.sentences = self.fixes = 0
        """How many of any kind had a right checksum, and how many of them were fixes. These counts wrap."""
        self._line = bytearray(LINE_BYTES)
        self._cursor = zeros(2)
        # For each field: the number before the point, the millionths after it, and its letter.
        self._wholes = zeros(FIELDS)
        self._millionths = zeros(FIELDS)
        self._letters = bytearray(FIELDS)
        self.forget()

    def forget(self) -> None:
        self.fresh = False
        self.time_ms = NO_TIME_MS
        self._cursor[LINE_LENGTH] = LINE_BYTES

    def take(self, data: bytearray, start: int, end: int) -> None:
        cursor = self._cursor
        line = self._line
        while start := _gather_sentence(cursor, line, data, start, end):
            length = cursor[LINE_LENGTH]
            cursor[LINE_LENGTH] = LINE_BYTES
            high = line[length - 2]
            low = line[length - 1]
            total = cursor[LINE_SUM] ^ 0x2A ^ high ^ low
            if _is_digit(high, total >> 4) and _is_digit(low, total & 15):
                self.sentences = self.sentences + 1 & messages.COUNT_MASK
                if line[2] == 0x52 and line[3] == 0x4D and line[4] == 0x43 and line[5] == 0x2C:  # RMC,
                    self._read_fix(length - TAIL_BYTES)

    def _read_fix(self, star: int) -> None:
        at = NAME_BYTES
        field = 0
        while 0 < at <= star and field + 1 < FIELDS:
            field += 1
            at = _read_field(self._line, at, self._wholes, self._millionths, self._letters, field)
        if at <= star or not self._is_a_fix(field):
            return
        self.fixes = self.fixes + 1 & messages.COUNT_MASK
        time = self._wholes[TIME]
        time_s = time // 10000 * 3600 + time // 100 % 100 * 60 + time % 100
        time_ms = 1000 * time_s + self._millionths[TIME] // 1000
        speed_mm_s = ((self._wholes[KNOTS] * 1000 + self._millionths[KNOTS] // 1000) * 463 + 450) // 900
        if self._is_needed(time_ms, speed_mm_s):
            self._keep_fix(time_ms, speed_mm_s)

    def _is_needed(self, time_ms: int, speed_mm_s: int) -> bool:
        """One fix a second is. So is one whose speed has jumped, which is the first sign that the place has too."""
        new_second = time_ms // 1000 != self.time_ms // 1000
        least_ms = satellite_tuning.LEAST_GAP_MS if new_second else satellite_tuning.FIX_EVERY_MS
        jumped = abs(speed_mm_s - self.speed_mm_s) > satellite_tuning.JUMP_MM_S + satellite_tuning.JUMP_MM_S2
        return jumped or not 0 <= time_ms - self.time_ms < least_ms

    def _is_a_fix(self, last_field: int) -> bool:
        """Mode N has no fix, and modes E and M are the receiver's own guess."""
        wholes = self._wholes
        letters = self._letters
        mode = letters[MODE] if last_field >= MODE else 0
        time = wholes[TIME]
        return (
            last_field >= DATE
            and letters[VALIDITY] == 0x41
            and not (mode == 0x4E or mode == 0x45 or mode == 0x4D)
            and 0 <= time < 240000
            and time // 100 % 100 < 60
            and time % 100 < 60
            and self._is_an_angle(LATITUDE, 90, 0x4E, 0x53)
            and self._is_an_angle(LONGITUDE, 180, 0x45, 0x57)
            and 0 <= wholes[KNOTS] < MAX_KNOTS
            and wholes[COURSE] <= 360
            and _day_of(wholes[DATE]) >= 0
        )

    def _is_an_angle(self, field: int, degrees: int, plus: int, minus: int) -> bool:
        whole = self._wholes[field]
        side = self._letters[field + 1]
        return 0 <= whole < 100 * degrees and whole % 100 < 60 and (side == plus or side == minus)  # noqa: SIM109

    def _keep_fix(self, time_ms: int, speed_mm_s: int) -> None:
        wholes = self._wholes
        millionths = self._millionths
        self.day = _day_of(wholes[DATE])
        self.time_ms = time_ms
        self.latitude_udeg = self._angle_udeg(LATITUDE, 0x53)
        self.longitude_udeg = self._angle_udeg(LONGITUDE, 0x57)
        self.speed_mm_s = speed_mm_s
        self.course_ddeg = BLANK if wholes[COURSE] < 0 else wholes[COURSE] * 10 + millionths[COURSE] // 100000
        self.fresh = True

    def _angle_udeg(self, field: int, minus: int) -> int:
        whole = self._wholes[field]
        size = whole // 100 * MILLION + (whole % 100 * MILLION + self._millionths[field] + 30) // 60
        return -size if self._letters[field + 1] == minus else size


def _is_digit(byte: int, value: int) -> bool:
    """Hexadecimal, in either case."""
    return (byte | 0x20 if byte > 0x39 else byte) == HEX_DIGITS[value]


def _day_of(ddmmyy: int) -> int:
    """-1 if there is no such date."""
    day = ddmmyy // 10000
    month = ddmmyy // 100 % 100
    year = ddmmyy % 100
    leap = year % 4 == 0
    if ddmmyy < 0 or not 1 <= month <= 12 or not 1 <= day <= MONTH_DAYS[month - 1] + (leap and month == 2):
        return -1
    day += 365 * year + (year + 3) // 4 + (leap and month > 2) - 1
    while month > 1:
        month -= 1
        day += MONTH_DAYS[month - 1]
    return day
