"""One tick: a function of the state, the tables and the raw inputs that are in the state."""

from firmware import state
from firmware.adviser import leave_leg, step_adviser
from firmware.curves import track_at
from firmware.dynamics import PRIOR_WEIGHT, learn_vehicle, survey_ladder
from firmware.handle import estimate_handle, learn_voltage
from firmware.journey import advance, notice_stops
from firmware.odometry import step_odometry
from firmware.recorder import note_answer, note_tick
from firmware.selector import step_selector
from firmware.sensors import book_energy, read_currents
from firmware.watch import watch_sensors
from shared import image, messages, scales
from shared.compat import const, micropython, ptr32

LEARNING_MM_S = const(1500)
SLIP_ROOM_Q2 = const(1000)


@micropython.viper
def tick(s: ptr32, car: ptr32, leg: ptr32, record: ptr32) -> None:
    step_odometry(s)
    under_way = s[messages.PHASE] == scales.DWELL or s[messages.PHASE] == scales.RUN
    if under_way:
        advance(s)
    _observe(s, car, leg)
    if under_way:
        watch_sensors(s, car)
    if under_way and s[messages.STATUS] == scales.OK:
        step_adviser(s, car, leg)
        note_answer(s, record)
    if car[image.V_STRATEGY]:
        step_selector(s, car, leg)
    if s[messages.STATUS] != scales.WHEEL_SENSOR:
        notice_stops(s, leg)
    if under_way and (s[state.LEG_WANTED] or not s[state.STANDING]):
        note_tick(s, record)
    if s[state.LEG_WANTED]:
        leave_leg(s, leg)
        s[state.WEIGHT] = PRIOR_WEIGHT  # People get on and off.
        s[state.DRAG_TICKS] = min(s[state.DRAG_TICKS], scales.KEPT_DRAG_TICKS)
    s[state.CLOCK_MS] = min(s[state.CLOCK_MS] + scales.TICK_MS, image.MAX_TIME_MS)


@micropython.viper
def _observe(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """Estimate handle, voltage, mass and drag, and book the energy."""
    read_currents(s, car)
    track_q2 = track_at(leg, s[messages.POSITION_MM])
    if abs(track_q2 - s[state.TRACK_Q2]) > scales.BEND_Q2:
        s[state.STEADY_TICKS] = 0
    s[state.TRACK_Q2] = track_q2
    survey_ladder(s, car)
    rolling = 0 if s[state.STANDING] or s[state.SLIP_TICKS] else 1
    estimate_handle(s, car, rolling)
    # A hybrid holds its own link voltage.
    trusted = rolling if s[messages.STATUS] == scales.OK and s[state.CURRENT_DOUBT_TICKS] == 0 else 0
    if trusted and s[messages.HANDLE] > 0 and not (s[state.RAW_VOLTAGE] or car[image.V_STRATEGY]):
        learn_voltage(s, car)
    book_energy(s, car)
    neutral = state.RATES_Q2 + car[image.V_BRAKING_NOTCHES]
    s[state.EXPECTED_Q2] = s[neutral + s[messages.HANDLE]]
    s[state.LEAST_Q2] = (min(s[state.RATES_Q2], 0) * 3 >> 1) - SLIP_ROOM_Q2
    s[state.MOST_Q2] = (max(s[neutral + car[image.V_TRACTION_NOTCHES]], 0) * 3 >> 1) + SLIP_ROOM_Q2
    settled = s[state.STEADY_TICKS] >= (scales.SETTLED_TICKS if s[messages.HANDLE] else scales.COASTED_TICKS)
    if trusted and settled and s[messages.SPEED_MM_S] > LEARNING_MM_S:
        learn_vehicle(s, car)
