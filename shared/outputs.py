"""A tick's outputs. They are the first words of a board's state, and a board sends them to the host as its report.

Each is declared here alone. The firmware names it by its word, as in `outputs.SPEED_MM_S`, and the host by its
attribute, in SI units. A new one goes last, so that an older host can read those that it knows and skip the rest.
"""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, NamedTuple


class Word(NamedTuple):
    name: str
    layout: str
    """As for `struct`. All are signed."""
    unit: tuple[int, int] | None = None
    """What 1 stands for in SI units, as a fraction. None for a code or a count, which must equal the reference's."""
    rounding: float | None = None
    """By how much it may differ from the reference's. None where another check compares it."""
    wraps: bool = False
    """It is a running total, which wraps at the largest small integer."""
    priced: bool = False
    """It is an amount of fuel that stands for money, so the host multiplies it by the fuel's price."""
    given: bool = False
    """It is bookkeeping. The reference takes it as an input, and the audit holds it to the truth."""


def _word(name: str, layout: str, unit: tuple[int, int] | None = None, default: int = 0, **more: Any) -> Any:  # noqa: ANN401
    return field(default=float(default) if unit else default, metadata={"word": Word(name, layout, unit, **more)})


_ONE = (1, 1)
_MILLI = (1, 1000)
_TICKS = (1, 20)
_Q14 = (1, 1 << 14)
_CWH = (36, 1)
_CG = (1, 100000)


@dataclass(slots=True)
class Outputs:
    """Notches are negative for braking. The codes are those of `codes.py` and `cues.py`."""

    status: int = _word("STATUS", "b", given=True)
    phase: int = _word("PHASE", "b", given=True)
    leg: int = _word("LEG", "h", given=True)  # Within the trip, from 0.
    advised_notch: int = _word("ADVISED_NOTCH", "b")
    next_advised_notch: int = _word("NEXT_ADVISED_NOTCH", "b")
    handle: int = _word("HANDLE", "b")
    source: int = _word("SOURCE", "b")
    flags: int = _word("FLAGS", "b")
    countdown_s: float = _word("COUNTDOWN_TICKS", "b", _TICKS, rounding=0.275)
    position_m: float = _word("POSITION_MM", "i", _MILLI, given=True)
    speed_m_s: float = _word("SPEED_MM_S", "i", _MILLI, rounding=0.02)
    target_m_s: float = _word("TARGET_MM_S", "i", _MILLI)
    late_s: float = _word("LATE_MS", "i", _MILLI, rounding=0.2)
    inertia_ratio: float = _word("INERTIA_Q14", "h", _Q14, default=1, rounding=0.005)
    wheel_ratio: float = _word("WHEEL_Q14", "h", _Q14, default=1, given=True)
    drawn_j: float = _word("DRAWN_CWH", "i", _CWH, wraps=True)
    returned_j: float = _word("RETURNED_CWH", "i", _CWH, wraps=True)
    diesel_w: float = _word("DIESEL_W", "i", _ONE, rounding=10)
    storage_w: float = _word("STORAGE_W", "i", _ONE, rounding=10)
    charge_j: float = _word("CHARGE_CWH", "i", _CWH)
    # The board's price is in Q12 micrograms of fuel for a hundredth of a watt-hour.
    equivalent_price_j: float = _word("PRICE_Q12", "i", (1, 4096 * 36 * 10**9), priced=True)
    fuel_kg: float = _word("FUEL_CG", "i", _CG, wraps=True)
    grid_j: float = _word("GRID_CWH", "i", _CWH, wraps=True)
    cost: float = _word("COST_CG", "i", _CG, wraps=True, priced=True)  # Of the fuel and the grid's energy.
    cue: int = _word("CUE", "b")
    cue_notch: int = _word("CUE_NOTCH", "b")
    cue_kmh: int = _word("CUE_KMH", "h")
    then: int = _word("THEN", "b")
    # The cue that the last forecast proposes, and where it should take effect. Under power, it is that power.
    next_cue: int = _word("NEXT_CUE", "b")
    next_at_m: float = _word("NEXT_AT_MM", "i", _MILLI, rounding=1.0)
    next_notch: int = _word("NEXT_NOTCH", "b")
    next_m_s: float = _word("NEXT_MM_S", "i", _MILLI, rounding=0.05)
    next_then: int = _word("NEXT_THEN", "b")
    pace: float = _word("PACE_Q12", "i", (1, 1 << 12), rounding=0.05)  # 0 is flat out. Each 1 is a lower price on time.
    wait_s: float = _word("WAIT_MS", "i", _MILLI, rounding=0.2)  # Until the departure, while the cue is WAIT.
    drag_m_s2: float = _word("DRAG_Q13", "i", (1, 1000 << 13), rounding=0.002)  # Learnt, beyond the vehicle file's.
    trip: int = _word("TRIP", "h", given=True)
    start_s: int = _word("START_S", "i", default=-1, given=True)  # The time of day of the departure being run, or -1.
    departure: int = _word("DEPARTURE", "i", default=-1, given=True)  # Its number among the trip's, or -1.
    clock_s: float = _word("CLOCK_MS", "i", _MILLI, given=True)  # Since the trip's timetabled start.
    placings: int = _word(
        "PLACINGS", "b", given=True
    )  # It changes when a button or a search puts the vehicle on a leg.
    may_be_ahead_m: float = _word("MAY_BE_AHEAD_MM", "i", _MILLI, given=True)  # These two bound the position's error.
    may_be_behind_m: float = _word("MAY_BE_BEHIND_MM", "i", _MILLI, given=True)
    current_doubt_ticks: int = _word("CURRENT_DOUBT_TICKS", "b", given=True)  # How long that sensor has seemed wrong.
    # Without a wheel: the last fix's age, the time from the fix before it, and its speed as far as that is believed.
    fix_age_s: float = _word("FIX_AGE_MS", "h", _MILLI, given=True)
    fix_gap_s: float = _word("FIX_GAP_MS", "h", _MILLI, given=True)
    fix_m_s: float = _word("FIX_MM_S", "i", _MILLI, given=True)
    leave_s: float = _word("LEAVE_MS", "i", _MILLI, given=True)  # The earliest departure on this leg, by the clock.
    doors_ticks: int = _word("DOORS_TICKS", "b", given=True)  # Above 0 while the doors count as open.
    may_pass: int = _word("MAY_PASS", "b", given=True)  # 1 if the vehicle need not stop at the leg's mark.
    doubt_m: float = _word("DOUBT_MM", "i", _MILLI, given=True)  # The position's error that a warning allows for.
    # After an arrival short of the mark: the envelope on the way to it, where a limit lowers that. Otherwise 0.
    approach_m_s: float = _word("APPROACH_MM_S", "i", _MILLI, given=True)
    cue_percent: int = _word("CUE_PERCENT", "b")  # The share of a fine handle's travel that a power cue names, or 0.
    regenerate: int = _word("REGENERATE", "b")  # 1 while the driver is told to brake with the regenerative brake alone.
    regenerate_in_s: float = _word("REGENERATE_TICKS", "b", _TICKS, rounding=0.275)  # The countdown to that.


DECLARED: dict[str, Word] = {each.name: each.metadata["word"] for each in fields(Outputs)}
WORDS = len(DECLARED)
LAYOUT = "<" + "".join(word.layout for word in DECLARED.values())
WIDTHS = bytes({"b": 1, "h": 2, "i": 4}[word.layout] for word in DECLARED.values())
globals().update({word.name: number for number, word in enumerate(DECLARED.values())})

if TYPE_CHECKING:

    def __getattr__(name: str) -> int: ...
