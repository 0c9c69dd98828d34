"""From ADC counts to currents and powers, and the running totals of energy drawn and returned."""

from firmware import state
from firmware.fixed import book
from firmware.sensing.dynamics import learnt_voltage_q14, take_voltage
from shared import image, outputs, scales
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


def book_energy(s: ptr32, car: ptr32) -> None:
    """Add this tick's energy to the totals, at the measured line voltage if there is a sensor, else the learnt one."""
    voltage_q14 = learnt_voltage_q14(s)
    if s[state.RAW_VOLTAGE]:
        voltage_q14 = share_of(s[state.RAW_VOLTAGE], s[state.VOLTAGE_GAIN_Q14])
        take_voltage(s, voltage_q14)
    power_w = power_of(voltage_q14, power_of(s[state.CURRENT_Q14], car[image.V_FULL_SCALE_A] * car[image.V_VOLTAGE_V]))
    if power_w > 0:
        book(s, outputs.DRAWN_CWH, state.DRAWN_REST, power_w, scales.WATT_TICKS_PER_CWH)
    elif car[image.V_REGENERATES]:
        book(s, outputs.RETURNED_CWH, state.RETURNED_REST, -power_w, scales.WATT_TICKS_PER_CWH)
    else:
        power_w = 0  # A rheostatic brake's current goes into its resistors.
    s[state.TRACTION_W] = power_w
