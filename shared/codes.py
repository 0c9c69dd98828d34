"""The codes that a board reports or takes, apart from the cues."""

from . import phrases
from .declaring import declare

# Phase of the trip
PHASE_NAMES: list[str] = []
IDLE = declare(PHASE_NAMES, "idle")
DWELL = declare(PHASE_NAMES, "dwell")
RUN = declare(PHASE_NAMES, "run")
DONE = declare(PHASE_NAMES, "done")

# Status: anything but OK is a reason for "no advice". Without tables there is no language, so the name is displayed.
_STATUSES: list[tuple[str, int]] = []
OK = declare(_STATUSES, ("ok", phrases.NONE))
NO_TABLES = declare(_STATUSES, ("no tables", phrases.NONE))
BAD_TABLES = declare(_STATUSES, ("bad tables", phrases.NONE))
NO_TRIP = declare(_STATUSES, ("no trip started", phrases.NONE))
POSITION_LOST = declare(_STATUSES, ("position lost", phrases.POSITION_LOST))
WHEEL_SENSOR = declare(_STATUSES, ("wheel sensor", phrases.WHEEL_SENSOR))
CURRENT_SENSOR = declare(_STATUSES, ("current sensor", phrases.CURRENT_SENSOR))
VOLTAGE_SENSOR = declare(_STATUSES, ("voltage sensor", phrases.VOLTAGE_SENSOR))
OFF_LINE = declare(_STATUSES, ("off the line", phrases.OFF_LINE))
NO_SATELLITES = declare(_STATUSES, ("no satellites", phrases.NO_SATELLITES))
BAD_LIMITS = declare(_STATUSES, ("bad limits", phrases.BAD_LIMITS))
DOOR_SENSOR = declare(_STATUSES, ("door sensor", phrases.DOOR_SENSOR))
STATUS_NAMES = tuple(name for name, _ in _STATUSES)
STATUS_PHRASES = tuple(phrase for _, phrase in _STATUSES)

# Power source
_SOURCES: list[tuple[str | None, int]] = []
NO_SOURCE = declare(_SOURCES, (None, phrases.NONE))
DIESEL = declare(_SOURCES, ("diesel", phrases.DIESEL))
STORAGE = declare(_SOURCES, ("storage", phrases.STORAGE))
BOTH = declare(_SOURCES, ("both", phrases.BOTH))
GRID = declare(_SOURCES, ("grid", phrases.GRID))
SOURCE_NAMES = tuple(name for name, _ in _SOURCES)
SOURCE_PHRASES = tuple(phrase for _, phrase in _SOURCES)

# Strategy of the source selector. 0 is a vehicle without one.
EQUIVALENT_COST = 1
DIESEL_CHARGED = 2
GRID_CHARGED = 3
COMBINED = 4
DIESEL_ONLY = 5
LOOK_AHEAD = LAST_STRATEGY = 6

# Flags
ENVELOPE = 1  # The braking envelope set the advised notch, or needs it in place of a higher handle.
STOPPING = 2
SLIPPING = 4
DIESEL_ON = 8
SHORTFALL = 16
STORAGE_FAULT = 32
WARNING = 64  # The vehicle is too fast for a limit or the stop, and is not braking.

# Buttons
BACK = 1
NEXT = 2
ENTER = 4
BUTTONS = BACK | NEXT | ENTER
DOORS_OPEN = 8  # The door input goes with the buttons. It is never set where the doors are not wired.

# Lamps and buzzer
TRACTION_LAMP = 1
COAST_LAMP = 2
BRAKE_LAMP = 4
BUZZER = 8
