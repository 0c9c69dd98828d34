"""The notes of an imported route, which say what is measured and what is assumed."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from notchwise.formats.imports.maps.distances import Legs
from notchwise.formats.imports.maps.gradients import STEP_M, Relief
from notchwise.formats.imports.maps.terrain import Heights
from notchwise.formats.imports.maps.track_tags import TrackTags
from notchwise.model.route import Steps
from notchwise.model.units import PERMILLE

TUNNEL_M2 = 50.0
ONLY_CHORDS = "The shape only joins the stops with straight lines, so the legs may be too short and lack curves."
CREDIT = "Map data from OpenStreetMap, © its contributors, under the Open Database License."


def on_distances(legs: Legs, from_map: NDArray[np.bool_], curves: bool, from_feed: bool) -> Iterator[str]:
    """`from_feed` says whether the source had any distances or a shape of its own."""

    def which(chosen: NDArray[np.bool_]) -> str:
        numbers = ", ".join(str(leg + 1) for leg in np.flatnonzero(chosen))
        return "all legs" if chosen.all() else f"legs {numbers}" if chosen.sum() > 1 else f"leg {numbers}"

    lacking = "The feed's distances are missing or disagree with the map on"
    if legs.unit:
        yield f"The feed's distances are in {legs.unit}, going by the coordinates."
    if from_map.any():
        yield f"The track of {which(from_map)} is the shortest in OpenStreetMap that joins the stops."
    if (chosen := legs.on_shape & ~legs.from_feed & ~from_map).any() and from_feed:
        yield f"{lacking} {which(chosen)}: measured along the shape."
    if (chosen := ~legs.on_shape & ~legs.from_feed).any():
        yield f"{lacking} {which(chosen)}: taken as straight lines, which may be too short."
    if not curves:
        yield "Curves and their limits are left out, as asked."
    elif not legs.on_shape.all():
        yield f"Curves are absent on {which(~legs.on_shape)}, for want of a shape that passes the stops."


def on_curves(count: int, lateral_m_s2: float) -> str:
    return (
        f"{count} curves are estimated from the shape. Their limits assume a lateral acceleration of "
        f"{lateral_m_s2:g} m/s2, and are not the operator's."
    )


def on_limits(tags: TrackTags | None, length_m: float, line_kmh: float, curves: bool) -> Iterator[str]:
    assumed = f"{line_kmh:g} km/h is assumed{' outside curves' if curves else ''}"
    if tags is None:
        yield f"GTFS has no speed limits: {assumed}. Enter the real ones."
        return

    def covered_m(steps: Steps) -> float:
        return sum(to_m - from_m for from_m, to_m, _ in steps.spans(length_m))

    mapped, limited = (covered_m(each) / length_m for each in (tags.mapped, tags.maxspeed_kmh))
    yield f"OpenStreetMap has track under {mapped:.0%} of the line, and a maxspeed on {limited:.0%}."
    yield (f"Where it has none, {assumed}. " if limited < 1 else "") + "Check the limits against the operator's."
    if covered_m(tags.tunnels) or covered_m(tags.bridges):
        size = f" A tunnel's cross-section is assumed to be {TUNNEL_M2:g} m2." if covered_m(tags.tunnels) else ""
        yield f"It has {covered_m(tags.tunnels):.0f} m in tunnels and {covered_m(tags.bridges):.0f} m on bridges.{size}"
    yield CREDIT


def on_gradients(relief: Relief | None, files: Heights, tags: TrackTags | None) -> Iterator[str]:
    if relief is None:
        why = f"{files} covers 0 % of this line in the open" if files else "no --elevation was given"
        yield f"Gradients are absent: {why}, so the line is level until you add them."
        return
    errors = relief.slope_errors[~np.isnan(relief.slope_errors)] / PERMILLE
    yield (
        f"Gradients are estimated from {files}, and reach {np.abs(relief.slopes).max() / PERMILLE:.0f} per mille. If "
        f"its heights are off by {relief.error_m:.1f} m, each {STEP_M:g} m is uncertain by {np.median(errors):.1f} "
        f"per mille, and at worst by {errors.max():.1f} (one standard deviation)."
    )
    if (covered := float(np.mean(~np.isnan(relief.ground_m)))) < 1:
        yield f"There are heights for {covered:.0%} of the line. Before and after them, it is taken as level."
    if tags:
        yield "Tunnels and bridges are taken to run evenly from end to end."
    else:
        yield "Without --osm, tunnels and bridges are not known, and the track is taken to follow the ground there."
