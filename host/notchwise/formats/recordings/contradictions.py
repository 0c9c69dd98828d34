"""Readings that contradict the motion. Each function returns them corrected, and its notes say what it did."""

import math

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.recordings.fixes import MAX_ACCELERATION_M_S2, Followed
from notchwise.model.recording import slope, spans
from notchwise.model.units import KMH, KWH, Array

SPEEDS = {"km/h": KMH, "m/s": 1.0, "mph": 0.44704, "knots": 1852 / 3600}
AGREES, DISAGREES = 1.07, 1.25
"""Speeds and positions agree if their distances differ by under the first ratio, and disagree beyond the second."""
LEAST_COMPARED_M = 100.0
SPEED_NOISE_M_S = 1.0
MOVING_M_S = 2.0
GAINING_M_S2 = 0.2
MOST_POWER_W = 20e6
ODD_STEP = 5
"""A meter has not counted a step that is this many times its largest usual one."""


def without_false_speeds(times_s: Array, speeds_m_s: Array, track: Followed | None) -> tuple[Array, list[str]]:
    """Spikes, and zeros on the move, become NaN."""
    rows = np.flatnonzero(~np.isnan(speeds_m_s))
    known_s, known = times_s[rows], speeds_m_s[rows]
    changes = np.diff(known)
    sudden = np.sign(changes) * (np.abs(changes) > MAX_ACCELERATION_M_S2 * np.diff(known_s) + SPEED_NOISE_M_S)
    false = np.zeros(len(rows), bool)
    false[1:-1] = (sudden[:-1] > 0) & (sudden[1:] < 0)
    for first, after in spans(known == 0):
        inner = first > 0 and after < len(rows)
        if inner and sudden[first - 1] < 0 < sudden[after - 1]:
            false[first:after] = True
        elif track and (after - first == len(rows) or (inner and min(known[first - 1], known[after]) > MOVING_M_S)):
            by_place_m_s = np.interp(known_s[first:after], track.times_s, track.speeds_m_s)
            dense = known_s[min(after, len(rows) - 1)] - known_s[after - 1] < 2 * MOVING_M_S
            false[first:after] = dense and by_place_m_s.mean() > MOVING_M_S
    mended = speeds_m_s.copy()
    mended[rows[false]] = math.nan
    return mended, [f"speeds that contradict the motion are left out: {false.sum()}"] if false.any() else []


def speed_unit(source: str, times_s: Array, speeds_m_s: Array, factor: float, track: Followed) -> str | None:
    """The unit that the positions bear out. None if there is too little to tell by.

    `speeds_m_s` were read with `factor`, and are NaN where missing. Gaps are not compared.
    """
    rows = np.flatnonzero(~np.isnan(speeds_m_s) & (times_s >= track.times_s[0]) & (times_s <= track.times_s[-1]))
    if len(rows) < 2:
        return None
    spans_s = np.diff(times_s[rows])
    fix = (np.searchsorted(track.times_s, times_s[rows[1:]]) - 1).clip(min=0)
    fixes_s = np.diff(track.times_s)
    dense = (spans_s <= 2.5 * np.median(spans_s)) & (fixes_s[fix] <= max(2.5 * np.median(fixes_s), 10.0))
    by_place_m = float(np.diff(np.interp(times_s[rows], track.times_s, track.distances_m)) @ dense)
    by_speed_m = float(((speeds_m_s[rows[1:]] + speeds_m_s[rows[:-1]]) / 2 * spans_s) @ dense)
    if max(by_place_m, by_speed_m) <= LEAST_COMPARED_M:
        return None
    seen = factor * max(by_place_m, 1.0) / max(by_speed_m, 1.0)
    nearest, given = (min(SPEEDS, key=lambda unit: _ratio(SPEEDS[unit], each)) for each in (seen, factor))
    if _ratio(SPEEDS[nearest], seen) < AGREES <= _ratio(factor, seen):
        return nearest
    if _ratio(factor, seen) > DISAGREES:
        raise InputError(
            f"{source}: the speeds add up to {by_speed_m:.0f} m and the positions to {by_place_m:.0f} m; "
            "check the units of time, speed and position, or remove one of the last two"
        )
    return given


def with_right_sign(name: str, values: Array, times_s: Array, speeds_m_s: Array) -> tuple[Array | None, list[str]]:
    """A current or a power is drawn while the vehicle gains speed."""
    gaining = slope(times_s, speeds_m_s, 2.0) > GAINING_M_S2
    if gaining.sum() < 3:
        return values, []
    if not values.any():
        return None, [f"the {name} is zero throughout, although the vehicle gains speed, so it is not used"]
    if values[gaining].mean() < min(values.mean(), 0.0) + 1e-9:
        return -values + 0.0, [f"the {name} is negative while the vehicle gains speed, so its sign is turned round"]
    return values, []


def without_wraps(name: str, totals_j: Array, times_s: Array) -> tuple[Array, list[str]]:
    """A meter's total, without the steps at which it wraps, is reset, or reads zero for a moment."""
    steps_j = np.diff(totals_j)
    notes = []
    if (steps_j < 0).sum() > ODD_STEP * max((steps_j > 0).sum(), 1):
        steps_j = -steps_j
        notes.append(f"the meter of energy {name} counts downwards, so its sign is turned round")
    rises_j = steps_j[steps_j > 0]
    most_j = ODD_STEP * float(np.quantile(rises_j, 0.9, method="lower")) if len(rises_j) else 0.0
    spans_s = np.diff(times_s)
    odd = (steps_j < -most_j) | (steps_j > np.maximum(most_j, MOST_POWER_W * np.maximum(spans_s, 1.0)))
    if odd.any():
        notes.append(f"the meter of energy {name} wraps or is reset, which is bridged: {odd.sum()} times")
        usual_w = 0.0 if odd.all() else np.interp(times_s[1:], times_s[1:][~odd], (steps_j / spans_s)[~odd])
        wrapped_j = steps_j + KWH * 10 ** np.ceil(np.log10(np.abs(totals_j[:-1]) / KWH + 1e-6))
        steps_j = np.where(
            odd, np.where((wrapped_j >= 0) & (wrapped_j <= most_j), wrapped_j, usual_w * spans_s), steps_j
        )
    return np.append(0.0, np.cumsum(steps_j)), notes


def open_at_rest(doors: Array, speeds_m_s: Array) -> tuple[Array | None, list[str]]:
    """Doors are shut on the move. `doors` is 1 for open, as far as the header says."""
    moving = speeds_m_s > MOVING_M_S
    if not np.ptp(doors):
        return None, ["the doors never change, so they are not used"]
    if moving.any() and doors[moving].mean() > 0.5:
        return 1 - doors, ["the doors read as open on the move, so the column is taken to say that they are shut"]
    return doors, []


def _ratio(first: float, second: float) -> float:
    return max(first / second, second / first)
