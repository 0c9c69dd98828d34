"""The forecast: the rest of the leg driven by the policy, which gives the arrival time and the next cue."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from notchwise.common import cues, scales, tuning
from notchwise.reference.control.speed_law import COAST_ABOVE, NOTCH, POWER_BELOW, SHUT_OFF, SpeedLaw
from notchwise.reference.sensing.dynamics import Dynamics, Learnt


class Proposal(NamedTuple):
    """The next cue, and the position at which it should take effect. Under power, it is that power."""

    cue: int = cues.NO_CUE
    at_m: float = 0.0
    notch: int = 0
    speed_m_s: float = 0.0
    then: int = cues.NO_CUE


class Start(NamedTuple):
    """Where a forecast begins: the moment at which the driver has answered the cue on the display."""

    position_m: float
    speed_m_s: float
    clock_s: float
    cue: int
    quiet_m: float
    """No new prompt can take effect before this position."""
    hold_m_s: float = 0.0
    shown: Proposal = Proposal()
    """The power that is under way, if there is any. Its `then` and its notch stay, unless they are far off."""
    answer_m: float = 0.0
    """Where the driver would answer a new speed for that power. A limit that is drawn out to there has ended."""


def ticks_for(nodes: int) -> int:
    """A board spreads a forecast over this many ticks, wherever on the leg it starts."""
    return (nodes + scales.SPARE_STEPS) // scales.STEPS_PER_TICK


class Forecast:
    """`learnt` is what the unit knew of the vehicle in each of the forecast's ticks. It covers so many nodes."""

    def __init__(
        self, start: Start, law: SpeedLaw, dynamics: Dynamics, learnt: Sequence[Learnt], spacing_s: float, nodes: int
    ) -> None:
        self.law = law
        self.dynamics = dynamics
        self.spacing_s = spacing_s
        self.position_m = min(max(start.position_m, 0.0), law.positions_m[-1])
        _, self.speed_m_s, self.clock_s, self.cue, self.quiet_m, self.hold_m_s, shown, self.answer_m = start
        self.node = law.node_after(self.position_m)
        self.gain_m_s = 0.0
        self.cap_m_s = self._cap_from_m_s(self.node)
        """Under power, the lowest ceiling since it began. Its cue cannot name more."""
        if shown.cue:
            self.cap_m_s = max(self.cap_m_s, self._cap_from_m_s(law.node_after(self.answer_m)))
        self.notch = 0
        self.then = shown.then
        self.shown_m_s = shown.speed_m_s
        self.proposal = Proposal()
        if self.cue == cues.POWER:
            began_m = shown.at_m if shown.cue else self.position_m
            notch = law.blend(NOTCH, law.node_after(began_m))
            self.notch = shown.notch if shown.cue and abs(notch - shown.notch) < 1 else math.floor(notch + 0.5)
            self.proposal = Proposal(cues.POWER, began_m, self.notch, 0.0, cues.NO_CUE)
        steps = len(learnt) * scales.STEPS_PER_TICK
        for step in range(steps):
            if self.node < nodes:
                self._step(learnt[step // scales.STEPS_PER_TICK], may_split=steps - step > nodes - self.node)
        if self.proposal.cue == cues.POWER and not self.proposal.then:
            self.proposal = self.proposal._replace(speed_m_s=self.speed_m_s, then=cues.COAST)

    def _step(self, learnt: Learnt, may_split: bool) -> None:
        """On to the next node, or to where the cue changes on the way. With no spare steps, that is the node."""
        law, node, speed_m_s = self.law, self.node, self.speed_m_s
        to_m = law.positions_m[node]
        span_m = to_m - self.position_m
        ceiling = max(law.policy.nodes.speeds_m_s[node], self.cap_m_s if to_m < self.answer_m else 0.0) ** 2
        squared = free = self._squared_after(span_m, learnt)
        if free > (gentle := law.gentle_m_s(to_m) ** 2):
            squared = min(free, max(gentle, self._after(-law.policy.gentle_notch, span_m, learnt)))
            self.cap_m_s = min(self.cap_m_s, max(speed_m_s, math.sqrt(squared)))
        squared = free if self.cue == cues.POWER else min(squared, ceiling)
        if self.cue == cues.HOLD and squared < free and math.sqrt(squared) + tuning.ON_LIMIT_M_S < self.hold_m_s:
            self.cue = cues.COAST  # Braking withdraws the cue.
        switch_share = self._share_before_switch(span_m, math.sqrt(squared))
        share = switch_share if may_split else 1.0
        end_m_s = math.sqrt(speed_m_s**2 + (squared - speed_m_s**2) * share if share < 1 else min(squared, ceiling))
        self.clock_s += 2 * span_m * share / max(speed_m_s + end_m_s, tuning.CREEP_M_S)
        self.speed_m_s = end_m_s
        self.gain_m_s = end_m_s - speed_m_s
        if share < 1:
            self.position_m += span_m * share
            self._switch(math.sqrt(squared))
        else:
            self.position_m = to_m
            self.cap_m_s = min(self.cap_m_s, math.sqrt(ceiling))
            if switch_share < 1:
                self._switch(math.sqrt(squared))
            self.node = node + 1

    def _cap_from_m_s(self, node: int) -> float:
        """For power that begins before a node. If the ceiling rises on the way, the limit has ended at the last."""
        return max(self.law.policy.nodes.speeds_m_s[node - 1 : node + 1])

    def _squared_after(self, span_m: float, learnt: Learnt) -> float:
        """The squared speed at the next node, if no limit is in the way."""
        if self.cue == cues.POWER:
            return max(self._after(self.notch, span_m, learnt), tuning.CREEP_M_S**2)
        squared = max(self._after(0, span_m, learnt), tuning.DRAW_UP_M_S**2)
        if self.cue == cues.HOLD and squared < self.hold_m_s**2:
            return max(min(self.hold_m_s**2, self._after(self.dynamics.top, span_m, learnt)), squared)
        return squared

    def _after(self, notch: int, span_m: float, learnt: Learnt) -> float:
        """The same at one notch. The forces are taken at a speed guessed from the last step's gain."""
        middle_m_s = max(self.speed_m_s + self.gain_m_s / 2, 0.0)
        load_m_s2 = self.law.policy.nodes.loads_m_s2[self.node - 1]
        return self.speed_m_s**2 + 2 * span_m * self.dynamics.acceleration_m_s2(notch, middle_m_s, load_m_s2, learnt)

    def _share_before_switch(self, span_m: float, end_m_s: float) -> float:
        """The share of the way to the next node after which the cue changes, or 1 if it does not."""
        law, node = self.law, self.node
        at_end = self._overdue_m_s(node, end_m_s)
        if at_end <= 0 or span_m <= 0:
            return 1.0
        behind = span_m / (law.positions_m[node] - law.positions_m[node - 1])
        here = self._overdue_m_s(node - 1, self.speed_m_s) * behind
        here += self._overdue_m_s(node, self.speed_m_s) * (1 - behind)
        share = max(-here, 0.0) / (at_end + max(-here, 0.0))
        return share if self.cue == cues.POWER else min(max(share, (self.quiet_m - self.position_m) / span_m), 1.0)

    def _overdue_m_s(self, node: int, speed_m_s: float) -> float:
        """How far a speed is past the one at which the policy ends the present cue."""
        law = self.law
        if self.cue == cues.POWER:
            return speed_m_s - min(law.blend(SHUT_OFF, node), self.cap_m_s)
        if self.cue == cues.COAST:
            return law.blend(POWER_BELOW, node) - speed_m_s
        too_slow_m_s = min(law.blend(POWER_BELOW, node), law.blend(SHUT_OFF, node) - tuning.NEAR_M_S) - speed_m_s
        return max(too_slow_m_s, speed_m_s - law.blend(COAST_ABOVE, node))

    def _switch(self, end_m_s: float) -> None:
        law, proposal = self.law, self.proposal
        if self.cue == cues.POWER:
            capped = law.blend(SHUT_OFF, self.node) > self.cap_m_s + tuning.NEAR_M_S
            shown = self.then * (self.speed_m_s - tuning.NEAR_M_S <= self.shown_m_s)
            self.cue = shown or (cues.HOLD if capped or law.then(self.node) == cues.POWER else law.then(self.node))
            self.then = cues.NO_CUE
            self.hold_m_s = self.speed_m_s
            if proposal.cue == cues.POWER and not proposal.then:
                self.proposal = proposal._replace(speed_m_s=self.speed_m_s, then=self.cue)
        else:
            coasts = self.cue == cues.HOLD and end_m_s > law.blend(COAST_ABOVE, self.node)
            self.cue = cues.COAST if coasts else cues.POWER
            self.notch = 0 if coasts else math.floor(law.blend(NOTCH, self.node) + 0.5)
            self.proposal = (
                proposal if proposal.cue else Proposal(self.cue, self.position_m, self.notch, self.speed_m_s)
            )
            self.cap_m_s = self._cap_from_m_s(self.node)
            self.quiet_m = self.position_m + self.speed_m_s * self.spacing_s
        self.gain_m_s = 0.0
