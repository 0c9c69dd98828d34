"""The date, the time of day and the trip's clock, from the time in the fixes. Nothing here allocates in a tick."""

from firmware.satellite.nmea import Receiver
from firmware.sensing.journey import set_clock
from firmware.storage.tables import Tables
from firmware.storage.timetable import DAY_MS
from firmware.unit import Unit
from shared import image, outputs, satellite_tuning
from shared.compat import const

ERA_DAYS = const(7168)  # GPS counts its weeks modulo 1024, so an old receiver's date may be whole eras behind.
LAST_ROLLOVER_DAY = const(7036)  # 7 April 2019.
CENTURY_DAYS = const(36525)  # A sentence has two digits for the year, so 1987 is read as 2087.
YEAR_2070_DAY = const(25568)
YEAR_DAYS = const(366)


class SatelliteClock:
    def __init__(self, unit: Unit, tables: Tables) -> None:
        self.unit = unit
        self.day = -1
        self.time_ms = 0
        """With `day`, the local time of the last fix as the trip counts it. The day is -1 without a time zone."""
        self._timetable = tables.timetable
        self._first_day = tables.timetable.first_day()
        self._last_day = tables.header[image.H_LAST_DAY]

    def take(self, fix: Receiver, keeps_minutes: int) -> None:
        """A trip that was in hand when the clocks changed keeps the old time, for up to so many minutes after that."""
        timetable = self._timetable
        utc_day = corrected_day(fix.day, self._first_day, self._last_day)
        if not timetable.tell_local_time(utc_day, fix.time_ms + satellite_tuning.FIX_DELAY_MS):
            return
        day = timetable.local_day
        time_ms = timetable.local_ms
        # Only the timetable can vouch for a date. Its last trips run into the day after.
        in_timetable = self._first_day <= day <= self._last_day + 1
        one_era_fits = utc_day == fix.day or utc_day + ERA_DAYS > self._last_day
        self.unit.take_time(day, time_ms, not (in_timetable and one_era_fits))
        old_ms = time_ms - timetable.changed_by_ms
        if timetable.changed_minutes_ago < keeps_minutes and self._off_ms(old_ms) < self._off_ms(time_ms):
            time_ms = old_ms
        self.day = day + time_ms // DAY_MS
        self.time_ms = time_ms % DAY_MS
        self.time_trip(0)

    def time_trip(self, since_fix_ms: int) -> None:
        """Set the trip's clock, if the trip keeps to a departure."""
        unit = self.unit
        s = unit.state
        if self.day < 0 or s[outputs.START_S] < 0:
            return
        clock_ms = self.time_ms + since_fix_ms - 1000 * s[outputs.START_S]
        if unit.service_day < 0:  # The departure was chosen without a date, so it is the nearest day's.
            unit.service_day = self.day + (clock_ms + DAY_MS // 2) // DAY_MS
        clock_ms += min(max(self.day - unit.service_day, -1), 2) * DAY_MS
        if abs(clock_ms - s[outputs.CLOCK_MS]) > satellite_tuning.CLOCK_ERROR_MS:
            set_clock(s, min(max(clock_ms, -image.MAX_TIME_MS), image.MAX_TIME_MS))

    def _off_ms(self, time_ms: int) -> int:
        """How far a time of day is from the trip's. That clock is stored, so it can tell this after a reset too."""
        return abs(self.unit.ahead_of_trip_ms(time_ms))


def corrected_day(day: int, first_day: int, last_day: int) -> int:
    """A receiver's day, moved on by whole eras if that brings it to within a year of the timetable's days.

    If the timetable has no first day, the day is moved into the years 2018 to 2037.
    """
    earliest = min(max(first_day, LAST_ROLLOVER_DAY), last_day) - YEAR_DAYS
    moved = day - CENTURY_DAYS if day >= min(last_day + ERA_DAYS, YEAR_2070_DAY) else day
    if moved < earliest:
        moved = earliest + (moved - earliest) % ERA_DAYS
    return moved if 0 <= moved <= last_day + YEAR_DAYS else day
