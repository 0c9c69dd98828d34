"""Acting on a forecast: how late the vehicle will be, which cue comes next, and the price on time from now on."""

from firmware import state
from firmware.control.speed_law import set_pace
from firmware.fixed import muldiv
from shared import board_tuning as tuned
from shared import cues, image, outputs
from shared.compat import const, ptr32

PROPOSAL_WORDS = const(outputs.NEXT_THEN - outputs.NEXT_CUE + 1)


def reset_pace(s: ptr32, leg: ptr32) -> None:
    """A leg begins at the pace that keeps its timetable."""
    set_pace(s, leg, leg[image.L_SCHEDULED_Q12])
    s[outputs.LATE_MS] = s[state.DAMPING] = s[state.HELD_MS] = 0


def drop_proposal(s: ptr32) -> None:
    for word in range(outputs.NEXT_CUE, outputs.NEXT_THEN + 1):
        s[word] = 0


def take_forecast(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """Report the forecast's lateness, propose its cue, and move the pace so as to cancel the lateness."""
    cue = s[outputs.CUE]
    slowest_q12 = leg[image.L_PACES] - 1 << 12
    late_ms = s[state.SIM_CLOCK_MS] + car[image.V_LOST_MS] - leg[image.L_ARRIVAL_MS]
    if cue == cues.WAIT and s[outputs.PACE_Q12] == slowest_q12:
        # Time that even the slowest pace cannot use is spent at the platform.
        held_ms = min(max(s[state.HELD_MS] - late_ms, 0), image.MAX_TIME_MS)
        late_ms += held_ms - s[state.HELD_MS]
        s[state.HELD_MS] = held_ms
    late_ms = min(late_ms, max(late_ms - leg[image.L_SPARE_MS], 0))  # Using up spare time is not being late.

    # Power that would make the vehicle early is not proposed, unless even the slowest pace needs it.
    rolling = cue == cues.HOLD or cue == cues.COAST
    needless = rolling and late_ms < -car[image.V_ON_TIME_MS] and s[outputs.PACE_Q12] < slowest_q12
    for word in range(PROPOSAL_WORDS):
        s[outputs.NEXT_CUE + word] = 0 if needless and s[state.DRAFT_CUE] == cues.POWER else s[state.DRAFT_CUE + word]
    if abs(late_ms) > (tuned.EXACT_MS if s[state.DRAFT_CUE] else car[image.V_ON_TIME_MS]):
        set_pace(s, leg, min(max(s[outputs.PACE_Q12] - _change_q12(s, leg, late_ms), 0), slowest_q12))
    s[outputs.LATE_MS] = late_ms


def _change_q12(s: ptr32, leg: ptr32, late_ms: int) -> int:
    """The change of pace that would make up the lateness, but less each time that the pace has overshot."""
    damping = max(s[state.DAMPING] - 1, 0)
    if late_ms ^ s[outputs.LATE_MS] < 0:  # The signs differ.
        damping = min(s[state.DAMPING] + tuned.DAMPING_STEP, tuned.MOST_DAMPING)
    s[state.DAMPING] = damping
    word = image.L_PACE_MS + s[state.FASTER_PACE]
    span_ms = max(leg[word + 1] - leg[word], tuned.EXACT_MS)
    size_q12 = muldiv(min(abs(late_ms), span_ms), 16384, span_ms) // (4 + damping * damping)
    return size_q12 if late_ms > 0 else -size_q12
