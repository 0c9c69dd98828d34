"""A board's reports in SI units."""

from collections.abc import Sequence
from typing import Any

from notchwise.common import outputs, scales
from notchwise.tick import Outputs

WORDS = tuple(outputs.DECLARED.values())


class Readout:
    """Give it the reports in order, and it counts on where the board's running totals wrap."""

    def __init__(self, fuel_price_kg: float = 1.0) -> None:
        self._totals = {number: 0 for number, word in enumerate(WORDS) if word.wraps}
        self._units = [
            (number, word.unit[0] * (fuel_price_kg if word.priced else 1), word.unit[1])
            for number, word in enumerate(WORDS)
            if word.unit
        ]

    def __call__(self, report: Sequence[int]) -> Outputs:
        values: list[Any] = list(report[: len(WORDS)])
        for number, total in self._totals.items():
            values[number] = self._totals[number] = total + (values[number] - total & scales.SMALL_INT_MAX)
        for number, times, over in self._units:
            values[number] = values[number] * times / over
        return Outputs(*values)
