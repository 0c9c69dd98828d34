"""The simulated drivers who follow the advised notch, and what every simulated driver sees and does.

Every simulated driver knows the day's true vehicle and gradients, as a real driver feels them.
"""

import math
from bisect import bisect_right
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from notchwise.common import codes
from notchwise.model.driver import BRAKING_SHARE, LAPSE_S, DriverModel
from notchwise.model.route import Steps
from notchwise.model.street import SlowPlace
from notchwise.simulation.motion import Motion
from notchwise.tick import TICK_S, Outputs

LAST_S, LAST_M = 3.0, 10.0
APPROACH_M_S = 2.5
"""A notch follower who would stop short of the mark approaches it at up to this speed."""
PASSING_M_S = 5.0
"""A notch follower who is told to stop where nobody is waiting goes on at this speed or more."""
SETTLING_S = 1.5
EASY_M_S2 = 0.4
"""A notch follower who drives by eye closes a gap in speed in this time, and slows for a limit at this rate."""
AT_MARK_M = 1.0


class View(NamedTuple):
    """What the driver knows and the board does not."""

    mark_m: float
    """Where the next stop will be made."""
    signal_m: float | None = None
    """Where the next halt will be made."""
    passing_m: float | None = None
    """Where the unit expects a stop that will not be made."""
    at_stop: bool = False
    clock_s: float = 0.0
    due_s: float = 0.0
    """The timetable's arrival at the next stop."""
    slow_places: tuple[SlowPlace, ...] = ()
    limits: Steps | None = None
    """The line's limits, lowered at the slow places."""
    leave_s: float = 0.0
    """The timetable's departure on this leg."""
    taken_for_stop: bool = False
    """The unit has taken a halt short of the platform for the stop."""


@dataclass
class Hand:
    """Moves the handle a notch at a time."""

    notch_time_s: float
    notch: float = 0
    _busy_s: float = 0.0

    def move_to(self, notch: float) -> float:
        self._busy_s -= TICK_S
        if not self.notch_time_s:
            self.notch = notch
        elif notch != self.notch and self._busy_s < TICK_S / 2:
            self.notch += min(max(notch - self.notch, -1), 1)
            self._busy_s = self.notch_time_s
        return self.notch


class NotchDriver:
    """Follows the advice after a reaction time, a notch at a time, and now and then ignores it for some seconds.

    With `by_eye`, the advice says when to brake for a stop and the driver judges how hard, so that advice which
    comes too late still overruns. That driver also draws up where the unit has taken a halt for the stop.
    Halts, slow places and stops that are passed are always the driver's own business.
    """

    def __init__(self, model: DriverModel, by_eye: bool, random: Random) -> None:
        self.model = model
        self.by_eye = by_eye
        self.random = random
        self.hand = Hand(model.notch_time_s)
        self._goal = 0
        self.following = True
        """False while the advice is ignored or a stop is passed."""
        self._stopping = self._halting = self._told_to_stop = False
        self._seen = (0, False)
        self._react_s = self._ignore_s = 0.0
        self._reacting = False
        self._passing_m: float | None = None

    def step(self, shown: Outputs, motion: Motion, view: View) -> float:
        if view.passing_m != self._passing_m:
            self._passing_m = view.passing_m
            self._stopping = self._told_to_stop = False
        self._heed(shown)
        notch: float = self._goal
        left_m = view.mark_m - motion.position_m
        close = self.hand.notch < 0 and left_m < LAST_M + LAST_S * motion.speed_m_s
        passing = view.passing_m is not None
        if view.passing_m is not None:
            self._stopping = self._stopping or self._told_to_stop or motion.position_m > view.passing_m
            notch = _hold(motion, max(motion.speed_m_s, PASSING_M_S)) if self._stopping else notch
        elif self.by_eye and (self._stopping or self._told_to_stop or close or view.taken_for_stop):
            self._stopping = True
            notch = self.stop_at(motion, left_m)
        if view.signal_m is not None:
            to_signal_m = view.signal_m - motion.position_m
            full_m_s2 = -motion.acceleration_m_s2(-motion.neutral)
            self._halting = self._halting or _needed_m_s2(motion, to_signal_m) > 0.6 * full_m_s2
            notch = min(notch, self.stop_at(motion, to_signal_m, 0.3)) if self._halting else notch
        slowed_m_s = _slowed_m_s(motion, view.slow_places)
        if motion.speed_m_s + max(motion.rate_m_s2, 0.0) * SETTLING_S > slowed_m_s:
            notch = min(notch, _hold(motion, slowed_m_s))
        self.following = self._ignore_s <= 0 and not (passing and self._stopping)
        return self.hand.move_to(notch)

    def carry_on(self) -> None:
        """The stop has been made or passed, or the light has changed."""
        self._stopping = self._halting = self._told_to_stop = False

    def _heed(self, shown: Outputs) -> None:
        """What is acted on is the advice as it stands when the reaction time is over."""
        model = self.model
        seen = (shown.advised_notch, bool(shown.flags & codes.STOPPING))
        if seen != self._seen and not self._reacting:
            self._reacting = True
            self._react_s = self.random.uniform(model.min_reaction_s, model.max_reaction_s)
            if self.random.random() > model.compliance:
                self._ignore_s = self.random.uniform(*LAPSE_S)
        self._seen = seen
        if shown.advised_notch < 0 and shown.flags & codes.ENVELOPE:
            self._ignore_s = 0.0  # Nobody ignores a limit or a stop.
        if self._reacting and self._react_s > TICK_S / 2:
            self._react_s -= TICK_S
        elif self._ignore_s > 0:
            self._ignore_s -= TICK_S
        elif self._reacting:
            self._reacting = False
            self._goal, self._told_to_stop = seen

    def stop_at(self, motion: Motion, left_m: float, firm: float = BRAKING_SHARE) -> float:
        """The notch for a stop by eye, this far ahead."""
        speed_m_s = motion.speed_m_s
        full_m_s2 = -motion.acceleration_m_s2(-motion.neutral)
        if left_m < AT_MARK_M and (speed_m_s < 0.3 or left_m < 0.05):
            return -motion.neutral if speed_m_s else min(self.hand.notch, 0)
        # The hand takes time to get there, and the vehicle runs on meanwhile.
        run_on_m = speed_m_s * self.model.notch_time_s * (motion.neutral + self.hand.notch) / 2
        needed_m_s2 = _needed_m_s2(motion, left_m - run_on_m)
        if needed_m_s2 < (0.4 if self.hand.notch < 0 else 1) * firm * full_m_s2 or speed_m_s == 0:
            return _hold(motion, max(speed_m_s, min(APPROACH_M_S, math.sqrt(0.3 * max(left_m, 0)))))
        # The handle stays where it is while the rate still needed is comfortable, and until the last moment.
        needed_m_s2 = _needed_m_s2(motion, left_m)
        given_m_s2 = -motion.acceleration_m_s2(self.hand.notch)
        suits = self.hand.notch < 0 and 0.85 < given_m_s2 / needed_m_s2 < 1.3
        if suits and needed_m_s2 < 0.92 * full_m_s2 and left_m > 1:
            return self.hand.notch
        notches = range(0, -motion.neutral, -1)
        return next((n for n in notches if -motion.acceleration_m_s2(n) >= needed_m_s2), -motion.neutral)


def _needed_m_s2(motion: Motion, left_m: float) -> float:
    return motion.speed_m_s**2 / (2 * max(left_m, 0.01))


def _slowed_m_s(motion: Motion, places: tuple[SlowPlace, ...]) -> float:
    """The speed from which the slow places ahead are reached by easy braking."""
    soon_m = motion.position_m + motion.speed_m_s * SETTLING_S
    ahead = (place for place in places if motion.position_m < place.to_m)
    squares = (place.speed_m_s**2 + 2 * EASY_M_S2 * max(place.from_m - soon_m, 0) for place in ahead)
    return math.sqrt(min(squares, default=math.inf))


def _hold(motion: Motion, speed_m_s: float) -> int:
    """A notch that keeps near a speed, and under the limits in sight. Neutral if that will do."""
    limits = motion.limits
    here = max(bisect_right(limits.positions_m, motion.position_m) - 1, 0)
    for at_m, limit_m_s in zip(limits.positions_m[here : here + 3], limits.values[here : here + 3], strict=True):
        speed_m_s = min(speed_m_s, math.sqrt((limit_m_s - 0.2) ** 2 + 2 * EASY_M_S2 * max(at_m - motion.position_m, 0)))
    wanted_m_s2 = min((speed_m_s - motion.speed_m_s) / SETTLING_S, 0.5)
    if wanted_m_s2 == 0:
        return 0
    notches = range(-motion.neutral, motion.top + 1)
    return min(notches, key=lambda notch: abs(motion.acceleration_m_s2(notch) - wanted_m_s2))
