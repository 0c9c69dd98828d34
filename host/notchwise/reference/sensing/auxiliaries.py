"""The auxiliaries' part of the measured current."""

from notchwise.common import board_tuning, tuning


class Auxiliaries:
    """Currents are shares of the sensor's full scale."""

    def __init__(self, usual: float) -> None:
        self.usual = self.current = usual
        self._ticks = 0

    def taken_off(self, measured: float, standing: bool, told_to_power: bool) -> float:
        """The traction current. While the vehicle waits, all that is measured is the auxiliaries'."""
        if not standing:
            self._ticks = 0
        elif self.usual and not told_to_power and 0 <= measured <= tuning.MOST_AUXILIARIES_FACTOR * self.usual:
            self._ticks = min(self._ticks + 1, board_tuning.AUXILIARIES_TICKS)
            self.current += (measured - self.current) / self._ticks
        return measured - self.current
