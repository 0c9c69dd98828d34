"""What the unit does with fixes: it sets its clock, takes up the right trip, and keeps its position on that trip.

Until the first fix, a wired unit is left entirely alone.
"""

from firmware import state
from firmware.satellite.clock import SatelliteClock
from firmware.satellite.following import Follower
from firmware.satellite.nmea import Receiver
from firmware.satellite.reckoning import Reckoning
from firmware.satellite.search import ANY_LINE, FIRST_LEGS, NONE, Search
from firmware.satellite.whereabouts import Whereabouts
from firmware.sensing.bearings import note_fix_speed
from firmware.sensing.calibration import go_by_fixes
from firmware.sensing.journey import shift_position
from firmware.sensing.presence import has_only_fixes
from firmware.storage.directory import Directory
from firmware.storage.tables import Tables
from firmware.unit import Unit
from shared import board_tuning as tuned
from shared import codes, image, outputs, satellite_tuning, scales
from shared.compat import const

# How the trip came to be chosen.
GIVEN = const(0)  # By the driver or the host, or it was confirmed on leaving its first stop.
AWAITED = const(1)  # By the timetable at its first stop. The vehicle may turn out to leave with another.
GUESSED = const(2)  # On the way, with nothing known of the vehicle's day.
NEVER_MS = const(1 << 29)
MOST_RUN_UM = const(1 << 29)
DAY_MINUTES = const(1440)


class Navigator:
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.receiver = Receiver()
        self.forget()

    def forget(self) -> None:
        """The tables have changed, or the fixes now come from elsewhere."""
        self.here = Whereabouts()
        self.reckoning = Reckoning()
        self.follower = Follower()
        tables = self.unit.tables
        self.clock = SatelliteClock(self.unit, tables) if tables else None
        self.search = Search(Directory(tables.file, tables.header)) if tables else None
        self._searched_for = self._run_um = 0
        self.receiver.forget()
        self.unit.fix_age_ms = -1
        self._has_new_fix = False
        self._chosen = GIVEN
        self._pause_ticks = self._lost_ticks = 0
        self._ended_east_dm = self._ended_north_dm = -2 * image.MAX_PLACE_DM

    def hear(self, data: bytearray, start: int, end: int) -> None:
        """A fix is worked in as soon as it has come, which keeps that work out of the tick. This allocates nothing."""
        self.receiver.take(data, start, end)
        if self.receiver.fresh and self.unit.tables:
            self._take_fix(self.unit.tables)

    def before_tick(self) -> None:
        """This allocates nothing."""
        unit = self.unit
        s = unit.state
        tables = unit.tables
        if tables is None or not (unit.fix_age_ms >= 0 or s[state.UNWIRED]):
            return
        if unit.fix_age_ms >= 0 and not self._has_new_fix:
            unit.fix_age_ms = min(unit.fix_age_ms + scales.TICK_MS, NEVER_MS)
        self._has_new_fix = False
        if self._pause_ticks:
            self._pause_ticks -= 1
        if s[state.UNWIRED]:
            age_ms = unit.fix_age_ms if unit.fix_age_ms >= 0 else NEVER_MS
            self.reckoning.step(s, tables.car, age_ms)
            if unit.is_under_way() and (self.here.disputed or age_ms > satellite_tuning.BLIND_MS):
                unit.lose_position(codes.NO_SATELLITES)
        self._lost_ticks = 0 if unit.is_under_way() else min(self._lost_ticks + 1, satellite_tuning.OWN_LINE_TICKS)
        self.follower.meet_stop(s, tables.leg[image.L_LENGTH_MM])

    def after_tick(self) -> None:
        """Check the wheel by a new fix. Begin the search for the trip if that is due, or go on with it.

        This allocates nothing.
        """
        unit = self.unit
        search = self.search
        clock = self.clock
        if search is None or clock is None or unit.tables is None:
            return
        if unit.fix_age_ms == 0 and unit.is_under_way() and not (unit.state[state.UNWIRED] or self.here.disputed):
            note_fix_speed(unit.state, self.here.speed_mm_s)
        if self._chosen == AWAITED and self._has_left_unexplained():
            unit.lose_position(codes.NO_TRIP)
        if search.running:
            self._run_um = min(self._run_um + unit.state[state.STEP_UM], MOST_RUN_UM)
            # The answer is dropped if the question has changed meanwhile, as when the driver has chosen a trip.
            if search.step() and self._searched_for == self._question() and not self.here.disputed:
                self._end_search(search, clock)
        elif unit.fix_age_ms == 0 and self._search_is_due():
            self._narrow_search(search, unit.tables)
            search.begin(self.here, clock.day, clock.time_ms // 1000)
            self._searched_for = self._question()
            self._run_um = 0

    def _has_left_unexplained(self) -> bool:
        """It has left long before the awaited departure, so it most likely runs another, which is not found yet."""
        s = self.unit.state
        early = s[outputs.CLOCK_MS] < -satellite_tuning.UNEXPLAINED_MS
        return early and self.unit.is_under_way() and s[outputs.POSITION_MM] > satellite_tuning.REVIEWED_MM

    def _question(self) -> int:
        return (self.unit.trip << 7 | self.unit.state[outputs.PLACINGS]) << 1 | self.unit.is_under_way()

    def _end_search(self, search: Search, clock: SatelliteClock) -> None:
        """If nothing fits, the fix may have drifted. So an awaited trip is reviewed again, until its first leg ends."""
        found = search.has_found()
        waiting = found and search.departure != NONE and search.leg == 0 and search.position_mm == 0
        self._pause_ticks = satellite_tuning.REVIEW_TICKS if waiting else satellite_tuning.SEARCH_TICKS
        if found:
            self._take_up(search, clock)
        if waiting:
            self._chosen = AWAITED
        elif self._chosen == AWAITED and self.unit.is_under_way() and (found or self.unit.state[outputs.LEG]):
            self._chosen = GIVEN

    def _take_fix(self, tables: Tables) -> None:
        unit = self.unit
        s = self.unit.state
        fix = self.receiver
        if unit.was_resumed and s[outputs.LEG] == 0 and s[outputs.PHASE] == codes.DWELL and tables.departure != NONE:
            self._chosen = AWAITED
        fix.fresh = unit.was_resumed = False
        unit.fix_age_ms = 0
        self._has_new_fix = True
        self.here.take(fix, tables.header)
        if self.here.speed_mm_s:  # A review on leaving is due soon.
            self._pause_ticks = min(self._pause_ticks, satellite_tuning.SEARCH_TICKS)
        if self.clock:
            self.clock.take(fix, self._keeps_time_minutes())
        go_by_fixes(s, has_only_fixes(s, self.here.speed_mm_s))
        missed_mm = self.reckoning.take(s, tables.car, self.here) if s[state.UNWIRED] else 0
        if not unit.is_under_way():
            return
        shift_position(s, missed_mm)
        if tables.entry[image.E_POINTS]:
            self._follow_line(tables)

    def _keeps_time_minutes(self) -> int:
        """For how long after the clocks have changed the trip in hand may go by the old time."""
        s = self.unit.state
        given_up = self._lost_ticks == satellite_tuning.OWN_LINE_TICKS
        if s[outputs.START_S] < 0 or s[outputs.PHASE] == codes.DONE or given_up:
            return 0
        return satellite_tuning.LONGEST_WAIT_S // 60 if self._chosen == AWAITED else DAY_MINUTES

    def _follow_line(self, tables: Tables) -> None:
        s = self.unit.state
        overdue_ms = s[outputs.CLOCK_MS] - tables.times[1] - 1000 * satellite_tuning.ABANDONED_S
        self._ended_east_dm = self.here.east_dm
        self._ended_north_dm = self.here.north_dm
        if (overdue_ms > 0 and tables.departure != NONE) or not self.follower.take(s, tables, self.here):
            self.unit.lose_position(codes.OFF_LINE)
            self.follower.restart(False)
            self._pause_ticks = 0

    def _search_is_due(self) -> bool:
        """An awaited trip is reviewed while the vehicle stands at the first stop, and once more when it has left."""
        s = self.unit.state
        if self.here.disputed:
            return False
        if not self.unit.is_under_way():
            agrees = abs(s[outputs.SPEED_MM_S] - self.here.speed_mm_s) <= satellite_tuning.WHEEL_ERROR_MM_S
            return agrees and self._pause_ticks == 0
        if self._chosen != AWAITED:
            return False
        gone_mm = s[outputs.POSITION_MM] + s[state.AHEAD_MM]  # What seemed a draw-up may have been the departure.
        has_left = s[outputs.LEG] > 0 or gone_mm > satellite_tuning.LEFT_MM
        return self._pause_ticks == 0 and (has_left or self.here.speed_mm_s == 0)

    def _narrow_search(self, search: Search, tables: Tables) -> None:
        s = self.unit.state
        search.own_departure = NONE
        search.own_trip = NONE
        search.line = ANY_LINE
        if s[outputs.PHASE] == codes.DONE:
            search.carried_s = max(-s[state.EARLY_MS], 0) // 1000
        search.lost_leg = s[outputs.LEG]
        search.lost_mm = s[outputs.POSITION_MM]
        if s[outputs.PHASE] == codes.DONE or self._chosen == AWAITED:
            away_dm = max(abs(self.here.east_dm - self._ended_east_dm), abs(self.here.north_dm - self._ended_north_dm))
            search.line = FIRST_LEGS if away_dm < satellite_tuning.TERMINUS_DM else ANY_LINE
        elif s[outputs.STATUS] != codes.NO_TRIP:
            search.own_trip = self.unit.trip
            search.own_departure = tables.departure
            if self._chosen == GIVEN and self._lost_ticks < satellite_tuning.OWN_LINE_TICKS:
                search.line = tables.trip[image.T_LINE]

    def _take_up(self, search: Search, clock: SatelliteClock) -> None:
        """A review that finds the same departure leaves the advice as it is, unless the vehicle has drawn up since."""
        unit = self.unit
        same = unit.tables is not None and search.departure == unit.tables.departure
        if same and unit.is_under_way() and (search.position_mm or self.unit.state[outputs.PHASE] == codes.DWELL):
            return
        gone_back = (
            search.leg == search.lost_leg and search.position_mm < search.lost_mm - satellite_tuning.FIRST_STOP_MM
        )
        if same and gone_back and not (unit.is_under_way() or self.here.is_settled()):
            return  # A vehicle does not go backwards, but a fix may have jumped.
        if not same:
            self._chosen = GUESSED if search.leg and search.line == ANY_LINE else GIVEN
        position_mm = search.position_mm + self._run_um // 1000
        if position_mm <= tuned.DEPARTED_MM and not search.position_mm:
            position_mm = 0
        unit.take_up(search.trip, search.departure, search.service_day, search.leg, position_mm)
        clock.time_trip(unit.fix_age_ms + scales.TICK_MS)
        self.follower.restart(True)
