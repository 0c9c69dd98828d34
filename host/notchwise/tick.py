"""What goes into a tick and what comes out of it, for the board, the reference and the simulated world alike."""

from datetime import datetime
from typing import NamedTuple, TypeAlias

from notchwise.common import codes, outputs, scales

TICK_S = scales.TICK_MS / 1000
BUTTONS = {"back": codes.BACK, "next": codes.NEXT, "enter": codes.ENTER}
Outputs: TypeAlias = outputs.Outputs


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
