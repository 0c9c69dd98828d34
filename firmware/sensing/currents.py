"""From ADC counts to currents and powers, and the running totals of energy drawn and returned."""

from firmware import state
from firmware.fixed import book, muldiv
from firmware.sensing.dynamics import learnt_voltage_q14, take_voltage
from shared import board_tuning as tuned
from shared import cues, image, outputs, scales
from shared.compat import ptr32


def share_of(counts: int, gain_q14: int) -> int:
    """Counts as a Q14 share of the full scale, up to twice that. The gain is under 2**17."""
    return min(max((counts >> 4) * gain_q14 + ((counts & 15) * gain_q14 >> 4) + 512 >> 10, -32767), 32767)


def power_of(share_q14: int, whole_w: int) -> int:
    return (whole_w >> 14) * share_q14 + ((whole_w & 0x3FFF) * share_q14 + 8192 >> 14)


def read_currents(s: ptr32, car: ptr32) -> None:
    s[state.CURRENT_Q14] = share_of(s[state.RAW_TRACTION] - s[state.TRACTION_ZERO], s[state.TRACTION_GAIN_Q14])
    if car[image.V_STRATEGY]:
        share_q14 = share_of(s[state.RAW_STORAGE] - s[state.STORAGE_ZERO], s[state.STORAGE_GAIN_Q14])
        s[state.MEASURED_STORAGE_W] = power_of(share_q14, car[image.V_STORAGE_FULL_SCALE_A] * car[image.V_VOLTAGE_V])
    elif car[image.V_AUXILIARIES_W]:
        _take_off_auxiliaries(s, car)


def forget_auxiliaries(s: ptr32) -> None:
    """The next readings may come from another sensor."""
    s[state.AUXILIARIES_Q20] = s[state.AUXILIARIES_TICKS] = 0


def _take_off_auxiliaries(s: ptr32, car: ptr32) -> None:
    """Heating and cooling change by the hour, so what they draw is measured while the vehicle waits."""
    whole_w = car[image.V_FULL_SCALE_A] * car[image.V_VOLTAGE_V]
    usual_q14 = muldiv(min(car[image.V_AUXILIARIES_W], whole_w), 16384, whole_w)
    current_q14 = s[state.CURRENT_Q14]
    waiting = s[state.STANDING] and s[outputs.CUE] != cues.POWER
    if waiting and 0 <= current_q14 <= tuned.MOST_AUXILIARIES_FACTOR * usual_q14:
        s[state.AUXILIARIES_TICKS] = min(s[state.AUXILIARIES_TICKS] + 1, tuned.AUXILIARIES_TICKS)
        surprise_q20 = (current_q14 - usual_q14 << 6) - s[state.AUXILIARIES_Q20]
        s[state.AUXILIARIES_Q20] += (surprise_q20 + (s[state.AUXILIARIES_TICKS] >> 1)) // s[state.AUXILIARIES_TICKS]
    elif not s[state.STANDING]:
        s[state.AUXILIARIES_TICKS] = 0
    s[state.CURRENT_Q14] = max(current_q14 - usual_q14 - (s[state.AUXILIARIES_Q20] + 32 >> 6), -32767)


def book_energy(s: ptr32, car: ptr32) -> None:
    """Add this tick's energy to the totals, at the measured line voltage if there is a sensor, else the learnt one."""
    voltage_q14 = learnt_voltage_q14(s)
    if s[state.RAW_VOLTAGE]:
        voltage_q14 = share_of(s[state.RAW_VOLTAGE], s[state.VOLTAGE_GAIN_Q14])
        take_voltage(s, voltage_q14)
    current_q14 = s[state.CURRENT_Q14] if car[image.V_FEATURES] & image.REGENERATES else _from_line_q14(s)
    power_w = power_of(voltage_q14, power_of(current_q14, car[image.V_FULL_SCALE_A] * car[image.V_VOLTAGE_V]))
    if power_w > 0:
        book(s, outputs.DRAWN_CWH, state.DRAWN_REST, power_w, scales.WATT_TICKS_PER_CWH)
    else:
        book(s, outputs.RETURNED_CWH, state.RETURNED_REST, -power_w, scales.WATT_TICKS_PER_CWH)
    s[state.TRACTION_W] = power_w


def _from_line_q14(s: ptr32) -> int:
    """A rheostatic brake's current goes into its resistors. Any other reading under zero is noise.

    That is taken off the next readings, or a coasting vehicle would be charged for the half of the noise above zero.
    """
    net_q14 = s[state.CURRENT_Q14] - s[state.OWED_Q14]
    braking = s[outputs.HANDLE] < 0 and not s[state.STANDING]
    s[state.OWED_Q14] = 0 if braking else min(max(-net_q14, 0), tuned.MOST_OWED_Q14)
    return max(net_q14, 0)
