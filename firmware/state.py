"""The words of the one array that holds all that a tick remembers.

Each word has one owner. Any module may read a word, but only its owner writes it, and a test checks that. The array
starts with the report to the host, whose words are named in `shared/messages.py`. The report's FLAGS word is divided
into bits, which are named in `shared/scales.py` and have owners too.
"""

from shared import image, messages
from shared.compat import const

# Owner: sensing/sampler.py, or on a bench link/packing.py. This tick's raw inputs.
RAW_PULSES = const(messages.REPORT_WORDS)
RAW_TRACTION = const(RAW_PULSES + 1)
RAW_STORAGE = const(RAW_TRACTION + 1)
RAW_VOLTAGE = const(RAW_STORAGE + 1)
RAW_BUTTONS = const(RAW_VOLTAGE + 1)

# Owner: sensing/calibration.py
TRACTION_ZERO = const(RAW_BUTTONS + 1)
TRACTION_GAIN_Q14 = const(TRACTION_ZERO + 1)
STORAGE_ZERO = const(TRACTION_GAIN_Q14 + 1)
STORAGE_GAIN_Q14 = const(STORAGE_ZERO + 1)
VOLTAGE_GAIN_Q14 = const(STORAGE_GAIN_Q14 + 1)
VOLTAGE_FITTED = const(VOLTAGE_GAIN_Q14 + 1)
UNWIRED = const(VOLTAGE_FITTED + 1)  # There is no sensor on the vehicle, and the receiver gives the speed.
NOMINAL_PITCH_NM = const(UNWIRED + 1)  # The distance from one pulse to the next, by the settings.
MAX_PULSES = const(NOMINAL_PITCH_NM + 1)
ALPHA_Q10 = const(MAX_PULSES + 1)
BETA_Q10 = const(ALPHA_Q10 + 1)
GAMMA_Q10 = const(BETA_Q10 + 1)

# Owner: sensing/currents.py
# In the report: DRAWN_CWH, RETURNED_CWH
CURRENT_Q14 = const(GAMMA_Q10 + 1)
TRACTION_W = const(CURRENT_Q14 + 1)
MEASURED_STORAGE_W = const(TRACTION_W + 1)
DRAWN_REST = const(MEASURED_STORAGE_W + 1)  # A word named REST holds what is left under a running total's unit.
RETURNED_REST = const(DRAWN_REST + 1)

# Owner: sensing/odometry.py
# In the report: SPEED_MM_S, SLIPPING
LAST_COUNT = const(RETURNED_REST + 1)  # -1 if there is none yet.
QUIET_TICKS = const(LAST_COUNT + 1)  # Since the last pulse.
STEP_UM = const(QUIET_TICKS + 1)  # The distance run in this tick.
COUNTED_UM = const(STEP_UM + 1)  # The same by the pulses alone, even if the wheel slips.
JUMPED = const(COUNTED_UM + 1)
CARRY_NM = const(JUMPED + 1)
LEAD_UM = const(CARRY_NM + 1)  # How far the tracker is ahead of the counted distance.
TRACKED_SPEED = const(LEAD_UM + 1)  # In sixteenths of a micrometre per tick.
TRACKED_RATE = const(TRACKED_SPEED + 1)  # The same per tick squared.
MEASURED_Q2 = const(TRACKED_RATE + 1)
LOWEST_MM_S = const(MEASURED_Q2 + 1)  # This and the next bound the speed of a wheel that grips.
HIGHEST_MM_S = const(LOWEST_MM_S + 1)
SLIP_TICKS = const(HIGHEST_MM_S + 1)
STANDING = const(SLIP_TICKS + 1)

# Owner: sensing/journey.py
# In the report: STATUS, PHASE, LEG, POSITION_MM, WHEEL_Q14, TRIP, START_S
CLOCK_MS = const(STANDING + 1)  # Since the trip's timetabled start.
LEGS = const(CLOCK_MS + 1)
PITCH_NM = const(LEGS + 1)  # As measured between stops.
CARRY_UM = const(PITCH_NM + 1)
MAY_BE_AHEAD_MM = const(CARRY_UM + 1)  # This and the next bound the error of the position.
MAY_BE_BEHIND_MM = const(MAY_BE_AHEAD_MM + 1)
START_MM = const(MAY_BE_BEHIND_MM + 1)  # The position at which this leg began.
AHEAD_MM = const(START_MM + 1)  # This and the next are the doubt left by the last stop.
BEHIND_MM = const(AHEAD_MM + 1)
HALT_MM = const(BEHIND_MM + 1)  # Where the vehicle stood just short of the mark, or 0.
WHEEL_KNOWN = const(HALT_MM + 1)
MISFIT_BEFORE = const(WHEEL_KNOWN + 1)  # The last stop was not where the wheel said.
MEASURED_MM = const(MISFIT_BEFORE + 1)  # The distance over which the wheel has been measured.
LEG_WANTED = const(MEASURED_MM + 1)  # The leg has ended, and the next must be loaded.

# Owner: sensing/dynamics.py
# In the report: INERTIA_Q14, DRAG_Q13
VOLTAGE_Q20 = const(LEG_WANTED + 1)  # From -1 at the ladder's low voltage to 1 at its high one.
GAIN_Q24 = const(VOLTAGE_Q20 + 1)  # The planned inertia over the true one.
WEIGHT = const(GAIN_Q24 + 1)  # How much evidence the gain rests on.
DRAG_TICKS = const(WEIGHT + 1)
TRACK_Q2 = const(DRAG_TICKS + 1)  # Gradient and curves, against the motion.
EXPECTED_Q2 = const(TRACK_Q2 + 1)  # What the handle's notch should give.
LEAST_Q2 = const(EXPECTED_Q2 + 1)  # This and the next bound what any notch could give.
MOST_Q2 = const(LEAST_Q2 + 1)
RATES_Q2 = const(MOST_Q2 + 1)  # This and the next have a word for each handle position.
CURRENTS_Q14 = const(RATES_Q2 + image.MAX_POSITIONS)

# Owner: sensing/response.py
CURRENT_BEFORE_Q14 = const(CURRENTS_Q14 + image.MAX_POSITIONS)
CHANGE_Q14 = const(CURRENT_BEFORE_Q14 + 1)  # Of the current, in this tick.
CHANGE_BEFORE_Q14 = const(CHANGE_Q14 + 1)
NOISE_Q20 = const(CHANGE_BEFORE_Q14 + 1)  # The mean size of that change.
FORCE_LAG_TICKS = const(NOISE_Q20 + 1)  # 0 once the current has been seen to jump.
AIMED_Q14 = const(FORCE_LAG_TICKS + 1)  # Where a lagging current is heading, which is the handle's notch's current.
FELT_Q6 = const(AIMED_Q14 + 1)  # The acceleration that a lagging force gives by now.
BRAKE_Q20 = const(FELT_Q6 + 1)  # What the full brake gives, as a share of what it should.
BRAKE_TICKS = const(BRAKE_Q20 + 1)  # How much evidence that rests on.

# Owner: sensing/handle.py
# In the report: HANDLE
PATH_COSTS_Q8 = const(BRAKE_TICKS + 1)  # A word for each handle position.
STEADY_TICKS = const(PATH_COSTS_Q8 + image.MAX_POSITIONS)  # Since the notch or the gradient changed.

# Owner: sensing/sensor_faults.py
JUMPINESS = const(STEADY_TICKS + 1)
WHEEL_DOUBT_TICKS = const(JUMPINESS + 1)
CURRENT_DOUBT_TICKS = const(WHEEL_DOUBT_TICKS + 1)
VOLTAGE_DOUBT_TICKS = const(CURRENT_DOUBT_TICKS + 1)
SOUND_TICKS = const(VOLTAGE_DOUBT_TICKS + 1)  # Since any sensor was faulty.
BLIND_TICKS = const(SOUND_TICKS + 1)  # How long the wheel sensor has been faulty.

# Owner: control/speed_law.py
# In the report: TARGET_MM_S, PACE_Q12, WARNING
FASTER_PACE = const(BLIND_TICKS + 1)  # The pace is a blend of this stored pace and the next.
SLOWER_Q12 = const(FASTER_PACE + 1)  # The next one's share in that blend.
CEILING_MM_S = const(SLOWER_Q12 + 1)  # The highest speed that the driver should allow here.

# Owner: control/forecast.py. The SIM_ words are the vehicle that it drives ahead.
SIM_STEPS = const(CEILING_MM_S + 1)  # Left to do. 0 if no forecast is under way.
SIM_NODE = const(SIM_STEPS + 1)  # The node that it is coming to.
SIM_MM = const(SIM_NODE + 1)
SIM_MM_S = const(SIM_MM + 1)
SIM_KINETIC = const(SIM_MM_S + 1)
SIM_CLOCK_MS = const(SIM_KINETIC + 1)
SIM_CUE = const(SIM_CLOCK_MS + 1)
SIM_HOLD_MM_S = const(SIM_CUE + 1)
SIM_QUIET_MM = const(SIM_HOLD_MM_S + 1)  # No new prompt can take effect before this position.
SIM_GAIN_MM_S = const(SIM_QUIET_MM + 1)  # In the last step. From here to DRAFT_THEN, a forecast starts at 0.
SIM_NOTCH = const(SIM_GAIN_MM_S + 1)
SIM_THEN = const(SIM_NOTCH + 1)  # The `then` on the display, until that power ends.
SIM_PEAK_MM_S = const(SIM_THEN + 1)  # The highest speed at which a limit held the power back.
SIM_PEAK_THEN = const(SIM_PEAK_MM_S + 1)  # What the driver did from there.
DRAFT_CUE = const(SIM_PEAK_THEN + 1)  # The cue to propose, in the order of the report's NEXT words.
DRAFT_AT_MM = const(DRAFT_CUE + 1)
DRAFT_NOTCH = const(DRAFT_AT_MM + 1)
DRAFT_MM_S = const(DRAFT_NOTCH + 1)
DRAFT_THEN = const(DRAFT_MM_S + 1)

# Owner: control/pace.py
# In the report: LATE_MS, NEXT_CUE, NEXT_AT_MM, NEXT_NOTCH, NEXT_MM_S, NEXT_THEN
DAMPING = const(DRAFT_THEN + 1)
HELD_MS = const(DAMPING + 1)  # Extra time at the platform, because even the slowest pace would be early.

# Owner: control/cues.py
# In the report: CUE, CUE_NOTCH, CUE_KMH, THEN, COUNTDOWN_TICKS
CUE_AGE_MS = const(HELD_MS + 1)  # Since the last prompt.
PENDING_MS = const(CUE_AGE_MS + 1)  # Until the last change has taken effect.
AIM_MM_S = const(PENDING_MS + 1)  # The cue's exact speed. Under power it follows each forecast.
PEAK_MM_S = const(AIM_MM_S + 1)  # The highest speed under this power.
MEAN_Q7 = const(PEAK_MM_S + 1)  # The mean of the speed that is being held, in mm/s.

# Owner: control/envelope.py. The outlook is the point ahead that the servo is considering.
OUTLOOK_MM = const(MEAN_Q7 + 1)
OUTLOOK_MM_S = const(OUTLOOK_MM + 1)
OUTLOOK_AHEAD_MM = const(OUTLOOK_MM_S + 1)  # This and the next bound the error of that point.
OUTLOOK_BEHIND_MM = const(OUTLOOK_AHEAD_MM + 1)

# Owner: control/servo.py
# In the report: ADVICE, ENVELOPE, STOPPING
ADVICE_AGE_MS = const(OUTLOOK_BEHIND_MM + 1)
UNHEEDED_MS = const(ADVICE_AGE_MS + 1)  # How long the handle has been away from the advised notch.

# Owner: control/adviser.py
# In the report: NEXT_ADVICE, WAIT_MS
EARLY_MS = const(UNHEEDED_MS + 1)  # At the end of the leg before. Negative if late.

# Owner: control/selector.py
# In the report: SOURCE, DIESEL_W, STORAGE_W, DIESEL_ON, SHORTFALL
LOCKED_TICKS = const(EARLY_MS + 1)  # Until the diesel may be started or stopped again.
REFILLING = const(LOCKED_TICKS + 1)

# Owner: control/hybrid_accounts.py
# In the report: CHARGE_CWH, PRICE_Q12, FUEL_CG, GRID_CWH, COST_CG, STORAGE_FAULT
STORAGE_DOUBT_TICKS = const(REFILLING + 1)
STORAGE_FAULT_TICKS = const(STORAGE_DOUBT_TICKS + 1)
FULL_TICKS = const(STORAGE_FAULT_TICKS + 1)
STORAGE_OFFSET_SUM_W = const(FULL_TICKS + 1)  # The sensor's offset, shifted left by OFFSET_SHIFT.
OFFSET_READINGS = const(STORAGE_OFFSET_SUM_W + 1)
CHARGE_REST = const(OFFSET_READINGS + 1)
FUEL_REST = const(CHARGE_REST + 1)
GRID_REST = const(FUEL_REST + 1)
COST_REST = const(GRID_REST + 1)

# Owner: storage/movement_record.py
HANDLE_BEFORE = const(COST_REST + 1)
AWAITED_NOTCHES = const(HANDLE_BEFORE + 1)  # How far the last prompt asked the handle to move, until it has.

WORDS = const(AWAITED_NOTCHES + 1)
