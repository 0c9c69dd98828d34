"""Finding the departure that best explains where the vehicle is, and when.

A search reads the whole directory, which takes some tenths of a second. It runs only while there is nothing to advise.
"""

from firmware.satellite.matching import MARGIN_DM, NOWHERE, match_position
from firmware.satellite.whereabouts import Whereabouts
from firmware.storage.tables import Tables
from firmware.storage.timetable import DAY_S
from shared import image, scales
from shared.compat import const
from shared.satellite_tuning import (
    ABANDONED_S,
    EARLY_WEIGHT,
    FIRST_STOP_MM,
    FIX_ERROR_MM,
    LONGEST_WAIT_S,
    MOST_EARLY_S,
    MOST_LATE_S,
    OFF_LINE_DM,
    WAITS_PER_LATE,
)

NONE = const(-1)
ANY_LINE = const(-1)
FIRST_LEGS = const(-2)
UNFIT = const(scales.SMALL_INT_MAX)
OWN = const(-2)  # The cost of the vehicle's own trip. It is one more behind the place where it was lost.


class Search:
    """After `run`, the attributes from `trip` to `position_mm` are what it found."""

    def __init__(self, here: Whereabouts) -> None:
        self.here = here
        self.own_trip = self.own_departure = NONE
        """They are preferred to any other. A trip that was started by hand may keep to no departure."""
        self.lost_leg = self.lost_mm = 0
        """Where the own trip was lost. A trip may run over the same track twice, and is taken up from there on."""
        self.line = ANY_LINE
        """Only this line's trips are taken up on their way. FIRST_LEGS allows the first leg of any."""
        self.trip = self.departure = self.service_day = self.leg = self.position_mm = 0
        self._least = self._own_cost = self._day = self._time_s = 0

    def run(self, tables: Tables, day: int, time_s: int) -> bool:
        """The time is local, and the day -1 if that is unknown.

        This uses the tables' own buffers, and puts the trip and the leg back afterwards.
        """
        self._least = UNFIT
        self._day = day
        self._time_s = time_s
        here = self.here
        entry = tables.entry
        for trip in range(tables.trips):
            tables.read_trip(trip)
            for leg in range(
                tables.trip[image.T_LEGS] if tables.trip[image.T_DEPARTURES] or trip == self.own_trip else 0
            ):
                tables.read_entry(leg)
                away_dm = max(abs(here.east_dm - entry[image.E_EAST_DM]), abs(here.north_dm - entry[image.E_NORTH_DM]))
                if entry[image.E_POINTS] and away_dm <= entry[image.E_REACH_DM] + MARGIN_DM:
                    self._try_leg(tables, trip, leg)
        tables.restore()
        return self._least != UNFIT

    def _try_leg(self, tables: Tables, trip: int, leg: int) -> None:
        tables.read_points()
        count = tables.entry[image.E_POINTS]
        standing = self.here.speed_mm_s == 0
        at_mm = NOWHERE
        if trip == self.own_trip and leg == self.lost_leg:
            at_mm = match_position(self.here, tables.points, count, self.lost_mm, image.MAX_LEG_MM, OFF_LINE_DM)
        self._own_cost = OWN + (at_mm == NOWHERE and leg <= self.lost_leg)
        if at_mm == NOWHERE:
            at_mm = match_position(self.here, tables.points, count, 0, image.MAX_LEG_MM, OFF_LINE_DM)
        end_mm = max(tables.points[(count - 1) * image.POINT_WORDS], 1)
        last = leg + 1 == tables.trip[image.T_LEGS]
        if at_mm == NOWHERE or at_mm > end_mm - (FIRST_STOP_MM if last else FIX_ERROR_MM * standing):
            return
        if standing and abs(at_mm) <= (FIX_ERROR_MM if leg else FIRST_STOP_MM):
            at_mm = 0
        elif at_mm <= (0 if leg else FIRST_STOP_MM):
            return
        if trip == self.own_trip and self.own_departure == NONE and self._own_cost < self._least:
            self._least = self._own_cost
            self.trip = trip
            self.departure = NONE
            self.service_day = NONE
            self.leg = leg
            self.position_mm = at_mm
        if self._day < 0:
            return
        for day in range(self._day - 1, self._day + 2):
            self._try_departures(tables, trip, leg, at_mm, (at_mm >> 7) * 256 // ((end_mm >> 7) + 1), day)

    def _try_departures(self, tables: Tables, trip: int, leg: int, at_mm: int, gone_q8: int, day: int) -> None:
        """Those of one day's timetable that may be under way, or next to leave."""
        timetable = tables.timetable
        time_s = self._time_s + (self._day - day) * DAY_S
        tables.read_times(tables.trip[image.T_TIMES], leg)
        number = timetable.first_from(time_s - 2 * (tables.times[1] // 1000) - ABANDONED_S)
        while timetable.read_departure(number) and timetable.start_s <= time_s + LONGEST_WAIT_S:
            tables.read_times(timetable.times_row, leg)
            leaves_s = tables.times[0] // 1000
            arrives_s = tables.times[1] // 1000
            late_s = time_s - timetable.start_s - leaves_s - ((arrives_s - leaves_s) * gone_q8 >> 8)
            cost = self._cost(late_s, number, leg, at_mm, tables.trip[image.T_LINE])
            if cost < self._least and timetable.runs_on(day):
                self._least = cost
                self.trip = trip
                self.departure = number
                self.service_day = day
                self.leg = leg
                self.position_mm = at_mm
            number += 1

    def _cost(self, late_s: int, departure: int, leg: int, at_mm: int, line: int) -> int:
        """Without a course, a place could be on either track. So only a first stop or the own trip fits then."""
        if departure == self.own_departure and -MOST_LATE_S <= late_s <= ABANDONED_S:
            return self._own_cost
        if late_s > MOST_LATE_S:
            return UNFIT
        if leg == 0 and at_mm == 0:
            return max(late_s * WAITS_PER_LATE, -late_s)
        steered = self.here.east_q12 or self.here.north_q12
        allowed = self.line == ANY_LINE or self.line == line or (self.line == FIRST_LEGS and leg == 0)
        if not (steered and allowed) or late_s < -MOST_EARLY_S:
            return UNFIT
        return WAITS_PER_LATE * max(late_s, -late_s * EARLY_WEIGHT)
