"""The notch to advise: the policy's choice for the moment when the driver can act on it, within the envelope."""

import math
from dataclasses import dataclass

from notchwise.common import scales
from notchwise.reference.envelope import Outlook, Point
from notchwise.reference.signals import TICK_S
from notchwise.reference.speed_law import SpeedLaw
from notchwise.tables.content import Tables

NOTICE_S = scales.NOTICE_TICKS * TICK_S
HOLD_S = scales.HOLD_TICKS * TICK_S
INTERVENE_M_S = 0.04
STARTING_M_S2 = 0.03
LAST_M = 2.0
SHORT_M = 0.8
SLOW_M_S = 8.0
TURN_S = 4.0
RAISE_EVERY = 4
"""Ticks. The others consider lowering the notch."""


@dataclass(slots=True)
class Advice:
    notch: int = 0
    next_notch: int = 0
    countdown_ticks: int = 0
    age_ticks: int = scales.HOLD_TICKS
    unheeded_ticks: int = 0
    guarding: bool = False
    """The envelope set this advice."""
    next_guarding: bool = False
    stopping: bool = False

    def announce(self, notch: int, ticks: int, guarding: bool) -> None:
        self.next_notch, self.countdown_ticks, self.next_guarding = notch, ticks, guarding
        if ticks == 0:
            self.age_ticks = 0
            self.notch, self.guarding = notch, guarding


class Adviser:
    def __init__(self, tables: Tables) -> None:
        self.policy = tables.policy.astype(int).tolist()
        self.driver = tables.driver
        self.advice = Advice()
        self.window_s = HOLD_S + tables.driver.mean_delay_s
        """Braking lasts about this long, once the driver has let go of it too."""

    def step(self, outlook: Outlook, law: SpeedLaw, now: Point, handle: int, wait_s: float | None) -> None:
        """`wait_s` is the time until the departure while the vehicle stands, and None while it moves."""
        advice = self.advice
        advice.age_ticks += 1
        advice.unheeded_ticks = 0 if handle == advice.notch else advice.unheeded_ticks + 1
        if advice.countdown_ticks:
            advice.announce(advice.next_notch, advice.countdown_ticks - 1, advice.next_guarding)
        if wait_s is not None:
            self._stand(outlook, law, now, wait_s)
            return
        near = self._near(outlook, now, handle)
        if outlook.breaks(outlook.leg.envelope, near, advice.notch, INTERVENE_M_S):
            self._intervene(outlook, near)
        if advice.notch < 0:
            self._brake(outlook, law, near, handle)
        elif not advice.countdown_ticks:
            if advice.age_ticks >= scales.HOLD_TICKS and advice.age_ticks % RAISE_EVERY == 0:
                self._raise(outlook, law, near, handle)
            else:
                self._lower(outlook, law, outlook.roll(near, advice.notch, NOTICE_S, 3), handle)
        on_stop_curve = near.position_m + outlook.ahead_m >= outlook.leg.stop_curve_m
        advice.stopping = advice.notch < 0 and advice.guarding and on_stop_curve

    def rest(self) -> None:
        """At a stop the advice is neutral."""
        if self.advice.notch or self.advice.countdown_ticks:
            self.advice.announce(0, 0, True)
        self.advice.stopping = False

    def _stand(self, outlook: Outlook, law: SpeedLaw, now: Point, wait_s: float) -> None:
        """Starting needs no notice. Once advised, it stands until the vehicle moves."""
        advice, top = self.advice, outlook.dynamics.top
        if advice.notch < 0:
            self.rest()
        due_ticks = max(
            math.floor((wait_s - self.driver.min_reaction_s) / TICK_S + 0.501), scales.HOLD_TICKS - advice.age_ticks, 0
        )
        if advice.notch > 0 and outlook.acceleration_m_s2(advice.notch, now) > STARTING_M_S2:
            return
        if advice.countdown_ticks or due_ticks > scales.NOTICE_TICKS:
            return
        weakest = min(outlook.notch_under(STARTING_M_S2, now, 0.0, top, 0) + 1, top)
        notch = max(self._fit_traction(outlook, law, now, top), weakest)
        if notch != advice.notch:
            advice.announce(notch, due_ticks, False)

    def _near(self, outlook: Outlook, now: Point, handle: int) -> Point:
        """Where the vehicle may be by the time that the slowest driver answers new advice."""
        advice, driver = self.advice, self.driver
        waited_s, lag_s = advice.unheeded_ticks * TICK_S, 0.0
        if handle > advice.notch:
            lag_s = max(driver.max_delay_s - waited_s, driver.spread_s / 2)
        elif handle < advice.notch:
            lag_s = max(driver.min_reaction_s - waited_s, 0.0)
        if lag_s > 0:
            now = outlook.roll(now, handle, lag_s, 1)
        return outlook.roll(now, advice.notch, driver.max_delay_s + TICK_S - lag_s, 1)

    def _intervene(self, outlook: Outlook, near: Point) -> None:
        advice = self.advice
        notch = self._fit_envelope(outlook, near, advice.notch)
        if notch < 0 < advice.notch:
            notch = 0
        crossing = notch < 0 and advice.notch == 0 and advice.age_ticks < scales.NEUTRAL_TICKS
        if notch < advice.notch and not crossing:
            advice.announce(notch, 0, True)

    def _brake(self, outlook: Outlook, law: SpeedLaw, near: Point, handle: int) -> None:
        """Braking changes without notice. The envelope lets go as soon as it is met."""
        advice = self.advice
        left_m = outlook.leg.length_m - near.position_m - outlook.ahead_m
        # Easing off for the last metre is not worth it, and downhill it would end in a crawl.
        slowing_m_s2 = -outlook.rates_m_s2[outlook.dynamics.neutral + advice.notch]
        if left_m < LAST_M or (advice.stopping and near.speed_m_s**2 / (2 * (left_m - SHORT_M)) > slowing_m_s2):
            return
        reach_m = outlook.reach_m(near, 0, self.window_s)
        ceiling_m_s2 = outlook.ceiling_m_s2(outlook.leg.envelope, near, reach_m, self.driver.spread_s)
        allowed = outlook.notch_under(ceiling_m_s2, near, reach_m, 0, -outlook.dynamics.neutral)
        met = advice.guarding and ceiling_m_s2 >= min(outlook.acceleration_m_s2(0, near), 0)
        answered = advice.age_ticks * TICK_S > self.driver.max_delay_s - TICK_S / 2
        letting_go = met and answered and (allowed == 0 or advice.notch < min(allowed, -1))
        # A driver who needs time judges the stop by eye, and changes of advice would only distract.
        if letting_go or (advice.age_ticks >= scales.HOLD_TICKS and not (advice.stopping and self.driver.spread_s)):
            wanted = 0 if advice.stopping else self._wanted_braking(outlook, law, near, handle)
            notch = max(min(wanted, allowed), advice.notch) if letting_go or wanted > advice.notch else wanted
            if notch != advice.notch:
                advice.announce(notch, 0, letting_go or allowed < wanted)
            elif letting_go:
                advice.guarding = False

    def _wanted_braking(self, outlook: Outlook, law: SpeedLaw, near: Point, handle: int) -> int:
        """Braking again would need notice, so it stays on while the plan brakes, unless that leaves it far too slow."""
        notch, planned = self._wanted(outlook, law, near, handle)
        near_plan = planned < -0.6 and near.speed_m_s > law.target_m_s * 7 / 8
        return min(notch, -1 if near_plan and not self.driver.spread_s else 0)

    def _raise(self, outlook: Outlook, law: SpeedLaw, near: Point, handle: int) -> None:
        """More traction needs no notice."""
        advice = self.advice
        notch, planned = self._wanted(outlook, law, near, handle)
        if notch > advice.notch and not self._plan_turns(law, near, planned, False):
            notch = self._fit_traction(outlook, law, near, notch)
            # Far less than planned means that a limit is about to end, and a weak notch would be held past it.
            if notch > advice.notch and notch + 2 >= planned - 0.1:
                advice.announce(notch, 0, False)

    def _lower(self, outlook: Outlook, law: SpeedLaw, far: Point, handle: int) -> None:
        """Less traction, coasting and braking are chosen for the moment when notice will have been given."""
        advice, leg = self.advice, outlook.leg
        shown = advice.notch
        # Until this is looked at again, traction adds this much speed.
        tolerance_m_s = -max(outlook.rates_m_s2[outlook.dynamics.neutral + shown], 0.0) * 3 * TICK_S if shown else 0.0
        broken = outlook.breaks(leg.cutoff if shown > 0 else leg.envelope, far, shown, tolerance_m_s)
        notch, planned = self._wanted(outlook, law, far, handle)
        if broken:
            notch = min(notch, shown - 1)
        elif notch >= shown or self._plan_turns(law, far, planned, True):
            return
        allowed = 0
        if notch > 0:
            notch = self._fit_traction(outlook, law, far, notch)
        elif shown > 0:
            notch = 0
        else:
            allowed = self._fit_envelope(outlook, far, 0)
            notch = min(notch, allowed)
        advice.announce(notch, scales.NOTICE_TICKS, allowed < 0)

    def _plan_turns(self, law: SpeedLaw, point: Point, planned: float, lowering: bool) -> bool:
        """A change now would be in the way of the plan's own next move."""
        shown = self.advice.notch
        if lowering and shown == 0:  # Better wait a moment for all of the plan's braking than be held to part of it.
            return law.plan_at(point.position_m + point.speed_m_s)[1] < planned - 0.8
        turn = law.plan_at(point.position_m + point.speed_m_s * TURN_S)[1] - planned
        return abs(planned - shown) < 0.8 and (turn if lowering else abs(turn)) > 1.4

    def _wanted(self, outlook: Outlook, law: SpeedLaw, point: Point, handle: int) -> tuple[int, float]:
        """The policy's choice and the planned notch. The point is for the slowest driver; the plan, for the average."""
        advice, dynamics, driver = self.advice, outlook.dynamics, self.driver
        early_s = driver.max_delay_s - driver.mean_delay_s
        speed_m_s = point.speed_m_s - outlook.acceleration_m_s2(advice.notch, point) * early_s
        target_m_s, planned = law.plan_at(point.position_m - point.speed_m_s * early_s)
        half_notch = math.floor(2 * planned + 0.5)
        step_m_s2 = abs(dynamics.effort_m_s2(1 if half_notch >= 0 else -1, point.speed_m_s))
        # Off time near the end of a leg, the pace can do no more, so the lateness itself counts as a deviation.
        bins = (speed_m_s - target_m_s - min(max(law.excess_s, -1.0), 1.0)) / max(
            step_m_s2 / 2, point.speed_m_s / 256, 0.016
        )
        if bins < 0 and half_notch < 0 and point.speed_m_s < SLOW_M_S:
            bins *= 2  # Too slow towards a stop ends in a crawl, which costs seconds.
        if abs(bins) > scales.FINE_BINS:
            bins = math.copysign(scales.FINE_BINS + (abs(bins) - scales.FINE_BINS) / scales.COARSE_BIN, bins)
        column = min(max(math.floor(bins) + scales.DEVIATION_BINS // 2, 0), scales.DEVIATION_BINS - 1)
        unheeded = advice.unheeded_ticks * TICK_S > driver.max_delay_s + NOTICE_S + TICK_S / 2
        row = (handle if unheeded else advice.notch) + dynamics.neutral
        return int(self.policy[row][half_notch + 2 * dynamics.neutral][column]), planned

    def _fit_traction(self, outlook: Outlook, law: SpeedLaw, point: Point, notch: int) -> int:
        """Traction lasts until its end has been announced. It must fit under the cutoff, and roughly the plan."""
        reach_m = outlook.reach_m(point, notch, NOTICE_S + self.driver.spread_s)
        plan_m_s2 = (law.plan_at(point.position_m + reach_m)[0] ** 2 - point.speed_m_s**2) / (2 * reach_m)
        plan_m_s2 += outlook.dynamics.effort_m_s2(1, point.speed_m_s) * (0.5 + 0.5 * self.driver.spread_s)
        ceiling_m_s2 = min(outlook.ceiling_m_s2(outlook.leg.cutoff, point, reach_m, self.driver.spread_s), plan_m_s2)
        return outlook.notch_under(ceiling_m_s2, point, reach_m, notch, 0)

    def _fit_envelope(self, outlook: Outlook, point: Point, notch: int) -> int:
        reach_m = outlook.reach_m(point, 0, self.window_s)
        ceiling_m_s2 = outlook.ceiling_m_s2(outlook.leg.envelope, point, reach_m, self.driver.spread_s)
        return outlook.notch_under(ceiling_m_s2, point, reach_m, notch, -outlook.dynamics.neutral)
