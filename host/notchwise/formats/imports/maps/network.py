"""Mapped track as a network: the way that a vehicle takes between stops, and the track that lies under a line."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from notchwise.formats.imports.maps.distances import MAX_DETOUR, OFF_SHAPE_M, points_m
from notchwise.formats.imports.maps.osm_file import Way
from notchwise.model.units import Array

SHARPEST_TURN_COSINE = 0.2
"""At a node, a vehicle turns by under 78 degrees. So it never reverses, and seldom turns at a plain crossing."""
WRONG_WAY_COST, SIDING_COST = 1.5, 1.2
"""A metre against a track's usual direction, or on a siding or crossover, counts as this many."""
ASIDE_COST = 2.0
"""The same for a metre between a stop and its track."""
LOOP_M = 500.0
"""A leg may be this much longer than the usual largest detour, for a turning loop."""
MOST_CANDIDATES = 24
MARK_M = 10.0
UNDER_M, PARALLEL_COSINE = 25.0, 0.85
"""A track lies under a line if it is this near, and within 32 degrees of its direction."""
WRONG_WAY_M = 10.0
"""A track that is run the other way counts as this much further off."""
KINDS = {
    "tram": {"tram": 0.0, "light_rail": 1.0, "narrow_gauge": 18.0, "rail": 18.0},
    "metro": {"subway": 0.0, "monorail": 0.0, "light_rail": 1.0, "narrow_gauge": 18.0, "rail": 18.0},
    "rail": {"rail": 0.0, "narrow_gauge": 0.0, "light_rail": 3.0, "subway": 18.0, "tram": 18.0},
    "suburban": {"light_rail": 0.0, "rail": 9.0, "narrow_gauge": 9.0, "subway": 18.0, "tram": 18.0},
}
"""For each kind of line, the rails that it may run on, and how much further off they count. Other lines take any."""
OWN_M = 10.0
"""Rails that count less further off than this are the line's own. Others are taken only where it has none."""

Indices = NDArray[np.intp]


class Candidates(NamedTuple):
    """The stretches beside a stop, how far along each the stop lies, and how far aside."""

    stretches: Indices
    along_m: Array
    aside_m: Array

    def nearest(self, count: int) -> "Candidates":
        kept = np.argsort(self.aside_m)[:count]
        return Candidates(self.stretches[kept], self.along_m[kept], self.aside_m[kept])


class Network:
    """A *stretch* is the track from one node to the next, in one direction. Even numbers run the way of the drawing."""

    def __init__(self, ways: Sequence[Way]) -> None:
        self.ways = ways
        pairs = [(number, pair) for number, way in enumerate(ways) for pair in pairwise(way.nodes)]
        rows = [(number, *ends) for number, pair in pairs for ends in (pair, pair[::-1])]
        self.way_of, starts, ends = np.array(rows, np.intp).reshape(-1, 3).T
        ids, nodes = np.unique(np.concatenate([starts, ends]), return_inverse=True)
        self._starts, self._ends = nodes.reshape(2, -1)
        self._nodes_m = np.zeros((len(ids), 3))
        for way in ways:
            self._nodes_m[np.searchsorted(ids, way.nodes)] = points_m(way.degrees)
        runs_m = self._nodes_m[self._ends] - self._nodes_m[self._starts]
        self._lengths_m = np.maximum(np.linalg.norm(runs_m, axis=1), 1e-3)
        self._ahead = runs_m / self._lengths_m[:, None]
        forward = np.arange(len(rows)) % 2 == 0
        self._wrong = np.array([ways[n].is_wrong_way(each) for n, each in zip(self.way_of, forward, strict=True)], bool)
        siding = np.array(["service" in way.tags for way in ways], bool)[self.way_of]
        self._rates = np.where(self._wrong, WRONG_WAY_COST, 1.0) * np.where(siding, SIDING_COST, 1.0)
        counts = np.ceil(self._lengths_m / MARK_M).astype(np.intp)
        self._marked = np.repeat(np.arange(len(rows)), counts)
        gone_m = MARK_M * (np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts))
        self._marks = KDTree(self._point_m(self._marked, gone_m))
        self._turns = self._find_turns()

    def paths_m(self, stops_m: Array, mode: str) -> list[Array | None]:
        """For each leg, the points of its track, or None if no track joins its stops.

        The platform tracks are chosen for all stops together (the Viterbi algorithm), so that the legs join up.
        """
        stops = [self._beside(stop_m, OFF_SHAPE_M, mode).nearest(MOST_CANDIDATES) for stop_m in stops_m]
        totals = [ASIDE_COST * stops[0].aside_m]
        steps = []
        straights_m = np.linalg.norm(np.diff(stops_m, axis=0), axis=1)
        for (start, end), straight_m in zip(pairwise(stops), straights_m, strict=True):
            costs, before = self._join(start, end, np.nan_to_num(MAX_DETOUR * straight_m + LOOP_M))
            joined = np.isfinite(costs).any()
            # Where the last leg's tracks lead no further, as at a reversal, the next leg starts afresh.
            afresh = joined and not np.isfinite(costs + totals[-1][:, None]).any()
            costs += ASIDE_COST * start.aside_m[:, None] if afresh else totals[-1][:, None]
            steps.append((costs.argmin(axis=0), before, afresh) if joined else None)
            totals.append(ASIDE_COST * end.aside_m + (costs.min(axis=0) if joined else 0.0))
        paths: list[Array | None] = [None] * len(steps)
        last = None
        for leg, step in reversed(list(enumerate(steps))):
            if step:
                last = int(totals[leg + 1].argmin()) if last is None else last
                first = int(step[0][last])
                paths[leg] = self._path_m(stops[leg], first, stops[leg + 1], last, step[1][first])
            last = first if step and not step[2] else None
        return paths

    def apart_m(self, places_m: Array) -> Array:
        """Between any two places, along the track in either direction. NaN for a place that is beside no track."""
        count = len(self._nodes_m)
        graph = sparse.lil_array((count + len(places_m),) * 2)
        graph[self._starts, self._ends] = self._lengths_m
        beside = [self._beside(place_m, OFF_SHAPE_M, "").nearest(1) for place_m in places_m]
        on_track = {
            count + n: (int(each.stretches[0]), each.along_m[0]) for n, each in enumerate(beside) if len(each[0])
        }
        for node, (stretch, along_m) in on_track.items():
            graph[node, self._starts[stretch]] = along_m + 1e-3
            graph[node, self._ends[stretch]] = self._lengths_m[stretch] - along_m + 1e-3
            for other, (other_stretch, other_m) in on_track.items():
                if other != node and other_stretch // 2 == stretch // 2:
                    there_m = other_m if other_stretch == stretch else self._lengths_m[stretch] - other_m
                    graph[node, other] = abs(along_m - there_m) + 1e-3
        found_m = np.full((len(places_m),) * 2, np.nan)
        for node in on_track:
            found_m[node - count] = dijkstra(graph := graph.tocsr(), directed=False, indices=node)[count:]
        found_m[:, [not len(each[0]) for each in beside]] = np.nan
        return found_m

    def under(self, places_m: Array, ahead: Array, mode: str) -> list[tuple[Way, bool] | None]:
        """For each place and direction, the track there and whether it is drawn that way."""
        found: list[tuple[Way, bool] | None] = []
        for place_m, direction in zip(places_m, ahead, strict=True):
            stretches, _, aside_m = self._beside(place_m, UNDER_M, mode)
            parallel = self._ahead[stretches] @ direction > PARALLEL_COSINE
            nearest = stretches[parallel][aside_m[parallel].argmin()] if parallel.any() else None
            found.append(None if nearest is None else (self.ways[self.way_of[nearest]], nearest % 2 == 0))
        return found

    def _point_m(self, stretches: Indices, along_m: Array) -> Array:
        return np.asarray(self._nodes_m[self._starts[stretches]] + self._ahead[stretches] * along_m[:, None])

    def _beside(self, place_m: Array, reach_m: float, mode: str) -> Candidates:
        marks = self._marks.query_ball_point(place_m, reach_m + MARK_M) if np.isfinite(place_m).all() else []
        near = np.unique(self._marked[marks])
        offsets_m = place_m - self._nodes_m[self._starts[near]]
        along_m = (offsets_m * self._ahead[near]).sum(axis=1).clip(0, self._lengths_m[near])
        aside_m = np.linalg.norm(self._point_m(near, along_m) - place_m, axis=1)
        kinds = KINDS.get(mode)
        further_m = np.array(
            [kinds.get(self.ways[n].tags["railway"], np.inf) if kinds else 0.0 for n in self.way_of[near]]
        )
        own = (aside_m <= reach_m) & (further_m < OWN_M)
        kept = own if own.any() else aside_m + further_m <= reach_m
        return Candidates(near[kept], along_m[kept], (aside_m + further_m + WRONG_WAY_M * self._wrong[near])[kept])

    def _find_turns(self) -> sparse.csr_array:
        """From each stretch to those that may follow it, at the cost of running all of it."""
        count = len(self._starts)
        nodes = sparse.eye_array(len(self._nodes_m), format="csr")
        before, after = (nodes[self._ends] @ nodes[self._starts].T).nonzero()
        smooth = (self._ahead[before] * self._ahead[after]).sum(axis=1) > SHARPEST_TURN_COSINE
        costs = (self._lengths_m * self._rates)[before[smooth]]
        turns = before[smooth].astype(np.int32), after[smooth].astype(np.int32)
        return sparse.csr_array((costs, turns), (count, count))

    def _join(self, start: Candidates, end: Candidates, longest_m: float) -> tuple[Array, list[dict[int, int]]]:
        """The cost from each candidate to each, and for each of the first the stretch before any that it reaches."""
        if not len(start.stretches) or not len(end.stretches):
            return np.full((len(start.stretches), len(end.stretches)), np.inf), []
        gone, still = (each.along_m * self._rates[each.stretches] for each in (start, end))
        most = WRONG_WAY_COST * longest_m
        limit = most + gone.max()
        costs, before = dijkstra(self._turns, indices=start.stretches, limit=limit, return_predecessors=True)
        costs = costs[:, end.stretches] - gone[:, None] + still
        steps = [dict(zip(np.flatnonzero(row >= 0).tolist(), row[row >= 0].tolist(), strict=True)) for row in before]
        return np.where((costs > 0) & (costs <= most), costs, np.inf), steps

    def _path_m(self, start: Candidates, first: int, end: Candidates, last: int, before: dict[int, int]) -> Array:
        stretches = [int(end.stretches[last])]
        while stretches[-1] != start.stretches[first]:
            stretches.append(before[stretches[-1]])
        along_m = np.zeros(len(stretches) + 1)
        along_m[[0, -1]] = start.along_m[first], end.along_m[last]
        return self._point_m(np.array([*stretches[::-1], stretches[0]]), along_m)
