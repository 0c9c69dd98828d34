"""Three rules of thumb for drivers, each trading time for energy (Prytula and Shpakovych)."""

import math
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from notchwise.errors import InputError
from notchwise.model.units import KMH, PERCENT
from notchwise.planning.course import Course
from notchwise.planning.profile import Profile
from notchwise.planning.reach import cruise_under, flat_out, follow, stepper


class RuleKind(StrEnum):
    BAND = "band"
    """Let the speed swing in a band of so many percent below the limit."""
    COAST_TO = "coast-to"
    """Coast down to so many km/h before braking for a stop."""
    LOWER_CEILING = "lower-ceiling"
    """Lower the ceiling so as to take so many percent more time."""


@dataclass(frozen=True)
class Rule:
    kind: RuleKind
    setting: float

    def __post_init__(self) -> None:
        most = {RuleKind.BAND: 90, RuleKind.COAST_TO: 400, RuleKind.LOWER_CEILING: 1e6}[RuleKind(self.kind)]
        if not 0 < self.setting <= most:
            raise InputError(f"--{self.kind} must be over 0 and at most {most:g}, not {self.setting:g}")

    def __str__(self) -> str:
        return f"{self.kind} {self.setting:g}"

    def profile(self, course: Course) -> Profile:
        match self.kind:
            case RuleKind.BAND:
                return _band(course, self.setting * PERCENT)
            case RuleKind.COAST_TO:
                return _coast_to(course, self.setting * KMH)
            case _:
                return cruise_under(course, course.limits_m_s, flat_out(course).time_s * (1 + self.setting * PERCENT))


def _band(course: Course, width: float) -> Profile:
    power = stepper(course, course.traction_m_s2 - course.resistance_m_s2, -1, -math.inf, course.max_acceleration_m_s2)
    coast = stepper(course, -course.resistance_m_s2, -1, -math.inf, math.inf)
    ceiling = flat_out(course).speeds_m_s.tolist()
    limits = course.limits_m_s.tolist()
    speeds = [0.0]
    powering = True
    for interval in range(len(ceiling) - 1):
        speed = speeds[-1]
        limit = limits[interval]
        powering = speed < limit * (1 - width) or (powering and speed < limit - 1e-6)
        speeds.append(min((power if powering else coast)(interval, speed), ceiling[interval + 1]))
    return follow(course, np.maximum(speeds, 1e-3))


def _coast_to(course: Course, speed_m_s: float) -> Profile:
    """The fastest run, but coasting down to a speed before it brakes for the stop.

    The coasting is traced backwards from where the final braking passes that speed, until it meets the fastest run.
    """
    back = stepper(course, course.resistance_m_s2, 1, -math.inf, math.inf)
    fastest = flat_out(course)
    speeds = fastest.speeds_m_s.tolist()
    node = len(speeds) - 1
    while node > 1 and speeds[node] < speeds[node - 1] <= speed_m_s:
        node -= 1
    while node > 1:
        # On a descent, coasting would have begun slower; the driver brakes there and keeps the speed.
        reached = max(back(node - 1, speeds[node]), min(speed_m_s, speeds[node]))
        if reached >= speeds[node - 1]:
            break
        node -= 1
        speeds[node] = reached
    return follow(course, np.array(speeds))
