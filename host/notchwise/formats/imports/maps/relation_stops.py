"""The stops of a route relation: each once, and in their order along the track.

Mappers list a stop by its position on the track, by its platform or by both, with or without a role, and not always
in order.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.imports.maps.distances import points_m
from notchwise.formats.imports.maps.network import Network
from notchwise.formats.imports.maps.osm_file import OsmFile, Place, Relation
from notchwise.formats.imports.maps.sense import SHORT_LEG_M
from notchwise.formats.native.plausible import MAX_STOPS
from notchwise.model.units import Array

SAME_STOP_M = 150.0
"""Two places this near are one stop, unless they have different names."""
UNJOINED_M = 10_000.0
"""Places that no track joins count as this much further apart than they are."""


def stops_of(osm: OsmFile, relation: Relation, network: Network) -> tuple[list[Place], list[str]]:
    """The stops, and notes on what was changed."""
    positions, platforms = _listed(osm, relation, {way.way_id for way in network.ways})
    if len(positions) + len(platforms) > 3 * MAX_STOPS:
        raise InputError(f"{osm.path}: relation {relation.relation_id} has more stops than the limit of {MAX_STOPS}")
    stops = _paired(positions, platforms)
    if len(stops) < 2:
        return stops, []
    apart_m = network.apart_m(_points_m(stops))
    notes = []
    if off := [
        stop.name or stop.ref or "unnamed"
        for stop, own_m in zip(stops, apart_m.diagonal(), strict=True)
        if np.isnan(own_m)
    ]:
        notes.append(f"Stops that are not beside the relation's track are left out: {', '.join(off)}.")
    apart_m = np.where(np.isinf(apart_m), _straight_m(stops, stops) + UNJOINED_M, apart_m)
    on_track = np.flatnonzero(~np.isnan(apart_m.diagonal())).tolist()
    order = [number for number in on_track if number < len(positions)]
    for platform in on_track[len(order) :]:
        order.insert(_cheapest_place(order, platform, apart_m) if positions else len(order), platform)
    # A relation that lists track twice runs there and back, and only its own order can tell how.
    listed = Counter(each.ref for each in relation.members if each.kind == "w" and "platform" not in each.role)
    if max(listed.values(), default=1) == 1 and (straightened := _straightened(order, apart_m)) != order:
        order = straightened
        notes.append("The relation lists its stops out of order. They are put in order along the track.")
    kept: list[Place] = []
    for number in order:
        stop = stops[number]
        if kept and _is_same(kept[-1], stop, _straight_m(kept[-1:], [stop]).item(), unnamed=False):
            if kept[-1].name != stop.name != "":
                notes.append(f"{stop.name} lies at the stop before it, and is merged with that.")
            kept[-1] = kept[-1]._replace(name=kept[-1].name or stop.name)
        else:
            kept.append(stop)
    return kept, notes


def _listed(osm: OsmFile, relation: Relation, tracks: set[int]) -> tuple[list[Place], list[Place]]:
    """The stop positions and the platforms. Without a role, a member's own tags say which it is."""
    members = [each for each in relation.members if each.kind != "w" or each.ref not in tracks]
    places = osm.places(members)
    found: dict[str, list[Place]] = {"stop": [], "platform": [], "": []}
    for member in filter(places.__contains__, members):
        place = places[member]
        named_node = member.kind == "n" and place.name and not member.role
        by_role = "platform" if "platform" in member.role else "stop" if "stop" in member.role else ""
        found[by_role or place.kind or ("stop" if named_node else "")].append(place)
    return found["stop"], found["platform"]


def _paired(positions: Sequence[Place], platforms: Sequence[Place]) -> list[Place]:
    """The positions, named after their platforms where they have no name, and then the platforms that have none."""
    stops = list(positions)
    for platform in platforms:
        apart_m = _straight_m([platform], positions)[0]
        near = (n for n in np.argsort(apart_m).tolist() if _is_same(stops[n], platform, apart_m[n], unnamed=True))
        if (nearest := next(near, None)) is None:
            stops.append(platform)
        else:
            stops[nearest] = stops[nearest]._replace(name=stops[nearest].name or platform.name)
    return stops


def _is_same(first: Place, second: Place, apart_m: float, unnamed: bool) -> bool:
    """`unnamed` says whether a missing name fits any other."""
    names_fit = first.name == second.name != "" or (unnamed and "" in (first.name, second.name))
    return apart_m < (SAME_STOP_M if names_fit else SHORT_LEG_M)


def _cheapest_place(order: Sequence[int], new: int, apart_m: Array) -> int:
    if not order:
        return 0
    between_m = [apart_m[a, new] + apart_m[new, b] - apart_m[a, b] for a, b in pairwise(order)]
    return int(np.argmin([apart_m[new, order[0]], *between_m, apart_m[order[-1], new]]))


def _straightened(listed: list[int], apart_m: Array) -> list[int]:
    """If the order doubles back, parts of it are turned round for as long as that shortens it (the 2-opt method)."""

    def doubles_back(order: Sequence[int]) -> int:
        triples = zip(order, order[1:], order[2:], strict=False)
        return sum(apart_m[a, b] + apart_m[b, c] - apart_m[a, c] > SHORT_LEG_M for a, b, c in triples)

    if not doubles_back(listed):
        return listed
    free_m = np.pad(np.nan_to_num(apart_m), (0, 1))  # A last place, at no distance from any, leaves both ends free.
    order = np.array([-1, *listed, -1])
    gain_m = math.inf
    while gain_m > 1:
        starts, ends = order[:-1], order[1:]
        gains_m = np.triu(
            np.add.outer(free_m[starts, ends], free_m[starts, ends])
            - free_m[np.ix_(starts, starts)]
            - free_m[np.ix_(ends, ends)],
            1,
        )
        first, last = np.unravel_index(gains_m.argmax(), gains_m.shape)
        if (gain_m := gains_m[first, last]) > 1:
            order[first + 1 : last + 1] = order[first + 1 : last + 1][::-1].copy()
    found: list[int] = order[1:-1].tolist()
    ranks = [listed.index(number) for number in found]
    if np.corrcoef(ranks, range(len(ranks)))[0, 1] < 0:
        found.reverse()
    return found if doubles_back(found) < doubles_back(listed) else listed


def _points_m(places: Sequence[Place]) -> Array:
    return points_m(np.array([place[1:3] for place in places]).reshape(-1, 2))


def _straight_m(first: Sequence[Place], second: Sequence[Place]) -> Array:
    return np.asarray(np.linalg.norm(_points_m(first)[:, None] - _points_m(second), axis=2))
