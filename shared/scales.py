"""Units and ranges that board and host agree on. A name ending in Qn is a value multiplied by 2**n."""

TICK_MS = 50
TICKS_PER_S = 20
SMALL_INT_MAX = 0x3FFFFFFF  # MicroPython allocates memory for any larger integer.

# Raw inputs
PULSE_MASK = 0xFFFF  # The pulse count wraps here.
ADC_COUNTS = 65536  # Readings have 16 bits.
ADC_ZERO = 32768  # An uncalibrated current sensor rests at mid-scale.
ADC_SPAN = 30000  # Counts from rest to an uncalibrated sensor's full-scale current.
ADC_NOMINAL_VOLTAGE = 40000  # A reading of 0 means that no voltage sensor is fitted.
FULL_SCALE = 16384  # Currents are Q14 shares of the image's full scale.

# Accelerations are in quarters of a mm/s2, and their names end in q2. So are efforts, which are forces over inertia.
Q2_PER_M_S2 = 4000
MAX_RATE_Q2 = 32000
WEIGHT_PER_M2_S4 = 15625  # The unit of a sum of squared efforts, in the least-squares fit of the mass.

# Running totals count hundredths of a watt-hour and of a gram, and wrap at SMALL_INT_MAX: 10.7 MWh or 10.7 t.
WATT_TICKS_PER_CWH = 720
UG_PER_CG = 10000

# Ranges
MAX_SPEED_MM_S = 64000  # An eighth of its square is still a small integer.
MAX_STEP_MM = 4000  # The longest distance that one tick may count.
LONG_AGO_MS = 500000  # The ages of cues and notches stop growing here.

# The ladder, which is the table of each notch's effort and current against speed
SPEED_POINTS = 41
VOLTAGE_SWING_PERCENT = 20  # It is tabulated at the nominal voltage, and this far below and above.

# A forecast is spread over several ticks. A step goes to the leg's next node, or to a change of cue before it.
STEPS_PER_TICK = 4
SPARE_STEPS = 12  # Beyond one step for each node, for the changes of cue.

RULE_STEPS = 127  # A look-ahead rule divides the charge window into this many levels. The top one means always.
