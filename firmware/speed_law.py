"""The speed law in closed loop: the blend of two profiles whose time to go fits the time left.

The pace is a place in the leg's family of profiles: 0 is flat out, and 2.5 is halfway between profiles 2 and 3.
"""

from firmware import state
from firmware.curves import speed_at
from firmware.fixed import muldiv
from shared import image, messages, scales
from shared.compat import const, micropython, ptr32

MAX_CHANGE = const(4)  # Profiles in PACE_TICKS.


@micropython.viper
def step_speed_law(s: ptr32, car: ptr32, leg: ptr32) -> None:
    faster = min(s[state.PACE_Q16] >> 16, leg[image.L_PROFILES] - 2)
    share_q14 = s[state.PACE_Q16] - (faster << 16) >> 2
    length_mm = leg[image.L_LENGTH_MM]
    at_mm = min(max(s[messages.POSITION_MM], 0), length_mm)
    fast_mm_s = speed_at(s, leg, leg[image.L_PROFILES_AT + faster], at_mm)
    fast_ms = _to_go_ms(leg, s[state.KNOT], at_mm, fast_mm_s)
    slow_mm_s = speed_at(s, leg, leg[image.L_PROFILES_AT + faster + 1], at_mm)
    between_ms = _to_go_ms(leg, s[state.KNOT], at_mm, slow_mm_s) - fast_ms

    # At both ends speed is too steep against position to show, so straight lines take over.
    blend_mm_s = max(fast_mm_s + ((slow_mm_s - fast_mm_s) * share_q14 + 8192 >> 14), 1000 - at_mm >> 1)
    s[messages.TARGET_MM_S] = min(blend_mm_s, 2 * (length_mm - at_mm))
    leaving_ms = max(s[state.CLOCK_MS], leg[image.L_DEPARTURE_MS])
    late_ms = leaving_ms - leg[image.L_ARRIVAL_MS] + fast_ms + muldiv(between_ms, share_q14, 16384)
    s[messages.LATE_MS] = late_ms

    excess_ms = late_ms - min(max(late_ms, -car[image.V_ON_TIME_MS]), car[image.V_ON_TIME_MS])
    s[state.EXCESS_MS] = excess_ms
    if excess_ms != 0 and between_ms > 0:
        # Newton's step, softened: where the profiles have merged, changing the pace would gain nothing.
        worth_ms = between_ms + scales.PACE_SOFTENING_MS * scales.PACE_SOFTENING_MS // between_ms
        size_q14 = MAX_CHANGE << 14
        if abs(excess_ms) // MAX_CHANGE < worth_ms:
            size_q14 = muldiv(abs(excess_ms), 16384, worth_ms)
        change_q16 = (4 * size_q14 + scales.PACE_TICKS // 2) // scales.PACE_TICKS
        pace_q16 = s[state.PACE_Q16] + (change_q16 if excess_ms < 0 else -change_q16)
        s[state.PACE_Q16] = min(max(pace_q16, 0), leg[image.L_PROFILES] - 1 << 16)


@micropython.viper
def plan_at(s: ptr32, leg: ptr32, position_mm: int) -> int:
    """The planned speed at this pace. Leaves the planned notch in the state."""
    faster = min(s[state.PACE_Q16] >> 16, leg[image.L_PROFILES] - 2)
    share_q14 = s[state.PACE_Q16] - (faster << 16) >> 2
    position_mm = max(position_mm, scales.START_MM)
    fast_mm_s = speed_at(s, leg, leg[image.L_PROFILES_AT + faster], position_mm)
    fast_q8 = leg[s[state.KNOT] + image.K_VALUE] >> 16
    slow_mm_s = speed_at(s, leg, leg[image.L_PROFILES_AT + faster + 1], position_mm)
    slow_q8 = leg[s[state.KNOT] + image.K_VALUE] >> 16
    s[state.PLANNED_Q8] = fast_q8 + ((slow_q8 - fast_q8) * share_q14 + 8192 >> 14)
    return fast_mm_s + ((slow_mm_s - fast_mm_s) * share_q14 + 8192 >> 14)


@micropython.viper
def _to_go_ms(leg: ptr32, knot: int, position_mm: int, speed_mm_s: int) -> int:
    """The time from the next knot on, and the share of the time between the two that is still to come."""
    after = knot + image.KNOT_WORDS
    next_mm_s = leg[after + image.K_VALUE] & 0xFFFF
    between_ms = max(leg[knot + image.K_TO_GO_MS] - leg[after + image.K_TO_GO_MS], 0)
    span_mm = leg[after] - leg[knot]
    share_ms = muldiv(between_ms, min(max(leg[after] - position_mm, 0), span_mm), span_mm)
    both_mm_s = (leg[knot + image.K_VALUE] & 0xFFFF) + next_mm_s
    now_mm_s = max(speed_mm_s + next_mm_s, 1)
    if share_ms // now_mm_s <= between_ms // (both_mm_s + 1):
        between_ms = min(muldiv(share_ms, both_mm_s, now_mm_s), between_ms)
    return leg[after + image.K_TO_GO_MS] + between_ms
