"""A route without a timetable, from its stops and whatever is known of the track between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from notchwise.errors import InputError
from notchwise.formats.imports.maps import notes, sense
from notchwise.formats.imports.maps.curves import curve_limits, find_curves
from notchwise.formats.imports.maps.distances import (
    Legs,
    Shape,
    degrees_of,
    geometry,
    laid_along,
    measure,
    places_at,
    shape_of,
)
from notchwise.formats.imports.maps.gradients import RAILWAY, SAMPLE_M, STREET, Relief, relief_of
from notchwise.formats.imports.maps.network import Network
from notchwise.formats.imports.maps.terrain import Heights, ground_along
from notchwise.formats.imports.maps.track_tags import TrackTags, tags_along
from notchwise.formats.native.plausible import MAX_LEG_M, MAX_SPEED_KMH
from notchwise.formats.native.route_file import stretches
from notchwise.model.route import ZERO, Route, Steps, Stop
from notchwise.model.units import KMH, Array

AT_STOP_M = 20.0
PORTAL_CELLS = 1.0
"""A raster blurs a portal or an abutment, so the ground is not believed this near to one."""


@dataclass(frozen=True)
class Assumptions:
    """What the stops and the shape do not say: assumed figures, and the maps that say more."""

    line_kmh: float
    lateral_m_s2: float = 1.0
    curves: bool = True
    network: Network | None = None
    elevation: Heights = field(default_factory=Heights)

    def __post_init__(self) -> None:
        if not 0.1 <= self.lateral_m_s2 <= 3:
            raise InputError(f"--lateral must be 0.1 to 3 m/s2, not {self.lateral_m_s2:g}")
        if not 5 <= self.line_kmh <= MAX_SPEED_KMH:
            raise InputError(f"--line-speed must be 5 to {MAX_SPEED_KMH} km/h, not {self.line_kmh:g}")


@dataclass(frozen=True, eq=False)
class Sketch:
    """A line as its source has it."""

    source: Path
    mode: str
    names: Sequence[str]
    places_m: Array
    """Of the stops, as `points_m` gives them."""
    distances: Array
    """Of the stops along the line, in any unit, or NaN."""
    degrees: Array
    """The points of the shape, if there is one."""
    suburban: bool = False
    own_track: bool = False
    """The network holds only this line's track, so rails of any kind count."""

    @property
    def rails(self) -> str:
        return "" if self.own_track else "suburban" if self.suburban else self.mode


@dataclass(frozen=True, eq=False)
class Laid:
    route: Route
    tags: TrackTags | None
    relief: Relief | None


def lay_route(sketch: Sketch, assumed: Assumptions) -> Laid:
    """The route has no name yet. Its notes say what is measured and what is assumed."""
    shape, legs = laid_along(sketch.places_m, sketch.distances, sketch.degrees)
    from_map = np.zeros_like(legs.on_shape)
    drawn = legs.on_shape & ~_chords(shape, legs)
    if assumed.network and not drawn.all():
        paths_m = assumed.network.paths_m(sketch.places_m, sketch.rails)
        shape, legs, from_map = _completed(
            sketch, shape, legs, [None if has else path_m for has, path_m in zip(drawn, paths_m, strict=True)]
        )
    for leg in np.flatnonzero(~(legs.lengths_m <= MAX_LEG_M)).tolist():
        raise InputError(
            f"{sketch.source}: the way from {sketch.names[leg]} to {sketch.names[leg + 1]} has no believable length; "
            "check their stop_lat and stop_lon in stops.txt"
        )
    stops_m = np.append(0.0, np.cumsum(legs.lengths_m)).round()
    stops = tuple(map(Stop, sketch.names, stops_m.tolist()))
    route = Route("", stops, shape=geometry(sketch.places_m, stops_m, legs, shape))
    if (assumed.network or assumed.elevation) and not route.shape:
        raise InputError(
            f"{sketch.source}: a map needs the place of every stop; add stop_lat and stop_lon to stops.txt"
        )
    tags = tags_along(assumed.network, route.shape, sketch.rails) if assumed.network else None
    relief, doubts = _relief(route, tags, assumed.elevation, sketch.mode) if assumed.elevation else (None, [])
    maxspeed_kmh = tags.maxspeed_kmh if tags else ZERO
    top_kmh = max(assumed.line_kmh, *maxspeed_kmh.values)
    free_radius_m = (top_kmh * KMH) ** 2 / assumed.lateral_m_s2
    curved = shape and assumed.curves and legs.on_shape.any()
    curves = find_curves(shape, legs, stops_m, free_radius_m) if shape and curved else []
    from_feed = bool(np.isfinite(sketch.distances).any() or len(sketch.degrees))
    said = [
        *notes.on_distances(legs, from_map, assumed.curves, from_feed),
        *([notes.ONLY_CHORDS] if legs.on_shape.any() and not (drawn | from_map).any() else []),
        *([notes.on_curves(len(curves), assumed.lateral_m_s2)] if curved else []),
        *notes.on_limits(tags, float(stops_m[-1]), assumed.line_kmh, assumed.curves),
        *notes.on_gradients(relief, assumed.elevation, tags),
        *doubts,
        *sense.on_legs(route),
    ]
    tunnels = tags.tunnels.spans(float(stops_m[-1])) if tags else []
    route = replace(
        route,
        limits_m_s=_limits_m_s(curve_limits(curves, assumed.lateral_m_s2, top_kmh), maxspeed_kmh, assumed.line_kmh),
        curvatures_1_m=stretches(sketch.source, "curves", ((c.from_m, c.to_m, 1 / c.radius_m) for c in curves)),
        tunnels_m2=stretches(sketch.source, "tunnels", ((a, b, notes.TUNNEL_M2) for a, b, _ in tunnels)),
        gradients=relief.gradients if relief else ZERO,
        notes=tuple(said),
    )
    return Laid(route, tags, relief)


def _chords(shape: Shape | None, legs: Legs) -> NDArray[np.bool_]:
    """The legs on which the shape has no point but at the stops, so that it says nothing about the track."""
    if not shape:
        return legs.on_shape
    along_m = np.nan_to_num(legs.stops_along_m)
    inner = np.searchsorted(shape.along_m, along_m[1:] - AT_STOP_M) - np.searchsorted(
        shape.along_m, along_m[:-1] + AT_STOP_M
    )
    return np.asarray((inner == 0) & (np.diff(along_m) > 4 * AT_STOP_M))


def _completed(
    sketch: Sketch, shape: Shape | None, legs: Legs, paths_m: Sequence[Array | None]
) -> tuple[Shape | None, Legs, NDArray[np.bool_]]:
    """The shape with the map's track on the legs that have a path, and which legs those are."""
    from_map = np.array([path_m is not None for path_m in paths_m])
    if not from_map.any():
        return shape, legs, from_map
    pieces_m = [
        shape.between(*legs.stops_along_m[leg : leg + 2])[1]
        if shape and legs.on_shape[leg] and path_m is None
        else path_m
        for leg, path_m in enumerate(paths_m)
    ]
    whole = shape_of(degrees_of(np.concatenate([piece_m for piece_m in pieces_m if piece_m is not None])))
    completed = measure(sketch.places_m, sketch.distances, whole, legs.on_shape | from_map)
    return whole, completed, from_map & completed.on_shape


def _limits_m_s(in_curves: Steps, maxspeed_kmh: Steps, line_kmh: float) -> Steps:
    positions_m = np.union1d(in_curves.positions_m, maxspeed_kmh.positions_m)
    tagged_kmh = maxspeed_kmh.at(positions_m)
    limits_m_s = np.minimum(in_curves.at(positions_m), np.where(tagged_kmh > 0, tagged_kmh, line_kmh) * KMH)
    return Steps(tuple(positions_m.tolist()), tuple(limits_m_s.tolist())).between(0.0, np.inf)


def _relief(route: Route, tags: TrackTags | None, heights: Heights, mode: str) -> tuple[Relief | None, list[str]]:
    """With notes on what is in doubt."""
    length_m = route.stops[-1].position_m
    samples_m = np.linspace(0.0, length_m, round(length_m / SAMPLE_M) + 1)
    ground_m, cell_m, guessed_unit = ground_along(heights, degrees_of(places_at(route.shape, samples_m)), SAMPLE_M)
    on_ground = np.ones(len(samples_m))
    for structures in (tags.tunnels, tags.bridges) if tags else ():
        near_m = PORTAL_CELLS * max(cell_m, 1.0)
        on_ground[structures.integral(samples_m + near_m) > structures.integral(samples_m - near_m)] = 0
    if np.count_nonzero(~np.isnan(ground_m[on_ground > 0])) < 2:
        return None, []
    habit = STREET if mode == "tram" else RAILWAY
    relief = relief_of(samples_m, ground_m, on_ground, cell_m, habit)
    return relief, list(sense.on_gradients(relief, habit, heights, guessed_unit))
