"""Units, codes and thresholds that board and host agree on. A name ending in Qn is scaled by 2**n."""

from .compat import const

TICK_MS = const(50)
TICKS_PER_S = const(20)
SMALL_INT_MAX = const(0x3FFFFFFF)

# Raw inputs
PULSE_MASK = const(0xFFFF)  # The pulse count wraps here.
ADC_ZERO = const(32768)  # Readings have 16 bits; an uncalibrated current sensor rests at mid-scale.
ADC_SPAN = const(30000)  # Counts from rest to an uncalibrated sensor's full-scale current.
ADC_NOMINAL_VOLTAGE = const(40000)  # A reading of 0 says that no voltage sensor is fitted.
FULL_SCALE = const(16384)  # Currents are Q14 shares of the image's full scale.

# Accelerations and efforts are in quarters of a mm/s2; their names end in q2.
MAX_RATE_Q2 = const(32000)

# Ledgers count hundredths of a watt-hour and of a gram, and wrap at SMALL_INT_MAX.
WATT_TICKS_PER_CWH = const(720)
UG_PER_CG = const(10000)

# Odometry
MAX_SPEED_MM_S = const(64000)  # An eighth of its square is still a small integer.
MAX_STEP_MM = const(4000)
STANDSTILL_TICKS = const(8)
COARSE_PITCH_MM = const(20)  # Between coarser pulses a braking vehicle may still roll after STANDSTILL_TICKS,
COARSE_REST_TICKS = const(40)  # but not after this: 250 mm at 0.125 m/s2.
SLIP_MM_S = const(300)
SLIP_MAX_TICKS = const(100)
EXACT_STOP_MM = const(2000)  # A stop this near the mark says nothing about the wheel.
SHORT_STOP_MM = const(4000)
LONG_STOP_MM = const(25000)
WORN_WHEEL_PERMILLE = const(40)  # How far a wheel that is not yet measured may overcount.
KNOWN_WHEEL_PERMILLE = const(4)
MEASURED_MM = const(250000000)  # The wheel is measured over at most this distance.
DEPARTED_MM = const(3000)

# Speed law
START_MM = const(250)  # Profiles are read from here on: at the very start speed is too steep against position.
PACE_SOFTENING_MS = const(1500)
PACE_TICKS = const(40)

# Handle and vehicle
SPEED_POINTS = const(41)
VOLTAGE_SWING_PERCENT = const(20)  # The ladder is tabulated at the nominal voltage and this far to either side.

# Advice
HOLD_TICKS = const(40)
NOTICE_TICKS = const(60)
NEUTRAL_TICKS = const(5)  # When the envelope takes traction to braking.
DEVIATION_BINS = const(24)
FINE_BINS = const(8)  # On each side of the plan; the rest are COARSE_BIN times as wide.
COARSE_BIN = const(6)

MAX_CHANGE = const(7)  # Notches in one piece of advice, so that a policy entry fits in four bits.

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

# Flags
ENVELOPE = const(1)  # The braking envelope, and not the policy, set the advice.
STOPPING = const(2)
SLIPPING = const(4)
DIESEL_ON = const(8)
SHORTFALL = const(16)
STORAGE_FAULT = const(32)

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
RULE_STEPS = const(127)  # A look-ahead rule's charges are in these shares of the window. The last means "always".

# Sensor faults
WILD_STEP_MM = const(300)  # From one tick to the next, no wheel changes its step by this.
RECOVERY_TICKS = const(20)
RAIL_COUNTS = const(512)  # A reading this near either end is an open or shorted sensor.
DOUBT_TICKS = const(15)  # This long a contradiction is a fault.
STORAGE_FAULT_TICKS = const(1200)


def filter_gains_q10(pitch_um: int) -> tuple[int, int, int]:
    """Alpha, beta and gamma of a critically damped tracker. Coarser pulses need a slower one to stay smooth."""
    if pitch_um < 20000:
        return 673, 235, 28  # Triple pole at 0.7
    if pitch_um < 50000:
        return 500, 111, 8  # 0.8
    return 395, 64, 3  # 0.85
