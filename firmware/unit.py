"""The advisory unit without its hardware: the tables, the state, and the choice of trip."""

from array import array
from collections.abc import Callable

from firmware import state
from firmware.control.adviser import begin_leg, prepare_adviser, reset_adviser, withdraw_advice
from firmware.control.passing import aim_at, step_passing
from firmware.sensing.calibration import calibrate
from firmware.sensing.dynamics import reset_dynamics
from firmware.sensing.handle import reset_handle
from firmware.sensing.journey import (
    move_to,
    note_leg_loaded,
    note_trip,
    place_at_stop,
    reset_journey,
    set_clock,
    stop_tracking,
)
from firmware.sensing.odometry import reset_odometry
from firmware.sensing.presence import recall_sensors
from firmware.sensing.response import reset_response
from firmware.sensing.sensor_faults import forget_blindness
from firmware.sensing.stops import place_on_leg, time_departure
from firmware.sensing.wheel import meet_leg, recall_learnt
from firmware.storage.learnt import read_learnt
from firmware.storage.movement_record import begin_record, end_record, note_leg_ended, relabel_record
from firmware.storage.settings import read_pilot, read_settings
from firmware.storage.slots import Slots
from firmware.storage.tables import Tables
from firmware.storage.timetable import DAY_MS
from firmware.tick import tick
from shared import board_tuning as tuned
from shared import codes, image, log, outputs, scales
from shared.compat import const
from shared.satellite_tuning import CLOCK_ERROR_MS
from shared.trial_plan import is_silent_day, plan_key
from shared.words import zeros

TIMETABLE_S = const(1800)  # A trip that is started this near its time of day keeps to that time.


class Unit:
    def __init__(self, slots: Slots) -> None:
        self.slots = slots
        self.state = zeros(state.WORDS)
        self.record = zeros(log.R_MOVES + 3 * image.MAX_POSITIONS + log.MAX_SAMPLES)
        self.ended_record = zeros(len(self.record))
        """A movement that waits to be written to the log, if it has any ticks."""
        self.keeps_records = True
        self.tables: Tables | None = None
        self.tables_wanted = True
        self.afresh = False
        """The next trip starts from the image's initial charge, as a simulated one does."""
        self.same_vehicle = False
        """The next trip keeps what the vehicle has shown of its lag, its brake and its wheel."""
        self.on_bench = False
        """The bench's sensors are the image's nominal ones, whatever the settings say."""
        self.wired_on_bench = True
        self.silent_on_bench = False
        self.silent = False
        """The unit works as ever, but shows the driver no advice."""
        self.was_resumed = False
        """The trip is the stored one, and no fix has confirmed it yet."""
        self.trip = self.image_id = self.resumed_ticks = self.flash_faults = 0
        self.time_of_day_ms = self.day = -1
        """The local time, as far as it is known. Days count from 2000."""
        self.service_day = -1
        """The day whose timetable the departure belongs to."""
        self.fix_age_ms = -1
        """Since the last satellite fix, if there has been one."""
        self._always_silent = False
        self._plan_key = 0
        self._bench_day = -1
        self._date_in_doubt = False  # All temporary limits then hold.
        self._select: Callable[..., None] | None = None
        self._passing = -1  # The number of the passing point that is aimed at, on a leg that has any.

    def close_tables(self) -> None:
        """Two images do not fit in RAM together, so the old one is collected before `open_tables`."""
        if self.tables:
            self.tables.close()
        self.tables = None
        self.tables_wanted = True

    def open_tables(self) -> None:
        self.tables_wanted = self.same_vehicle = False
        self.tables = self.slots.open_tables()
        self.image_id = self.tables.id if self.tables else 0
        self.choose(0)

    def choose(self, trip: int) -> None:
        """Forget the last trip, and get ready for this one."""
        s = self.state
        tables = self.tables
        self.close_record()
        before = array("i", s)
        carries_over = s[outputs.SOURCE] and not self.afresh
        for word in range(state.WORDS):
            s[word] = 0
        if not self.afresh:
            recall_sensors(s, before)
        self.trip = trip
        self.afresh = False
        self.resumed_ticks = 0
        if tables:
            tables.load_trip(trip)
        legs = tables.trip[image.T_LEGS] if tables else 0
        reset_journey(s, self.slots.status or codes.NO_TRIP)
        note_trip(s, trip, legs)
        self.service_day = self._bench_day = -1
        self.was_resumed = False
        reset_odometry(s)
        if tables is None:
            return
        car = tables.car
        reset_dynamics(s)
        reset_response(s, before if self.same_vehicle else None)
        if self.same_vehicle:
            recall_learnt(s, before, state.WHEEL_FOR_NM, True)
        elif not self.on_bench:
            read_learnt(s, self.image_id)
        self.same_vehicle = True
        reset_handle(s, car)
        reset_adviser(s)
        self.calibrate()
        self._select = None
        if car[image.V_STRATEGY] and not s[state.UNWIRED]:
            from firmware.control.selector import reset_selector, step_selector  # Only a hybrid loads this part.

            reset_selector(s, car, before if carries_over else None)
            self._select = step_selector
        self._begin_record()

    def set_charge(self, charge_cwh: int, price_q12: int) -> None:
        if self.tables and self._select:
            from firmware.control.hybrid_accounts import set_charge

            set_charge(self.state, self.tables.car, charge_cwh, price_q12)

    def calibrate(self) -> None:
        if self.tables:
            settings = read_settings(stored=not self.on_bench)
            self._always_silent = read_settings()["silent"] == 1 or (self.on_bench and self.silent_on_bench)
            pilot = read_pilot()
            self._plan_key = plan_key(pilot["trial_seed"], pilot["name"])
            self._follow_plan()
            if self.on_bench:
                settings["wired"] = int(self.wired_on_bench)
            calibrate(self.state, self.tables.car, settings)

    def _follow_plan(self) -> None:
        """A trip keeps to its timetable's day, even past midnight. Without a date, the unit advises."""
        day = self.trip_day()
        self.silent = self._always_silent or (self._plan_key > 0 and day >= 0 and is_silent_day(self._plan_key, day))

    def trip_day(self) -> int:
        return self.service_day if self.service_day >= 0 else self._today()

    def start(self) -> None:
        """Stand at the chosen trip's first stop. Its departure is now, unless the clock and the timetable say when."""
        self.stand_at(0)
        set_clock(self.state, 0)
        if not self.on_bench:
            self.follow_clock()
        if self.tables:
            prepare_adviser(self.state, self.tables.car, self.tables.leg)

    def follow_clock(self) -> None:
        """Set the trip's clock from the time of day, if that is known and fits one of the trip's departures."""
        s = self.state
        tables = self.tables
        if tables is None or self.time_of_day_ms < 0:
            return
        started_s = (self.time_of_day_ms - s[outputs.CLOCK_MS]) // 1000
        if tables.departure < 0:
            self._choose_nearest(tables, started_s)
        ahead_ms = self.ahead_of_trip_ms(self.time_of_day_ms)
        if tables.departure >= 0 and abs(ahead_ms) <= 1000 * TIMETABLE_S:
            set_clock(s, s[outputs.CLOCK_MS] + ahead_ms)

    def _choose_nearest(self, tables: Tables, time_s: int) -> None:
        best, best_day = tables.timetable.nearest(time_s, self.day, TIMETABLE_S)
        if best >= 0:
            self.choose_departure(best, best_day)
            if self.is_under_way():
                reset_adviser(self.state)
                self.load_leg()

    def choose_departure(self, number: int, service_day: int) -> None:
        tables = self.tables
        if tables:
            self.service_day = service_day
            self._follow_plan()
            start_s = tables.choose_departure(number)
            within = number - tables.trip[image.T_FIRST_DEPARTURE] if start_s >= 0 else -1
            note_trip(self.state, self.trip, tables.trip[image.T_LEGS], within, start_s)

    def take_up(self, trip: int, departure: int, service_day: int, leg: int, position_mm: int) -> None:
        """Go on with a departure from somewhere on its way. What is known of the vehicle and its motion is kept."""
        s = self.state
        start_s = s[outputs.START_S]
        same = trip == self.trip and self.tables is not None and departure == self.tables.departure
        corrected = self.is_under_way() and leg == s[outputs.LEG] == 0  # It has left with another than was awaited.
        self.trip = trip
        if not (same or corrected):
            self.close_record()
        if self.tables:
            self.tables.load_trip(trip)
        self.resumed_ticks = 0
        self.choose_departure(departure, service_day)
        if corrected:
            relabel_record(self.record, trip, s[outputs.START_S] - start_s)
        at_stop = leg > 0 and position_mm <= tuned.NEAR_STOP_MM  # It may be about to stand there.
        self.stand_at(leg, position_mm if at_stop else 0)
        if position_mm and not at_stop:
            move_to(self.state, position_mm)
            place_on_leg(self.state, False)

    def take_time(self, day: int, time_ms: int, in_doubt: bool) -> None:
        """The local time by the satellites. On a bench it is simulated, so the unit's own clock stays."""
        self._date_in_doubt = in_doubt
        if self.on_bench:
            self._bench_day = day
        elif day != self.day or abs(time_ms - self.time_of_day_ms) > CLOCK_ERROR_MS:
            self.day = day
            self.time_of_day_ms = time_ms

    def ahead_of_trip_ms(self, time_of_day_ms: int) -> int:
        """How far a time of day is ahead of the one that the trip's departure and its clock give, within half a day."""
        s = self.state
        return (time_of_day_ms - 1000 * s[outputs.START_S] - s[outputs.CLOCK_MS] + DAY_MS // 2) % DAY_MS - DAY_MS // 2

    def step_time_of_day(self) -> None:
        if self.time_of_day_ms >= 0:
            self.time_of_day_ms += scales.TICK_MS
            if self.time_of_day_ms >= DAY_MS:
                self.time_of_day_ms -= DAY_MS
                self.day += self.day >= 0

    def timetable_has_expired(self) -> bool:
        return self.tables is not None and self._today() > self.tables.header[image.H_LAST_DAY]

    def _today(self) -> int:
        return self._bench_day if self.on_bench else self.day

    def stand_at(self, leg: int, beyond_mm: int = 0) -> None:
        """Take the vehicle to be at the stop where a leg starts. The trip's clock runs on."""
        reset_adviser(self.state)
        place_at_stop(self.state, leg, beyond_mm)
        place_on_leg(self.state, True)
        forget_blindness(self.state)
        self.load_leg()

    def lose_position(self, status: int = codes.POSITION_LOST) -> None:
        reset_adviser(self.state)
        stop_tracking(self.state, status)

    def is_under_way(self) -> bool:
        return self.state[outputs.PHASE] in (codes.DWELL, codes.RUN)

    def tick(self) -> None:
        tables = self.tables
        if tables is not None:
            tick(self.state, tables.car, tables.leg, self.record, self._select)
            if self._passing >= 0 and self.state[outputs.CUE] and not self.state[state.LEG_WANTED]:
                self._passing = step_passing(self.state, tables.car, tables.leg, tables.times, self._passing)

    def load_leg(self) -> None:
        """To be called between ticks whenever LEG_WANTED is set. A tick cannot read flash itself."""
        s = self.state
        tables = self.tables
        if tables:
            due_ms = tables.times[1] + tables.times[2]
            if s[state.LEG_WANTED]:
                note_leg_ended(self.record, tables.times)
            tables.load_leg(s[outputs.LEG], self.limits_day(), self.service_day)
            meet_leg(s, tables.leg[image.L_LENGTH_MM], tables.entry[image.E_STOP])
            time_departure(s, tables.leg, due_ms)
            begin_leg(s, tables.car, tables.leg, tables.pacing)
            self._passing = 0 if tables.leg[image.L_PASSING] else -1
            aim_at(tables.car, tables.leg, tables.times, 0)
        note_leg_loaded(s)

    def limits_day(self) -> int:
        """The date that temporary limits go by. With -1, all of them hold."""
        return -1 if self._date_in_doubt else self._today()

    def renew_leg(self) -> None:
        """Load the present leg again, because its limits have changed. The trip, its clock and the place stay."""
        s = self.state
        tables = self.tables
        if tables:
            withdraw_advice(s)
            tables.load_leg(s[outputs.LEG], self.limits_day(), self.service_day)
            begin_leg(s, tables.car, tables.leg, tables.pacing)
            aim_at(tables.car, tables.leg, tables.times, max(self._passing, 0))

    def close_record(self) -> None:
        """End the movement. While the one before still waits for a standstill, this one runs on in its record."""
        if not self.ended_record[log.R_TICKS]:
            if self.keeps_records:
                kind = (log.K_SIMULATED if self.on_bench else 0) | (log.K_SILENT if self.silent else 0)
                end_record(self.state, self.record, self.ended_record, kind, self.time_of_day_ms)
            self._begin_record()

    def _begin_record(self) -> None:
        begin_record(self.state, self.record, self.tables.car if self.tables else None, self.image_id, self.trip)
