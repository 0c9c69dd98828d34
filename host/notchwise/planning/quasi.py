"""The quasi-optimal speed law of a tram with series motors (B. Mokin and O. Mokin), reconstructed from its problem.

Quantities are per unit, so v = 1 is rated speed. The motion is dv/dtau = i phi(i) - mu, with current i, flux phi and
load mu, and the integral of i^2 is minimised. The costate falls linearly with time, so the `span` by which it falls
fixes the whole shape of a run. The distance then fixes the run's duration, which is called its horizon.

The paper cuts the run off at v = 1, and adds time at v = 1 until the distance is restored. Against position, that is
the same as taking min(v, 1).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.optimize import brentq

from notchwise.model.drive import Magnetisation, SeriesDrive
from notchwise.model.units import Array
from notchwise.planning.course import Course
from notchwise.planning.profile import Profile
from notchwise.planning.reach import follow

SHARES = (1 - np.cos(np.linspace(0, np.pi, 1201))) / 2
"""The sample times, as shares of the running time.

They are denser at the ends, where a slow run has short bursts of current.
"""
LOG_SPANS = (-14.0, 9.0)


@dataclass(frozen=True, eq=False)
class PerUnitRun:
    """A run from rest to rest, per unit."""

    times: Array
    speeds: Array
    currents: Array
    """Negative when braking."""

    @property
    def horizon(self) -> float:
        return float(self.times[-1])

    @property
    def positions(self) -> Array:
        return np.asarray(cumulative_trapezoid(self.speeds, self.times, initial=0))

    @property
    def distance(self) -> float:
        return float(self.positions[-1])

    @property
    def loss(self) -> float:
        """The integral of i^2."""
        return float(np.trapezoid(self.currents**2, self.times))


@dataclass(frozen=True)
class Problem:
    """The paper's problem, per unit: load torque mu and distance beta."""

    magnetisation: Magnetisation
    max_current: float
    load: float
    distance: float

    def current(self, costate: Array) -> Array:
        """The current that minimises i^2 - |L| i phi(i), with the sign of L."""
        curve = self.magnetisation
        size = np.maximum(np.abs(costate), 1e-12)
        on_parabola = np.maximum(2 * (curve.b2 - 1 / size) / (3 * curve.a2), 0)
        on_line = curve.a1 * size / np.maximum(2 - 2 * curve.b1 * size, 1e-12)
        current = np.where(on_parabola < curve.knee, on_parabola, np.maximum(on_line, curve.knee))
        return np.asarray(np.sign(costate) * np.minimum(current, self.max_current))

    def torque(self, current: Array) -> Array:
        return current * self.magnetisation.flux(np.abs(current))

    def run_for_span(self, log_span: float) -> PerUnitRun:
        """The uncut optimum whose costate falls by exp(log_span). A wider span is a shorter horizon."""
        span = np.exp(log_span)

        def end_speed(start: float) -> float:
            return float(np.trapezoid(self.torque(self.current(start - span * SHARES)), SHARES)) - self.load

        saturated = 1 / max(self.magnetisation.b1, 0.01)
        start = brentq(end_speed, -saturated, saturated + span, xtol=1e-12)
        currents = self.current(start - span * SHARES)
        shape = np.maximum(cumulative_trapezoid(self.torque(currents) - self.load, SHARES, initial=0), 0)
        horizon = np.sqrt(self.distance / max(float(np.trapezoid(shape, SHARES)), 1e-18))
        return PerUnitRun(SHARES * horizon, shape * horizon, currents)

    def uncut(self, horizon: float) -> PerUnitRun:
        """The optimum without a speed limit."""
        return self.run_for_span(_span_for(lambda log_span: self.run_for_span(log_span).horizon, horizon))

    def cut_off(self, run: PerUnitRun) -> PerUnitRun:
        """The quasi-optimal law: a run held at v = 1 where it would pass it. It falls short of the distance."""
        currents = np.linspace(-self.max_current, self.max_current, 2001)
        holding = np.interp(self.load, self.torque(currents), currents)
        return PerUnitRun(run.times, np.minimum(run.speeds, 1), np.where(run.speeds > 1, holding, run.currents))

    def free_timetable(self, run: PerUnitRun) -> PerUnitRun:
        """The cut-off run, kept at v = 1 for as much longer as restores the distance."""
        cut = self.cut_off(run)
        extra = self.distance - cut.distance if run.speeds.max() > 1 else 0.0
        later = np.arange(len(run.times)) > np.argmax(run.speeds)
        return PerUnitRun(cut.times + extra * later, cut.speeds, cut.currents)

    def refined(self, horizon: float) -> tuple[PerUnitRun, float]:
        """The law for a fixed timetable, and the shorter horizon tau_k' that it was solved for."""
        log_span = _span_for(lambda span: self.free_timetable(self.run_for_span(span)).horizon, horizon)
        uncut = self.run_for_span(log_span)
        return self.free_timetable(uncut), uncut.horizon


def _span_for(time_of: Callable[[float], float], time: float) -> float:
    if time_of(LOG_SPANS[1]) >= time:
        return LOG_SPANS[1]
    low, high = 0.0, LOG_SPANS[1]
    while time_of(low) < time:
        if low <= LOG_SPANS[0]:
            return low
        low, high = low - 2, low
    return float(brentq(lambda log_span: 1 / time_of(log_span) - 1 / time, low, high, xtol=1e-7))


class ClosedForm:
    """The paper's closed-form run, applied to a course, with the course's mean load as mu.

    The run is then lowered wherever the cap, the limits, the braking curves or the drive require it.
    """

    def __init__(self, course: Course, drive: SeriesDrive, cap_m_s: float) -> None:
        self.course = course
        self.cap_m_s = cap_m_s
        self._drive = drive
        self._rated_m_s2 = drive.rated_force_n / course.vehicle.inertia_kg
        self._time_unit_s = drive.rated_speed_m_s / self._rated_m_s2

    def refined(self, time_s: float) -> Profile:
        """The run that arrives on time. The horizon is shortened until the run, once lowered, takes `time_s`.

        That time must be possible under the cap.
        """
        problem = self._problem(time_s)
        log_span = _span_for(lambda x: self._cut(problem.run_for_span(x)).time_s, time_s)
        profile = self._cut(problem.run_for_span(log_span))
        if abs(profile.time_s - time_s) < 1e-5 * time_s:
            return profile
        # No run with a constant mu takes this time, so the speeds of the nearest one are scaled until it does.
        shape = profile.speeds_m_s

        def scaled(log_factor: float) -> Profile:
            return follow(self.course, np.minimum(shape * np.exp(log_factor), self.cap_m_s))

        return scaled(brentq(lambda x: 1 / scaled(x).time_s - 1 / time_s, -12, 12, xtol=1e-9))

    def free_timetable(self, time_s: float) -> Profile:
        """The run that is solved for the timetable's time and only then lowered, so that it arrives later."""
        return self._cut(self._problem(time_s).uncut(time_s / self._time_unit_s))

    def _problem(self, time_s: float) -> Problem:
        course = self.course
        drive = self._drive
        mean_m_s = np.array(course.length_m / time_s)
        track_m_s2 = course.load_m_s2(mean_m_s) @ course.steps_m / course.length_m
        load = float(track_m_s2 + course.ladder.rows_at(course.resistance_m_s2, mean_m_s)) / self._rated_m_s2
        most = 0.98 * drive.max_current * float(drive.magnetisation.flux(np.array(drive.max_current)))
        distance = course.length_m / (drive.rated_speed_m_s * self._time_unit_s)
        return Problem(drive.magnetisation, drive.max_current, min(max(load, -most), most), distance)

    def _cut(self, run: PerUnitRun) -> Profile:
        positions_m = run.positions * self._drive.rated_speed_m_s * self._time_unit_s
        squared = np.interp(self.course.positions_m, positions_m, run.speeds**2)
        wish_m_s = np.clip(np.sqrt(squared) * self._drive.rated_speed_m_s, 1e-6, self.cap_m_s)
        return follow(self.course, wish_m_s)
