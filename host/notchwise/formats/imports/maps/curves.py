"""Curves and their speed limits, estimated from a shape that was drawn for a map.

A corner that is drawn as one point comes out tighter than the track is. Points that are 5 m apart and scatter by 1 m or
more can leave a false limit on a straight.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from notchwise.formats.imports.maps.distances import Legs, Shape
from notchwise.model.route import Steps
from notchwise.model.units import KMH, Array

STEP_M = 2.0
LEAST_SMOOTHING_M = 10.0
MOST_SMOOTHING_M = 25.0
CORNER_M = 30.0
"""A corner of the polygon is rounded off over at most this much on each side, or on a fast line over more."""
FREE_CORNER_RAD = 0.18
"""A corner of up to 10 degrees between long chords needs no limit, whatever the line's speed."""
LEAST_RADIUS_M = 15
WIDEST_RADIUS_M = 500
"""Curves are listed up to this radius, or up to the widest that needs a limit."""
SHORTEST_CURVE_M = 20
LIMIT_STEP_KMH = 5
LEAST_LIMIT_KMH = 15
MERGE_M = 60
"""Limits less than this far apart are joined, because no driver would speed up between them."""


class Curve(NamedTuple):
    from_m: float
    to_m: float
    radius_m: float


def find_curves(shape: Shape, legs: Legs, stops_m: Array, free_radius_m: float) -> list[Curve]:
    """Find the curves, tightest first. A curve extends as far as its curvature stays over half of its peak.

    One of `free_radius_m` can be taken at the line's speed.
    """
    widest_m = max(free_radius_m, WIDEST_RADIUS_M)
    corner_m = max(free_radius_m * FREE_CORNER_RAD / 2, CORNER_M)
    positions_m = np.arange(0, stops_m[-1], STEP_M)
    leg = np.searchsorted(stops_m, positions_m, side="right") - 1
    along_m = np.interp(positions_m, stops_m, np.nan_to_num(legs.stops_along_m))
    left = np.interp(along_m, *_curvature(shape, corner_m, _smoothing_m(shape, widest_m))) * legs.on_shape[leg]
    curves = []
    for peak in np.argsort(-left)[: np.count_nonzero(left > 1 / widest_m)]:
        if not (curvature := left[peak]):
            continue
        first, end = peak, peak + 1
        while first > 0 and left[first - 1] > curvature / 2:
            first -= 1
        while end < len(left) and left[end] > curvature / 2:
            end += 1
        left[first:end] = 0
        if (end - first) * STEP_M >= SHORTEST_CURVE_M:  # A shorter piece is only the flank of a tighter curve.
            radius_m = max(round(1 / curvature), LEAST_RADIUS_M)
            curves.append(Curve(float(first * STEP_M), float(end * STEP_M), radius_m))
    return sorted(curves)


def _curvature(shape: Shape, corner_m: float, smoothing_m: float) -> tuple[Array, Array]:
    """Distances along the shape, and the curvature at each.

    Directions are averaged as vectors, so that jitter cancels, and so does a step out to a platform and back.
    """
    inset_m = np.minimum(np.diff(shape.along_m) / 2, corner_m)
    knots_m = np.column_stack([shape.along_m[:-1] + inset_m, shape.along_m[1:] - inset_m]).ravel()
    along_m = np.arange(0, shape.along_m[-1] + 2 * STEP_M, STEP_M)
    north, east = (
        gaussian_filter1d(np.interp(along_m, knots_m, part.repeat(2)), smoothing_m / STEP_M, mode="reflect")
        for part in (np.sin(shape.headings), np.cos(shape.headings))
    )
    # At the ends there is nothing beyond to average with, and the vehicle is slow there anyway.
    inner = np.minimum(along_m, shape.along_m[-1] - along_m) > 2 * smoothing_m
    return along_m, np.abs(np.gradient(np.unwrap(np.arctan2(north, east)), STEP_M)) * inner


def _smoothing_m(shape: Shape, widest_m: float) -> float:
    """The smoothing width, chosen so that four standard deviations of the shape's jitter do not count as a curve."""
    gaps_m = np.diff(shape.along_m)
    gap_m = float(np.median(gaps_m))
    least_m, most_m = (each * math.sqrt(widest_m / WIDEST_RADIUS_M) for each in (LEAST_SMOOTHING_M, MOST_SMOOTHING_M))
    # Between points that are far apart, a change of direction is a real turn and not jitter.
    if len(gaps_m) < 10 or gap_m > least_m:
        return least_m
    # The third difference of position is zero on straights and arcs, so it measures the jitter. For white noise, its
    # median size is 3 standard deviations.
    jitter_m = float(np.median(np.abs(np.diff(np.unwrap(shape.headings), 2)))) * gap_m / 3
    # A Gaussian of width w leaves a curvature of jitter x sqrt(3 gap / (8 sqrt(pi) w^5)).
    width_m = (4 * widest_m * jitter_m * math.sqrt(3 * gap_m / (8 * math.sqrt(math.pi)))) ** 0.4
    return float(np.clip(width_m, least_m, most_m))


def curve_limits(curves: list[Curve], lateral_m_s2: float, line_kmh: float) -> Steps:
    """Speed limits for the curves: the speed that gives this lateral acceleration, rounded down.

    Limits that lie close together are merged, which only ever lowers a limit.
    """
    limits_kmh = {0.0: line_kmh}
    reached_m = -math.inf
    open_m = 0.0
    open_kmh = highest_kmh = line_kmh
    for curve in curves:
        free_kmh = math.sqrt(lateral_m_s2 * curve.radius_m) / KMH
        speed_kmh = max(free_kmh // LIMIT_STEP_KMH * LIMIT_STEP_KMH, LEAST_LIMIT_KMH)
        if speed_kmh >= line_kmh:
            continue
        near = curve.from_m - reached_m < MERGE_M
        if near:
            del limits_kmh[reached_m]
        if near and max(highest_kmh, speed_kmh) - min(open_kmh, speed_kmh) <= LIMIT_STEP_KMH:
            open_kmh, highest_kmh = min(open_kmh, speed_kmh), max(highest_kmh, speed_kmh)
        else:
            open_m = reached_m if near and speed_kmh > open_kmh else curve.from_m
            open_kmh = highest_kmh = speed_kmh
        limits_kmh[open_m] = open_kmh
        limits_kmh[curve.to_m] = line_kmh
        reached_m = curve.to_m
    return Steps(tuple(limits_kmh), tuple(speed_kmh * KMH for speed_kmh in limits_kmh.values()))
