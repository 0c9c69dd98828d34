"""One tick. It reads only the state, the tables and the raw inputs that are in the state."""

from collections.abc import Callable

from firmware import state
from firmware.control.adviser import leave_leg, step_adviser, withdraw_advice
from firmware.curves import track_at
from firmware.sensing.bearings import weigh_doubt
from firmware.sensing.currents import book_energy, read_currents
from firmware.sensing.dynamics import expect_rates, forget_load, learn_drag, learn_traction, meet_track, survey_ladder
from firmware.sensing.handle import estimate_handle, guess_handle, is_settled, unsettle
from firmware.sensing.journey import advance, step_clock, take_status
from firmware.sensing.odometry import step_odometry
from firmware.sensing.presence import watch_sensors
from firmware.sensing.response import feel_force, learn_brake, watch_current
from firmware.sensing.sensor_faults import judge_sensors
from firmware.sensing.stops import judge_passing, step_stops, watch_doors
from firmware.storage.movement_record import note_answer, note_tick
from shared import board_tuning as tuned
from shared import codes, cues, image, outputs
from shared.compat import ptr32


def tick(s: ptr32, car: ptr32, leg: ptr32, record: ptr32, select: "Callable[..., None] | None") -> None:
    """The arrays are the state, the image's vehicle block, its block for this leg, and the trip log's open record.

    `select` is the step of a hybrid's source selector.
    """
    wired = not s[state.UNWIRED]
    if wired:
        step_odometry(s)
    under_way = s[outputs.PHASE] == codes.DWELL or s[outputs.PHASE] == codes.RUN
    watch_doors(s, leg)
    if under_way:
        advance(s)
        weigh_doubt(s)
        judge_passing(s, car, leg)
    if meet_track(s, track_at(leg, s[outputs.POSITION_MM])):
        unsettle(s)
    survey_ladder(s, car)
    trusted = wired and _observe(s, car)
    expect_rates(s, car)
    feel_force(s)
    if trusted:
        _learn(s, car)
    if under_way:
        if wired:
            take_status(s, judge_sensors(s, car))
        if s[outputs.STATUS] == codes.OK:
            step_adviser(s, car, leg)
            note_answer(s, record)
        else:
            withdraw_advice(s)
    if wired and select:
        select(s, car, leg)
    if s[outputs.STATUS] != codes.WHEEL_SENSOR:
        step_stops(s, leg)
    if under_way and (s[state.LEG_WANTED] or not s[state.STANDING]):
        note_tick(s, record)
    if s[state.LEG_WANTED]:
        leave_leg(s, leg)
        forget_load(s)
    step_clock(s)


def _observe(s: ptr32, car: ptr32) -> bool:
    """Estimate the handle's position, and add up the energy. Returns whether all is sound."""
    read_currents(s, car)
    watch_sensors(s, car)
    if s[state.NO_CURRENT]:
        guess_handle(s, car)
        return False
    watch_current(s)
    rolling = not (s[state.STANDING] or s[state.SLIP_TICKS])
    estimate_handle(s, car, rolling)
    trusted = rolling and s[outputs.STATUS] == codes.OK and s[outputs.CURRENT_DOUBT_TICKS] == 0
    book_energy(s, car)
    return trusted


def _learn(s: ptr32, car: ptr32) -> None:
    """Learn the mass, the line voltage, the drag and the brake."""
    speed_mm_s = s[outputs.SPEED_MM_S]
    if speed_mm_s <= tuned.LEARNING_MM_S or not is_settled(s):
        return
    if s[outputs.HANDLE] > 0:
        learn_traction(s, car)
    elif s[outputs.HANDLE] == 0:
        # Near the ceiling the driver may be braking, and a weak notch could pass for drag.
        # So could a fine handle that is all but shut off, when a speed is held.
        holding = car[image.V_FEATURES] & image.FINE_HANDLE and s[outputs.CUE] != cues.COAST
        if speed_mm_s + tuned.NEAR_MM_S <= s[state.CEILING_MM_S] and not (holding or s[outputs.REGENERATE]):
            learn_drag(s)
    elif s[state.EXPECTED_Q2] <= s[state.RATES_Q2] - (s[state.RATES_Q2] >> tuned.NEARLY_FULL_SHIFT):
        learn_brake(s)
