"""The whole unit in floating point: raw inputs in, outputs out, a tick at a time."""

from copy import copy
from itertools import product

from notchwise.common import scales
from notchwise.reference.adviser import Advice, Adviser
from notchwise.reference.curves import rule_at, track_m_s2
from notchwise.reference.dynamics import SWING, Dynamics
from notchwise.reference.envelope import Outlook, Point
from notchwise.reference.handle import HandleFilter
from notchwise.reference.journey import Journey
from notchwise.reference.odometry import Odometry
from notchwise.reference.selector import Selector, Situation
from notchwise.reference.signals import TICK_S, Inputs, Outputs
from notchwise.reference.speed_law import SpeedLaw
from notchwise.reference.watch import Watch
from notchwise.tables.content import Tables

SETTLED_TICKS = 16
CLIMB_M_S2 = 0.05
TIE_M_S = 0.01
TIE_PACE = 0.01


class ReferenceUnit:
    def __init__(self, tables: Tables, trip: int = 0) -> None:
        self.tables, vehicle = tables, tables.vehicle
        self.odometry = Odometry(vehicle.wheel.pitch_m)
        self.journey = Journey(tables.trips[trip], self.odometry)
        self.dynamics = Dynamics(tables)
        self.filter = HandleFilter(tables, self.dynamics)
        self.law = SpeedLaw(self.journey.leg, tables.on_time_s)
        self.adviser = Adviser(tables)
        self.watch = Watch(self.odometry)
        self.selector = Selector(vehicle.hybrid) if vehicle.hybrid else None
        self.full_scale_w = tables.ladder.full_scale_a * vehicle.line_voltage_v
        self.ticks = 0
        self.drawn_j = self.returned_j = self.track_m_s2 = 0.0
        self.bounds_m_s2 = (0.0, 0.0, 0.0)
        self.rates_m_s2: list[float] = []
        self._decision: tuple[Advice, Outlook, SpeedLaw, Point, float | None] | None = None

    def tick(self, inputs: Inputs) -> Outputs:
        journey = self.journey
        clock_s = self.ticks * TICK_S
        self.ticks += 1
        self.odometry.braking_advised = self.adviser.advice.notch < 0
        self.odometry.step(inputs.pulses, *self.bounds_m_s2)
        journey.advance()
        power_w = self._observe(inputs)
        if journey.under_way:
            self._watch(inputs)
        if journey.under_way and not self.watch.status:
            self.law.step(journey.position_m, clock_s)
            self._advise(clock_s)
        if self.selector:
            self._select(self.selector, power_w, inputs)
        if self.watch.status != scales.WHEEL_SENSOR:
            journey.notice_stops()
        if journey.leg is not self.law.leg or journey.phase == scales.DONE:
            if journey.phase != scales.RUN:
                self.adviser.rest()
            self.dynamics.forget()
            self._decision = None
            self.law = SpeedLaw(journey.leg, self.tables.on_time_s)
        return self._outputs()

    def _watch(self, inputs: Inputs) -> None:
        dynamics, handle = self.dynamics, self.filter.handle
        drawn = dynamics.read(dynamics.currents, handle, *dynamics.place(self.odometry.speed_m_s))
        self.watch.step(inputs, handle, self.bounds_m_s2[0], self.rates_m_s2[dynamics.neutral], drawn)
        if self.watch.status == scales.POSITION_LOST:
            self.journey.phase = scales.IDLE
        if self.watch.status:
            self.adviser.rest()
            self.law.target_m_s, self._decision = 0.0, None

    def _observe(self, inputs: Inputs) -> float:
        """Estimate handle, voltage, mass and drag, and book the energy. Returns the traction power."""
        odometry, dynamics, estimate = self.odometry, self.dynamics, self.filter
        speed_m_s = odometry.speed_m_s
        current = (inputs.traction - scales.ADC_ZERO) / scales.ADC_SPAN
        track = self.track_m_s2 = track_m_s2(self.journey.leg, self.journey.position_m)
        rolling = not odometry.standing and not odometry.slip_ticks
        rates_m_s2 = self.rates_m_s2 = [
            dynamics.acceleration_m_s2(notch, speed_m_s, track) for notch in estimate.notches
        ]
        estimate.step(
            current, speed_m_s, odometry.acceleration_m_s2 if rolling else None, rates_m_s2, self.adviser.advice.notch
        )
        trusted = rolling and not self.watch.status and not self.watch.doubts["current"]
        if inputs.voltage:
            voltage_ratio = inputs.voltage / scales.ADC_NOMINAL_VOLTAGE
            dynamics.voltage = min(max((voltage_ratio - 1) / SWING, -1.0), 1.0)
        else:
            if trusted and estimate.handle > 0 and not self.selector:
                estimate.learn_voltage(current, speed_m_s)
            voltage_ratio = 1 + SWING * dynamics.voltage
        expected_m_s2 = rates_m_s2[estimate.handle + dynamics.neutral]
        if trusted and estimate.steady_ticks >= SETTLED_TICKS and speed_m_s > 1.5:
            dynamics.learn(estimate.handle, speed_m_s, expected_m_s2, odometry.acceleration_m_s2)
        self.bounds_m_s2 = (
            expected_m_s2,
            min(rates_m_s2[0], 0) * 1.5 - 0.25,
            max(rates_m_s2[-1], 0) * 1.5 + 0.25,
        )
        power_w = current * self.full_scale_w * voltage_ratio
        if power_w > 0:
            self.drawn_j += power_w * TICK_S
        elif self.tables.vehicle.brakes.regeneration_efficiency:
            self.returned_j -= power_w * TICK_S
        else:
            power_w = 0.0
        return power_w

    def _advise(self, clock_s: float) -> None:
        journey, speed_m_s = self.journey, self.odometry.speed_m_s
        ahead_m = journey.doubt_ahead_m + self._longer_braking_m(speed_m_s)
        behind_m = journey.doubt_behind_m + speed_m_s * self.tables.driver.spread_s
        outlook = Outlook(journey.leg, self.dynamics, self.rates_m_s2, ahead_m, behind_m)
        wait_s = journey.leg.departure_s - clock_s
        waiting = self.odometry.standing or (
            journey.phase == scales.DWELL and self.adviser.advice.notch == 0 and wait_s > 1e-6
        )
        if waiting and journey.phase != scales.DWELL:
            wait_s = 0.0
        now = Point(journey.position_m, speed_m_s)
        self._decision = (copy(self.adviser.advice), outlook, self.law, now, wait_s if waiting else None)
        self.adviser.step(outlook, self.law, now, self.filter.handle, wait_s if waiting else None)

    def settle_tie(self, other: Outputs) -> bool:
        """Go on from another unit's advice if this tick's decision was within rounding of it.

        Advice has memory, so two units that round a tie apart would otherwise differ for seconds. The decision is
        taken again with the speed and the pace nudged; if no nudge gives the other's advice, nothing changes.
        """
        if self._decision is None:
            return False
        own, (before, outlook, law, now, wait_s) = self.adviser.advice, self._decision
        for speed_sign, pace_sign in product((0, 1, -1), repeat=2):
            nudged = copy(law)
            nudged.pace = max(law.pace + pace_sign * TIE_PACE, 0.0)
            advice = self.adviser.advice = copy(before)
            point = Point(now.position_m, max(now.speed_m_s + speed_sign * TIE_M_S, 0.0))
            self.adviser.step(outlook, nudged, point, self.filter.handle, wait_s)
            if (advice.notch, advice.next_notch, advice.countdown_ticks, advice.guarding) == other.advised():
                return True
        self.adviser.advice = own
        return False

    def _longer_braking_m(self, speed_m_s: float) -> float:
        """How much further than the envelope allows for it takes to stop, when heavily laden."""
        dynamics = self.dynamics
        full_m_s2 = -dynamics.effort_m_s2(-dynamics.neutral, speed_m_s)
        planned_m_s2 = min(full_m_s2, -dynamics.least_m_s2) * (1 - self.tables.braking_reserve)
        laden_m_s2 = max(full_m_s2 * dynamics.gain, 0.016)
        return speed_m_s**2 / 2 * (1 / laden_m_s2 - 1 / planned_m_s2) if laden_m_s2 < planned_m_s2 else 0.0

    def _select(self, selector: Selector, power_w: float, inputs: Inputs) -> None:
        journey, dynamics, advice, handle = self.journey, self.dynamics, self.adviser.advice, self.filter.handle
        leg, done = journey.leg, journey.phase == scales.DONE
        coming = dynamics.read(
            dynamics.currents,
            max(advice.notch, advice.next_notch, 0) * (handle >= 0),
            *dynamics.place(self.odometry.speed_m_s + 1.0),
        )
        waiting = journey.phase == scales.DWELL and advice.notch == 0
        situation = Situation(
            traction_w=power_w,
            coming_w=coming * self.full_scale_w + selector.hybrid.auxiliaries_w,
            pulling=handle > 0,
            straining=handle == dynamics.top or (handle > 0 and self.track_m_s2 > CLIMB_M_S2),
            leaving=advice.notch > 0 and self.odometry.speed_m_s < 5.0,
            at_socket=self.odometry.standing and (leg.fills_at_end if done else waiting and leg.charging),
            rule=None
            if not journey.under_way
            else rule_at(leg, 0.0 if self.odometry.standing else max(journey.position_m, 1.0)),
        )
        storage_a = (inputs.storage - scales.ADC_ZERO) / scales.ADC_SPAN * self.tables.ladder.storage_full_scale_a
        at_rail = not scales.RAIL_COUNTS <= inputs.storage <= 0xFFFF - scales.RAIL_COUNTS
        selector.step(situation, storage_a * self.tables.vehicle.line_voltage_v, at_rail)

    def _outputs(self) -> Outputs:
        journey, odometry, advice, selector = self.journey, self.odometry, self.adviser.advice, self.selector
        out = Outputs(
            status=scales.POSITION_LOST if journey.lost else self.watch.status,
            phase=journey.phase,
            leg=journey.index,
            advice=advice.notch,
            next_advice=advice.next_notch,
            handle=self.filter.handle,
            flags=scales.ENVELOPE * advice.guarding
            + scales.STOPPING * advice.stopping
            + scales.SLIPPING * bool(odometry.slip_ticks),
            countdown_s=advice.countdown_ticks * TICK_S,
            position_m=journey.position_m,
            speed_m_s=odometry.speed_m_s,
            target_m_s=self.law.target_m_s,
            late_s=self.law.late_s,
            inertia_ratio=1 / self.dynamics.gain,
            wheel_ratio=odometry.pitch_m / odometry.nominal_pitch_m,
            drawn_j=self.drawn_j,
            returned_j=self.returned_j,
        )
        if selector:
            out.source = selector.source
            out.flags += selector.flags
            out.diesel_w, out.storage_w, out.charge_j = selector.diesel_w, selector.storage_w, selector.charge_j
            out.equivalent_price_j, out.cost = selector.price_j, selector.cost
            out.fuel_kg, out.grid_j = selector.fuel_kg, selector.grid_j
        return out
