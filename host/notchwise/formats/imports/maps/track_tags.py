"""What OpenStreetMap says of the track along a line: speed limits, tunnels and bridges."""

import math
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from notchwise.formats.imports.maps.distances import places_at
from notchwise.formats.imports.maps.network import Network
from notchwise.formats.imports.maps.osm_file import Way
from notchwise.model.route import Steps
from notchwise.model.service.geometry import Shape
from notchwise.model.units import Array

STEP_M, FINE_M = 5.0, 0.5
"""The line is looked at in the first steps, and in the second where its track changes."""
SHORT_M = 12.5
"""A shorter piece is taken for a neighbouring track, unless it joins the pieces before and after it."""


@dataclass(frozen=True)
class TrackTags:
    mapped: Steps
    """1 where a track was found under the line, as the next two are 1 in a tunnel and on a bridge."""
    tunnels: Steps
    bridges: Steps
    maxspeed_kmh: Steps
    """0 where there is none."""


class _Piece(NamedTuple):
    from_m: float
    way: Way | None
    forward: bool


def tags_along(network: Network, shape: Shape, mode: str) -> TrackTags:
    def pieces_at(middles_m: Array) -> list[_Piece]:
        ahead = places_at(shape, middles_m + STEP_M / 2) - places_at(shape, middles_m - STEP_M / 2)
        ahead /= np.maximum(np.linalg.norm(ahead, axis=1), 1e-6)[:, None]
        found = network.under(places_at(shape, middles_m), ahead, mode)
        return [_Piece(at_m, *(each or (None, False))) for at_m, each in zip(middles_m.tolist(), found, strict=True)]

    start_m, end_m = shape[0].position_m, shape[-1].position_m
    coarse = pieces_at(np.arange(start_m + FINE_M / 2, end_m, STEP_M))
    changes_m = [before.from_m for before, after in pairwise(coarse) if before.way is not after.way]
    fine = pieces_at(np.add.outer(changes_m, np.arange(FINE_M, STEP_M, FINE_M)).ravel())
    looks = sorted(coarse + fine, key=lambda each: each.from_m)
    pieces = [next(alike) for _, alike in groupby(looks, lambda each: each[1:])]
    rows: dict[float, tuple[float, ...]] = {}
    row: tuple[float, ...] = (0.0,) * 4
    for number, (from_m, way, forward) in enumerate(pieces):
        short = (pieces[number + 1].from_m if number + 1 < len(pieces) else end_m) - from_m < SHORT_M
        if short and len(pieces) > 1 and not _joins(pieces, number):
            continue
        limit_kmh = way.maxspeed_kmh(forward) if way else 0.0
        if math.isnan(limit_kmh):  # A short piece, such as a bridge, that lacks the tag does not lift the limit.
            limit_kmh = row[3] if short else 0.0
        row = (1.0, float(way.is_tunnel), float(way.is_bridge), limit_kmh) if way else (0.0,) * 4
        rows[float(round(from_m)) if rows else start_m] = row
    rows = rows or {start_m: row}
    return TrackTags(
        *(Steps(tuple(rows), values).between(start_m, np.inf) for values in zip(*rows.values(), strict=True))
    )


def _joins(pieces: list[_Piece], number: int) -> bool:
    way = pieces[number].way
    beside = [pieces[other].way for other in (number - 1, number + 1) if 0 <= other < len(pieces)]
    if not way or len(set(map(id, beside))) < len(beside):
        return False
    return all(other and not set(way.nodes).isdisjoint(other.nodes) for other in beside)
