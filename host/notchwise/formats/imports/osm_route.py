"""A route from a route relation of OpenStreetMap alone."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.imports.maps.distances import points_m
from notchwise.formats.imports.maps.laying import Assumptions, Laid, Sketch, lay_route
from notchwise.formats.imports.maps.network import Network
from notchwise.formats.imports.maps.osm_file import OsmFile, Relation
from notchwise.formats.imports.maps.relation_stops import stops_of
from notchwise.formats.native.plausible import check_route

LINE_KMH = {"tram": 50.0, "metro": 70.0, "rail": 100.0}
"""The limit that is assumed where the map has none."""
MOST_LISTED = 10


def find_relation(osm: OsmFile, name: str) -> Relation:
    """By its ref, else by its name or its id. `id:` in front means the id only."""
    relations = osm.relations()
    wanted = name.strip().casefold()
    found = [each for each in relations if each.ref.casefold() == wanted] or [
        each for each in relations if wanted in (each.name.casefold(), str(each.relation_id), f"id:{each.relation_id}")
    ]
    if len(found) > 1:
        choices = ", ".join(f"id:{each.relation_id} ({each.name})" for each in found[:MOST_LISTED])
        raise InputError(f"{osm.path}: {len(found)} routes are called {name!r}; give --route one of {choices}")
    if not found:
        raise InputError(f"{osm.path}: has no tram, metro or train route {name!r}; leave out --route for a list")
    return found[0]


def read_relation(osm: OsmFile, relation: Relation, assumed: Assumptions, dwell_s: float) -> Laid:
    """If the extract or the track ends on the way, the route is the part with most stops."""
    ways = {each.ref for each in relation.members if each.kind == "w" and "platform" not in each.role}
    network = Network(osm.tracks(ways))
    stops, changes = stops_of(osm, relation, network)
    places_m = points_m(np.array([stop[1:3] for stop in stops]).reshape(-1, 2))
    paths_m = network.paths_m(places_m, "") if len(stops) > 1 else []
    runs = [list(legs) for joined, legs in groupby(range(len(paths_m)), lambda leg: paths_m[leg] is not None) if joined]
    if not runs:
        raise InputError(
            f"{osm.path}: route {relation.ref or relation.relation_id} has {len(stops)} stops in this extract, and its "
            "track joins no two of them; use a larger extract, or mend the relation"
        )
    legs = max(runs, key=len)
    kept = slice(legs[0], legs[-1] + 2)
    names = [stop.name or stop.ref or f"Stop {number}" for number, stop in enumerate(stops[kept], 1)]
    sketch = Sketch(
        osm.path, relation.mode, names, places_m[kept], np.full(len(names), np.nan), np.zeros((0, 2)), own_track=True
    )
    laid = lay_route(sketch, replace(assumed, network=network))
    notes = [f"From {osm.path.name}: {relation.mode} route {relation.ref}, relation {relation.relation_id}.", *changes]
    if unnamed := [name for name, stop in zip(names, stops[kept], strict=True) if not stop.name]:
        notes.append(f"Stops without a name in the map go by their platform or their number: {', '.join(unnamed)}.")
    if len(names) < len(stops) or not ways <= {way.way_id for way in network.ways}:
        notes.append(f"The relation leaves the extract or has a gap. Only {names[0]} to {names[-1]} is imported.")
    timetable = f"A relation has no times. Add arrival_s to the stops; a dwell of {dwell_s:g} s is assumed."
    route = replace(
        laid.route,
        name=f"{relation.ref or relation.name}: {names[0]} to {names[-1]}",
        line=relation.ref,
        stops=tuple(replace(stop, dwell_s=dwell_s) for stop in laid.route.stops),
        notes=(*notes, *laid.route.notes, timetable),
    )
    check_route(osm.path, route)
    return replace(laid, route=route)
