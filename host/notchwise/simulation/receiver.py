"""A simulated satellite receiver, with the errors of a cheap one in a town. All its figures are assumed."""

import math
from bisect import bisect_right
from collections import deque
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import reduce
from operator import xor
from random import Random
from typing import NamedTuple

from notchwise.common import scales
from notchwise.errors import InputError
from notchwise.model.service.geometry import Shape, between, moved, offset_m
from notchwise.tick import TICK_S, Fix

KNOT_M_S = 1852 / 3600
REST_WANDER_S = 20.0
"""The time constant with which the wander at rest fades."""


@dataclass(frozen=True)
class Reception:
    wander_m: float = 5.0
    """The standard deviation of the error, both east and north."""
    wander_s: float = 120.0
    speed_error_m_s: float = 0.1
    jump_m: float = 30.0
    jump_every_s: float = 300.0
    longest_jump_s: float = 10.0
    outage_s: float = 20.0
    outage_every_s: float = 600.0
    delays_s: tuple[float, float] = (0.1, 0.35)
    noisy_rest_share: float = 0.25
    """At this share of its standstills it reports `rest_speeds_m_s`, and its place wanders at those speeds."""
    rest_speeds_m_s: tuple[float, float] = (0.35, 0.6)
    drift_m: float = 25.0
    """Among houses, its place drifts this far in any direction, stays there for `drift_s`, and drifts back."""
    drift_s: float = 45.0
    drift_ramp_s: float = 10.0
    drift_every_s: float = 900.0
    fixes_per_s: int = 1
    weeks_behind: int = 0
    """An old receiver's date is a multiple of 1024 weeks behind."""

    def __post_init__(self) -> None:
        if self.fixes_per_s < 1 or scales.TICKS_PER_S % self.fixes_per_s:
            raise InputError(f"fixes_per_s must divide {scales.TICKS_PER_S}, as 1, 5 and 10 do; not {self.fixes_per_s}")


class Pose(NamedTuple):
    latitude: float
    longitude: float
    course_deg: float


def pose_on(shape: Shape, position_m: float) -> Pose:
    """Beyond its ends, a shape runs straight on."""
    number = min(max(bisect_right(shape, position_m, key=lambda point: point.position_m), 1), len(shape) - 1)
    start, end = shape[number - 1 : number + 1]
    return Pose(*between(start, end, position_m)[1:], math.degrees(math.atan2(*offset_m(start[1:], end[1:]))))


class SimulatedReceiver:
    """It makes a fix at each whole second, or several times a second, and hands it over a little later."""

    def __init__(self, start: datetime, reception: Reception, random: Random) -> None:
        self.start = start.astimezone(UTC)
        self.reception = reception
        self.random = random
        self.ticks = 0
        self._error_m = self._noise(reception.wander_m)
        self._jump_m = self._drift_m = self._rest_m = 0j
        self._jumped_s = self._out_s = self._drifting_s = 0.0
        self._every_s = 1 / reception.fixes_per_s
        self._noisy_rest: bool | None = None
        self._coming: deque[tuple[int, Fix]] = deque()

    @property
    def measures(self) -> bool:
        """Whether the next step needs a pose."""
        return self.ticks % round(self._every_s / TICK_S) == 0

    def step(self, pose: Pose | None, speed_m_s: float) -> Fix | None:
        """The fix that arrives in this tick. Without a pose, none is made."""
        if pose and self.measures and (fix := self._measure(pose, speed_m_s)):
            self._coming.append((self.ticks + round(self.random.uniform(*self.reception.delays_s) / TICK_S), fix))
        self.ticks += 1
        return self._coming.popleft()[1] if self._coming and self._coming[0][0] < self.ticks else None

    def _noise(self, size: float) -> complex:
        return complex(self.random.gauss(0, size), self.random.gauss(0, size))

    def _anywhere(self, size: float) -> complex:
        return size * _heading(self.random.uniform(0, 360))

    def _begins(self, left_s: float, every_s: float) -> bool:
        return left_s <= 0 and self.random.random() < self._every_s / every_s

    def _measure(self, pose: Pose, speed_m_s: float) -> Fix | None:
        reception = self.reception
        velocity = self._velocity(pose, speed_m_s)
        error_m = self._wander_m() + self._jumped_m() + self._drifted_m() + self._rest_m
        self._out_s -= self._every_s
        if self._begins(self._out_s, reception.outage_every_s):
            self._out_s = reception.outage_s
        if self._out_s > 0:
            return None
        course_deg = round(math.degrees(math.atan2(velocity.real, velocity.imag)), 1) % 360
        time = self.start + timedelta(seconds=round(self.ticks * TICK_S, 2), weeks=-reception.weeks_behind)
        speed_m_s = round(abs(velocity) / KNOT_M_S, 3) * KNOT_M_S
        return Fix(time, *moved(pose, error_m.real, error_m.imag), speed_m_s, course_deg)

    def _velocity(self, pose: Pose, speed_m_s: float) -> complex:
        reception = self.reception
        self._rest_m *= math.exp(-self._every_s / REST_WANDER_S)
        if speed_m_s:
            self._noisy_rest = None
        elif self._noisy_rest is None:
            self._noisy_rest = self.random.random() < reception.noisy_rest_share
        if not self._noisy_rest:
            return speed_m_s * _heading(pose.course_deg) + self._noise(reception.speed_error_m_s)
        velocity = self._anywhere(self.random.uniform(*reception.rest_speeds_m_s))
        self._rest_m += velocity * math.sqrt(self._every_s)  # The root gives the same wander at any rate of fixes.
        return velocity

    def _wander_m(self) -> complex:
        kept = math.exp(-self._every_s / self.reception.wander_s)
        self._error_m = kept * self._error_m + self._noise(self.reception.wander_m * math.sqrt(1 - kept**2))
        return self._error_m

    def _jumped_m(self) -> complex:
        reception = self.reception
        self._jumped_s -= self._every_s
        if self._begins(self._jumped_s, reception.jump_every_s):
            self._jump_m = self._anywhere(reception.jump_m)
            self._jumped_s = self.random.uniform(0, reception.longest_jump_s)
        return self._jump_m if self._jumped_s > 0 else 0j

    def _drifted_m(self) -> complex:
        """Like a jump, a drift does not show in the speed and the course."""
        reception = self.reception
        whole_s = reception.drift_s + 2 * reception.drift_ramp_s
        self._drifting_s -= self._every_s
        if self._begins(self._drifting_s, reception.drift_every_s):
            self._drift_m = self._anywhere(reception.drift_m)
            self._drifting_s = whole_s
        from_an_end_s = max(min(self._drifting_s, whole_s - self._drifting_s), 0)
        return self._drift_m * min(from_an_end_s / max(reception.drift_ramp_s, TICK_S), 1)


def _heading(degrees: float) -> complex:
    return complex(math.sin(math.radians(degrees)), math.cos(math.radians(degrees)))


def sentence(fix: Fix) -> bytes:
    """A fix as the RMC sentence that a receiver would send."""

    def angle(degrees: float, width: int, sides: str) -> str:
        whole, minutes = divmod(round(abs(degrees) * 6_000_000), 6_000_000)
        return f"{whole:0{width}}{minutes / 100_000:08.5f},{sides[int(degrees < 0)]}"

    time = fix.time.astimezone(UTC)
    place = f"{angle(fix.latitude, 2, 'NS')},{angle(fix.longitude, 3, 'EW')}"
    course = "" if fix.course_deg is None else f"{round(fix.course_deg, 1) % 360:.1f}"
    clock = f"{time:%H%M%S}.{time.microsecond // 1000:03}"
    return sealed(f"GNRMC,{clock},A,{place},{fix.speed_m_s / KNOT_M_S:.3f},{course},{time:%d%m%y},,,A")


def sealed(body: str) -> bytes:
    """A sentence with its checksum."""
    return b"$%b*%02X\r\n" % (body.encode(), reduce(xor, body.encode()))
