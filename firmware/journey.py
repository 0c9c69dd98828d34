"""Which leg the vehicle is on and where, and what each stop tells about the wheel."""

from firmware import state
from firmware.fixed import muldiv
from shared import image, messages, scales
from shared.compat import micropython, ptr32


@micropython.viper
def advance(s: ptr32) -> None:
    """Move on by this tick's step, and work out how far the vehicle may be from there."""
    step_um = s[state.STEP_UM] + s[state.CARRY_UM]
    s[state.CARRY_UM] = step_um % 1000
    s[messages.POSITION_MM] += step_um // 1000
    gone_mm = max(s[messages.POSITION_MM], 0)
    ahead_mm = s[state.AHEAD_MM]
    if ahead_mm:
        ahead_mm += muldiv(gone_mm, ahead_mm, max(max(s[state.MEASURED_MM], ahead_mm), 1000))
    s[state.MAY_BE_AHEAD_MM] = ahead_mm
    s[state.MAY_BE_BEHIND_MM] = s[state.BEHIND_MM]
    if not s[state.WHEEL_KNOWN]:
        s[state.MAY_BE_BEHIND_MM] += muldiv(gone_mm, scales.WORN_WHEEL_PERMILLE, 1000)


@micropython.viper
def notice_stops(s: ptr32, leg: ptr32) -> None:
    if s[messages.PHASE] == scales.DWELL and s[messages.POSITION_MM] - s[state.START_MM] > scales.DEPARTED_MM:
        s[messages.PHASE] = scales.RUN
    length_mm = leg[image.L_LENGTH_MM]
    beyond_mm = s[messages.POSITION_MM] - length_mm
    if s[messages.PHASE] != scales.RUN or (beyond_mm < 0 and not s[state.STANDING]):
        return
    known_mm = muldiv(length_mm, scales.KNOWN_WHEEL_PERMILLE, 1000)
    worn_mm = muldiv(length_mm, scales.WORN_WHEEL_PERMILLE, 1000)
    if not s[state.STANDING]:
        if beyond_mm > scales.LONG_STOP_MM + (known_mm if s[state.WHEEL_KNOWN] else worn_mm) + s[state.BEHIND_MM]:
            _pass(s, length_mm, beyond_mm, worn_mm)
    elif beyond_mm >= -scales.SHORT_STOP_MM - known_mm:
        _arrive(s, length_mm, beyond_mm, known_mm)
    elif beyond_mm >= -scales.SHORT_STOP_MM - worn_mm:
        s[state.HALT_MM] = beyond_mm


@micropython.viper
def _arrive(s: ptr32, length_mm: int, beyond_mm: int, known_mm: int) -> None:
    """A small error is where the driver stopped. A larger one is the wheel's, unless the wheel is known."""
    s[state.MEASURED_MM] = min(s[state.MEASURED_MM] + length_mm, scales.MEASURED_MM)
    s[state.AHEAD_MM] = 0
    s[state.BEHIND_MM] = 0
    fits = 1 if abs(beyond_mm) <= scales.EXACT_STOP_MM + known_mm else 0
    if abs(beyond_mm) <= scales.EXACT_STOP_MM:
        s[state.WHEEL_KNOWN] = 1
    elif fits or not s[state.WHEEL_KNOWN]:
        _measure_wheel(s, beyond_mm)
        s[state.WHEEL_KNOWN] = fits
        s[state.AHEAD_MM] = 0 if fits else max(beyond_mm, 0)  # It may have been an overshoot after all.
        beyond_mm = 0
    elif s[state.MISFIT_BEFORE]:
        s[state.WHEEL_KNOWN] = 0
        s[state.MEASURED_MM] = 0
        beyond_mm = 0
    else:
        # Overshoot or slip: believe whichever puts the vehicle further on, as that brakes in time.
        s[state.BEHIND_MM] = abs(beyond_mm)
        beyond_mm = max(beyond_mm, 0)
    s[state.MISFIT_BEFORE] = 1 - fits
    _next_leg(s, beyond_mm, scales.DWELL)


@micropython.viper
def _measure_wheel(s: ptr32, beyond_mm: int) -> None:
    nominal_nm = s[state.NOMINAL_PITCH_NM]
    excess_nm = muldiv(s[state.PITCH_NM], abs(beyond_mm), s[state.MEASURED_MM] + beyond_mm)
    pitch_nm = s[state.PITCH_NM] + (excess_nm if beyond_mm < 0 else -excess_nm)
    room_nm = nominal_nm // 50 * 3
    s[state.PITCH_NM] = min(max(pitch_nm, nominal_nm - room_nm), nominal_nm + room_nm)
    s[messages.WHEEL_Q14] = muldiv(s[state.PITCH_NM], 16384, nominal_nm)


@micropython.viper
def _pass(s: ptr32, length_mm: int, beyond_mm: int, worn_mm: int) -> None:
    """Either a request stop went by, or the halt just short of the mark was the stop."""
    s[state.MEASURED_MM] = min(s[state.MEASURED_MM] + length_mm, scales.MEASURED_MM)
    if s[state.HALT_MM]:
        beyond_mm -= s[state.HALT_MM]
        s[state.BEHIND_MM] = -s[state.HALT_MM]
        s[state.MEASURED_MM] = 0
        s[state.WHEEL_KNOWN] = 0
    elif not s[state.WHEEL_KNOWN]:
        s[state.BEHIND_MM] += worn_mm
    if s[messages.LEG] + 1 == s[state.LEGS]:
        s[messages.STATUS] = scales.POSITION_LOST
    _next_leg(s, beyond_mm, scales.RUN)


@micropython.viper
def _next_leg(s: ptr32, position_mm: int, phase: int) -> None:
    s[state.HALT_MM] = 0
    s[state.LEG_WANTED] = 1
    if s[messages.LEG] + 1 == s[state.LEGS]:
        s[messages.PHASE] = scales.DONE
        return
    s[messages.LEG] += 1
    s[messages.PHASE] = phase
    s[messages.POSITION_MM] = position_mm
    s[state.START_MM] = position_mm
