"""The controllers and the estimators in floating point, a tick at a time.

Bookkeeping is written once, in the firmware: the trip, the stop, the position on the leg, the clock and the faulty
sensors. Those come in as the `given` outputs of the board's report for the same tick, which is called its books.
"""

from collections.abc import Callable
from functools import partial

from notchwise.common import board_tuning, codes, cues, outputs, scales, tuning
from notchwise.reference import ties
from notchwise.reference.control.adviser import Adviser
from notchwise.reference.control.envelope import Outlook
from notchwise.reference.control.power_need import PowerNeed
from notchwise.reference.control.selector import Demand, Selector
from notchwise.reference.control.servo import Servo
from notchwise.reference.control.situation import Situation
from notchwise.reference.curves import rule_at, track_m_s2
from notchwise.reference.reckoning import Reckoning
from notchwise.reference.sensing.auxiliaries import Auxiliaries
from notchwise.reference.sensing.dynamics import SWING, Dynamics
from notchwise.reference.sensing.handle import HandleFilter
from notchwise.reference.sensing.odometry import Odometry
from notchwise.reference.sensing.response import Response
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S, Inputs, Outputs

GIVEN = [name for name, word in outputs.DECLARED.items() if word.given]
UNDER_WAY = (codes.DWELL, codes.RUN)


class ReferenceUnit:
    def __init__(
        self, tables: Tables, books: Outputs, before: "ReferenceUnit | None" = None, wired: bool = True
    ) -> None:
        """`books` is the board's report before the first tick. `before` has just driven a trip of the same vehicle."""
        vehicle = tables.vehicle
        self.tables = tables
        self.books = books
        self.phase = books.phase
        self.position_m = books.position_m
        self.leave_s = books.leave_s
        """These three are as they stood during the tick, before a stop was noticed."""
        self.odometry = Odometry(vehicle.wheel.pitch_m)
        self.dynamics = Dynamics(tables)
        self.reckoning = None if wired else Reckoning(self.dynamics.neutral, self.dynamics.most_m_s2)
        self.response: Response = before.response.carried_over() if before else Response()
        self.filter = HandleFilter(tables, self.dynamics)
        self.adviser: Adviser
        self._place(books)
        if books.cue == cues.WAIT:
            self.adviser.prepare(Situation(0.0, codes.DWELL, 0.0, 0.0, True, 0, 0.0, 0.0, leave_s=books.leave_s))
        self.selector = Selector(vehicle.hybrid) if vehicle.hybrid and wired else None
        self.full_scale_w = tables.ladder.full_scale_a * vehicle.line_voltage_v
        self.auxiliaries = Auxiliaries(vehicle.auxiliaries_w / self.full_scale_w)
        self.forecasts = self._servo_differs_ticks = self._close_bend_ticks = 0
        self.drawn_j = self.returned_j = self.track_m_s2 = self.owed = 0.0
        self.bounds_m_s2 = (0.0, 0.0, 0.0)
        self.rates_m_s2 = self.currents = [0.0] * len(self.filter.notches)
        """Every notch's acceleration and current at the present speed and position."""
        self._decision: ties.Decision | None = None
        self._powering_by: Callable[[Outputs], bool]
        self._shown = Outputs()

    def tick(self, inputs: Inputs, books: Outputs) -> Outputs:
        """A new leg, or a new place that a search has found, comes at the end of a tick."""
        before = self.books
        placed = books.placings != before.placings
        leg_ended = not placed and (books.leg != before.leg or books.phase == codes.DONE != before.phase)
        self.books = before if placed else books
        self._decision = None
        self._measure_speed(inputs, before, books)
        self.phase = codes.IDLE if self.books.phase == codes.IDLE else before.phase
        self.position_m = books.position_m
        corrected = books.phase != before.phase or (books.phase == codes.DWELL and books.position_m < before.position_m)
        if placed or corrected or books.leg != before.leg:
            self.position_m = before.position_m + self.odometry.step_m
        self.leave_s = min(before.leave_s, books.leave_s) if books.doors_ticks < before.doors_ticks else before.leave_s
        power_w = self._observe(inputs, sound=before.status == codes.OK and not before.current_doubt_ticks)
        if self.phase in UNDER_WAY and self.books.status == codes.OK:
            self._advise()
        else:
            self.adviser.withdraw()
        if self.selector:
            self._select(self.selector, power_w, inputs)
        self.books = books
        if placed or leg_ended:
            self._decision = None
        if placed:
            self._place(books)
        elif leg_ended:
            self._next_leg()
        self._shown = self._outputs()
        return self._shown

    def settle(self, other: Outputs) -> bool:
        """Take over another unit's results for this tick where `ties` allows it. True if anything was taken over."""
        adviser, selector = self.adviser, self.selector
        if self._decision:
            self.adviser = ties.settle(self._decision, adviser, self._shown, other)
        if selector:
            self.selector = ties.settle_selector(selector, other, self._powering_by)
        nudged = self.reckoning is not None and self.reckoning.nudged
        servo = self.adviser.servo
        differs = (servo.notch, servo.guarding) != (other.advised_notch, bool(other.flags & codes.ENVELOPE))
        self._servo_differs_ticks = (self._servo_differs_ticks + 1) * differs
        servo_taken = ties.settle_servo(servo, other, self._servo_differs_ticks)
        self._servo_differs_ticks *= not servo_taken
        handle_taken = not self.reckoning and ties.settle_handle(self.filter, other, self.odometry.standing)
        mass_taken = self._close_bend_ticks > 0 and ties.settle_mass(self.dynamics, other)
        replaced = self.adviser is not adviser or self.selector is not selector
        return nudged or servo_taken or handle_taken or mass_taken or replaced

    def take_tables(self, tables: Tables) -> None:
        """Temporary limits have changed some legs."""
        servo = self.adviser.servo
        self.tables = tables
        self._place(self.books)
        self.adviser.servo = servo

    def take_charge(self, books: Outputs) -> None:
        """Begin with the charge that a board has stored or carried over."""
        if self.selector:
            self.selector.charge_j = books.charge_j
            self.selector.price_j = books.equivalent_price_j

    def _measure_speed(self, inputs: Inputs, before: Outputs, books: Outputs) -> None:
        odometry = self.odometry
        odometry.brake_m_s2 = -self.rates_m_s2[0]
        if self.reckoning:
            self.reckoning = self.reckoning.stepped(books, self.adviser, self.rates_m_s2)
            odometry.assume(self.reckoning.speed_m_s)
            self.filter.handle = self.reckoning.handle
        else:
            odometry.take_pitch(odometry.nominal_pitch_m * before.wheel_ratio)
            odometry.step(inputs.pulses, *self.bounds_m_s2)

    def _place(self, books: Outputs) -> None:
        """Tables of a single trip stand for whichever of an image's trips the board is on."""
        trip = self.tables.trips[books.trip if len(self.tables.trips) > 1 else 0]
        times = trip.departures[books.departure].times if books.departure >= 0 else None
        self.legs = trip.at_times(times).legs
        self.adviser = Adviser(self.tables, self.legs[books.leg], self.dynamics, Servo(), books.cue)

    def _next_leg(self) -> None:
        books = self.books
        old = self.adviser
        if books.phase != codes.RUN:
            old.servo.rest()
        self.dynamics.forget()
        cue = cues.NO_CUE
        if books.status == codes.OK and books.phase in UNDER_WAY:
            cue = cues.WAIT if books.phase == codes.DWELL else cues.COAST
        leg = self.legs[min(books.leg, len(self.legs) - 1)]  # An image may go on beyond the legs that are validated.
        self.adviser = Adviser(self.tables, leg, self.dynamics, old.servo, cue)
        self.adviser.ceiling_m_s, self.adviser.late_s = old.ceiling_m_s, old.late_s
        self.adviser.leave_at(books.leave_s)

    def _observe(self, inputs: Inputs, sound: bool) -> float:
        """Estimate handle, voltage, mass and drag, and book the energy. Returns the traction power."""
        odometry, dynamics, estimate, response = self.odometry, self.dynamics, self.filter, self.response
        speed_m_s = odometry.speed_m_s
        current = (inputs.traction - scales.ADC_ZERO) / scales.ADC_SPAN
        track = track_m_s2(self.adviser.leg, self.position_m)
        beyond_m_s2 = abs(track - self.track_m_s2) - tuning.BEND_M_S2
        if beyond_m_s2 > 0:
            estimate.steady_ticks = 0
        close = abs(beyond_m_s2) < ties.BEND_ROUNDING_M_S2
        self._close_bend_ticks = ties.BEND_TICKS if close else self._close_bend_ticks - 1
        self.track_m_s2 = track
        rolling = not odometry.standing and not odometry.slip_ticks
        rates_m_s2, self.currents = dynamics.survey(speed_m_s, track)
        self.rates_m_s2 = rates_m_s2
        if self.reckoning:
            self.bounds_m_s2 = rates_m_s2[dynamics.neutral + estimate.handle], 0.0, 0.0
            response.feel(0.0 if odometry.standing else self.bounds_m_s2[0])
            return 0.0
        measured_m_s2 = odometry.acceleration_m_s2 if rolling else None
        current = self.auxiliaries.taken_off(current, odometry.standing, self.adviser.cue.cue == cues.POWER)
        response.watch_current(current)
        # A driver who brakes while too fast most likely has the full brake on.
        too_fast = estimate.handle < 0 and speed_m_s > self.adviser.ceiling_m_s
        cued_notch = -dynamics.neutral if too_fast else self.adviser.cue.notch
        estimate.step(response.aimed, measured_m_s2, rates_m_s2, self.currents, cued_notch, speed_m_s < 0.0005)
        if inputs.voltage:
            voltage_ratio = inputs.voltage / scales.ADC_NOMINAL_VOLTAGE
            dynamics.voltage = min(max((voltage_ratio - 1) / SWING, -1.0), 1.0)
        else:
            voltage_ratio = 1 + SWING * dynamics.voltage
        expected_m_s2 = rates_m_s2[estimate.handle + dynamics.neutral]
        fine = self.tables.vehicle.handle.is_fine
        if fine and estimate.handle > 0:
            expected_m_s2 = dynamics.by_current_m_s2(estimate.handle, current, rates_m_s2, self.currents)
        response.feel(0.0 if odometry.standing else expected_m_s2)
        if rolling and sound:
            # There is no voltage to learn if a sensor measures it, or on a hybrid, which regulates its own. With a
            # fine handle, a higher voltage cannot be told from a lighter vehicle.
            self._learn(expected_m_s2, None if inputs.voltage or self.selector or fine else current)
        self.bounds_m_s2 = (
            expected_m_s2,
            min(rates_m_s2[0], 0) * tuning.SLIP_RATE_FACTOR - tuning.SLIP_ROOM_M_S2,
            max(rates_m_s2[-1], 0) * tuning.SLIP_RATE_FACTOR + tuning.SLIP_ROOM_M_S2,
        )
        if not self.tables.vehicle.brakes.regeneration_efficiency:
            # A rheostatic brake's current goes into its resistors. Noise under zero is set against that above.
            net, braking = current - self.owed, estimate.handle < 0 and not odometry.standing
            current, self.owed = max(net, 0.0), 0.0 if braking else min(max(-net, 0.0), tuning.MOST_OWED_SHARE)
        power_w = current * self.full_scale_w * voltage_ratio
        self.drawn_j += max(power_w, 0.0) * TICK_S
        self.returned_j += max(-power_w, 0.0) * TICK_S
        return power_w

    def _learn(self, expected_m_s2: float, current: float | None) -> None:
        handle = self.filter.handle
        speed_m_s = self.odometry.speed_m_s
        measured_m_s2 = self.odometry.acceleration_m_s2
        caught_up_ticks = self.filter.steady_ticks - round(2 * self.response.lag_s / TICK_S)
        settled = caught_up_ticks >= (board_tuning.SETTLED_TICKS if handle else board_tuning.COASTED_TICKS)
        if speed_m_s <= tuning.LEARNING_M_S or not settled:
            return
        if handle > 0:
            self.dynamics.learn_traction(handle, speed_m_s, expected_m_s2, measured_m_s2, current)
        elif handle == 0:
            # Near the ceiling the driver may be braking, and a weak notch could pass for drag.
            # So could a fine handle that is all but shut off, when a speed is held.
            cue = self.adviser.cue
            holding = self.tables.vehicle.handle.is_fine and cue.cue != cues.COAST
            if speed_m_s + tuning.NEAR_M_S <= self.adviser.ceiling_m_s and not (holding or cue.regenerate):
                self.dynamics.learn_drag(expected_m_s2, measured_m_s2)
        elif expected_m_s2 <= self.rates_m_s2[0] * (1 - tuning.NEARLY_FULL_SHARE):
            self.response.learn_brake(self.rates_m_s2[0], measured_m_s2)

    def _advise(self) -> None:
        speed_m_s = self.odometry.speed_m_s
        ahead_m = self.books.may_be_ahead_m + self._longer_braking_m(speed_m_s)
        behind_m = self.books.may_be_behind_m + speed_m_s * self.tables.driver.spread_s
        outlook = Outlook(self.adviser.leg, self.dynamics, self.response, self.rates_m_s2, ahead_m, behind_m)
        now = Situation(
            clock_s=round(self.books.clock_s - TICK_S, 3),
            phase=self.phase,
            position_m=self.position_m,
            speed_m_s=speed_m_s,
            standing=self.odometry.standing,
            handle=self.filter.handle,
            rate_m_s2=self.bounds_m_s2[0],
            coasting_m_s2=self.rates_m_s2[self.dynamics.neutral],
            may_be_behind_m=self.books.may_be_behind_m,
            may_be_ahead_m=self.books.may_be_ahead_m,
            approach_m_s=self.books.approach_m_s,
            doubt_m=self.books.doubt_m,
            leave_s=self.leave_s,
            doors_open=self.books.doors_ticks > 0,
            may_pass=bool(self.books.may_pass),
        )
        if due := self.adviser.look_ahead(now):
            self.adviser.take_forecast(now)
            self.forecasts += 1
        self._decision = ties.Decision(self.adviser.__copy__(), now, outlook, due)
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
        dynamics = self.dynamics
        shown = Outputs()
        handle = self.filter.handle
        self.adviser.show(shown)
        leg = self.adviser.leg
        done = self.phase == codes.DONE
        need = PowerNeed(selector.hybrid, dynamics, self.full_scale_w, self.position_m, self.odometry.speed_m_s)
        self._powering_by = partial(need.may_come, self.adviser)
        coming = max(shown.cue_notch, shown.next_notch if shown.countdown_s else 0) if handle >= 0 else 0
        waiting = self.phase == codes.DWELL and shown.cue != cues.POWER
        at_stop = self.odometry.standing and self.phase == codes.DWELL
        rule_m = 0.0 if at_stop else max(self.position_m, tuning.FIRST_RULE_M)
        situation = Demand(
            traction_w=power_w,
            coming_w=need.demand_w(coming),
            pulling=handle > 0,
            straining=handle == dynamics.top or (handle > 0 and self.track_m_s2 > tuning.CLIMB_M_S2),
            powering=self._powering_by(shown),
            at_socket=self.odometry.standing and (leg.fills_at_end if done else waiting and leg.charging),
            rule=rule_at(leg, rule_m) if self.phase in UNDER_WAY else None,
        )
        storage_a = (inputs.storage - scales.ADC_ZERO) / scales.ADC_SPAN * self.tables.ladder.storage_full_scale_a
        at_rail = not board_tuning.RAIL_COUNTS <= inputs.storage <= 0xFFFF - board_tuning.RAIL_COUNTS
        selector.step(situation, storage_a * self.tables.vehicle.line_voltage_v, at_rail)

    def _outputs(self) -> Outputs:
        odometry, selector = self.odometry, self.selector
        out = Outputs(
            handle=self.filter.handle,
            flags=codes.SLIPPING if odometry.slip_ticks else 0,
            speed_m_s=odometry.speed_m_s,
            inertia_ratio=1 / self.dynamics.gain,
            drag_m_s2=self.dynamics.drag_m_s2,
            drawn_j=self.drawn_j,
            returned_j=self.returned_j,
        )
        for name in GIVEN:
            setattr(out, name, getattr(self.books, name))
        self.adviser.show(out)
        if selector:
            out.source = selector.source
            out.flags += selector.flags
            out.diesel_w = selector.diesel_w
            out.storage_w = selector.storage_w
            out.charge_j = selector.charge_j
            out.equivalent_price_j = selector.price_j
            out.cost = selector.cost
            out.fuel_kg = selector.fuel_kg
            out.grid_j = selector.grid_j
        return out
