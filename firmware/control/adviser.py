"""The adviser. Forecasts set the pace and propose cues, a cue is shown when due, and the servo derives a notch."""

from firmware import state
from firmware.control.cues import restart_cue, step_cue
from firmware.control.forecast import begin_forecast, step_forecast
from firmware.control.pace import load_pacing, reset_pace, take_forecast
from firmware.control.servo import reset_servo, rest_servo, step_servo
from firmware.control.speed_law import rest_speed_law, step_speed_law, step_warning
from shared import codes, cues, image, outputs, scales
from shared.compat import ptr32


def reset_adviser(s: ptr32) -> None:
    """Drop all advice, because the vehicle is not where the adviser took it to be."""
    withdraw_advice(s)
    reset_servo(s)
    s[state.CAME_IN] = s[state.EARLY_MS] = 0


def begin_leg(s: ptr32, car: ptr32, leg: ptr32, pacing: ptr32) -> None:
    load_pacing(s, leg, pacing)
    reset_pace(s, car, leg, s[outputs.LEAVE_MS])


def step_adviser(s: ptr32, car: ptr32, leg: ptr32) -> None:
    if s[outputs.CUE] == cues.NO_CUE:
        restart_cue(s, cues.WAIT if s[outputs.PHASE] == codes.DWELL else cues.COAST)
    step_speed_law(s, car, leg)
    step_warning(s, car, leg)
    if s[state.SIM_STEPS]:
        step_forecast(s, car, leg)
        if s[state.SIM_STEPS] == 0:
            take_forecast(s, car, leg)
    _count_down(s)
    step_cue(s, car, leg)
    if s[outputs.CUE] != cues.WAIT:
        s[outputs.WAIT_MS] = 0
    if s[state.SIM_STEPS] == 0:
        begin_forecast(s, car, leg)
    step_servo(s, car, leg)
    s[outputs.NEXT_ADVISED_NOTCH] = s[outputs.NEXT_NOTCH] if s[outputs.COUNTDOWN_TICKS] else s[outputs.ADVISED_NOTCH]


def prepare_adviser(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """At the start of a trip, run all but the last tick of the first forecast, so that the first cue comes at once."""
    restart_cue(s, cues.WAIT)
    _count_down(s)
    begin_forecast(s, car, leg)
    while s[state.SIM_STEPS] > scales.STEPS_PER_TICK:
        step_forecast(s, car, leg)


def withdraw_advice(s: ptr32) -> None:
    rest_servo(s)
    _start_afresh(s, cues.NO_CUE)


def leave_leg(s: ptr32, leg: ptr32) -> None:
    """The vehicle has stopped at the end of this leg, or has run through the stop."""
    phase = s[outputs.PHASE]
    if phase != codes.RUN:
        rest_servo(s)
    cue = cues.WAIT if phase == codes.DWELL else cues.COAST
    _start_afresh(s, cue if s[outputs.STATUS] == codes.OK and phase != codes.DONE else cues.NO_CUE)
    s[state.EARLY_MS] = leg[image.L_ARRIVAL_MS] - s[outputs.CLOCK_MS]
    s[state.CAME_IN] = 1


def _start_afresh(s: ptr32, cue: int) -> None:
    restart_cue(s, cue)
    rest_speed_law(s)
    s[outputs.NEXT_ADVISED_NOTCH] = s[outputs.ADVISED_NOTCH]
    s[outputs.WAIT_MS] = 0


def _count_down(s: ptr32) -> None:
    left_ms = s[outputs.LEAVE_MS] + s[state.HELD_MS] - s[outputs.CLOCK_MS]
    s[outputs.WAIT_MS] = max(left_ms, 0) if s[outputs.PHASE] == codes.DWELL else 0
