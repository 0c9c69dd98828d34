"""How a notch's force or current may differ from the vehicle file's: as a whole, notch by notch, and with the speed."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from notchwise.depot.survey.samples import Numbers
from notchwise.model.units import Array

KNOTS = 12
WHOLE, BY_NOTCH, BY_SPEED = 0.3, 0.1, 0.05
"""The shares by which each of the three is expected to be off. Where there are few readings, these hold it back."""
OUTLIER_ERRORS = 2.5


@dataclass(frozen=True)
class Corrections:
    notches: int
    top_m_s: float

    @property
    def sizes(self) -> Array:
        return np.repeat([WHOLE, BY_NOTCH, BY_SPEED], [1, self.notches, self.notches * KNOTS])

    def terms(self, notches: Numbers, speeds_m_s: Array) -> sparse.csr_array:
        """A row for each reading. Times the unknowns, it gives the share by which the file is too low."""
        place = (speeds_m_s / self.top_m_s * (KNOTS - 1)).clip(0, KNOTS - 1.001)
        row = (notches - 1).clip(min=0)
        knot = 1 + self.notches + row * KNOTS + place.astype(np.intp)
        columns = np.concatenate([0 * row, 1 + row, knot, knot + 1])
        shares = np.concatenate([np.ones(2 * len(row)), 1 - place % 1, place % 1])
        return sparse.csr_array((shares, (np.tile(np.arange(len(row)), 4), columns)), (len(row), len(self.sizes)))


def scatter_of(misses: Array, least: float) -> float:
    """A standard deviation that outliers leave alone."""
    return max(1.48 * float(np.median(np.abs(misses))), least) if len(misses) else least


def trust_in(misses: Array, scatter: Array | float) -> Array:
    """The weight of each reading in a least-squares fit. It falls away for one that is far off (Cauchy's loss)."""
    return np.asarray(1 / (scatter**2 + (misses / OUTLIER_ERRORS) ** 2))
