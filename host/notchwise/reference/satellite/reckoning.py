"""Speed and handle without sensors on the vehicle: from the fixes, and between them from the cue."""

from notchwise.common import cues, scales
from notchwise.common import satellite_tuning as tuning
from notchwise.reference.control.adviser import Adviser
from notchwise.reference.satellite.places import DELAY_S, Whereabouts
from notchwise.tick import TICK_S

COASTING_M_S2 = tuning.COASTING_Q2 / scales.Q2_PER_M_S2


class Reckoning:
    def __init__(self, neutral: int, most_m_s2: float) -> None:
        self.neutral, self.most_m_s2 = neutral, most_m_s2
        self.speed_m_s = self._rate_m_s2 = self._fix_m_s = 0.0
        self.handle = self._fix_handle = 0

    def take(self, here: Whereabouts, rates_m_s2: list[float], cue: int, nudge_m_s2: float = 0.0) -> float:
        """Returns the distance that the speed's error has cost since the fix before. A nudge moves each threshold."""
        coasting_m_s2, follows = rates_m_s2[self.neutral], here.since_s <= tuning.GAP_MS / 1000
        rate_m_s2 = (here.speed_m_s - self._fix_m_s) / here.since_s if follows else coasting_m_s2
        rate_m_s2 = min(max(rate_m_s2, rates_m_s2[0]), self.most_m_s2)
        coasts = abs(rate_m_s2 + nudge_m_s2 - coasting_m_s2) <= COASTING_M_S2
        nearest = min(range(len(rates_m_s2)), key=lambda row: abs(rates_m_s2[row] - rate_m_s2 - nudge_m_s2))
        self._fix_m_s, self._fix_handle = here.speed_m_s, 0 if coasts or not here.speed_m_s else nearest - self.neutral
        self._rate_m_s2 = coasting_m_s2 if coasts else rate_m_s2
        if not here.speed_m_s:
            self._rate_m_s2 = self.speed_m_s = 0.0
            return 0.0
        error_m_s = here.speed_m_s + self._rate_m_s2 * DELAY_S - self.speed_m_s
        steady = coasts and follows and cue == cues.COAST and abs(error_m_s) + nudge_m_s2 < tuning.STILL_MM_S / 1000
        self.speed_m_s += error_m_s / tuning.COASTING_FIXES if steady else error_m_s
        return error_m_s * here.since_s / 2 if follows and not steady else 0.0

    def step(self, adviser: Adviser, coasting_m_s2: float, stale: bool) -> None:
        cue, rate_m_s2, self.handle = adviser.cue.cue, self._rate_m_s2, self._fix_handle
        answered = cue == cues.COAST and adviser.cue.pending_s < TICK_S / 100
        if self.handle >= 0 and cue == cues.HOLD:
            rate_m_s2 = 0.0
        elif self.handle > 0 and cue != cues.POWER and (stale or answered):
            rate_m_s2, self.handle = coasting_m_s2, 0
        if self.speed_m_s > 0:
            self.speed_m_s = min(max(self.speed_m_s + rate_m_s2 * TICK_S, 0.0), scales.MAX_SPEED_MM_S / 1000)
        if stale and cue:
            self.speed_m_s = min(self.speed_m_s, adviser.ceiling_m_s)
