"""The words of the one array that holds all that a tick remembers. The first words are the report's."""

from shared import image, messages
from shared.compat import const

# This tick's raw inputs
RAW_PULSES = const(messages.REPORT_WORDS)
RAW_TRACTION = const(RAW_PULSES + 1)
RAW_STORAGE = const(RAW_TRACTION + 1)
RAW_VOLTAGE = const(RAW_STORAGE + 1)
RAW_BUTTONS = const(RAW_VOLTAGE + 1)

# Sensors and their calibration
TRACTION_ZERO = const(RAW_BUTTONS + 1)
TRACTION_GAIN_Q14 = const(TRACTION_ZERO + 1)
STORAGE_ZERO = const(TRACTION_GAIN_Q14 + 1)
STORAGE_GAIN_Q14 = const(STORAGE_ZERO + 1)
VOLTAGE_GAIN_Q14 = const(STORAGE_GAIN_Q14 + 1)
VOLTAGE_FITTED = const(VOLTAGE_GAIN_Q14 + 1)
CURRENT_Q14 = const(VOLTAGE_FITTED + 1)
TRACTION_W = const(CURRENT_Q14 + 1)
MEASURED_STORAGE_W = const(TRACTION_W + 1)

# Odometry. The tracker counts sixteenths of a micrometre, and ticks.
NOMINAL_PITCH_NM = const(MEASURED_STORAGE_W + 1)
PITCH_NM = const(NOMINAL_PITCH_NM + 1)
MAX_PULSES = const(PITCH_NM + 1)
ALPHA_Q10 = const(MAX_PULSES + 1)
BETA_Q10 = const(ALPHA_Q10 + 1)
GAMMA_Q10 = const(BETA_Q10 + 1)
LAST_COUNT = const(GAMMA_Q10 + 1)
QUIET_TICKS = const(LAST_COUNT + 1)
STEP_UM = const(QUIET_TICKS + 1)
CARRY_NM = const(STEP_UM + 1)
CARRY_UM = const(CARRY_NM + 1)
LEAD_UM = const(CARRY_UM + 1)
TRACKED_SPEED = const(LEAD_UM + 1)
TRACKED_RATE = const(TRACKED_SPEED + 1)
MEASURED_Q2 = const(TRACKED_RATE + 1)
LOWEST_MM_S = const(MEASURED_Q2 + 1)
HIGHEST_MM_S = const(LOWEST_MM_S + 1)
SLIP_TICKS = const(HIGHEST_MM_S + 1)
STANDING = const(SLIP_TICKS + 1)

# Watching the sensors
COUNTED_UM = const(STANDING + 1)
JUMPED = const(COUNTED_UM + 1)
CURRENT_BEFORE_Q14 = const(JUMPED + 1)
JUMPINESS = const(CURRENT_BEFORE_Q14 + 1)
WHEEL_DOUBT_TICKS = const(JUMPINESS + 1)
CURRENT_DOUBT_TICKS = const(WHEEL_DOUBT_TICKS + 1)
VOLTAGE_DOUBT_TICKS = const(CURRENT_DOUBT_TICKS + 1)
SOUND_TICKS = const(VOLTAGE_DOUBT_TICKS + 1)
BLIND_TICKS = const(SOUND_TICKS + 1)

# Journey
CLOCK_MS = const(BLIND_TICKS + 1)
LEGS = const(CLOCK_MS + 1)
START_MM = const(LEGS + 1)
AHEAD_MM = const(START_MM + 1)
BEHIND_MM = const(AHEAD_MM + 1)
HALT_MM = const(BEHIND_MM + 1)
WHEEL_KNOWN = const(HALT_MM + 1)
MISFIT_BEFORE = const(WHEEL_KNOWN + 1)
MEASURED_MM = const(MISFIT_BEFORE + 1)
LEG_WANTED = const(MEASURED_MM + 1)

# The vehicle as it is learnt
VOLTAGE_Q20 = const(LEG_WANTED + 1)
GAIN_Q24 = const(VOLTAGE_Q20 + 1)
WEIGHT = const(GAIN_Q24 + 1)
DRAG_Q9 = const(WEIGHT + 1)
TRACK_Q2 = const(DRAG_Q9 + 1)
EXPECTED_Q2 = const(TRACK_Q2 + 1)
LEAST_Q2 = const(EXPECTED_Q2 + 1)
MOST_Q2 = const(LEAST_Q2 + 1)
NOTCH_EFFORT_Q2 = const(MOST_Q2 + 1)
NOTCH_CURRENT_Q14 = const(NOTCH_EFFORT_Q2 + 1)
STEADY_TICKS = const(NOTCH_CURRENT_Q14 + 1)

# Speed law
PACE_Q16 = const(STEADY_TICKS + 1)
EXCESS_MS = const(PACE_Q16 + 1)
KNOT = const(EXCESS_MS + 1)
PLANNED_Q8 = const(KNOT + 1)

# Adviser. The outlook is the point ahead that it is considering.
AGE_TICKS = const(PLANNED_Q8 + 1)
UNHEEDED_TICKS = const(AGE_TICKS + 1)
NEXT_GUARDING = const(UNHEEDED_TICKS + 1)
OUTLOOK_MM = const(NEXT_GUARDING + 1)
OUTLOOK_MM_S = const(OUTLOOK_MM + 1)
CEILING_Q2 = const(OUTLOOK_MM_S + 1)
MAY_BE_AHEAD_MM = const(CEILING_Q2 + 1)
MAY_BE_BEHIND_MM = const(MAY_BE_AHEAD_MM + 1)

# Recorder
HANDLE_BEFORE = const(MAY_BE_BEHIND_MM + 1)
ADVICE_BEFORE = const(HANDLE_BEFORE + 1)
AWAITING = const(ADVICE_BEFORE + 1)

# Selector
LOCKED_TICKS = const(AWAITING + 1)
STORAGE_DOUBT_TICKS = const(LOCKED_TICKS + 1)
STORAGE_FAULT_TICKS = const(STORAGE_DOUBT_TICKS + 1)
FULL_TICKS = const(STORAGE_FAULT_TICKS + 1)
REFILLING = const(FULL_TICKS + 1)

# What is left under a ledger's unit
DRAWN_REST = const(REFILLING + 1)
RETURNED_REST = const(DRAWN_REST + 1)
CHARGE_REST = const(RETURNED_REST + 1)
FUEL_REST = const(CHARGE_REST + 1)
GRID_REST = const(FUEL_REST + 1)
COST_REST = const(GRID_REST + 1)

# A word for each handle position
PATH_COSTS_Q8 = const(COST_REST + 1)
RATES_Q2 = const(PATH_COSTS_Q8 + image.MAX_POSITIONS)
CURRENTS_Q14 = const(RATES_Q2 + image.MAX_POSITIONS)

WORDS = const(CURRENTS_Q14 + image.MAX_POSITIONS)
