"""How advice is timed for a driver model, and what the driver keeps in hand."""

import numpy as np

from notchwise.common import tuning
from notchwise.model.driver import BRAKING_SHARE, FORCE_LAG_S, UNDER_LIMIT_M_S, DriverModel
from notchwise.model.units import KMH, Array
from notchwise.planning.course import Margins
from notchwise.tables.content import CueTiming, VehicleTables

SPACING_S = 2.0
"""After the slowest reaction to one prompt, a driver has this long before the next."""
GAP_SPACINGS = 2
"""A higher speed before a limit needs a prompt to begin and one to end."""
ON_TIME_S = 0.6
ON_TIME_PER_SPREAD = 2.0
"""Lateness that is left alone: 0.6 s, and 2 s more for each second that reactions spread over."""
STOP_LOSS_PER_SPREAD = 0.5
"""A notch follower feels for the stop, and loses this many seconds for each second that reactions spread over."""
REVISE_M_S = 0.7 * KMH
REVISE_PER_SPREAD_M_S = 1.8 * KMH
SWING_S = 0.7
SWING_PER_SPREAD = 1.4
"""A held speed swings by what a notch adds in 0.7 s, and in 1.4 s more for each second of spread."""
LEAST_SWING_M_S = 0.1
"""Well over the noise of the measured speed."""


def envelope_margins(driver: DriverModel) -> Margins:
    """The margins of the braking envelope.

    The more a driver's reaction time varies, the more speed and braking they leave unused.
    """
    braking = min(0.015 + 0.08 * driver.spread_s, 0.4)
    return Margins(speed_m_s=tuning.MARGIN_M_S2 * driver.spread_s, braking=braking, flare_s=1.5 * driver.mean_delay_s)


def driving_margins(driver: DriverModel, cue_timing: CueTiming) -> Margins:
    """What the driver keeps in hand on average, which the policy and the forecast count on."""
    if driver.reads_cues:
        return Margins(speed_m_s=UNDER_LIMIT_M_S, braking=1 - BRAKING_SHARE)
    envelope = envelope_margins(driver)
    return Margins(envelope.speed_m_s + cue_timing.swing_m_s, envelope.braking, envelope.flare_s)


def until_prompted_m_s(positions_m: Array, limits_m_s: Array, cue_timing: CueTiming) -> Array:
    """Each limit drawn out by the driver's delay, because a higher speed is not named until the limit has ended."""
    drawn_out_m_s = limits_m_s.copy()
    for at in np.flatnonzero(limits_m_s[1:] > limits_m_s[:-1]):
        after = slice(at, np.searchsorted(positions_m, positions_m[at] + limits_m_s[at] * cue_timing.delay_s))
        drawn_out_m_s[after] = np.minimum(drawn_out_m_s[after], limits_m_s[at])
    return _without_short_gaps(positions_m, drawn_out_m_s, cue_timing)


def _without_short_gaps(positions_m: Array, limits_m_s: Array, cue_timing: CueTiming) -> Array:
    """A limit holds from the stop or the limit before it, where a cue in between would be withdrawn at once."""
    closed_m_s = limits_m_s.copy()
    for at in np.flatnonzero(limits_m_s[1:] < limits_m_s[:-1]) + 1:
        limit_m_s = limits_m_s[at]
        begins = np.flatnonzero(limits_m_s[:at] <= limit_m_s).max(initial=0)
        if positions_m[at] - positions_m[begins] < limit_m_s * GAP_SPACINGS * cue_timing.spacing_s:
            closed_m_s[begins:at] = np.minimum(closed_m_s[begins:at], limit_m_s)
    return closed_m_s


def on_time_s(driver: DriverModel) -> float:
    return round(ON_TIME_S + ON_TIME_PER_SPREAD * (1.0 if driver.reads_cues else min(driver.spread_s, 1.0)), 3)


def cue_timing_for(driver: DriverModel, ladder: VehicleTables) -> CueTiming:
    lag_s = FORCE_LAG_S if driver.reads_cues else 0.0
    first_notch_m_s2 = ladder.efforts_m_s2[1, ladder.neutral + 1]
    typical_m_s2 = float(first_notch_m_s2[: len(first_notch_m_s2) // 2].mean())
    return CueTiming(
        delay_s=round(driver.mean_delay_s + lag_s, 3),
        lead_s=round(lag_s if driver.reads_cues else driver.mean_delay_s, 3),
        spacing_s=round(driver.max_delay_s + SPACING_S, 3),
        lost_s=round(0.0 if driver.reads_cues else STOP_LOSS_PER_SPREAD * driver.spread_s, 3),
        on_time_s=on_time_s(driver),
        revise_m_s=round(REVISE_M_S + REVISE_PER_SPREAD_M_S * min(driver.spread_s, 1.0), 3),
        swing_m_s=round(max(typical_m_s2 * (SWING_S + SWING_PER_SPREAD * driver.spread_s), LEAST_SWING_M_S), 3),
        braking_reserve=envelope_margins(driver).braking,
    )
