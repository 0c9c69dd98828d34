"""The tracks and the route relations of an OpenStreetMap extract."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.imports.maps.extra import require
from notchwise.formats.native.plausible import MAX_SPEED_KMH
from notchwise.model.units import Array

RAILWAYS = ("tram", "light_rail", "subway", "rail", "narrow_gauge", "monorail", "funicular")
ROUTE_MODES = {"tram": "tram", "light_rail": "tram", "subway": "metro", "monorail": "metro", "train": "rail"}
SPEED = re.compile(r"(?:\w+:zone:?)?(\d+(?:[.,]\d+)?) *(mph|km/h|kmh|kph)?")
KMH_PER_MPH = 1.609344
LEAST_KMH = 2
NAMED_KMH = {"walk": 5.0, "living_street": 7.0, "urban": 50.0}
"""Limits that are given by name, as in DE:urban. They differ between countries, and these are the low ones."""
STOP_TAGS = {"railway": ("tram_stop", "stop", "halt", "station"), "public_transport": ("stop_position", "station")}
CHUNK_BITS, MOST_CHUNKS, MOST_ID = 25, 48, 2**40
"""Osmium's filter takes 4 MB for each range of 2**25 ids that it holds, so one pass takes only so many ranges."""
SIGNATURES = {b"\x1f\x8b": "osm.gz", b"BZh": "osm.bz2", b"\0\0\0": "pbf"}


@dataclass(frozen=True, eq=False)
class Way:
    """A piece of track whose nodes are all in the extract."""

    way_id: int
    nodes: list[int]
    degrees: Array
    tags: Mapping[str, str]

    def maxspeed_kmh(self, forward: bool) -> float:
        """NaN if there is none. Of several, the lowest counts. On a street, a tag for trams beats the road's."""
        keys = [
            f"{key}{way}"
            for key in ("maxspeed:tram", f"maxspeed:{self.tags['railway']}", "maxspeed")
            for way in (":forward" if forward else ":backward", "")
        ]
        text = next((self.tags[key] for key in keys if self.tags.get(key)), "")
        speeds_kmh = map(_speed_kmh, re.split("[;|]", text))
        return min((round(each, 1) for each in speeds_kmh if LEAST_KMH <= each <= MAX_SPEED_KMH), default=math.nan)

    def is_wrong_way(self, forward: bool) -> bool:
        usual = {"yes": "forward", "-1": "backward"}.get(self.tags.get("oneway", ""))
        return (usual or self.tags.get("railway:preferred_direction")) == ("backward" if forward else "forward")

    @property
    def is_tunnel(self) -> bool:
        return self.tags.get("tunnel", "no") not in ("no", "building_passage")

    @property
    def is_bridge(self) -> bool:
        return self.tags.get("bridge", "no") != "no"


class Member(NamedTuple):
    kind: str
    """`n` for a node, `w` for a way and `r` for a relation."""
    ref: int
    role: str


@dataclass(frozen=True)
class Relation:
    relation_id: int
    ref: str
    name: str
    mode: str
    members: tuple[Member, ...]


class Place(NamedTuple):
    name: str
    latitude: float
    longitude: float
    ref: str = ""
    """A platform's number, which is no name."""
    kind: str = ""
    """What its tags say: `stop`, `platform` or nothing."""


class OsmFile:
    """Each question is a pass through the file that keeps only what is asked for, so a large extract fits in memory."""

    def __init__(self, path: Path) -> None:
        require("osmium", path)
        self.path = path

    def relations(self) -> list[Relation]:
        return [
            Relation(each.id, each.tags.get("ref", ""), each.tags.get("name", ""), mode, tuple(_members(each)))
            for each in self._read("RELATION", key="route")
            if (mode := ROUTE_MODES.get(each.tags["route"]))
        ]

    def tracks(self, only: Collection[int] | None = None) -> list[Way]:
        """A way that leaves the extract is cut there."""
        found = [
            (way.id, [node.ref for node in way.nodes], dict(way.tags))
            for way in self._read("WAY", key="railway")
            if way.tags["railway"] in RAILWAYS and (only is None or way.id in only)
        ]
        places = self._nodes({node for _, nodes, _ in found for node in nodes})
        return [
            Way(way_id, piece, np.array([places[node][1:3] for node in piece]), tags)
            for way_id, nodes, tags in found
            for inside, run in groupby(nodes, places.__contains__)
            if inside and len(piece := list(run)) > 1
        ]

    def places(self, members: Collection[Member]) -> dict[Member, Place]:
        """Those that are in the extract. A platform that is drawn as a line or an area counts by its middle."""
        wanted = {kind: {member.ref for member in members if member.kind == kind} for kind in "nwr"}
        areas = {
            each.id: (_place(each), [part.ref for part in _members(each) if part.kind == "w" and part.role != "inner"])
            for each in self._with_ids("RELATION", wanted["r"])
        }
        way_ids = wanted["w"].union(*(refs for _, refs in areas.values()))
        ways = {way.id: (_place(way), {node.ref for node in way.nodes}) for way in self._with_ids("WAY", way_ids)}
        outlines = {("w", ref): each for ref, each in ways.items()}
        for ref, (place, parts) in areas.items():
            outlines["r", ref] = place, {node for part in parts if part in ways for node in ways[part][1]}
        nodes = self._nodes(wanted["n"].union(*(refs for _, refs in ways.values())))
        found = {("n", ref): place for ref, place in nodes.items()}
        for key, (place, refs) in outlines.items():
            if corners := [nodes[node][1:3] for node in refs if node in nodes]:
                latitude, longitude = np.mean(corners, axis=0).tolist()
                found[key] = place._replace(latitude=latitude, longitude=longitude)
        for key, name in self._area_names({key for key, place in found.items() if not place.name}).items():
            found[key] = found[key]._replace(name=name)
        return {member: found[member[:2]] for member in members if member[:2] in found}

    def _area_names(self, unnamed: Collection[tuple[str, int]]) -> dict[tuple[str, int], str]:
        """A station's name may stand only on the stop area that its platforms belong to."""
        return {
            member[:2]: each.tags["name"]
            for each in (self._read("RELATION", key="public_transport") if unnamed else ())
            if each.tags["public_transport"] == "stop_area" and "name" in each.tags
            for member in _members(each)
            if member[:2] in unnamed
        }

    def _nodes(self, ids: Collection[int]) -> dict[int, Place]:
        found = self._with_ids("NODE", ids)
        return {node.id: _place(node, node.lat, node.lon) for node in found if node.location.valid()}

    def _with_ids(self, kind: str, ids: Collection[int]) -> Iterator[Any]:
        if not all(0 <= each < MOST_ID for each in ids):  # An editor's new objects have negative ids.
            yield from (each for each in self._read(kind) if each.id in ids)
            return
        chunks = [list(alike) for _, alike in groupby(sorted(ids), lambda each: each >> CHUNK_BITS)]
        for first in range(0, len(chunks), MOST_CHUNKS):
            yield from self._read(kind, ids=[each for chunk in chunks[first : first + MOST_CHUNKS] for each in chunk])

    def _read(self, kind: str, key: str = "", ids: Collection[int] = ()) -> Iterator[Any]:
        """The objects with a key, or with some ids, or else all. Each is valid only until the next."""
        import osmium

        try:
            with self.path.open("rb") as file:
                head = file.read(3)
            form = next((form for start, form in SIGNATURES.items() if head.startswith(start)), "osm")
            # An absolute path is never taken for a URL.
            objects = osmium.FileProcessor(osmium.io.File(str(self.path.resolve()), form), getattr(osmium.osm, kind))
            if key:
                yield from objects.with_filter(osmium.filter.KeyFilter(key))
            elif ids:
                yield from objects.with_filter(osmium.filter.IdFilter(ids))
            else:
                yield from objects
        except (RuntimeError, OSError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            raise InputError(f"{self.path}: cannot be read as OpenStreetMap data (.osm or .pbf): {error}") from None


def _members(relation: Any) -> Iterator[Member]:  # noqa: ANN401
    return (Member(member.type, member.ref, member.role) for member in relation.members)


def _place(thing: Any, latitude: float = math.nan, longitude: float = math.nan) -> Place:  # noqa: ANN401
    tags = thing.tags
    if not len(tags):
        return Place("", latitude, longitude)
    is_platform = "platform" in (tags.get("public_transport"), tags.get("railway"))
    is_stop = any(tags.get(key) in values for key, values in STOP_TAGS.items())
    kind = "platform" if is_platform else "stop" if is_stop else ""
    return Place(tags.get("name", ""), latitude, longitude, tags.get("ref", ""), kind)


def _speed_kmh(text: str) -> float:
    if found := SPEED.fullmatch(text.strip()):
        return float(found[1].replace(",", ".")) * (KMH_PER_MPH if found[2] == "mph" else 1)
    return NAMED_KMH.get(text.strip().rpartition(":")[2], math.nan)
