"""Distance and speed from recorded positions, with impossible jumps in position left out."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from notchwise.errors import InputError
from notchwise.formats.recordings.smoothing import smoothed
from notchwise.model.recording import Jump, slope, spans
from notchwise.model.units import Array

EARTH_M, ECCENTRICITY_2 = 6_378_137.0, 0.00669438
"""The equatorial radius and the squared eccentricity of the WGS 84 ellipsoid."""
MAX_SPEED_M_S = 140.0
MAX_ACCELERATION_M_S2 = 3.0
"""No real vehicle changes speed faster than this, which is an emergency stop on track brakes."""
SCATTER_M = 3.0
"""The assumed scatter of a satellite receiver, from one fix to the next."""
NEIGHBOURS = (11, 41)
"""How many steps to each side a step is compared with.

The wider view finds a jump that is spread over several steps.
"""
SMOOTHING_S = 2.0


FROZEN_M_S = 2.0
"""A fix that stays the same just after a faster step than this has frozen. No vehicle stops that abruptly."""
BLUR_S, MOST_BLUR_M_S = 0.8, 2.5
"""Speeds under the positions' scatter over this time are blurred."""
STOOD_SHARE, STOPPING_M_S2 = 0.4, 1.0
"""Assumed: a blurred speed that falls to this share of that limit was a standstill, reached and left at this rate."""


class Followed(NamedTuple):
    times_s: Array
    distances_m: Array
    speeds_m_s: Array
    jumps: tuple[Jump, ...]
    scatter_m: float


def steps_on_earth_m(latitudes: Array, longitudes: Array) -> Array:
    """The metres moved east and north from each fix to the next. Angles are in degrees."""
    middle = np.radians(latitudes[1:] + latitudes[:-1]) / 2
    flattening = 1 - ECCENTRICITY_2 * np.sin(middle) ** 2
    east = np.radians((np.diff(longitudes) + 180) % 360 - 180) * np.cos(middle)
    north = np.radians(np.diff(latitudes)) * (1 - ECCENTRICITY_2) / flattening
    return np.asarray(np.array([east, north]) * EARTH_M / np.sqrt(flattening))


def fresh(times_s: Array, steps_m: Array) -> np.ndarray:
    """Which points hold news. A logger that writes more often than its receiver answers repeats the last fix.

    A repeat counts as a standstill, except for as long before the next fix as the step to that must have taken.
    """
    lengths_m = np.linalg.norm(steps_m, axis=0)
    changed = np.append(True, lengths_m > 0)
    changes = np.flatnonzero(changed)
    if len(changes) < 3:
        return np.ones(len(times_s), bool)
    waits_s = np.diff(times_s[changes])
    usual_s = float(np.median(waits_s))
    moved_m = lengths_m[changes[1:] - 1]
    before_m_s = np.append(0.0, (moved_m / np.minimum(waits_s, usual_s))[:-1])
    needed_s = np.maximum(usual_s, np.where(before_m_s > FROZEN_M_S, moved_m / before_m_s.clip(min=FROZEN_M_S), 0.0))
    stood_until_s = np.append(times_s[changes[1:]] - needed_s, np.inf)
    return np.asarray(changed | (times_s <= stood_until_s[np.cumsum(changed) - 1] + usual_s / 10))


def follow(source: str, times_s: Array, steps_m: Array) -> Followed:
    """The motion, from the steps between positions. `steps_m` has a row for each axis.

    The velocity of the neighbouring steps predicts where a step ends. A step is a jump if it ends further from there
    than the receiver's scatter and the hardest braking can explain. Its velocity is then interpolated from the steps on
    each side.
    """
    spans_s = np.diff(times_s)
    middles_s = times_s[:-1] + spans_s / 2
    velocities = steps_m / spans_s
    wild = np.linalg.norm(velocities, axis=0) > MAX_SPEED_M_S
    for count in NEIGHBOURS:
        usual = median_filter(velocities, size=(1, count), mode="mirror")
        # A peak of speed, at half of the hardest rate, stands above the median by that rate times a quarter of the
        # window. Over a gap, the mean speed gains at most the hardest rate times a quarter of the gap.
        step_s = np.maximum(median_filter(spans_s, count, mode="mirror"), spans_s.clip(max=SMOOTHING_S))
        free_s = np.maximum(count * step_s / 8, spans_s / 4)
        wild |= np.linalg.norm(velocities - usual, axis=0) > SCATTER_M / spans_s + MAX_ACCELERATION_M_S2 * free_s
    if wild.mean() > 0.5:
        raise InputError(f"{source}: most positions are too far apart for a rail vehicle; check their units and times")
    mended = np.array([np.interp(middles_s, middles_s[~wild], axis[~wild]) for axis in velocities])
    off_m = np.linalg.norm(velocities - mended, axis=0) * spans_s
    track_m, scatter_m = smoothed(times_s, np.cumsum(np.pad(mended * spans_s, ((0, 0), (1, 0))), axis=1))
    # Smoothing the velocity before taking its length keeps scatter from adding up to distance.
    smooth = np.array([slope(times_s, axis, SMOOTHING_S) for axis in track_m])
    heading = smooth[:, 1:] + smooth[:, :-1]
    along_m = (np.diff(track_m) * heading).sum(axis=0) / np.maximum(np.linalg.norm(heading, axis=0), 1e-9)
    jumps = [Jump(float(times_s[a]), float(times_s[b] - times_s[a]), float(off_m[a:b].max())) for a, b in spans(wild)]
    distances_m = np.maximum.accumulate(np.append(0.0, np.cumsum(along_m)))
    speeds_m_s = _with_sharp_stops(times_s, np.linalg.norm(smooth, axis=0), min(scatter_m / BLUR_S, MOST_BLUR_M_S))
    return Followed(times_s, distances_m, speeds_m_s, tuple(jumps), scatter_m)


def _with_sharp_stops(times_s: Array, speeds_m_s: Array, blur_m_s: float) -> Array:
    """Smoothing and drift make a vehicle creep into a standstill and out of it, which would cut seconds off each.

    Under `blur_m_s` around a standstill, it is taken to brake and start at the usual rate instead.
    """
    sharp_m_s = speeds_m_s.copy()
    for first, after in spans(speeds_m_s < blur_m_s):
        if speeds_m_s[first:after].min() < blur_m_s * STOOD_SHARE:
            ramps_m_s = [
                speeds_m_s[edge] - STOPPING_M_S2 * np.abs(times_s[first:after] - times_s[edge])
                for edge in (first - 1, after)
                if 0 <= edge < len(times_s)
            ]
            sharp_m_s[first:after] = np.minimum(
                speeds_m_s[first:after], np.max([0 * times_s[first:after], *ramps_m_s], 0)
            )
    return sharp_m_s
