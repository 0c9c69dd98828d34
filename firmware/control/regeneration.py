"""When to tell a driver to begin braking with the regenerative brake alone. Only some legs have this cue."""

from firmware import state
from firmware.control.speed_law import gentle_kinetic
from firmware.curves import speed_at
from firmware.fixed import kinetic, muldiv
from shared import board_tuning as tuned
from shared import image, outputs, scales
from shared.compat import const, ptr32

NO_NOTICE_MS = const(scales.LONG_AGO_MS)
COUNTDOWN_MS = const(tuned.NOTICE_TICKS * scales.TICK_MS)


def regeneration_due_ms(s: ptr32, car: ptr32, leg: ptr32) -> int:
    """The time until the cue must be shown, so that the brake takes effect on the gentle curve."""
    speed_mm_s = s[outputs.SPEED_MM_S]
    if s[state.BRAKING_TICKS] or speed_mm_s < tuned.LEAST_REGENERATION_MM_S:
        return NO_NOTICE_MS
    answer_mm = _answer_mm(s, car)
    later_mm = answer_mm + muldiv(speed_mm_s, COUNTDOWN_MS, 1000)
    room = gentle_kinetic(s, leg, answer_mm) - kinetic(speed_mm_s)
    later_room = gentle_kinetic(s, leg, later_mm) - kinetic(speed_mm_s)
    if room > 0 and later_room >= 0:
        return NO_NOTICE_MS
    # The gentle curve is of no use where firm braking is all but due.
    if speed_at(leg, leg[image.L_NODES_AT], later_mm if room > 0 else answer_mm) < speed_mm_s - tuned.NEAR_MM_S:
        return NO_NOTICE_MS
    due_ms = muldiv(room, COUNTDOWN_MS, room - later_room) if room > 0 else 0
    return max(due_ms, car[image.V_SPACING_MS] - s[state.CUE_AGE_MS])


def has_regenerated(s: ptr32, car: ptr32, leg: ptr32) -> bool:
    """The vehicle is well under the gentle curve: firm braking has taken over, or the limit is reached."""
    faster_mm_s = min(s[outputs.SPEED_MM_S] + 2 * tuned.NEAR_MM_S, scales.MAX_SPEED_MM_S)
    return s[state.STANDING] != 0 or kinetic(faster_mm_s) < gentle_kinetic(s, leg, _answer_mm(s, car))


def _answer_mm(s: ptr32, car: ptr32) -> int:
    return s[outputs.POSITION_MM] + muldiv(s[outputs.SPEED_MM_S], car[image.V_CUE_DELAY_MS], 1000)
