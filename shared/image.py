"""The layout of a table image: little-endian 32-bit words, ending in a CRC-32 of all before it.

The first letter of a name says whose words it indexes: H_ the header, T_ a trip, D_ a departure, E_ a leg's entry in
the directory, P_ a pacing, V_ the vehicle block and L_ a leg block. Trips share the blocks of the legs that they have
in common. Names ending in _AT hold byte offsets into the image, except within a leg block, where they count words. Days
count from 1 January 2000.
"""

MAGIC = 0x1A54574E  # "NWT" and an end-of-text byte
VERSION = 3

H_MAGIC = 0
H_VERSION = 1
H_BYTES = 2
H_VEHICLE_AT = 3
H_VEHICLE_WORDS = 4
H_ABOUT_AT = 5  # JSON for people and the host. The board skips it.
H_ABOUT_BYTES = 6
H_FORMER_ID = 7  # The old image's id if this one was converted, so that the stored place still fits. Else 0.
# Each table has its offset and then its number of rows. They lie in this order.
H_TRIPS_AT = 8
H_TRIPS = 9
H_DEPARTURES_AT = 10
H_DEPARTURES = 11
H_TIMES_AT = 12  # A row is a leg's words from L_DEPARTURE_MS to L_PACING, for some of the departures.
H_TIMES = 13
H_POINTS_AT = 14
H_POINTS = 15
H_ZONE_AT = 16  # A row is a minute of UTC since day 0, and the time zone's offset in seconds from then on.
H_ZONE_CHANGES = 17
H_CALENDARS_AT = 18
H_CALENDARS = 19
H_BANNERS_AT = 20  # The names of stops and trips, as pictures.
H_BANNERS = 21
H_PHRASES_AT = 22  # The first so many of the display's phrases, as pictures. The leg blocks follow them.
H_PHRASES = 23
H_LEGS_AT = 24  # The directory, with an entry for each leg of each trip.
H_LEGS = 25
H_BLOCKS = 26
H_LEG_WORDS = 27  # Of the largest block.
H_CALENDAR_WORDS = 28
H_FIRST_DAY = 29  # The day of each calendar's first bit.
H_LAST_DAY = 30  # After this day, the timetable has expired.
H_LATITUDE_UDEG = 31  # This and the next are the origin of the points, in millionths of a degree.
H_LONGITUDE_UDEG = 32
H_EAST_Q12 = 33  # Decimetres for each millionth of a degree of longitude.
NORTH_Q12 = 4555  # The same for latitude.
H_PACINGS_AT = 34  # This table lies between the times and the points.
H_PACINGS = 35
HEADER_WORDS = 36
BANNER_BYTES = 256  # Two of the display's pages.

T_FIRST_LEG = 0
T_LEGS = 1
T_FIRST_DEPARTURE = 2  # A trip's departures are in order of time.
T_DEPARTURES = 3
T_TIMES = 4  # The first row of the times that hold while no departure is chosen.
T_OPPOSITE = 5  # The trip that runs the other way, or this one.
T_NAME = 6  # This and the next are banners.
T_FIRST_STOP = 7
T_LINE = 8  # The same for all the trips of one line.
TRIP_WORDS = 9

D_START_S = 0  # From the midnight that begins the calendar's day.
D_CALENDAR = 1
D_TIMES = 2
DEPARTURE_WORDS = 3

# A calendar has a bit for each weekday from Monday, its first and last day, and then a bit for each day from
# H_FIRST_DAY on. That bit is set where the day is an exception.
CALENDAR_HEAD_WORDS = 3
DAYS_A_WORD = 30
WEEKDAY_OF_DAY_0 = 5

E_BLOCK_AT = 0
E_BLOCK = 1  # Its number.
E_STOP = 2  # The banner of the stop where the leg ends.
E_FIRST_POINT = 3
E_POINTS = 4  # 0 if the leg has no shape.
E_EAST_DM = 5  # This and the next are the middle of the points.
E_NORTH_DM = 6
E_REACH_DM = 7  # No point is further east, west, north or south of that.
ENTRY_WORDS = 8

# A point of a leg's shape is its position in mm, and its place in decimetres east and north of the origin.
POINT_WORDS = 3

# A pacing starts with the points of its curve, from the slowest pace to the fastest. A point's lower bits are a pace in
# Q12. Its upper bits are the lateness to expect at the leg's end, in steps of LATE_STEP_MS, plus LATE_BIAS.
PACING_POINTS = 8
PACE_BITS = 15
LATE_STEP_MS = 250
LATE_BIAS = 16384
P_HOLD_UP_MS = PACING_POINTS  # The mean time that hold-ups take.
P_PLACES = P_HOLD_UP_MS + 1  # A byte each: the shares of the leg where they begin and end, and the flags.
P_WHOLE = 255
PACING_WORDS = P_PLACES + 1
MAY_HOLD = 1  # Time that even the slowest pace cannot use is spent at the platform.
STREET = 2

V_BRAKING_NOTCHES = 0
V_TRACTION_NOTCHES = 1
V_SPEED_STEP_MM_S = 2
V_LEAST_Q2 = 3  # This and the next are the bounds on acceleration.
V_MOST_Q2 = 4
V_RESERVE_Q14 = 5  # The share of the full brake that the envelope keeps in hand.
V_PITCH_NM = 6
V_FULL_SCALE_A = 7
V_STORAGE_FULL_SCALE_A = 8
V_VOLTAGE_V = 9
V_FEATURES = 10  # Has these bits:
REGENERATES = 1
UNSURE_LINE = 2  # The line takes only some of what the brake generates, so that current says little about the handle.
FINE_HANDLE = 4  # The traction notches are bands of a handle that can stand anywhere between them.
NAMES_SHARE = 8  # A power cue for such a handle names a share of its travel.
ALL_FEATURES = 15
V_MIN_REACTION_MS = 11
V_MEAN_DELAY_MS = 12
V_MAX_DELAY_MS = 13
V_SPREAD_MS = 14
V_ON_TIME_MS = 15  # A driver who coasts to the stop is not told to power for less lateness than this.
V_CUE_DELAY_MS = 16  # From a prompt to its effect on the vehicle.
V_LEAD_MS = 17  # Power gives way to its `then` this long before the speed is reached.
V_SPACING_MS = 18  # The least time between prompts.
V_LOST_MS = 19  # What the driver loses at a stop against a perfect one.
V_REVISE_MM_S = 20  # A cue's speed stays on the display until it is wrong by this much.
V_SWING_MM_S = 21  # Whole notches hold a speed within this.
V_STRATEGY = 22
V_USES_GRID = 23
V_AUXILIARIES_W = 24  # A hybrid's. On another vehicle, those that the traction current sensor sees.
V_BEST_W = 25
V_START_UG = 26
V_MIN_ON_TICKS = 27
V_MIN_OFF_TICKS = 28
V_CAPACITY_CWH = 29
V_FLOOR_CWH = 30
V_WINDOW_CWH = 31
V_RESERVE_CWH = 32
V_INITIAL_CWH = 33
V_DISCHARGE_W = 34
V_CHARGE_W = 35
V_GRID_W = 36
V_LOSS_Q20 = 37  # One less the storage's one-way efficiency.
V_GRID_PRICE_Q12 = 38
V_INITIAL_PRICE_Q12 = 39
V_PULSES_PER_TURN = 40
V_FUEL_POINTS = 41
V_FUEL = 42  # Pairs of link power in W and fuel in micrograms a tick.
MAX_FUEL_POINTS = 16
V_RESISTANCE_Q2 = V_FUEL + 2 * MAX_FUEL_POINTS  # One for each speed point.
V_MOVES_Q8 = V_RESISTANCE_Q2 + 41  # For each handle position: the costs of down, stay and up.
MAX_NOTCHES = 10
MAX_POSITIONS = 2 * MAX_NOTCHES + 1
# The ladder has a row for every handle position at the nominal voltage, then for each traction notch at the low
# voltage, and then at the high one. A row has a word for each speed point. The word's upper half is the Q14 current,
# and its lower half is the effort plus EFFORT_BIAS.
V_LADDER = V_MOVES_Q8 + 3 * MAX_POSITIONS
EFFORT_MASK = 0xFFFF
EFFORT_BIAS = 32768
CURRENT_SHIFT = 16

L_LENGTH_MM = 0
# These four words are 0 in the image. They are filled in from the times when the leg is loaded.
L_DEPARTURE_MS = 1
L_ARRIVAL_MS = 2
L_SPARE_MS = 3  # The timetable allows this much more time, which is waited out at the stop.
L_PACING = 4  # A row of the pacings.
TIMES_WORDS = 4
L_FLAGS = 5  # The pacing's flags are copied here.
L_FEATURES = 7  # Has these bits:
GRID_AT_START = 1  # The first stop has a socket.
FILL_AT_END = 2  # The last stop has one, and it pays to fill up there at the end of the trip.
CUES_BRAKING = 4  # The driver is told when to begin braking with the gentle notch.
ALL_LEG_FEATURES = 7
L_STOP_CURVE_MM = 6
L_PACES = 8
L_SPEED_UNIT_MM_S = 9  # Of the speeds in a choice.
L_GENTLE_NOTCH = 10  # The braking notch that costs least, or 0.
L_RULES_AT = 11  # Where the look-ahead rules start. The next four are where curves start.
L_TRACK_AT = 12
L_ENVELOPE_AT = 13
L_GENTLE_AT = 14  # The speeds from which the gentle notch alone keeps the limits and makes the stop.
L_NODES_AT = 15  # The places at which the policy is stored, with the highest speed that the driver allows.
L_CHOICES_AT = 16  # For each node, a choice for each pace.
MAX_PACES = 8
L_PACE_MS = 17  # For each pace, the leg's running time.
L_GENTLE_TO_MM_S = L_PACE_MS + MAX_PACES  # For each pace, the speed left to the firm brake.
MAX_PASSING = 4
# For each passing point its node, shifted by PASSING_SHIFT, and the Q12 share of the running time that is gone when it
# is due. 0 ends the list.
L_PASSING = L_GENTLE_TO_MM_S + MAX_PACES
PASSING_SHIFT = 13
L_AIM_NODES = L_PASSING + MAX_PASSING  # The forecast covers this many nodes. It is set when the leg is loaded.
LEG_HEADER_WORDS = L_AIM_NODES + 1

# A curve is its number of knots, then the knots.
K_POSITION_MM = 0
K_VALUE = 1  # On the track curve an acceleration, and on others a speed.
K_LOAD_Q2 = 2  # On the nodes: gradient and curves up to the next node.
KNOT_WORDS = 3

# A look-ahead rule is stored like a knot: a position, and then two words of charge levels.
RULE_DIESEL = 1
RULE_GRID = 2
LEVEL_MASK = 127
# The lowest bit of each level in RULE_DIESEL. The rule applies while the charge is under the level.
START_BELOW = 0  # Start the diesel.
RUN_BELOW = 7  # Keep it running.
CHARGE_BELOW = 14  # Run it at its best point or more, and store the excess.
SPARE_BELOW = 21  # Let it meet the whole demand, to spare the storage.
RULE_DIESEL_BITS = 28
# The same for RULE_GRID.
GRID_BELOW = 0  # Charge from the grid.
PLUG_BELOW = 7  # Plug in, which at least feeds the auxiliaries.
RULE_GRID_BITS = 14

# A choice is one word. These are the lowest bits of its fields.
C_SHUT_OFF = 0  # Power ends at this speed.
C_POWER_BELOW = 8  # A driver who is slower than this is told to power.
C_COAST_ABOVE = 16  # A driver who holds more than this is told to coast.
C_NOTCH = 24  # For power that begins here.
C_THEN = 28  # The cue after power, as its place in `cues.STORED_THENS`.
MAX_CHOICE_SPEED = 255  # Also the mask of a speed field.
NOTCH_MASK = 15

MAX_NODES = 240
MAX_LEG_MM = 250000000  # 250 km.
MAX_BEHIND_MM = 64000  # An envelope may begin this far before its leg, for a vehicle that has stopped short.
MAX_LEG_WORDS = 6144
MAX_TIME_MS = 250000000  # 69 hours from the trip's start.
MAX_POWER_W = 200000000
MAX_PRICE_Q12 = 250000000  # 6 kg of fuel for a kWh.
MIN_PITCH_NM = 100000
MAX_PITCH_NM = 500000000
MAX_TRIPS = 254
MAX_LEGS = 4096
MAX_ROWS = 1 << 18
MAX_POINTS = 64  # Of one leg.
MAX_PLACE_DM = 1 << 26
MAX_START_S = 2 * 86400 - 1
MAX_DAY = 36600
MAX_CALENDAR_WORDS = 128

# Temporary limits are a file of their own: this header, JSON for the host, leg blocks, rows, and a CRC-32. The rows are
# in the order of their legs. A leg's first row that spans the days in question names the block that takes the place of
# the image's. Its last row spans every day from -1, which stands for a date in doubt, and has all its limits.
LIMITS_MAGIC = 0x1A52574E  # "NWR" and an end-of-text byte
LIMITS_VERSION = 2
X_IMAGE = 3  # The id of the image that the limits are for. The words before it are as in an image's header.
X_ROWS = 4
X_BLOCKS = 5
X_LEG_WORDS = 6
X_BLOCKS_AT = 7
X_LIMITS = 8  # How many were entered.
LIMITS_HEADER_WORDS = 9
Y_LEG = 0  # A row of the image's directory.
Y_FIRST_DAY = 1
Y_LAST_DAY = 2
Y_BLOCK_AT = 3  # 0 for the image's own block.
LIMIT_WORDS = 4
MAX_LIMIT_ROWS = 8192
PLAUSIBLE_DAYS = 366  # A date further than this from all that a file of limits knows of is in doubt.
FOR_OTHER_TABLES = "made for other tables"
# Version 1 has a shorter header, then its rows in any order, and then the blocks. Y_LEG is a block of the image.
OLD_LIMITS_HEADER_WORDS = 7
MAX_OLD_LIMIT_ROWS = 128
