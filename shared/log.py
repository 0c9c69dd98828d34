"""The layout of the trip log: a record of each of the newest movements, and a summary of each run from stop to stop.

A record is little-endian 32-bit words: those named R_, the counts of handle moves, the samples, and a CRC-32 of all
that. A summary is packed as SUMMARY_LAYOUT, with the low 16 bits of its CRC-32 behind it.
"""

RECORD_MAGIC = 0x1A4C574E  # "NWL" and an end-of-text byte
RECORD_VERSION = 2
LOG_FILES = ("log0.nwl", "log1.nwl")  # The older, then the newer.
FILE_BYTES = 49152

SUMMARY_MARK = 0xB1  # It holds the summary's version, which is 1.
# The mark, the kind, a serial number, the unit's name, the day or 0xFFFF, the low 16 bits of the image's CRC, the trip,
# the leg where the run began, the legs run, the halts, the lateness in seconds, the time on the move in 4 ticks,
# the energy drawn and returned in 0.01 Wh, and the inertia ratio in 128ths.
SUMMARY_LAYOUT = "<BBI8sHHBHBBhHIIB"
SUMMARY_BYTES = 38
SUMMARY_FILES = ("runs0.nwl", "runs1.nwl", "runs2.nwl", "runs3.nwl", "runs4.nwl", "runs5.nwl", "runs6.nwl", "runs7.nwl")
SUMMARY_FILE_BYTES = 600 * SUMMARY_BYTES  # All but the newest are full, so they hold at least 4,200.
FIRST_SUMMARY_FILE = 3  # Its number in a request for the log.
NO_DAY = 0xFFFF
MOST_BYTES = 2 * FILE_BYTES + 8 * SUMMARY_FILE_BYTES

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
# The next are only in a summary.
K_MODELLED = 8  # There is no current. In place of the energies is the work of traction and of braking, in J/kg.
K_WHOLE = 16  # It began at a stop, and no part of it is missing.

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
