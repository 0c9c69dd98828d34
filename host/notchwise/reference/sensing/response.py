"""How the vehicle answers its handle: whether the force lags, and how strong the brake is.

A unit starts by assuming the worse of each, until the vehicle has shown better. That carries over from trip to trip.
"""

from notchwise.common import board_tuning, tuning
from notchwise.tick import TICK_S


class Response:
    def __init__(self) -> None:
        self.lag_s = tuning.LAG_S
        self.current = 0.0
        self.changes = (0.0, 0.0, 0.0)
        self.noise = tuning.CURRENT_NOISE_SHARE
        """The mean size of the current's change in a tick."""
        self.aimed = 0.0
        """Where a lagging current is heading, which is the current of the handle's notch."""
        self.felt_m_s2 = 0.0
        """The acceleration that the lagging force gives by now."""
        self.brake_share = 1.0
        self.brake_ticks = 0

    @property
    def trusted_share(self) -> float:
        """The share of the full brake that the envelope counts on."""
        shown = 1 - (1 - min(max(self.brake_share, tuning.LEAST_BRAKE_SHARE), 1.0)) * (1 + tuning.BRAKE_DOUBT_SHARE)
        tried = min(self.brake_ticks / board_tuning.TRIED_BRAKE_TICKS, 1.0)
        return tried * shown + (1 - tried) * tuning.UNTRIED_BRAKE_SHARE

    def carried_over(self) -> "Response":
        """What the next trip starts with."""
        new = Response()
        new.lag_s = self.lag_s
        new.brake_share = self.brake_share
        new.brake_ticks = self.brake_ticks
        return new

    def watch_current(self, current: float) -> None:
        """A current that jumps has no lag. One that moves the same way for three ticks is still on its way."""
        before, middle, now = self.changes = (*self.changes[1:], current - self.current)
        self.current = current
        self.noise += (abs(before) - self.noise) / board_tuning.NOISE_TICKS
        sudden = abs(middle) > tuning.SUDDEN_SHARE + tuning.SUDDEN_NOISES * self.noise
        if sudden and abs(before) + abs(now) < abs(middle) * tuning.AROUND_SUDDEN_SHARE:
            self.lag_s = 0.0
        steady = max(min(self.changes), 0.0) + min(max(self.changes), 0.0)
        self.aimed = min(max(current + steady * board_tuning.LEAD_TICKS, -2.0), 2.0) if self.lag_s else current

    def feel(self, expected_m_s2: float) -> None:
        self.felt_m_s2 += (expected_m_s2 - self.felt_m_s2) * TICK_S / tuning.LAG_S

    def learn_brake(self, full_m_s2: float, measured_m_s2: float) -> None:
        """To be called while the full brake is on."""
        if full_m_s2 < -tuning.LEAST_BRAKE_M_S2:
            self.brake_ticks = min(self.brake_ticks + 1, board_tuning.MOST_BRAKE_TICKS)
            seen = min(max(measured_m_s2 / full_m_s2, 0.0), 2.0)
            self.brake_share += (seen - self.brake_share) / self.brake_ticks
