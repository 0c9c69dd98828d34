"""Being at a stop. It lasts from the first standstill near the mark until the vehicle is well past it.

Meanwhile the vehicle may stand any number of times, and the position goes on counting. Only on leaving is the
standstill that was nearest to the mark used to correct the position, and to measure the wheel.
"""

from firmware import state
from firmware.fixed import muldiv
from firmware.sensing.journey import move_to, next_leg, shift_position, take_status
from firmware.sensing.wheel import measure_wheel
from shared import board_tuning as tuned
from shared import codes, image, outputs, scales
from shared.compat import const, ptr32

NOT_STOOD = const(-image.MAX_LEG_MM)
TRAM_STEP_MM_S = const(tuned.TRAM_MM_S * 11 // 400)  # The ladder's 40 steps of speed end 10 % over the top speed.

# What can happen in one tick.
NOTHING = const(0)
QUEUES = const(1)  # It stands short of the platform: at a signal, or behind another tram.
ARRIVES = const(2)
PASSES = const(3)
DRAWS_UP = const(4)  # It stands again, nearer to the mark.
MOVES_OFF = const(5)
LEAVES = const(6)
OVERRUNS = const(7)  # It stands soon after a stop that it seemed to pass.


def stop_transition(s: ptr32, leg: ptr32) -> int:
    position_mm = s[outputs.POSITION_MM]
    length_mm = leg[image.L_LENGTH_MM]
    if s[outputs.PHASE] == codes.DWELL:
        if s[state.STANDING]:
            return DRAWS_UP if _is_nearer(s, position_mm) else NOTHING
        if position_mm > min(_end_of_stop_mm(s), length_mm >> 1):
            return LEAVES
        return MOVES_OFF if position_mm > max(s[state.STOOD_MM], 0) + tuned.DEPARTED_MM else NOTHING
    beyond_mm = position_mm - length_mm
    if s[outputs.PHASE] != codes.RUN or (beyond_mm < 0 and not s[state.STANDING]):
        return NOTHING
    error_mm = muldiv(length_mm, tuned.WORN_WHEEL_PERMILLE if s[state.MISFITS] else tuned.KNOWN_WHEEL_PERMILLE, 1000)
    if not s[state.STANDING]:
        return PASSES if beyond_mm > tuned.LONG_STOP_MM + _bounded(s, error_mm + s[state.BEHIND_MM]) else NOTHING
    if s[state.MAPPED_MM] > 0 and position_mm < min(tuned.LONG_STOP_MM + tuned.BEHIND_ANOTHER_MM, length_mm >> 1):
        return OVERRUNS
    short_mm = -beyond_mm - _bounded(s, s[state.AHEAD_MM])
    if short_mm > min(max(tuned.BEHIND_ANOTHER_MM, _plausible_mm(length_mm)), length_mm >> 1):
        return NOTHING
    if s[outputs.LEG] + 1 == s[state.LEGS]:
        error_mm = 0  # An arrival would end the trip, and there is no wait to be missed.
    at_platform = short_mm <= min(max(tuned.SHORT_STOP_MM + error_mm, tuned.NEAR_STOP_MM), tuned.LONG_STOP_MM)
    if at_platform or s[outputs.DOORS_TICKS] or s[state.QUIET_TICKS] > tuned.LONGEST_HALT_TICKS:
        return ARRIVES
    return QUEUES


def step_stops(s: ptr32, leg: ptr32) -> None:
    change = stop_transition(s, leg)
    length_mm = leg[image.L_LENGTH_MM]
    if change == QUEUES:
        _note_standstill(s, s[outputs.POSITION_MM] - length_mm)
    elif change == ARRIVES:
        _note_standstill(s, s[outputs.POSITION_MM] - length_mm)
        _end_leg(s, length_mm, codes.DWELL)
    elif change == PASSES:
        if s[outputs.LEG] + 1 == s[state.LEGS] and s[state.STOOD_MM] == NOT_STOOD:
            take_status(s, codes.POSITION_LOST)
        _end_leg(s, length_mm, codes.RUN)
    elif change == OVERRUNS:
        _suspect(s, s[outputs.POSITION_MM])
    elif change == DRAWS_UP:
        _draw_up(s, leg)
    elif change != NOTHING:
        s[outputs.LEAVE_MS] = leg[image.L_DEPARTURE_MS]
        if change == LEAVES:
            _take_bearings(s, s[state.LEG_KEY_BEFORE])
            move_to(s, s[outputs.POSITION_MM])


def place_on_leg(s: ptr32, at_stop: bool) -> None:
    """The driver or a fix has said where the vehicle is, so nothing is known of the way there."""
    s[state.AHEAD_MM] = s[state.BEHIND_MM] = 0 if at_stop else tuned.UNWIRED_DOUBT_MM
    s[state.LEG_BEFORE_MM] = 0
    s[state.MAPPED_MM] = -1
    s[state.STOOD_MM] = s[outputs.POSITION_MM] if at_stop else NOT_STOOD
    s[state.STOOD_COUNT_MM] = s[state.COUNTED_MM]


def time_departure(s: ptr32, leg: ptr32, due_ms: int) -> None:
    """The leg has just been loaded. The timetable had the vehicle reach its first stop at `due_ms`."""
    leave_ms = leg[image.L_DEPARTURE_MS]
    boarding_ms = leave_ms - due_ms - (leave_ms - due_ms) // tuned.SPARED_DWELL_DIVISOR
    if leg[image.L_FLAGS] & image.STREET:
        boarding_ms = min(boarding_ms, tuned.STREET_DOORS_MS)
    s[state.BOARDING_MS] = boarding_ms
    if s[state.LEG_BEFORE_MM]:
        clock_ms = s[outputs.CLOCK_MS]
        leave_ms = max(leave_ms, clock_ms + boarding_ms) if s[outputs.PHASE] == codes.DWELL else clock_ms
    s[outputs.LEAVE_MS] = leave_ms


def watch_doors(s: ptr32, leg: ptr32) -> None:
    """Doors that have shut need no more time."""
    if s[state.RAW_BUTTONS] & codes.DOORS_OPEN:
        s[outputs.DOORS_TICKS] = tuned.DOORS_SHUT_TICKS
    elif s[outputs.DOORS_TICKS]:
        s[outputs.DOORS_TICKS] -= 1
        s[outputs.LEAVE_MS] = leg[image.L_DEPARTURE_MS]


def note_fix(s: ptr32, off_mm: int) -> None:
    """A fix has put the vehicle so far from its position, along the track."""
    s[state.FIX_TICKS] = tuned.FIX_HOLDS_TICKS
    s[state.FIX_OFF_MM] = abs(off_mm)


def weigh_doubt(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """Work out how far ahead or behind the vehicle may really be, and whether it has to stop at the next mark."""
    ahead_mm = s[state.AHEAD_MM]
    behind_mm = s[state.BEHIND_MM]
    doubt_mm = max(ahead_mm, behind_mm, s[state.SCATTER_MM])
    if s[state.UNWIRED]:
        ahead_mm = behind_mm = tuned.UNWIRED_DOUBT_MM
        doubt_mm = tuned.LONG_STOP_MM
    elif s[state.MISFITS] or not s[state.WHEEL_KNOWN]:
        worn_mm = muldiv(max(s[outputs.POSITION_MM], 0), tuned.WORN_WHEEL_PERMILLE, 1000)
        # To allow for that before any stop has shown an error would make a warning come too late.
        doubt_mm += worn_mm if doubt_mm else 0
        if not s[state.WHEEL_KNOWN]:
            # Any wheel may be worn. One that reads short is allowed for only once a stop has suggested it.
            behind_mm += worn_mm
            ahead_mm += worn_mm if ahead_mm else 0
    if s[state.FIX_TICKS]:
        s[state.FIX_TICKS] -= not s[state.STANDING]
        doubt_mm = max(doubt_mm, s[state.FIX_OFF_MM] + tuned.SHORT_STOP_MM)
    s[outputs.MAY_BE_AHEAD_MM] = _bounded(s, ahead_mm)
    s[outputs.MAY_BE_BEHIND_MM] = _bounded(s, behind_mm)
    s[outputs.DOUBT_MM] = min(doubt_mm, tuned.LONG_STOP_MM) if s[state.FIX_TICKS] else doubt_mm
    tram = leg[image.L_FLAGS] & image.STREET or car[image.V_SPEED_STEP_MM_S] <= TRAM_STEP_MM_S
    served = s[outputs.PHASE] == codes.RUN and s[state.STOOD_MM] != NOT_STOOD
    s[outputs.MAY_PASS] = served or (tram != 0 and s[outputs.LEG] + 1 < s[state.LEGS])


def _bounded(s: ptr32, doubt_mm: int) -> int:
    """Fixes keep the position near the truth, however wrong the wheel."""
    return min(doubt_mm, s[state.FIX_OFF_MM] + tuned.UNWIRED_DOUBT_MM) if s[state.FIX_TICKS] else doubt_mm


def _end_of_stop_mm(s: ptr32) -> int:
    if _is_settling(s):
        return tuned.BEHIND_ANOTHER_MM - s[state.AHEAD_MM]
    return tuned.LONG_STOP_MM + s[state.BEHIND_MM]


def _is_settling(s: ptr32) -> bool:
    """A vehicle that was placed at a stop may have been short of it. The mark is where it last waits."""
    return not s[state.LEG_BEFORE_MM] and s[outputs.CLOCK_MS] < s[outputs.LEAVE_MS]


def _is_nearer(s: ptr32, position_mm: int) -> bool:
    stood_mm = s[state.STOOD_MM]
    if position_mm <= stood_mm + tuned.EXACT_STOP_MM:
        return False
    off_mm = abs(_least_off_mm(s, position_mm)) + abs(position_mm)
    return _is_settling(s) or off_mm < abs(_least_off_mm(s, stood_mm)) + abs(stood_mm)


def _least_off_mm(s: ptr32, beyond_mm: int) -> int:
    """How far past the mark a standstill was, given all the benefit of the doubt that the last stop left."""
    return min(max(0, beyond_mm - _bounded(s, s[state.BEHIND_MM])), beyond_mm + _bounded(s, s[state.AHEAD_MM]))


def _plausible_mm(length_mm: int) -> int:
    """The furthest from the mark that a standstill at the mark may seem to be, after this distance."""
    return tuned.SHORT_STOP_MM + muldiv(length_mm, tuned.WORN_WHEEL_PERMILLE, 1000)


def _note_standstill(s: ptr32, beyond_mm: int) -> None:
    s[state.STOOD_MM] = beyond_mm
    s[state.STOOD_COUNT_MM] = s[state.COUNTED_MM]


def _draw_up(s: ptr32, leg: ptr32) -> None:
    if _is_settling(s):
        s[state.AHEAD_MM] += max(s[outputs.POSITION_MM], 0)
        shift_position(s, -s[outputs.POSITION_MM])
    elif s[state.LEG_BEFORE_MM]:
        s[outputs.LEAVE_MS] = max(leg[image.L_DEPARTURE_MS], s[outputs.CLOCK_MS] + s[state.BOARDING_MS])
    _note_standstill(s, s[outputs.POSITION_MM])


def _end_leg(s: ptr32, length_mm: int, phase: int) -> None:
    s[state.LEG_BEFORE_MM] = length_mm
    if s[state.MAPPED_MM] >= 0:
        s[state.MAPPED_MM] = s[state.MAPPED_MM] + length_mm if s[state.MAPPED_MM] < tuned.MEASURED_MM else -1
    next_leg(s, length_mm, phase)
    if s[outputs.PHASE] != codes.DWELL:
        _take_bearings(s, s[state.LEG_KEY])


def _suspect(s: ptr32, stood_mm: int) -> None:
    """A standstill this far past a mark was hardly at it. But if the next is as far off, the position is wrong."""
    word = state.BEHIND_MM if stood_mm > 0 else state.AHEAD_MM
    s[word] = max(s[word], abs(stood_mm)) if s[state.MISFITS] else s[word]


def _take_bearings(s: ptr32, leg_key: int) -> None:
    """The stop is behind the vehicle. If it stood off the mark, either it really did or the position is wrong.

    One stop cannot tell which. So the position stays, and the other reading becomes the doubt that the next settles.
    """
    stood_mm = s[state.STOOD_MM]
    s[state.STOOD_MM] = NOT_STOOD
    mapped_mm = s[state.MAPPED_MM]
    if s[state.UNWIRED] or stood_mm == NOT_STOOD:
        return
    if abs(_least_off_mm(s, stood_mm)) > _plausible_mm(max(mapped_mm, s[state.LEG_BEFORE_MM])):
        _suspect(s, stood_mm)
        return
    counted_mm = s[state.STOOD_COUNT_MM] - s[state.MARK_COUNT_MM] & scales.SMALL_INT_MAX
    s[state.MARK_COUNT_MM] = s[state.STOOD_COUNT_MM]
    s[state.MAPPED_MM] = 0
    if not s[state.LEG_BEFORE_MM]:
        return
    scatter_mm = abs(stood_mm) if abs(stood_mm) > tuned.EXACT_STOP_MM else 0
    s[state.SCATTER_MM] = max(scatter_mm, s[state.SCATTER_MM] * 3 >> 2)
    longer_mm = 0
    if mapped_mm > 0:
        longer_mm = measure_wheel(s, counted_mm, mapped_mm, leg_key if mapped_mm == s[state.LEG_BEFORE_MM] else 0)
    # A new size of the wheel widens the doubt. It is not simply applied, since fixes may have done that already.
    s[state.AHEAD_MM if longer_mm > 0 else state.BEHIND_MM] += abs(longer_mm)
    off_mm = _least_off_mm(s, stood_mm)
    shift_mm = off_mm - stood_mm
    shift_position(s, shift_mm)
    ahead_mm = -min(off_mm, shift_mm)
    behind_mm = max(off_mm, shift_mm)
    s[state.AHEAD_MM] = ahead_mm if ahead_mm > tuned.EXACT_STOP_MM else 0
    s[state.BEHIND_MM] = behind_mm if behind_mm > tuned.EXACT_STOP_MM else 0
