"""Which leg the vehicle is on, and where on it. Each stop also measures the size of the wheel."""

from firmware import state
from firmware.fixed import muldiv
from shared import board_tuning as tuned
from shared import codes, image, outputs, scales
from shared.compat import ptr32


def reset_journey(s: ptr32, status: int, legs: int) -> None:
    """No trip is under way. `status` says why, and `legs` is the length of the trip that is chosen."""
    s[outputs.STATUS] = status
    s[outputs.WHEEL_Q14] = 1 << 14 if legs else 0


def note_trip(s: ptr32, trip: int, legs: int, departure: int = -1, start_s: int = -1) -> None:
    s[outputs.TRIP] = trip
    s[state.LEGS] = legs
    s[outputs.DEPARTURE] = departure
    s[outputs.START_S] = start_s


def reset_wheel(s: ptr32) -> None:
    """Drop the measured size of the wheel, and go by the settings."""
    s[state.PITCH_NM] = s[state.NOMINAL_PITCH_NM]


def set_clock(s: ptr32, clock_ms: int) -> None:
    s[outputs.CLOCK_MS] = clock_ms


def place_at_stop(s: ptr32, number: int) -> None:
    """Take the vehicle to be exactly at the stop where the leg of this number starts."""
    s[outputs.STATUS] = codes.OK
    s[outputs.PHASE] = codes.DWELL
    s[outputs.PLACINGS] = s[outputs.PLACINGS] + 1 & 127
    s[outputs.LEG] = number
    s[outputs.POSITION_MM] = 0
    for word in range(state.START_MM, state.LEG_WANTED):
        s[word] = 0


def move_to(s: ptr32, position_mm: int) -> None:
    """Take the vehicle to be somewhere between the leg's stops."""
    s[outputs.PHASE] = codes.RUN
    s[outputs.POSITION_MM] = position_mm


def stop_tracking(s: ptr32, status: int) -> None:
    """The position is no longer known. `status` says why."""
    s[outputs.STATUS] = status
    s[outputs.PHASE] = codes.IDLE


def end_trip(s: ptr32) -> None:
    s[outputs.PHASE] = codes.DONE


def note_leg_loaded(s: ptr32) -> None:
    s[state.LEG_WANTED] = 0


def take_status(s: ptr32, status: int) -> None:
    """A lost position also ends the tracking of the trip, until the driver confirms a stop."""
    s[outputs.STATUS] = status
    if status == codes.POSITION_LOST:
        s[outputs.PHASE] = codes.IDLE


def step_clock(s: ptr32) -> None:
    s[outputs.CLOCK_MS] = min(s[outputs.CLOCK_MS] + scales.TICK_MS, image.MAX_TIME_MS)


def advance(s: ptr32) -> None:
    """Move on by this tick's distance, and work out how far ahead or behind the vehicle may really be."""
    step_um = s[state.STEP_UM] + s[state.CARRY_UM]
    s[state.CARRY_UM] = step_um % 1000
    s[outputs.POSITION_MM] += step_um // 1000
    gone_mm = max(s[outputs.POSITION_MM], 0)
    ahead_mm = s[state.AHEAD_MM]
    if ahead_mm:
        ahead_mm += muldiv(gone_mm, ahead_mm, max(max(s[state.MEASURED_MM], ahead_mm), 1000))
    s[outputs.MAY_BE_AHEAD_MM] = ahead_mm
    s[outputs.MAY_BE_BEHIND_MM] = s[state.BEHIND_MM]
    if not s[state.WHEEL_KNOWN]:
        s[outputs.MAY_BE_BEHIND_MM] += muldiv(gone_mm, tuned.WORN_WHEEL_PERMILLE, 1000)


def notice_stops(s: ptr32, leg: ptr32) -> None:
    if s[outputs.PHASE] == codes.DWELL and s[outputs.POSITION_MM] - s[state.START_MM] > tuned.DEPARTED_MM:
        s[outputs.PHASE] = codes.RUN
    length_mm = leg[image.L_LENGTH_MM]
    beyond_mm = s[outputs.POSITION_MM] - length_mm
    if s[outputs.PHASE] != codes.RUN or (beyond_mm < 0 and not s[state.STANDING]):
        return
    known_mm = muldiv(length_mm, tuned.KNOWN_WHEEL_PERMILLE, 1000)
    worn_mm = muldiv(length_mm, tuned.WORN_WHEEL_PERMILLE, 1000)
    if not s[state.STANDING]:
        if beyond_mm > tuned.LONG_STOP_MM + (known_mm if s[state.WHEEL_KNOWN] else worn_mm) + s[state.BEHIND_MM]:
            _pass(s, length_mm, beyond_mm, worn_mm)
    elif beyond_mm >= -tuned.SHORT_STOP_MM - known_mm:
        _arrive(s, length_mm, beyond_mm, known_mm)
    elif beyond_mm >= -tuned.SHORT_STOP_MM - worn_mm:
        s[state.HALT_MM] = beyond_mm


def _arrive(s: ptr32, length_mm: int, beyond_mm: int, known_mm: int) -> None:
    """The vehicle stands `beyond_mm` past the mark. A small error is the driver's, and a larger one the wheel's.

    If the wheel has been measured already, a large error is first put down to an overshoot or to slip.
    """
    s[state.MEASURED_MM] = min(s[state.MEASURED_MM] + length_mm, tuned.MEASURED_MM)
    s[state.AHEAD_MM] = 0
    s[state.BEHIND_MM] = 0
    fits = abs(beyond_mm) <= tuned.EXACT_STOP_MM + known_mm
    if abs(beyond_mm) <= tuned.EXACT_STOP_MM:
        s[state.WHEEL_KNOWN] = 1
    elif fits or not s[state.WHEEL_KNOWN]:
        _measure_wheel(s, beyond_mm)
        s[state.WHEEL_KNOWN] = fits
        # It may have been the driver who overshot, or stopped short, after all.
        s[state.AHEAD_MM if beyond_mm > 0 else state.BEHIND_MM] = abs(beyond_mm)
        beyond_mm = 0
    elif s[state.MISFIT_BEFORE]:
        s[state.WHEEL_KNOWN] = 0
        s[state.MEASURED_MM] = 0
        beyond_mm = 0
    else:
        # Overshoot or slip: assume whichever puts the vehicle further on, so that braking is advised in time.
        s[state.BEHIND_MM] = abs(beyond_mm)
        beyond_mm = max(beyond_mm, 0)
    s[state.MISFIT_BEFORE] = not fits
    _next_leg(s, beyond_mm, codes.DWELL)


def _measure_wheel(s: ptr32, beyond_mm: int) -> None:
    nominal_nm = s[state.NOMINAL_PITCH_NM]
    excess_nm = muldiv(s[state.PITCH_NM], abs(beyond_mm), s[state.MEASURED_MM] + beyond_mm)
    pitch_nm = s[state.PITCH_NM] + (excess_nm if beyond_mm < 0 else -excess_nm)
    room_nm = nominal_nm // 100 * tuned.WHEEL_ROOM_PERCENT
    s[state.PITCH_NM] = min(max(pitch_nm, nominal_nm - room_nm), nominal_nm + room_nm)
    s[outputs.WHEEL_Q14] = muldiv(s[state.PITCH_NM], 16384, nominal_nm)


def _pass(s: ptr32, length_mm: int, beyond_mm: int, worn_mm: int) -> None:
    """The vehicle has run well past the mark. It skipped the stop, unless it halted just short of the mark."""
    s[state.MEASURED_MM] = min(s[state.MEASURED_MM] + length_mm, tuned.MEASURED_MM)
    if s[state.HALT_MM]:
        beyond_mm -= s[state.HALT_MM]
        s[state.BEHIND_MM] = -s[state.HALT_MM]
        s[state.MEASURED_MM] = 0
        s[state.WHEEL_KNOWN] = 0
    elif not s[state.WHEEL_KNOWN]:
        s[state.BEHIND_MM] += worn_mm
    if s[outputs.LEG] + 1 == s[state.LEGS]:
        s[outputs.STATUS] = codes.POSITION_LOST
    _next_leg(s, beyond_mm, codes.RUN)


def _next_leg(s: ptr32, position_mm: int, phase: int) -> None:
    s[state.HALT_MM] = 0
    s[state.LEG_WANTED] = 1
    if s[outputs.LEG] + 1 == s[state.LEGS]:
        s[outputs.PHASE] = codes.DONE
        return
    s[outputs.LEG] += 1
    s[outputs.PHASE] = phase
    s[outputs.POSITION_MM] = position_mm
    s[state.START_MM] = position_mm
