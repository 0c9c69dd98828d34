"""One leg cut into short intervals, with everything that the laws need to know about it."""

from dataclasses import dataclass

import numpy as np

from notchwise.model.ladder import Ladder, ladder_of
from notchwise.model.route import Route
from notchwise.model.track import speed_limits, track_load
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle

INTERVALS = 300
MAX_STEP_M = 9.99
MIN_STEP_M = 0.05
GENTLE_M_S2 = 0.25


@dataclass(frozen=True)
class Margins:
    """What a profile leaves unused so that a driver can follow it."""

    speed_m_s: float = 0.0
    braking: float = 0.0
    """The share of the full braking rate that is left unused."""
    flare_s: float = 0.0
    """Braking for a limit eases off near it: at the present rate, reaching the limit takes at least this long."""


NO_MARGINS = Margins()


@dataclass(frozen=True, eq=False)
class Course:
    """Nodes run from 0 to the leg's length. Forces are per unit of inertia, so in m/s2."""

    vehicle: Vehicle
    ladder: Ladder
    name: str
    start_m: float
    positions_m: Array
    steps_m: Array
    limits_m_s: Array
    """At each node: the lower of the limits on its two sides."""
    track_m_s2: Array
    """On each interval: gradient and curves, against the motion."""
    drag: Array
    """On each interval: the coefficients of v and v^2 that rail, tunnels and weather add to the resistance."""
    traction_m_s2: Array
    braking_m_s2: Array
    resistance_m_s2: Array
    """Traction, braking and resistance each have a value for each of the ladder's speeds, and are positive."""
    max_acceleration_m_s2: float
    max_deceleration_m_s2: float
    max_current_a: float

    def load_m_s2(self, speeds_m_s: Array) -> Array:
        """The deceleration that the route causes on each interval at a speed: gradient, curves and added drag."""
        return np.asarray(self.track_m_s2 + (self.drag[0] + self.drag[1] * speeds_m_s) * speeds_m_s)

    @property
    def length_m(self) -> float:
        return float(self.positions_m[-1])


def course_of(
    vehicle: Vehicle, route: Route, leg: int, margins: Margins = NO_MARGINS, max_current_a: float = np.inf
) -> Course:
    start_m, end_m = route.stops[leg - 1].position_m, route.stops[leg].position_m
    limits = speed_limits(vehicle, route, start_m, end_m)
    changes_m = np.asarray(limits.positions_m)
    positions_m = _nodes(start_m, end_m, changes_m)
    # A change of limit too close to a node to get its own falls inside an interval: take the lowest there.
    interval_limits = np.minimum(limits.at(positions_m[:-1]), limits.at(positions_m[1:] - 1e-6))
    inside = (changes_m > start_m) & (changes_m < end_m)
    owner = np.searchsorted(positions_m, changes_m[inside], side="right") - 1
    np.minimum.at(interval_limits, owner, np.asarray(limits.values)[inside])
    node_limits = np.minimum(np.append(interval_limits, np.inf), np.append(np.inf, interval_limits))
    if margins.flare_s:
        node_limits = _flared(positions_m, node_limits, margins.flare_s)
    ladder = ladder_of(vehicle)
    load = track_load(vehicle, route, positions_m) / vehicle.inertia_kg
    traction_n = ladder.force_n[-1] if np.isinf(max_current_a) else ladder.force_within_n(max_current_a)
    return Course(
        vehicle=vehicle,
        ladder=ladder,
        name=route.leg_name(leg),
        start_m=start_m,
        positions_m=positions_m - start_m,
        steps_m=np.diff(positions_m),
        limits_m_s=np.maximum(node_limits - margins.speed_m_s, node_limits / 2),
        track_m_s2=load[0],
        drag=load[1:],
        traction_m_s2=traction_n / vehicle.inertia_kg,
        braking_m_s2=-ladder.force_n[0] / vehicle.inertia_kg * (1 - margins.braking),
        resistance_m_s2=ladder.resistance_n / vehicle.inertia_kg,
        max_acceleration_m_s2=min(vehicle.max_acceleration_m_s2, vehicle.advised_acceleration_m_s2),
        max_deceleration_m_s2=vehicle.brakes.max_deceleration_m_s2 * (1 - margins.braking),
        max_current_a=max_current_a,
    )


def _flared(positions_m: Array, limits_m_s: Array, flare_s: float) -> Array:
    speeds = limits_m_s.tolist()
    steps_m = np.diff(positions_m).tolist()
    aim_m_s = speeds[-1]
    for node in range(len(steps_m) - 1, -1, -1):
        rate_m_s2 = max((speeds[node + 1] - aim_m_s) / flare_s, GENTLE_M_S2)
        reached_m_s = (speeds[node + 1] ** 2 + 2 * rate_m_s2 * steps_m[node]) ** 0.5
        if reached_m_s < speeds[node]:
            speeds[node] = reached_m_s
        else:
            aim_m_s = speeds[node]
    return np.array(speeds)


def _nodes(start_m: float, end_m: float, changes_m: Array) -> Array:
    """Even steps between the places where the limit changes."""
    step_m = min((end_m - start_m) / INTERVALS, MAX_STEP_M)
    marks = [start_m]
    for change_m in changes_m[(changes_m > start_m) & (changes_m < end_m - MIN_STEP_M)]:
        if change_m - marks[-1] >= MIN_STEP_M:
            marks.append(float(change_m))
    pieces = [
        np.linspace(a, b, int(np.ceil((b - a) / step_m - 1e-9)), endpoint=False)
        for a, b in zip(marks, [*marks[1:], end_m], strict=True)
    ]
    return np.concatenate([*pieces, [end_m]])
