"""The speed law: a leg's policy, read at a pace between two of its prices on time."""

import math
from bisect import bisect_right

from notchwise.common import tuning
from notchwise.reference.curves import speed_at
from notchwise.tables.content import Policy

SHUT_OFF = 0
POWER_BELOW = 3
COAST_ABOVE = 4
NOTCH = 2
"""The fields of a `Choice` that can be blended."""


class SpeedLaw:
    """A pace of 0 is flat out, and 2.5 is halfway between the policy's paces 2 and 3."""

    def __init__(self, policy: Policy, pace: float) -> None:
        self.policy = policy
        self.pace = pace
        self.positions_m = policy.nodes.positions_m
        index = min(int(pace), len(policy.paces) - 2)
        self.faster, self.slower, self.share = *policy.paces[index : index + 2], pace - index

    def node_after(self, position_m: float) -> int:
        return min(max(bisect_right(self.positions_m, position_m), 1), len(self.positions_m) - 1)

    def blend(self, field: int, node: int) -> float:
        faster = self.faster.choices[node][field]
        return faster + (self.slower.choices[node][field] - faster) * self.share

    def then(self, node: int) -> int:
        return (self.faster if self.share < 0.5 else self.slower).choices[node].then

    def gentle_m_s(self, position_m: float) -> float:
        """The speed above which the gentle brake is due."""
        if not self.policy.gentle_notch:
            return math.inf
        to_m_s = self.faster.gentle_to_m_s + (self.slower.gentle_to_m_s - self.faster.gentle_to_m_s) * self.share
        return math.hypot(speed_at(self.policy.gentle_curve, position_m)[0], to_m_s)

    def target_m_s(self, position_m: float) -> float:
        """The speed at which power ends here. Near the stop it tapers in a straight line to 0."""
        node = self.node_after(position_m)
        from_m, to_m = self.positions_m[node - 1 : node + 1]
        share = min(max((position_m - from_m) / (to_m - from_m), 0.0), 1.0)
        shut_off_m_s = self.blend(SHUT_OFF, node - 1) * (1 - share) + self.blend(SHUT_OFF, node) * share
        return min(shut_off_m_s, max(self.positions_m[-1] - position_m, 0.0) / tuning.TARGET_TAPER_S)
