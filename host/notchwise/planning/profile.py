"""A speed at every node of a course, and all that follows from it. Acceleration is constant on each interval."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from notchwise.model.drive import SeriesDrive
from notchwise.model.units import Array
from notchwise.planning.course import Course
from notchwise.planning.power import line_power_w


def durations_s(steps_m: Array, speeds_m_s: Array) -> Array:
    return 2 * steps_m / (speeds_m_s[:-1] + speeds_m_s[1:])


@dataclass(frozen=True, eq=False)
class Profile:
    course: Course
    speeds_m_s: Array

    @property
    def positions_m(self) -> Array:
        return self.course.positions_m

    @cached_property
    def durations_s(self) -> Array:
        return durations_s(self.course.steps_m, self.speeds_m_s)

    @property
    def times_s(self) -> Array:
        return np.append(0.0, np.cumsum(self.durations_s))

    @property
    def time_s(self) -> float:
        return float(self.durations_s.sum())

    @property
    def mean_speeds_m_s(self) -> Array:
        return (self.speeds_m_s[:-1] + self.speeds_m_s[1:]) / 2

    @property
    def accelerations_m_s2(self) -> Array:
        return np.diff(self.speeds_m_s**2) / (2 * self.course.steps_m)

    @cached_property
    def forces_n(self) -> Array:
        """The force at the wheels on each interval. It is negative when braking."""
        course = self.course
        resistance_m_s2 = course.ladder.rows_at(course.resistance_m_s2, self.mean_speeds_m_s)
        load_m_s2 = course.load_m_s2(self.mean_speeds_m_s) + resistance_m_s2
        return (self.accelerations_m_s2 + load_m_s2) * course.vehicle.inertia_kg

    @cached_property
    def powers_w(self) -> Array:
        """The power at the pantograph or DC link on each interval. It is negative when energy is returned."""
        return line_power_w(self.course.vehicle, self.course.ladder, self.forces_n, self.mean_speeds_m_s)

    @property
    def energy_j(self) -> float:
        """The net energy: what is drawn, less what braking returns."""
        return float(self.powers_w @ self.durations_s)

    @property
    def traction_j(self) -> float:
        return float(np.maximum(self.powers_w, 0) @ self.durations_s)

    @property
    def winding_loss_j(self) -> float | None:
        """For series motors: heat in the windings under traction and electric braking."""
        vehicle = self.course.vehicle
        if not isinstance(vehicle.drive, SeriesDrive):
            return None
        motor_n = np.maximum(self.forces_n, -vehicle.brakes.electric.force_n(self.mean_speeds_m_s))
        return float(vehicle.drive.winding_loss_w(motor_n) @ self.durations_s)
