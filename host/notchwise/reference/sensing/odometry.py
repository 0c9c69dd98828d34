"""Speed, acceleration and distance from wheel pulses."""

import math

from notchwise.common import board_tuning, scales, tuning
from notchwise.tick import TICK_S


class Odometry:
    """An alpha-beta-gamma tracker follows the wheel. While the wheel slips, the vehicle's model stands in for it."""

    def __init__(self, pitch_m: float) -> None:
        self.nominal_pitch_m = self.pitch_m = pitch_m
        _, gains_q10 = max(row for row in board_tuning.TRACKERS_Q10 if row[0] <= pitch_m * 1e6)
        self.gains = [gain / 1024 for gain in gains_q10]
        self.last_count: int | None = None
        self.quiet_ticks = board_tuning.CREEP_TICKS
        self.lead_m = self.wheel_m_s = self.acceleration_m_s2 = 0.0
        self.speed_m_s = self.step_m = self.counted_m = 0.0
        self.lowest_m_s = self.highest_m_s = 0.0
        self.slip_ticks = 0
        self.brake_m_s2 = 0.0
        """What the full brake gives here."""

    @property
    def standing(self) -> bool:
        """A vehicle may creep between coarse pulses. It stands once its full brake would have stopped it."""
        quiet_s = self.quiet_ticks * TICK_S
        stopped = quiet_s**2 * self.brake_m_s2 / 2 >= tuning.CREEP_PULSES * self.nominal_pitch_m
        may_creep = not stopped and self.quiet_ticks < board_tuning.CREEP_TICKS
        return self.quiet_ticks >= board_tuning.STANDSTILL_TICKS and not may_creep and not self.slip_ticks

    def step(self, count: int, expected_m_s2: float, least_m_s2: float, most_m_s2: float) -> None:
        """The accelerations are what the handle should give, and the bounds of what any notch could."""
        pulses = 0 if self.last_count is None else (count - self.last_count) & scales.PULSE_MASK
        self.last_count = count
        self.quiet_ticks = 0 if pulses else self.quiet_ticks + 1
        self.step_m = min(pulses, int(scales.MAX_STEP_MM / 1000 / self.nominal_pitch_m)) * self.pitch_m
        jumped = abs(self.step_m - self.counted_m) > tuning.WILD_STEP_M + 2 * self.pitch_m
        self.counted_m = self.step_m
        if jumped:
            self.step_m = self.speed_m_s * TICK_S
        self._track()
        self._check_for_slip(expected_m_s2, least_m_s2, most_m_s2)

    def take_pitch(self, pitch_m: float) -> None:
        """A new size of the wheel changes the speed. The tracker must not take that for an acceleration."""
        self.wheel_m_s *= pitch_m / self.pitch_m
        self.pitch_m = pitch_m

    def assume(self, speed_m_s: float) -> None:
        """In place of `step`, on a unit without a wheel sensor."""
        self.speed_m_s = speed_m_s
        self.step_m = speed_m_s * TICK_S
        self.quiet_ticks = 0 if speed_m_s else self.quiet_ticks + 1
        self.brake_m_s2 = math.inf

    def _track(self) -> None:
        if self.quiet_ticks >= board_tuning.STANDSTILL_TICKS:
            self.lead_m = self.wheel_m_s = self.acceleration_m_s2 = 0.0
            return
        alpha, beta, gamma = self.gains
        predicted_m = self.lead_m + (self.wheel_m_s + self.acceleration_m_s2 * TICK_S / 2) * TICK_S
        surprise_m = min(max(self.step_m - predicted_m, -tuning.MAX_SURPRISE_M), tuning.MAX_SURPRISE_M)
        self.lead_m = (alpha - 1) * surprise_m
        self.wheel_m_s += self.acceleration_m_s2 * TICK_S + beta * surprise_m / TICK_S
        self.acceleration_m_s2 += gamma * surprise_m / TICK_S**2

    def _check_for_slip(self, expected_m_s2: float, least_m_s2: float, most_m_s2: float) -> None:
        wheel_m_s = min(max(self.wheel_m_s, 0.0), scales.MAX_SPEED_MM_S / 1000)
        self.lowest_m_s = max(self.lowest_m_s, self.speed_m_s - tuning.SLIP_M_S) + least_m_s2 * TICK_S
        self.highest_m_s = min(self.highest_m_s, self.speed_m_s + tuning.SLIP_M_S) + most_m_s2 * TICK_S
        if self.slip_ticks:
            self.speed_m_s = max(self.speed_m_s + expected_m_s2 * TICK_S, 0.0)
            gripping = (
                abs(wheel_m_s - self.speed_m_s) < tuning.SLIP_M_S and least_m_s2 < self.acceleration_m_s2 < most_m_s2
            )
            self.slip_ticks = 0 if gripping or self.slip_ticks >= board_tuning.SLIP_MAX_TICKS else self.slip_ticks + 1
        elif not self.lowest_m_s <= wheel_m_s <= self.highest_m_s and self.speed_m_s >= tuning.SLIP_FROM_M_S:
            self.slip_ticks = 1
            self.speed_m_s = (
                self.highest_m_s - tuning.SLIP_M_S
                if wheel_m_s > self.highest_m_s
                else self.lowest_m_s + tuning.SLIP_M_S
            )
        if self.slip_ticks:
            self.step_m = self.speed_m_s * TICK_S
        else:
            self.speed_m_s = wheel_m_s
        if self.slip_ticks or not self.lowest_m_s <= wheel_m_s <= self.highest_m_s:
            self.lowest_m_s = self.speed_m_s - tuning.SLIP_M_S
            self.highest_m_s = self.speed_m_s + tuning.SLIP_M_S
