"""Watching the sensors. In doubt there is no advice, and the status says which sensor is to blame."""

from firmware import state
from firmware.adviser import withdraw_advice
from shared import image, messages, scales
from shared.compat import const, micropython, ptr32

JUMP_Q14 = const(4096)
JUMP_SCORE = const(4)  # Added for each jump, while every tick takes one away.
UNEXPLAINED_Q2 = const(1600)
FLOWING_Q14 = const(512)


@micropython.viper
def watch_sensors(s: ptr32, car: ptr32) -> None:
    wheel = _wheel_is_wrong(s)
    current = _count(s, state.CURRENT_DOUBT_TICKS, _current_is_wrong(s, car))
    raw = s[state.RAW_VOLTAGE]
    voltage = _count(
        s, state.VOLTAGE_DOUBT_TICKS, 1 if raw and (raw < 8192 or raw > 0xFFFF - scales.RAIL_COUNTS) else 0
    )
    status = s[messages.STATUS]
    if wheel or current or voltage:
        s[state.SOUND_TICKS] = 0
        # Every other check leans on the wheel, so that keeps the blame.
        if wheel or status == scales.OK:
            status = scales.WHEEL_SENSOR if wheel else scales.CURRENT_SENSOR if current else scales.VOLTAGE_SENSOR
    elif status != scales.WHEEL_SENSOR or s[state.QUIET_TICKS] < scales.STANDSTILL_TICKS:
        s[state.SOUND_TICKS] = min(s[state.SOUND_TICKS] + 1, scales.RECOVERY_TICKS)
    s[state.BLIND_TICKS] = min(s[state.BLIND_TICKS] + 1, 0xFFFF) if status == scales.WHEEL_SENSOR else 0
    if s[state.SOUND_TICKS] == scales.RECOVERY_TICKS:
        status = scales.OK
        if s[state.BLIND_TICKS] > scales.SLIP_MAX_TICKS:
            status = scales.POSITION_LOST
            s[messages.PHASE] = scales.IDLE
    s[messages.STATUS] = status
    if status != scales.OK:
        withdraw_advice(s)


@micropython.viper
def _count(s: ptr32, word: int, wrong: int) -> int:
    """Whether something has been wrong for long enough to be a fault."""
    s[word] = min(s[word] + 1, scales.DOUBT_TICKS) if wrong else 0
    return 1 if s[word] == scales.DOUBT_TICKS else 0


@micropython.viper
def _wheel_is_wrong(s: ptr32) -> int:
    """The count jumps, stops while the vehicle must be moving, or does not start under a current that would move it."""
    pulling = s[state.CURRENT_Q14] > FLOWING_Q14 and s[state.EXPECTED_Q2] > s[state.NOMINAL_PITCH_NM] // 16000
    still = s[state.STANDING] and pulling and s[state.CURRENT_DOUBT_TICKS] == 0
    stuck = _count(s, state.WHEEL_DOUBT_TICKS, 1 if still else 0)
    return 1 if stuck or s[state.JUMPED] or (s[state.SLIP_TICKS] and s[state.QUIET_TICKS] >= scales.DOUBT_TICKS) else 0


@micropython.viper
def _current_is_wrong(s: ptr32, car: ptr32) -> int:
    """The reading is at an end of its range, keeps jumping, or says the opposite of the acceleration."""
    jumped = abs(s[state.CURRENT_Q14] - s[state.CURRENT_BEFORE_Q14]) > JUMP_Q14
    s[state.CURRENT_BEFORE_Q14] = s[state.CURRENT_Q14]
    s[state.JUMPINESS] = min(max(s[state.JUMPINESS] + (JUMP_SCORE if jumped else 0) - 1, 0), 3 * JUMP_SCORE)
    raw = s[state.RAW_TRACTION]
    if raw < scales.RAIL_COUNTS or raw > 0xFFFF - scales.RAIL_COUNTS or s[state.JUMPINESS] > JUMP_SCORE:
        return 1
    if s[state.STANDING] or s[state.SLIP_TICKS]:
        return 0
    drawn_q14 = max(s[state.CURRENTS_Q14 + car[image.V_BRAKING_NOTCHES] + s[messages.HANDLE]], 0)
    if s[state.CURRENT_Q14] > drawn_q14 + (drawn_q14 >> 1) + (
        JUMP_Q14 >> 1
    ):  # Far more than the likeliest notch draws.
        return 1
    # What the handle adds to coasting, and what was measured beyond coasting.
    coasting_q2 = s[state.RATES_Q2 + car[image.V_BRAKING_NOTCHES]]
    gained_q2 = s[state.MEASURED_Q2] - coasting_q2
    if s[messages.HANDLE] > 0:
        return 1 if gained_q2 < (s[state.EXPECTED_Q2] - coasting_q2 >> 1) - (UNEXPLAINED_Q2 >> 1) else 0
    return 1 if gained_q2 > UNEXPLAINED_Q2 else 0
