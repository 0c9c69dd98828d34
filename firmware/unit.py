"""The advisory unit without its hardware: the tables, the state, and the choice of trip."""

from firmware import state
from firmware.control.adviser import prepare_adviser, reset_adviser
from firmware.control.hybrid_accounts import set_charge, set_sensor_offset
from firmware.control.pace import reset_pace
from firmware.control.selector import reset_selector
from firmware.sensing.calibration import calibrate
from firmware.sensing.dynamics import reset_dynamics
from firmware.sensing.handle import reset_handle
from firmware.sensing.journey import note_leg_loaded, place_at_stop, reset_journey, set_clock, take_status
from firmware.sensing.odometry import reset_odometry
from firmware.sensing.response import reset_response
from firmware.sensing.sensor_faults import forget_blindness
from firmware.storage.movement_record import begin_record
from firmware.storage.settings import read_settings
from firmware.storage.slots import Slots
from firmware.storage.tables import Tables
from firmware.tick import tick
from shared import image, log, messages, scales
from shared.compat import const
from shared.words import zeros

DAY_MS = const(86400000)
TIMETABLE_MS = const(1800000)  # A trip that is started this near its time of day keeps to that time.


class Unit:
    def __init__(self, slots: Slots) -> None:
        self.slots = slots
        self.state = zeros(state.WORDS)
        self.record = zeros(log.R_MOVES + 3 * image.MAX_POSITIONS + log.MAX_SAMPLES)
        self.tables: Tables | None = None
        self.tables_wanted = True
        self.afresh = False
        """The next trip starts from the image's initial charge, as a simulated one does."""
        self.same_vehicle = False
        """The next trip keeps what the vehicle has shown of its lag and its brake."""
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
        self.tables_wanted = self.same_vehicle = False
        self.tables = self.slots.open_tables()
        self.image_id = self.tables.id if self.tables else 0
        self.choose(0)

    def choose(self, trip: int) -> None:
        """Forget the last trip, and get ready for this one."""
        s, tables = self.state, self.tables
        # A hybrid's charge and diesel carry over from one trip to the next.
        carries_over = s[messages.SOURCE] and not self.afresh
        flags, locked_ticks = s[messages.FLAGS], s[state.LOCKED_TICKS]
        charge_cwh, price_q12 = s[messages.CHARGE_CWH], s[messages.PRICE_Q12]
        offset_sum_w, readings = s[state.STORAGE_OFFSET_SUM_W], s[state.OFFSET_READINGS]
        before = s[:] if self.same_vehicle else None
        for word in range(state.WORDS):
            s[word] = 0
        self.trip, self.afresh, self.resumed_ticks = trip, False, 0
        if tables:
            tables.load_trip(trip)
        reset_journey(s, self.slots.status or scales.NO_TRIP, tables.trip[image.T_LEGS] if tables else 0)
        reset_odometry(s)
        if tables is None:
            return
        car = tables.car
        reset_dynamics(s)
        reset_response(s, before)
        self.same_vehicle = True
        reset_handle(s, car)
        reset_adviser(s)
        if car[image.V_STRATEGY]:
            if not carries_over:
                flags, locked_ticks, offset_sum_w, readings = 0, 0, 0, 0
                charge_cwh, price_q12 = car[image.V_INITIAL_CWH], car[image.V_INITIAL_PRICE_Q12]
            reset_selector(s, flags, locked_ticks)
            set_sensor_offset(s, offset_sum_w, readings)
            set_charge(s, car, charge_cwh, price_q12)
        self.calibrate()
        self.clear_record()

    def set_charge(self, charge_cwh: int, price_q12: int) -> None:
        if self.tables:
            set_charge(self.state, self.tables.car, charge_cwh, price_q12)

    def calibrate(self) -> None:
        if self.tables:
            calibrate(self.state, self.tables.car, read_settings(stored=not self.on_bench))

    def start(self) -> None:
        """Stand at the chosen trip's first stop. Its departure is now, unless the clock and the timetable say when."""
        self.stand_at(0)
        set_clock(self.state, 0)
        if not self.on_bench:
            self.follow_clock()
        if self.tables:
            prepare_adviser(self.state, self.tables.car, self.tables.leg)

    def follow_clock(self) -> None:
        """Set the trip's clock from the time of day, if that is known and near the trip's timetabled start."""
        s = self.state
        start_s = self.tables.trip[image.T_START_S] if self.tables else -1
        if start_s >= 0 and self.time_of_day_ms >= 0:
            ahead_ms = (self.time_of_day_ms - 1000 * start_s - s[state.CLOCK_MS] + DAY_MS // 2) % DAY_MS - DAY_MS // 2
            if abs(ahead_ms) <= TIMETABLE_MS:
                set_clock(s, s[state.CLOCK_MS] + ahead_ms)

    def stand_at(self, leg: int) -> None:
        """Take the vehicle to be at the stop where a leg starts. The trip's clock runs on."""
        reset_adviser(self.state)
        place_at_stop(self.state, leg)
        forget_blindness(self.state)
        self.load_leg()

    def lose_position(self) -> None:
        reset_adviser(self.state)
        take_status(self.state, scales.POSITION_LOST)

    def tick(self) -> None:
        tables = self.tables
        if tables is not None:
            tick(self.state, tables.car, tables.leg, self.record)

    def load_leg(self) -> None:
        """To be called between ticks whenever LEG_WANTED is set. A tick cannot read flash itself."""
        s = self.state
        tables = self.tables
        if tables:
            tables.load_leg(s[messages.LEG])
            reset_pace(s, tables.leg)
        note_leg_loaded(s)

    def clear_record(self) -> None:
        begin_record(self.record, self.tables.car if self.tables else None, self.image_id, self.trip)
