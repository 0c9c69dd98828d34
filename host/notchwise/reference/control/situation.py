"""What the adviser is told in a tick."""

from typing import NamedTuple


class Situation(NamedTuple):
    clock_s: float
    phase: int
    position_m: float
    speed_m_s: float
    standing: bool
    handle: int
    rate_m_s2: float
    """What the handle's notch gives."""
    coasting_m_s2: float
    may_be_behind_m: float = 0.0
    may_be_ahead_m: float = 0.0
    doubt_m: float = 0.0
    leave_s: float = 0.0
    """The earliest departure."""
    doors_open: bool = False
    may_pass: bool = False
    approach_m_s: float = 0.0
