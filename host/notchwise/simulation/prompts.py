"""The prompts as a driver meets them, from the display alone."""

import math
from typing import NamedTuple

from notchwise.common import cues, scales
from notchwise.model.units import KMH
from notchwise.tick import TICK_S, Outputs

EXPECTED_M_S = 3 * KMH
EXPECTED_S = 2.0
"""The `then` of a power cue is no surprise if it comes this near the cue's speed, or this long before it."""


class Prompt(NamedTuple):
    time_s: float
    moving: bool
    revises: bool
    """It changes a power cue's figures, or ends that cue sooner than the driver expects."""
    announced: bool
    """It is the `then` of the cue before."""
    notice_s: float
    """For how long the display had counted down to it."""
    since_braking_s: float = math.inf


class PromptCounter:
    """A prompt is a change of the cue that asks something new.

    `wait`, `none` and an expected `then` ask nothing. Nor does `coast`, of a driver who is already braking.
    """

    def __init__(self) -> None:
        self.seen: list[Prompt] = []
        self._taken = self._regenerating = 0
        self._before = (cues.NO_CUE, 0, 0, cues.NO_CUE)
        self._before_m_s = self._notice_s = 0.0
        self._braked_s = -math.inf

    def see(self, shown: Outputs, time_s: float, braking: bool = False) -> None:
        self._braked_s = time_s if braking else self._braked_s
        cue = shown.cue, shown.cue_notch, shown.cue_kmh, shown.then
        asks_nothing = shown.cue in (cues.WAIT, cues.NO_CUE) or (
            shown.cue == cues.COAST and (braking or shown.regenerate)
        )
        if cue != self._before and not asks_nothing:
            before, _, kmh, then = self._before
            soon_m_s = shown.speed_m_s + max(shown.speed_m_s - self._before_m_s, 0) * scales.TICKS_PER_S * EXPECTED_S
            if not (shown.cue == then and max(soon_m_s, shown.speed_m_s + EXPECTED_M_S) >= kmh * KMH):
                kind = shown.speed_m_s > 0, before == cues.POWER, shown.cue == then
                self.seen.append(Prompt(time_s, *kind, self._notice_s, time_s - self._braked_s))
        if shown.regenerate and not self._regenerating:
            self.seen.append(Prompt(time_s, True, False, False, self._notice_s))
        self._regenerating = shown.regenerate
        self._before = cue
        self._before_m_s = shown.speed_m_s
        self._notice_s = self._notice_s + TICK_S if shown.countdown_s or shown.regenerate_in_s else 0.0

    def take(self) -> int:
        """The number of prompts since the last call."""
        count = len(self.seen) - self._taken
        self._taken = len(self.seen)
        return count
