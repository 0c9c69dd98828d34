"""An image's departures, calendars and time zone. Reading them allocates nothing."""

from typing import BinaryIO

from shared import image
from shared.compat import const, ptr32
from shared.words import read_into, zeros

DAY_S = const(86400)
DAY_MS = const(1000 * DAY_S)
LAST_MINUTE = const(1440 * (image.MAX_DAY + 1))


class Timetable:
    """`trip` is the tables' buffer for a trip, and departures are those of the trip that it holds."""

    def __init__(self, file: BinaryIO, header: ptr32, trip: ptr32) -> None:
        self._file = file
        self._header = header
        self._trip = trip
        self.start_s = self.times_row = self.local_day = self.local_ms = 0
        self.changed_by_ms = self.changed_minutes_ago = 0
        """How far the clocks were last put forward, and when."""
        self._row = zeros(3)
        self._calendar = 0
        self._zone_from = self._zone_until = self._offset_s = 0

    def read_departure(self, number: int) -> bool:
        """Set `start_s` and `times_row`. False if the departure is not one of the trip's."""
        if not 0 <= number - self._trip[image.T_FIRST_DEPARTURE] < self._trip[image.T_DEPARTURES]:
            return False
        row = self._read(image.H_DEPARTURES_AT, image.DEPARTURE_WORDS * number)
        self.start_s = row[image.D_START_S]
        self._calendar = row[image.D_CALENDAR]
        self.times_row = row[image.D_TIMES]
        return True

    def first_from(self, time_s: int) -> int:
        """The number of the first departure at or after a time."""
        low = self._trip[image.T_FIRST_DEPARTURE]
        high = low + self._trip[image.T_DEPARTURES]
        while low < high:
            middle = low + high >> 1
            self.read_departure(middle)
            if self.start_s < time_s:
                low = middle + 1
            else:
                high = middle
        return low

    def nearest(self, time_s: int, day: int, within_s: int) -> tuple[int, int]:
        """The departure that is nearest to a time of day, and the day whose timetable has it. This allocates.

        Each is -1 if there is none. If the day is -1, the calendars do not count.
        """
        least_s = within_s + 1
        best = (-1, -1)
        for days in range(-1, 2):
            number = self.first_from(time_s - days * DAY_S - within_s)
            while self.read_departure(number) and (off_s := self.start_s + days * DAY_S - time_s) < least_s:
                if abs(off_s) < least_s and (day < 0 or self.runs_on(day + days)):
                    least_s = abs(off_s)
                    best = (number, day + days if day >= 0 else -1)
                number += 1
        return best

    def runs_on(self, day: int) -> bool:
        """Whether the departure that was read last is in that day's timetable."""
        words = self._header[image.H_CALENDAR_WORDS]
        row = self._read(image.H_CALENDARS_AT, words * self._calendar)
        runs = row[0] >> (day + image.WEEKDAY_OF_DAY_0) % 7 & 1 if row[1] <= day <= row[2] else 0
        bit = day - self._header[image.H_FIRST_DAY]
        word = image.CALENDAR_HEAD_WORDS + bit // image.DAYS_A_WORD
        if bit >= 0 and word < words:
            runs ^= self._read(image.H_CALENDARS_AT, words * self._calendar + word)[0] >> bit % image.DAYS_A_WORD & 1
        return runs == 1

    def first_day(self) -> int:
        """The first day of any calendar, or 0 if one has no first day."""
        header = self._header
        words = header[image.H_CALENDAR_WORDS]
        first = header[image.H_FIRST_DAY] if words > image.CALENDAR_HEAD_WORDS else image.MAX_DAY
        for number in range(header[image.H_CALENDARS]):
            row = self._read(image.H_CALENDARS_AT, words * number)
            if row[0]:
                first = min(first, row[1])
        return 0 if first == image.MAX_DAY else first

    def tell_local_time(self, utc_day: int, utc_ms: int) -> bool:
        """Set `local_day`, `local_ms` and the last change of the clocks. False if the image has no time zone."""
        minute = 1440 * utc_day + utc_ms // 60000
        if not self._zone_from <= minute < self._zone_until:
            self._zone_until = LAST_MINUTE
            for number in range(self._header[image.H_ZONE_CHANGES]):
                row = self._read(image.H_ZONE_AT, 2 * number)
                if row[0] > minute:
                    self._zone_until = row[0]
                    break
                self._zone_from = row[0]
                self.changed_by_ms = 1000 * (row[1] - self._offset_s) if number else 0
                self._offset_s = row[1]
        self.changed_minutes_ago = minute - self._zone_from
        time_ms = utc_ms + 1000 * self._offset_s
        self.local_day = utc_day + time_ms // DAY_MS
        self.local_ms = time_ms % DAY_MS
        return self._header[image.H_ZONE_CHANGES] > 0

    def _read(self, at_word: int, word: int) -> ptr32:
        read_into(self._file, self._header[at_word] + 4 * word, self._row)
        return self._row
