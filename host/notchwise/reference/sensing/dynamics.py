"""The controller's picture of the vehicle: the ladder, corrected for line voltage, mass and drag as they are learnt."""

from typing import NamedTuple

from notchwise.common import board_tuning, scales, tuning
from notchwise.tables.content import Tables

SWING = scales.VOLTAGE_SWING_PERCENT / 100
LAST_PLACE = scales.SPEED_POINTS - 1.0001


class Learnt(NamedTuple):
    gain: float
    drag_m_s2: float
    voltage: float


class Dynamics:
    def __init__(self, tables: Tables) -> None:
        ladder = tables.ladder
        self.neutral = ladder.neutral
        self.top = ladder.efforts_m_s2.shape[1] - ladder.neutral - 1
        self.per_step = 1 / ladder.speed_step_m_s
        self.efforts = ladder.efforts_m_s2.tolist()
        self.currents = ladder.currents.tolist()
        self.resistance = ladder.resistance_m_s2.tolist()
        self.least_m_s2 = ladder.least_m_s2
        self.most_m_s2 = ladder.most_m_s2
        self.regenerates = ladder.regenerates
        self.voltage = 0.0
        """From -1 at the low tabulated voltage to 1 at the high one."""
        self.gain = 1.0
        self.weight = tuning.PRIOR_WEIGHT_M2_S4
        """Nominal inertia over the true one."""
        self.drag_m_s2 = 0.0
        self.drag_ticks = board_tuning.FIRST_DRAG_TICKS

    @property
    def learnt(self) -> Learnt:
        return Learnt(self.gain, self.drag_m_s2, self.voltage)

    def place(self, speed_m_s: float) -> tuple[int, float]:
        place = speed_m_s * self.per_step
        place = place if place < LAST_PLACE else LAST_PLACE
        return int(place), place % 1

    def read(
        self, table: list[list[list[float]]], notch: int, point: int, share: float, voltage: float | None = None
    ) -> float:
        voltage = self.voltage if voltage is None else voltage
        nominal = table[1][notch + self.neutral]
        other = table[2 if voltage > 0 else 0][notch + self.neutral]
        value = nominal[point] + (nominal[point + 1] - nominal[point]) * share
        if notch <= 0:
            # A regenerative brake returns the same power at any voltage, so its current falls as the voltage rises.
            return value / (1 + SWING * voltage) if self.regenerates and table is self.currents else value
        return value + (other[point] + (other[point + 1] - other[point]) * share - value) * abs(voltage)

    def effort_m_s2(self, notch: int, speed_m_s: float) -> float:
        return self.read(self.efforts, notch, *self.place(speed_m_s))

    def acceleration_m_s2(self, notch: int, speed_m_s: float, track_m_s2: float, learnt: Learnt | None = None) -> float:
        """With what is known now, or with what was `learnt` earlier."""
        gain, drag_m_s2, voltage = learnt or (self.gain, self.drag_m_s2, self.voltage)
        point, share = self.place(speed_m_s)
        resistance = self.resistance[point] + (self.resistance[point + 1] - self.resistance[point]) * share
        free = gain * (self.read(self.efforts, notch, point, share, voltage) - resistance) - track_m_s2 - drag_m_s2
        return self.least_m_s2 if free < self.least_m_s2 else self.most_m_s2 if free > self.most_m_s2 else free

    def survey(self, speed_m_s: float, track_m_s2: float) -> tuple[list[float], list[float]]:
        """Each notch's acceleration and current, from full braking up."""
        notches = range(-self.neutral, self.top + 1)
        place = self.place(speed_m_s)
        rates_m_s2 = [self.acceleration_m_s2(notch, speed_m_s, track_m_s2) for notch in notches]
        return rates_m_s2, [self.read(self.currents, notch, *place) for notch in notches]

    def by_current_m_s2(self, handle: int, current: float, rates_m_s2: list[float], currents: list[float]) -> float:
        """What a fine handle gives that draws this current. The lists are those of `survey`."""
        row = self.neutral + handle
        if (band := currents[row] / handle) < tuning.CURRENT_NOISE_SHARE:
            return rates_m_s2[row]
        place = min(max(current / band, 0.0), self.top + 1)
        below = min(int(place), self.top - 1)
        low_m_s2, high_m_s2 = rates_m_s2[self.neutral + below : self.neutral + below + 2]
        return low_m_s2 + (high_m_s2 - low_m_s2) * (place - below)

    def learn_drag(self, expected_m_s2: float, measured_m_s2: float) -> None:
        """To be called while coasting."""
        self.drag_ticks = min(self.drag_ticks + 1, board_tuning.MOST_DRAG_TICKS)
        drag_m_s2 = self.drag_m_s2 - _within(measured_m_s2 - expected_m_s2, tuning.MAX_SURPRISE_M_S2) / self.drag_ticks
        self.drag_m_s2 = _within(drag_m_s2, tuning.MAX_DRAG_M_S2)

    def learn_traction(
        self, handle: int, speed_m_s: float, expected_m_s2: float, measured_m_s2: float, current: float | None
    ) -> None:
        """The mass by least squares, and the line voltage if a current is given."""
        trust = min((self.most_m_s2 - max(expected_m_s2, measured_m_s2)) / tuning.CAP_FADE_M_S2, 1.0)
        effort_m_s2 = self.effort_m_s2(handle, speed_m_s)
        surprise_m_s2 = _within(measured_m_s2 - expected_m_s2, tuning.MAX_SURPRISE_M_S2)
        if trust <= 0 or effort_m_s2 <= 0:
            return
        if current is not None:
            error = self._voltage_error(handle, speed_m_s, current, surprise_m_s2 / effort_m_s2)
            self.voltage = _within(self.voltage + trust * error / board_tuning.VOLTAGE_LEARNING_TICKS, 1.0)
        self.weight = min(self.weight + (trust * effort_m_s2) ** 2, tuning.MAX_WEIGHT_M2_S4)
        gain = self.gain + surprise_m_s2 * trust * effort_m_s2 / self.weight
        self.gain = min(max(gain, tuning.LEAST_GAIN), tuning.MOST_GAIN)

    def _voltage_error(self, handle: int, speed_m_s: float, current: float, surprise_share: float) -> float:
        """How far the voltage would have to move to explain what a handle between notches cannot."""
        place = self.place(speed_m_s)
        low, high, expected = (self.read(self.currents, handle, *place, each) for each in (-1.0, 1.0, self.voltage))
        slope = (high - low) / 2
        surprise = current - expected
        if slope < 0:  # The drive regulates its force, so that follows the handle. Otherwise it follows the voltage.
            force_errors = (0.0, self.gain - 1, _within(self.gain - 1 + surprise_share, 1.0))
            explained = [tuning.BETWEEN_NOTCHES_FACTOR * share * expected for share in force_errors]
            surprise -= min(max(surprise, min(explained)), max(explained))
        return _within(surprise * slope / (slope**2 + (2 * tuning.CURRENT_NOISE_SHARE) ** 2), 1.0)

    def forget(self) -> None:
        """People get on and off at a stop."""
        self.weight = tuning.PRIOR_WEIGHT_M2_S4
        self.drag_ticks = min(self.drag_ticks, board_tuning.KEPT_DRAG_TICKS)


def _within(value: float, size: float) -> float:
    return min(max(value, -size), size)
