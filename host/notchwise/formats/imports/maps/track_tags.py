"""What OpenStreetMap says of the track along a line: speed limits, tunnels and bridges."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import median_filter

from notchwise.formats.imports.maps.distances import places_at
from notchwise.formats.imports.maps.network import Network
from notchwise.model.route import Steps
from notchwise.model.service.geometry import Shape
from notchwise.model.units import Array

STEP_M = 5.0
STEADY_STEPS = 5
"""A value that holds for under half of this many steps is taken to be from a neighbouring track."""


@dataclass(frozen=True)
class TrackTags:
    mapped: Steps
    """1 where a track was found under the line, as the next two are 1 in a tunnel and on a bridge."""
    tunnels: Steps
    bridges: Steps
    maxspeed_kmh: Steps
    """0 where there is none."""


def tags_along(network: Network, shape: Shape, mode: str) -> TrackTags:
    starts_m = np.arange(shape[0].position_m, shape[-1].position_m, STEP_M)
    behind_m, before_m = places_at(shape, starts_m), places_at(shape, starts_m + STEP_M)
    ahead = (before_m - behind_m) / np.maximum(np.linalg.norm(before_m - behind_m, axis=1), 1e-6)[:, None]
    rows = [
        (1, found[0].is_tunnel, found[0].is_bridge, found[0].maxspeed_kmh(found[1])) if found else (0, 0, 0, 0)
        for found in network.under((behind_m + before_m) / 2, ahead, mode)
    ]

    def steps(values: Array) -> Steps:
        steady = median_filter(values, STEADY_STEPS, mode="nearest")
        return Steps(tuple(starts_m.tolist()), tuple(steady.tolist())).between(float(starts_m[0]), np.inf)

    return TrackTags(*map(steps, np.nan_to_num(np.array(rows, float)).T))
