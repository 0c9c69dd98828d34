"""The layout of the trip log: records of little-endian 32-bit words, each for one movement from rest to rest.

A record is the words named R_, the counts of handle moves, the samples, and a CRC-32 of all that.
"""

RECORD_MAGIC = 0x1A4C574E  # "NWL" and an end-of-text byte
RECORD_VERSION = 2
LOG_FILES = ("log0.nwl", "log1.nwl")  # The older, then the newer.
FILE_BYTES = 131072

R_MAGIC = 0
R_VERSION = 1
R_IMAGE = 2  # The lowest 30 bits of the image's CRC.
R_KIND = 3  # The sum of the bits named K_.
R_TRIP = 4
R_TIME_OF_DAY_MS = 5  # At the end, or -1.
R_BRAKING_NOTCHES = 6
R_TRACTION_NOTCHES = 7
R_FULL_SCALE_A = 8
R_VOLTAGE_V = 9
# The next five words are stored twice: as they were at the start, and AT_END words later as they were at the end.
R_LEG = 10
R_POSITION_MM = 11
R_CLOCK_MS = 12
R_DRAWN_CWH = 13
R_RETURNED_CWH = 14
AT_END = 5
R_TICKS = 20
R_COASTING_TICKS = 21
R_FOLLOWING_TICKS = 22  # The handle suited the cue.
R_ANSWERS = 23  # The prompts that the driver answered in time.
R_ANSWER_TICKS = 24  # The sum of those reaction times.
R_ANSWER_SQUARES = 25  # The sum of their squares.
R_UNANSWERED = 26
R_SAMPLE_TICKS = 27  # From one sample to the next. It doubles whenever the record is full.
R_SAMPLES = 28
# Version 1 lacks the next four words, and every kind but K_SIMULATED.
R_WHEEL_Q14 = 29  # Speeds and positions are by this multiple of the wheel in the settings.
R_INERTIA_Q14 = 30  # As learnt by the end, over the vehicle file's.
R_DUE_MS = 31  # With K_ARRIVED: the timetable's arrival on the trip's clock.
R_SPARE_MS = 32  # An arrival this much sooner is on time too.
# For each handle position from full braking up: the ticks after which it went down, stayed and went up.
R_MOVES = 33

K_SIMULATED = 1
K_SILENT = 2  # The driver was shown no advice.
K_ARRIVED = 4  # The movement ended at a stop.

# A sample is one word. These are the lowest bits of its fields.
S_SPEED_CM_S = 0
S_ADVICE = 13  # This and the next are notches plus NOTCH_BIAS.
S_HANDLE = 18
S_CURRENT_Q7 = 23  # In 128ths of the full scale, signed.
SAMPLE_SPEED_MASK = 0x1FFF
SAMPLE_NOTCH_MASK = 31
NOTCH_BIAS = 16
MAX_SAMPLES = 128
FIRST_SAMPLE_TICKS = 10
ANSWER_TICKS = 60  # A driver who has not moved by then has not answered.
