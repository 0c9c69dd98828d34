"""The simulated sensors: what a board would count and convert."""

from notchwise.bench.motion import Motion
from notchwise.common import scales
from notchwise.reference.signals import Inputs
from notchwise.tables.content import Tables

ADC_STEP = 16
"""Twelve bits, read as sixteen."""


class Sensors:
    def __init__(self, tables: Tables) -> None:
        vehicle = tables.vehicle
        self.pitch_m = vehicle.wheel.pitch_m
        self.traction_w = tables.ladder.full_scale_a * vehicle.line_voltage_v
        self.storage_w = tables.ladder.storage_full_scale_a * vehicle.line_voltage_v

    def read(self, motion: Motion) -> Inputs:
        return Inputs(
            pulses=int((motion.position_m - motion.start_m) / self.pitch_m) & scales.PULSE_MASK,
            traction=counts(motion.sensed_w / self.traction_w),
            storage=counts(motion.plant.storage_w / self.storage_w if motion.plant else 0.0),
        )


def counts(share_of_full_scale: float) -> int:
    steps = round((scales.ADC_ZERO + share_of_full_scale * scales.ADC_SPAN) / ADC_STEP)
    return min(max(steps, 0), 4095) * ADC_STEP
