"""Units, ranges and codes that board and host agree on. A name ending in Qn is a value multiplied by 2**n."""

from .compat import const

TICK_MS = const(50)
TICKS_PER_S = const(20)
SMALL_INT_MAX = const(0x3FFFFFFF)  # MicroPython allocates memory for any larger integer.

# Raw inputs
PULSE_MASK = const(0xFFFF)  # The pulse count wraps here.
ADC_COUNTS = const(65536)  # Readings have 16 bits.
ADC_ZERO = const(32768)  # An uncalibrated current sensor rests at mid-scale.
ADC_SPAN = const(30000)  # Counts from rest to an uncalibrated sensor's full-scale current.
ADC_NOMINAL_VOLTAGE = const(40000)  # A reading of 0 means that no voltage sensor is fitted.
FULL_SCALE = const(16384)  # Currents are Q14 shares of the image's full scale.

# Accelerations are in quarters of a mm/s2, and their names end in q2. So are efforts, which are forces over inertia.
Q2_PER_M_S2 = const(4000)
MAX_RATE_Q2 = const(32000)
WEIGHT_PER_M2_S4 = const(15625)  # The unit of a sum of squared efforts, in the least-squares fit of the mass.

# Running totals count hundredths of a watt-hour and of a gram, and wrap at SMALL_INT_MAX.
WATT_TICKS_PER_CWH = const(720)
UG_PER_CG = const(10000)

# Ranges
MAX_SPEED_MM_S = const(64000)  # An eighth of its square is still a small integer.
MAX_STEP_MM = const(4000)  # The longest distance that one tick may count.
LONG_AGO_MS = const(500000)  # The ages of cues and notches stop growing here.

# The ladder, which is the table of each notch's effort and current against speed
SPEED_POINTS = const(41)
VOLTAGE_SWING_PERCENT = const(20)  # It is tabulated at the nominal voltage, and this far below and above.

# A forecast is spread over several ticks. A step goes to the leg's next node, or to a change of cue before it.
STEPS_PER_TICK = const(4)
SPARE_STEPS = const(12)  # Beyond one step for each node, for the changes of cue.

# Cues
NO_CUE = const(0)
WAIT = const(1)
POWER = const(2)
HOLD = const(3)
COAST = const(4)

# Phase of the trip
IDLE = const(0)
DWELL = const(1)
RUN = const(2)
DONE = const(3)

# Status: anything but OK is a reason for "no advice"
OK = const(0)
NO_TABLES = const(1)
BAD_TABLES = const(2)
NO_TRIP = const(3)
POSITION_LOST = const(4)
WHEEL_SENSOR = const(5)
CURRENT_SENSOR = const(6)
VOLTAGE_SENSOR = const(7)
OFF_LINE = const(8)
NO_SATELLITES = const(9)

# Flags
ENVELOPE = const(1)  # The braking envelope set the advised notch, or needs it in place of a higher handle.
STOPPING = const(2)
SLIPPING = const(4)
DIESEL_ON = const(8)
SHORTFALL = const(16)
STORAGE_FAULT = const(32)
WARNING = const(64)  # The vehicle is too fast for a limit or the stop, and is not braking.

# Buttons
BACK = const(1)
NEXT = const(2)
ENTER = const(4)

# Lamps and buzzer
TRACTION_LAMP = const(1)
COAST_LAMP = const(2)
BRAKE_LAMP = const(4)
BUZZER = const(8)

# Power source
NO_SOURCE = const(0)
DIESEL = const(1)
STORAGE = const(2)
BOTH = const(3)
GRID = const(4)

# Strategy of the source selector
NO_SELECTOR = const(0)
EQUIVALENT_COST = const(1)
DIESEL_CHARGED = const(2)
GRID_CHARGED = const(3)
COMBINED = const(4)
DIESEL_ONLY = const(5)
LOOK_AHEAD = const(6)
LAST_STRATEGY = const(6)
RULE_STEPS = const(127)  # A look-ahead rule divides the charge window into this many levels. The top one means always.
