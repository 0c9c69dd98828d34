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
DRAG_Q13 = const(WEIGHT + 1)
DRAG_TICKS = const(DRAG_Q13 + 1)
TRACK_Q2 = const(DRAG_TICKS + 1)
EXPECTED_Q2 = const(TRACK_Q2 + 1)
LEAST_Q2 = const(EXPECTED_Q2 + 1)
MOST_Q2 = const(LEAST_Q2 + 1)
NOTCH_EFFORT_Q2 = const(MOST_Q2 + 1)
NOTCH_CURRENT_Q14 = const(NOTCH_EFFORT_Q2 + 1)
STEADY_TICKS = const(NOTCH_CURRENT_Q14 + 1)

# Speed law: the pace lies between FASTER_PACE and the next, of which it takes this share.
FASTER_PACE = const(STEADY_TICKS + 1)
SLOWER_Q12 = const(FASTER_PACE + 1)
CEILING_MM_S = const(SLOWER_Q12 + 1)

# Pace and departure
DAMPING = const(CEILING_MM_S + 1)
HELD_MS = const(DAMPING + 1)  # Beyond the departure, because even the slowest pace would arrive early.
EARLY_MS = const(HELD_MS + 1)  # At the end of the leg before. Negative if late.

# Forecast: the vehicle that it drives ahead.
SIM_STEPS = const(EARLY_MS + 1)
SIM_NODE = const(SIM_STEPS + 1)  # The one that it is coming to.
SIM_MM = const(SIM_NODE + 1)
SIM_MM_S = const(SIM_MM + 1)
SIM_KINETIC = const(SIM_MM_S + 1)
SIM_CLOCK_MS = const(SIM_KINETIC + 1)
SIM_CUE = const(SIM_CLOCK_MS + 1)
SIM_HOLD_MM_S = const(SIM_CUE + 1)
SIM_QUIET_MM = const(SIM_HOLD_MM_S + 1)  # No new prompt can take effect before this position.
# These words, down to DRAFT_THEN, start each forecast at 0.
SIM_GAIN_MM_S = const(SIM_QUIET_MM + 1)  # In the last step.
SIM_NOTCH = const(SIM_GAIN_MM_S + 1)
SIM_THEN = const(SIM_NOTCH + 1)  # That of the power on the display, until that ends.
SIM_PEAK_MM_S = const(SIM_THEN + 1)  # The highest speed at which a limit has checked the power,
SIM_PEAK_THEN = const(SIM_PEAK_MM_S + 1)  # and what the driver did from there.
# The cue that it will propose, in the order of the report's NEXT_ words.
DRAFT_CUE = const(SIM_PEAK_THEN + 1)
DRAFT_AT_MM = const(DRAFT_CUE + 1)
DRAFT_NOTCH = const(DRAFT_AT_MM + 1)
DRAFT_MM_S = const(DRAFT_NOTCH + 1)
DRAFT_THEN = const(DRAFT_MM_S + 1)

# Cues
CUE_AGE_MS = const(DRAFT_THEN + 1)  # Since the last prompt.
PENDING_MS = const(CUE_AGE_MS + 1)  # Until the last change has taken effect.
AIM_MM_S = const(PENDING_MS + 1)  # The speed that the cue's km/h stand for. Under power it follows each forecast.
PEAK_MM_S = const(AIM_MM_S + 1)  # The highest speed under this power.
MEAN_Q7 = const(PEAK_MM_S + 1)  # Of the speed that is being held, in mm/s.

# Servo. The outlook is the point ahead that it is considering.
ADVICE_AGE_MS = const(MEAN_Q7 + 1)
UNHEEDED_MS = const(ADVICE_AGE_MS + 1)
OUTLOOK_MM = const(UNHEEDED_MS + 1)
OUTLOOK_MM_S = const(OUTLOOK_MM + 1)
MAY_BE_AHEAD_MM = const(OUTLOOK_MM_S + 1)
MAY_BE_BEHIND_MM = const(MAY_BE_AHEAD_MM + 1)
KNOT = const(MAY_BE_BEHIND_MM + 1)  # Where `speed_at` last read a curve.

# Recorder
HANDLE_BEFORE = const(KNOT + 1)
AWAITED_NOTCHES = const(HANDLE_BEFORE + 1)  # How far the last prompt asked the handle to move, until it has.

# Selector
LOCKED_TICKS = const(AWAITED_NOTCHES + 1)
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
