"""The simulated sensors: what a board would count and convert."""

import math
from random import Random

from notchwise.common import scales
from notchwise.simulation.motion import Motion
from notchwise.simulation.scenarios import Scenario
from notchwise.tables.build import HEADROOM
from notchwise.tables.content import Tables
from notchwise.tick import TICK_S, Inputs

ADC_STEP = 16
"""The step of a 12-bit converter, whose readings are scaled to 16 bits."""
SLIP_RAMP_S = 0.2
AUXILIARIES_RATIO = (0.5, 1.5)
COMPRESSOR_SHARE, COMPRESSOR_S = 0.15, (10.0, 60.0)
"""Assumed: a day's auxiliaries over the usual ones, and the share of them that goes on and off, for so long."""


class Sensors:
    """There is no voltage sensor, so the board has to estimate the line voltage."""

    def __init__(self, tables: Tables, scenario: Scenario, voltage_ratio: float, random: Random) -> None:
        vehicle = tables.vehicle
        self.pitch_m = math.pi * vehicle.wheel.diameter_m * scenario.wheel_ratio / vehicle.wheel.pulses_per_turn
        self.traction_w = tables.ladder.full_scale_a * vehicle.line_voltage_v
        self.voltage_ratio = voltage_ratio
        self.storage_w = tables.ladder.storage_full_scale_a * vehicle.line_voltage_v
        self.noise = scenario.noise / HEADROOM
        self.random = random
        self.storage_error = scenario.storage_error
        self._auxiliaries_w = vehicle.auxiliaries_w and vehicle.auxiliaries_w * random.uniform(*AUXILIARIES_RATIO)
        self._compressor_w = self._compressor_s = 0.0
        self.switched_j = 0.0
        """What the switched auxiliaries could have drawn on the move, which no meter can tell from traction."""
        self.spun_m = 0.0
        """How far the wheel has spun or slid in all."""
        self._slipped_m = self._slip = self._slip_s = self._slip_left_s = 0.0

    def lose_grip(self, braking: bool) -> None:
        """The wheel spins 15 to 40 % fast, or slides 20 to 60 % slow, for a second or two."""
        self._slip = -self.random.uniform(0.2, 0.6) if braking else self.random.uniform(0.15, 0.4)
        self._slip_s = self._slip_left_s = self.random.uniform(1, 2)

    def read(self, motion: Motion) -> Inputs:
        """Once a tick."""
        if self._slip_left_s > 0:
            depth = min(self._slip_left_s, self._slip_s - self._slip_left_s, SLIP_RAMP_S) / SLIP_RAMP_S
            slipped_m = self._slip * depth * motion.speed_m_s * TICK_S
            self._slipped_m += slipped_m
            self.spun_m += abs(slipped_m)
            self._slip_left_s -= TICK_S
        # A rheostatic brake is not connected to the line.
        on_line = motion.sensed_w > 0 or motion.vehicle.brakes.regeneration_efficiency
        share = motion.sensed_w / self.traction_w / (self.voltage_ratio if on_line else 1)
        if self._auxiliaries_w:
            share += self._step_auxiliaries_w(motion) / self.traction_w / self.voltage_ratio
        return Inputs(
            pulses=int((motion.position_m - motion.start_m + self._slipped_m) / self.pitch_m) & scales.PULSE_MASK,
            traction=self._noisy(share),
            storage=self._storage(motion.plant.storage_w) if motion.plant else scales.ADC_ZERO,
        )

    def _step_auxiliaries_w(self, motion: Motion) -> float:
        self._compressor_s -= TICK_S
        if self._compressor_s <= 0:
            self._compressor_s = self.random.uniform(*COMPRESSOR_S)
            self._compressor_w = COMPRESSOR_SHARE * self._auxiliaries_w - self._compressor_w
        if motion.speed_m_s:
            self.switched_j += COMPRESSOR_SHARE * self._auxiliaries_w * TICK_S
        return self._auxiliaries_w + self._compressor_w

    def _storage(self, power_w: float) -> int:
        return self._noisy(power_w / self.storage_w * (1 + self.storage_error) + self.storage_error / HEADROOM)

    def _noisy(self, share: float) -> int:
        return counts(self.random.gauss(share, self.noise) if self.noise else share)


def counts(share_of_full_scale: float) -> int:
    steps = round((scales.ADC_ZERO + share_of_full_scale * scales.ADC_SPAN) / ADC_STEP)
    return min(max(steps, 0), 4095) * ADC_STEP
