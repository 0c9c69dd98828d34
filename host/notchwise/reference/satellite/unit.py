"""The reference unit with a receiver, which finds its trip by itself."""

import math
from collections.abc import Sequence
from copy import copy
from datetime import date, datetime, time, timedelta
from enum import Enum
from zoneinfo import ZoneInfo

from notchwise.common import board_tuning, codes, cues, scales
from notchwise.common import satellite_tuning as tuning
from notchwise.model.service.geometry import offset_m
from notchwise.reference.control.adviser import Adviser
from notchwise.reference.control.servo import Servo
from notchwise.reference.curves import track_m_s2
from notchwise.reference.satellite.places import DELAY_S, Whereabouts
from notchwise.reference.satellite.reckoning import Reckoning
from notchwise.reference.satellite.search import FIRST_STOP_M, STOP_M, Found, Run, search
from notchwise.reference.sensing.journey import Journey
from notchwise.reference.unit import ReferenceUnit
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S, Fix, Inputs, Outputs

GRID_ROUNDING_M = 0.5
"""A board rounds places to its grid. The reference goes on from the board's position if its own is this near."""
JUMP_NUDGES_M = (0.0, GRID_ROUNDING_M, -GRID_ROUNDING_M)
SPEED_ROUNDING_M_S = 0.005
RATE_NUDGES_M_S2 = (0.0, 0.002, -0.002)
MAX_SPEED_M_S = 124 * 1852 / 3600
"""A board drops a fix that is faster than its integers allow."""
Chosen = Enum("Chosen", ["GIVEN", "AWAITED", "GUESSED"])


class NavigatingUnit(ReferenceUnit):
    def __init__(self, tables: Tables, wired: bool = True) -> None:
        super().__init__(tables)
        self.wired, self.here = wired, Whereabouts()
        self.reckoning = Reckoning(self.dynamics.neutral, self.dynamics.most_m_s2)
        self.run: Run | None = None
        self.day = date.min
        self.now: datetime | None = None
        """The local time of the last fix's arrival."""
        self.fix_age_ticks: float = math.inf
        self.chosen, self.unsure, self.pause_ticks, self.lost_ticks = Chosen.GIVEN, False, 0, 0
        self.last_on_line: tuple[float, float] | None = None
        self.selector = self.selector if wired else None
        self.rates_m_s2 = self.rates_m_s2 or [0.0] * (self.dynamics.neutral + self.dynamics.top + 1)
        self._lose(codes.NO_TRIP)
        self.adviser.pace = 0.0
        self._board = Outputs()

    def resume(self, stored: Outputs, day: date) -> None:
        """After a reset, from the trip and the stop that a board had stored. `day` is the timetable's."""
        starts_s = [departure.start_s for departure in self.tables.trips[stored.trip].departures]
        if stored.start_s in starts_s:
            self._take_up(Found(Run(stored.trip, starts_s.index(stored.start_s)), day, stored.leg, 0.0))
            self.unsure = False
            if stored.status:
                self._lose(stored.status)
            elif stored.leg == 0:
                self.chosen = Chosen.AWAITED

    def navigate(self, inputs: Inputs, fix: Fix | None, board: Outputs) -> Outputs:
        """A tick. `board` is a board's result for the same tick, which decides wherever rounding could."""
        self._board, self.fix_age_ticks = board, self.fix_age_ticks + 1
        self.pause_ticks = max(self.pause_ticks - 1, 0)
        fix = fix if fix and fix.speed_m_s < MAX_SPEED_M_S else None
        if fix:
            self._take_fix(fix)
        if not self.wired:
            self._step(self.reckoning)
            if self.journey.under_way and (self.here.disputed or self.fix_age_ticks * scales.TICK_MS > tuning.BLIND_MS):
                self._lose(codes.NO_SATELLITES)
            self._assume_motion()
        self.lost_ticks = 0 if self.journey.under_way else self.lost_ticks + 1
        self._meet_stop()
        self.tick(inputs)
        if fix and self.now and not self.here.disputed and self._search_is_due():
            self._search(self.now)
            self._shown = self._outputs()
        return self._shown

    def _sense(self, inputs: Inputs) -> float:
        if self.wired:
            power_w = super()._sense(inputs)
        else:
            self.journey.advance()
        if not self.wired or self.fix_age_ticks == 0:
            self._follow_board()
        if self.wired:
            return power_w
        self.track_m_s2 = track_m_s2(self.journey.leg, self.journey.position_m)
        self.rates_m_s2, self.currents = self.dynamics.survey(self.odometry.speed_m_s, self.track_m_s2)
        expected_m_s2 = self.rates_m_s2[self.dynamics.neutral + self.filter.handle]
        self.bounds_m_s2 = expected_m_s2, 0.0, 0.0
        self.response.feel(0.0 if self.odometry.standing else expected_m_s2)
        return 0.0

    def _follow_board(self) -> None:
        if (
            self._board.leg == self.journey.index
            and abs(self._board.position_m - self.journey.position_m) < GRID_ROUNDING_M
        ):
            self.journey.position_m = self._board.position_m

    def _assume_motion(self) -> None:
        odometry, reckoning = self.odometry, self.reckoning
        if abs(reckoning.speed_m_s - self._board.speed_m_s) < SPEED_ROUNDING_M_S:
            reckoning.speed_m_s = self._board.speed_m_s
        odometry.speed_m_s, odometry.step_m = reckoning.speed_m_s, reckoning.speed_m_s * TICK_S
        odometry.quiet_ticks = 0 if odometry.speed_m_s else max(odometry.quiet_ticks + 1, 0)
        odometry.quiet_ticks = min(odometry.quiet_ticks, board_tuning.STANDSTILL_TICKS)
        self.filter.handle = reckoning.handle

    def _step(self, reckoning: Reckoning) -> None:
        stale = self.fix_age_ticks * scales.TICK_MS > tuning.STALE_MS
        reckoning.step(self.adviser, self.rates_m_s2[self.dynamics.neutral], stale)

    def _reckon(self) -> float:
        """Take a fix's speed, with the first nudge that gives the board's speed and handle."""
        trials = []
        for nudge_m_s2 in RATE_NUDGES_M_S2:
            missed_m = (taken := copy(self.reckoning)).take(
                self.here, self.rates_m_s2, self.adviser.cue.cue, nudge_m_s2
            )
            self._step(stepped := copy(taken))
            differs = abs(stepped.speed_m_s - self._board.speed_m_s) >= SPEED_ROUNDING_M_S
            trials.append((differs or stepped.handle != self._board.handle, missed_m, taken))
        _, missed_m, self.reckoning = min(trials, key=lambda trial: trial[0])
        return missed_m

    def _take_fix(self, fix: Fix) -> None:
        self.fix_age_ticks, journey = 0, self.journey
        judgements = [copy(self.here) for _ in JUMP_NUDGES_M]
        for here, nudge_m in zip(judgements, JUMP_NUDGES_M, strict=True):
            here.take(fix, nudge_m)
        self.here = judgements[0]
        if self.tables.time_zone:
            self.now = (fix.time + timedelta(seconds=DELAY_S)).astimezone(ZoneInfo(self.tables.time_zone))
            self.now = self.now.replace(tzinfo=None)
            self._set_clock(self.now)
        missed_m = 0.0 if self.wired else self._reckon()
        journey.position_m += missed_m * (journey.phase == codes.RUN)
        if journey.under_way and journey.leg.shape:
            self._follow_line(judgements)

    def _set_clock(self, now: datetime) -> None:
        clock_s = round((now - datetime.combine(self.day, time())).total_seconds() - self.start_s, 3)
        if self.run and round(1000 * abs(clock_s - self.clock_s)) > tuning.CLOCK_ERROR_MS:
            self.clock_s = clock_s

    def _follow_line(self, judgements: Sequence[Whereabouts]) -> None:
        """Where rounding decides whether a fix has jumped, the judgement counts that leads to the board's position."""
        journey, board = self.journey, self._board
        if len({here.place for here in judgements}) > 1:
            pulled_m = board.position_m - board.speed_m_s * TICK_S - journey.position_m
            self.here = min(judgements, key=lambda here: abs((self._pull_m(here) or 0.0) - pulled_m))
        pull_m, self.last_on_line = self._pull_m(self.here), self.here.place
        if pull_m is None or (self.run and self.clock_s > journey.leg.times.arrival_s + tuning.ABANDONED_S):
            self._lose(codes.OFF_LINE)
            self.pause_ticks = 0
        else:
            journey.position_m += pull_m

    def _pull_m(self, here: Whereabouts) -> float | None:
        """How far a fix moves the position, or None if it is off the line."""
        journey, most_dm = self.journey, tuning.OFF_LINE_DM if here.settled else tuning.UNSETTLED_DM
        near_m = journey.position_m
        if (at_m := here.position_on(journey.leg.shape, (near_m, near_m), most_dm / 10, near_m)) is None:
            return None
        if not (journey.phase == codes.RUN and here.speed_m_s and (here.settled or self.unsure)):
            return 0.0
        error_m, since_ms = at_m - near_m, 1000 * min(here.since_s, 1.0)
        excess_m = math.copysign(max(abs(error_m) - STOP_M, 0.0), error_m)
        return since_ms * (excess_m / tuning.EXCESS_MS + error_m / tuning.PULL_MS * (not self.wired))

    def _meet_stop(self) -> None:
        journey = self.journey
        self.unsure = self.unsure and journey.phase != codes.DWELL
        drawing_up = self.odometry.speed_m_s < (tuning.DRAWING_UP_MM_S - 0.5) / 1000
        near = abs(journey.position_m - journey.leg.length_m) <= (
            tuning.PLACED_ERROR_MM / 1000 if self.wired else STOP_M
        )
        if journey.phase == codes.RUN and (self.unsure or not self.wired) and drawing_up and near:
            journey.position_m = journey.leg.length_m

    def _lose(self, status: int) -> None:
        self.faults.status, self.journey.phase = status, codes.IDLE
        self.adviser.withdraw()
        self.adviser.servo = Servo()

    def _search_is_due(self) -> bool:
        journey = self.journey
        if not journey.under_way:
            agrees = abs(self.odometry.speed_m_s - self.here.speed_m_s) <= tuning.WHEEL_ERROR_MM_S / 1000
            return agrees and self.pause_ticks == 0
        left = journey.index > 0 or journey.position_m > 2 * FIRST_STOP_M
        return self.chosen == Chosen.AWAITED and (left or (self.pause_ticks == 0 and self.here.speed_m_s == 0))

    def _search(self, now: datetime) -> None:
        own, lines, journey = None, None, self.journey
        if journey.phase == codes.DONE or self.chosen == Chosen.AWAITED:
            away_m = max(map(abs, offset_m(self.last_on_line, self.here.place))) if self.last_on_line else math.inf
            lines = set[str]() if away_m < tuning.TERMINUS_DM / 10 else None
        elif self.faults.status != codes.NO_TRIP:
            own = Found(self.run, self.day, journey.index, journey.position_m) if self.run else None
            if self.chosen == Chosen.GIVEN and self.lost_ticks < tuning.OWN_LINE_TICKS:
                lines = {journey.trip.line}
        found = search(self.tables, self.here, now, own, lines, self._board.position_m)
        waiting = found is not None and found.leg == found.position_m == 0
        self.pause_ticks = tuning.REVIEW_TICKS if waiting else tuning.SEARCH_TICKS
        if found and not (
            found.run == self.run and journey.under_way and (found.position_m or journey.phase == codes.DWELL)
        ):
            if found.run != self.run:
                self.chosen = Chosen.GUESSED if found.leg and lines is None else Chosen.GIVEN
            self._take_up(found)
            self._follow_board()
            self._set_clock(now + timedelta(seconds=TICK_S))
        if waiting or (self.chosen == Chosen.AWAITED and self.journey.under_way):
            self.chosen = Chosen.AWAITED if waiting else Chosen.GIVEN

    def _take_up(self, found: Found) -> None:
        trip = self.tables.trips[found.run.trip]
        departure = trip.departures[found.run.departure]
        self.run, self.day, self.trip, self.start_s = found.run, found.day, found.run.trip, round(departure.start_s)
        journey = self.journey = Journey(trip.at_times(departure.times, self.tables.cue_timing.lost_s), self.odometry)
        journey.index, journey.leg, journey.position_m = found.leg, journey.trip.legs[found.leg], found.position_m
        journey.phase = codes.RUN if found.position_m else codes.DWELL
        self.adviser = Adviser(self.tables, journey.leg, self.dynamics, Servo(), cues.NO_CUE)
        self.faults.status, self.faults.blind_ticks, self.unsure, self._decision = codes.OK, 0, True, None
