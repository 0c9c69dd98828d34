"""The motion between fixes that are far apart: the plainest that covers the distance between them."""

import numpy as np

from notchwise.formats.recordings.fixes import Followed
from notchwise.model.recording import integral
from notchwise.model.units import Array

LONG_S = 2.5
"""A longer step from one reading to the next is filled with points a second apart."""
MOST_FILLED_S = 40
"""At each end of a gap. Between those, the speed is steady."""
RATE_M_S2 = 1.0
"""Assumed: how fast the speed changes in a gap."""
HARDEST_M_S2 = 1.3
CRAWL_M_S = 0.5
UNSURE_M = 4.0
"""A gap's distance that is this near to that of an even change of speed is no sign of anything else."""


def with_gaps_filled(times_s: Array) -> Array:
    inner = []
    for gap in np.flatnonzero(np.diff(times_s) > LONG_S).tolist():
        from_s, to_s = times_s[gap : gap + 2]
        count = round(to_s - from_s)
        steps = np.arange(1, count) if count <= 2 * MOST_FILLED_S else np.r_[1:MOST_FILLED_S, -MOST_FILLED_S:0] % count
        inner.append(from_s + steps * (to_s - from_s) / count)
    return np.sort(np.concatenate([times_s, *inner]))


def motion(track: Followed, times_s: Array, rows_s: Array, recorded_m_s: Array) -> tuple[Array, Array]:
    """Distances and speeds at `times_s`. Recorded speeds count where they are close together, and positions elsewhere.

    The speeds were recorded at `rows_s`, and are NaN where there are none.
    """
    at_fixes_m_s = _speeds_at_fixes(track)
    if (known := ~np.isnan(recorded_m_s)).any():
        filled_m_s = np.interp(times_s, rows_s[known], recorded_m_s[known])
        bounds_s = np.concatenate([[-np.inf], rows_s[known], [np.inf]])
        before_s = bounds_s[np.searchsorted(bounds_s, times_s, "right") - 1]
        believed = bounds_s[np.searchsorted(bounds_s, times_s)] - before_s <= 2 * LONG_S
        fixes = np.searchsorted(times_s, track.times_s)
        at_fixes_m_s = np.where(believed[fixes], filled_m_s[fixes], at_fixes_m_s)
        speeds_m_s = np.where(believed, filled_m_s, _bridged_speeds(track, at_fixes_m_s, times_s))
    else:
        speeds_m_s = _bridged_speeds(track, at_fixes_m_s, times_s)
    # The distance from one fix to the next is shared out as the speeds say.
    gone_m = integral(times_s, speeds_m_s + 1e-3)
    return np.interp(gone_m, np.interp(track.times_s, times_s, gone_m), track.distances_m), speeds_m_s


def _speeds_at_fixes(track: Followed) -> Array:
    """Beside a gap, the shorter step says most, and the vehicle must be able to stop within the gap's distance."""
    spans_s = np.pad(np.diff(track.times_s), 1, mode="edge")
    steps_m = np.pad(np.diff(track.distances_m), 1, mode="edge")
    means_m_s = steps_m / spans_s
    weighted_m_s = (means_m_s[:-1] * spans_s[1:] + means_m_s[1:] * spans_s[:-1]) / (spans_s[:-1] + spans_s[1:])
    most_m_s = np.where(spans_s > LONG_S, np.maximum(np.sqrt(2 * HARDEST_M_S2 * steps_m), 2 * means_m_s), np.inf)
    beside_gap = np.maximum(spans_s[:-1], spans_s[1:]) > LONG_S
    return np.where(beside_gap, np.minimum(weighted_m_s, np.minimum(most_m_s[:-1], most_m_s[1:])), track.speeds_m_s)


def _bridged_speeds(track: Followed, at_fixes_m_s: Array, times_s: Array) -> Array:
    """In a gap, the speed changes to a level, stays there, and changes again. A level of zero is a standstill."""
    spans_s = np.diff(track.times_s)
    steps_m = np.diff(track.distances_m)
    first, last = at_fixes_m_s[:-1], at_fixes_m_s[1:]
    rates = np.maximum(RATE_M_S2, np.abs(last - first) / spans_s)
    low, high = ((first + last - rates * spans_s) / 2).clip(min=0), (first + last + rates * spans_s) / 2
    for _ in range(24):
        level = (low + high) / 2
        ramps_m = sum((end - level) * np.abs(end - level) for end in (first, last)) / (2 * rates)
        too_far = level * spans_s + ramps_m > steps_m
        low, high = np.where(too_far, low, level), np.where(too_far, level, high)
    level = np.where(level < CRAWL_M_S, 0.0, level)
    uneven = (spans_s > LONG_S) & (np.abs(steps_m - (first + last) / 2 * spans_s) > UNSURE_M + track.scatter_m)
    span = (np.searchsorted(track.times_s, times_s, side="right") - 1).clip(0, len(spans_s) - 1)
    since_s, until_s = (times_s - track.times_s[span]).clip(min=0), (track.times_s[span + 1] - times_s).clip(min=0)
    bridged = level[span]
    for end, away_s in ((first[span], since_s), (last[span], until_s)):
        off = end - level[span]
        bridged = bridged + np.sign(off) * (np.abs(off) - rates[span] * away_s).clip(min=0)
    return np.where(uneven[span], bridged.clip(min=0), np.interp(times_s, track.times_s, at_fixes_m_s))
