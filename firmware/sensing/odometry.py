"""Speed, acceleration and distance from the wheel's pulse count."""

from firmware import state
from firmware.fixed import muldiv
from shared import board_tuning as tuned
from shared import codes, outputs, scales
from shared.compat import ptr32


def reset_odometry(s: ptr32) -> None:
    """The vehicle is taken to be standing."""
    s[state.QUIET_TICKS] = tuned.CREEP_TICKS
    s[state.STANDING] = 1
    forget_count(s)


def forget_count(s: ptr32) -> None:
    """The next count may come from another counter, so its difference from the last is no distance."""
    s[state.LAST_COUNT] = -1


def assume_speed(s: ptr32, speed_mm_s: int) -> None:
    """In place of `step_odometry`, on a unit without a wheel sensor."""
    s[outputs.SPEED_MM_S] = speed_mm_s
    s[state.STEP_UM] = speed_mm_s * scales.TICK_MS
    s[state.QUIET_TICKS] = 0 if speed_mm_s else min(s[state.QUIET_TICKS] + 1, 0xFFFF)
    s[state.STANDING] = s[state.QUIET_TICKS] >= tuned.STANDSTILL_TICKS


def step_odometry(s: ptr32) -> None:
    if s[state.TRACKED_PITCH_NM] != s[state.PITCH_NM]:
        _take_pitch(s)
    pulses = 0
    if s[state.LAST_COUNT] >= 0:
        pulses = min((s[state.RAW_PULSES] - s[state.LAST_COUNT]) & scales.PULSE_MASK, s[state.MAX_PULSES])
    s[state.LAST_COUNT] = s[state.RAW_PULSES]
    s[state.QUIET_TICKS] = 0 if pulses else min(s[state.QUIET_TICKS] + 1, 0xFFFF)
    # Nanometres are carried over, so that the distance does not drift.
    pitch_um = s[state.PITCH_NM] // 1000
    fine_nm = pulses * (s[state.PITCH_NM] - 1000 * pitch_um) + s[state.CARRY_NM]
    s[state.STEP_UM] = pulses * pitch_um + fine_nm // 1000
    s[state.CARRY_NM] = fine_nm % 1000
    change_um = abs(s[state.STEP_UM] - s[state.COUNTED_UM])
    s[state.COUNTED_UM] = s[state.STEP_UM]
    s[state.JUMPED] = change_um > 1000 * tuned.WILD_STEP_MM + 2 * pitch_um
    if s[state.JUMPED]:
        s[state.STEP_UM] = s[outputs.SPEED_MM_S] * scales.TICK_MS
    _track(s)
    _check_for_slip(s)
    s[state.STANDING] = _is_standing(s)


def _take_pitch(s: ptr32) -> None:
    """A new size of the wheel changes the speed. The tracker must not take that for an acceleration."""
    before_nm = s[state.TRACKED_PITCH_NM] or s[state.PITCH_NM]
    change_q14 = min(max(muldiv(s[state.PITCH_NM] - before_nm, 16384, before_nm), -16384), 16384)
    s[state.TRACKED_SPEED] = muldiv(s[state.TRACKED_SPEED], 16384 + change_q14, 16384)
    s[state.TRACKED_PITCH_NM] = s[state.PITCH_NM]


def _is_standing(s: ptr32) -> bool:
    """A vehicle may creep between coarse pulses. It stands once its full brake would have stopped it."""
    quiet_ticks = s[state.QUIET_TICKS]
    if quiet_ticks < tuned.STANDSTILL_TICKS or s[state.SLIP_TICKS]:
        return False
    if quiet_ticks >= tuned.CREEP_TICKS:
        return True
    needed = s[state.NOMINAL_PITCH_NM] // tuned.CREEP_PITCH_NM_PER_Q2
    return quiet_ticks * quiet_ticks * -s[state.RATES_Q2] >= needed


def _track(s: ptr32) -> None:
    """An alpha-beta-gamma tracker. It stores its position relative to the count, so the numbers stay small."""
    speed = 0
    rate = 0
    surprise_um = 0
    if s[state.QUIET_TICKS] < tuned.STANDSTILL_TICKS:
        speed = s[state.TRACKED_SPEED]
        rate = s[state.TRACKED_RATE]
        surprise_um = s[state.STEP_UM] - s[state.LEAD_UM] - (speed + (rate >> 1) + 8 >> 4)
        surprise_um = min(max(surprise_um, -tuned.MAX_SURPRISE_UM), tuned.MAX_SURPRISE_UM)
        speed += rate + (surprise_um * s[state.BETA_Q10] + 32 >> 6)
        rate += surprise_um * s[state.GAMMA_Q10] + 32 >> 6
    s[state.LEAD_UM] = surprise_um * (s[state.ALPHA_Q10] - 1024) + 512 >> 10
    s[state.TRACKED_SPEED] = speed
    s[state.TRACKED_RATE] = rate
    s[state.MEASURED_Q2] = (rate + 5) // 10


def _check_for_slip(s: ptr32) -> None:
    """A wheel that changes speed faster than any notch could is slipping. The vehicle's model then gives the speed."""
    wheel_mm_s = min(max((s[state.TRACKED_SPEED] + 400) // 800, 0), scales.MAX_SPEED_MM_S)
    speed_mm_s = s[outputs.SPEED_MM_S]
    lowest_mm_s = max(s[state.LOWEST_MM_S], speed_mm_s - tuned.SLIP_MM_S) + (s[state.LEAST_Q2] + 40) // 80
    highest_mm_s = min(s[state.HIGHEST_MM_S], speed_mm_s + tuned.SLIP_MM_S) + (s[state.MOST_Q2] + 40) // 80
    plausible = lowest_mm_s <= wheel_mm_s <= highest_mm_s
    slip_ticks = s[state.SLIP_TICKS]
    if slip_ticks:
        speed_mm_s = min(max(speed_mm_s + (s[state.EXPECTED_Q2] + 40) // 80, 0), scales.MAX_SPEED_MM_S)
        calm = s[state.LEAST_Q2] < s[state.MEASURED_Q2] < s[state.MOST_Q2]
        gripping = calm and abs(wheel_mm_s - speed_mm_s) < tuned.SLIP_MM_S
        slip_ticks = 0 if gripping or slip_ticks >= tuned.SLIP_MAX_TICKS else slip_ticks + 1
    elif not plausible and speed_mm_s >= tuned.SLIP_FROM_MM_S:
        slip_ticks = 1
        speed_mm_s = highest_mm_s - tuned.SLIP_MM_S if wheel_mm_s > highest_mm_s else lowest_mm_s + tuned.SLIP_MM_S
    if slip_ticks:
        s[state.STEP_UM] = speed_mm_s * scales.TICK_MS
    else:
        speed_mm_s = wheel_mm_s
    if slip_ticks or not plausible:
        lowest_mm_s = speed_mm_s - tuned.SLIP_MM_S
        highest_mm_s = speed_mm_s + tuned.SLIP_MM_S
    s[outputs.SPEED_MM_S] = speed_mm_s
    s[state.LOWEST_MM_S] = lowest_mm_s
    s[state.HIGHEST_MM_S] = highest_mm_s
    s[state.SLIP_TICKS] = slip_ticks
    s[outputs.FLAGS] = s[outputs.FLAGS] & ~codes.SLIPPING | (codes.SLIPPING if slip_ticks else 0)
