"""The heating of traction motors (Prytula and Shpakovych)."""

import math
from dataclasses import dataclass

from notchwise.model.curve import Curve
from notchwise.model.units import Array


@dataclass(frozen=True)
class Heating:
    """Both curves are against the motor current in A, from 0, where they describe cooling."""

    steady_rise_k: Curve
    time_constant_s: Curve
    limit_k: float
    initial_rise_k: float = 0.0

    def rises_k(self, start_k: float, currents_a: Array, durations_s: Array) -> list[float]:
        """The temperature rise before and after each step: x goes to x e^(-dt/T) + x_inf (1 - e^(-dt/T))."""
        rises = [start_k]
        spans = (durations_s / self.time_constant_s(currents_a)).tolist()
        for steady_k, time_constants in zip(self.steady_rise_k(currents_a).tolist(), spans, strict=True):
            rises.append(steady_k + (rises[-1] - steady_k) * math.exp(-time_constants))
        return rises
