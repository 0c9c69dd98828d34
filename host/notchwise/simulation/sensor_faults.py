"""Faults of the sensors and their wires, which can be switched on and off during a trip."""

from random import Random

from notchwise.common import codes, scales
from notchwise.simulation.sensors import counts
from notchwise.tick import Inputs

FAULTS = {
    "wheel-dead": "No wheel pulses",
    "wheel-worn": "Wheel worn by 3 %",
    "wheel-slip": "Wheel spins and slides",
    "current-dead": "Current reads zero",
    "current-wire": "Current sensor's wire off",
    "current-reversed": "Current sensor reversed",
    "current-noise": "Noise on the current",
    "doors-stuck": "Doors read as open",
    "storage-wire": "Storage sensor's wire off",
}
HYBRID_ONLY = ("storage-wire",)
WORN_RATIO = 0.97
SPIN_RATIO = 1.3
SLIDE_RATIO = 0.6
NOISE_SHARE = 0.03


class SensorFaults:
    def __init__(self, seed: int) -> None:
        self.on: set[str] = set()
        self._random = Random(f"faults {seed}")
        self._true_pulses = 0
        self._pulses = 0.0

    def spoil(self, inputs: Inputs, handle: float) -> Inputs:
        """Once a tick. The count does not jump when a fault ends."""
        new_pulses = inputs.pulses - self._true_pulses & scales.PULSE_MASK
        self._true_pulses = inputs.pulses
        self._pulses += new_pulses * self._pulse_ratio(handle)
        return Inputs(
            pulses=int(self._pulses) & scales.PULSE_MASK,
            traction=self._traction(inputs.traction),
            storage=0 if "storage-wire" in self.on else inputs.storage,
            voltage=inputs.voltage,
            buttons=inputs.buttons | (codes.DOORS_OPEN if "doors-stuck" in self.on else 0),
        )

    def _pulse_ratio(self, handle: float) -> float:
        if "wheel-dead" in self.on:
            return 0.0
        ratio = 1 / WORN_RATIO if "wheel-worn" in self.on else 1.0
        if "wheel-slip" in self.on and abs(handle) >= 2:
            ratio *= SPIN_RATIO if handle > 0 else SLIDE_RATIO
        return ratio

    def _traction(self, reading: int) -> int:
        if "current-wire" in self.on:
            return 0
        share = 0.0 if "current-dead" in self.on else (reading - scales.ADC_ZERO) / scales.ADC_SPAN
        if "current-reversed" in self.on:
            share = -share
        if "current-noise" in self.on:
            share += self._random.gauss(0, NOISE_SHARE)
        return counts(share)
