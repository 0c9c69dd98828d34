"""The expert: an unaided driver with hindsight, who is the baseline for every saving.

The expert takes full power to one speed and then coasts, holding the speed if it falls to a floor. There are eight
styles: four floors, with or without powering up to the speed again after a limit. Each is fitted to the running time,
with firm braking and with the regenerative brake alone, and the one that uses least energy counts.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from notchwise.errors import InfeasibleError
from notchwise.model.driver import BRAKING_SHARE, DRAW_UP_M_S, UNDER_LIMIT_M_S
from notchwise.model.route import Route
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle
from notchwise.planning.course import Course, Margins, course_of
from notchwise.planning.profile import Profile
from notchwise.planning.reach import blended_braking_curve, braking_curve, follow

FLOORS = (1.0, 0.85, 0.7, 0.5)
"""Shares of the speed that the expert powers up to."""
TRIALS = 24
ROUNDS = 3
"""Each round of the fit tries TRIALS speeds for every style, between the two that the last round found."""


def expert(vehicle: Vehicle, route: Route, leg: int, time_s: float) -> Profile:
    """The best run that takes no longer than the time, or the fastest if none does."""
    course = course_of(vehicle, route, leg)
    careful = course_of(vehicle, route, leg, Margins(speed_m_s=UNDER_LIMIT_M_S, braking=1 - BRAKING_SHARE))
    try:
        ceilings_m_s = [braking_curve(careful, careful.limits_m_s)]
    except InfeasibleError:  # A descent that needs all of the brake gets it.
        ceilings_m_s = [braking_curve(course, careful.limits_m_s)]
    if vehicle.brakes.regeneration_efficiency:
        electric_m_s = blended_braking_curve(replace(course, limits_m_s=careful.limits_m_s), friction=0.0)
        ceilings_m_s.append(np.minimum(ceilings_m_s[0], electric_m_s))
    styles = list(product(ceilings_m_s, FLOORS, (False, True)))
    ceiling_m_s, floor, again = (np.array(column)[:, None] for column in zip(*styles, strict=True))

    rows = np.arange(len(styles))
    slow_m_s, fast_m_s = np.full(len(styles), DRAW_UP_M_S), np.full(len(styles), 1.01 * ceilings_m_s[0].max())
    for _ in range(ROUNDS):
        aims_m_s = np.linspace(slow_m_s, fast_m_s, TRIALS, axis=1)
        speeds_m_s = _drive(course, ceiling_m_s, aims_m_s, floor, again)
        on_time = (2 * course.steps_m / (speeds_m_s[..., :-1] + speeds_m_s[..., 1:])).sum(axis=-1) <= time_s
        first = on_time.argmax(axis=1)
        slow_m_s, fast_m_s = aims_m_s[rows, np.maximum(first - 1, 0)], aims_m_s[rows, first]
    runs = [Profile(course, speeds_m_s[row, first[row]]) for row in rows if on_time[row].any()]
    return min(runs, key=lambda run: run.energy_j) if runs else follow(course, ceilings_m_s[0])


def _drive(course: Course, ceiling_m_s: Array, aims_m_s: Array, floor: Array, again: Array) -> Array:
    """The speeds at the nodes, by style and aim."""
    ladder_m_s = course.ladder.speeds_m_s
    pull_m_s2 = course.traction_m_s2 - course.resistance_m_s2
    speeds_m_s = np.zeros((*aims_m_s.shape, len(course.positions_m)))
    speed_m_s = speeds_m_s[..., 0]
    powering = np.ones(aims_m_s.shape, bool)
    floor_m_s = np.maximum(floor * aims_m_s, DRAW_UP_M_S)
    for at, step_m in enumerate(course.steps_m):
        load_m_s2 = course.track_m_s2[at] + (course.drag[0, at] + course.drag[1, at] * speed_m_s) * speed_m_s
        coasted = speed_m_s**2 - 2 * step_m * (np.interp(speed_m_s, ladder_m_s, course.resistance_m_s2) + load_m_s2)
        pulled_m_s = speed_m_s
        for _ in range(2):
            rate_m_s2 = np.interp((speed_m_s + pulled_m_s) / 2, ladder_m_s, pull_m_s2) - load_m_s2
            squared = speed_m_s**2 + 2 * step_m * np.minimum(rate_m_s2, course.max_acceleration_m_s2)
            pulled_m_s = np.sqrt(np.maximum(squared, 1e-6))
        wanted_m_s = np.where(powering, aims_m_s, floor_m_s)
        free_m_s = np.maximum(np.minimum(pulled_m_s, wanted_m_s), np.sqrt(np.maximum(coasted, 0)))
        speed_m_s = speeds_m_s[..., at + 1] = np.minimum(free_m_s, ceiling_m_s[..., at + 1])
        powering = (powering & (speed_m_s < aims_m_s)) | (again & (speed_m_s < np.minimum(free_m_s, aims_m_s)))
    return speeds_m_s
