"""When to tell a driver to begin braking with the regenerative brake alone."""

import math
from typing import NamedTuple

from notchwise.common import tuning
from notchwise.reference.control.situation import Situation
from notchwise.reference.control.speed_law import SpeedLaw
from notchwise.reference.curves import speed_at


class Regeneration(NamedTuple):
    due_s: float = math.inf
    """Until the cue must be shown, so that the brake takes effect on the gentle curve."""
    is_over: bool = True
    """The vehicle is well under that curve."""


def regeneration(now: Situation, law: SpeedLaw, delay_s: float) -> Regeneration:
    if not law.policy.cues_braking:
        return Regeneration()
    speed_m_s = now.speed_m_s
    places_m = [now.position_m + speed_m_s * time_s for time_s in (delay_s, delay_s + tuning.NOTICE_S)]
    gentle_m_s = [law.gentle_m_s(at_m) for at_m in places_m]
    is_over = now.standing or speed_m_s + 2 * tuning.NEAR_M_S < gentle_m_s[0]
    room, later_room = (each**2 - speed_m_s**2 for each in gentle_m_s)
    firm = speed_at(law.policy.nodes, places_m[room > 0])[0] < speed_m_s - tuning.NEAR_M_S
    if firm or speed_m_s < tuning.LEAST_REGENERATION_M_S or (room > 0 and later_room >= 0):
        return Regeneration(math.inf, is_over)
    return Regeneration(tuning.NOTICE_S * room / (room - later_room) if room > 0 else 0.0, is_over)
