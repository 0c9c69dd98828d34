"""The simulated drivers who ignore the cues, and so try out the envelope and the warning."""

from random import Random

import numpy as np

from notchwise.common import codes
from notchwise.model.driver import IDEAL
from notchwise.simulation.drivers import AT_MARK_M, NotchDriver, View
from notchwise.simulation.motion import Motion
from notchwise.tick import TICK_S, Outputs

CRAWL_M_S = 0.5
EASING_S = 0.5
EASES_AT, POWERS_UNDER = 0.98, 0.7
"""Shares of the limit. They are far apart, because a handle that went to and fro in each tick is a faulty sensor."""


class HeedlessDriver:
    """Takes full power, except while the envelope sets the advised notch, which is then taken at once.

    For a stop, the driver coasts for `reaction_s` first, which uses up the delay that the envelope allows for.
    Where the advice would leave the vehicle short of the platform, the driver draws up to it by eye.
    Without `heeds_envelope`, the driver powers until the warning sounds, and then takes the full brake.
    """

    model = IDEAL
    following = True

    def __init__(self, heeds_envelope: bool, reaction_s: float = 0.0) -> None:
        self.heeds_envelope = heeds_envelope
        self.reaction_s = reaction_s
        self._warned = self._braking = False
        self._stopping_s = 0.0
        self._eye: NotchDriver | None = None

    def step(self, shown: Outputs, motion: Motion, view: View) -> float:
        if not self.heeds_envelope:
            self._warned = self._warned or bool(shown.flags & codes.WARNING)
            return -motion.neutral if self._warned else motion.top
        left_m = view.mark_m - motion.position_m
        stopping = self._stopping_s or self._braking
        if not self._eye and stopping and motion.speed_m_s < CRAWL_M_S and left_m > AT_MARK_M:
            self._eye = NotchDriver(IDEAL, by_eye=True, random=Random(0))
        if self._eye:
            return self._eye.hand.move_to(self._eye.stop_at(motion, left_m))
        if self._stopping_s or shown.flags & codes.STOPPING:
            self._stopping_s += TICK_S
            return shown.advised_notch if self._stopping_s > self.reaction_s or self._braking else 0
        self._braking = shown.advised_notch < 0
        return shown.advised_notch if shown.advised_notch < 0 or shown.flags & codes.ENVELOPE else motion.top

    def carry_on(self) -> None:
        self._stopping_s = 0.0
        self._braking = False
        self._eye = None


class ForgetfulDriver(HeedlessDriver):
    """Keeps under the present limit, and forgets to brake for anything ahead."""

    def __init__(self) -> None:
        super().__init__(heeds_envelope=False)
        self._powering = True

    def step(self, shown: Outputs, motion: Motion, view: View) -> float:
        soon_m_s = motion.speed_m_s + max(motion.rate_m_s2, 0.0) * EASING_S
        limit_m_s = float(motion.limits.at(np.array(motion.position_m)))
        self._powering = soon_m_s < (EASES_AT if self._powering else POWERS_UNDER) * limit_m_s
        return motion.top if self._powering else 0
