"""What goes into a tick and what comes out of it, for the board and the reference alike."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from notchwise.common import scales

TICK_S = scales.TICK_MS / 1000


class Inputs(NamedTuple):
    """Raw counts, as the sensors give them."""

    pulses: int
    traction: int = scales.ADC_ZERO
    storage: int = scales.ADC_ZERO
    voltage: int = 0
    buttons: int = 0


class Fix(NamedTuple):
    """What a satellite receiver reports. Latitude, longitude and course are in degrees, and north is a course of 0."""

    time: datetime
    latitude: float
    longitude: float
    speed_m_s: float = 0.0
    course_deg: float | None = None


@dataclass(slots=True)
class Outputs:
    """In SI units. Notches are negative for braking, and codes are those of `shared/scales.py`."""

    status: int = scales.OK
    phase: int = scales.IDLE
    leg: int = 0
    """Within the trip, from 0."""
    advice: int = 0
    next_advice: int = 0
    handle: int = 0
    source: int = scales.NO_SOURCE
    flags: int = 0
    countdown_s: float = 0.0
    position_m: float = 0.0
    speed_m_s: float = 0.0
    target_m_s: float = 0.0
    late_s: float = 0.0
    inertia_ratio: float = 1.0
    wheel_ratio: float = 1.0
    drawn_j: float = 0.0
    returned_j: float = 0.0
    diesel_w: float = 0.0
    storage_w: float = 0.0
    charge_j: float = 0.0
    equivalent_price_j: float = 0.0
    fuel_kg: float = 0.0
    grid_j: float = 0.0
    cost: float = 0.0
    cue: int = scales.NO_CUE
    cue_notch: int = 0
    cue_kmh: int = 0
    then: int = scales.NO_CUE
    next_cue: int = scales.NO_CUE
    next_at_m: float = 0.0
    next_notch: int = 0
    next_m_s: float = 0.0
    next_then: int = scales.NO_CUE
    pace: float = 0.0
    wait_s: float = 0.0
    drag_m_s2: float = 0.0
    """The learnt resistance beyond the vehicle file's."""
    trip: int = 0
    start_s: int = -1
    """The time of day of the departure that is being run, or -1."""

    def advised(self) -> tuple[int, ...]:
        """The cue and the notch, with whether the envelope set the notch. These carry over from tick to tick."""
        return self.cue, self.cue_notch, self.cue_kmh, self.then, self.advice, self.flags & scales.ENVELOPE


class Situation(NamedTuple):
    """What the adviser is told in a tick."""

    clock_s: float
    phase: int
    position_m: float
    speed_m_s: float
    standing: bool
    handle: int
    rate_m_s2: float
    """What the handle's notch gives."""
    coasting_m_s2: float


CUES = ("none", "wait", "power", "hold", "coast")
STATUSES = (
    "ok",
    "no tables",
    "bad tables",
    "no trip started",
    "position lost",
    "wheel sensor",
    "current sensor",
    "voltage sensor",
    "off the line",
    "no satellites",
)
PHASES = ("idle", "dwell", "run", "done")
SOURCES = (None, "diesel", "storage", "both", "grid")
"""These four are names by code."""
DISCRETE_OUTPUTS = (
    *("status", "phase", "leg", "advice", "next_advice", "handle", "source", "flags"),
    *("cue", "cue_notch", "cue_kmh", "then", "next_cue", "next_notch", "next_then", "trip", "start_s"),
)
