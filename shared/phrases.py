"""The display's words. They are English, unless the image has a picture of each in another language."""

from .compat import const

# Each is the English text, and the most pixels that it may be wide.
PHRASES = (
    ("WAIT", 46),
    ("POWER", 46),
    ("HOLD", 46),
    ("COAST", 46),
    ("then hold", 80),
    ("then coast", 80),
    ("BRAKE", 124),
    ("s", 8),
    ("on time", 70),
    ("late", 41),
    ("early", 41),
    ("to", 128),
    ("ENTER to start", 128),
    ("timetable ended", 128),
    ("END OF TRIP", 128),
    ("NO ADVICE", 128),
    ("here? ENTER", 128),
    ("DSL", 32),
    ("BAT", 32),
    ("D+B", 32),
    ("GRID", 32),
    ("LOW!", 32),
    ("ERR!", 32),
    ("logging only", 128),
    ("position lost", 128),
    ("wheel sensor", 128),
    ("current sensor", 128),
    ("voltage sensor", 128),
    ("off the line", 128),
    ("no satellites", 128),
    ("no tables", 128),
    ("bad tables", 128),
)
# Where each is in that list. A group is in the order of its codes in `scales`.
P_CUES = const(0)
P_THENS = const(4)
P_BRAKE = const(6)
P_SECONDS = const(7)
P_ON_TIME = const(8)
P_LATE = const(9)
P_EARLY = const(10)
P_TO = const(11)
P_START = const(12)
P_EXPIRED = const(13)
P_END = const(14)
P_NO_ADVICE = const(15)
P_HERE = const(16)
P_SOURCES = const(17)
P_LOW = const(21)
P_STORAGE_FAULT = const(22)
P_SILENT = const(23)
P_REASONS = const(24)  # From POSITION_LOST on.
P_WITHOUT_TABLES = const(30)  # From NO_TABLES on. These come last, because no image can hold them.
PHRASE_BYTES = const(132)  # In an image: 128 columns, and a word with the number of them that are used.
