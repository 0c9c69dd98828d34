"""The whole unit in floating point: raw inputs in, outputs out, a tick at a time."""

from notchwise.common import board_tuning, codes, cues, scales, tuning
from notchwise.reference.control.adviser import Adviser
from notchwise.reference.control.envelope import Outlook
from notchwise.reference.control.selector import Demand, Selector
from notchwise.reference.control.servo import Servo
from notchwise.reference.control.situation import Situation
from notchwise.reference.curves import rule_at, track_m_s2
from notchwise.reference.sensing.dynamics import SWING, Dynamics
from notchwise.reference.sensing.handle import HandleFilter
from notchwise.reference.sensing.journey import Journey
from notchwise.reference.sensing.odometry import Odometry
from notchwise.reference.sensing.response import Response
from notchwise.reference.sensing.sensor_faults import SensorFaults
from notchwise.reference.ties import (
    BEND_NUDGE_M_S2,
    MOST_UNEXPLAINED,
    Decision,
    advised,
    settle,
    settle_handle,
    settle_selector,
)
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S, Inputs, Outputs


class ReferenceUnit:
    def __init__(self, tables: Tables, trip: int = 0, before: "ReferenceUnit | None" = None) -> None:
        """`before` is the unit at the end of an earlier trip of the same vehicle."""
        self.tables, vehicle = tables, tables.vehicle
        self.trip, self.start_s, self.clock_s = trip, -1, 0.0
        self.odometry = Odometry(vehicle.wheel.pitch_m)
        self.journey = Journey(tables.trips[trip], self.odometry)
        self.dynamics = Dynamics(tables)
        self.response: Response = before.response.carried_over() if before else Response()
        self.filter = HandleFilter(tables, self.dynamics)
        self.adviser = Adviser(tables, self.journey.leg, self.dynamics, Servo(), cues.WAIT)
        self.adviser.prepare(Situation(0.0, codes.DWELL, 0.0, 0.0, True, 0, 0.0, 0.0))
        self.faults = SensorFaults(self.odometry, self.response)
        self.selector = Selector(vehicle.hybrid) if vehicle.hybrid else None
        self.full_scale_w = tables.ladder.full_scale_a * vehicle.line_voltage_v
        self.ticks = self._learning_tied_to = self._unexplained = 0
        self.drawn_j = self.returned_j = self.track_m_s2 = 0.0
        self.bounds_m_s2 = (0.0, 0.0, 0.0)
        self.rates_m_s2: list[float] = []
        self.currents: list[float] = []
        """Every notch's acceleration and current at the present speed and position."""
        self._decision: Decision | None = None
        self._shown = Outputs()

    def tick(self, inputs: Inputs) -> Outputs:
        journey = self.journey
        clock_s, self.clock_s = self.clock_s, round(self.clock_s + TICK_S, 3)
        self.ticks += 1
        self._decision, was_under_way = None, journey.under_way
        power_w = self._sense(inputs)
        if journey.under_way and not self.faults.status:
            self._advise(clock_s)
        if self.selector:
            self._select(self.selector, power_w, inputs)
        if self.faults.status != codes.WHEEL_SENSOR:
            journey.notice_stops()
        if journey.leg is not self.adviser.leg or (was_under_way and journey.phase == codes.DONE):
            self._next_leg(clock_s)
        self._shown = self._outputs()
        return self._shown

    def settle(self, other: Outputs) -> bool:
        """Go on from another unit's results where they are within rounding of this tick's. True for a tie."""
        tie = settle_handle(self.filter, other.handle)
        if tie and self._decision:
            rate_m_s2 = self.rates_m_s2[self.dynamics.neutral + other.handle]
            now = self._decision.now._replace(handle=other.handle, rate_m_s2=rate_m_s2)
            self._decision = self._decision._replace(now=now)
        if self.ticks <= self._learning_tied_to and other.inertia_ratio:
            self.dynamics.gain, self.dynamics.drag_m_s2 = 1 / other.inertia_ratio, other.drag_m_s2
        if self._decision and (self._decision.forecast or advised(self._shown) != advised(other)):
            adviser, adviser_tie = settle(self._decision, self.adviser, other, self._unexplained < MOST_UNEXPLAINED)
            if self._decision.forecast:
                self._unexplained = self._unexplained + 1 if adviser is self.adviser else 0
            self.adviser = adviser
            tie = tie or adviser_tie
        if own := self.selector:
            self.selector = settle_selector(own, other)
            tie = tie or self.selector is not own
        return tie

    def _sense(self, inputs: Inputs) -> float:
        """Returns the traction power."""
        self.odometry.braking_advised = self.adviser.servo.notch < 0
        self.odometry.brake_m_s2 = -self.rates_m_s2[0] if self.rates_m_s2 else 0.0
        self.odometry.step(inputs.pulses, *self.bounds_m_s2)
        self.journey.advance()
        power_w = self._observe(inputs)
        if self.journey.under_way:
            self._judge_sensors(inputs)
        return power_w

    def _next_leg(self, clock_s: float) -> None:
        journey, old = self.journey, self.adviser
        if journey.phase != codes.RUN:
            old.servo.rest()
        self.dynamics.forget()
        cue = {codes.DWELL: cues.WAIT, codes.RUN: cues.COAST}.get(journey.phase, cues.NO_CUE)
        early_s = old.leg.times.arrival_s - clock_s
        self.adviser = Adviser(
            self.tables, journey.leg, self.dynamics, old.servo, cue * (not self.faults.status), early_s
        )
        if early_s < 0:
            self.adviser.allow_for_doors(old.leg.times.timetabled_s, clock_s + TICK_S)
        self._decision = None

    def _judge_sensors(self, inputs: Inputs) -> None:
        dynamics, handle = self.dynamics, self.filter.handle
        drawn = self.currents[handle + dynamics.neutral]
        self.faults.step(inputs, handle, self.bounds_m_s2[0], self.rates_m_s2[dynamics.neutral], drawn)
        if self.faults.status == codes.POSITION_LOST:
            self.journey.phase = codes.IDLE
        if self.faults.status:
            self.adviser.withdraw()

    def _observe(self, inputs: Inputs) -> float:
        """Estimate handle, voltage, mass and drag, and book the energy. Returns the traction power."""
        odometry, dynamics, estimate, response = self.odometry, self.dynamics, self.filter, self.response
        speed_m_s = odometry.speed_m_s
        current = (inputs.traction - scales.ADC_ZERO) / scales.ADC_SPAN
        track = track_m_s2(self.journey.leg, self.journey.position_m)
        bend_m_s2 = abs(track - self.track_m_s2) - tuning.BEND_M_S2
        if bend_m_s2 > 0:
            estimate.steady_ticks = 0
        if abs(bend_m_s2) < BEND_NUDGE_M_S2:
            self._learning_tied_to = self.ticks + board_tuning.SETTLED_TICKS + round(2 * response.lag_s / TICK_S)
        self.track_m_s2 = track
        rolling = not odometry.standing and not odometry.slip_ticks
        rates_m_s2, self.currents = dynamics.survey(speed_m_s, track)
        self.rates_m_s2 = rates_m_s2
        measured_m_s2 = odometry.acceleration_m_s2 if rolling else None
        response.watch_current(current)
        advice, at_rest = self.adviser.servo.notch, speed_m_s < 0.0005
        estimate.step(response.aimed, measured_m_s2, rates_m_s2, self.currents, advice, at_rest)
        trusted = rolling and not self.faults.status and not self.faults.doubts["current"]
        caught_up_ticks = estimate.steady_ticks - round(2 * response.lag_s / TICK_S)
        if inputs.voltage:
            voltage_ratio = inputs.voltage / scales.ADC_NOMINAL_VOLTAGE
            dynamics.voltage = min(max((voltage_ratio - 1) / SWING, -1.0), 1.0)
        else:
            if trusted and caught_up_ticks >= 0 and estimate.handle > 0 and not self.selector:
                estimate.learn_voltage(current, speed_m_s)
            voltage_ratio = 1 + SWING * dynamics.voltage
        expected_m_s2 = rates_m_s2[estimate.handle + dynamics.neutral]
        response.feel(0.0 if odometry.standing else expected_m_s2)
        settled = caught_up_ticks >= (board_tuning.SETTLED_TICKS if estimate.handle else board_tuning.COASTED_TICKS)
        # A weak braking notch can pass for neutral, and would be learnt as drag.
        doubtful = estimate.handle == 0 and advice < 0
        if trusted and settled and not doubtful and speed_m_s > tuning.LEARNING_M_S:
            dynamics.learn(estimate.handle, speed_m_s, expected_m_s2, odometry.acceleration_m_s2)
            if estimate.handle < 0 and expected_m_s2 <= rates_m_s2[0]:
                response.learn_brake(expected_m_s2, odometry.acceleration_m_s2)
        self.bounds_m_s2 = (
            expected_m_s2,
            min(rates_m_s2[0], 0) * tuning.SLIP_RATE_FACTOR - tuning.SLIP_ROOM_M_S2,
            max(rates_m_s2[-1], 0) * tuning.SLIP_RATE_FACTOR + tuning.SLIP_ROOM_M_S2,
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
        outlook = Outlook(journey.leg, self.dynamics, self.response, self.rates_m_s2, ahead_m, behind_m)
        standing, handle = self.odometry.standing, self.filter.handle
        rates_m_s2 = self.bounds_m_s2[0], self.rates_m_s2[self.dynamics.neutral]
        now = Situation(clock_s, journey.phase, journey.position_m, speed_m_s, standing, handle, *rates_m_s2)
        forecast = self.adviser.forecast() if self.adviser.look_ahead(now) else None
        self._decision = Decision(self.adviser.__copy__(), now, outlook, forecast)
        if forecast:
            self.adviser.take(*forecast)
        self.adviser.advise(now, outlook)

    def _longer_braking_m(self, speed_m_s: float) -> float:
        """The distance that a heavy vehicle or a weak brake needs to stop, beyond what the envelope allows for."""
        dynamics = self.dynamics
        full_m_s2 = -dynamics.effort_m_s2(-dynamics.neutral, speed_m_s)
        planned_m_s2 = min(full_m_s2, -dynamics.least_m_s2) * (1 - self.tables.cue_timing.braking_reserve)
        laden_m_s2 = min(full_m_s2 * dynamics.gain, -dynamics.least_m_s2)
        laden_m_s2 = max(laden_m_s2 * self.response.trusted_share, tuning.LEAST_BRAKE_M_S2)
        return max(speed_m_s**2 / 2 * (1 / laden_m_s2 - 1 / planned_m_s2) - tuning.OVERRUN_M, 0.0)

    def _select(self, selector: Selector, power_w: float, inputs: Inputs) -> None:
        journey, dynamics, advice, handle = self.journey, self.dynamics, Outputs(), self.filter.handle
        self.adviser.show(advice)
        leg, done = journey.leg, journey.phase == codes.DONE
        coming = dynamics.read(
            dynamics.currents,
            max(advice.advised_notch, advice.next_advised_notch, 0) * (handle >= 0),
            *dynamics.place(self.odometry.speed_m_s + tuning.SOON_M_S),
        )
        waiting = journey.phase == codes.DWELL and advice.advised_notch == 0
        at_stop = self.odometry.standing and journey.phase == codes.DWELL
        rule_m = 0.0 if at_stop else max(journey.position_m, tuning.FIRST_RULE_M)
        off_s = selector.diesel.min_off_s
        soon = advice.next_at_m <= journey.position_m + self.odometry.speed_m_s * off_s and advice.wait_s <= off_s
        situation = Demand(
            traction_w=power_w,
            coming_w=coming * self.full_scale_w + selector.hybrid.auxiliaries_w,
            pulling=handle > 0,
            straining=handle == dynamics.top or (handle > 0 and self.track_m_s2 > tuning.CLIMB_M_S2),
            powering=advice.cue == cues.POWER or (advice.next_cue == cues.POWER and soon),
            at_socket=self.odometry.standing and (leg.fills_at_end if done else waiting and leg.charging),
            rule=rule_at(leg, rule_m) if journey.under_way else None,
        )
        storage_a = (inputs.storage - scales.ADC_ZERO) / scales.ADC_SPAN * self.tables.ladder.storage_full_scale_a
        at_rail = not board_tuning.RAIL_COUNTS <= inputs.storage <= 0xFFFF - board_tuning.RAIL_COUNTS
        selector.step(situation, storage_a * self.tables.vehicle.line_voltage_v, at_rail)

    def _outputs(self) -> Outputs:
        journey, odometry, selector = self.journey, self.odometry, self.selector
        out = Outputs(
            status=codes.POSITION_LOST if journey.lost else self.faults.status,
            phase=journey.phase,
            trip=self.trip,
            start_s=self.start_s,
            leg=journey.index,
            handle=self.filter.handle,
            flags=codes.SLIPPING * bool(odometry.slip_ticks),
            position_m=journey.position_m,
            speed_m_s=odometry.speed_m_s,
            inertia_ratio=1 / self.dynamics.gain,
            drag_m_s2=self.dynamics.drag_m_s2,
            wheel_ratio=odometry.pitch_m / odometry.nominal_pitch_m,
            drawn_j=self.drawn_j,
            returned_j=self.returned_j,
        )
        self.adviser.show(out)
        if selector:
            out.source = selector.source
            out.flags += selector.flags
            out.diesel_w, out.storage_w, out.charge_j = selector.diesel_w, selector.storage_w, selector.charge_j
            out.equivalent_price_j, out.cost = selector.price_j, selector.cost
            out.fuel_kg, out.grid_j = selector.fuel_kg, selector.grid_j
        return out
