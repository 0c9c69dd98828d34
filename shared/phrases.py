"""The display's words. They are English, unless the image has a picture of them in another language.

An image holds its pictures in this order, so a new phrase goes last. An older image lacks it, and it stays English.
"""

from .declaring import declare

PICTURE_BYTES = 132  # In an image: 128 columns, and a word with the number of them that are used.
_DECLARED: list[tuple[str, int]] = []


def _phrase(english: str, most_pixels: int = 128) -> int:
    return declare(_DECLARED, (english, most_pixels))


WAIT = _phrase("WAIT", 46)
POWER = _phrase("POWER", 46)
HOLD = _phrase("HOLD", 46)
COAST = _phrase("COAST", 46)
THEN_HOLD = _phrase("then hold", 80)
THEN_COAST = _phrase("then coast", 80)
BRAKE = _phrase("BRAKE", 124)
SECONDS = _phrase("s", 8)
ON_TIME = _phrase("on time", 70)
LATE = _phrase("late", 41)
EARLY = _phrase("early", 41)
TO = _phrase("to")
START = _phrase("ENTER to start")
EXPIRED = _phrase("timetable ended")
END = _phrase("END OF TRIP")
NO_ADVICE = _phrase("NO ADVICE")
HERE = _phrase("here? ENTER")
DIESEL = _phrase("DSL", 32)
STORAGE = _phrase("BAT", 32)
BOTH = _phrase("D+B", 32)
GRID = _phrase("GRID", 32)
SHORTFALL = _phrase("LOW!", 32)
STORAGE_FAULT = _phrase("ERR!", 32)
SILENT = _phrase("logging only")
POSITION_LOST = _phrase("position lost")
WHEEL_SENSOR = _phrase("wheel sensor")
CURRENT_SENSOR = _phrase("current sensor")
VOLTAGE_SENSOR = _phrase("voltage sensor")
OFF_LINE = _phrase("off the line")
NO_SATELLITES = _phrase("no satellites")
BAD_LIMITS = _phrase("bad limits")
DOOR_SENSOR = _phrase("door sensor")
REGENERATE = _phrase("REGEN", 46)

ENGLISH = tuple(english for english, _ in _DECLARED)
MOST_PIXELS = tuple(pixels for _, pixels in _DECLARED)
NONE = -1
