"""The layout of a table image: little-endian 32-bit words, ending in a CRC-32 of all before it.

Names starting H_, T_, V_ and L_ index the words of the header, a trip entry, the vehicle block and a leg block.
Names ending in _AT hold byte offsets into the image, except within a leg block, where they count words.
"""

from .compat import const

MAGIC = const(0x1A54574E)  # "NWT" and an end-of-text byte
VERSION = const(1)

H_MAGIC = const(0)
H_VERSION = const(1)
H_BYTES = const(2)
H_VEHICLE_AT = const(3)
H_VEHICLE_WORDS = const(4)
H_POLICY_AT = const(5)
H_POLICY_BYTES = const(6)
H_TRIPS_AT = const(7)
H_TRIPS = const(8)
H_LEGS_AT = const(9)  # For each leg, the offset of its block and the block's words.
H_LEGS = const(10)
H_LEG_WORDS = const(11)  # Of the largest leg.
H_ABOUT_AT = const(12)  # JSON for people and the host. The board skips it.
H_ABOUT_BYTES = const(13)
H_BANNERS_AT = const(14)  # Names as pictures: each leg's last stop, then each trip's name and its first stop.
HEADER_WORDS = const(15)
BANNER_BYTES = const(256)  # Two of the display's pages.

T_FIRST_LEG = const(0)
T_LEGS = const(1)
T_START_S = const(2)  # Time of day, or -1.
T_OPPOSITE = const(3)  # The trip that runs the other way, or this one.
TRIP_WORDS = const(4)

V_BRAKING_NOTCHES = const(0)
V_TRACTION_NOTCHES = const(1)
V_SPEED_STEP_MM_S = const(2)
V_LEAST_Q2 = const(3)  # Bounds on acceleration.
V_MOST_Q2 = const(4)
V_RESERVE_Q14 = const(5)
V_PITCH_NM = const(6)
V_FULL_SCALE_A = const(7)
V_STORAGE_FULL_SCALE_A = const(8)
V_VOLTAGE_V = const(9)
V_REGENERATES = const(10)
V_MIN_REACTION_MS = const(11)
V_MEAN_DELAY_MS = const(12)
V_MAX_DELAY_MS = const(13)
V_SPREAD_MS = const(14)
V_ON_TIME_MS = const(15)
V_STRATEGY = const(16)
V_USES_GRID = const(17)
V_AUXILIARIES_W = const(18)
V_BEST_W = const(19)
V_START_UG = const(20)
V_MIN_ON_TICKS = const(21)
V_MIN_OFF_TICKS = const(22)
V_CAPACITY_CWH = const(23)
V_FLOOR_CWH = const(24)
V_WINDOW_CWH = const(25)
V_RESERVE_CWH = const(26)
V_INITIAL_CWH = const(27)
V_DISCHARGE_W = const(28)
V_CHARGE_W = const(29)
V_GRID_W = const(30)
V_LOSS_Q20 = const(31)  # One less the storage's one-way efficiency.
V_GRID_PRICE_Q12 = const(32)
V_INITIAL_PRICE_Q12 = const(33)
V_PULSES_PER_TURN = const(34)
V_FUEL_POINTS = const(35)
V_FUEL = const(36)  # Pairs of link power in W and fuel in micrograms a tick.
MAX_FUEL_POINTS = const(16)
V_RESISTANCE_Q2 = const(V_FUEL + 2 * MAX_FUEL_POINTS)  # One for each speed point.
V_MOVES_Q8 = const(V_RESISTANCE_Q2 + 41)  # For each handle position: the costs of down, stay and up.
MAX_NOTCHES = const(10)
MAX_POSITIONS = const(2 * MAX_NOTCHES + 1)
# Rows of a word for each speed point: the Q14 current above bit 16, and the effort plus EFFORT_BIAS below. First
# comes every handle position at the nominal voltage, then the traction notches at the low and at the high one.
V_LADDER = const(V_MOVES_Q8 + 3 * MAX_POSITIONS)
EFFORT_BIAS = const(32768)

# The policy has four bits for each handle position, planned half notch and deviation bin: the change of notch plus 8.

L_LENGTH_MM = const(0)
L_DEPARTURE_MS = const(1)
L_ARRIVAL_MS = const(2)
L_CHARGING = const(3)  # 1 if the grid is at the first stop, plus 2 if it pays to fill up at the last.
L_STOP_CURVE_MM = const(4)
L_SCHEDULED = const(5)
L_PROFILES = const(6)
L_RULES_AT = const(7)
L_TRACK_AT = const(8)
L_ENVELOPE_AT = const(9)
L_CUTOFF_AT = const(10)
L_PROFILES_AT = const(11)
MAX_PROFILES = const(10)
LEG_HEADER_WORDS = const(L_PROFILES_AT + MAX_PROFILES)

# A curve is its number of knots, then the knots.
K_POSITION_MM = const(0)
K_VALUE = const(1)  # On the track curve an acceleration. On others a speed, with the planned notch above bit 16.
K_TO_GO_MS = const(2)
# On the curve of look-ahead rules, these two words hold charges of seven bits each, from the lowest: start below,
# run below, charge below and spare below; then charge from the grid below, and plug in below.
KNOT_WORDS = const(3)
NOTCH_ONE = const(256)

MAX_LEG_MM = const(250000000)
MAX_LEG_WORDS = const(6144)
MAX_TIME_MS = const(250000000)
MAX_POWER_W = const(200000000)
MAX_PRICE_Q12 = const(250000000)
MIN_PITCH_NM = const(100000)
MAX_PITCH_NM = const(500000000)
MAX_TRIPS = const(64)
MAX_LEGS = const(4096)
