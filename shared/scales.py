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

# Forecast
STEPS_PER_TICK = const(4)  # A step goes to the leg's next node, or to a change of cue before it.
SPARE_STEPS = const(12)  # For the changes of cue.
DRAW_UP_MM_S = const(1389)  # 5 km/h. A driver does not let a coasting vehicle come to a stand.
CREEP_MM_S = const(100)  # A notch too weak for a climb is taken to creep at this, so the forecast is very late.
EXACT_MS = const(200)  # A forecast this near the timetable leaves the pace alone.
MOST_DAMPING = const(16)  # A change of pace is divided by 1 and a quarter of the square of its damping.

# Handle and vehicle
SPEED_POINTS = const(41)
VOLTAGE_SWING_PERCENT = const(20)  # The ladder is tabulated at the nominal voltage and this far to either side.
# The vehicle is learnt only once the measured acceleration has caught up with a change of notch or gradient.
SETTLED_TICKS = const(16)
COASTED_TICKS = const(40)  # The drag is so small that it needs longer.
BEND_Q2 = const(20)  # This much from one tick to the next is a change of gradient.
# The drag is a mean over the ticks spent coasting. A long coast needs it to a fraction of a mm/s2.
FIRST_DRAG_TICKS = const(128)  # What the vehicle file's figure counts as.
KEPT_DRAG_TICKS = const(512)  # The most that the legs before count as.
MOST_DRAG_TICKS = const(2048)

# Cues
NO_CUE = const(0)
WAIT = const(1)
POWER = const(2)
HOLD = const(3)
COAST = const(4)
NEAR_MM_S = const(833)  # 3 km/h. A driver who watches the speedometer meets a speed within this.
ON_LIMIT_MM_S = const(556)  # 2 km/h. A cue this near the speed that a limit allows is met on that limit.
MEAN_TICKS = const(128)  # A held speed is averaged over about this long.
SLOWING_MM_S2 = const(15)  # A coast that slows by less than this is taken not to slow.
LONG_AGO_MS = const(500000)  # The ages of cues and notches stop here.
REVISE_SPACINGS = const(2)  # A cue's speed may be revised once there is time for only this many more prompts.
NOTICE_TICKS = const(60)  # A prompt is counted down for this long.

# The servo that makes a notch of a cue
HOLD_TICKS = const(40)  # A notch stands this long before it is raised.
NEUTRAL_TICKS = const(5)  # Between traction and braking.
REGAIN_MS = const(400)  # A speed well under the one to hold is regained within this and twice the driver's delay.
OVER_MM_S = const(20)  # The envelope counts as broken from this far over it.
GENTLE_BAND_MM_S = const(300)  # The gentle brake is let go this far under its curve, or more for a slow driver.
LAST_MM = const(2000)  # This near the stop, the brake stays on.
SHORT_MM = const(800)  # It is eased only if the vehicle would stand more than this short of the mark.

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
ENVELOPE = const(1)  # The braking envelope, and not the cue, set the advised notch.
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
