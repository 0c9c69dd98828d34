"""Counting prompts as a driver meets them, from the display alone."""

from notchwise.common import scales
from notchwise.model.units import KMH
from notchwise.reference.signals import Outputs

EXPECTED_M_S = 3 * KMH
EXPECTED_S = 2.0
"""The `then` of a power cue is no surprise if it comes this near the cue's speed, or this long before it."""


class PromptCounter:
    """A prompt is a change of the cue that asks something new. `wait`, `none` and an expected `then` ask nothing."""

    def __init__(self) -> None:
        self._count = 0
        self._before, self._before_m_s = (scales.NO_CUE, 0, 0, scales.NO_CUE), 0.0

    def see(self, shown: Outputs) -> None:
        cue = shown.cue, shown.cue_notch, shown.cue_kmh, shown.then
        if cue != self._before and shown.cue not in (scales.WAIT, scales.NO_CUE):
            _, _, kmh, then = self._before
            soon_m_s = shown.speed_m_s + max(shown.speed_m_s - self._before_m_s, 0) * scales.TICKS_PER_S * EXPECTED_S
            self._count += not (shown.cue == then and max(soon_m_s, shown.speed_m_s + EXPECTED_M_S) >= kmh * KMH)
        self._before, self._before_m_s = cue, shown.speed_m_s

    def take(self) -> int:
        """The prompts since the last call."""
        count, self._count = self._count, 0
        return count
