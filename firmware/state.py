"""The words of the one array that holds all that a tick remembers.

Each word has one owner. Any module may read a word, but only its owner writes it, and a test checks that. The array
starts with the report to the host, whose words are named in `shared/outputs.py`. The report's FLAGS word is divided
into bits, which are named in `shared/codes.py` and have owners too.
"""

from shared import image, outputs, tuning

_sizes = [outputs.WORDS]


def _word(count: int = 1) -> int:
    """The number of the next free word. This runs on the host: the build writes the numbers into the firmware."""
    _sizes.append(count)
    return sum(_sizes) - count


# Owner: sensing/sampler.py, or on a bench link/packing.py. This tick's raw inputs.
RAW_PULSES = _word()
RAW_TRACTION = _word()
RAW_STORAGE = _word()
RAW_VOLTAGE = _word()
RAW_BUTTONS = _word()  # With the door input.

# Owner: sensing/calibration.py
TRACTION_ZERO = _word()
TRACTION_GAIN_Q14 = _word()
STORAGE_ZERO = _word()
STORAGE_GAIN_Q14 = _word()
VOLTAGE_GAIN_Q14 = _word()
VOLTAGE_FITTED = _word()
UNWIRED = _word()  # There is no sensor on the vehicle, and the receiver gives the speed.
SET_UNWIRED = _word()  # The settings say so.
CURRENT_CALIBRATED = _word()
NOMINAL_PITCH_NM = _word()  # The distance from one pulse to the next, by the settings.
MAX_PULSES = _word()
ALPHA_Q10 = _word()
BETA_Q10 = _word()
GAMMA_Q10 = _word()

# Owner: sensing/presence.py
CURRENT_WORKED = _word()
CURRENT_IN_RANGE = _word()  # Its pin has been off the ground.
NO_CURRENT = _word()  # There is a wheel sensor, and the handle is guessed from the acceleration.
WHEEL_WORKED = _word()
PULSELESS_FIXES = _word()

# Owner: sensing/currents.py
# In the report: DRAWN_CWH, RETURNED_CWH
CURRENT_Q14 = _word()  # Without the auxiliaries.
AUXILIARIES_Q20 = _word()  # Their current, beyond the usual one.
AUXILIARIES_TICKS = _word()  # How long it has been measured at this standstill.
TRACTION_W = _word()
MEASURED_STORAGE_W = _word()
DRAWN_REST = _word()  # A word named REST holds what is left under a running total's unit.
RETURNED_REST = _word()
OWED_Q14 = _word()  # Without regeneration: the readings under zero that are still to be taken off those above.

# Owner: sensing/odometry.py
# In the report: SPEED_MM_S, SLIPPING
LAST_COUNT = _word()  # -1 if there is none yet.
QUIET_TICKS = _word()  # Since the last pulse.
STEP_UM = _word()  # The distance run in this tick.
TRACKED_PITCH_NM = _word()  # The PITCH_NM that the tracked speed rests on.
COUNTED_UM = _word()  # The same by the pulses alone, even if the wheel slips.
JUMPED = _word()
CARRY_NM = _word()
LEAD_UM = _word()  # How far the tracker is ahead of the counted distance.
TRACKED_SPEED = _word()  # In sixteenths of a micrometre per tick.
TRACKED_RATE = _word()  # The same per tick squared.
MEASURED_Q2 = _word()
LOWEST_MM_S = _word()  # This and the next bound the speed of a wheel that grips.
HIGHEST_MM_S = _word()
SLIP_TICKS = _word()
STANDING = _word()

# Owner: sensing/journey.py
# In the report: STATUS, PHASE, LEG, POSITION_MM, TRIP, START_S, DEPARTURE, CLOCK_MS, PLACINGS
LEGS = _word()
CARRY_UM = _word()
COUNTED_MM = _word()  # The wheel's distance, which no stop and no fix corrects. It wraps.
COUNTED_REST = _word()
LEG_WANTED = _word()  # The leg has ended, and the next must be loaded.

# Owner: sensing/stops.py
# In the report: LEAVE_MS, DOORS_TICKS, MAY_PASS, APPROACH_MM_S
STOOD_MM = _word()  # How far past this stop's mark the nearest standstill was, or NOT_STOOD.
STOOD_COUNT_MM = _word()  # COUNTED_MM there.
LEG_BEFORE_MM = _word()  # The length of the leg before this one, or 0 if the vehicle was placed on this one.
BOARDING_MS = _word()  # The least time that the doors need at this stop.

# Owner: sensing/bearings.py
# In the report: MAY_BE_AHEAD_MM, MAY_BE_BEHIND_MM, DOUBT_MM
AHEAD_MM = _word()  # This and the next are the doubt left by the last stop.
BEHIND_MM = _word()
SCATTER_MM = _word()  # How far off their marks the last stops were. Errors can cancel, so it fades slowly.
MARK_COUNT_MM = _word()  # COUNTED_MM at the last standstill that may have been at a mark.
MAPPED_MM = _word()  # The length of the legs run since then, or -1 if there was none.
FIX_TICKS = _word()  # For so much more running, the last fix says something about the position.
FIX_OFF_MM = _word()

# Owner: sensing/wheel.py. The words from WHEEL_FOR_NM to LEARNT_END last from trip to trip.
# In the report: WHEEL_Q14
PITCH_NM = _word()  # The distance from one pulse to the next, as learnt.
MISFITS = _word()  # After a leg that did not have the length expected, this counts down the next two that do.
COMPARED_MM = _word()  # The wheel's way in the seconds that had a fix to compare it with, ...
COMPARED_OVER_MM = _word()  # ... and how much longer that was than by the fixes' speeds.
LEG_KEY = _word()  # This and the next name this leg and the one before among LEG_LENGTHS.
LEG_KEY_BEFORE = _word()
STRETCH_Q11 = _word()  # How much longer this leg really is than its tables say.
WHEEL_FOR_NM = _word()  # The pitch in the settings, to which all that is learnt belongs.
LEARNT_Q14 = _word()  # WHEEL_Q14 again, among the words that last.
MEAN_OVER_MM = _word()  # The distance on which it rests.
WHEEL_KNOWN = _word()
MEASUREMENTS = _word()  # So far.
WHEELS_Q14 = _word(tuning.WHEEL_SAMPLES)  # The latest of them, as a ring.
LENGTHS_KEPT = _word()  # So far.
LEG_LENGTHS = _word(tuning.LEARNT_LEGS)  # A ring, with a word for each leg that did not fit.
LEARNT_END = _word(0)

# Owner: sensing/dynamics.py
# In the report: INERTIA_Q14, DRAG_Q13
VOLTAGE_Q20 = _word()  # From -1 at the ladder's low voltage to 1 at its high one.
GAIN_Q24 = _word()  # The planned inertia over the true one.
WEIGHT = _word()  # How much evidence the gain rests on.
DRAG_TICKS = _word()
TRACK_Q2 = _word()  # Gradient and curves, against the motion.
EXPECTED_Q2 = _word()  # What the handle's notch should give.
LEAST_Q2 = _word()  # This and the next bound what any notch could give.
MOST_Q2 = _word()
RATES_Q2 = _word(image.MAX_POSITIONS)  # This and the next have a word for each handle position.
CURRENTS_Q14 = _word(image.MAX_POSITIONS)

# Owner: sensing/response.py
CURRENT_BEFORE_Q14 = _word()
CHANGE_Q14 = _word()  # Of the current, in this tick.
CHANGE_BEFORE_Q14 = _word()
NOISE_Q20 = _word()  # The mean size of that change.
FORCE_LAG_TICKS = _word()  # 0 once the current has been seen to jump.
AIMED_Q14 = _word()  # Where a lagging current is heading, which is the handle's notch's current.
FELT_Q6 = _word()  # The acceleration that a lagging force gives by now.
BRAKE_Q20 = _word()  # What the full brake gives, as a share of what it should.
BRAKE_TICKS = _word()  # How much evidence that rests on.

# Owner: sensing/handle.py
# In the report: HANDLE
PATH_COSTS_Q8 = _word(image.MAX_POSITIONS)  # A word for each handle position.
STEADY_TICKS = _word()  # Since the notch or the gradient changed.

# Owner: sensing/sensor_faults.py
# In the report: CURRENT_DOUBT_TICKS
JUMPINESS = _word()
WHEEL_DOUBT_TICKS = _word()
VOLTAGE_DOUBT_TICKS = _word()
DOORS_DOUBT_TICKS = _word()
SOUND_TICKS = _word()  # Since any sensor was faulty.
BLIND_TICKS = _word()  # How long the wheel sensor has been faulty.

# Owner: control/speed_law.py
# In the report: TARGET_MM_S, PACE_Q12, WARNING
FASTER_PACE = _word()  # The pace is a blend of this stored pace and the next.
SLOWER_Q12 = _word()  # The next one's share in that blend.
CEILING_MM_S = _word()  # The highest speed that the driver should allow here.
LIMIT_MM_S = _word()  # The lowest limit or braking curve wherever the vehicle may be.
LIMIT_AHEAD_MM_S = _word()  # The same up to where a prompt could first be followed by another.

# Owner: control/forecast.py. The SIM_ words are the vehicle that it drives ahead.
SIM_STEPS = _word()  # Left to do. 0 if no forecast is under way.
SIM_NODE = _word()  # The node that it is coming to.
SIM_MM = _word()
SIM_MM_S = _word()
SIM_KINETIC = _word()
SIM_CLOCK_MS = _word()
SIM_CUE = _word()
SIM_HOLD_MM_S = _word()
SIM_QUIET_MM = _word()  # No new prompt can take effect before this position.
SIM_CAP_MM_S = _word()  # Under power, the lowest ceiling since it began. Its cue cannot name more.
SIM_GAIN_MM_S = _word()  # In the last step. From here to DRAFT_THEN, a forecast starts at 0.
SIM_NOTCH = _word()
SIM_ANSWER_MM = _word()  # Where the driver would answer a new speed for the power that is under way.
SIM_THEN = _word()  # The `then` on the display, until that power ends.
DRAFT_CUE = _word()  # The cue to propose, in the order of the report's NEXT words.
DRAFT_AT_MM = _word()
DRAFT_NOTCH = _word()
DRAFT_MM_S = _word()
DRAFT_THEN = _word()

# Owner: control/pace.py
# In the report: LATE_MS, NEXT_CUE, NEXT_AT_MM, NEXT_NOTCH, NEXT_MM_S, NEXT_THEN
CURVE_PLACES_MS = _word(image.PACING_POINTS)  # This and the next two are the leg's curve.
CURVE_LATES_MS = _word(image.PACING_POINTS)
CURVE_PACES_Q12 = _word(image.PACING_POINTS)
PLACE_MS = _word()  # On that curve.
CURVE_LATE_MS = _word()  # The curve's lateness there.
STRIDE_MS = _word()  # The furthest that one forecast may move the place, while the vehicle is on the move.
MISS_MS = _word()  # How far the last forecast's lateness was over the curve's.
MISS_CUE = _word()  # The cue at that time.
GAP_MS = _word()  # A miss up to this is left alone, because no pace comes nearer.
HOLD_UP_MS = _word()  # The mean time that the leg's hold-ups take.
HOLD_UPS_END_MM = _word()
HOLD_UPS_MM = _word()  # The length over which they are spread.
FORECASTS = _word()  # 1 once there has been a forecast since the vehicle was placed.
HELD_MS = _word()  # Extra time at the platform, because even the slowest pace would be early.

# Owner: control/cues.py
# In the report: CUE, CUE_NOTCH, CUE_KMH, THEN, COUNTDOWN_TICKS, CUE_PERCENT, REGENERATE, REGENERATE_TICKS
CUE_AGE_MS = _word()  # Since the last prompt.
PENDING_MS = _word()  # Until the last change has taken effect.
AIM_MM_S = _word()  # The cue's exact speed. Under power it follows each forecast.
PEAK_MM_S = _word()  # The highest speed under this power.
BRAKING_TICKS = _word()  # Rises while the driver brakes, and falls otherwise.
MEAN_Q7 = _word()  # The mean of the speed that is being held, in mm/s.

# Owner: control/envelope.py. The outlook is the point ahead that the servo is considering.
OUTLOOK_MM = _word()
OUTLOOK_MM_S = _word()
OUTLOOK_AHEAD_MM = _word()  # This and the next bound the error of that point.
OUTLOOK_BEHIND_MM = _word()

# Owner: control/servo.py
# In the report: ADVISED_NOTCH, ENVELOPE, STOPPING
ADVICE_AGE_MS = _word()
UNHEEDED_MS = _word()  # How long the handle has been away from the advised notch.

# Owner: control/adviser.py
# In the report: NEXT_ADVISED_NOTCH, WAIT_MS
EARLY_MS = _word()  # At the end of the leg before. Negative if late.
CAME_IN = _word()  # 1 if the leg has followed on from the one before, and the vehicle was not placed on it.

# Owner: control/selector.py
# In the report: SOURCE, DIESEL_W, STORAGE_W, DIESEL_ON, SHORTFALL
LOCKED_TICKS = _word()  # Until the diesel may be started or stopped again.
REFILLING = _word()

# Owner: control/hybrid_accounts.py
# In the report: CHARGE_CWH, PRICE_Q12, FUEL_CG, GRID_CWH, COST_CG, STORAGE_FAULT
STORAGE_DOUBT_TICKS = _word()
STORAGE_FAULT_TICKS = _word()
FULL_TICKS = _word()
STORAGE_OFFSET_SUM_W = _word()  # The sensor's offset, shifted left by OFFSET_SHIFT.
OFFSET_READINGS = _word()
CHARGE_REST = _word()
FUEL_REST = _word()
GRID_REST = _word()
COST_REST = _word()

# Owner: storage/movement_record.py
HANDLE_BEFORE = _word()
AWAITED_NOTCHES = _word()  # How far the last prompt asked the handle to move, until it has.

# Owner: satellite/reckoning.py
# In the report: FIX_AGE_MS, FIX_GAP_MS, FIX_MM_S

WORDS = _word(0)
