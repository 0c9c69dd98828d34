"""Finding the departure that best explains where the vehicle is, and when.

A search reads the whole directory, which takes too long for one pass of the loop. So it does a share after each tick.
The shares are counted in reads of the flash and not in time, which makes them the same on every board.
"""

from collections.abc import Iterator

from firmware.satellite.matching import MARGIN_DM, NOWHERE, match_position
from firmware.satellite.whereabouts import Whereabouts
from firmware.storage.directory import Directory
from firmware.storage.timetable import DAY_S
from shared import image, scales
from shared import satellite_tuning as tuned
from shared.compat import const, micropython, ptr32
from shared.words import zeros

NONE = const(-1)
ANY_LINE = const(-1)
FIRST_LEGS = const(-2)
UNFIT = const(scales.SMALL_INT_MAX)
OWN = const(-2)  # The cost of the vehicle's own trip. It is one more behind the place where it was lost.
READS_PER_TICK = const(32)  # About 8 ms on an RP2040.
MATCH_READS = const(8)  # Matching the place to a leg takes as long as this many.
BISECTION_READS = const(8)
ENTRIES_AT_ONCE = const(16)


class Search:
    """When `step` has returned True, the attributes from `trip` to `position_mm` are what it found."""

    def __init__(self, directory: Directory) -> None:
        """The directory must be its own, so that the unit's buffers stay as they are."""
        self.directory = directory
        self.here = Whereabouts()
        """As it was when the search began."""
        self.running = False
        self.own_trip = self.own_departure = NONE
        """They are preferred to any other. A trip that was started by hand may keep to no departure."""
        self.lost_leg = self.lost_mm = 0
        """Where the own trip was lost. A trip may run over the same track twice, and is taken up from there on."""
        self.line = ANY_LINE
        """Only this line's trips are taken up on their way. FIRST_LEGS allows the first leg of any."""
        self.carried_s = 0
        """How late the vehicle ended its last trip. It is no surprise if it begins the next as late."""
        self.trip = self.departure = self.service_day = self.leg = self.position_mm = 0
        self._least = self._own_cost = self._day = self._time_s = 0
        self._entries = zeros(ENTRIES_AT_ONCE * image.ENTRY_WORDS)
        self._work = self._searches()  # Making a generator allocates, so one serves for all searches.

    def begin(self, here: Whereabouts, day: int, time_s: int) -> None:
        """The time is local, and the day -1 if that is unknown. No search may be running."""
        self.here.copy_motion(here)
        self._least = UNFIT
        self._day = day
        self._time_s = time_s
        self.running = True

    def step(self) -> bool:
        """Do a tick's share. Returns whether the search has ended."""
        reads = 0
        while self.running and reads < READS_PER_TICK:
            reads += next(self._work)
        return not self.running

    def has_found(self) -> bool:
        return self._least != UNFIT

    def _searches(self) -> Iterator[int]:
        """It pauses after each piece of work, and gives the number of reads that this took."""
        directory = self.directory
        timetable = directory.timetable
        while True:
            for trip in range(directory.header[image.H_TRIPS]):
                directory.read_trip(trip)
                legs = (
                    directory.trip[image.T_LEGS] if directory.trip[image.T_DEPARTURES] or trip == self.own_trip else 0
                )
                yield 1
                leg = 0
                while leg < legs:
                    directory.read_entries(leg, self._entries)
                    count = min(legs - leg, ENTRIES_AT_ONCE)
                    far = _far_legs(self._entries, count, self.here.east_dm, self.here.north_dm)
                    leg += far
                    yield 2
                    if far == count:
                        continue
                    at_mm = self._place_on(trip, leg)
                    yield MATCH_READS
                    for days in range(-1, 2 if at_mm != NOWHERE and self._day >= 0 else -1):
                        # A trip is awaited for long at its first stop. Elsewhere only the own one can be very early.
                        time_s = self._time_s - days * DAY_S
                        last_s = time_s + (tuned.MOST_LATE_S if leg or at_mm else tuned.LONGEST_WAIT_S)
                        if last_s < 0:
                            break
                        directory.read_times(directory.trip[image.T_TIMES], leg)
                        number = timetable.first_from(time_s - 2 * (directory.times[1] // 1000) - tuned.ABANDONED_S)
                        yield BISECTION_READS
                        while timetable.read_departure(number) and timetable.start_s <= last_s:
                            self._try_departure(trip, number, self._day + days, time_s, leg, at_mm)
                            number += 1
                            yield 3
                    leg += 1
            self.running = False
            yield 0

    def _place_on(self, trip: int, leg: int) -> int:
        """The position at which the vehicle could take this leg up, or NOWHERE."""
        directory = self.directory
        directory.read_entry(leg)
        directory.read_points()
        count = directory.entry[image.E_POINTS]
        standing = self.here.speed_mm_s == 0
        at_mm = NOWHERE
        if trip == self.own_trip and leg == self.lost_leg:
            at_mm = match_position(self.here, directory.points, count, self.lost_mm, image.MAX_LEG_MM, tuned.ON_LINE_DM)
        self._own_cost = OWN + 1 if at_mm == NOWHERE and leg <= self.lost_leg else OWN
        if at_mm == NOWHERE:
            at_mm = match_position(self.here, directory.points, count, 0, image.MAX_LEG_MM, tuned.ON_LINE_DM)
        last = leg + 1 == directory.trip[image.T_LEGS]
        if at_mm == NOWHERE or at_mm > self._end_mm() - (
            tuned.FIRST_STOP_MM if last else tuned.FIX_ERROR_MM if standing else 0
        ):
            return NOWHERE
        if standing and abs(at_mm) <= (tuned.FIX_ERROR_MM if leg else tuned.FIRST_STOP_MM):
            at_mm = 0
        elif at_mm <= (0 if leg else tuned.FIRST_STOP_MM):
            return NOWHERE
        if trip == self.own_trip and self.own_departure == NONE and self._own_cost < self._least:
            self._keep(self._own_cost, trip, NONE, NONE, leg, at_mm)
        return at_mm

    def _end_mm(self) -> int:
        return max(self.directory.points[(self.directory.entry[image.E_POINTS] - 1) * image.POINT_WORDS], 1)

    def _try_departure(self, trip: int, number: int, day: int, time_s: int, leg: int, at_mm: int) -> None:
        """The departure has just been read. `time_s` counts from the start of that day."""
        directory = self.directory
        timetable = directory.timetable
        directory.read_times(timetable.times_row, leg)
        leaves_s = directory.times[0] // 1000
        gone_q8 = (at_mm >> 7) * 256 // ((self._end_mm() >> 7) + 1)
        late_s = time_s - timetable.start_s - leaves_s - ((directory.times[1] // 1000 - leaves_s) * gone_q8 >> 8)
        cost = self._cost(late_s, number, leg, at_mm, directory.trip[image.T_LINE])
        if cost < self._least and timetable.runs_on(day):
            self._keep(cost, trip, number, day, leg, at_mm)

    def _keep(self, cost: int, trip: int, departure: int, day: int, leg: int, at_mm: int) -> None:
        self._least = cost
        self.trip = trip
        self.departure = departure
        self.service_day = day
        self.leg = leg
        self.position_mm = at_mm

    def _cost(self, late_s: int, departure: int, leg: int, at_mm: int, line: int) -> int:
        """Without a course, a place could be on either track. So only a first stop or the own trip fits then."""
        if departure == self.own_departure and -tuned.MOST_LATE_S <= late_s <= tuned.ABANDONED_S:
            return self._own_cost
        if late_s > tuned.MOST_LATE_S:
            return UNFIT
        if leg == 0 and at_mm == 0:
            return max(late_s * tuned.WAITS_PER_LATE, -late_s)
        steered = self.here.east_q12 or self.here.north_q12
        allowed = self.line == ANY_LINE or self.line == line or (self.line == FIRST_LEGS and leg == 0)
        if not (steered and allowed) or late_s < -tuned.MOST_EARLY_S:
            return UNFIT
        surprise_s = late_s if leg else late_s - self.carried_s
        return max(tuned.WAITS_PER_LATE * max(surprise_s, -late_s * tuned.EARLY_WEIGHT), late_s)


@micropython.viper
def _far_legs(entries: ptr32, count: int, east_dm: int, north_dm: int) -> int:
    """How many of these entries come before the first leg whose shape may pass the place."""
    for number in range(count):
        at = number * image.ENTRY_WORDS
        away_dm = max(abs(east_dm - entries[at + image.E_EAST_DM]), abs(north_dm - entries[at + image.E_NORTH_DM]))
        if entries[at + image.E_POINTS] and away_dm <= entries[at + image.E_REACH_DM] + MARGIN_DM:
            return number
    return count
