"""The length of each leg, from three sources: the feed's distances, its shape and the stops' coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from notchwise.model.service.geometry import ShapePoint, simplified
from notchwise.model.units import Array

EARTH_RADIUS_M = 6_371_000.0
UNITS_M = {"metres": 1.0, "kilometres": 1000.0, "feet": 0.3048, "miles": 1609.344}
OFF_SHAPE_M = 75.0
"""A stop farther than this from the shape is not on it."""
AGREEMENT = 0.05
STOP_UNCERTAINTY_M = 20.0
"""The feed's distance agrees with the shape's if they differ by at most that share plus this length."""
MAX_DETOUR = 2.0
"""Without a shape to check it against, the feed's distance may be at most this many times the straight line."""
MAX_SAMPLES = 20_000
REVERSAL_COSINE = -0.9
MAX_BACKTRACK_M = 300.0
SHAPE_TOLERANCE_M = 2.0


@dataclass(frozen=True, eq=False)
class Shape:
    along_m: Array
    headings: Array
    """The direction of each segment, in radians."""
    points_m: Array

    def between(self, from_m: float, to_m: float) -> tuple[Array, Array]:
        """The distances and the points of one part."""
        along_m = np.union1d([from_m, to_m], self.along_m[(self.along_m > from_m) & (self.along_m < to_m)])
        return along_m, np.column_stack([np.interp(along_m, self.along_m, axis) for axis in self.points_m.T])


@dataclass(frozen=True, eq=False)
class Legs:
    lengths_m: Array
    """Each leg's length, or NaN where feed, shape and coordinates all lack it."""
    stops_along_m: Array
    """Where each stop lies on the shape."""
    on_shape: NDArray[np.bool_]
    from_feed: NDArray[np.bool_]
    unit: str | None


def points_m(degrees: Array) -> Array:
    """Convert rows of latitude and longitude to points in 3D. Unlike a map projection, this works anywhere."""
    lat, lon = np.radians(degrees).T
    directions = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return np.asarray(EARTH_RADIUS_M * directions)


def degrees_of(points: Array) -> Array:
    x, y, z = points.T
    return np.asarray(np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).T)


def places_at(shape: Sequence[ShapePoint], positions_m: Array) -> Array:
    """The points at some positions on a route's shape."""
    known = np.array(shape)
    return np.column_stack([np.interp(positions_m, known[:, 0], axis) for axis in points_m(known[:, 1:]).T])


def shape_of(degrees: Array) -> Shape | None:
    degrees = degrees[np.append(True, _gaps_m(points_m(degrees)) > 0.01)] if len(degrees) else degrees
    if len(degrees) < 2:
        return None
    degrees = degrees[_without_backtracks(points_m(degrees))]
    north, east = np.diff(degrees, axis=0).T
    east = ((east + 180) % 360 - 180) * np.cos(np.radians(degrees[1:, 0]))
    points = points_m(degrees)
    return Shape(np.append(0.0, np.cumsum(_gaps_m(points))), np.arctan2(north, east), points)


def measure(stops_m: Array, distances: Array, shape: Shape | None, drawn: NDArray[np.bool_] | bool = True) -> Legs:
    """Use the feed's distance where the geometry agrees with it.

    Otherwise use the shape's, or failing that the straight line. `drawn` says which legs the shape is meant to have.
    """
    straight_m = _gaps_m(stops_m)
    least_m = straight_m * 0.99 - STOP_UNCERTAINTY_M
    along_m = _project(stops_m, shape) if shape else np.full(len(stops_m), np.nan)
    on_shape = (np.diff(along_m) > np.maximum(least_m - OFF_SHAPE_M, 0)) & drawn
    measured_m = np.where(on_shape, np.fmax(np.diff(along_m), straight_m), straight_m)
    unit = _unit(np.diff(distances), measured_m)
    given_m = np.diff(distances) * UNITS_M.get(unit or "", np.nan)
    near_shape = np.abs(given_m - measured_m) <= AGREEMENT * measured_m + STOP_UNCERTAINTY_M
    possible = ~(given_m > MAX_DETOUR * straight_m + STOP_UNCERTAINTY_M)
    from_feed = (given_m > np.fmax(least_m, 0)) & np.where(on_shape, near_shape, possible)
    return Legs(np.where(from_feed, given_m, measured_m), along_m, on_shape, from_feed, unit)


def laid_along(stops_m: Array, distances: Array, degrees: Array) -> tuple[Shape | None, Legs]:
    """The shape the way that the trip runs it. It may be drawn backwards, or be a ring drawn from another stop."""
    shape = shape_of(degrees)
    found = [(shape, measure(stops_m, distances, shape))]
    if shape and not found[0][1].on_shape.all():
        closed = np.linalg.norm(shape.points_m[-1] - shape.points_m[0]) < OFF_SHAPE_M
        twice = np.concatenate([degrees, degrees])
        for other in map(shape_of, [degrees[::-1], *([twice, twice[::-1]] if closed else [])]):
            legs = measure(stops_m, distances, other)
            if legs.on_shape.sum() > max(found[0][1].on_shape.sum(), len(stops_m) / 2 - 1):
                found.append((other, legs))
    # The wrong way round a ring, a trip passes its stops too, but goes further.
    return min(
        found, key=lambda each: (-each[1].on_shape.sum(), np.diff(each[1].stops_along_m)[each[1].on_shape].sum())
    )


def geometry(stops: Array, stops_m: Array, legs: Legs, shape: Shape | None) -> tuple[ShapePoint, ...]:
    """The route's shape: the feed's on each leg that has one, else a straight line. Empty if a stop has no place."""
    if np.isnan(stops).any():
        return ()
    found: list[ShapePoint] = []
    for leg, on_shape in enumerate(legs.on_shape):
        positions_m = stops_m[leg : leg + 2]
        points = stops[leg : leg + 2]
        if shape and on_shape:
            along_m, points = shape.between(*legs.stops_along_m[leg : leg + 2])
            positions_m = np.interp(along_m, along_m[[0, -1]], positions_m).round(1)
        degrees = degrees_of(points).T.round(6)
        found += simplified(tuple(map(ShapePoint, positions_m.tolist(), *degrees.tolist())), SHAPE_TOLERANCE_M)
    return tuple(dict.fromkeys(found))


def _gaps_m(points: Array) -> Array:
    return np.asarray(np.linalg.norm(np.diff(points, axis=0), axis=1))


def _without_backtracks(points: Array) -> NDArray[np.bool_]:
    """A mask of the points to keep, without those where the shape doubles back on itself.

    A shape that was joined from overlapping pieces turns back, and soon turns forwards again.
    """
    gaps_m = _gaps_m(points)
    ahead = np.diff(points, axis=0) / gaps_m[:, None]
    along_m = np.append(0.0, np.cumsum(gaps_m))
    keep = np.ones(len(points), dtype=bool)
    for back, forth in pairwise(1 + np.flatnonzero((ahead[:-1] * ahead[1:]).sum(axis=1) < REVERSAL_COSINE)):
        overlap_m = along_m[forth] - along_m[back]
        if keep[back] and overlap_m < MAX_BACKTRACK_M:
            keep[back + 1 : np.searchsorted(along_m, along_m[forth] + overlap_m + 1)] = False
    return keep


def _unit(given: Array, measured_m: Array) -> str | None:
    both = (given > 0) & (measured_m > 0)
    if not both.any():
        return None
    # Track is longer than the straight line, never shorter: that tells kilometres from miles.
    metres = float(np.median(measured_m[both] / given[both]))
    return next((name for name, unit_m in UNITS_M.items() if 0.66 < metres / unit_m < 1.06), None)


def _project(stops_m: Array, shape: Shape) -> Array:
    """Each stop's distance along the shape, or NaN if it is not on the shape.

    The nearest places are chosen in the stops' order, so that a loop or a return over the same street is followed.
    """
    along_m = np.linspace(0, shape.along_m[-1], min(int(shape.along_m[-1]) + 2, MAX_SAMPLES))
    samples_m = np.column_stack([np.interp(along_m, shape.along_m, axis) for axis in shape.points_m.T])
    reach_m = OFF_SHAPE_M + along_m[1]
    totals = []
    best = np.zeros(len(along_m))
    for stop_m in stops_m:
        totals.append(best + np.fmin(np.linalg.norm(samples_m - stop_m, axis=1), reach_m))
        best = np.minimum.accumulate(totals[-1])
    places = [len(along_m) - 1]
    for total in reversed(totals):
        places.append(int(total[: places[-1] + 1].argmin()))
    chosen = places[:0:-1]
    return np.where(np.linalg.norm(samples_m[chosen] - stops_m, axis=1) < reach_m, along_m[chosen], np.nan)
