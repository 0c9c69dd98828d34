"""The speed law in closed loop: the blend of two profiles whose time to go fits the time left."""

from notchwise.common import scales
from notchwise.reference.curves import speed_at
from notchwise.tables.content import LegTables, PaceKnots

START_M = scales.START_MM / 1000
SOFTENING_S = scales.PACE_SOFTENING_MS / 1000


class SpeedLaw:
    """The pace is a place in the leg's family: 0 is flat out, and 2.5 is halfway between profiles 2 and 3."""

    def __init__(self, leg: LegTables, on_time_s: float) -> None:
        self.leg, self.on_time_s = leg, on_time_s
        self.pace = float(leg.scheduled)
        self.target_m_s = self.late_s = self.excess_s = 0.0

    def step(self, position_m: float, clock_s: float) -> None:
        leg = self.leg
        faster, slower, share = self._neighbours()
        at_m = min(max(position_m, 0.0), leg.length_m)
        (fast_m_s, fast_s), (slow_m_s, slow_s) = _read(faster, at_m), _read(slower, at_m)
        # At both ends speed is too steep against position to show, so straight lines take over.
        blend_m_s = max(fast_m_s + (slow_m_s - fast_m_s) * share, (1 - at_m) / 2)
        self.target_m_s = min(blend_m_s, 2 * (leg.length_m - at_m))
        between_s = slow_s - fast_s
        self.late_s = max(clock_s, leg.departure_s) + fast_s + between_s * share - leg.arrival_s
        excess_s = self.excess_s = self.late_s - min(max(self.late_s, -self.on_time_s), self.on_time_s)
        # Newton's step, softened: where the profiles have merged, changing the pace would gain nothing.
        between_s = max(between_s, 0.0)
        change = min(max(excess_s * between_s / (between_s**2 + SOFTENING_S**2), -4.0), 4.0)
        self.pace = min(max(self.pace - change / scales.PACE_TICKS, 0.0), len(leg.profiles) - 1.0)

    def plan_at(self, position_m: float) -> tuple[float, float]:
        """The planned speed and notch at this pace."""
        faster, slower, share = self._neighbours()
        at_m = max(position_m, START_M)
        (fast_m_s, fast), (slow_m_s, slow) = speed_at(faster, at_m), speed_at(slower, at_m)
        notch = faster.notches[fast] + (slower.notches[slow] - faster.notches[fast]) * share
        return fast_m_s + (slow_m_s - fast_m_s) * share, notch

    def _neighbours(self) -> tuple[PaceKnots, PaceKnots, float]:
        profiles = self.leg.profiles
        index = min(int(self.pace), len(profiles) - 2)
        return profiles[index], profiles[index + 1], self.pace - index


def _read(profile: PaceKnots, position_m: float) -> tuple[float, float]:
    """Speed and time to go."""
    speed_m_s, knot = speed_at(profile, position_m)
    (from_m, to_m), (from_m_s, to_m_s) = profile.positions_m[knot : knot + 2], profile.speeds_m_s[knot : knot + 2]
    share = (to_m - position_m) / (to_m - from_m) * (from_m_s + to_m_s) / max(speed_m_s + to_m_s, 1e-3)
    from_s, to_s = profile.to_go_s[knot : knot + 2]
    return speed_m_s, to_s + (from_s - to_s) * min(share, 1.0)
