"""Turning the settings into the zeros and gains of the sensors. The image gives whatever the settings leave out."""

from firmware import state
from firmware.sensing.presence import lacks_wheel
from firmware.sensing.wheel import fit_wheel
from shared import board_tuning as tuned
from shared import image, scales
from shared.compat import const, ptr32

GAIN_Q14 = const((scales.FULL_SCALE * 16384 + scales.ADC_SPAN // 2) // scales.ADC_SPAN)
VOLTAGE_GAIN_Q14 = const((16384 * 16384 + scales.ADC_NOMINAL_VOLTAGE // 2) // scales.ADC_NOMINAL_VOLTAGE)
MAX_GAIN_Q14 = const(131071)
PI_NM_PER_MM = const(3141593)


def calibrate(s: ptr32, car: ptr32, settings: dict[str, int]) -> None:
    s[state.TRACTION_ZERO] = settings["traction_zero"]
    s[state.STORAGE_ZERO] = settings["storage_zero"]
    s[state.TRACTION_GAIN_Q14] = _gain(GAIN_Q14, settings["traction_span_a"], car[image.V_FULL_SCALE_A])
    s[state.STORAGE_GAIN_Q14] = _gain(GAIN_Q14, settings["storage_span_a"], car[image.V_STORAGE_FULL_SCALE_A])
    span_v = settings["voltage_span_v"]
    s[state.VOLTAGE_GAIN_Q14] = _gain(4096, span_v, car[image.V_VOLTAGE_V]) if span_v else VOLTAGE_GAIN_Q14
    s[state.VOLTAGE_FITTED] = span_v
    s[state.SET_UNWIRED] = 1 - settings["wired"]
    s[state.CURRENT_CALIBRATED] = settings["traction_span_a"] != 0 or settings["traction_zero"] != scales.ADC_ZERO
    go_by_fixes(s, lacks_wheel(s))
    pulses = settings["pulses_per_turn"] or car[image.V_PULSES_PER_TURN]
    turn_nm = settings["wheel_diameter_mm"] * PI_NM_PER_MM or car[image.V_PITCH_NM] * car[image.V_PULSES_PER_TURN]
    pitch_nm = min(max(turn_nm // pulses, image.MIN_PITCH_NM), image.MAX_PITCH_NM)
    s[state.NOMINAL_PITCH_NM] = pitch_nm
    fit_wheel(s)
    s[state.MAX_PULSES] = scales.MAX_STEP_MM * 1000 // (pitch_nm // 1000)
    for from_um, gains_q10 in tuned.TRACKERS_Q10:
        if pitch_nm >= 1000 * from_um:
            s[state.ALPHA_Q10], s[state.BETA_Q10], s[state.GAMMA_Q10] = gains_q10


def go_by_fixes(s: ptr32, only_fixes: bool) -> None:
    s[state.UNWIRED] = only_fixes or s[state.SET_UNWIRED]


def _gain(nominal_q14: int, span: int, full_scale: int) -> int:
    if not span or not full_scale:
        return nominal_q14
    return min(max((nominal_q14 * span + full_scale // 2) // full_scale, -MAX_GAIN_Q14), MAX_GAIN_Q14)
