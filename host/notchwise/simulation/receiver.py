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

from notchwise.model.service.geometry import Shape, between, moved, offset_m
from notchwise.tick import TICK_S, Fix

KNOT_M_S = 1852 / 3600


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
    """It makes a fix at each whole second, and hands it over a little later."""

    def __init__(self, start: datetime, reception: Reception, random: Random) -> None:
        self.start = start.astimezone(UTC)
        self.reception = reception
        self.random = random
        self.ticks = 0
        self._error_m = self._noise(reception.wander_m)
        self._jump_m = 0j
        self._jumped_s = self._out_s = 0.0
        self._coming: deque[tuple[int, Fix]] = deque()

    @property
    def measures(self) -> bool:
        """Whether the next step needs a pose."""
        return self.ticks % round(1 / TICK_S) == 0

    def step(self, pose: Pose | None, speed_m_s: float) -> Fix | None:
        """The fix that arrives in this tick. Without a pose, none is made."""
        if pose and self.measures and (fix := self._measure(pose, speed_m_s)):
            self._coming.append((self.ticks + round(self.random.uniform(*self.reception.delays_s) / TICK_S), fix))
        self.ticks += 1
        return self._coming.popleft()[1] if self._coming and self._coming[0][0] < self.ticks else None

    def _noise(self, size: float) -> complex:
        return complex(self.random.gauss(0, size), self.random.gauss(0, size))

    def _measure(self, pose: Pose, speed_m_s: float) -> Fix | None:
        reception = self.reception

        def heading(degrees: float) -> complex:
            return complex(math.sin(math.radians(degrees)), math.cos(math.radians(degrees)))

        kept = math.exp(-1 / reception.wander_s)
        self._error_m = kept * self._error_m + self._noise(reception.wander_m * math.sqrt(1 - kept**2))
        self._jumped_s -= 1
        self._out_s -= 1
        if self._jumped_s <= 0 and self.random.random() < 1 / reception.jump_every_s:
            self._jump_m = reception.jump_m * heading(self.random.uniform(0, 360))
            self._jumped_s = self.random.uniform(0, reception.longest_jump_s)
        if self._out_s <= 0 and self.random.random() < 1 / reception.outage_every_s:
            self._out_s = reception.outage_s
        if self._out_s > 0:
            return None
        error_m = self._error_m + self._jump_m if self._jumped_s > 0 else self._error_m
        velocity = speed_m_s * heading(pose.course_deg) + self._noise(reception.speed_error_m_s)
        course_deg = round(math.degrees(math.atan2(velocity.real, velocity.imag)), 1) % 360
        time = self.start + timedelta(seconds=round(self.ticks * TICK_S))
        speed_m_s = round(abs(velocity) / KNOT_M_S, 3) * KNOT_M_S
        return Fix(time, *moved(pose, error_m.real, error_m.imag), speed_m_s, course_deg)


def sentence(fix: Fix) -> bytes:
    """A fix as the RMC sentence that a receiver would send."""

    def angle(degrees: float, width: int, sides: str) -> str:
        whole, minutes = divmod(round(abs(degrees) * 6_000_000), 6_000_000)
        return f"{whole:0{width}}{minutes / 100_000:08.5f},{sides[degrees < 0]}"

    time = fix.time.astimezone(UTC)
    place = f"{angle(fix.latitude, 2, 'NS')},{angle(fix.longitude, 3, 'EW')}"
    course = "" if fix.course_deg is None else f"{round(fix.course_deg, 1) % 360:.1f}"
    clock = f"{time:%H%M%S}.{time.microsecond // 1000:03}"
    body = f"GNRMC,{clock},A,{place},{fix.speed_m_s / KNOT_M_S:.3f},{course},{time:%d%m%y},,,A".encode()
    return b"$%b*%02X\r\n" % (body, reduce(xor, body))
