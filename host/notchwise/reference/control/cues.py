"""The cue on the display, and when it changes."""

from dataclasses import dataclass, field

from notchwise.common import board_tuning, cues, scales, tuning
from notchwise.model.units import KMH
from notchwise.reference.control.forecast import Proposal
from notchwise.reference.control.situation import Situation
from notchwise.tables.content import CueTiming
from notchwise.tick import TICK_S

LONG_AGO_S = scales.LONG_AGO_MS / 1000
INSTANT_S = 1e-6
"""Times within this are equal, as they are in whole milliseconds."""


@dataclass
class Cue:
    """WAIT and COAST lead to POWER, POWER to its `then`, and HOLD to POWER or COAST."""

    cue: int
    notch: int = 0
    kmh: int = 0
    then: int = cues.NO_CUE
    aim_m_s: float = 0.0
    """The speed that `kmh` stands for. Under power it follows each forecast."""
    proposal: Proposal = field(default_factory=Proposal)
    age_s: float = LONG_AGO_S
    """Since the last prompt."""
    pending_s: float = 0.0
    """Until the last change has taken effect."""
    mean_m_s: float = 0.0
    """Of the speed that is being held."""
    peak_m_s: float = 0.0
    """The highest speed under this power."""
    due_s: float = 0.0
    """Until the proposal is shown, or 0."""

    def step(self, now: Situation, timing: CueTiming, leave_in_s: float, ceiling_m_s: float, pull_m_s2: float) -> bool:
        """Whether the cue changed.

        `leave_in_s` is the time until the departure should be shown. `pull_m_s2` is what the cue's notch would give.
        """
        self.age_s = min(self.age_s + TICK_S, LONG_AGO_S)
        self.pending_s = max(self.pending_s - TICK_S, 0.0)
        self.due_s = 0.0
        if self.cue == cues.POWER:
            return self._under_power(now, timing, ceiling_m_s, pull_m_s2)
        proposal = self.proposal
        self.mean_m_s += (now.speed_m_s - self.mean_m_s) / board_tuning.MEAN_TICKS
        # A driver who brakes has a reason, such as a signal, and is not told to power.
        if not proposal.cue or (proposal.cue == cues.POWER and now.handle < 0 and not now.standing):
            return False
        due_s = leave_in_s
        if self.cue != cues.WAIT:
            at_m = proposal.at_m
            if proposal.cue == cues.COAST and now.coasting_m_s2 < -tuning.SLOWING_M_S2:
                # A held speed swings, so the place moves to where a coast from this speed would end the same.
                at_m += (now.speed_m_s**2 - proposal.speed_m_s**2) / (2 * now.coasting_m_s2)
            due_s = (at_m - now.position_m) / max(now.speed_m_s, tuning.NEAR_M_S) - timing.delay_s
        due_s = max(due_s, timing.spacing_s - self.age_s)
        if proposal.then == cues.COAST and proposal.speed_m_s - now.speed_m_s < timing.revise_m_s / 2:
            due_s = max(due_s, TICK_S)  # Such power would end as soon as it was shown.
        if due_s > TICK_S / 2 + INSTANT_S:
            self.due_s = due_s
            return False
        return self._prompt(now, timing)

    def _under_power(self, now: Situation, timing: CueTiming, ceiling_m_s: float, pull_m_s2: float) -> bool:
        shown_m_s = self.kmh * KMH
        self.aim_m_s = self.proposal.speed_m_s
        if now.standing or now.handle > 0:
            self.peak_m_s = 0.0 if now.standing else max(self.peak_m_s, now.speed_m_s)
        reached = now.speed_m_s + max(now.rate_m_s2, 0.0) * (timing.lead_s + TICK_S / 2) >= self.aim_m_s
        # Under a limit that is lower than the cue, easing off is only keeping to the limit.
        eased = (
            now.handle < (self.notch if self.then == cues.HOLD else 1)
            and self.aim_m_s < ceiling_m_s + tuning.ON_LIMIT_M_S
        )
        if not now.standing and (reached or (eased and self.peak_m_s + tuning.NEAR_M_S >= shown_m_s)):
            self._end_power(now, timing)
            return True
        # The speed is revised only when it is drawing near, so that the driver does not see every forecast's opinion.
        notice_s = timing.delay_s + tuning.REVISE_SPACINGS * timing.spacing_s
        near = now.speed_m_s + max(pull_m_s2, 0.0) * notice_s >= min(self.aim_m_s, shown_m_s)
        outdated = (near and abs(self.aim_m_s - shown_m_s) > timing.revise_m_s) or self.proposal.notch != self.notch
        # Not while the driver brakes or stands with the doors open, nor when it is too late to act on it.
        free = now.handle >= int(now.standing) and self.age_s > timing.spacing_s - INSTANT_S
        in_time = now.speed_m_s + max(now.rate_m_s2, 0.0) * timing.delay_s < self.aim_m_s
        return outdated and free and in_time and self._prompt(now, timing)

    def _end_power(self, now: Situation, timing: CueTiming) -> None:
        self.cue = self.then
        self.then = cues.NO_CUE
        self.notch = 0
        self.proposal = Proposal()
        self.pending_s = timing.lead_s
        self.mean_m_s = max(self.aim_m_s, now.speed_m_s)
        if self.cue == cues.COAST:
            self.kmh = 0
            self.aim_m_s = 0.0

    def _prompt(self, now: Situation, timing: CueTiming) -> bool:
        new = self.cue != cues.POWER
        self.cue, _, self.notch, self.aim_m_s, self.then = self.proposal
        if self.cue != cues.POWER:
            self.proposal = Proposal()
            self.aim_m_s = 0.0
        self.kmh = int(self.aim_m_s / KMH + 0.5)
        self.age_s = 0.0
        # A speed to hold that the vehicle nearly has is shown as that at once.
        if self.then == cues.HOLD and not now.standing and now.speed_m_s + tuning.ON_LIMIT_M_S > self.aim_m_s:
            self._end_power(now, timing)
        if new:
            self.pending_s = timing.delay_s
            self.peak_m_s = 0.0
        return True
