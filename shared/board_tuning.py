"""The numbers of `tuning.py` in the board's integer units. They are worked out when the firmware is built.

A number is named by its stem and the unit that is wanted. `NEAR_M_S` is here as `NEAR_MM_S`, and `HOLD_S` as both
`HOLD_MS` and `HOLD_TICKS`. A whole number keeps its name.
"""

from math import log2
from typing import TYPE_CHECKING

from . import tuning
from .scales import ADC_COUNTS, FULL_SCALE, Q2_PER_M_S2, TICKS_PER_S, WEIGHT_PER_M2_S4

# By the end of a name in `tuning.py`: the ends that it can have here, and how many of each make one. The first fits.
_UNITS: dict[str, dict[str, int]] = {
    "_M_S": {"_MM_S": 1000},
    "_S": {"_MS": 1000, "_TICKS": TICKS_PER_S},
    "_M": {"_MM": 1000, "_UM": 1000000},
    "_M_S2": {"_Q2": Q2_PER_M_S2, "_Q13": Q2_PER_M_S2 << 11},
    "_M2_S4": {"": WEIGHT_PER_M2_S4},
    "_SHARE": {"_Q14": FULL_SCALE, "_Q20": 1 << 20, "_PERCENT": 100, "_PERMILLE": 1000, "_COUNTS": ADC_COUNTS},
    "_COST": {"_COST_Q8": 256},
    "_MISFIT": {"_MISFIT_Q8": 256},
    "_FACTOR": {"_Q1": 2},
    "_GAIN": {"_GAIN_Q24": 1 << 24},
}


def _converted(name: str, value: float) -> dict[str, int]:
    """A share that is 1 over a power of two is also there as a SHIFT, which is the number of bits to shift right."""
    if isinstance(value, int):
        return {name: value}
    unit = next((unit for unit in _UNITS if name.endswith(unit)), "")
    stem = name.removesuffix(unit)
    converted = {stem + end: round(value * count) for end, count in _UNITS.get(unit, {}).items()}
    if unit == "_SHARE" and log2(value).is_integer():
        converted[stem + "_SHIFT"] = round(-log2(value))
    return converted


def _tracker_q10(pole: float) -> tuple[int, int, int]:
    return round(1024 * (1 - pole**3)), round(1536 * (1 - pole**2) * (1 - pole)), round(1024 * (1 - pole) ** 3)


for _name in filter(str.isupper, dir(tuning)):
    globals().update(_converted(_name, getattr(tuning, _name)))

CREEP_PITCH_NM_PER_Q2 = round(1e9 / (2 * tuning.CREEP_PULSES * TICKS_PER_S**2 * Q2_PER_M_S2))
SURE_PITCH_NM_PER_Q2 = round(1e9 * tuning.STANDSTILL_S**2 / (2 * tuning.SURE_PULSES * Q2_PER_M_S2))
SPARED_DWELL_DIVISOR = round(1 / tuning.SPARED_DWELL_SHARE)
AIMING_DIVISOR = round(1000 / tuning.AIMING_SPREADS)  # Of mm/s times ms, to give mm.
TARGET_TAPER_SHIFT = round(log2(tuning.TARGET_TAPER_S))
OFFSET_SHIFT = round(log2(tuning.OFFSET_TICKS))
# The speed tracker's alpha, beta and gamma. The last row counts whose distance between pulses, in um, is reached.
TRACKERS_Q10 = (
    (0, _tracker_q10(tuning.FINE_POLE)),
    (round(1e6 * tuning.COARSE_PITCH_M), _tracker_q10(tuning.MEDIUM_POLE)),
    (round(1e6 * tuning.MEDIUM_PITCH_M), _tracker_q10(tuning.SLOW_POLE)),
)

if TYPE_CHECKING:

    def __getattr__(name: str) -> int: ...
