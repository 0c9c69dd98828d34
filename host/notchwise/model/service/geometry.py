"""A line's shape on the map."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from notchwise.model.curve import thin
from notchwise.model.units import Array

METRES_PER_DEGREE = 111_195.0


class ShapePoint(NamedTuple):
    position_m: float
    latitude: float
    longitude: float


Shape = tuple[ShapePoint, ...]
"""The track runs straight from each point to the next. Two points may have one position, where two legs meet."""


def offset_m(origin: Sequence[float], place: Sequence[float]) -> tuple[float, float]:
    """How far a place lies east and north of a nearby origin. Each is a latitude and a longitude."""
    east = (place[1] - origin[1] + 180) % 360 - 180
    return east * METRES_PER_DEGREE * math.cos(math.radians(origin[0])), (place[0] - origin[0]) * METRES_PER_DEGREE


def moved(origin: Sequence[float], east_m: float, north_m: float) -> tuple[float, float]:
    """The inverse of `offset_m`."""
    longitude = origin[1] + east_m / METRES_PER_DEGREE / math.cos(math.radians(origin[0]))
    return origin[0] + north_m / METRES_PER_DEGREE, (longitude + 180) % 360 - 180


def between(start: ShapePoint, end: ShapePoint, position_m: float) -> ShapePoint:
    share = (position_m - start.position_m) / (end.position_m - start.position_m)
    return ShapePoint(position_m, *moved(start[1:], *(share * each for each in offset_m(start[1:], end[1:]))))


def section(shape: Shape, from_m: float, to_m: float) -> Shape:
    """A part of a shape, with positions that count from its start. Empty if the shape does not cover it."""
    if not shape or from_m < shape[0].position_m or to_m > shape[-1].position_m:
        return ()
    positions_m = [point.position_m for point in shape]
    first, last = bisect_right(positions_m, from_m), bisect_left(positions_m, to_m)
    start = shape[first - 1] if positions_m[first - 1] == from_m else between(shape[first - 1], shape[first], from_m)
    end = shape[last] if positions_m[last] == to_m else between(shape[last - 1], shape[last], to_m)
    return tuple(p._replace(position_m=round(p.position_m - from_m, 3)) for p in (start, *shape[first:last], end))


def simplified(shape: Shape, tolerance_m: float) -> Shape:
    """Fewer points, which still put every position within a tolerance of its place."""
    positions_m = np.array([point.position_m for point in shape])
    places_m = np.array([offset_m(shape[0][1:], point[1:]) for point in shape])

    def misfit(first: int, last: int) -> Array:
        ends = [first, last]
        inner = slice(first + 1, last)
        straight_m = [np.interp(positions_m[inner], positions_m[ends], axis) for axis in places_m[ends].T]
        return np.asarray(np.hypot(*(places_m[inner].T - straight_m)) / tolerance_m)

    return tuple(shape[number] for number in thin(len(shape), misfit))
