"""The layout of the trip log: records of little-endian 32-bit words, each for one movement from rest to rest.

A record is the words named R_, the counts of handle moves, the samples, and a CRC-32 of all that.
"""

from .compat import const

RECORD_MAGIC = const(0x1A4C574E)  # "NWL" and an end-of-text byte
RECORD_VERSION = const(2)
LOG_FILES = ("log0.nwl", "log1.nwl")  # The older, then the newer.
FILE_BYTES = const(131072)

R_MAGIC = const(0)
R_VERSION = const(1)
R_IMAGE = const(2)  # The lowest 30 bits of the image's CRC.
R_KIND = const(3)  # The sum of the bits named K_.
R_TRIP = const(4)
R_TIME_OF_DAY_MS = const(5)  # At the end, or -1.
R_BRAKING_NOTCHES = const(6)
R_TRACTION_NOTCHES = const(7)
R_FULL_SCALE_A = const(8)
R_VOLTAGE_V = const(9)
# The next five words are stored twice: as they were at the start, and AT_END words later as they were at the end.
R_LEG = const(10)
R_POSITION_MM = const(11)
R_CLOCK_MS = const(12)
R_DRAWN_CWH = const(13)
R_RETURNED_CWH = const(14)
AT_END = const(5)
R_TICKS = const(20)
R_COASTING_TICKS = const(21)
R_FOLLOWING_TICKS = const(22)  # The handle suited the cue, or was at the advised notch.
R_ANSWERS = const(23)  # The prompts that the driver answered in time.
R_ANSWER_TICKS = const(24)  # The sum of those reaction times.
R_ANSWER_SQUARES = const(25)  # The sum of their squares.
R_UNANSWERED = const(26)
R_SAMPLE_TICKS = const(27)  # From one sample to the next. It doubles whenever the record is full.
R_SAMPLES = const(28)
# Version 1 lacks the next four words, and every kind but K_SIMULATED.
R_WHEEL_Q14 = const(29)  # Speeds and positions are by this multiple of the wheel in the settings.
R_INERTIA_Q14 = const(30)  # As learnt by the end, over the vehicle file's.
R_DUE_MS = const(31)  # With K_ARRIVED: the timetable's arrival on the trip's clock.
R_SPARE_MS = const(32)  # An arrival this much sooner is on time too.
# For each handle position from full braking up: the ticks after which it went down, stayed and went up.
R_MOVES = const(33)

K_SIMULATED = const(1)
K_SILENT = const(2)  # The driver was shown no advice.
K_ARRIVED = const(4)  # The movement ended at a stop.

# A sample is one word. These are the lowest bits of its fields.
S_SPEED_CM_S = const(0)
S_ADVICE = const(13)  # This and the next are notches plus NOTCH_BIAS.
S_HANDLE = const(18)
S_CURRENT_Q7 = const(23)  # In 128ths of the full scale, signed.
SAMPLE_SPEED_MASK = const(0x1FFF)
SAMPLE_NOTCH_MASK = const(31)
NOTCH_BIAS = const(16)
MAX_SAMPLES = const(128)
FIRST_SAMPLE_TICKS = const(10)
ANSWER_TICKS = const(60)  # A driver who has not moved by then has not answered.
