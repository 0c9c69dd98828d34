"""The pace, which a leg's curve gives for the lateness to expect at its end.

That lateness depends on the pace in turn. So the unit keeps one number, its *place* on the curve: the lateness less the
running time of the pace that goes with it. This is how far behind the vehicle is, whatever pace it takes. Each forecast
moves the place by about as much as it differs from the curve, and the two soon agree.
"""

from firmware import state
from firmware.control.speed_law import set_pace
from firmware.fixed import muldiv
from shared import board_tuning as tuned
from shared import cues, image, outputs
from shared.compat import const, ptr32

PROPOSAL_WORDS = const(outputs.NEXT_THEN - outputs.NEXT_CUE + 1)
LAST_POINT = const(image.PACING_POINTS - 1)
PACE_MASK = const((1 << image.PACE_BITS) - 1)


def load_pacing(s: ptr32, leg: ptr32, pacing: ptr32) -> None:
    """Unpack a leg's curve. A curve may name paces that the leg does not have, and the slowest stands for those."""
    place_ms = late_ms = -2 * image.MAX_TIME_MS
    set_pace(s, leg, leg[image.L_PACES] - 1 << 12)
    for point in range(image.PACING_POINTS):
        set_pace(s, leg, min(pacing[point] & PACE_MASK, s[outputs.PACE_Q12]))
        late_ms = max(((pacing[point] >> image.PACE_BITS) - image.LATE_BIAS) * image.LATE_STEP_MS, late_ms)
        faster_ms = leg[image.L_PACE_MS + s[state.FASTER_PACE]]
        span_ms = leg[image.L_PACE_MS + s[state.FASTER_PACE] + 1] - faster_ms
        place_ms = max(late_ms - faster_ms - muldiv(span_ms, s[state.SLOWER_Q12], 4096), place_ms)
        s[state.CURVE_PLACES_MS + point] = place_ms
        s[state.CURVE_LATES_MS + point] = late_ms
        s[state.CURVE_PACES_Q12 + point] = s[outputs.PACE_Q12]
    s[state.HOLD_UP_MS] = pacing[image.P_HOLD_UP_MS]
    from_mm = muldiv(leg[image.L_LENGTH_MM], pacing[image.P_PLACES] & 255, image.P_WHOLE)
    to_mm = muldiv(leg[image.L_LENGTH_MM], pacing[image.P_PLACES] >> 8 & 255, image.P_WHOLE)
    s[state.HOLD_UPS_END_MM] = to_mm
    s[state.HOLD_UPS_MM] = max(to_mm - from_mm, 1)


def reset_pace(s: ptr32, car: ptr32, leg: ptr32, leaves_ms: int) -> None:
    """Begin a leg with the pace for a departure at that time. The first forecast then has little to correct."""
    due_ms = leg[image.L_ARRIVAL_MS] + leg[image.L_SPARE_MS]
    _look_up(s, leg, leaves_ms + s[state.HOLD_UP_MS] + car[image.V_LOST_MS] - due_ms)
    s[state.HELD_MS] = s[state.MISS_CUE] = 0
    if not s[state.CAME_IN]:
        s[outputs.LATE_MS] = s[state.FORECASTS] = 0


def free_pace(s: ptr32) -> None:
    """The forecast has a new aim, so the next one may move the pace as far as it needs."""
    s[state.STRIDE_MS] = image.MAX_TIME_MS


def drop_proposal(s: ptr32) -> None:
    for word in range(outputs.NEXT_CUE, outputs.NEXT_THEN + 1):
        s[word] = 0


def take_forecast(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """Propose the forecast's cue, show its lateness, and look up the pace for it."""
    late_ms = s[state.SIM_CLOCK_MS] + car[image.V_LOST_MS] - leg[image.L_ARRIVAL_MS] - leg[image.L_SPARE_MS]
    if s[state.HOLD_UP_MS]:
        late_ms += _hold_up_after_ms(s, s[outputs.POSITION_MM]) - _hold_up_after_ms(s, s[state.SIM_MM])
    slowest = s[outputs.PACE_Q12] == leg[image.L_PACES] - 1 << 12
    if slowest and s[outputs.CUE] == cues.WAIT and leg[image.L_FLAGS] & image.MAY_HOLD:
        held_ms = min(max(s[state.HELD_MS] - late_ms, 0), image.MAX_TIME_MS)
        late_ms += held_ms - s[state.HELD_MS]
        s[state.HELD_MS] = held_ms
    _show_lateness(s, max(late_ms, min(late_ms + leg[image.L_SPARE_MS], 0)))  # To use spare time is not to be early.

    miss_ms = late_ms - s[state.CURVE_LATE_MS]
    _note_gap(s, leg, miss_ms, tuned.MOST_GAPS * car[image.V_ON_TIME_MS])
    # Power that would gain more time than the curve asks for is not proposed, unless even the slowest pace needs it.
    rolling = s[outputs.CUE] != cues.WAIT and not s[state.STANDING]
    on_time_ms = max(car[image.V_ON_TIME_MS], s[state.GAP_MS])
    needless = rolling and s[outputs.CUE] != cues.POWER and miss_ms < -on_time_ms and not slowest
    for word in range(PROPOSAL_WORDS):
        s[outputs.NEXT_CUE + word] = 0 if needless and s[state.DRAFT_CUE] == cues.POWER else s[state.DRAFT_CUE + word]
    # After the last cue, a small miss is not worth another.
    if abs(miss_ms) > (s[state.GAP_MS] if s[state.DRAFT_CUE] else on_time_ms):
        step_ms = miss_ms - min(max(miss_ms, -tuned.HALVED_MS), tuned.HALVED_MS) // 2
        if rolling and not s[state.BRAKING_TICKS]:
            step_ms = min(max(step_ms, -s[state.STRIDE_MS]), s[state.STRIDE_MS])
        _look_up(s, leg, s[state.PLACE_MS] + step_ms)


def _note_gap(s: ptr32, leg: ptr32, miss_ms: int, most_ms: int) -> None:
    """A forecast jumps as a cue comes or goes, and may jump right over the curve. Then the nearer side will do.

    But a side beyond `most_ms` is not kept, because the jump gets smaller towards the stop. Only on a street is any
    early side kept, since the traffic will use that time.
    """
    last_ms = s[state.MISS_MS]
    if s[outputs.CUE] != s[state.MISS_CUE]:
        last_ms = s[state.GAP_MS] = 0
    off_ms = miss_ms if leg[image.L_FLAGS] & image.STREET else abs(miss_ms)
    will_do = abs(miss_ms) <= abs(last_ms) and off_ms <= most_ms
    if miss_ms ^ last_ms < 0 and abs(miss_ms - last_ms) > tuned.LEAST_GAP_MS and will_do:
        s[state.GAP_MS] = abs(miss_ms) + tuned.GAP_ROOM_MS
    elif abs(miss_ms) > s[state.GAP_MS]:
        s[state.GAP_MS] = 0
    s[state.MISS_MS] = miss_ms
    s[state.MISS_CUE] = s[outputs.CUE]


def _look_up(s: ptr32, leg: ptr32, place_ms: int) -> None:
    """Go to a place on the curve, or to its nearer end."""
    place_ms = min(max(place_ms, s[state.CURVE_PLACES_MS]), s[state.CURVE_PLACES_MS + LAST_POINT])
    point = 0
    while point < LAST_POINT - 1 and s[state.CURVE_PLACES_MS + point + 1] <= place_ms:
        point += 1
    along_ms = place_ms - s[state.CURVE_PLACES_MS + point]
    span_ms = max(s[state.CURVE_PLACES_MS + point + 1] - s[state.CURVE_PLACES_MS + point], 1)
    s[state.PLACE_MS] = place_ms
    s[state.STRIDE_MS] = max(span_ms >> tuned.STRIDE_SHIFT, tuned.LEAST_STRIDE_MS)
    word = state.CURVE_LATES_MS + point
    s[state.CURVE_LATE_MS] = s[word] + muldiv(along_ms, s[word + 1] - s[word], span_ms)
    word = state.CURVE_PACES_Q12 + point
    set_pace(s, leg, s[word] - muldiv(along_ms, s[word] - s[word + 1], span_ms))


def _hold_up_after_ms(s: ptr32, position_mm: int) -> int:
    """The mean time that hold-ups take from a position to the leg's end."""
    ahead_mm = min(max(s[state.HOLD_UPS_END_MM] - position_mm, 0), s[state.HOLD_UPS_MM])
    return muldiv(ahead_mm, s[state.HOLD_UP_MS], s[state.HOLD_UPS_MM])


def _show_lateness(s: ptr32, late_ms: int) -> None:
    """The figure on the display drifts towards each forecast's, unless it is the first or the clock was set."""
    change_ms = late_ms - s[outputs.LATE_MS]
    if s[state.FORECASTS] and abs(change_ms) < tuned.LATE_JUMP_MS:
        change_ms = min(max(change_ms >> tuned.LATE_DRIFT_SHIFT, -tuned.MOST_DRIFT_MS), tuned.MOST_DRIFT_MS)
    s[outputs.LATE_MS] += change_ms
    s[state.FORECASTS] = 1
