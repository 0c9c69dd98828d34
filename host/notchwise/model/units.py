"""Factors from the railway's units to SI: `60 * KMH` is in m/s, and `speed_m_s / KMH` is in km/h."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

KMH = 1 / 3.6
KWH = 3.6e6
KILO = 1e3
TONNE = 1e3
PERCENT = 1e-2
PERMILLE = 1e-3
GRAVITY_M_S2 = 9.81
