"""The adviser on one leg: forecasts set the pace and propose cues, the cue is shown, and the servo makes a notch."""

from notchwise.common import codes, cues, tuning
from notchwise.reference.control.cues import Cue
from notchwise.reference.control.envelope import Outlook
from notchwise.reference.control.forecast import Forecast, Proposal, Start, ticks_for
from notchwise.reference.control.servo import Servo
from notchwise.reference.control.situation import Situation
from notchwise.reference.control.speed_law import SpeedLaw
from notchwise.reference.curves import speed_at
from notchwise.reference.sensing.dynamics import Dynamics, Learnt
from notchwise.tables.content import LegTables, Tables
from notchwise.tick import TICK_S, Outputs


class Adviser:
    def __init__(
        self, tables: Tables, leg: LegTables, dynamics: Dynamics, servo: Servo, cue: int, early_s: float = 0.0
    ) -> None:
        """`early_s` is how early the vehicle came in at the stop where the leg starts."""
        self.tables = tables
        self.leg = leg
        self.dynamics = dynamics
        self.servo = servo
        self.cue = Cue(cue)
        self.pace = leg.policy.scheduled
        self.slowest = len(leg.policy.paces) - 1
        self.damping = 0
        self.earliest_s = leg.times.departure_s - min(max(early_s, 0.0), leg.times.carry_s)
        self.held_s = 0.0
        """How long to stay beyond that, because even the slowest pace would arrive early."""
        self.target_m_s = self.ceiling_m_s = self.late_s = self.wait_s = 0.0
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

    @property
    def pace(self) -> float:
        return self.law.pace

    @pace.setter
    def pace(self, pace: float) -> None:
        self.law = SpeedLaw(self.leg.policy, pace)

    def allow_for_doors(self, due_s: float, clock_s: float) -> None:
        """The vehicle has come in late, and the timetable had it arrive at `due_s`."""
        dwell_s = self.leg.times.departure_s - due_s
        self.earliest_s = max(self.earliest_s, clock_s + dwell_s * (1 - tuning.SPARED_DWELL_SHARE))

    def prepare(self, now: Situation) -> None:
        """At the start of a trip, all of the first forecast but its last tick is done beforehand."""
        self._begin(now)
        self.learnt = (self.dynamics.learnt,) * (self.ticks - 1)

    def look_ahead(self, now: Situation) -> bool:
        """The first half of a tick. Whether a forecast is due to be taken."""
        if not self.cue.cue:
            self.cue = Cue(cues.WAIT if now.phase == codes.DWELL and now.standing else cues.COAST)
        self.target_m_s = self.law.target_m_s(now.position_m)
        self.ceiling_m_s = speed_at(self.leg.policy.nodes, now.position_m)[0]
        self.warning = now.handle >= 0 and now.speed_m_s > self.ceiling_m_s + tuning.NEAR_M_S
        if self.start:
            self.learnt += (self.dynamics.learnt,)
        return len(self.learnt) == self.ticks

    def forecast(self) -> tuple[Proposal, float, float]:
        """The next cue, the lateness, and how long to be held at the stop."""
        assert self.start
        times, timing, held_s = self.leg.times, self.tables.cue_timing, self.held_s
        nodes = len(self.law.positions_m)
        if self.passing:
            node, share = self.passing[0]
            due_s = times.departure_s + share * (times.timetabled_s - times.departure_s)
            nodes = node + 1
            times = times._replace(arrival_s=due_s + timing.lost_s, spare_s=0.0)
        result = Forecast(self.start, self.law, self.dynamics, self.learnt, timing.spacing_s, nodes)
        late_s = result.clock_s + timing.lost_s - times.arrival_s
        if self.cue.cue == cues.WAIT and self.pace == self.slowest:
            held_s = max(held_s - late_s, 0.0)
            late_s += held_s - self.held_s
        return result.proposal, min(late_s, max(late_s - times.spare_s, 0.0)), held_s

    def take(self, proposal: Proposal, late_s: float, held_s: float) -> None:
        """Act on a forecast: move the pace against its lateness, by less each time that it has overshot."""
        on_time_s, before_s = self.tables.cue_timing.on_time_s, self.late_s
        self.late_s = late_s
        self.held_s = held_s
        self.start = None
        self.learnt = ()
        # More power is proposed only if it would not make the vehicle early, or no pace could do without it.
        needless = self.cue.cue in (cues.HOLD, cues.COAST) and late_s < -on_time_s and self.pace < self.slowest
        self.cue.proposal = Proposal() if needless and proposal.cue == cues.POWER else proposal
        if abs(late_s) > (tuning.EXACT_S if proposal.cue else on_time_s):
            overshot = (late_s < 0) != (before_s < 0)
            self.damping = (
                min(self.damping + tuning.DAMPING_STEP, tuning.MOST_DAMPING) if overshot else max(self.damping - 1, 0)
            )
            span_s = max(self.law.span_s, tuning.EXACT_S)
            change = min(max(late_s / span_s, -1.0), 1.0) / (1 + self.damping**2 / 4)
            self.pace = min(max(self.pace - change, 0.0), self.slowest)

    def advise(self, now: Situation, outlook: Outlook) -> None:
        """The second half of a tick."""
        waiting = self.cue.cue == cues.WAIT and now.phase == codes.DWELL
        leave_in_s = (self.earliest_s + self.held_s - now.clock_s) * waiting
        told_in_s = leave_in_s - self.tables.driver.min_reaction_s
        pull_m_s2 = outlook.rates_m_s2[self.dynamics.neutral + self.cue.notch]
        if self.cue.step(now, self.tables.cue_timing, told_in_s, self.ceiling_m_s, pull_m_s2) or not self.start:
            self._begin(now)
        self.wait_s = max(leave_in_s, 0.0) if self.cue.cue == cues.WAIT else 0.0
        self.servo.step(now, outlook, self.cue, self.law, self.tables)
        reach_m = now.position_m + now.speed_m_s * tuning.PASSING_LEAD_S
        if self.passing and reach_m >= self.law.positions_m[self.passing[0][0]]:
            self.passing = self.passing[1:]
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
        out.cue_kmh = cue.kmh
        out.then = cue.then
        out.next_cue, out.next_at_m, out.next_notch, out.next_m_s, out.next_then = proposal
        out.countdown_s = round(cue.due_s / TICK_S) * TICK_S if cue.due_s < tuning.NOTICE_S + TICK_S / 2 else 0.0
        out.advised_notch = servo.notch
        out.next_advised_notch = proposal.notch if out.countdown_s else servo.notch
        out.flags |= codes.ENVELOPE * servo.guarding + codes.STOPPING * servo.stopping + codes.WARNING * self.warning
        out.target_m_s = self.target_m_s
        out.late_s = self.late_s
        out.pace = self.pace
        out.wait_s = self.wait_s

    def _begin(self, now: Situation) -> None:
        cue = self.cue
        timing = self.tables.cue_timing
        self.learnt = ()
        if now.standing or cue.cue == cues.WAIT:
            clock_s = now.clock_s + (cue.pending_s if cue.cue == cues.POWER else timing.delay_s)
            if cue.cue == cues.WAIT and now.phase == codes.DWELL:
                told_s = self.earliest_s + self.held_s - self.tables.driver.min_reaction_s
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
            shown=cue.proposal._replace(notch=cue.notch, then=cue.then) if cue.cue == cues.POWER else Proposal(),
        )
