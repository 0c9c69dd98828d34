"""Fixes without their jumps, and their positions on a leg. It works in degrees and metres, not on the board's grid."""

import math
from datetime import datetime
from itertools import pairwise

from notchwise.common import satellite_tuning as tuning
from notchwise.model.service.geometry import Shape, moved, offset_m
from notchwise.tick import Fix

DELAY_S = tuning.FIX_DELAY_MS / 1000
NEAR_M = tuning.NEAR_POSITION_MM / 1000
EQUALLY_NEAR_M = 0.2
"""On a board's grid, either of two stretches may seem the nearer if their distances differ by less."""


class Whereabouts:
    def __init__(self) -> None:
        self.place, self.speed_m_s, self.since_s = (0.0, 0.0), 0.0, math.inf
        self.course: tuple[float, float] | None = None
        """East and north, with a length of 1."""
        self.disputed = False
        self._time: datetime | None = None
        self._steady_ms = self._jumped_ms = 0

    @property
    def settled(self) -> bool:
        return self._steady_ms >= tuning.LONGEST_JUMP_MS

    def take(self, fix: Fix, nudge_m: float = 0.0) -> None:
        """`nudge_m` is added to the distance that makes a jump."""
        later = self._time is not None and fix.time > self._time
        self.since_s = (fix.time - self._time).total_seconds() if self._time and later else math.inf
        self._time = fix.time
        steady_ms, self.disputed = 0, False
        if self.since_s <= tuning.GAP_MS / 1000:
            most_m_s = (tuning.JUMP_MM_S + tuning.JUMP_MM_S2 * self.since_s) / 1000
            believed = abs(fix.speed_m_s - self.speed_m_s) <= most_m_s
            self._run(self.since_s / 2)
            if believed:
                self._take_velocity(fix)
            self._run(self.since_s / 2)
            off_m = math.hypot(*offset_m(self.place, (fix.latitude, fix.longitude)))
            if believed and off_m <= tuning.JUMP_DM / 10 + nudge_m:
                steady_ms = min(self._steady_ms + round(1000 * self.since_s), tuning.LONGEST_JUMP_MS)
            elif self._jumped_ms < self._steady_ms:
                self._jumped_ms += round(1000 * self.since_s)
                self.disputed = off_m > tuning.DISPUTED_DM / 10
                return
        self._take_velocity(fix)
        self.place, self._steady_ms, self._jumped_ms = (fix.latitude, fix.longitude), steady_ms, 0

    def position_on(self, shape: Shape, between_m: tuple[float, float], most_m: float, board_m: float) -> float | None:
        """The position by now, on the nearest track that runs the way of the course, the first time it passes there.

        Inside a bend two stretches can be equally near, and the one that is nearer to `board_m` is taken.
        """
        found: list[tuple[float, float]] = []
        for start, end in pairwise(shape):
            if start.position_m - NEAR_M > min(between_m[1], min(found)[1] if found else math.inf):
                break
            if end.position_m + NEAR_M < between_m[0]:
                continue
            run = complex(*offset_m(start[1:], end[1:]))
            if not run or (self.course and (complex(*self.course) / run * abs(run)).real < tuning.HEADING_Q12 / 4096):
                continue
            place = complex(*offset_m(start[1:], self.place)) / run * abs(run)
            inside_m = min(max(place.real, 0.0), abs(run))
            kept_m = min(max(place.real, -NEAR_M * (start is shape[0])), abs(run) + NEAR_M * (end is shape[-1]))
            at_m = start.position_m + (end.position_m - start.position_m) * inside_m / abs(run) + kept_m - inside_m
            if abs(place - kept_m) <= most_m:
                found.append((abs(place - kept_m), at_m))
        tied_m = (at_m + self.speed_m_s * DELAY_S for off_m, at_m in found if off_m < min(found)[0] + EQUALLY_NEAR_M)
        return min(tied_m, key=lambda at_m: abs(at_m - board_m), default=None)

    def _run(self, time_s: float) -> None:
        if self.course:
            self.place = moved(self.place, *(self.speed_m_s * time_s * part for part in self.course))

    def _take_velocity(self, fix: Fix) -> None:
        speed_mm_s = round(1000 * fix.speed_m_s)
        self.speed_m_s, self.course = speed_mm_s / 1000 * (speed_mm_s > tuning.STILL_MM_S), None
        if speed_mm_s >= tuning.COURSE_FROM_MM_S and fix.course_deg is not None:
            self.course = math.sin(math.radians(fix.course_deg)), math.cos(math.radians(fix.course_deg))
