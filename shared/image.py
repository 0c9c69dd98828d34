"""The layout of a table image: little-endian 32-bit words, ending in a CRC-32 of all before it.

The first letter of a name says whose words it indexes: H_ the header, T_ a trip, D_ a departure, E_ a leg's entry in
the directory, V_ the vehicle block and L_ a leg block. Trips share the blocks of the legs that they have in common.
Names ending in _AT hold byte offsets into the image, except within a leg block, where they count words. Days count
from 1 January 2000.
"""

from .compat import const

MAGIC = const(0x1A54574E)  # "NWT" and an end-of-text byte
VERSION = const(2)

H_MAGIC = const(0)
H_VERSION = const(1)
H_BYTES = const(2)
H_VEHICLE_AT = const(3)
H_VEHICLE_WORDS = const(4)
H_ABOUT_AT = const(5)  # JSON for people and the host. The board skips it.
H_ABOUT_BYTES = const(6)
H_FORMER_ID = const(7)  # The old image's id if this one was converted, so that the stored place still fits. Else 0.
# Each table has its offset and then its number of rows. They lie in this order.
H_TRIPS_AT = const(8)
H_TRIPS = const(9)
H_DEPARTURES_AT = const(10)
H_DEPARTURES = const(11)
H_TIMES_AT = const(12)  # A row is a leg's words from L_DEPARTURE_MS to L_SCHEDULED_Q12, for some of the departures.
H_TIMES = const(13)
H_POINTS_AT = const(14)
H_POINTS = const(15)
H_ZONE_AT = const(16)  # A row is a minute of UTC since day 0, and the time zone's offset in seconds from then on.
H_ZONE_CHANGES = const(17)
H_CALENDARS_AT = const(18)
H_CALENDARS = const(19)
H_BANNERS_AT = const(20)  # The names of stops and trips, as pictures.
H_BANNERS = const(21)
H_PHRASES_AT = const(22)  # The display's words as pictures, or none for English. The leg blocks follow them.
H_PHRASES = const(23)
H_LEGS_AT = const(24)  # The directory, with an entry for each leg of each trip.
H_LEGS = const(25)
H_BLOCKS = const(26)
H_LEG_WORDS = const(27)  # Of the largest block.
H_CALENDAR_WORDS = const(28)
H_FIRST_DAY = const(29)  # The day of each calendar's first bit.
H_LAST_DAY = const(30)  # After this day, the timetable has expired.
H_LATITUDE_UDEG = const(31)  # This and the next are the origin of the points, in millionths of a degree.
H_LONGITUDE_UDEG = const(32)
H_EAST_Q12 = const(33)  # Decimetres for each millionth of a degree of longitude.
NORTH_Q12 = const(4555)  # The same for latitude.
HEADER_WORDS = const(34)
BANNER_BYTES = const(256)  # Two of the display's pages.

T_FIRST_LEG = const(0)
T_LEGS = const(1)
T_FIRST_DEPARTURE = const(2)  # A trip's departures are in order of time.
T_DEPARTURES = const(3)
T_TIMES = const(4)  # The first row of the times that hold while no departure is chosen.
T_OPPOSITE = const(5)  # The trip that runs the other way, or this one.
T_NAME = const(6)  # This and the next are banners.
T_FIRST_STOP = const(7)
T_LINE = const(8)  # The same for all the trips of one line.
TRIP_WORDS = const(9)

D_START_S = const(0)  # From the midnight that begins the calendar's day.
D_CALENDAR = const(1)
D_TIMES = const(2)
DEPARTURE_WORDS = const(3)

# A calendar has a bit for each weekday from Monday, its first and last day, and then a bit for each day from
# H_FIRST_DAY on. That bit is set where the day is an exception.
CALENDAR_HEAD_WORDS = const(3)
DAYS_A_WORD = const(30)
WEEKDAY_OF_DAY_0 = const(5)

E_BLOCK_AT = const(0)
E_BLOCK = const(1)  # Its number.
E_STOP = const(2)  # The banner of the stop where the leg ends.
E_FIRST_POINT = const(3)
E_POINTS = const(4)  # 0 if the leg has no shape.
E_EAST_DM = const(5)  # This and the next are the middle of the points.
E_NORTH_DM = const(6)
E_REACH_DM = const(7)  # No point is further east, west, north or south of that.
ENTRY_WORDS = const(8)

# A point of a leg's shape is its position in mm, and its place in decimetres east and north of the origin.
POINT_WORDS = const(3)

V_BRAKING_NOTCHES = const(0)
V_TRACTION_NOTCHES = const(1)
V_SPEED_STEP_MM_S = const(2)
V_LEAST_Q2 = const(3)  # This and the next are the bounds on acceleration.
V_MOST_Q2 = const(4)
V_RESERVE_Q14 = const(5)  # The share of the full brake that the envelope keeps in hand.
V_PITCH_NM = const(6)
V_FULL_SCALE_A = const(7)
V_STORAGE_FULL_SCALE_A = const(8)
V_VOLTAGE_V = const(9)
V_REGENERATES = const(10)
V_MIN_REACTION_MS = const(11)
V_MEAN_DELAY_MS = const(12)
V_MAX_DELAY_MS = const(13)
V_SPREAD_MS = const(14)
V_ON_TIME_MS = const(15)  # A driver who coasts to the stop is not told to power for less lateness than this.
V_CUE_DELAY_MS = const(16)  # From a prompt to its effect on the vehicle.
V_LEAD_MS = const(17)  # Power gives way to its `then` this long before the speed is reached.
V_SPACING_MS = const(18)  # The least time between prompts.
V_LOST_MS = const(19)  # What the driver loses at a stop against a perfect one.
V_REVISE_MM_S = const(20)  # A cue's speed stays on the display until it is wrong by this much.
V_SWING_MM_S = const(21)  # Whole notches hold a speed within this.
V_STRATEGY = const(22)
V_USES_GRID = const(23)
V_AUXILIARIES_W = const(24)
V_BEST_W = const(25)
V_START_UG = const(26)
V_MIN_ON_TICKS = const(27)
V_MIN_OFF_TICKS = const(28)
V_CAPACITY_CWH = const(29)
V_FLOOR_CWH = const(30)
V_WINDOW_CWH = const(31)
V_RESERVE_CWH = const(32)
V_INITIAL_CWH = const(33)
V_DISCHARGE_W = const(34)
V_CHARGE_W = const(35)
V_GRID_W = const(36)
V_LOSS_Q20 = const(37)  # One less the storage's one-way efficiency.
V_GRID_PRICE_Q12 = const(38)
V_INITIAL_PRICE_Q12 = const(39)
V_PULSES_PER_TURN = const(40)
V_FUEL_POINTS = const(41)
V_FUEL = const(42)  # Pairs of link power in W and fuel in micrograms a tick.
MAX_FUEL_POINTS = const(16)
V_RESISTANCE_Q2 = const(V_FUEL + 2 * MAX_FUEL_POINTS)  # One for each speed point.
V_MOVES_Q8 = const(V_RESISTANCE_Q2 + 41)  # For each handle position: the costs of down, stay and up.
MAX_NOTCHES = const(10)
MAX_POSITIONS = const(2 * MAX_NOTCHES + 1)
# The ladder has a row for every handle position at the nominal voltage, then for each traction notch at the low
# voltage, and then at the high one. A row has a word for each speed point. The word's upper half is the Q14 current,
# and its lower half is the effort plus EFFORT_BIAS.
V_LADDER = const(V_MOVES_Q8 + 3 * MAX_POSITIONS)
EFFORT_MASK = const(0xFFFF)
EFFORT_BIAS = const(32768)
CURRENT_SHIFT = const(16)

L_LENGTH_MM = const(0)
# These five words are 0 in the image. They are filled in from the times when the leg is loaded.
L_DEPARTURE_MS = const(1)
L_ARRIVAL_MS = const(2)
L_SPARE_MS = const(3)  # The timetable allows this much more time, which is waited out at the stop.
L_CARRY_MS = const(4)  # A vehicle that came in early may leave as much earlier, up to this.
L_SCHEDULED_Q12 = const(5)  # The pace that is on time.
TIMES_WORDS = const(5)
L_CHARGING = const(7)  # Has these two bits:
GRID_AT_START = const(1)  # The first stop has a socket.
FILL_AT_END = const(2)  # The last stop has one, and it pays to fill up there at the end of the trip.
L_STOP_CURVE_MM = const(6)
L_PACES = const(8)
L_SPEED_UNIT_MM_S = const(9)  # Of the speeds in a choice.
L_GENTLE_NOTCH = const(10)  # The braking notch that costs least, or 0.
L_RULES_AT = const(11)  # Where the look-ahead rules start. The next four are where curves start.
L_TRACK_AT = const(12)
L_ENVELOPE_AT = const(13)
L_GENTLE_AT = const(14)  # The speeds from which the gentle notch alone keeps the limits and makes the stop.
L_NODES_AT = const(15)  # The places at which the policy is stored, with the highest speed that the driver allows.
L_CHOICES_AT = const(16)  # For each node, a choice for each pace.
MAX_PACES = const(8)
L_PACE_MS = const(17)  # For each pace, the leg's running time.
L_GENTLE_TO_MM_S = const(L_PACE_MS + MAX_PACES)  # For each pace, the speed left to the firm brake.
MAX_PASSING = const(4)
# For each passing point its node, shifted by PASSING_SHIFT, and the Q12 share of the running time that is gone when it
# is due. 0 ends the list.
L_PASSING = const(L_GENTLE_TO_MM_S + MAX_PACES)
PASSING_SHIFT = const(13)
L_AIM_NODES = const(L_PASSING + MAX_PASSING)  # The forecast covers this many nodes. It is set when the leg is loaded.
LEG_HEADER_WORDS = const(L_AIM_NODES + 1)

# A curve is its number of knots, then the knots.
K_POSITION_MM = const(0)
K_VALUE = const(1)  # On the track curve an acceleration, and on others a speed.
K_LOAD_Q2 = const(2)  # On the nodes: gradient and curves up to the next node.
KNOT_WORDS = const(3)

# A look-ahead rule is stored like a knot: a position, and then two words of charge levels.
RULE_DIESEL = const(1)
RULE_GRID = const(2)
LEVEL_MASK = const(127)
# The lowest bit of each level in RULE_DIESEL. The rule applies while the charge is under the level.
START_BELOW = const(0)  # Start the diesel.
RUN_BELOW = const(7)  # Keep it running.
CHARGE_BELOW = const(14)  # Run it at its best point or more, and store the excess.
SPARE_BELOW = const(21)  # Let it meet the whole demand, to spare the storage.
RULE_DIESEL_BITS = const(28)
# The same for RULE_GRID.
GRID_BELOW = const(0)  # Charge from the grid.
PLUG_BELOW = const(7)  # Plug in, which at least feeds the auxiliaries.
RULE_GRID_BITS = const(14)

# A choice is one word. These are the lowest bits of its fields.
C_SHUT_OFF = const(0)  # Power ends at this speed.
C_POWER_BELOW = const(8)  # A driver who is slower than this is told to power.
C_COAST_ABOVE = const(16)  # A driver who holds more than this is told to coast.
C_NOTCH = const(24)  # For power that begins here.
C_THEN = const(28)  # The cue after power, less POWER. POWER itself says to keep to the limit until it rises.
MAX_CHOICE_SPEED = const(255)  # Also the mask of a speed field.
NOTCH_MASK = const(15)

MAX_NODES = const(240)
MAX_LEG_MM = const(250000000)
MAX_LEG_WORDS = const(6144)
MAX_TIME_MS = const(250000000)
MAX_POWER_W = const(200000000)
MAX_PRICE_Q12 = const(250000000)
MIN_PITCH_NM = const(100000)
MAX_PITCH_NM = const(500000000)
MAX_TRIPS = const(254)
MAX_LEGS = const(4096)
MAX_ROWS = const(1 << 18)
MAX_POINTS = const(64)  # Of one leg.
MAX_PLACE_DM = const(1 << 26)
MAX_START_S = const(2 * 86400 - 1)
MAX_DAY = const(36600)
MAX_CALENDAR_WORDS = const(128)

# Temporary limits are a file of their own: this header, its entries, leg blocks, and a CRC-32. While an entry's days
# last, its block takes the place of one of the image's. An entry whose days are -1 holds while the date is unknown.
LIMITS_MAGIC = const(0x1A52574E)  # "NWR" and an end-of-text byte
LIMITS_VERSION = const(1)
X_IMAGE = const(3)  # The id of the image that the limits are for. The words before it are as in an image's header.
X_ENTRIES = const(4)
X_BLOCKS = const(5)
X_LEG_WORDS = const(6)
LIMITS_HEADER_WORDS = const(7)
Y_BLOCK = const(0)
Y_FIRST_DAY = const(1)
Y_LAST_DAY = const(2)
Y_BLOCK_AT = const(3)
LIMIT_WORDS = const(4)
MAX_LIMITS = const(128)
