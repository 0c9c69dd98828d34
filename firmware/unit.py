"""The advisory unit without its hardware: tables, state and trip."""

from firmware import state
from firmware.adviser import prepare_adviser
from firmware.calibration import calibrate, read_settings
from firmware.dynamics import PRIOR_WEIGHT
from firmware.handle import MAX_COST_Q8
from firmware.store import Store
from firmware.tables import Tables
from firmware.tick import tick
from shared import image, log, messages, scales
from shared.compat import const, ptr32
from shared.image_check import zeros

DAY_MS = const(86400000)
TIMETABLE_MS = const(1800000)  # Started within this of its time of day, a trip keeps to that time.

PLANT_WORDS = (messages.FLAGS, state.LOCKED_TICKS, messages.CHARGE_CWH, messages.PRICE_Q12)


class Unit:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.state = zeros(state.WORDS)
        self.record = zeros(log.R_MOVES + 3 * image.MAX_POSITIONS + log.MAX_SAMPLES)
        self.tables: Tables | None = None
        self.tables_wanted = True
        self.afresh = False
        """The next trip starts from the image's initial charge, as a simulated one does."""
        self.on_bench = False
        """The bench's sensors are the image's nominal ones, whatever the settings say."""
        self.trip = self.image_id = self.resumed_ticks = self.flash_faults = 0
        self.time_of_day_ms = -1

    def close_tables(self) -> None:
        """Two images do not fit in RAM together, so the old one is collected before `open_tables`."""
        if self.tables:
            self.tables.file.close()
        self.tables = None
        self.tables_wanted = True

    def open_tables(self) -> None:
        self.tables_wanted = False
        self.tables = self.store.open_tables()
        self.image_id = self.tables.id if self.tables else 0
        self.choose(0)

    def choose(self, trip: int) -> None:
        """Forget the last trip, and stand ready for this one."""
        s, tables = self.state, self.tables
        # The plant goes on from trip to trip: its charge, and its diesel with the time that it still owes.
        plant = [s[word] for word in PLANT_WORDS] if s[messages.SOURCE] and not self.afresh else None
        self.afresh = False
        _clear(s, 0, state.WORDS)
        s[messages.STATUS] = self.store.status or scales.NO_TRIP
        s[state.QUIET_TICKS] = scales.STANDSTILL_TICKS
        s[state.STANDING] = 1
        self.trip = trip
        self.resumed_ticks = 0
        if tables is None:
            return
        tables.load_trip(trip)
        car = tables.car
        s[state.LEGS] = tables.trip[image.T_LEGS]
        s[state.LAST_COUNT] = -1
        s[state.ADVICE_AGE_MS] = s[state.CUE_AGE_MS] = scales.LONG_AGO_MS
        s[state.DRAG_TICKS] = scales.FIRST_DRAG_TICKS
        s[state.GAIN_Q24] = 1 << 24
        s[state.WEIGHT] = PRIOR_WEIGHT
        s[messages.INERTIA_Q14] = s[messages.WHEEL_Q14] = 1 << 14
        for row in range(image.MAX_POSITIONS):
            s[state.PATH_COSTS_Q8 + row] = 0 if row == car[image.V_BRAKING_NOTCHES] else MAX_COST_Q8
        s[messages.CHARGE_CWH] = car[image.V_INITIAL_CWH]
        s[messages.PRICE_Q12] = car[image.V_INITIAL_PRICE_Q12]
        s[messages.SOURCE] = scales.STORAGE if car[image.V_STRATEGY] else scales.NO_SOURCE
        if plant and car[image.V_STRATEGY]:
            s[messages.FLAGS] = plant[0] & scales.DIESEL_ON
            s[state.LOCKED_TICKS] = plant[1]
            self.set_charge(plant[2], plant[3])
        self.calibrate()
        self.clear_record()

    def set_charge(self, charge_cwh: int, price_q12: int) -> None:
        if self.tables:
            self.state[messages.CHARGE_CWH] = min(max(charge_cwh, 0), self.tables.car[image.V_CAPACITY_CWH])
            self.state[messages.PRICE_Q12] = min(max(price_q12, 0), image.MAX_PRICE_Q12)

    def calibrate(self) -> None:
        if self.tables:
            calibrate(self.state, self.tables.car, read_settings(stored=not self.on_bench))

    def start(self) -> None:
        """Stand at the chosen trip's first stop. Its departure is now, unless the clock and the timetable say when."""
        self.stand_at(0)
        self.state[state.CLOCK_MS] = 0
        if not self.on_bench:
            self.follow_clock()
        if self.tables:
            prepare_adviser(self.state, self.tables.car, self.tables.leg)

    def follow_clock(self) -> None:
        s = self.state
        start_s = self.tables.trip[image.T_START_S] if self.tables else -1
        if start_s >= 0 and self.time_of_day_ms >= 0:
            ahead_ms = (self.time_of_day_ms - 1000 * start_s - s[state.CLOCK_MS] + DAY_MS // 2) % DAY_MS - DAY_MS // 2
            if abs(ahead_ms) <= TIMETABLE_MS:
                s[state.CLOCK_MS] += ahead_ms

    def stand_at(self, leg: int) -> None:
        """Take the vehicle to be at the stop where a leg starts. The trip's clock runs on."""
        s = self.state
        self._withdraw(scales.OK, scales.DWELL)
        s[messages.LEG] = leg
        s[state.BLIND_TICKS] = 0
        s[messages.POSITION_MM] = 0
        _clear(s, state.START_MM, state.LEG_WANTED)
        self.load_leg()

    def lose_position(self) -> None:
        self._withdraw(scales.POSITION_LOST, scales.IDLE)

    def tick(self) -> None:
        tables = self.tables
        if tables is not None:
            tick(self.state, tables.car, tables.leg, self.record)

    def load_leg(self) -> None:
        """Due between ticks whenever the state wants a leg."""
        s = self.state
        tables = self.tables
        if tables:
            tables.load_leg(s[messages.LEG])
            s[messages.PACE_Q12] = tables.leg[image.L_SCHEDULED_Q12]
        s[state.LEG_WANTED] = s[state.DAMPING] = s[state.HELD_MS] = 0

    def clear_record(self) -> None:
        record, tables = self.record, self.tables
        _clear(record, 0, len(record))
        record[log.R_MAGIC] = log.RECORD_MAGIC
        record[log.R_VERSION] = log.RECORD_VERSION
        record[log.R_IMAGE] = self.image_id
        record[log.R_TRIP] = self.trip
        record[log.R_SAMPLE_TICKS] = log.FIRST_SAMPLE_TICKS
        if tables:
            record[log.R_BRAKING_NOTCHES] = tables.car[image.V_BRAKING_NOTCHES]
            record[log.R_TRACTION_NOTCHES] = tables.car[image.V_TRACTION_NOTCHES]
            record[log.R_FULL_SCALE_A] = tables.car[image.V_FULL_SCALE_A]
            record[log.R_VOLTAGE_V] = tables.car[image.V_VOLTAGE_V]

    def _withdraw(self, status: int, phase: int) -> None:
        s = self.state
        s[messages.STATUS] = status
        s[messages.PHASE] = phase
        s[messages.ADVICE] = s[messages.NEXT_ADVICE] = s[messages.COUNTDOWN_TICKS] = s[messages.TARGET_MM_S] = 0
        s[messages.FLAGS] &= ~(scales.ENVELOPE | scales.STOPPING | scales.WARNING)
        s[state.SIM_STEPS] = s[state.EARLY_MS] = s[state.AIM_MM_S] = 0
        s[state.CUE_AGE_MS] = scales.LONG_AGO_MS
        _clear(s, messages.CUE, messages.REPORT_WORDS)


def _clear(words: ptr32, start: int, end: int) -> None:
    for word in range(start, end):
        words[word] = 0
