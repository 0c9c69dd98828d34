"""The cue on the display, and when it changes. `transition` decides every change, and `step_cue` carries it out."""

from firmware import state
from firmware.control.forecast import drop_forecast
from firmware.control.pace import drop_proposal
from firmware.control.regeneration import has_regenerated, regeneration_due_ms
from firmware.curves import rate_between
from firmware.fixed import kinetic, muldiv
from shared import board_tuning as tuned
from shared import cues, image, outputs, scales
from shared.compat import const, ptr32

FAR_MM = const(1000000)  # A proposal further ahead is not due for a long time.
NOTICE_MS = const(tuned.NOTICE_TICKS * scales.TICK_MS)
NOT_DUE_MS = const(scales.LONG_AGO_MS)


def transition(s: ptr32, car: ptr32, leg: ptr32, due: bool) -> int:
    """What becomes of the cue in this tick. `due` says whether it is time to show the last forecast's proposal."""
    cue = s[outputs.CUE]
    if cue == cues.WAIT:
        return cues.PROMPT if due else cues.STAY
    too_early = s[outputs.WAIT_MS] > car[image.V_MIN_REACTION_MS] + scales.TICK_MS
    if s[outputs.DOORS_TICKS] or (s[state.STANDING] and too_early):
        return cues.REST
    if s[state.STANDING]:
        # The driver can see why the vehicle stands, and needs only one steady cue for moving off.
        from_here = (
            s[outputs.NEXT_CUE] == cues.POWER and s[outputs.NEXT_AT_MM] <= s[outputs.POSITION_MM] + tuned.HERE_MM
        )
        return cues.OFFER if cue != cues.POWER and from_here else cues.STAY
    if cue == cues.COAST:
        return cues.PROMPT if due else cues.STAY
    if _mm_s(s[outputs.CUE_KMH]) > s[state.LIMIT_MM_S] and not _climbs_to_stop(s, car, leg):
        return cues.WITHDRAW
    braking = s[state.BRAKING_TICKS] >= tuned.WITHDRAW_TICKS
    if cue == cues.HOLD:
        # On a descent, braking may be the way to hold the speed.
        if braking and s[outputs.SPEED_MM_S] + tuned.NEAR_MM_S < s[state.AIM_MM_S]:
            return cues.WITHDRAW
        return cues.PROMPT if due else cues.STAY
    if braking:
        return cues.WITHDRAW
    if _has_powered(s, car):
        return cues.FINISH
    return cues.PROMPT if _is_outdated(s, car, leg) and _may_power(s) else cues.STAY


def step_cue(s: ptr32, car: ptr32, leg: ptr32) -> None:
    _watch_driver(s)
    due_ms = _due_ms(s, car)
    change = transition(s, car, leg, due_ms <= scales.TICK_MS // 2)
    s[outputs.COUNTDOWN_TICKS] = 0
    if change == cues.FINISH:
        _finish_power(s, car)
    elif change == cues.WITHDRAW:
        _show_bare(s, cues.COAST)
    elif change == cues.REST:
        _show_bare(s, cues.WAIT)
    elif change != cues.STAY:
        _show_proposal(s, car)
        if change == cues.PROMPT:
            s[state.CUE_AGE_MS] = 0
    elif due_ms < NOTICE_MS + scales.TICK_MS // 2:
        s[outputs.COUNTDOWN_TICKS] = (due_ms + scales.TICK_MS // 2) // scales.TICK_MS
    if leg[image.L_FEATURES] & image.CUES_BRAKING:
        _step_regeneration(s, car, leg)


def _step_regeneration(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """Meanwhile the cue is COAST, since the power stays off."""
    s[outputs.REGENERATE_TICKS] = 0
    if s[outputs.REGENERATE]:
        s[outputs.REGENERATE] = not has_regenerated(s, car, leg)
    elif s[outputs.CUE] == cues.COAST or s[outputs.CUE] == cues.HOLD:
        ticks = (regeneration_due_ms(s, car, leg) + scales.TICK_MS // 2) // scales.TICK_MS
        if ticks == 0:
            _show_bare(s, cues.COAST)
            s[outputs.REGENERATE] = 1
            s[state.CUE_AGE_MS] = 0
        elif ticks <= tuned.NOTICE_TICKS:
            s[outputs.REGENERATE_TICKS] = ticks


def restart_cue(s: ptr32, cue: int) -> None:
    """Show a cue without figures, as if there had been no prompt and no braking for a long time."""
    _show_bare(s, cue)
    s[state.CUE_AGE_MS] = scales.LONG_AGO_MS
    s[state.BRAKING_TICKS] = 0


def _watch_driver(s: ptr32) -> None:
    speed_mm_s = s[outputs.SPEED_MM_S]
    s[state.CUE_AGE_MS] = min(s[state.CUE_AGE_MS] + scales.TICK_MS, scales.LONG_AGO_MS)
    s[state.PENDING_MS] = max(s[state.PENDING_MS] - scales.TICK_MS, 0)
    ticks = s[state.BRAKING_TICKS] + (1 if s[outputs.HANDLE] < 0 else -2)
    s[state.BRAKING_TICKS] = min(max(ticks, 0), tuned.WITHDRAW_TICKS)
    if s[outputs.CUE] != cues.POWER:
        s[state.MEAN_Q7] += ((speed_mm_s << 7) - s[state.MEAN_Q7]) // tuned.MEAN_TICKS
    else:
        s[state.AIM_MM_S] = s[outputs.NEXT_MM_S]
        if s[outputs.HANDLE] > 0:
            s[state.PEAK_MM_S] = max(s[state.PEAK_MM_S], speed_mm_s)
    if s[state.STANDING]:
        s[state.PEAK_MM_S] = s[state.BRAKING_TICKS] = 0


def _due_ms(s: ptr32, car: ptr32) -> int:
    """The time until the proposal must be shown for the driver to act on it at the right place."""
    if s[outputs.NEXT_CUE] == cues.NO_CUE or s[outputs.CUE] == cues.POWER or s[outputs.DOORS_TICKS]:
        return NOT_DUE_MS
    spaced_ms = car[image.V_SPACING_MS] - s[state.CUE_AGE_MS]
    if s[outputs.CUE] == cues.WAIT:
        return max(s[outputs.WAIT_MS] - car[image.V_MIN_REACTION_MS], spaced_ms, 0)
    speed_mm_s = s[outputs.SPEED_MM_S]
    stopping = s[state.BRAKING_TICKS] or s[outputs.REGENERATE] or speed_mm_s < tuned.STOPPING_MM_S
    if s[state.STANDING] or (s[outputs.NEXT_CUE] == cues.POWER and stopping):
        return NOT_DUE_MS
    ahead_mm = s[outputs.NEXT_AT_MM] - s[outputs.POSITION_MM]
    slowing_q2 = -s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES]]
    if s[outputs.NEXT_CUE] == cues.COAST and slowing_q2 > tuned.SLOWING_Q2:
        # A held speed swings. Move the place so that a coast from the present speed meets the forecast's coast.
        ahead_mm += muldiv(kinetic(s[outputs.NEXT_MM_S]) - kinetic(speed_mm_s), 16, slowing_q2)
    ahead_mm = min(max(ahead_mm, -FAR_MM), FAR_MM)
    due_ms = max(ahead_mm * 1000 // max(speed_mm_s, tuned.NEAR_MM_S) - car[image.V_CUE_DELAY_MS], spaced_ms, 0)
    if s[outputs.NEXT_CUE] == cues.POWER:
        # Power to a speed that the vehicle all but has would only flicker, so it waits until the vehicle has slowed.
        gain_mm_s = s[outputs.NEXT_MM_S] - speed_mm_s
        if (s[outputs.NEXT_THEN] == cues.COAST and 2 * gain_mm_s < car[image.V_REVISE_MM_S]) or not _may_power(s):
            return max(due_ms, scales.TICK_MS)
    return due_ms


def _climbs_to_stop(s: ptr32, car: ptr32, leg: ptr32) -> bool:
    """The envelope only falls for the stop, which a coast would not reach. So the cue is still needed."""
    left_mm = leg[image.L_LENGTH_MM] - s[outputs.POSITION_MM]
    if s[outputs.POSITION_MM] < leg[image.L_STOP_CURVE_MM] or left_mm < tuned.HERE_MM:
        return False
    return s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES]] < rate_between(s[outputs.SPEED_MM_S], 0, left_mm)


def _may_power(s: ptr32) -> bool:
    """Not to a speed over the limit here, nor just before a lower one."""
    return s[outputs.NEXT_MM_S] <= s[state.LIMIT_AHEAD_MM_S]


def _has_powered(s: ptr32, car: ptr32) -> bool:
    """Power ends when its speed is reached, or when the driver shuts off near it."""
    if _speed_soon(s, car[image.V_LEAD_MS] + scales.TICK_MS // 2) >= s[state.AIM_MM_S]:
        return True
    eased = s[outputs.HANDLE] < (s[outputs.CUE_NOTCH] if s[outputs.THEN] == cues.HOLD else 1)
    return eased and s[state.PEAK_MM_S] + tuned.NEAR_MM_S >= _mm_s(s[outputs.CUE_KMH])


def _is_outdated(s: ptr32, car: ptr32, leg: ptr32) -> bool:
    """Whether power is worth revising. Its speed is left until it draws near, or every forecast would be a prompt."""
    aim_mm_s = s[state.AIM_MM_S]
    if s[outputs.HANDLE] < 0 or s[state.CUE_AGE_MS] < car[image.V_SPACING_MS]:
        return False
    if _speed_soon(s, car[image.V_CUE_DELAY_MS]) >= aim_mm_s:
        return False
    shown_mm_s = _mm_s(s[outputs.CUE_KMH])
    notice_ms = car[image.V_CUE_DELAY_MS] + tuned.REVISE_SPACINGS * car[image.V_SPACING_MS]
    pull_q2 = max(s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES] + s[outputs.CUE_NOTCH]], 0)
    near = s[outputs.SPEED_MM_S] + pull_q2 * notice_ms // 4000 >= min(aim_mm_s, shown_mm_s)
    if leg[image.L_FLAGS] & image.STREET:
        return near and abs(aim_mm_s - shown_mm_s) > tuned.STREET_REVISE_MM_S
    wrong_speed = near and abs(aim_mm_s - shown_mm_s) > car[image.V_REVISE_MM_S]
    # A driver cannot set a fine handle to within one band.
    fine = car[image.V_FEATURES] & image.FINE_HANDLE
    return wrong_speed or abs(s[outputs.NEXT_NOTCH] - s[outputs.CUE_NOTCH]) > (1 if fine else 0)


def _mm_s(kmh: int) -> int:
    return (kmh * 10000 + 18) // 36


def _speed_soon(s: ptr32, time_ms: int) -> int:
    return s[outputs.SPEED_MM_S] + max(s[state.EXPECTED_Q2], 0) * time_ms // 4000


def _show_bare(s: ptr32, cue: int) -> None:
    """Show a cue without figures. The proposal and the forecast were for the old cue, so they are dropped."""
    s[outputs.CUE] = cue
    s[outputs.CUE_NOTCH] = s[outputs.CUE_PERCENT] = 0
    s[outputs.REGENERATE] = s[outputs.REGENERATE_TICKS] = 0
    s[outputs.CUE_KMH] = 0
    s[outputs.THEN] = 0
    s[outputs.COUNTDOWN_TICKS] = 0
    s[state.AIM_MM_S] = 0
    s[state.PENDING_MS] = 0
    drop_proposal(s)
    drop_forecast(s)


def _finish_power(s: ptr32, car: ptr32) -> None:
    kmh = s[outputs.CUE_KMH]
    aim_mm_s = min(s[state.AIM_MM_S], _mm_s(kmh) + car[image.V_REVISE_MM_S])
    _show_bare(s, s[outputs.THEN])
    s[state.PENDING_MS] = car[image.V_LEAD_MS]
    s[state.MEAN_Q7] = max(aim_mm_s, s[outputs.SPEED_MM_S]) << 7
    if s[outputs.CUE] == cues.HOLD:
        s[outputs.CUE_KMH] = kmh
        s[state.AIM_MM_S] = aim_mm_s


def _show_proposal(s: ptr32, car: ptr32) -> None:
    new = s[outputs.CUE] != cues.POWER
    if s[outputs.NEXT_CUE] == cues.POWER:
        aim_mm_s = s[outputs.NEXT_MM_S]
        s[outputs.CUE] = cues.POWER
        s[outputs.CUE_NOTCH] = s[outputs.NEXT_NOTCH]
        if car[image.V_FEATURES] & image.NAMES_SHARE:
            s[outputs.CUE_PERCENT] = 100 * s[outputs.NEXT_NOTCH] // car[image.V_TRACTION_NOTCHES]
        # A driver who is to keep to a limit, here or just ahead, is told the limit itself and keeps the usual margin.
        limit_mm_s = s[state.LIMIT_AHEAD_MM_S if _may_power(s) else state.LIMIT_MM_S]
        on_limit = s[outputs.NEXT_THEN] == cues.HOLD and aim_mm_s + tuned.ON_LIMIT_MM_S > limit_mm_s
        most_kmh = limit_mm_s * 36 // 10000
        s[outputs.CUE_KMH] = most_kmh if on_limit else min((aim_mm_s * 36 + 5000) // 10000, most_kmh)
        s[outputs.THEN] = s[outputs.NEXT_THEN]
        s[state.AIM_MM_S] = aim_mm_s
        drop_forecast(s)
        # If the vehicle already has nearly the speed to hold, skip POWER and show HOLD.
        nearly = s[outputs.SPEED_MM_S] + tuned.ON_LIMIT_MM_S > aim_mm_s
        if nearly and s[outputs.THEN] == cues.HOLD and s[state.STANDING] == 0:
            _finish_power(s, car)
    else:
        _show_bare(s, cues.COAST)
    if new:
        s[state.PENDING_MS] = car[image.V_CUE_DELAY_MS]
        s[state.PEAK_MM_S] = 0
