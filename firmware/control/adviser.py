"""The adviser. Forecasts set the pace and propose cues, a cue is shown when due, and the servo derives a notch."""

from firmware import state
from firmware.control.cues import restart_cue, step_cue
from firmware.control.forecast import begin_forecast, step_forecast
from firmware.control.pace import take_forecast
from firmware.control.servo import reset_servo, rest_servo, step_servo
from firmware.control.speed_law import rest_speed_law, step_speed_law
from shared import board_tuning as tuned
from shared import codes, cues, image, outputs, scales
from shared.compat import ptr32


def reset_adviser(s: ptr32) -> None:
    """Drop all advice and any time won, because the vehicle is not where the adviser took it to be."""
    withdraw_advice(s)
    reset_servo(s)
    s[state.EARLY_MS] = 0


def allow_for_doors(s: ptr32, leg: ptr32, due_ms: int) -> None:
    """Put off the departure of a vehicle that has just come in late. The timetable had it arrive at `due_ms`."""
    dwell_ms = leg[image.L_DEPARTURE_MS] - due_ms
    if s[state.EARLY_MS] < 0:
        leg[image.L_DEPARTURE_MS] += max(s[outputs.CLOCK_MS] - due_ms - dwell_ms // tuned.SPARED_DWELL_DIVISOR, 0)


def step_adviser(s: ptr32, car: ptr32, leg: ptr32) -> None:
    if s[outputs.CUE] == cues.NO_CUE:
        restart_cue(s, cues.WAIT if s[outputs.PHASE] == codes.DWELL and s[state.STANDING] else cues.COAST)
    step_speed_law(s, leg)
    if s[state.SIM_STEPS]:
        step_forecast(s, car, leg)
        if s[state.SIM_STEPS] == 0:
            take_forecast(s, car, leg)
    _time_departure(s, leg)
    step_cue(s, car)
    if s[outputs.CUE] != cues.WAIT:
        s[outputs.WAIT_MS] = 0
    if s[state.SIM_STEPS] == 0:
        begin_forecast(s, car, leg)
    step_servo(s, car, leg)
    s[outputs.NEXT_ADVISED_NOTCH] = s[outputs.NEXT_NOTCH] if s[outputs.COUNTDOWN_TICKS] else s[outputs.ADVISED_NOTCH]


def prepare_adviser(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """At the start of a trip, run all but the last tick of the first forecast, so that the first cue comes at once."""
    restart_cue(s, cues.WAIT)
    _time_departure(s, leg)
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


def _start_afresh(s: ptr32, cue: int) -> None:
    restart_cue(s, cue)
    rest_speed_law(s)
    s[outputs.NEXT_ADVISED_NOTCH] = s[outputs.ADVISED_NOTCH]
    s[outputs.WAIT_MS] = 0


def _time_departure(s: ptr32, leg: ptr32) -> None:
    """Seconds won on the last leg carry to this one, except at a timing point."""
    carried_ms = min(max(s[state.EARLY_MS], 0), leg[image.L_CARRY_MS])
    leave_ms = leg[image.L_DEPARTURE_MS] - carried_ms + s[state.HELD_MS]
    waiting = s[outputs.CUE] == cues.WAIT and s[outputs.PHASE] == codes.DWELL
    s[outputs.WAIT_MS] = max(leave_ms - s[outputs.CLOCK_MS], 0) if waiting else 0
