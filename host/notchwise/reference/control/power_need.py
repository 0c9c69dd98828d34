"""What a hybrid's advice will ask of its plant, as far as the source selector needs to know."""

from bisect import bisect_right
from dataclasses import dataclass

from notchwise.common import cues, tuning
from notchwise.model.hybrid import Hybrid
from notchwise.reference.control.adviser import Adviser
from notchwise.reference.sensing.dynamics import Dynamics
from notchwise.tick import Outputs


@dataclass
class PowerNeed:
    hybrid: Hybrid
    dynamics: Dynamics
    full_scale_w: float
    position_m: float
    speed_m_s: float

    def demand_w(self, notch: int) -> float:
        dynamics = self.dynamics
        current = dynamics.read(dynamics.currents, notch, *dynamics.place(self.speed_m_s + tuning.SOON_M_S))
        return current * self.full_scale_w + self.hybrid.auxiliaries_w

    def may_come(self, adviser: Adviser, shown: Outputs) -> bool:
        """Whether the advice may call for the diesel within its least time off. `shown` is that adviser's."""
        off_s = self.hybrid.diesel.min_off_s
        timing = adviser.tables.cue_timing
        reach_m = self.position_m + self.speed_m_s * (off_s + timing.delay_s)
        # A change of cue drops the proposal, so nothing is known until the next forecast is in.
        unknown = shown.cue != adviser.miss_cue
        proposed = shown.next_cue == cues.POWER and shown.next_at_m <= reach_m
        match shown.cue:
            case cues.WAIT:
                return shown.wait_s <= off_s
            case cues.COAST:
                return unknown or proposed
            case cues.HOLD:
                # While the vehicle is late its pace quickens, and any forecast may bring power.
                quickening = shown.late_s > timing.on_time_s and shown.pace > 0
                return unknown or proposed or quickening or self._climbs_beyond_storage(adviser, reach_m)
        return shown.cue == cues.POWER

    def _climbs_beyond_storage(self, adviser: Adviser, to_m: float) -> bool:
        """Whether the storage alone is too weak to keep the speed on the steepest track from here to a position."""
        nodes = adviser.leg.policy.nodes
        inner_m = nodes.positions_m[1:-1]
        load_m_s2 = max(nodes.loads_m_s2[bisect_right(inner_m, self.position_m) : bisect_right(inner_m, to_m) + 1])
        top = self.dynamics.top
        enough = (n for n in range(top) if self.dynamics.acceleration_m_s2(n, self.speed_m_s, load_m_s2) >= 0)
        return self.demand_w(next(enough, top)) > self.hybrid.storage.max_discharge_w
