"""Which legs of an image run over the same track in the same direction.

An image has no map of tracks. So this goes by its stops and lengths, and by its shapes where it has them.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import shortest_path

from notchwise.common import image
from notchwise.model.units import Array
from notchwise.tables.image.unpacking import Unpacked

ALIKE_M, ALIKE_SHARE = 10.0, 0.02
"""Two ways between the same stops are one track if their lengths differ by no more than these together."""
MOST_DETOUR = 1.5
"""Up to this ratio of lengths, a leg may still run on the track of the stops that it leaves out."""
SAME_TRACK_M = 8.0
SAME_HEADING_COS = 0.85
"""Two shapes are one track where they are this near, and head within about 30 degrees of each other."""
KINK_M = 5.0
"""Real shapes step back and forth at stops. So it means nothing if two agree for less than this."""
OTHER_TRACK_M = 40.0
"""Shapes that are further apart than this overrule the lengths."""
MOST_SAMPLES = 2000


class Span(NamedTuple):
    """A piece of a leg, in metres from its first stop."""

    from_m: float
    to_m: float


class Leg(NamedTuple):
    start: str
    end: str
    length_m: float
    points: tuple[tuple[float, float, float], ...] = ()
    """Each is a position, and a place in metres east and north."""


Way = tuple[Leg, ...]


class Overlap(NamedTuple):
    """A place on one leg is on this other, at a position that is greater by somewhere between the two shifts."""

    leg: Leg
    least_shift_m: float
    most_shift_m: float
    sure: bool


def trips_of(parts: Unpacked, stops: Sequence[Sequence[str]]) -> list[Way]:
    """`stops` has the names of each trip's stops."""

    def leg(entry: list[int], start: str, end: str) -> Leg:
        rows = parts.points[entry[image.E_FIRST_POINT] :][: entry[image.E_POINTS]]
        points = tuple((at_mm / 1000, east_dm / 10, north_dm / 10) for at_mm, east_dm, north_dm in rows)
        return Leg(start, end, int(parts.block(entry)[image.L_LENGTH_MM]) / 1000, points)

    return [
        tuple(leg(entry, *ends) for (entry, _), ends in zip(parts.legs_of(trip), pairwise(names), strict=True))
        for trip, names in zip(parts.trips, stops, strict=True)
    ]


def marks_m(way: Way) -> list[float]:
    """The positions of its stops."""
    return [0.0, *accumulate(leg.length_m for leg in way)]


def _stops_of(way: Way) -> list[str]:
    return [way[0].start, *(leg.end for leg in way)]


def are_alike(one_m: float, other_m: float) -> bool:
    return abs(one_m - other_m) <= ALIKE_M + ALIKE_SHARE * max(one_m, other_m)


class Network:
    def __init__(self, trips: Sequence[Way]) -> None:
        self.trips = list(dict.fromkeys(trips))
        self.legs = list(dict.fromkeys(leg for trip in self.trips for leg in trip))
        # A trip without a bend between any two stops may have no real shape, but only its stops joined by lines.
        self._drawn = {leg for trip in self.trips if any(len(leg.points) > 2 for leg in trip) for leg in trip}
        names = dict.fromkeys(stop for trip in self.trips for stop in _stops_of(trip))
        self._numbers = {name: number for number, name in enumerate(names)}
        direct_m = np.full((len(names), len(names)), np.inf)
        for leg in self.legs:
            ends = self._numbers[leg.start], self._numbers[leg.end]
            direct_m[ends] = min(direct_m[ends], leg.length_m)
        self._shortest_m = shortest_path(direct_m, method="D")

    def spread(self, entered: dict[Leg, Span]) -> tuple[dict[Leg, list[Span]], list[Leg]]:
        """Where some pieces of track lie on every leg that runs over them, and those legs on which that is unsure.

        It goes on from each leg that is found, because two expresses may have only a stopping trip in common.
        """
        found = {leg: [span] for leg, span in entered.items()}
        unsure: dict[Leg, list[Span]] = {}
        newest = dict(found)
        while newest:
            reached: dict[Leg, list[Span]] = {}
            for leg, spans in newest.items():
                for overlap in dict.fromkeys(self._overlaps(leg)):
                    for span in spans:
                        if overlap.leg not in found and (there := self._moved(leg, span, overlap)):
                            (reached if overlap.sure else unsure).setdefault(overlap.leg, []).append(there)
            newest = {leg: _merged(spans) for leg, spans in reached.items()}
            found |= newest
        doubted = [leg for leg in unsure if leg not in found]
        found = unsure | found
        for leg, span in entered.items():
            least_m = min(KINK_M, span.to_m - span.from_m)
            for other in (other for other in self.legs if other not in entered):
                for there in _merged(_on_the_map(leg, span, other, SAME_TRACK_M)):
                    if there.to_m - there.from_m >= least_m:
                        found[other] = [*found.get(other, ()), there]
        return {leg: _merged(spans) for leg, spans in found.items()}, doubted

    def turns_back(self, arriving: Leg, leaving: Leg) -> bool:
        """Whether two legs lie on the same side of the stop where they meet: some other stop is then on both."""
        others = (stop for stop in self._numbers if stop != leaving.start)
        on_both = (all(self._shifts_m(Leg(stop, stop, 0), leg) for leg in (arriving, leaving)) for stop in others)
        return arriving.start == leaving.end or any(on_both)

    def _moved(self, leg: Leg, span: Span, overlap: Overlap) -> Span | None:
        other = overlap.leg
        there = Span(max(span.from_m + overlap.least_shift_m, 0), min(span.to_m + overlap.most_shift_m, other.length_m))
        if there.to_m - there.from_m < 0.001:
            return None
        on_map = leg in self._drawn and other in self._drawn
        return None if on_map and not _on_the_map(leg, span, other, OTHER_TRACK_M) else there

    def _overlaps(self, leg: Leg) -> Iterator[Overlap]:
        for other in self.legs:
            if shifts_m := self._shifts_m(leg, other):
                yield Overlap(other, min(shifts_m), max(shifts_m), True)
            if shifts_m := self._shifts_m(other, leg):
                yield Overlap(other, -max(shifts_m), -min(shifts_m), True)
        for trip in self.trips:
            for number in (number for number, each in enumerate(trip) if each == leg):
                for other_trip in self.trips:
                    yield from _side_by_side(trip, number, other_trip)

    def _shifts_m(self, part: Leg, whole: Leg) -> tuple[float, ...]:
        """Where one leg starts on another, measured from each end of that. Empty if it is no part of it."""
        before_m = float(self._shortest_m[self._numbers[whole.start], self._numbers[part.start]])
        after_m = float(self._shortest_m[self._numbers[part.end], self._numbers[whole.end]])
        by_part_m = before_m + part.length_m + after_m
        if by_part_m == np.inf or not are_alike(by_part_m, whole.length_m):
            return ()
        return before_m, whole.length_m - after_m - part.length_m


def _side_by_side(trip: Way, number: int, other: Way) -> Iterator[Overlap]:
    """The other trip's legs between the nearest stops that both serve, before and after one leg of this trip."""
    own_stops, stops = _stops_of(trip), _stops_of(other)
    served = set(stops)
    first = next((at for at in range(number, -1, -1) if own_stops[at] in served), None)
    last = next((at for at in range(number + 1, len(own_stops)) if own_stops[at] in served), None)
    if first is None or last is None:
        return
    own = trip[first:last]
    own_m = marks_m(own)
    for start in (at for at, stop in enumerate(stops) if stop == own_stops[first]):
        if own_stops[last] not in stops[start + 1 :]:
            continue
        way = other[start : stops.index(own_stops[last], start + 1)]
        way_m = marks_m(way)
        sure = are_alike(own_m[-1], way_m[-1])
        if sure or _may_run_through(own, way) or _may_run_through(way, own):
            for leg, at_m in zip(way, way_m, strict=False):
                shifts_m = [own_m[number - first] - at_m + extra_m for extra_m in (0, way_m[-1] - own_m[-1])]
                yield Overlap(leg, min(shifts_m), max(shifts_m), sure)


def _may_run_through(express: Way, stopping: Way) -> bool:
    length_m = express[0].length_m
    shorter = all(leg.length_m < length_m for leg in stopping)
    alike = 1 / MOST_DETOUR <= length_m / marks_m(stopping)[-1] <= MOST_DETOUR
    return len(express) == 1 < len(stopping) and shorter and alike


def _on_the_map(leg: Leg, span: Span, other: Leg, within_m: float) -> list[Span]:
    """The pieces of another leg whose shape runs along a piece of this one's."""
    if not leg.points or not other.points:
        return []
    own, points = np.array(leg.points), np.array(other.points)
    gaps_m = np.maximum(own.min(axis=0) - points.max(axis=0), points.min(axis=0) - own.max(axis=0))
    if gaps_m[1:].max() > within_m:
        return []

    def places_m(positions_m: Array) -> Array:
        return np.column_stack([np.interp(positions_m, own[:, 0], own[:, axis]) for axis in (1, 2)])

    positions_m, step_m = np.linspace(*span, min(int(span.to_m - span.from_m) + 2, MOST_SAMPLES), retstep=True)
    headings = places_m(positions_m + 1) - places_m(positions_m - 1)
    samples_m = places_m(positions_m)
    spans = []
    for start, end in pairwise(points):
        if not (chord_m := np.hypot(*(end - start)[1:])):
            continue
        heading = (end - start)[1:] / chord_m
        along_m = np.clip((samples_m - start[1:]) @ heading, 0, chord_m)
        near = np.hypot(*(samples_m - start[1:] - np.outer(along_m, heading)).T) <= within_m
        same_way = headings @ heading > SAME_HEADING_COS * np.hypot(*headings.T)
        at_m = start[0] + along_m * (end[0] - start[0]) / chord_m
        # What is nearest to a leg's very end lies beyond it.
        at_m = at_m[near & same_way & (at_m > 0.2) & (at_m < other.length_m - 0.2)]
        if len(at_m):
            spans.append(Span(max(float(at_m.min() - step_m), 0), min(float(at_m.max() + step_m), other.length_m)))
    return spans


def _merged(spans: Sequence[Span]) -> list[Span]:
    merged: list[Span] = []
    for span in sorted(spans):
        if merged and span.from_m <= merged[-1].to_m:
            merged[-1] = Span(merged[-1].from_m, max(merged[-1].to_m, span.to_m))
        else:
            merged.append(span)
    return merged
