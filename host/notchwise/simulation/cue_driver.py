"""The simulated driver who reads cues, and minds limits and stops unaided."""

import math
from bisect import bisect_right
from random import Random
from typing import NamedTuple

from notchwise.common import cues
from notchwise.model import driver
from notchwise.model.units import KMH
from notchwise.simulation.drivers import Hand, View
from notchwise.simulation.motion import Motion
from notchwise.tick import TICK_S, Outputs

BAND_M_S = 0.5 * KMH
"""A speed that is kept with whole notches swings this far to each side."""
FAR_UNDER_M_S = 3 * KMH
"""Under a held speed by more than this, the driver takes full power to regain it."""
TOLERATED = 0.04
"""The brake handle stays where it is while the vehicle is within this share of its braking curve."""
LAST_S = 0.7
"""The brake is not eased any more when the place is so near."""
LEAST_GENTLE_M_S2 = 0.1
AT_MARK_M = 0.5
LATE_S = 3.0
"""Time allows the regenerative brake alone if the arrival is then no later than the display still calls on time."""
CURVE_STEP_S = 0.25
CURVE_PARTS = 6
SETTLING_S = 3.0
"""With a fine handle, the driver closes a gap in speed in this time."""


class Order(NamedTuple):
    cue: int = cues.WAIT
    notch: int = 0
    kmh: int = 0
    then: int = cues.NO_CUE
    regenerate: int = 0


def full_power(motion: Motion) -> float:
    """Within the vehicle's advised acceleration, if it has one."""
    most_m_s2 = motion.vehicle.advised_acceleration_m_s2
    if most_m_s2 >= motion.vehicle.max_acceleration_m_s2:
        return motion.top
    handle = motion.handle_for(most_m_s2)
    return max(handle if motion.vehicle.handle.is_fine else math.floor(handle), 1)


class Keeper:
    """Keeps a speed by alternating between the notch that gains a little and the one that loses a little.

    A fine handle is set to what is needed.
    """

    easing = False
    _slowing = 0

    def notch(self, motion: Motion, over_m_s: float) -> float:
        if motion.vehicle.handle.is_fine:
            return motion.handle_for(-over_m_s / SETTLING_S)
        self.easing = over_m_s > BAND_M_S or (self.easing and over_m_s > -BAND_M_S)
        while self._slowing < motion.top and motion.acceleration_m_s2(self._slowing + 1) <= 0:
            self._slowing += 1
        while self._slowing > -motion.neutral and motion.acceleration_m_s2(self._slowing) > 0:
            self._slowing -= 1
        notch = self._slowing - (over_m_s > 1.5 * BAND_M_S) if self.easing else self._slowing + 1
        return min(max(notch, -motion.neutral), motion.top)


class GentleCurve:
    """The driver's knowledge of the line: how the regenerative brake alone slows the vehicle to a speed at a place."""

    def __init__(self, motion: Motion, at_m: float, then_m_s: float) -> None:
        self.before_m = [0.0]
        self.speeds_m_s = [then_m_s]
        self.at_m = at_m
        while self.speeds_m_s[-1] < motion.vehicle.max_speed_m_s and at_m - self.before_m[-1] > motion.start_m:
            speed_m_s = self.speeds_m_s[-1]
            rate_m_s2 = motion.acceleration_at(motion.electric_notch, at_m - self.before_m[-1], speed_m_s)
            self.speeds_m_s.append(speed_m_s + max(-rate_m_s2, LEAST_GENTLE_M_S2 / 4) * CURVE_STEP_S)
            self.before_m.append(self.before_m[-1] + (speed_m_s + self.speeds_m_s[-1]) / 2 * CURVE_STEP_S)

    def at(self, position_m: float) -> tuple[float, float]:
        """The speed on the curve, and the time from there."""
        step = bisect_right(self.before_m, self.at_m - position_m)
        if step == len(self.before_m):
            return math.inf, math.inf
        (near_m, far_m), (slow_m_s, fast_m_s) = self.before_m[step - 1 : step + 1], self.speeds_m_s[step - 1 : step + 1]
        share = (self.at_m - position_m - near_m) / (far_m - near_m)
        return slow_m_s + (fast_m_s - slow_m_s) * share, (step - 1 + share) * CURVE_STEP_S


class CueDriver:
    """The driver knows the vehicle's lag, and so steers the position and speed that it will have caught up with."""

    following = True

    def __init__(self, model: driver.DriverModel, random: Random) -> None:
        self.model = model
        self.random = random
        self.hand = Hand(model.notch_time_s)
        self._order = self._seen = self._heeded = Order()
        self._aim_m_s = self._fine_notch = 0.0
        self._acts_in_s = math.inf
        self._at_cue = Keeper()
        self._at_limit = Keeper()
        self._on_limit = False
        self._braking_for: dict[float, bool] = {}
        """By the position of each limit, signal or stop that is being braked for: whether the brake is eased."""
        self._gently_for: set[float] = set()
        """The positions of those that are being braked for with the regenerative brake alone."""
        self._curves: dict[float, GentleCurve] = {}

    def step(self, shown: Outputs, motion: Motion, view: View) -> float:
        self._heed(shown, motion)
        lag_s = driver.FORCE_LAG_S + self.model.notch_time_s * abs(self.hand.notch) / 2
        position_m = motion.position_m + motion.speed_m_s * lag_s
        speed_m_s = max(motion.speed_m_s + motion.rate_m_s2 * lag_s, 0.0)
        notch = self._asked(motion, speed_m_s, view)

        limits = view.limits or motion.limits
        here = max(bisect_right(limits.positions_m, motion.position_m) - 1, 0)
        ahead = max(bisect_right(limits.positions_m, position_m) - 1, 0)
        limit_m_s = min(limits.values[here : ahead + 1]) - driver.UNDER_LIMIT_M_S
        self._on_limit = speed_m_s > limit_m_s - (2 * BAND_M_S if self._on_limit else 0.0)
        if self._on_limit:
            notch = min(notch, self._at_limit.notch(motion, speed_m_s - limit_m_s))

        targets = [(view.mark_m, 0.0)]
        if view.signal_m:
            targets.append((view.signal_m, 0.0))
        for at in range(ahead + 1, bisect_right(limits.positions_m, view.mark_m)):
            targets.append((limits.positions_m[at], limits.values[at] - driver.UNDER_LIMIT_M_S))
        for at_m, then_m_s in targets:
            notch = min(notch, self._firmly(motion, at_m, at_m - position_m, speed_m_s, then_m_s))
            if motion.electric_notch and position_m < at_m and speed_m_s > then_m_s:
                if at_m not in self._curves:
                    self._curves[at_m] = GentleCurve(motion, at_m, then_m_s)
                allowed_m_s, takes_s = self._curves[at_m].at(position_m)
                late_s = view.clock_s + takes_s - view.due_s if at_m == view.mark_m else shown.late_s
                in_time = speed_m_s < allowed_m_s * (1 + TOLERATED / 2) and late_s < LATE_S
                if allowed_m_s < speed_m_s and (in_time or self._order.regenerate):
                    self._gently_for.add(at_m)
                if speed_m_s < allowed_m_s * (1 - TOLERATED):
                    self._gently_for.discard(at_m)
                if at_m in self._gently_for:
                    notch = min(notch, motion.electric_notch)
        return self.hand.move_to(motion.vehicle.handle.nearest(notch))

    def carry_on(self) -> None:
        """The stop has been made or passed, or the light has changed."""
        self._braking_for.clear()
        self._gently_for.clear()

    def _heed(self, shown: Outputs, motion: Motion) -> None:
        """What is acted on is the cue as it stands when the reaction time is over."""
        seen = Order(shown.cue, shown.cue_notch, shown.cue_kmh, shown.then, shown.regenerate)
        if seen != self._seen and math.isinf(self._acts_in_s):
            self._acts_in_s = self.random.uniform(self.model.min_reaction_s, self.model.max_reaction_s)
            if motion.speed_m_s > 0 and seen.cue != cues.WAIT and self.random.random() > self.model.compliance:
                self._acts_in_s += self.random.uniform(*driver.LAPSE_S)
        self._seen = seen
        self._acts_in_s -= TICK_S
        if self._acts_in_s < 0:
            self._acts_in_s = math.inf
            if seen != self._heeded:
                if seen.cue == cues.POWER or seen.kmh != self._heeded.kmh:
                    self._aim_m_s = seen.kmh * KMH + self.random.gauss(0, driver.SPEED_ERROR_M_S)
                if seen.cue == cues.POWER and motion.vehicle.handle.is_fine:
                    self._fine_notch = self._set_by_feel(motion, shown.cue_percent)
                self._order = self._heeded = seen

    def _set_by_feel(self, motion: Motion, percent: int) -> float:
        """Full power is the handle's end, which nobody misses."""
        if not percent:
            return motion.handle_for(self.random.uniform(*driver.OWN_ACCELERATION_M_S2))
        share = percent / 100 + (self.random.gauss(0, driver.SHARE_ERROR) if percent < 100 else 0.0)
        return min(max(share, percent / 200), 1.0) * motion.top

    def _asked(self, motion: Motion, speed_m_s: float, view: View) -> float:
        """The notch that the cue asks for, but no less than keeps the vehicle drawing up."""
        if self._order.cue == cues.POWER and speed_m_s >= max(self._aim_m_s, driver.DRAW_UP_M_S):
            self._order = Order(self._order.then)
        cue = self._order.cue
        if cue == cues.POWER:
            return self._fine_notch or self._order.notch
        if view.at_stop:
            return 0
        aim_m_s = max(self._aim_m_s, driver.DRAW_UP_M_S) if cue == cues.HOLD else driver.DRAW_UP_M_S
        if speed_m_s > aim_m_s + 2 * BAND_M_S:
            return 0
        if cue == cues.HOLD and speed_m_s < aim_m_s - FAR_UNDER_M_S:
            return full_power(motion)
        return max(self._at_cue.notch(motion, speed_m_s - aim_m_s), 0)

    def _firmly(self, motion: Motion, at_m: float, left_m: float, speed_m_s: float, then_m_s: float) -> float:
        """The notch that slows the vehicle to a speed at a place, or the top notch while no firm braking is due."""
        if not then_m_s and left_m < AT_MARK_M:
            return -motion.neutral if motion.speed_m_s else 0
        needed_m_s2 = (speed_m_s**2 - then_m_s**2) / (2 * max(left_m, AT_MARK_M))
        if needed_m_s2 < LEAST_GENTLE_M_S2 or left_m < 0:
            self._braking_for.pop(at_m, None)
            return motion.top
        usual_m_s2 = -driver.BRAKING_SHARE * motion.acceleration_m_s2(-motion.neutral)
        if needed_m_s2 > usual_m_s2 / 2:
            needed_m_s2 *= _share_given_now(motion, speed_m_s, then_m_s)
        if at_m not in self._braking_for and needed_m_s2 < usual_m_s2:
            return motion.top
        if motion.vehicle.handle.braking_steps is not None:
            self._braking_for[at_m] = False
            return min(motion.handle_for(-needed_m_s2), 0)
        # Whole notches keep to the usual rate by going between the two around the one that is needed.
        easing = needed_m_s2 < usual_m_s2 * (1 + (TOLERATED if self._braking_for.get(at_m) else -TOLERATED))
        easing = self._braking_for[at_m] = easing and left_m > LAST_S * speed_m_s + AT_MARK_M
        notches = range(-1, -motion.neutral, -1)
        return next((n for n in notches if -motion.acceleration_m_s2(n) >= needed_m_s2), -motion.neutral) + easing


def _share_given_now(motion: Motion, speed_m_s: float, then_m_s: float) -> float:
    """The full brake's present rate over its mean rate down to a speed. A brake that is limited by power gains."""
    now_m_s2 = -motion.acceleration_m_s2(-motion.neutral)
    shares = ((part + 0.5) / CURVE_PARTS for part in range(CURVE_PARTS))
    speeds_m_s = (math.sqrt(then_m_s**2 + (speed_m_s**2 - then_m_s**2) * share) for share in shares)
    rates_m_s2 = [-motion.acceleration_at(-motion.neutral, motion.position_m, each) for each in speeds_m_s]
    return sum(now_m_s2 / each for each in rates_m_s2) / CURVE_PARTS if min(now_m_s2, *rates_m_s2) > 0 else 1.0
