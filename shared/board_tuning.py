"""The numbers of `tuning.py` in the board's integer units. They are worked out when the firmware is built.

A name ending in SHIFT is a share, as the number of bits to shift right by.
"""

from . import tuning
from .scales import ADC_COUNTS, FULL_SCALE, Q2_PER_M_S2, TICKS_PER_S, WEIGHT_PER_M2_S4

# Odometry
STANDSTILL_TICKS = round(tuning.STANDSTILL_S * TICKS_PER_S)
COARSE_PITCH_MM = round(tuning.COARSE_PITCH_M * 1000)
CREEP_TICKS = round(tuning.CREEP_S * TICKS_PER_S)
CREEP_PITCH_NM_PER_Q2 = round(1000000000 / (2 * tuning.CREEP_PULSES * TICKS_PER_S**2 * Q2_PER_M_S2))
MAX_SURPRISE_UM = round(tuning.MAX_SURPRISE_M * 1000000)
SLIP_MM_S = round(tuning.SLIP_M_S * 1000)
SLIP_FROM_MM_S = round(tuning.SLIP_FROM_M_S * 1000)
SLIP_RATE_Q1 = round(tuning.SLIP_RATE_FACTOR * 2)
SLIP_ROOM_Q2 = round(tuning.SLIP_ROOM_M_S2 * Q2_PER_M_S2)
SLIP_MAX_TICKS = round(tuning.SLIP_MAX_S * TICKS_PER_S)

# Stops and the wheel's size
DEPARTED_MM = round(tuning.DEPARTED_M * 1000)
EXACT_STOP_MM = round(tuning.EXACT_STOP_M * 1000)
SHORT_STOP_MM = round(tuning.SHORT_STOP_M * 1000)
LONG_STOP_MM = round(tuning.LONG_STOP_M * 1000)
WORN_WHEEL_PERMILLE = round(tuning.WORN_WHEEL_SHARE * 1000)
KNOWN_WHEEL_PERMILLE = round(tuning.KNOWN_WHEEL_SHARE * 1000)
WHEEL_ROOM_PERCENT = round(tuning.WHEEL_ROOM_SHARE * 100)
MEASURED_MM = round(tuning.MEASURED_M * 1000)

# The handle's position
CURRENT_NOISE_Q14 = round(tuning.CURRENT_NOISE_SHARE * FULL_SCALE)
CURRENT_ERROR_SHIFT = round(1 / tuning.CURRENT_ERROR_SHARE).bit_length() - 1
RATE_NOISE_Q2 = round(tuning.RATE_NOISE_M_S2 * Q2_PER_M_S2)
PULL_ERROR_SHIFT = round(1 / tuning.PULL_ERROR_SHARE).bit_length() - 1
MAX_MISFIT_Q8 = round(tuning.MAX_MISFIT * 256)
MAX_RATE_MISFIT_Q8 = round(tuning.MAX_RATE_MISFIT * 256)
UNCUED_Q8 = round(tuning.UNCUED_COST * 256)
UNSEEN_Q8 = round(tuning.UNSEEN_COST * 256)
TOWARDS_Q8 = round(tuning.TOWARDS_COST * 256)
JUMP_Q8 = round(tuning.JUMP_COST * 256)
MAX_COST_Q8 = round(tuning.MAX_COST * 256)

# Learning the vehicle
SETTLED_TICKS = round(tuning.SETTLED_S * TICKS_PER_S)
COASTED_TICKS = round(tuning.COASTED_S * TICKS_PER_S)
BEND_Q2 = round(tuning.BEND_M_S2 * Q2_PER_M_S2)
LEARNING_MM_S = round(tuning.LEARNING_M_S * 1000)
MAX_SURPRISE_Q2 = round(tuning.MAX_SURPRISE_M_S2 * Q2_PER_M_S2)
PRIOR_WEIGHT = round(tuning.PRIOR_WEIGHT_M2_S4 * WEIGHT_PER_M2_S4)
MAX_WEIGHT = round(tuning.MAX_WEIGHT_M2_S4 * WEIGHT_PER_M2_S4)
LEAST_GAIN_Q24 = int(tuning.LEAST_GAIN * (1 << 24))
MOST_GAIN_Q24 = int(tuning.MOST_GAIN * (1 << 24))
MAX_DRAG_Q13 = round(tuning.MAX_DRAG_M_S2 * Q2_PER_M_S2 * 2048)
FIRST_DRAG_TICKS = round(tuning.FIRST_DRAG_S * TICKS_PER_S)
KEPT_DRAG_TICKS = round(tuning.KEPT_DRAG_S * TICKS_PER_S)
MOST_DRAG_TICKS = round(tuning.MOST_DRAG_S * TICKS_PER_S)
VOLTAGE_LEARNING_TICKS = round(tuning.VOLTAGE_LEARNING_S * TICKS_PER_S)
BETWEEN_NOTCHES_FACTOR = tuning.BETWEEN_NOTCHES_FACTOR
CAP_FADE_Q2 = round(tuning.CAP_FADE_M_S2 * Q2_PER_M_S2)

# How the vehicle answers its handle
LAG_TICKS = round(tuning.LAG_S * TICKS_PER_S)
LEAD_TICKS = round(tuning.LEAD_S * TICKS_PER_S)
SUDDEN_Q14 = round(tuning.SUDDEN_SHARE * FULL_SCALE)
SUDDEN_NOISES = tuning.SUDDEN_NOISES
NOISE_TICKS = round(tuning.NOISE_S * TICKS_PER_S)
AROUND_SUDDEN_SHIFT = round(1 / tuning.AROUND_SUDDEN_SHARE).bit_length() - 1
UNTRIED_BRAKE_Q14 = round(tuning.UNTRIED_BRAKE_SHARE * (1 << 14))
TRIED_BRAKE_TICKS = round(tuning.TRIED_BRAKE_S * TICKS_PER_S)
MOST_BRAKE_TICKS = round(tuning.MOST_BRAKE_S * TICKS_PER_S)
LEAST_BRAKE_Q20 = round(tuning.LEAST_BRAKE_SHARE * (1 << 20))
BRAKE_DOUBT_SHIFT = round(1 / tuning.BRAKE_DOUBT_SHARE).bit_length() - 1

# Sensor faults
DOUBT_TICKS = round(tuning.DOUBT_S * TICKS_PER_S)
COARSE_DOUBT_TICKS = round(tuning.COARSE_DOUBT_S * TICKS_PER_S)
RECOVERY_TICKS = round(tuning.RECOVERY_S * TICKS_PER_S)
WILD_STEP_MM = round(tuning.WILD_STEP_M * 1000)
SURE_PITCH_NM_PER_Q2 = round(1000000000 * tuning.STANDSTILL_S**2 / (2 * tuning.SURE_PULSES * Q2_PER_M_S2))
RAIL_COUNTS = round(tuning.RAIL_SHARE * ADC_COUNTS)
LOWEST_VOLTAGE_COUNTS = round(tuning.LOWEST_VOLTAGE_SHARE * ADC_COUNTS)
FLOWING_Q14 = round(tuning.FLOWING_SHARE * FULL_SCALE)
CURRENT_JUMP_Q14 = round(tuning.CURRENT_JUMP_SHARE * FULL_SCALE)
JUMP_SCORE = tuning.JUMP_SCORE
MOST_JUMP_SCORE = tuning.MOST_JUMP_SCORE
EXCESS_CURRENT_Q1 = round(tuning.EXCESS_CURRENT_FACTOR * 2)
UNEXPLAINED_Q2 = round(tuning.UNEXPLAINED_M_S2 * Q2_PER_M_S2)

# Forecast and pace
DRAW_UP_MM_S = round(tuning.DRAW_UP_M_S * 1000)
CREEP_MM_S = round(tuning.CREEP_M_S * 1000)
EXACT_MS = round(tuning.EXACT_S * 1000)
DAMPING_STEP = tuning.DAMPING_STEP
SPARED_DWELL_DIVISOR = round(1 / tuning.SPARED_DWELL_SHARE)
PASSING_LEAD_MS = round(tuning.PASSING_LEAD_S * 1000)
MOST_DAMPING = tuning.MOST_DAMPING
TARGET_TAPER_SHIFT = round(tuning.TARGET_TAPER_S).bit_length() - 1

# Cues
NEAR_MM_S = round(tuning.NEAR_M_S * 1000)
ON_LIMIT_MM_S = round(tuning.ON_LIMIT_M_S * 1000)
MEAN_TICKS = round(tuning.MEAN_S * TICKS_PER_S)
SLOWING_Q2 = round(tuning.SLOWING_M_S2 * Q2_PER_M_S2)
NOTICE_TICKS = round(tuning.NOTICE_S * TICKS_PER_S)
REVISE_SPACINGS = tuning.REVISE_SPACINGS

# The servo that makes an advised notch of a cue, and the envelope
HOLD_MS = round(tuning.HOLD_S * 1000)
NEUTRAL_MS = round(tuning.NEUTRAL_S * 1000)
REGAIN_MS = round(tuning.REGAIN_S * 1000)
GENTLE_BAND_MM_S = round(tuning.GENTLE_BAND_M_S * 1000)
GENTLE_BAND_DOUBLING_MS = round(tuning.GENTLE_BAND_DOUBLING_S * 1000)
LAST_MM = round(tuning.LAST_M * 1000)
SHORT_MM = round(tuning.SHORT_M * 1000)
OVER_MM_S = round(tuning.OVER_M_S * 1000)
FAR_OVER_MM_S = round(tuning.FAR_OVER_M_S * 1000)
DIVERGING_Q2 = round(tuning.DIVERGING_M_S2 * Q2_PER_M_S2)
LEAST_REACH_MM = round(tuning.LEAST_REACH_M * 1000)
NEAREST_BEND_SHIFT = round(1 / tuning.NEAREST_BEND_SHARE).bit_length() - 1
AIMING_DIVISOR = round(1000 / tuning.AIMING_SPREADS)  # Of mm/s times ms, to give mm.
OVERRUN_MM = round(tuning.OVERRUN_M * 1000)
LEAST_BRAKE_Q2 = round(tuning.LEAST_BRAKE_M_S2 * Q2_PER_M_S2)

# A hybrid's source selector
REFILLED_SHIFT = round(1 / tuning.REFILLED_SHARE).bit_length() - 1
END_MARGIN_SHIFT = round(1 / tuning.END_MARGIN_SHARE).bit_length() - 1
SHORTFALL_SHIFT = round(1 / tuning.SHORTFALL_SHARE).bit_length() - 1
LEAST_LOAD_SHIFT = round(1 / tuning.LEAST_LOAD_SHARE).bit_length() - 1
CLIMB_Q2 = round(tuning.CLIMB_M_S2 * Q2_PER_M_S2)
SOON_MM_S = round(tuning.SOON_M_S * 1000)
FIRST_RULE_MM = round(tuning.FIRST_RULE_M * 1000)
STORAGE_ROOM_SHIFT = round(1 / tuning.STORAGE_ROOM_SHARE).bit_length() - 1
STORAGE_FAULT_TICKS = round(tuning.STORAGE_FAULT_S * TICKS_PER_S)
OFFSET_SHIFT = tuning.OFFSET_TICKS.bit_length() - 1
FIRST_OFFSET_TICKS = tuning.FIRST_OFFSET_TICKS
MOST_OFFSET_SHIFT = round(1 / tuning.MOST_OFFSET_SHARE).bit_length() - 1
REFUSING_SHIFT = round(1 / tuning.REFUSING_SHARE).bit_length() - 1
FULL_FROM_SHIFT = round(1 / tuning.FULL_FROM_SHARE).bit_length() - 1

# The speed tracker's alpha, beta and gamma for each pole
MEDIUM_PITCH_MM = round(tuning.MEDIUM_PITCH_M * 1000)
FINE_ALPHA_Q10 = round(1024 * (1 - tuning.FINE_POLE**3))
FINE_BETA_Q10 = round(1536 * (1 - tuning.FINE_POLE**2) * (1 - tuning.FINE_POLE))
FINE_GAMMA_Q10 = round(1024 * (1 - tuning.FINE_POLE) ** 3)
MEDIUM_ALPHA_Q10 = round(1024 * (1 - tuning.MEDIUM_POLE**3))
MEDIUM_BETA_Q10 = round(1536 * (1 - tuning.MEDIUM_POLE**2) * (1 - tuning.MEDIUM_POLE))
MEDIUM_GAMMA_Q10 = round(1024 * (1 - tuning.MEDIUM_POLE) ** 3)
SLOW_ALPHA_Q10 = round(1024 * (1 - tuning.SLOW_POLE**3))
SLOW_BETA_Q10 = round(1536 * (1 - tuning.SLOW_POLE**2) * (1 - tuning.SLOW_POLE))
SLOW_GAMMA_Q10 = round(1024 * (1 - tuning.SLOW_POLE) ** 3)


def tracker_gains_q10(pitch_um: int) -> tuple[int, int, int]:
    """Alpha, beta and gamma for a wheel that gives a pulse at this distance."""
    if pitch_um < 1000 * COARSE_PITCH_MM:
        return FINE_ALPHA_Q10, FINE_BETA_Q10, FINE_GAMMA_Q10
    if pitch_um < 1000 * MEDIUM_PITCH_MM:
        return MEDIUM_ALPHA_Q10, MEDIUM_BETA_Q10, MEDIUM_GAMMA_Q10
    return SLOW_ALPHA_Q10, SLOW_BETA_Q10, SLOW_GAMMA_Q10
