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


# The answer has the request's letter in lower case, or is REFUSED with a reason.
HELLO = _request("H", Request("hello", answer=JSON))
BEGIN = _request("B", Request("begin", "<I", at_rest=True))  # An upload of this many bytes.
DATA = _request("D", Request("data", "<I", tail=True, at_rest=True))  # An offset, and bytes.
COMMIT = _request("C", Request("commit", at_rest=True))  # Verify the upload, and switch to it.
START = _request("S", Request("start", "<BB", at_rest=True))  # A trip and a mode.
TICK = _request("T", Request("tick", "<HHHHB", tail=True))  # Raw inputs, and a receiver's bytes. It gets a report.
REPORT = _request("R", Request("report"))
SETTINGS = _request("G", Request("settings", tail=True, answer=JSON))  # JSON of those to change. It gets them all.
PILOT = _request("J", Request("pilot", answer=JSON))  # The settings for a pilot, which G changes too.
CLOCK = _request("K", Request("clock", "<I", tail=True))  # The time of day in ms, and perhaps the day.
LOG = _request("L", Request("log", "<BI"))  # A log file's number, and an offset.
PICTURE = _request("P", Request("picture", "<B"))  # A page of the display.
MEASURE = _request("M", Request("measure", answer=JSON))  # Timing and memory since START.
CHARGE = _request("E", Request("charge", "<I"))  # The true charge, in hundredths of a watt-hour.
INPUTS = _request("I", Request("inputs", answer="<iiiii"))  # The raw inputs of the last tick.
HEALTH = _request("Q", Request("health", answer=JSON))
SERVICE = _request("V", Request("service", answer=JSON))
PROBE = _request("W", Request("probe", "<B", answer="<HHHHBB", at_rest=True))  # What to light. It gets the pins.
RECEIVER = _request("N", Request("receiver", answer=JSON))  # Its baud rate, and counts of what it has sent.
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
FROM_FLASH = 64  # Added to a bench mode: begin from the stored place, as just after a reset.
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
