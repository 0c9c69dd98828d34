"""The adviser on one leg: forecasts set the pace and propose cues, the cue is shown, and the servo makes a notch."""

import math

from notchwise.common import codes, cues, tuning
from notchwise.model.units import KMH
from notchwise.reference.control.cues import Cue, Setting
from notchwise.reference.control.envelope import Outlook
from notchwise.reference.control.forecast import Forecast, Proposal, Start, ticks_for
from notchwise.reference.control.pace import PaceCurve, Point
from notchwise.reference.control.regeneration import regeneration
from notchwise.reference.control.servo import Servo
from notchwise.reference.control.situation import Situation
from notchwise.reference.control.speed_law import SpeedLaw
from notchwise.reference.curves import lowest_m_s, speed_at
from notchwise.reference.sensing.dynamics import Dynamics, Learnt
from notchwise.tables.content import LegTables, Tables
from notchwise.tick import TICK_S, Outputs

STILL_PACE = 0.02
"""Two units whose paces are this near have made the same choice."""


class Adviser:
    def __init__(self, tables: Tables, leg: LegTables, dynamics: Dynamics, servo: Servo, cue: int) -> None:
        self.tables = tables
        self.leg = leg
        self.dynamics = dynamics
        self.servo = servo
        self.cue = Cue(cue)
        self.curve = PaceCurve(leg)
        self.leave_at(leg.times.departure_s)
        self.held_s = 0.0
        """How long to stay beyond the earliest departure, because even the slowest pace would arrive early."""
        self.late_s: float | None = None
        """As the display has it, once there has been a forecast."""
        self.forecast_pace = self.point.pace
        self.miss_cue = cues.NO_CUE
        self.miss_s = self.gap_s = 0.0
        """The last forecast's lateness over the curve's, and how much of that is left alone as no pace comes nearer."""
        self.target_m_s = self.ceiling_m_s = self.limit_m_s = self.limit_ahead_m_s = self.wait_s = 0.0
        self.warning = False
        self.start: Start | None = None
        self.learnt: tuple[Learnt, ...] = ()
        """By tick of the forecast that is under way."""
        self.passing = leg.passing
        """The passing points that are still ahead. The forecast ends at the first."""
        self.ticks = ticks_for(len(leg.policy.nodes.positions_m))

    def __copy__(self) -> "Adviser":
        twin = Adviser.__new__(Adviser)
        twin.__dict__ = self.__dict__ | {"cue": Cue(**vars(self.cue)), "servo": Servo(**vars(self.servo))}
        return twin

    def go_to(self, point: Point) -> None:
        self.point = point
        self.law = SpeedLaw(self.leg.policy, point.pace)

    def leave_at(self, clock_s: float) -> None:
        """Take the pace for a departure at that time."""
        times = self.leg.times
        self.go_to(self.curve.at(clock_s + times.pacing.hold_up_s + self.tables.cue_timing.lost_s - times.timetabled_s))

    def prepare(self, now: Situation) -> None:
        """At the start of a trip, all of the first forecast but its last tick is done beforehand."""
        self._begin(now)
        self.learnt = (self.dynamics.learnt,) * (self.ticks - 1)

    def look_ahead(self, now: Situation) -> bool:
        """The first half of a tick. Whether a forecast is due to be taken."""
        if not self.cue.cue:
            self.cue = Cue(cues.WAIT if now.phase == codes.DWELL else cues.COAST)
        self.target_m_s = self.law.target_m_s(now.position_m)
        self.ceiling_m_s = speed_at(self.leg.policy.nodes, now.position_m)[0]
        behind_m, ahead_m = now.position_m - now.may_be_behind_m, now.position_m + now.may_be_ahead_m
        reach_m = now.speed_m_s * (self.tables.cue_timing.delay_s + self.tables.cue_timing.spacing_s)
        self.limit_m_s = self._limit_m_s(now, behind_m, ahead_m)
        self.limit_ahead_m_s = self._limit_m_s(now, behind_m, ahead_m + reach_m)
        places_m = now.position_m, now.position_m - now.doubt_m, now.position_m + now.doubt_m
        self.warning = now.handle >= 0 and all(self._is_too_fast(now, at_m, reach_m) for at_m in places_m)
        if self.start:
            self.learnt += (self.dynamics.learnt,)
        return len(self.learnt) == self.ticks

    def _limit_m_s(self, now: Situation, from_m: float, to_m: float) -> float:
        """The envelope with its margin given back."""
        margin_m_s = tuning.MARGIN_M_S2 * self.tables.driver.spread_s + tuning.ROUNDED_M_S
        approach_m_s = now.approach_m_s if now.approach_m_s and from_m < 0 else math.inf
        return min(lowest_m_s(self.leg.envelope, from_m, to_m), approach_m_s) + margin_m_s

    def _is_too_fast(self, now: Situation, at_m: float, reach_m: float) -> bool:
        end_m = self.leg.stop_curve_m if now.may_pass else self.leg.length_m
        if now.may_pass and at_m > end_m:
            return False
        over_ceiling = now.speed_m_s > speed_at(self.leg.policy.nodes, at_m)[0] + tuning.NEAR_M_S
        return over_ceiling and now.speed_m_s > self._limit_m_s(now, min(at_m, end_m), min(at_m + reach_m, end_m))

    def take_forecast(self, now: Situation) -> None:
        """Propose the forecast's cue, show its lateness, and look up the pace for it."""
        assert self.start
        times, timing, point = self.leg.times, self.tables.cue_timing, self.point
        nodes, due_s, spare_s = len(self.law.positions_m), times.timetabled_s - timing.lost_s, times.spare_s
        if self.passing:
            node, share = self.passing[0]
            nodes, due_s, spare_s = node + 1, times.departure_s + share * (times.timetabled_s - times.departure_s), 0.0
        result = Forecast(self.start, self.law, self.dynamics, self.learnt, timing.spacing_s, nodes)
        self.start = None
        self.learnt = ()
        hold_up_s = self.curve.hold_up_after_s(now.position_m) - self.curve.hold_up_after_s(result.position_m)
        late_s = result.clock_s + hold_up_s - due_s
        slowest = point.pace == len(self.leg.policy.paces) - 1
        if slowest and self.cue.cue == cues.WAIT and times.pacing.may_hold:
            held_s = max(self.held_s - late_s, 0.0)
            late_s += held_s - self.held_s
            self.held_s = held_s
        self._show_lateness(max(late_s, min(late_s + spare_s, 0.0)))

        miss_s = late_s - point.late_s
        self.forecast_pace = point.pace
        self._note_gap(miss_s)
        on_time_s = max(timing.on_time_s, self.gap_s)
        rolling = self.cue.cue != cues.WAIT and not now.standing
        needless = rolling and self.cue.cue != cues.POWER and miss_s < -on_time_s and not slowest
        self.cue.proposal = Proposal() if needless and result.proposal.cue == cues.POWER else result.proposal
        if abs(miss_s) > (self.gap_s if result.proposal.cue else on_time_s):
            step_s = miss_s - min(max(miss_s, -tuning.HALVED_S), tuning.HALVED_S) / 2
            if rolling and not self.cue.braking_ticks:
                step_s = min(max(step_s, -point.stride_s), point.stride_s)
            self.go_to(self.curve.at(point.place_s + step_s))

    def _note_gap(self, miss_s: float) -> None:
        last_s = self.miss_s
        if self.cue.cue != self.miss_cue:
            last_s = self.gap_s = 0.0
        most_s = tuning.MOST_GAPS * self.tables.cue_timing.on_time_s
        off_s = miss_s if self.leg.times.pacing.street else abs(miss_s)
        will_do = abs(miss_s) <= abs(last_s) and off_s <= most_s
        if (miss_s < 0) != (last_s < 0) and abs(miss_s - last_s) > tuning.LEAST_GAP_S and will_do:
            self.gap_s = abs(miss_s) + tuning.GAP_ROOM_S
        elif abs(miss_s) > self.gap_s:
            self.gap_s = 0.0
        self.miss_s, self.miss_cue = miss_s, self.cue.cue

    def take_over(self, other: Outputs, now: Situation) -> None:
        """Go on from what another unit made of the forecast that has just been taken."""
        stayed = abs(other.pace - self.forecast_pace) < STILL_PACE
        if abs(other.pace - self.point.pace) > STILL_PACE:
            self.gap_s = (abs(self.miss_s) + tuning.GAP_ROOM_S) * stayed
        self.go_to(self.curve.at_pace(other.pace, self.point))
        self.late_s = other.late_s
        if other.wait_s:
            self.held_s = max(other.wait_s + now.clock_s - now.leave_s, 0.0)

    def _show_lateness(self, late_s: float) -> None:
        if self.late_s is None or abs(late_s - self.late_s) >= tuning.LATE_JUMP_S:
            self.late_s = late_s
        drift_s = (late_s - self.late_s) * tuning.LATE_DRIFT_SHARE
        self.late_s += min(max(drift_s, -tuning.MOST_DRIFT_S), tuning.MOST_DRIFT_S)

    def advise(self, now: Situation, outlook: Outlook) -> None:
        """The second half of a tick."""
        leave_in_s = (now.leave_s + self.held_s - now.clock_s) * (now.phase == codes.DWELL)
        told_in_s = leave_in_s - self.tables.driver.min_reaction_s
        pull_m_s2 = outlook.rates_m_s2[self.dynamics.neutral + self.cue.notch]
        street = self.leg.times.pacing.street
        left_m = self.leg.length_m - now.position_m
        short = left_m >= tuning.HERE_M and now.speed_m_s**2 < -2 * now.coasting_m_s2 * left_m
        climbs = short and now.position_m >= self.leg.stop_curve_m
        limits_m_s = self.limit_m_s, self.limit_ahead_m_s
        timing, fine = self.tables.cue_timing, self.tables.vehicle.handle.is_fine
        braking = regeneration(now, self.law, timing.delay_s)
        setting = Setting(timing, street, told_in_s, *limits_m_s, pull_m_s2, climbs, braking, fine)
        if self.cue.step(now, setting) or not self.start:
            self._begin(now)
        self.wait_s = max(leave_in_s, 0.0) if self.cue.cue == cues.WAIT else 0.0
        self.servo.step(now, outlook, self.cue, self.law, self.tables)
        reach_m = now.position_m + now.speed_m_s * tuning.PASSING_LEAD_S
        if self.passing and reach_m >= self.law.positions_m[self.passing[0][0]]:
            self.passing = self.passing[1:]
            self.point = self.point._replace(stride_s=math.inf)
            self.start = None
            self.learnt = ()

    def withdraw(self) -> None:
        self.cue = Cue(cues.NO_CUE)
        self.start = None
        self.learnt = ()
        self.target_m_s = 0.0
        self.wait_s = 0.0
        self.warning = False
        self.servo.rest()

    def show(self, out: Outputs) -> None:
        cue, servo, proposal = self.cue, self.servo, self.cue.proposal
        out.cue = cue.cue
        out.cue_notch = cue.notch
        handle = self.tables.vehicle.handle
        out.cue_percent = 100 * cue.notch // self.dynamics.top if handle.is_fine and handle.names_share else 0
        out.regenerate = int(cue.regenerate)
        out.regenerate_in_s = cue.regenerate_in_s
        out.cue_kmh = cue.kmh
        out.then = cue.then
        out.next_cue, out.next_at_m, out.next_notch, out.next_m_s, out.next_then = proposal
        out.countdown_s = round(cue.due_s / TICK_S) * TICK_S if cue.due_s < tuning.NOTICE_S + TICK_S / 2 else 0.0
        out.advised_notch = servo.notch
        out.next_advised_notch = proposal.notch if out.countdown_s else servo.notch
        out.flags |= codes.ENVELOPE * servo.guarding + codes.STOPPING * servo.stopping + codes.WARNING * self.warning
        out.target_m_s = self.target_m_s
        out.late_s = self.late_s or 0.0
        out.pace = self.law.pace
        out.wait_s = self.wait_s

    def _begin(self, now: Situation) -> None:
        cue = self.cue
        timing = self.tables.cue_timing
        self.learnt = ()
        if now.standing or cue.cue == cues.WAIT:
            clock_s = now.clock_s + (cue.pending_s if cue.cue == cues.POWER else timing.delay_s)
            if cue.cue == cues.WAIT and now.phase == codes.DWELL:
                told_s = now.leave_s + self.held_s - self.tables.driver.min_reaction_s
                clock_s = max(clock_s, told_s + timing.delay_s)
            self.start = Start(now.position_m, now.speed_m_s, clock_s, cues.POWER, 0.0)
            return
        speed_m_s = max(now.speed_m_s + now.rate_m_s2 * cue.pending_s, 0.0)
        quiet_s = timing.delay_s + max(timing.spacing_s - cue.age_s, 0.0)
        self.start = Start(
            position_m=now.position_m + (now.speed_m_s + speed_m_s) / 2 * cue.pending_s,
            speed_m_s=speed_m_s,
            clock_s=now.clock_s + cue.pending_s,
            cue=cue.cue,
            quiet_m=now.position_m + now.speed_m_s * quiet_s,
            hold_m_s=min(cue.mean_m_s, min(speed_m_s, cue.aim_m_s) + tuning.NEAR_M_S),
            shown=cue.proposal._replace(notch=cue.notch, speed_m_s=cue.kmh * KMH, then=cue.then)
            if cue.cue == cues.POWER
            else Proposal(),
            answer_m=now.position_m + now.speed_m_s * timing.delay_s if cue.cue == cues.POWER else 0.0,
        )
