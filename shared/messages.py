"""What host and board say to each other. docs/development/protocol.md describes it.

A payload is a type, a 16-bit sequence number and a body; numbers are little-endian. The board only answers.
"""

from typing import NamedTuple

from .declaring import declare

PROTOCOL = 1
HEADER_BYTES = 3
CHUNK_BYTES = 192
JSON = "json"


class Request(NamedTuple):
    name: str
    """The board answers it with the method of this name in `firmware/link/requests.py`."""
    layout: str = ""
    """Of the numbers that the body starts with, as for `struct`."""
    tail: bool = False
    """More bytes may follow those."""
    answer: str = ""
    """The layout of the answer, or JSON, or nothing for plain bytes."""
    at_rest: bool = False
    """It is refused while a real vehicle is moving."""


REQUESTS: dict[int, Request] = {}


def _request(letter: str, request: Request) -> int:
    REQUESTS[ord(letter)] = request
    return ord(letter)


# The answer has the request's letter in lower case, or is REFUSED with a reason's byte and some text.

# Keys: protocol, image_version (the only one that it takes), board, sequence (the last one taken, or -1), image_crc,
# trips, trip, time_of_day_ms and flash_faults.
HELLO = _request("H", Request("hello", answer=JSON))
# An upload of this many bytes. If it is refused with NO_ROOM, the text is the number of bytes that would fit.
BEGIN = _request("B", Request("begin", "<I", at_rest=True))
DATA = _request("D", Request("data", "<I", tail=True, at_rest=True))  # An offset, and bytes.
COMMIT = _request("C", Request("commit", at_rest=True))  # Verify the upload, and switch to it.
START = _request("S", Request("start", "<BB", at_rest=True))  # A trip and a mode.
TICK = _request("T", Request("tick", "<HHHHB", tail=True))  # Raw inputs, and a receiver's bytes. It gets a report.
REPORT = _request("R", Request("report"))
SETTINGS = _request("G", Request("settings", tail=True, answer=JSON))  # JSON of changes. It gets SETTING_RANGES' keys.
PILOT = _request("J", Request("pilot", answer=JSON))  # Keys: name and trial_seed, which G changes but does not list.
CLOCK = _request("K", Request("clock", "<I", tail=True))  # The time of day in ms, and perhaps the day as a u32.
# A file's number, and an offset. Files 0 and 1 are the records, 2 is the temporary limits, and 3 to 10 are the
# summaries, each from the oldest on. It gets up to CHUNK_BYTES, or none at the end of the file.
LOG = _request("L", Request("log", "<BI"))
PICTURE = _request("P", Request("picture", "<B"))  # A page of the display.
# Timing and memory since START. Keys: tick_us_max, tick_us_mean, loop_us_max, missed_deadlines, ram_bytes,
# allocated_bytes and in_ticks (both since the last garbage collection), and damaged_frames.
MEASURE = _request("M", Request("measure", answer=JSON))
CHARGE = _request("E", Request("charge", "<I"))  # The true charge, in hundredths of a watt-hour.
INPUTS = _request("I", Request("inputs", answer="<iiiii"))  # The raw inputs of the last tick.
# Keys: room_bytes for tables, calibrated (of the ADC), the last crash, and the tables' hybrid and pulses_per_turn.
HEALTH = _request("Q", Request("health", answer=JSON))
# Keys: day (since 2000, or -1), whether the timetable has expired, the number of temporary limits, limits_fault,
# limits_days (the date and the service day that they go by), fix_age_s, and lacks ("wheel", "current" or "").
SERVICE = _request("V", Request("service", answer=JSON))
# What to light. It gets a reading of each input, and whether the display answers. The board goes to LOCKSTEP.
PROBE = _request("W", Request("probe", "<B", answer="<HHHHBB", at_rest=True))
# Keys: the baud rate that is being tried or kept, and counts of the bytes, the sentences with a right checksum and the
# fixes on the board's own port. Outside CAB, only bytes are counted and the rate stays.
RECEIVER = _request("N", Request("receiver", answer=JSON))
# What is lit and sounding, and what was since the last asking. With any body, the buzzer stops until the next tick.
LAMPS = _request("O", Request("lamps", tail=True, answer="<BB"))
RESTART = _request("X", Request("restart", at_rest=True))  # As if the power had been cut. It has no answer.
ANSWER = 0x20
REFUSED = ord("!")
SERVED = tuple((kind, *request) for kind, request in REQUESTS.items())  # The same in a form that a board can hold.

TICK_BYTES = 9
COUNT_MASK = 0xFFFFFF  # The receiver's counts wrap here.
TEST_PICTURE = 0x80  # In a probe, beside the bits of the lamps and the buzzer.
CRASH_MARK = b"notchwise crashed: "  # A board that has crashed answers anything with this and the exception, unframed.
CRASH_BYTES = 100
BUSY_MARK = b"notchwise busy"  # What `notchwise serve` answers to a second program, unframed.
RESTART_EXIT_CODE = 86  # With this, the virtual board asks to be started again.

# Modes
CAB = 0  # The board's own sensors and clock.
LOCKSTEP = 1  # The host's inputs, a tick for each.
REALTIME = 2  # The host's inputs on the board's clock.
KEEP = 4  # Added to a bench mode: write the log and the position to flash, as in the cab.
SAME_VEHICLE = 8  # Added to a bench mode: keep the lag and the brake that the last trip showed, as in the cab.
UNWIRED_BENCH = 16  # Added to a bench mode: go by the fixes alone, as with the setting wired=0.
SILENT_BENCH = 32  # Added to a bench mode: show no advice, as with the setting silent=1.
FROM_FLASH = 64  # Added to a bench mode: begin from the stored place, as after a reset. For SAME_TRIP.
FIND_TRIP = 254  # In place of a trip: start none, and leave it to the fixes.
SAME_TRIP = 255  # In place of a trip: change only the mode.

# Reasons for refusing, as the host words them
REASONS = ["no reason is given"]
UNKNOWN_REQUEST = declare(REASONS, "its firmware does not know this request; deploy it again")
MALFORMED = declare(REASONS, "the request is malformed")
OUT_OF_ORDER = declare(REASONS, "the upload is out of order; was the board reset?")
BAD_IMAGE = declare(REASONS, "the image is unusable")
NO_SUCH_TRIP = declare(REASONS, "its tables have no such trip")
FLASH_FAILED = declare(REASONS, "its flash is full or faulty")
NOT_ON_BENCH = declare(REASONS, "it has left the bench run; was it reset?")
MOVING = declare(REASONS, "the vehicle is moving, and this needs a standstill")
BAD_SETTING = declare(REASONS, "a setting is wrong")
NO_ROOM = declare(REASONS, "its flash has too little room")
