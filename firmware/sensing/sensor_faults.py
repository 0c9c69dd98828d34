"""Detecting a faulty sensor. The status then names the sensor, and there is no advice."""

from firmware import state
from firmware.sensing.presence import excuse_current
from shared import board_tuning as tuned
from shared import codes, image, outputs
from shared.compat import ptr32


def forget_blindness(s: ptr32) -> None:
    """The driver has confirmed the position, so the time spent without the wheel sensor no longer matters."""
    s[state.BLIND_TICKS] = 0


def judge_sensors(s: ptr32, car: ptr32) -> int:
    """Returns the unit's new status."""
    wheel = _wheel_is_wrong(s)
    doubt_ticks = (
        tuned.COARSE_DOUBT_TICKS if s[state.NOMINAL_PITCH_NM] >= 1000000 * tuned.COARSE_PITCH_MM else tuned.DOUBT_TICKS
    )
    wrong = not s[state.NO_CURRENT] and _current_is_wrong(s, car)
    current = _count(s, outputs.CURRENT_DOUBT_TICKS, wrong, doubt_ticks) and not excuse_current(s)
    raw = s[state.RAW_VOLTAGE]
    at_rail = raw > 0 and (raw < tuned.LOWEST_VOLTAGE_COUNTS or raw > 0xFFFF - tuned.RAIL_COUNTS)
    voltage = _count(s, state.VOLTAGE_DOUBT_TICKS, at_rail, tuned.DOUBT_TICKS)
    open_at_speed = s[outputs.DOORS_TICKS] > 0 and s[outputs.SPEED_MM_S] > tuned.DOORS_OPEN_MM_S
    doors = _count(s, state.DOORS_DOUBT_TICKS, open_at_speed, tuned.DOUBT_TICKS)
    status = s[outputs.STATUS]
    if wheel or current or voltage or doors:
        s[state.SOUND_TICKS] = 0
        # The other checks rely on the wheel, so a wheel fault is named before theirs.
        if wheel:
            status = codes.WHEEL_SENSOR
        elif status == codes.OK:
            status = codes.CURRENT_SENSOR if current else codes.VOLTAGE_SENSOR if voltage else codes.DOOR_SENSOR
    elif status != codes.WHEEL_SENSOR or s[state.QUIET_TICKS] < tuned.STANDSTILL_TICKS:
        s[state.SOUND_TICKS] = min(s[state.SOUND_TICKS] + 1, tuned.RECOVERY_TICKS)
    s[state.BLIND_TICKS] = min(s[state.BLIND_TICKS] + 1, 0xFFFF) if status == codes.WHEEL_SENSOR else 0
    if s[state.SOUND_TICKS] == tuned.RECOVERY_TICKS:
        status = codes.OK
        if s[state.BLIND_TICKS] > tuned.SLIP_MAX_TICKS:
            status = codes.POSITION_LOST
    return status


def _count(s: ptr32, word: int, wrong: bool, ticks: int) -> bool:
    """Count in `word` how long something has been wrong. Returns whether that is long enough to be a fault."""
    s[word] = min(s[word] + 1, ticks) if wrong else 0
    return s[word] == ticks


def _wheel_is_wrong(s: ptr32) -> bool:
    """The count jumps, stops while the vehicle must be moving, or does not start under a current that would move it."""
    pulling = (
        s[state.CURRENT_Q14] > tuned.FLOWING_Q14
        and s[state.EXPECTED_Q2] > s[state.NOMINAL_PITCH_NM] // tuned.SURE_PITCH_NM_PER_Q2
    )
    still = s[state.STANDING] != 0 and pulling and s[outputs.CURRENT_DOUBT_TICKS] == 0
    stuck = _count(s, state.WHEEL_DOUBT_TICKS, still, tuned.DOUBT_TICKS)
    return stuck or s[state.JUMPED] != 0 or (s[state.SLIP_TICKS] > 0 and s[state.QUIET_TICKS] >= tuned.DOUBT_TICKS)


def _current_is_wrong(s: ptr32, car: ptr32) -> bool:
    """The reading is at an end of its range, keeps jumping, is far too high, or contradicts the acceleration."""
    jumped = abs(s[state.CHANGE_Q14]) > tuned.CURRENT_JUMP_Q14
    s[state.JUMPINESS] = min(
        max(s[state.JUMPINESS] + (tuned.JUMP_SCORE if jumped else 0) - 1, 0), tuned.MOST_JUMP_SCORE
    )
    raw = s[state.RAW_TRACTION]
    if raw < tuned.RAIL_COUNTS or raw > 0xFFFF - tuned.RAIL_COUNTS or s[state.JUMPINESS] > tuned.JUMP_SCORE:
        return True
    # A large step is a new notch. The measured acceleration lags each, and two lags must not add up to a fault.
    stepped = abs(s[state.CHANGE_Q14]) > tuned.CURRENT_JUMP_Q14 >> 1
    on_its_way = stepped or abs(s[state.AIMED_Q14] - s[state.CURRENT_Q14]) > tuned.FLOWING_Q14
    if s[state.QUIET_TICKS] >= tuned.STANDSTILL_TICKS or s[state.SLIP_TICKS] or on_its_way:
        return False
    drawn_q14 = max(s[state.CURRENTS_Q14 + car[image.V_BRAKING_NOTCHES] + s[outputs.HANDLE]], 0)
    if s[state.CURRENT_Q14] > (drawn_q14 * tuned.EXCESS_CURRENT_Q1 >> 1) + (tuned.CURRENT_JUMP_Q14 >> 1):
        return True
    # Compare the measured acceleration with the notch's, both relative to coasting.
    coasting_q2 = s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES]]
    gained_q2 = s[state.MEASURED_Q2] - coasting_q2
    if s[outputs.HANDLE] > 0:
        if s[outputs.SPEED_MM_S] < tuned.LEARNING_MM_S:  # A vehicle that is starting may not be on the descent yet.
            gained_q2 += max(coasting_q2, 0)
        return gained_q2 < (s[state.EXPECTED_Q2] - coasting_q2 >> 1) - (tuned.UNEXPLAINED_Q2 >> 1)
    return gained_q2 > tuned.UNEXPLAINED_Q2
