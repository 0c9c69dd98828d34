"""The speeds that drive and brakes can reach: the fastest run, and wanted speeds limited to what is possible."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from notchwise.errors import InfeasibleError
from notchwise.model.units import PERMILLE, Array
from notchwise.planning.course import Course
from notchwise.planning.profile import Profile

Stepper = Callable[[int, float], float]
CREST_M_S = 0.3
"""A vehicle that takes a climb on momentum must reach the top with at least this speed."""
LEAST_SLOWING_M_S2 = 0.01
"""On a descent that the electric brake cannot hold, a steady cruise adds friction until it slows by this much."""


def stepper(course: Course, force_m_s2: Array, track_sign: float, low: float, high: float) -> Stepper:
    """A function from the speed at one end of an interval to the speed at the other, or 0 if it gets stuck.

    The force acts at the interval's mean speed, which is found by iteration. Plain floats are faster than numpy here.
    """
    table = force_m_s2.tolist()
    per_step = 0.5 / course.ladder.speed_step_m_s
    last = len(table) - 1.000001
    tries = range(30)
    sqrt = math.sqrt
    steps = (2 * course.steps_m).tolist()
    track = (track_sign * course.track_m_s2).tolist()
    linear, quadratic = (track_sign * course.drag / [[2], [4]]).tolist()

    def step(interval: int, speed: float) -> float:
        other = speed
        for _ in tries:
            both = speed + other
            place = both * per_step
            if place > last:
                place = last
            index = int(place)
            gain = table[index] + (table[index + 1] - table[index]) * (place - index) + track[interval]
            gain += (linear[interval] + quadratic[interval] * both) * both
            squared = speed * speed + steps[interval] * (low if gain < low else high if gain > high else gain)
            before, other = other, sqrt(squared) if squared > 0.0 else 0.0
            if -1e-5 < other - before < 1e-5:
                return other
        return min(other, before)

    return step


@lru_cache(maxsize=8)
def _steppers(course: Course) -> tuple[Stepper, Stepper, Stepper]:
    """Forward under full traction, backward under full braking, and backward under full traction."""
    pull = course.traction_m_s2 - course.resistance_m_s2
    hold = course.braking_m_s2 + course.resistance_m_s2
    return (
        stepper(course, pull, -1, -math.inf, course.max_acceleration_m_s2),
        stepper(course, hold, 1, -math.inf, course.max_deceleration_m_s2),
        stepper(course, -pull, 1, -course.max_acceleration_m_s2, math.inf),
    )


def braking_curve(course: Course, ceiling_m_s: Array) -> Array:
    """The highest speeds from which the brakes keep to a ceiling and stop at the end."""
    step = _steppers(course)[1]
    speeds = ceiling_m_s.tolist()
    speeds[-1] = 0.0
    least_load_m_s2 = min(course.track_m_s2.min(), course.load_m_s2(course.limits_m_s[1:]).min())
    may_run_away = least_load_m_s2 + (course.braking_m_s2 + course.resistance_m_s2).min() < 0
    for interval in range(len(speeds) - 2, -1, -1):
        if may_run_away or speeds[interval] > speeds[interval + 1]:
            reached = step(interval, speeds[interval + 1])
            if reached == 0:
                raise InfeasibleError(f"{_gradient(course, interval)} outruns the brakes of {course.vehicle.name}")
            if reached < speeds[interval]:
                speeds[interval] = reached
    return np.array(speeds)


def drive_under(course: Course, ceiling_m_s: Array) -> Profile:
    """The fastest run from rest to rest that stays under a ceiling."""
    allowed_m_s = braking_curve(course, ceiling_m_s)
    allowed_m_s[0] = 0.0
    step = _steppers(course)[0]
    speeds = allowed_m_s.tolist()
    easy = _well_within_reach(course, allowed_m_s).tolist()
    behind = False
    for interval in range(len(speeds) - 2):
        if easy[interval] and not behind:
            continue
        reached = step(interval, speeds[interval])
        if reached == 0:
            raise InfeasibleError(f"{_gradient(course, interval)} stalls {course.vehicle.name} under full power")
        if behind := reached < speeds[interval + 1]:
            speeds[interval + 1] = reached
    return Profile(course, np.array(speeds))


def _well_within_reach(course: Course, speeds_m_s: Array) -> Array:
    """The intervals on which the drive keeps up with these speeds with force to spare, and so needs no stepping."""
    run = Profile(course, speeds_m_s)
    mean_m_s = run.mean_speeds_m_s
    pull = course.ladder.rows_at(course.traction_m_s2 - course.resistance_m_s2, mean_m_s) - course.load_m_s2(mean_m_s)
    return np.asarray(run.accelerations_m_s2 + 1e-3 < np.minimum(pull, course.max_acceleration_m_s2))


@lru_cache(maxsize=8)
def flat_out(course: Course) -> Profile:
    return drive_under(course, course.limits_m_s)


@lru_cache(maxsize=8)
def momentum_floor(course: Course) -> Array:
    """The least speeds that carry the vehicle over climbs it cannot crawl up, and down descents it cannot hold."""
    floor = np.zeros_like(course.positions_m)
    pull = course.traction_m_s2 - course.resistance_m_s2
    hold = course.braking_m_s2 + course.resistance_m_s2
    crawl = slice(0, int(CREST_M_S / course.ladder.speed_step_m_s) + 2)
    too_steep = course.track_m_s2 > pull[crawl].min()
    if too_steep.any():
        step = _steppers(course)[2]
        for interval in range(len(floor) - 3, 0, -1):
            if too_steep[interval] or floor[interval + 1] > 0:
                floor[interval] = step(interval, max(floor[interval + 1], CREST_M_S))
    runaway = -course.track_m_s2 > hold[crawl].min()
    if runaway.any():
        step = stepper(course, -hold, -1, -course.max_deceleration_m_s2, math.inf)
        speed = 0.0
        for interval in range(len(floor) - 2):
            speed = step(interval, max(speed, CREST_M_S)) if runaway[interval] or speed > 0 else 0.0
            floor[interval + 1] = max(floor[interval + 1], 1.001 * speed)
    return floor


def follow(course: Course, wish_m_s: Array) -> Profile:
    """The run nearest to the wanted speeds that keeps within the limits, the braking curves and the drive's force."""
    return drive_under(course, np.minimum(np.maximum(wish_m_s, momentum_floor(course)), flat_out(course).speeds_m_s))


def cruise_at(course: Course, speed_m_s: float) -> Profile:
    """Full power up to one speed, held by power or brake within the limits, and full braking."""
    return follow(course, np.full_like(course.positions_m, speed_m_s))


def cruise_under(course: Course, ceiling_m_s: Array, time_s: float) -> Profile:
    """The run under a ceiling, capped at the cruising speed that makes it take `time_s`.

    If the time is too short for that, the fastest run is returned.
    """
    fastest = follow(course, ceiling_m_s)
    if time_s <= fastest.time_s:
        return fastest

    def at(speed_m_s: float) -> Profile:
        return follow(course, np.minimum(ceiling_m_s, speed_m_s))

    slow_m_s = course.length_m / time_s
    while at(slow_m_s).time_s < time_s:
        slow_m_s /= 2
    return at(brentq(lambda speed: at(speed).time_s - time_s, slow_m_s, fastest.speeds_m_s.max() + 1, rtol=1e-7))


def steady_cruise(course: Course, time_s: float) -> Profile:
    """The least energy on time without coasting: full power up to one cruising speed, held by power or brake.

    A vehicle that regenerates brakes electrically. It adds friction as far as the time needs, and beyond that only
    if the lower cruising speed saves more than the friction wastes.
    """
    full_braking = cruise_under(course, course.limits_m_s, time_s)
    if not course.vehicle.brakes.regeneration_efficiency:
        return full_braking

    def late_s(friction: float) -> float:
        return follow(course, blended_braking_curve(course, friction)).time_s - time_s

    def cruise(friction: float) -> Profile:
        return cruise_under(course, blended_braking_curve(course, friction), time_s)

    if late_s(1.0) >= 0:
        return full_braking
    needed = brentq(late_s, 0.0, 1.0, xtol=1e-9) if late_s(0.0) > 0 else 0.0
    best = minimize_scalar(lambda x: cruise(x).energy_j, bounds=(needed, 1.0), options={"xatol": 0.02})
    return min(cruise(needed), cruise(best.x), full_braking, key=lambda profile: profile.energy_j)


def blended_braking_curve(course: Course, friction: float) -> Array:
    """The braking curve for the limits and the stop, with the electric brake and this share of the friction."""
    electric_m_s2 = course.vehicle.brakes.unfaded_electric_n(course.ladder.speeds_m_s) / course.vehicle.inertia_kg
    braking_m_s2 = course.braking_m_s2 - (1 - friction) * np.maximum(course.braking_m_s2 - electric_m_s2, 0)
    step = stepper(course, braking_m_s2 + course.resistance_m_s2, 1, LEAST_SLOWING_M_S2, course.max_deceleration_m_s2)
    speeds = [*course.limits_m_s[:-1].tolist(), 0.0]
    for interval in range(len(speeds) - 2, -1, -1):
        if speeds[interval] > speeds[interval + 1]:
            speeds[interval] = min(speeds[interval], step(interval, speeds[interval + 1]))
    return np.array(speeds)


def _gradient(course: Course, interval: int) -> str:
    vehicle = course.vehicle
    slope = course.track_m_s2[interval] * vehicle.inertia_kg / (vehicle.mass_kg * vehicle.gravity_m_s2)
    position_m = course.start_m + course.positions_m[interval]
    return f"{course.name}: the gradient of {slope / PERMILLE:+.0f} per mille at {position_m:.0f} m"
