"""From the changes of speed: gradients, running resistance, and each notch's force.

Only steps with the handle at rest, coasting or under power, are used. A gradient helps one direction as much as it
hinders the other, and resistance hinders both, which tells the two apart. Each trip and each leg has a load of its own.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.ndimage import maximum_filter1d
from scipy.sparse.linalg import spsolve

from notchwise.depot.survey.corrections import scatter_of, trust_in
from notchwise.depot.survey.currents import CurrentFit, Drive
from notchwise.depot.survey.samples import Numbers, Samples
from notchwise.model.route import Route, Steps
from notchwise.model.track import point_masses, track_load
from notchwise.model.units import PERMILLE, Array
from notchwise.model.vehicle import Vehicle

CELL_M = 4.0
MOST_CELLS = 20_000
LEAST_ERROR_M_S = 0.005
RESISTANCE, AIR = 0.5, 0.2
"""The shares by which the file's resistance is expected to be off, and its quadratic part beyond that."""
ONE_WAY_RESISTANCE = 1e-4
TRIP_LOAD = 0.15
LEG_LOAD = 0.03
SLOPE, SLOPE_M = 30 * PERMILLE, 200.0
"""The file's gradient is expected to be off by the first, over stretches of the second."""
UNSEEN_SLOPE = 0.01 * PERMILLE
"""Further than such a stretch from any reading, the file's gradient stays."""
CHANGE = 1.0 * PERMILLE
"""A change of gradient costs 1 for each of these. A sharp one costs no more than a gradual one of the same size."""
FIRST_ROUNDING, LAST_ROUNDING = 5 * PERMILLE, 0.3 * PERMILLE
"""That cost has a corner at no change. It is rounded off, by less in each round."""
ROUNDS = 24
JOINED = 1.0 * PERMILLE
"""Gradients that are nearer to each other than this are written as one."""


@dataclass(frozen=True, eq=False)
class ForceFit:
    gradients: Steps
    rolling: float
    air: float
    """These two are multiples of the file's resistance: of its constant and linear parts, and of its quadratic one."""
    unknowns: Array
    """Of the notches' forces."""
    steps: Numbers
    """The first sample of each step that was used."""
    both_ways: bool
    error_m_s: float


def fit_forces(
    samples: Samples, currents: CurrentFit, steps: Numbers, drive: Drive, vehicle: Vehicle, route: Route
) -> ForceFit:
    """By Gauss and Newton's method, with the weights of outliers and of changes of gradient set anew each round."""
    ends_m = route.stops[0].position_m, route.stops[-1].position_m
    edges_m = np.linspace(*ends_m, min(round((ends_m[1] - ends_m[0]) / CELL_M), MOST_CELLS) + 1)
    speeds_m_s = (samples.speeds_m_s[steps] + samples.speeds_m_s[steps + 1]) / 2
    notches = currents.notches[steps]
    gains_m_s = np.diff(samples.speeds_m_s)[steps]
    per_n = np.diff(samples.times_s)[steps] / vehicle.inertia_kg
    where = currents.voltages[steps], notches, speeds_m_s
    pull = per_n * drive.read(drive.forces_n, *where)
    pull_terms = drive.terms(*where)
    air = per_n * (vehicle.coasting_resistance or vehicle.resistance).quadratic_n_s2_m2 * speeds_m_s**2
    rolling = per_n * vehicle.running_resistance_n(speeds_m_s) - air
    known = per_n * _known_load_n(samples, steps, speeds_m_s, vehicle, route)
    per_slope = sparse.diags_array(per_n * vehicle.mass_kg * vehicle.gravity_m_s2)
    climbs = per_slope @ _slopes(samples, steps, edges_m, vehicle)
    loads = sparse.hstack([_one_hot(samples.trip[steps]), _one_hot(samples.run[steps])], format="csr")
    both_ways = len(set(samples.heading[steps])) == 2
    resistance_sizes = [RESISTANCE, AIR] if both_ways else [ONE_WAY_RESISTANCE] * 2
    load_sizes = np.repeat([TRIP_LOAD, LEG_LOAD], [samples.trip[steps].max() + 1, samples.run[steps].max() + 1])
    sizes = np.concatenate([resistance_sizes, drive.corrections.sizes, load_sizes])
    splits = np.cumsum([2, pull_terms.shape[1], loads.shape[1]])
    cell_m = edges_m[1] - edges_m[0]
    heights = sparse.eye_array(len(edges_m), format="csr")
    slopes = (heights[1:] - heights[:-1]) / cell_m
    read_cells = np.histogram(samples.positions_m[steps], edges_m)[0] > 0
    seen = maximum_filter1d(read_cells, 2 * round(SLOPE_M / cell_m) + 1)
    changes = sparse.diags_array(1.0 * (seen[1:] & seen[:-1])) @ (slopes[1:] - slopes[:-1])
    doubts = np.where(seen, SLOPE, UNSEEN_SLOPE)
    near_file = slopes.T @ sparse.diags_array(cell_m / (SLOPE_M * doubts**2)) @ slopes + heights * 1e-6
    file_m = route.gradients.integral(edges_m)
    unknowns = np.zeros(len(sizes) + len(edges_m))
    for done in range(ROUNDS):
        (whole, more_air), more_pull, lightness, raised_m = np.split(unknowns, splits)
        light = np.exp(loads @ lightness)
        net = pull * (1 + pull_terms @ more_pull) - air * (1 + whole + more_air)
        misses = gains_m_s - (light * net - rolling * (1 + whole) - known - climbs @ raised_m)
        errors_m_s = np.array([scatter_of(misses[(notches > 0) == side], LEAST_ERROR_M_S) for side in (False, True)])
        by_resistance = np.column_stack([-rolling - light * air, -light * air])
        by_pull = sparse.diags_array(light * pull) @ pull_terms
        by_load = sparse.diags_array(light * net) @ loads
        terms = sparse.hstack([by_resistance, by_pull, by_load, -climbs], format="csr")
        rounding = max(FIRST_ROUNDING * 0.8**done, LAST_ROUNDING)
        change_sizes = np.hypot(changes @ (file_m + raised_m), rounding)
        stiffness = changes.T @ sparse.diags_array(1 / (CHANGE * change_sizes)) @ changes
        prior = sparse.block_diag([sparse.diags_array(sizes**-2), near_file + stiffness])
        weighted = terms.T @ sparse.diags_array(trust_in(misses, errors_m_s[(notches > 0).astype(np.intp)]))
        pulled = prior @ unknowns + np.concatenate([0 * sizes, stiffness @ file_m])
        unknowns += spsolve((weighted @ terms + prior).tocsc(), weighted @ misses - pulled, "MMD_AT_PLUS_A")
    (whole, more_air), more_pull, _, raised_m = np.split(unknowns, splits)
    gradients = _as_steps(edges_m, file_m + raised_m)
    error_m_s = float(errors_m_s[0])
    return ForceFit(gradients, 1 + float(whole), 1 + float(whole + more_air), more_pull, steps, both_ways, error_m_s)


def _one_hot(numbers: Numbers) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(numbers)), (np.arange(len(numbers)), numbers)))


def _known_load_n(samples: Samples, steps: Numbers, speeds_m_s: Array, vehicle: Vehicle, route: Route) -> Array:
    """What the route file's own gradients, curves and tunnels put on the vehicle over each step."""
    load_n = np.zeros(len(steps))
    first_m, last_m = route.stops[0].position_m, route.stops[-1].position_m
    edges_m = np.linspace(first_m, last_m, min(round(last_m - first_m), 10 * MOST_CELLS) + 1)
    for heading, way in ((1, route), (-1, route.reversed())):
        own = samples.heading[steps] == heading
        ends_m = np.array([samples.positions_m[steps[own] + side] for side in (0, 1)])
        ends_m = ends_m if heading > 0 else first_m + last_m - ends_m
        for power, load in enumerate(track_load(vehicle, way, edges_m)):
            work = np.interp(ends_m, edges_m, np.append(0.0, np.cumsum(load * np.diff(edges_m))))
            load_n[own] += (work[1] - work[0]) / np.maximum(ends_m[1] - ends_m[0], 1e-3) * speeds_m_s[own] ** power
    return load_n


def _slopes(samples: Samples, steps: Numbers, edges_m: Array, vehicle: Vehicle) -> sparse.csr_array:
    """Times the heights at the cells' edges, this gives the mean slope that the vehicle climbs on each step."""
    runs_m = np.maximum(np.abs(np.diff(samples.positions_m)[steps]), 1e-3)
    found = sparse.csr_array((len(steps), len(edges_m)))
    for share, behind_m in point_masses(vehicle):
        for side, sign in ((0, -1), (1, 1)):
            at_m = samples.positions_m[steps + side] - samples.heading[steps] * behind_m
            place = np.interp(at_m, edges_m, np.arange(len(edges_m))).clip(max=len(edges_m) - 1.000001)
            for offset, part in ((0, 1 - place % 1), (1, place % 1)):
                cells = np.arange(len(steps)), place.astype(np.intp) + offset
                found += sparse.csr_array((sign * share * part / runs_m, cells), found.shape)
    return found


def _as_steps(edges_m: Array, heights_m: Array) -> Steps:
    """Cells are joined while their slope stays near that of the first, and the heights at the joints are kept."""
    slopes = np.diff(heights_m) / np.diff(edges_m)
    kept = [0]
    for cell, slope in enumerate(slopes):
        if abs(slope - slopes[kept[-1]]) > JOINED:
            kept.append(cell)
    joints = [*kept, len(slopes)]
    means = (np.diff(heights_m[joints]) / np.diff(edges_m[joints]) / PERMILLE).round(1) * PERMILLE + 0.0
    starts_m = [float(edges_m[0]), *edges_m[kept[1:]].round().tolist()]
    return Steps(tuple(starts_m), tuple(means.tolist()))
