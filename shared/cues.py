"""The cues, each with all that the cab shows for it. A cue's number only tells it from the others, and has no order."""

from typing import NamedTuple

from . import codes, phrases
from .declaring import declare

# A sign is made of shapes, within 31 by 28 pixels. Each shape is its kind and then its figures.
BOX = 0  # left, top, width and height
RING = 1  # the middle's x and y, and the outer and the inner radius
POLYGON = 2  # x and y of each corner


class _Cue(NamedTuple):
    name: str
    """In the Python API, and in JSON and CSV."""
    phrase: int = phrases.NONE
    sign: tuple[tuple[int, ...], ...] = ()
    lamp: int = 0
    """A cue that has a lamp also beeps when it is prompted."""
    then_phrase: int = phrases.NONE
    """For a cue that can follow power."""


_CUES: list[_Cue] = []
NO_CUE = declare(_CUES, _Cue("none"))
WAIT = declare(_CUES, _Cue("wait", phrases.WAIT, ((BOX, 3, 0, 9, 28), (BOX, 18, 0, 9, 28))))
POWER = declare(_CUES, _Cue("power", phrases.POWER, ((POLYGON, 0, 27, 15, 0, 30, 27),), codes.TRACTION_LAMP))
HOLD = declare(
    _CUES, _Cue("hold", phrases.HOLD, ((BOX, 0, 3, 31, 8), (BOX, 0, 17, 31, 8)), codes.TRACTION_LAMP, phrases.THEN_HOLD)
)
COAST = declare(_CUES, _Cue("coast", phrases.COAST, ((RING, 15, 13, 14, 9),), codes.COAST_LAMP, phrases.THEN_COAST))

NAMES = tuple(cue.name for cue in _CUES)
PHRASES = tuple(cue.phrase for cue in _CUES)
SIGNS = tuple(tuple((shape[0], bytes(shape[1:])) for shape in cue.sign) for cue in _CUES)
LAMPS = bytes(cue.lamp for cue in _CUES)
THEN_PHRASES = tuple(cue.then_phrase for cue in _CUES)
WARNING_SIGN = ((POLYGON, bytes((0, 0, 30, 0, 15, 27))),)
REGENERATION_SIGN = ((BOX, bytes((11, 0, 9, 13))), (POLYGON, bytes((1, 13, 29, 13, 15, 27))))

STORED_THENS = (POWER, HOLD, COAST)
"""An image names the cue that follows power by its place here. POWER says to keep to the limit until it rises."""
STORED_THEN_COUNT = len(STORED_THENS)
STORED_THEN_NIBBLES = sum(cue << 4 * place for place, cue in enumerate(STORED_THENS))  # Viper cannot index a tuple.

# What can become of the cue on the display in one tick.
STAY = 0
PROMPT = 1  # The proposal is shown, with a beep.
OFFER = 2  # It is shown without one, because the vehicle stands at a halt.
FINISH = 3  # Power gives way to its `then`.
WITHDRAW = 4  # The cue no longer fits what the driver sees, and gives way to COAST without a beep.
REST = 5  # It gives way to WAIT, because the doors are open or it is too early to leave.
