"""Fixes out of a receiver's NMEA 0183 sentences, a byte at a time and without allocating.

Only RMC is read, from any talker: `$GNRMC,hhmmss.ss,A,ddmm.mmmm,N,dddmm.mmmm,E,knots,course,ddmmyy,...*checksum`.
"""

from shared import scales
from shared.compat import const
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

# Where the parser is in a sentence.
BETWEEN = const(0)
NAME = const(1)
BODY = const(2)
CHECKSUM = const(3)

NAME_BYTES = const(5)
RMC = const(0x524D43)
BLANK = const(-1)
MILLION = const(1000000)
MAX_KNOTS = const(scales.MAX_SPEED_MM_S * 9 // 4630)
MONTH_DAYS = b"\37\34\37\36\37\36\37\37\36\37\36\37"


class Receiver:
    """When `fresh` is set, the other attributes hold a new fix. Its time is UTC, and days count from 2000."""

    def __init__(self) -> None:
        self.fresh = False
        self.day = self.time_ms = self.latitude_udeg = self.longitude_udeg = self.speed_mm_s = 0
        self.course_ddeg = BLANK
        # For each field: the number before the point, the millionths after it, and its letter.
        self._wholes = zeros(FIELDS)
        self._millionths = zeros(FIELDS)
        self._letters = bytearray(FIELDS)
        self._part = BETWEEN
        self._field = self._sum = self._count = self._value = self._weight = 0

    def take(self, data: bytearray, start: int, end: int) -> None:
        while start < end:
            byte = data[start]
            start += 1
            if byte == 0x24:  # $
                self._part = NAME
                self._field = self._sum = self._count = self._value = 0
            elif self._part == BODY:
                self._in_body(byte)
            elif self._part == NAME:
                self._in_name(byte)
            elif self._part == CHECKSUM:
                self._in_checksum(byte)

    def _in_name(self, byte: int) -> None:
        self._sum ^= byte
        self._count += 1
        if self._count <= NAME_BYTES:
            self._value = (self._value & 0xFFFF) << 8 | byte
        elif byte == 0x2C and self._value == RMC:
            self._part = BODY
            self._next_field()
        else:
            self._part = BETWEEN

    def _in_body(self, byte: int) -> None:
        field = self._field
        if byte == 0x2A:  # *
            self._part = CHECKSUM
            self._count = self._value = 0
            return
        self._sum ^= byte
        if 0x30 <= byte <= 0x39 and self._weight:
            self._millionths[field] += (byte - 0x30) * (self._weight // 10)
            self._weight = max(self._weight // 10, 1)
        elif 0x30 <= byte <= 0x39 and self._wholes[field] < MILLION:
            self._wholes[field] = max(self._wholes[field], 0) * 10 + byte - 0x30
        elif byte == 0x2C and field + 1 < FIELDS:
            self._next_field()
        elif byte == 0x2E and not self._weight:
            self._weight = MILLION
        elif 0x41 <= byte <= 0x5A and not self._letters[field]:
            self._letters[field] = byte
        elif byte != 0x2D or field <= DATE:  # Some receivers put a sign on the magnetic variation.
            self._part = BETWEEN

    def _next_field(self) -> None:
        field = self._field = self._field + 1
        self._wholes[field] = BLANK
        self._millionths[field] = self._letters[field] = self._weight = 0

    def _in_checksum(self, byte: int) -> None:
        digit = byte - 0x30 if 0x30 <= byte <= 0x39 else (byte | 0x20) - 0x57 if 0x61 <= byte | 0x20 <= 0x66 else 256
        self._value = self._value * 16 + digit
        self._count += 1
        if self._count == 2:
            self._part = BETWEEN
            if self._value == self._sum and self._is_a_fix():
                self._keep_fix()

    def _is_a_fix(self) -> bool:
        """Mode N has no fix, and modes E and M are the receiver's own guess."""
        wholes = self._wholes
        letters = self._letters
        mode = letters[MODE] if self._field >= MODE else 0
        time = wholes[TIME]
        return (
            self._field >= DATE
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

    def _keep_fix(self) -> None:
        wholes = self._wholes
        millionths = self._millionths
        time = wholes[TIME]
        self.day = _day_of(wholes[DATE])
        self.time_ms = (time // 10000 * 3600 + time // 100 % 100 * 60 + time % 100) * 1000 + millionths[TIME] // 1000
        self.latitude_udeg = self._angle_udeg(LATITUDE, 0x53)
        self.longitude_udeg = self._angle_udeg(LONGITUDE, 0x57)
        self.speed_mm_s = ((wholes[KNOTS] * 1000 + millionths[KNOTS] // 1000) * 463 + 450) // 900
        self.course_ddeg = BLANK if wholes[COURSE] < 0 else wholes[COURSE] * 10 + millionths[COURSE] // 100000
        self.fresh = True

    def _angle_udeg(self, field: int, minus: int) -> int:
        whole = self._wholes[field]
        size = whole // 100 * MILLION + (whole % 100 * MILLION + self._millionths[field] + 30) // 60
        return -size if self._letters[field + 1] == minus else size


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
