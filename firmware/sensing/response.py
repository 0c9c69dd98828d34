"""How the vehicle answers its handle: whether the force lags, and how strong the brake is.

A unit starts by assuming the worse of each, until the vehicle has shown better. That carries over from trip to trip.
"""

from firmware import state
from shared import board_tuning as tuned
from shared.compat import ptr32


def reset_response(s: ptr32, shown: "ptr32 | None") -> None:
    """`shown` is the state at the end of the last trip, if that was made by the same vehicle."""
    s[state.NOISE_Q20] = tuned.CURRENT_NOISE_Q14 << 6
    s[state.FORCE_LAG_TICKS] = shown[state.FORCE_LAG_TICKS] if shown else tuned.LAG_TICKS
    s[state.BRAKE_Q20] = shown[state.BRAKE_Q20] if shown else 0
    s[state.BRAKE_TICKS] = shown[state.BRAKE_TICKS] if shown else 0


def watch_current(s: ptr32) -> None:
    """A current that jumps has no lag. One that moves the same way for three ticks is still on its way."""
    before_q14 = s[state.CHANGE_BEFORE_Q14]
    middle_q14 = s[state.CHANGE_Q14]
    now_q14 = s[state.CURRENT_Q14] - s[state.CURRENT_BEFORE_Q14]
    s[state.CHANGE_BEFORE_Q14] = middle_q14
    s[state.CHANGE_Q14] = now_q14
    s[state.CURRENT_BEFORE_Q14] = s[state.CURRENT_Q14]
    s[state.AIMED_Q14] = s[state.CURRENT_Q14]
    if s[state.FORCE_LAG_TICKS] == 0:
        return
    s[state.NOISE_Q20] += ((abs(before_q14) << 6) - s[state.NOISE_Q20]) // tuned.NOISE_TICKS
    size_q14 = abs(middle_q14)
    sudden = size_q14 > tuned.SUDDEN_Q14 + (tuned.SUDDEN_NOISES * s[state.NOISE_Q20] >> 6)
    if sudden and abs(before_q14) + abs(now_q14) < size_q14 >> tuned.AROUND_SUDDEN_SHIFT:
        s[state.FORCE_LAG_TICKS] = 0
        return
    rise_q14 = max(min(min(before_q14, middle_q14), now_q14), 0)
    fall_q14 = min(max(max(before_q14, middle_q14), now_q14), 0)
    s[state.AIMED_Q14] = min(max(s[state.CURRENT_Q14] + (rise_q14 + fall_q14) * tuned.LEAD_TICKS, -32767), 32767)


def feel_force(s: ptr32) -> None:
    """Follow the handle's acceleration as a lagging force would."""
    expected_q6 = 0 if s[state.STANDING] else s[state.EXPECTED_Q2] << 4
    s[state.FELT_Q6] += (expected_q6 - s[state.FELT_Q6] + tuned.LAG_TICKS // 2) // tuned.LAG_TICKS


def learn_brake(s: ptr32) -> None:
    """To be called while the full brake is on."""
    full_q2 = -s[state.RATES_Q2]
    if full_q2 > tuned.LEAST_BRAKE_Q2:
        s[state.BRAKE_TICKS] = min(s[state.BRAKE_TICKS] + 1, tuned.MOST_BRAKE_TICKS)
        seen_q14 = ((min(max(-s[state.MEASURED_Q2], 0), 2 * full_q2) << 14) + (full_q2 >> 1)) // full_q2
        s[state.BRAKE_Q20] += ((seen_q14 << 6) - s[state.BRAKE_Q20]) // s[state.BRAKE_TICKS]


def trusted_brake_q14(s: ptr32) -> int:
    """The share of the full brake that the envelope counts on. It goes over from the assumed to the measured one."""
    lack_q20 = max((1 << 20) - max(s[state.BRAKE_Q20], tuned.LEAST_BRAKE_Q20), 0)
    shown_q14 = 16384 - (lack_q20 + (lack_q20 >> tuned.BRAKE_DOUBT_SHIFT) + 32 >> 6)
    untried_ticks = max(tuned.TRIED_BRAKE_TICKS - s[state.BRAKE_TICKS], 0)
    return shown_q14 + (tuned.UNTRIED_BRAKE_Q14 - shown_q14) * untried_ticks // tuned.TRIED_BRAKE_TICKS
