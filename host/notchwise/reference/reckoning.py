"""Speed and handle without sensors on the vehicle: from the fixes, and between them from the cue."""

from copy import copy

from notchwise.common import codes, cues, scales
from notchwise.common import satellite_tuning as tuning
from notchwise.reference.control.adviser import Adviser
from notchwise.tick import TICK_S, Outputs

SPEED_ROUNDING_M_S = 0.02
RATE_NUDGES_M_S2 = (0.0, 0.002, -0.002)
"""A board rounds the acceleration between two fixes by this much, which can put it past a threshold."""
COASTING_M_S2 = tuning.COASTING_Q2 / scales.Q2_PER_M_S2


class Reckoning:
    def __init__(self, neutral: int, most_m_s2: float) -> None:
        self.neutral = neutral
        self.most_m_s2 = most_m_s2
        self.speed_m_s = self._rate_m_s2 = self._fix_m_s = 0.0
        self.handle = self._fix_handle = 0
        self.nudged = False
        """Whether the board settled a matter of rounding in this tick."""

    def stepped(self, books: Outputs, adviser: Adviser, rates_m_s2: list[float]) -> "Reckoning":
        """The estimate a tick later. Where rounding decides, it is the one that agrees with the board's."""
        trials = []
        for nudge_m_s2 in RATE_NUDGES_M_S2:
            trials.append(trial := copy(self))
            trial.nudged = bool(nudge_m_s2)
            if books.fix_age_s == 0:
                trial._take(books, rates_m_s2, adviser.cue.cue, nudge_m_s2)
            trial._step(books, adviser, rates_m_s2[self.neutral])
            if abs(trial.speed_m_s - books.speed_m_s) < SPEED_ROUNDING_M_S and trial.handle == books.handle:
                return trial
        return trials[0]

    def _take(self, books: Outputs, rates_m_s2: list[float], cue: int, nudge_m_s2: float) -> None:
        coasting_m_s2 = rates_m_s2[self.neutral]
        follows = books.fix_gap_s <= tuning.GAP_MS / 1000
        rate_m_s2 = (books.fix_m_s - self._fix_m_s) / books.fix_gap_s if follows else coasting_m_s2
        rate_m_s2 = min(max(rate_m_s2, rates_m_s2[0]), self.most_m_s2)
        coasts = abs(rate_m_s2 + nudge_m_s2 - coasting_m_s2) <= COASTING_M_S2
        nearest = min(range(len(rates_m_s2)), key=lambda row: abs(rates_m_s2[row] - rate_m_s2 - nudge_m_s2))
        self._fix_m_s = books.fix_m_s
        self._fix_handle = 0 if coasts or not books.fix_m_s else nearest - self.neutral
        self._rate_m_s2 = coasting_m_s2 if coasts else rate_m_s2
        if not books.fix_m_s:
            self._rate_m_s2 = self.speed_m_s = 0.0
            return
        error_m_s = books.fix_m_s + self._rate_m_s2 * tuning.FIX_DELAY_MS / 1000 - self.speed_m_s
        steady = coasts and follows and cue == cues.COAST and abs(error_m_s) + nudge_m_s2 < tuning.COASTING_MM_S / 1000
        self.speed_m_s += error_m_s / tuning.COASTING_FIXES if steady else error_m_s

    def _step(self, books: Outputs, adviser: Adviser, coasting_m_s2: float) -> None:
        """A fix that is off the line has withdrawn the cue by now."""
        cue = cues.NO_CUE if books.status == codes.OFF_LINE else adviser.cue.cue
        stale = books.fix_age_s > tuning.STALE_MS / 1000
        answered = cue == cues.COAST and adviser.cue.pending_s < TICK_S / 100
        rate_m_s2 = self._rate_m_s2
        self.handle = self._fix_handle
        if self.handle >= 0 and cue == cues.HOLD:
            rate_m_s2 = 0.0
        elif self.handle > 0 and cue != cues.POWER and (stale or answered):
            rate_m_s2 = coasting_m_s2
            self.handle = 0
        if self.speed_m_s > 0:
            self.speed_m_s = min(max(self.speed_m_s + rate_m_s2 * TICK_S, 0.0), scales.MAX_SPEED_MM_S / 1000)
        if stale and cue:
            self.speed_m_s = min(self.speed_m_s, adviser.ceiling_m_s)
