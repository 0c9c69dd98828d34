"""The cue on the display, and when it changes."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from notchwise.common import board_tuning, cues, scales, tuning
from notchwise.model.units import KMH
from notchwise.reference.control.forecast import Proposal
from notchwise.reference.control.regeneration import Regeneration
from notchwise.reference.control.situation import Situation
from notchwise.tables.content import CueTiming
from notchwise.tick import TICK_S

LONG_AGO_S = scales.LONG_AGO_MS / 1000
INSTANT_S = 1e-6
"""Times within this are equal, as they are in whole milliseconds."""


class Setting(NamedTuple):
    """What a cue depends on, besides the vehicle's motion."""

    timing: CueTiming
    street: bool
    leave_in_s: float
    """The time until the departure should be shown."""
    limit_m_s: float
    limit_ahead_m_s: float
    pull_m_s2: float
    """What the cue's notch would give."""
    climbs_to_stop: bool
    """The envelope only falls for the stop, which a coast would not reach."""
    regeneration: Regeneration = Regeneration()
    fine_handle: bool = False


@dataclass
class Cue:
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
    braking_ticks: int = 0
    """Rises while the driver brakes, and falls otherwise."""
    due_s: float = math.inf
    """Until the proposal is shown."""
    regenerate: bool = False
    regenerate_in_s: float = 0.0

    def transition(self, now: Situation, setting: Setting) -> int:
        proposal = self.proposal
        if_due = cues.PROMPT if self.due_s <= TICK_S / 2 + INSTANT_S else cues.STAY
        over_limit = self.kmh * KMH > setting.limit_m_s and not setting.climbs_to_stop
        braking = self.braking_ticks >= board_tuning.WITHDRAW_TICKS
        match self.cue:
            case cues.WAIT:
                return if_due
            case _ if now.doors_open or (now.standing and setting.leave_in_s > TICK_S + INSTANT_S):
                return cues.REST
            case cues.COAST | cues.HOLD if now.standing:
                from_here = proposal.cue == cues.POWER and proposal.at_m <= now.position_m + tuning.HERE_M
                return cues.OFFER if from_here else cues.STAY
            case cues.COAST:
                return if_due
            case cues.HOLD:
                slowed = braking and now.speed_m_s + tuning.NEAR_M_S < self.aim_m_s
                return cues.WITHDRAW if over_limit or slowed else if_due
        if now.standing:
            return cues.STAY
        if over_limit or braking:
            return cues.WITHDRAW
        if self._has_powered(now, setting.timing):
            return cues.FINISH
        return cues.PROMPT if self._is_outdated(now, setting) and self._may_power(setting) else cues.STAY

    def step(self, now: Situation, setting: Setting) -> bool:
        """Whether the cue changed."""
        self._watch_driver(now)
        self.due_s = self._due_s(now, setting)
        change = self.transition(now, setting)
        if change == cues.FINISH:
            self._finish_power(now, setting.timing)
        elif change == cues.WITHDRAW:
            self._show_bare(cues.COAST)
        elif change == cues.REST:
            self._show_bare(cues.WAIT)
        elif change != cues.STAY:
            self._show_proposal(now, setting)
            self.age_s *= change != cues.PROMPT
        return self._step_regeneration(setting) or change != cues.STAY

    def _step_regeneration(self, setting: Setting) -> bool:
        """Whether the cue to regenerate has just come."""
        self.regenerate_in_s = 0.0
        if self.regenerate:
            self.regenerate = not setting.regeneration.is_over
        elif self.cue in (cues.COAST, cues.HOLD) and not self.braking_ticks:
            due_s = max(setting.regeneration.due_s, setting.timing.spacing_s - self.age_s)
            if due_s < TICK_S / 2:
                self._show_bare(cues.COAST)
                self.regenerate = True
                self.age_s = 0.0
                return True
            if due_s < tuning.NOTICE_S + TICK_S / 2:
                self.regenerate_in_s = round(due_s / TICK_S) * TICK_S
        return False

    def _watch_driver(self, now: Situation) -> None:
        self.age_s = min(self.age_s + TICK_S, LONG_AGO_S)
        self.pending_s = max(self.pending_s - TICK_S, 0.0)
        ticks = self.braking_ticks + (1 if now.handle < 0 else -2)
        self.braking_ticks = min(max(ticks, 0), board_tuning.WITHDRAW_TICKS)
        if self.cue != cues.POWER:
            self.mean_m_s += (now.speed_m_s - self.mean_m_s) / board_tuning.MEAN_TICKS
        else:
            self.aim_m_s = self.proposal.speed_m_s
            self.peak_m_s = max(self.peak_m_s, now.speed_m_s * (now.handle > 0))
        if now.standing:
            self.peak_m_s = self.braking_ticks = 0

    def _due_s(self, now: Situation, setting: Setting) -> float:
        proposal, timing = self.proposal, setting.timing
        if not proposal.cue or self.cue == cues.POWER or now.doors_open:
            return math.inf
        if self.cue == cues.WAIT:
            return max(setting.leave_in_s, timing.spacing_s - self.age_s, 0.0)
        stopping = self.braking_ticks or self.regenerate or now.speed_m_s < tuning.STOPPING_M_S
        if now.standing or (proposal.cue == cues.POWER and stopping):
            return math.inf
        at_m = proposal.at_m
        if proposal.cue == cues.COAST and now.coasting_m_s2 < -tuning.SLOWING_M_S2:
            # A held speed swings, so the place moves to where a coast from this speed would end the same.
            at_m += (now.speed_m_s**2 - proposal.speed_m_s**2) / (2 * now.coasting_m_s2)
        due_s = (at_m - now.position_m) / max(now.speed_m_s, tuning.NEAR_M_S) - timing.delay_s
        fleeting = proposal.then == cues.COAST and proposal.speed_m_s - now.speed_m_s < timing.revise_m_s / 2
        put_off = proposal.cue == cues.POWER and (fleeting or not self._may_power(setting))
        return max(due_s, timing.spacing_s - self.age_s, TICK_S * put_off)

    def _may_power(self, setting: Setting) -> bool:
        return self.proposal.speed_m_s <= setting.limit_ahead_m_s

    def _has_powered(self, now: Situation, timing: CueTiming) -> bool:
        reached = now.speed_m_s + max(now.rate_m_s2, 0.0) * (timing.lead_s + TICK_S / 2) >= self.aim_m_s
        eased = now.handle < (self.notch if self.then == cues.HOLD else 1)
        return reached or (eased and self.peak_m_s + tuning.NEAR_M_S >= self.kmh * KMH)

    def _is_outdated(self, now: Situation, setting: Setting) -> bool:
        timing, shown_m_s = setting.timing, self.kmh * KMH
        free = now.handle >= 0 and self.age_s > timing.spacing_s - INSTANT_S
        in_time = now.speed_m_s + max(now.rate_m_s2, 0.0) * timing.delay_s < self.aim_m_s
        notice_s = timing.delay_s + tuning.REVISE_SPACINGS * timing.spacing_s
        near = now.speed_m_s + max(setting.pull_m_s2, 0.0) * notice_s >= min(self.aim_m_s, shown_m_s)
        wrong = abs(self.aim_m_s - shown_m_s) > (tuning.STREET_REVISE_M_S if setting.street else timing.revise_m_s)
        other_notch = abs(self.proposal.notch - self.notch) > setting.fine_handle
        return free and in_time and ((near and wrong) or (other_notch and not setting.street))

    def _show_bare(self, cue: int) -> None:
        self.cue = cue
        self.notch = self.kmh = self.then = 0
        self.aim_m_s = self.pending_s = self.regenerate_in_s = 0.0
        self.regenerate = False
        self.due_s = math.inf
        self.proposal = Proposal()

    def _finish_power(self, now: Situation, timing: CueTiming) -> None:
        kmh, aim_m_s = self.kmh, min(self.aim_m_s, self.kmh * KMH + timing.revise_m_s)
        self._show_bare(self.then)
        self.pending_s = timing.lead_s
        self.mean_m_s = max(aim_m_s, now.speed_m_s)
        if self.cue == cues.HOLD:
            self.kmh, self.aim_m_s = kmh, aim_m_s

    def _show_proposal(self, now: Situation, setting: Setting) -> None:
        new = self.cue != cues.POWER
        if self.proposal.cue == cues.POWER:
            self.cue, _, self.notch, self.aim_m_s, self.then = self.proposal
            limit_m_s = setting.limit_ahead_m_s if self._may_power(setting) else setting.limit_m_s
            on_limit = self.then == cues.HOLD and self.aim_m_s + tuning.ON_LIMIT_M_S > limit_m_s
            self.kmh = int(min(math.inf if on_limit else self.aim_m_s / KMH + 0.5, limit_m_s / KMH))
            self.due_s = math.inf
            # A speed to hold that the vehicle nearly has is shown as that at once.
            if self.then == cues.HOLD and not now.standing and now.speed_m_s + tuning.ON_LIMIT_M_S > self.aim_m_s:
                self._finish_power(now, setting.timing)
        else:
            self._show_bare(cues.COAST)
        if new:
            self.pending_s = setting.timing.delay_s
            self.peak_m_s = 0.0
