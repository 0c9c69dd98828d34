"""Being at a stop. It lasts from the first standstill near the mark until the vehicle is well past it.

Meanwhile the vehicle may stand any number of times, and the position goes on counting. Only on leaving is the
standstill that was nearest to the mark used to correct the position, and to measure the wheel.
"""

from firmware import state
from firmware.curves import knot_before, lowest_speed
from firmware.fixed import muldiv
from firmware.sensing.bearings import (
    bounded_doubt,
    least_off_mm,
    lose_bearings,
    note_leg_run,
    plausible_mm,
    suspect_position,
    take_as_mark,
    take_bearings,
)
from firmware.sensing.journey import move_to, next_leg, take_status
from shared import board_tuning as tuned
from shared import codes, image, outputs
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
    """Decides every change in being at a stop, and `step_stops` carries it out."""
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
        doubt_mm = min(bounded_doubt(s, error_mm + s[state.BEHIND_MM]), tuned.BEHIND_ANOTHER_MM)
        return PASSES if beyond_mm > tuned.LONG_STOP_MM + doubt_mm else NOTHING
    if s[state.MAPPED_MM] > 0 and position_mm < min(tuned.LONG_STOP_MM + tuned.BEHIND_ANOTHER_MM, length_mm >> 1):
        return OVERRUNS
    short_mm = -beyond_mm - bounded_doubt(s, s[state.AHEAD_MM])
    if short_mm > min(max(tuned.BEHIND_ANOTHER_MM, plausible_mm(length_mm)), length_mm >> 1):
        return NOTHING
    served = s[outputs.DOORS_TICKS] or s[state.QUIET_TICKS] > tuned.LONGEST_HALT_TICKS
    return ARRIVES if served or short_mm <= _platform_mm(s, error_mm) else QUEUES


def _platform_mm(s: ptr32, error_mm: int) -> int:
    """How far short of the mark an arrival may seem. To take a signal for the stop does less harm than the reverse."""
    if s[state.UNWIRED]:
        return tuned.LONG_STOP_MM + tuned.UNWIRED_DOUBT_MM
    if s[outputs.LEG] + 1 == s[state.LEGS]:
        return tuned.NEAR_STOP_MM  # An arrival would end the trip, and there is no wait to be missed.
    unproved_mm = min(tuned.NEAR_STOP_MM + tuned.EXACT_STOP_MM + bounded_doubt(s, error_mm), tuned.LONG_STOP_MM)
    return max(unproved_mm, tuned.NEAR_STOP_MM + s[outputs.DOUBT_MM])


def step_stops(s: ptr32, leg: ptr32) -> None:
    change = stop_transition(s, leg)
    length_mm = leg[image.L_LENGTH_MM]
    if change == QUEUES:
        _note_standstill(s, s[outputs.POSITION_MM] - length_mm)
    elif change == ARRIVES:
        _note_standstill(s, s[outputs.POSITION_MM] - length_mm)
        s[outputs.APPROACH_MM_S] = _limit_to_mark_mm_s(leg, s[outputs.POSITION_MM] - s[outputs.MAY_BE_BEHIND_MM])
        _end_leg(s, length_mm, codes.DWELL)
    elif change == PASSES:
        if s[outputs.LEG] + 1 == s[state.LEGS] and s[state.STOOD_MM] == NOT_STOOD:
            take_status(s, codes.POSITION_LOST)
        _end_leg(s, length_mm, codes.RUN)
    elif change == OVERRUNS:
        suspect_position(s, s[outputs.POSITION_MM])
    elif change == DRAWS_UP:
        _draw_up(s, leg)
    elif change != NOTHING:
        s[outputs.LEAVE_MS] = leg[image.L_DEPARTURE_MS]
        s[outputs.APPROACH_MM_S] = 0
        if change == LEAVES:
            _leave_stop(s, s[state.LEG_KEY_BEFORE])
            move_to(s, s[outputs.POSITION_MM])


def place_on_leg(s: ptr32, at_stop: bool) -> None:
    """The driver or a fix has said where the vehicle is, so nothing is known of the way there."""
    lose_bearings(s, 0 if at_stop or s[state.UNWIRED] else tuned.LONG_STOP_MM)
    s[state.LEG_BEFORE_MM] = s[outputs.APPROACH_MM_S] = 0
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


def judge_passing(s: ptr32, car: ptr32, leg: ptr32) -> None:
    """Whether the vehicle may run through the next mark."""
    tram = leg[image.L_FLAGS] & image.STREET or car[image.V_SPEED_STEP_MM_S] <= TRAM_STEP_MM_S
    served = s[outputs.PHASE] == codes.RUN and s[state.STOOD_MM] != NOT_STOOD
    s[outputs.MAY_PASS] = served or (tram != 0 and s[outputs.LEG] + 1 < s[state.LEGS])


def _limit_to_mark_mm_s(leg: ptr32, from_mm: int) -> int:
    """The next leg's tables know nothing of the track before its mark."""
    to_mm = leg[image.L_STOP_CURVE_MM]
    curve = leg[image.L_ENVELOPE_AT]
    return lowest_speed(leg, curve, knot_before(leg, curve, to_mm), from_mm, to_mm) if from_mm < to_mm else 0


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
    off_mm = abs(least_off_mm(s, position_mm)) + abs(position_mm)
    return _is_settling(s) or off_mm < abs(least_off_mm(s, stood_mm)) + abs(stood_mm)


def _note_standstill(s: ptr32, beyond_mm: int) -> None:
    s[state.STOOD_MM] = beyond_mm
    s[state.STOOD_COUNT_MM] = s[state.COUNTED_MM]


def _draw_up(s: ptr32, leg: ptr32) -> None:
    if _is_settling(s):
        take_as_mark(s)
    elif s[state.LEG_BEFORE_MM]:
        s[outputs.LEAVE_MS] = max(leg[image.L_DEPARTURE_MS], s[outputs.CLOCK_MS] + s[state.BOARDING_MS])
    _note_standstill(s, s[outputs.POSITION_MM])
    if s[outputs.POSITION_MM] > -tuned.SHORT_STOP_MM:
        s[outputs.APPROACH_MM_S] = 0


def _end_leg(s: ptr32, length_mm: int, phase: int) -> None:
    s[state.LEG_BEFORE_MM] = length_mm
    note_leg_run(s, length_mm)
    next_leg(s, length_mm, phase)
    if s[outputs.PHASE] != codes.DWELL:
        _leave_stop(s, s[state.LEG_KEY])


def _leave_stop(s: ptr32, leg_key: int) -> None:
    if s[state.STOOD_MM] != NOT_STOOD:
        take_bearings(s, leg_key)
    s[state.STOOD_MM] = NOT_STOOD
