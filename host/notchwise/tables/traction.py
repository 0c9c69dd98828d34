"""What each notch gives and costs, as the decision problem needs it. It is made from the board's own ladder."""

from dataclasses import dataclass, replace

import numpy as np

from notchwise.model.units import Array
from notchwise.tables.content import VehicleTables

GENTLE_SHARE = 0.9
"""A braking notch counts as purely electric if each newton of it returns this share of what the first notch's does."""


@dataclass(frozen=True, eq=False)
class Traction:
    """Rows are handle positions from full braking up, over the ladder's speeds."""

    ladder: VehicleTables
    costs_w_kg: Array
    top: int
    """The highest notch that may be advised."""
    gentle_notch: int
    """The braking notch that costs least for a stop, or 0 if all cost the same."""
    full_scale_w_kg: float
    """The cost of drawing the current sensor's full scale, by which a price in kWh is turned into these costs."""
    advised_m_s2: float | None = None
    """The most acceleration that a cue may ask for."""

    @classmethod
    def at_pantograph(cls, ladder: VehicleTables, advised_m_s2: float | None = None) -> "Traction":
        """The cost is the power drawn, scaled so that a joule of work at the best efficiency costs one."""
        efforts_m_s2 = ladder.efforts_m_s2[1]
        neutral = ladder.neutral
        drawn = ladder.currents[1] if ladder.regenerates else ladder.currents[1].clip(min=0)
        work_w_kg = efforts_m_s2 * ladder.speed_step_m_s * np.arange(efforts_m_s2.shape[1])
        best = (work_w_kg[-1] / np.maximum(drawn[-1], 0.01)).max()
        returned = drawn[:neutral].sum(axis=1) / np.minimum(work_w_kg[:neutral].sum(axis=1), -1e-9)
        electric = np.count_nonzero(returned >= GENTLE_SHARE * returned[-1]) if ladder.regenerates else 0
        gentle_notch = int(electric) if electric < neutral else 0
        return cls(ladder, drawn * best, len(drawn) - neutral - 1, gentle_notch, float(best), advised_m_s2)

    def in_windings(self, losses_w: Array) -> "Traction":
        """The cost is the heat in the windings, scaled so that full traction costs as much as at the pantograph."""
        scale = self.costs_w_kg[-1].sum() / losses_w[-1].sum()
        return replace(self, costs_w_kg=losses_w * scale, gentle_notch=self.ladder.neutral // 2)

    def within(self, most_m_s2: Array) -> "Traction":
        """With only the notches whose effort is on average no more than this, as a limit on heating demands."""
        efforts_m_s2 = self.ladder.efforts_m_s2[1, self.ladder.neutral + 1 :]
        return replace(self, top=max(int(np.count_nonzero((efforts_m_s2 - most_m_s2).mean(axis=1) < 1e-6)), 1))

    def comfortable_notch(self, loads_m_s2: Array) -> Array:
        """For each load, the highest notch that keeps to the advised acceleration at every speed, or else the first."""
        rates_m_s2 = (self.rate_m_s2(n + 1, self.speeds_m_s, loads_m_s2[:, None]).max(axis=1) for n in range(self.top))
        most_m_s2 = (self.advised_m_s2 or np.inf) + 1e-9
        return np.asarray(np.maximum(sum(each <= most_m_s2 for each in rates_m_s2), 1))

    @property
    def speeds_m_s(self) -> Array:
        return np.asarray(self.ladder.speed_step_m_s * np.arange(len(self.ladder.resistance_m_s2)))

    def effort_m_s2(self, notch: int, speeds_m_s: Array) -> Array:
        return self._at(self.ladder.efforts_m_s2[1, self.ladder.neutral + notch], speeds_m_s)

    def rate_m_s2(self, notch: int, speeds_m_s: Array, loads_m_s2: Array) -> Array:
        ladder = self.ladder
        net_m_s2 = ladder.efforts_m_s2[1, ladder.neutral + notch] - ladder.resistance_m_s2
        return np.asarray((self._at(net_m_s2, speeds_m_s) - loads_m_s2).clip(ladder.least_m_s2, ladder.most_m_s2))

    def speed_after(self, notch: int, speeds_m_s: Array, steps_m: Array, loads_m_s2: Array) -> Array:
        """With the forces at the mean speed, or 0 if the vehicle stalls."""
        end_m_s = speeds_m_s
        for _ in range(2):
            rate_m_s2 = self.rate_m_s2(notch, (speeds_m_s + end_m_s) / 2, loads_m_s2)
            end_m_s = np.sqrt(np.maximum(speeds_m_s**2 + 2 * rate_m_s2 * steps_m, 0))
        return end_m_s

    def spent_w_kg(self, net_m_s2: Array, speeds_m_s: Array) -> Array:
        """The cost of any effort beyond the running resistance, as a mix of the two notches around it."""
        efforts_m_s2 = self.ladder.efforts_m_s2[1]
        place = np.minimum(speeds_m_s / self.ladder.speed_step_m_s, len(self.ladder.resistance_m_s2) - 1.0001)
        point = place.astype(np.intp)
        share = place - point

        def read(row: Array) -> Array:
            return np.asarray(row[point] + np.diff(row)[point] * share)

        wanted_m_s2 = net_m_s2 + read(self.ladder.resistance_m_s2)
        low_m_s2 = read(efforts_m_s2[0])
        spent = read(self.costs_w_kg[0])
        for row in range(1, len(efforts_m_s2)):
            high_m_s2 = read(efforts_m_s2[row])
            used = ((wanted_m_s2 - low_m_s2) / np.maximum(high_m_s2 - low_m_s2, 1e-6)).clip(0, 1)
            spent += used * read(self.costs_w_kg[row] - self.costs_w_kg[row - 1])
            low_m_s2 = high_m_s2
        return spent

    def _at(self, row: Array, speeds_m_s: Array) -> Array:
        return np.asarray(np.interp(speeds_m_s / self.ladder.speed_step_m_s, np.arange(len(row)), row))
