"""The cue on the display, and when it changes.

WAIT and COAST lead to POWER, POWER to its `then`, and HOLD to POWER or COAST. Each change but the one from POWER to
its `then` is a prompt, and shows what the last forecast proposed.
"""

from firmware import state
from firmware.control.forecast import drop_forecast
from firmware.control.pace import drop_proposal
from firmware.fixed import kinetic, muldiv
from shared import board_tuning as tuned
from shared import cues, image, outputs, scales
from shared.compat import const, ptr32

FAR_MM = const(1000000)  # A proposal further ahead is not due for a long time.
NOTICE_MS = const(tuned.NOTICE_TICKS * scales.TICK_MS)


def restart_cue(s: ptr32, cue: int) -> None:
    """Show a cue without figures, as if there had been no prompt for a long time."""
    _show_bare(s, cue)
    s[state.CUE_AGE_MS] = scales.LONG_AGO_MS


def _show_bare(s: ptr32, cue: int) -> None:
    """Show a cue without figures. The proposal and the forecast were for the old cue, so they are dropped."""
    s[outputs.CUE] = cue
    s[outputs.CUE_NOTCH] = 0
    s[outputs.CUE_KMH] = 0
    s[outputs.THEN] = 0
    s[outputs.COUNTDOWN_TICKS] = 0
    s[state.AIM_MM_S] = 0
    s[state.PENDING_MS] = 0
    drop_proposal(s)
    drop_forecast(s)


def step_cue(s: ptr32, car: ptr32) -> None:
    s[state.CUE_AGE_MS] = min(s[state.CUE_AGE_MS] + scales.TICK_MS, scales.LONG_AGO_MS)
    s[state.PENDING_MS] = max(s[state.PENDING_MS] - scales.TICK_MS, 0)
    s[outputs.COUNTDOWN_TICKS] = 0
    if s[outputs.CUE] == cues.POWER:
        _under_power(s, car)
        return
    s[state.MEAN_Q7] += ((s[outputs.SPEED_MM_S] << 7) - s[state.MEAN_Q7]) // tuned.MEAN_TICKS
    # A driver who brakes has a reason, such as a signal, and is not told to power.
    braking = s[outputs.HANDLE] < 0 and s[state.STANDING] == 0
    if s[outputs.NEXT_CUE] == cues.NO_CUE or (s[outputs.NEXT_CUE] == cues.POWER and braking):
        return
    due_ms = max(_due_ms(s, car), car[image.V_SPACING_MS] - s[state.CUE_AGE_MS])
    # Power to a speed that the vehicle all but has would only flicker, so it waits until the vehicle has slowed.
    gain_mm_s = s[outputs.NEXT_MM_S] - s[outputs.SPEED_MM_S]
    if s[outputs.NEXT_THEN] == cues.COAST and 2 * gain_mm_s < car[image.V_REVISE_MM_S]:
        due_ms = max(due_ms, scales.TICK_MS)
    if due_ms <= scales.TICK_MS // 2:
        _prompt(s, car)
    elif due_ms < NOTICE_MS + scales.TICK_MS // 2:
        s[outputs.COUNTDOWN_TICKS] = (due_ms + scales.TICK_MS // 2) // scales.TICK_MS


def _due_ms(s: ptr32, car: ptr32) -> int:
    """The time until the proposal must be shown for the driver to act on it at the right place."""
    if s[outputs.CUE] == cues.WAIT:
        return s[outputs.WAIT_MS] - car[image.V_MIN_REACTION_MS]
    speed_mm_s = s[outputs.SPEED_MM_S]
    ahead_mm = s[outputs.NEXT_AT_MM] - s[outputs.POSITION_MM]
    slowing_q2 = -s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES]]
    if s[outputs.NEXT_CUE] == cues.COAST and slowing_q2 > tuned.SLOWING_Q2:
        # A held speed swings. Move the place so that a coast from the present speed meets the forecast's coast.
        ahead_mm += muldiv(kinetic(s[outputs.NEXT_MM_S]) - kinetic(speed_mm_s), 16, slowing_q2)
    ahead_mm = min(max(ahead_mm, -FAR_MM), FAR_MM)
    return ahead_mm * 1000 // max(speed_mm_s, tuned.NEAR_MM_S) - car[image.V_CUE_DELAY_MS]


def _under_power(s: ptr32, car: ptr32) -> None:
    """Power ends when its speed is reached or the driver shuts off near it. Until then it may be revised."""
    handle = s[outputs.HANDLE]
    speed_mm_s = s[outputs.SPEED_MM_S]
    aim_mm_s = s[outputs.NEXT_MM_S]
    shown_mm_s = (s[outputs.CUE_KMH] * 10000 + 18) // 36
    s[state.AIM_MM_S] = aim_mm_s
    if s[state.STANDING]:
        s[state.PEAK_MM_S] = 0
    else:
        if handle > 0:
            s[state.PEAK_MM_S] = max(s[state.PEAK_MM_S], speed_mm_s)
        soon_mm_s = _speed_soon(s, car[image.V_LEAD_MS] + scales.TICK_MS // 2)
        eased = handle < (s[outputs.CUE_NOTCH] if s[outputs.THEN] == cues.HOLD else 1)
        # If a limit is lower than the cue, a driver who eases off is keeping the limit, and has not finished.
        allowed = aim_mm_s < s[state.CEILING_MM_S] + tuned.ON_LIMIT_MM_S
        if soon_mm_s >= aim_mm_s or (eased and allowed and s[state.PEAK_MM_S] + tuned.NEAR_MM_S >= shown_mm_s):
            _end_power(s, car)
            return
    # The speed is revised only when it is drawing near, so that the driver does not see every forecast's opinion.
    notice_ms = car[image.V_CUE_DELAY_MS] + tuned.REVISE_SPACINGS * car[image.V_SPACING_MS]
    pull_q2 = max(s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES] + s[outputs.CUE_NOTCH]], 0)
    near = speed_mm_s + pull_q2 * notice_ms // 4000 >= min(aim_mm_s, shown_mm_s)
    wrong_speed = near and abs(aim_mm_s - shown_mm_s) > car[image.V_REVISE_MM_S]
    outdated = wrong_speed or s[outputs.NEXT_NOTCH] != s[outputs.CUE_NOTCH]
    # No revision is shown while the driver brakes or waits at the platform, or when it is too late to act on it.
    free = handle >= s[state.STANDING] and s[state.CUE_AGE_MS] >= car[image.V_SPACING_MS]
    if outdated and free and _speed_soon(s, car[image.V_CUE_DELAY_MS]) < aim_mm_s:
        _prompt(s, car)


def _speed_soon(s: ptr32, time_ms: int) -> int:
    return s[outputs.SPEED_MM_S] + max(s[state.EXPECTED_Q2], 0) * time_ms // 4000


def _end_power(s: ptr32, car: ptr32) -> None:
    aim_mm_s = s[state.AIM_MM_S]
    kmh = s[outputs.CUE_KMH]
    _show_bare(s, s[outputs.THEN])
    s[state.PENDING_MS] = car[image.V_LEAD_MS]
    s[state.MEAN_Q7] = max(aim_mm_s, s[outputs.SPEED_MM_S]) << 7
    if s[outputs.CUE] == cues.HOLD:
        s[outputs.CUE_KMH] = kmh
        s[state.AIM_MM_S] = aim_mm_s


def _prompt(s: ptr32, car: ptr32) -> None:
    new = s[outputs.CUE] != cues.POWER
    if s[outputs.NEXT_CUE] == cues.POWER:
        s[outputs.CUE] = cues.POWER
        s[outputs.CUE_NOTCH] = s[outputs.NEXT_NOTCH]
        s[outputs.CUE_KMH] = (s[outputs.NEXT_MM_S] * 36 + 5000) // 10000
        s[outputs.THEN] = s[outputs.NEXT_THEN]
        s[state.AIM_MM_S] = s[outputs.NEXT_MM_S]
        drop_forecast(s)
        # If the vehicle already has nearly the speed to hold, skip POWER and show HOLD.
        nearly = s[outputs.SPEED_MM_S] + tuned.ON_LIMIT_MM_S > s[state.AIM_MM_S]
        if nearly and s[outputs.THEN] == cues.HOLD and s[state.STANDING] == 0:
            _end_power(s, car)
    else:
        _show_bare(s, cues.COAST)
    if new:
        s[state.PENDING_MS] = car[image.V_CUE_DELAY_MS]
        s[state.PEAK_MM_S] = 0
    s[state.CUE_AGE_MS] = 0
