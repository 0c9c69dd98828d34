"""The advisory unit without its hardware: tables, state and trip."""

from firmware import state
from firmware.dynamics import PRIOR_WEIGHT
from firmware.handle import MAX_COST_Q8
from firmware.sensors import DEFAULT_GAIN_Q14, DEFAULT_VOLTAGE_GAIN_Q14
from firmware.store import Store
from firmware.tables import Tables
from firmware.tick import tick
from shared import image, messages, scales
from shared.compat import micropython
from shared.image_check import zeros


class Unit:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.state = zeros(state.WORDS)
        self.tables: Tables | None = None
        self.trip = 0
        self.tables_wanted = True

    def close_tables(self) -> None:
        """Two images do not fit in RAM together, so the old one is collected before `open_tables`."""
        if self.tables:
            self.tables.file.close()
        self.tables = None
        self.tables_wanted = True

    def open_tables(self) -> None:
        self.tables_wanted = False
        self.tables = self.store.open_tables()
        self.choose(0)

    def choose(self, trip: int) -> None:
        """Forget everything, and stand ready for a trip."""
        s, tables = self.state, self.tables
        for word in range(state.WORDS):
            s[word] = 0
        s[messages.STATUS] = self.store.status or scales.NO_TRIP
        self.trip = trip
        if tables is None:
            return
        tables.load_trip(trip)
        car = tables.car
        s[state.LEGS] = tables.trip[image.T_LEGS]
        s[state.LAST_COUNT] = -1
        s[state.QUIET_TICKS] = scales.STANDSTILL_TICKS
        s[state.STANDING] = 1
        s[state.AGE_TICKS] = scales.HOLD_TICKS
        s[state.GAIN_Q24] = 1 << 24
        s[state.WEIGHT] = PRIOR_WEIGHT
        s[messages.INERTIA_Q14] = s[messages.WHEEL_Q14] = 1 << 14
        for row in range(image.MAX_POSITIONS):
            s[state.PATH_COSTS_Q8 + row] = 0 if row == car[image.V_BRAKING_NOTCHES] else MAX_COST_Q8
        s[state.TRACTION_ZERO] = s[state.STORAGE_ZERO] = scales.ADC_ZERO
        s[state.TRACTION_GAIN_Q14] = s[state.STORAGE_GAIN_Q14] = DEFAULT_GAIN_Q14
        s[state.VOLTAGE_GAIN_Q14] = DEFAULT_VOLTAGE_GAIN_Q14
        self.set_pitch(car[image.V_PITCH_NM])
        s[messages.CHARGE_CWH] = car[image.V_INITIAL_CWH]
        s[messages.PRICE_Q12] = car[image.V_INITIAL_PRICE_Q12]
        s[messages.SOURCE] = scales.STORAGE if car[image.V_STRATEGY] else scales.NO_SOURCE

    def set_pitch(self, pitch_nm: int) -> None:
        s = self.state
        s[state.NOMINAL_PITCH_NM] = s[state.PITCH_NM] = pitch_nm
        s[state.MAX_PULSES] = scales.MAX_STEP_MM * 1000 // (pitch_nm // 1000)
        s[state.ALPHA_Q10], s[state.BETA_Q10], s[state.GAMMA_Q10] = scales.filter_gains_q10(pitch_nm // 1000)

    def start(self) -> None:
        """Stand at the chosen trip's first stop, at the time of its departure."""
        self.state[messages.STATUS] = scales.OK
        self.state[messages.PHASE] = scales.DWELL
        self.state[state.CLOCK_MS] = 0
        self.load_leg()

    def tick(self) -> None:
        """The heap is locked, so that on the virtual board an overflow is an error and not a slow success."""
        tables = self.tables
        if tables is None:
            return
        micropython.heap_lock()
        try:
            tick(self.state, tables.car, tables.leg, tables.policy)
        finally:
            micropython.heap_unlock()

    def load_leg(self) -> None:
        """Due between ticks whenever the state wants a leg."""
        s = self.state
        tables = self.tables
        if tables:
            tables.load_leg(s[messages.LEG])
            s[state.PACE_Q16] = tables.leg[image.L_SCHEDULED] << 16
        s[state.LEG_WANTED] = 0
