"""What host and board say to each other. docs/development/protocol.md describes it.

A payload is a type, a 16-bit sequence number and a body; numbers are little-endian. The board only answers.
"""

from .compat import const

PROTOCOL = const(1)
HEADER_BYTES = const(3)
CHUNK_BYTES = const(192)

# Requests. The answer has the same letter in lower case, or REFUSED and a reason.
HELLO = const(0x48)  # H
BEGIN = const(0x42)  # B: an upload of this many bytes
DATA = const(0x44)  # D: an offset and bytes
COMMIT = const(0x43)  # C: verify the upload and switch to it
START = const(0x53)  # S: trip and mode
TICK = const(0x54)  # T: raw inputs, and then any bytes from a satellite receiver; the answer is a report
REPORT = const(0x52)  # R
SETTINGS = const(0x47)  # G: JSON of the settings to change; the answer has them all
CLOCK = const(0x4B)  # K: the time of day in ms, and perhaps the day
LOG = const(0x4C)  # L: a log file's number and an offset
PICTURE = const(0x50)  # P: a page of the display
MEASURE = const(0x4D)  # M: timing and memory since START
CHARGE = const(0x45)  # E: the true charge in hundredths of a watt-hour
INPUTS = const(0x49)  # I: the raw inputs of the last tick
HEALTH = const(0x51)  # Q: JSON of the room for tables, the last crash and more
SERVICE = const(0x56)  # V: JSON of the date, the timetable, the temporary limits and the receiver
PROBE = const(0x57)  # W: what to light; the answer is what is on the pins
ANSWER = const(0x20)
REFUSED = const(0x21)  # !

START_FORMAT = "<BB"
LOG_FORMAT = "<BI"
TICK_FORMAT = "<HHHHB"
TICK_BYTES = const(9)
PROBE_FORMAT = "<HHHHBB"  # As a tick's inputs, and whether the display answers.
TEST_PICTURE = const(0x80)  # In a probe, beside the bits of the lamps and the buzzer.
CRASH_MARK = b"notchwise crashed: "  # A board that has crashed answers anything with this and the exception, unframed.
CRASH_BYTES = const(100)

# Modes
CAB = const(0)  # The board's own sensors and clock.
LOCKSTEP = const(1)  # The host's inputs, a tick for each.
REALTIME = const(2)  # The host's inputs on the board's clock.
KEEP = const(4)  # Added to a bench mode: write the log and the position to flash, as in the cab.
SAME_VEHICLE = const(8)  # Added to a bench mode: keep the lag and the brake that the last trip showed, as in the cab.
UNWIRED_BENCH = const(16)  # Added to a bench mode: go by the fixes alone, as with the setting wired=0.
FIND_TRIP = const(254)  # In place of a trip: start none, and leave it to the fixes.
SAME_TRIP = const(255)  # In place of a trip: change only the mode.

# Reasons for refusing
UNKNOWN_REQUEST = const(1)
MALFORMED = const(2)
OUT_OF_ORDER = const(3)
BAD_IMAGE = const(4)
NO_SUCH_TRIP = const(5)
FLASH_FAILED = const(6)
NOT_ON_BENCH = const(7)
MOVING = const(8)
BAD_SETTING = const(9)
NO_ROOM = const(10)

# A report is the first words of the board's state, each cut to the bytes given here. All are signed. New words are
# only ever added at the end, so a host reads those that it knows and skips the rest.
REPORT_FORMAT = "<bbhbbbbbbiiiihhiiiiiiiiibbhbbibibiiihi"
REPORT_WIDTHS = b"\1\1\2\1\1\1\1\1\1\4\4\4\4\2\2\4\4\4\4\4\4\4\4\4\1\1\2\1\1\4\1\4\1\4\4\4\2\4"
STATUS = const(0)
PHASE = const(1)
LEG = const(2)
ADVICE = const(3)
NEXT_ADVICE = const(4)
HANDLE = const(5)
SOURCE = const(6)
FLAGS = const(7)
COUNTDOWN_TICKS = const(8)
POSITION_MM = const(9)
SPEED_MM_S = const(10)
TARGET_MM_S = const(11)
LATE_MS = const(12)
INERTIA_Q14 = const(13)
WHEEL_Q14 = const(14)
DRAWN_CWH = const(15)
RETURNED_CWH = const(16)
DIESEL_W = const(17)
STORAGE_W = const(18)
CHARGE_CWH = const(19)
PRICE_Q12 = const(20)  # The equivalent cost, in micrograms of fuel for a hundredth of a watt-hour.
FUEL_CG = const(21)
GRID_CWH = const(22)
COST_CG = const(23)  # Fuel, and grid energy as the fuel that costs the same.
CUE = const(24)
CUE_NOTCH = const(25)
CUE_KMH = const(26)
THEN = const(27)
# The cue that the last forecast proposes, and where it should take effect. Under power, it is that power.
NEXT_CUE = const(28)
NEXT_AT_MM = const(29)
NEXT_NOTCH = const(30)
NEXT_MM_S = const(31)
NEXT_THEN = const(32)
PACE_Q12 = const(33)  # 0 is flat out, and each whole number is a lower price on time.
WAIT_MS = const(34)  # Until the departure, while the cue is WAIT.
DRAG_Q13 = const(35)  # The learnt resistance beyond the vehicle file's, in mm/s^2.
TRIP = const(36)
START_S = const(37)  # The time of day of the departure that is being run, or -1.
REPORT_WORDS = const(38)
