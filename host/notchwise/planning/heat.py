"""Motor heating as a constraint: the highest current that keeps a leg under the temperature limit."""

import math

import numpy as np

from notchwise.errors import InfeasibleError
from notchwise.model.route import Route
from notchwise.model.vehicle import Vehicle
from notchwise.planning.course import course_of
from notchwise.planning.profile import Profile
from notchwise.planning.reach import flat_out

PLANNED_SHARE = 0.97
"""The share of the temperature limit that a plan may use. The rest allows for driving in whole notches."""


def rises_k(profile: Profile, start_k: float) -> list[float]:
    """The motors' temperature rise at each node."""
    vehicle = profile.course.vehicle
    assert vehicle.heating
    motor_n = np.maximum(profile.forces_n, -vehicle.brakes.electric.force_n(profile.mean_speeds_m_s))
    currents_a = profile.course.ladder.motor_current_a(np.abs(motor_n), profile.mean_speeds_m_s)
    return vehicle.heating.rises_k(start_k, currents_a, profile.durations_s)


def current_limit_a(vehicle: Vehicle, route: Route, leg: int, start_k: float) -> float:
    """A limit on the motor current for the whole leg, under which even the fastest run stays cool enough.

    It is infinite if no limit is needed. One limit for a whole leg is safe, but the leg may be slower than it need be.
    """
    heating = vehicle.heating
    if heating is None:
        return math.inf
    allowed_k = max(PLANNED_SHARE * heating.limit_k, start_k)
    course = course_of(vehicle, route, leg)
    if max(rises_k(flat_out(course), start_k)) <= allowed_k:
        return math.inf
    low_a, high_a = 0.0, float(course.ladder.motor_a.max())
    found_a = None
    for _ in range(12):
        trial_a = (low_a + high_a) / 2
        try:
            cool = max(rises_k(flat_out(course_of(vehicle, route, leg, max_current_a=trial_a)), start_k)) <= allowed_k
        except InfeasibleError:  # This current is too low to get up a climb.
            low_a = trial_a
            continue
        if cool:
            low_a = found_a = trial_a
        else:
            high_a = trial_a
    if found_a is None:
        raise InfeasibleError(
            f"{course.name}: the motors of {vehicle.name} pass their limit of {heating.limit_k:g} K "
            "at any current that gets the train there"
        )
    return found_a


def after_dwell_k(profile: Profile, start_k: float, dwell_s: float) -> float:
    heating = profile.course.vehicle.heating
    return heating.rises_k(rises_k(profile, start_k)[-1], np.zeros(1), np.array([dwell_s]))[-1] if heating else 0.0
