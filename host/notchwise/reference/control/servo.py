"""The advised notch: what the cue asks for, cut by the envelope."""

from dataclasses import dataclass

from notchwise.common import cues, tuning
from notchwise.reference.control.cues import Cue
from notchwise.reference.control.envelope import Outlook, Point
from notchwise.reference.control.situation import Situation
from notchwise.reference.control.speed_law import SpeedLaw
from notchwise.reference.curves import speed_at
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S

HOLD_TICKS = round(tuning.HOLD_S / TICK_S)
NEUTRAL_TICKS = round(tuning.NEUTRAL_S / TICK_S)


@dataclass
class Servo:
    """A lower notch is advised at once, and a higher one when the last has been held or the cue is new."""

    notch: int = 0
    age_ticks: int = HOLD_TICKS
    unheeded_ticks: int = 0
    guarding: bool = False
    """The envelope, and not the cue, set the notch."""
    stopping: bool = False

    def step(self, now: Situation, outlook: Outlook, cue: Cue, law: SpeedLaw, tables: Tables) -> None:
        self.age_ticks += 1
        self.unheeded_ticks = 0 if now.handle == self.notch else self.unheeded_ticks + 1
        shown = self.notch
        point = self._answered_at(now, outlook, tables)
        wanted = notch = self._wanted(point, outlook, cue, law, tables)
        overruled = False
        if not now.standing and outlook.leg.length_m - point.position_m < (tuning.SHORT_M if shown < 0 else 0):
            notch = -outlook.dynamics.neutral  # Downhill, a weaker notch or a coast would end the stop in a creep.
        elif not now.standing and outlook.breaks(outlook.leg.envelope, point, shown, tuning.OVER_M_S):
            notch = self._fit(point, outlook, min(shown, wanted), tuning.HOLD_S, tables)
            overruled = 0 <= notch < now.handle  # The envelope needs the lower notch, even if the cue asks for it too.
        elif wanted > shown:
            notch = self._raised(now, point, outlook, cue, wanted, tables)
        # Traction and braking meet only through neutral.
        if notch * shown < 0 or (notch < 0 == shown and self.age_ticks < NEUTRAL_TICKS):
            notch = 0
        if notch != shown:
            self.notch = notch
            self.age_ticks = 0
            self.guarding = notch < wanted
        self.guarding = self.guarding or overruled
        on_stop_curve = point.position_m + outlook.ahead_m >= outlook.leg.stop_curve_m
        self.stopping = on_stop_curve and self.notch < 0 and self.guarding

    def rest(self) -> None:
        if self.notch:
            self.notch = self.age_ticks = 0
        self.guarding = self.stopping = False

    def _answered_at(self, now: Situation, outlook: Outlook, tables: Tables) -> Point:
        """Where the vehicle may be by the time that the slowest driver answers a new notch."""
        driver = tables.driver
        waited_s = self.unheeded_ticks * TICK_S
        point = outlook.caught_up(now.position_m, now.speed_m_s)
        lag_s = 0.0
        if now.handle > self.notch:
            lag_s = max(driver.max_delay_s - waited_s, driver.spread_s / 2)
        elif now.handle < self.notch:
            lag_s = max(driver.min_reaction_s - waited_s, 0.0)
        if lag_s:
            point = outlook.roll(point, now.handle, lag_s)
        return outlook.roll(
            point, self.notch, driver.max_delay_s + TICK_S - lag_s + tuning.NEUTRAL_S * (self.notch > 0)
        )

    def _wanted(self, point: Point, outlook: Outlook, cue: Cue, law: SpeedLaw, tables: Tables) -> int:
        swing_m_s = tables.cue_timing.swing_m_s
        band_m_s = tuning.GENTLE_BAND_M_S * (1 + tables.driver.spread_s / tuning.GENTLE_BAND_DOUBLING_S)
        if point.speed_m_s > law.gentle_m_s(point.position_m) - band_m_s * (self.notch < 0) and point.speed_m_s:
            return -law.policy.gentle_notch
        # A vehicle that would coast to a stand is drawn up at walking pace.
        aim_m_s = max(cue.aim_m_s, tuning.DRAW_UP_M_S)
        if cue.cue == cues.WAIT or (cue.cue == cues.COAST and point.speed_m_s > aim_m_s + swing_m_s):
            return 0
        ceiling_m_s = speed_at(law.policy.nodes, point.position_m)[0]
        if cue.cue == cues.POWER and cue.aim_m_s < ceiling_m_s + swing_m_s:
            return cue.notch
        # A speed is held by going between the two notches around the one that would keep it.
        top = outlook.dynamics.top
        over_m_s = point.speed_m_s - min(aim_m_s, ceiling_m_s)
        if over_m_s < -2 * swing_m_s:
            regain_s = tuning.REGAIN_S + 2 * tables.driver.mean_delay_s
            return min(outlook.notch_under(-over_m_s / regain_s, point, 0.0, top, 0) + 1, cue.notch or top)
        slowing = outlook.notch_under(0.0, point, 0.0, top, -1)
        gaining = over_m_s < -swing_m_s or (self.notch > slowing and over_m_s < swing_m_s)
        return min(max(slowing + gaining, 0), top)

    def _raised(self, now: Situation, point: Point, outlook: Outlook, cue: Cue, wanted: int, tables: Tables) -> int:
        shown = self.notch
        driver = tables.driver
        if now.standing:
            return wanted
        answered = self.age_ticks >= NEUTRAL_TICKS + driver.max_delay_s / TICK_S - 0.5
        if shown >= 0:
            # Power to gain speed is due as soon as the driver can take it in. A held speed can wait.
            free = now.speed_m_s + tuning.NEAR_M_S < speed_at(outlook.leg.policy.nodes, now.position_m)[0]
            gaining = free and cue.cue == cues.POWER and wanted == cue.notch
            if self.age_ticks < HOLD_TICKS and not (gaining and answered):
                return shown
            return max(
                self._fit(
                    point, outlook, wanted, 2 * tuning.NEUTRAL_S + driver.max_delay_s - driver.mean_delay_s, tables
                ),
                shown,
            )
        # The brake stays on for a stop, unless the vehicle would then stand well short of it.
        left_m = outlook.leg.length_m - point.position_m - outlook.ahead_m
        braking_m_s2 = -outlook.rates_m_s2[outlook.dynamics.neutral + shown]
        if left_m < tuning.LAST_M or (
            self.stopping and point.speed_m_s**2 > 2 * braking_m_s2 * (left_m - tuning.SHORT_M)
        ):
            return shown
        if self.age_ticks * TICK_S < driver.max_delay_s - TICK_S / 2:
            return shown
        allowed = self._fit(point, outlook, min(wanted, 0), tuning.HOLD_S, tables)
        eased = allowed == 0 or allowed > shown + 1 or self.age_ticks >= HOLD_TICKS
        return max(allowed, shown) if eased else shown

    def _fit(self, point: Point, outlook: Outlook, notch: int, time_s: float, tables: Tables) -> int:
        """The highest notch up to this one that keeps under the envelope for some time after the driver's delay."""
        reach_m = outlook.reach_m(point, max(notch, 0), time_s + tables.driver.mean_delay_s)
        ceiling_m_s2 = outlook.ceiling_m_s2(outlook.leg.envelope, point, reach_m, tables.driver.spread_s)
        return outlook.notch_under(ceiling_m_s2, point, reach_m, notch, -outlook.dynamics.neutral)
