"""The parts of an image that say when and where its trips run: calendars, the time zone and the legs' shapes."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from notchwise.common import image
from notchwise.errors import InfeasibleError
from notchwise.model.service.geometry import METRES_PER_DEGREE, Shape
from notchwise.model.service.timetable import Calendar

EPOCH = date(2000, 1, 1)
ZONE_YEARS = (2010, 2070)
"""An image knows the zone's offsets from the start of the first of these years to the start of the second."""


class Grid(NamedTuple):
    """The flat map on which a board finds its place, in decimetres east and north of an origin."""

    latitude_udeg: int = 0
    longitude_udeg: int = 0
    east_q12: int = 0
    """Decimetres for each millionth of a degree of longitude."""

    @classmethod
    def around(cls, shapes: Sequence[Shape]) -> "Grid":
        if not (points := [point for shape in shapes for point in shape]):
            return cls()
        latitude = (min(p.latitude for p in points) + max(p.latitude for p in points)) / 2
        east_dm = METRES_PER_DEGREE / 1e5 * math.cos(math.radians(latitude))
        return cls(round(latitude * 1e6), round(points[0].longitude * 1e6), round(east_dm * 4096))

    def points(self, shape: Shape) -> tuple[tuple[int, int, int], ...]:
        """A leg's shape as the image holds it."""
        return tuple((round(1000 * at_m), *self._place_dm(latitude, longitude)) for at_m, latitude, longitude in shape)

    def _place_dm(self, latitude: float, longitude: float) -> tuple[int, int]:
        east_udeg = (longitude * 1e6 - self.longitude_udeg + 180e6) % 360e6 - 180e6
        north_udeg = latitude * 1e6 - self.latitude_udeg
        return round(east_udeg * self.east_q12 / 4096), round(north_udeg * image.NORTH_Q12 / 4096)


def circle_around(points: Sequence[tuple[int, int, int]]) -> tuple[int, int, int]:
    """The middle of some points, and how far they reach from it east or north."""
    if not points:
        return 0, 0, 0
    _, east, north = zip(*points, strict=True)
    reach = max(max(east) - min(east), max(north) - min(north)) // 2 + 1
    return (min(east) + max(east)) // 2, (min(north) + max(north)) // 2, reach


def day_number(day: date) -> int:
    return (day - EPOCH).days


def last_day(calendars: Sequence[Calendar]) -> int:
    ends = [day_number(max([each.last, *each.added])) if each.last else image.MAX_DAY for each in calendars]
    return max(ends, default=image.MAX_DAY)


def calendar_rows(calendars: Sequence[Calendar]) -> tuple[int, list[list[int]]]:
    """The day of the first bit for exceptions, and a row for each calendar."""
    flipped = [
        [day_number(day) for day in each.added | each.dropped if each.runs_on(day) != each.usually_runs_on(day)]
        for each in calendars
    ]
    every = [day for days in flipped for day in days]
    first = min(every, default=0)
    count = math.ceil((max(every, default=-1) + 1 - first) / image.DAYS_A_WORD)
    if image.CALENDAR_HEAD_WORDS + count > image.MAX_CALENDAR_WORDS:
        raise InfeasibleError("the calendars' exceptions are spread over more than the 10 years that an image holds")
    rows = []
    for each, days in zip(calendars, flipped, strict=True):
        bits = sum(1 << day - first for day in days)
        ends = day_number(each.first or EPOCH), day_number(each.last) if each.last else image.MAX_DAY
        words = [bits >> image.DAYS_A_WORD * word & (1 << image.DAYS_A_WORD) - 1 for word in range(count)]
        rows.append([sum(1 << weekday for weekday in each.weekdays), *ends, *words])
    return first, rows


@cache
def zone_changes(name: str | None) -> tuple[tuple[int, int], ...]:
    """Each is a minute of UTC since the epoch, and the zone's offset in seconds from then on."""
    if name is None:
        return ()
    zone = ZoneInfo(name)
    epoch = datetime(EPOCH.year, 1, 1, tzinfo=UTC)

    def offset_s(minute: int) -> int:
        return round(((epoch + timedelta(minutes=minute)).astimezone(zone).utcoffset() or timedelta()).total_seconds())

    first, last = (1440 * day_number(date(year, 1, 1)) for year in ZONE_YEARS)
    changes = [(0, offset_s(first))]
    step = 7 * 1440
    for low in range(first, last, step):
        if offset_s(high := low + step) != changes[-1][1]:
            minute = low + bisect_left(range(low, high), True, key=lambda each: offset_s(each) != changes[-1][1])
            changes.append((minute, offset_s(minute)))
    return tuple(changes)
