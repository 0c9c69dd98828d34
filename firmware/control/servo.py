"""The advised notch: the one that the cue asks for, or a lower one if the braking envelope demands it.

A lower notch is advised at once, and a higher one only after a pause. Everything is judged at the outlook,
which is where the vehicle may be by the time that the slowest driver answers.
"""

from firmware import state
from firmware.control.envelope import begin_outlook, breaks, ceiling_of, notch_under, reach_of, roll
from firmware.control.speed_law import gentle_kinetic
from firmware.curves import rate_between, speed_at
from firmware.fixed import kinetic
from shared import board_tuning as tuned
from shared import codes, cues, image, outputs, scales
from shared.compat import ptr32


def reset_servo(s: ptr32) -> None:
    """The first notch after this is advised without delay."""
    s[state.ADVICE_AGE_MS] = scales.LONG_AGO_MS


def step_servo(s: ptr32, car: ptr32, leg: ptr32) -> None:
    shown = s[outputs.ADVISED_NOTCH]
    s[state.ADVICE_AGE_MS] = min(s[state.ADVICE_AGE_MS] + scales.TICK_MS, scales.LONG_AGO_MS)
    s[state.UNHEEDED_MS] = (
        0 if s[outputs.HANDLE] == shown else min(s[state.UNHEEDED_MS] + scales.TICK_MS, scales.LONG_AGO_MS)
    )
    _look_out(s, car, leg)
    wanted = _wanted(s, car, leg)
    notch = wanted
    overruled = 0
    if not s[state.STANDING]:
        if leg[image.L_LENGTH_MM] - s[state.OUTLOOK_MM] < (tuned.SHORT_MM if shown < 0 else 0):
            notch = -car[image.V_BRAKING_NOTCHES]  # Downhill, a weaker notch or a coast would end the stop in a creep.
        elif breaks(s, car, leg):
            notch = _fit(s, car, leg, min(shown, wanted), tuned.HOLD_MS)
            # The envelope needs a notch under the handle's, even if the cue asks for it too.
            overruled = codes.ENVELOPE if notch >= 0 and notch < s[outputs.HANDLE] else 0
        elif wanted > shown:
            notch = max(_eased(s, car, leg, wanted) if shown < 0 else _raised(s, car, leg, wanted), shown)
    # Traction and braking meet only through neutral.
    if notch * shown < 0 or (notch < 0 and shown == 0 and s[state.ADVICE_AGE_MS] < tuned.NEUTRAL_MS):
        notch = 0
    flags = s[outputs.FLAGS] & ~codes.STOPPING
    if notch != shown:
        s[outputs.ADVISED_NOTCH] = notch
        s[state.ADVICE_AGE_MS] = 0
        flags = flags | codes.ENVELOPE if notch < wanted else flags & ~codes.ENVELOPE
    flags |= overruled
    on_stop_curve = s[state.OUTLOOK_MM] + s[state.OUTLOOK_AHEAD_MM] >= leg[image.L_STOP_CURVE_MM]
    s[outputs.FLAGS] = flags | codes.STOPPING if on_stop_curve and notch < 0 and flags & codes.ENVELOPE else flags


def rest_servo(s: ptr32) -> None:
    """At a stop, and while there is no advice, the notch is neutral."""
    if s[outputs.ADVISED_NOTCH]:
        s[outputs.ADVISED_NOTCH] = 0
        s[state.ADVICE_AGE_MS] = 0
    s[outputs.FLAGS] &= ~(codes.ENVELOPE | codes.STOPPING)


def _look_out(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """Move the outlook on by the driver's delay. The handle stays put at first, and then follows the advice."""
    begin_outlook(s, car)
    shown = s[outputs.ADVISED_NOTCH]
    lag_ms = 0
    if s[outputs.HANDLE] > shown:
        lag_ms = max(car[image.V_MAX_DELAY_MS] - s[state.UNHEEDED_MS], car[image.V_SPREAD_MS] >> 1)
    elif s[outputs.HANDLE] < shown:
        lag_ms = max(car[image.V_MIN_REACTION_MS] - s[state.UNHEEDED_MS], 0)
    if lag_ms:
        roll(s, car, leg, s[outputs.HANDLE], lag_ms)
    advised_ms = max(car[image.V_MAX_DELAY_MS] - lag_ms, 0) + scales.TICK_MS + (tuned.NEUTRAL_MS if shown > 0 else 0)
    roll(s, car, leg, shown, advised_ms)


def _wanted(s: ptr32, car: ptr32, leg: ptr32) -> int:
    """The notch that the cue asks for, or the gentle brake where the policy has it."""
    speed_mm_s = s[state.OUTLOOK_MM_S]
    band_mm_s = 0
    if s[outputs.ADVISED_NOTCH] < 0:
        band_mm_s = (
            tuned.GENTLE_BAND_MM_S + tuned.GENTLE_BAND_MM_S * car[image.V_SPREAD_MS] // tuned.GENTLE_BAND_DOUBLING_MS
        )
    banded = kinetic(min(speed_mm_s + band_mm_s, scales.MAX_SPEED_MM_S))
    if banded > gentle_kinetic(s, leg, s[state.OUTLOOK_MM]) and speed_mm_s:
        return -leg[image.L_GENTLE_NOTCH]
    cue = s[outputs.CUE]
    swing_mm_s = car[image.V_SWING_MM_S]
    aim_mm_s = max(s[state.AIM_MM_S], tuned.DRAW_UP_MM_S)  # A vehicle that would coast to a stand is drawn up.
    if cue == cues.WAIT or (cue == cues.COAST and speed_mm_s > aim_mm_s + swing_mm_s):
        return 0
    ceiling_mm_s = speed_at(leg, leg[image.L_NODES_AT], s[state.OUTLOOK_MM])
    if cue == cues.POWER and s[state.AIM_MM_S] < ceiling_mm_s + swing_mm_s:
        return s[outputs.CUE_NOTCH]
    # A speed is held by going between the two notches around the one that would keep it.
    top = car[image.V_TRACTION_NOTCHES]
    over_mm_s = speed_mm_s - min(aim_mm_s, ceiling_mm_s)
    if over_mm_s < -2 * swing_mm_s:
        rate_q2 = -4000 * over_mm_s // (tuned.REGAIN_MS + 2 * car[image.V_MEAN_DELAY_MS])
        most = s[outputs.CUE_NOTCH] if cue == cues.POWER else top
        return min(notch_under(s, car, leg, rate_q2, 0, top, 0) + 1, most)
    slowing = notch_under(s, car, leg, 0, 0, top, -1)
    gaining = over_mm_s < -swing_mm_s or (s[outputs.ADVISED_NOTCH] > slowing and over_mm_s < swing_mm_s)
    return min(max(slowing + 1 if gaining else slowing, 0), top)


def _raised(s: ptr32, car: ptr32, leg: ptr32, wanted: int) -> int:
    """The notch when a higher one is wanted. To gain speed it rises as soon as the driver can take it in."""
    delay_ms = car[image.V_MAX_DELAY_MS]
    # Near a limit the speed is being held, even if a heavy train needs the cue's notch for that.
    free = s[outputs.SPEED_MM_S] + tuned.NEAR_MM_S < s[state.CEILING_MM_S]
    gaining = free and s[outputs.CUE] == cues.POWER and wanted == s[outputs.CUE_NOTCH]
    age_ms = s[state.ADVICE_AGE_MS]
    if age_ms < tuned.HOLD_MS and not (gaining and age_ms + scales.TICK_MS // 2 >= tuned.NEUTRAL_MS + delay_ms):
        return s[outputs.ADVISED_NOTCH]
    return _fit(s, car, leg, wanted, 2 * tuned.NEUTRAL_MS + max(delay_ms - car[image.V_MEAN_DELAY_MS], 0))


def _eased(s: ptr32, car: ptr32, leg: ptr32, wanted: int) -> int:
    """The notch when less braking is wanted. The brake stays on for a stop, unless it would end well short."""
    shown = s[outputs.ADVISED_NOTCH]
    age_ms = s[state.ADVICE_AGE_MS]
    left_mm = leg[image.L_LENGTH_MM] - s[state.OUTLOOK_MM] - s[state.OUTLOOK_AHEAD_MM]
    if left_mm < tuned.LAST_MM or age_ms + scales.TICK_MS // 2 < car[image.V_MAX_DELAY_MS]:
        return shown
    needed_q2 = rate_between(s[state.OUTLOOK_MM_S], 0, left_mm - tuned.SHORT_MM)
    if s[outputs.FLAGS] & codes.STOPPING and needed_q2 < s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES] + shown]:
        return shown
    allowed = _fit(s, car, leg, min(wanted, 0), tuned.HOLD_MS)
    return allowed if allowed == 0 or allowed > shown + 1 or age_ms >= tuned.HOLD_MS else shown


def _fit(s: ptr32, car: ptr32, leg: ptr32, notch: int, time_ms: int) -> int:
    """The highest notch up to this one that keeps under the envelope for some time after the driver's delay."""
    reach_mm = reach_of(s, car, leg, max(notch, 0), time_ms + car[image.V_MEAN_DELAY_MS])
    return notch_under(s, car, leg, ceiling_of(s, car, leg, reach_mm), reach_mm, notch, -car[image.V_BRAKING_NOTCHES])
