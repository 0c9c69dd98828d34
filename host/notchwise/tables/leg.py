"""One leg's family of profiles and its envelopes."""

from dataclasses import dataclass, replace

import numpy as np

from notchwise.common import scales
from notchwise.model.driver import DriverModel
from notchwise.model.route import Route
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle
from notchwise.planning.course import Course, Margins, course_of
from notchwise.planning.line import Law, LegPlanner
from notchwise.planning.profile import Profile
from notchwise.planning.reach import braking_curve
from notchwise.tables.content import LegTables
from notchwise.tables.knots import ceiling_knots, line_knots, pace_knots

FASTER = (0.0, 0.35, 0.75)
"""Shares of the way from flat out to the timetable."""
SLOWER = (1.0, 1.04, 1.15, 1.6)
"""Multiples of the timetable's running time."""
PLAN_MARGIN_M_S = 0.04
"""Profiles keep this far under the envelope."""
TOLERANCE_M_S = 0.03
TRACK_TOLERANCE_M_S2 = 0.004
KNOT_BUDGET = 300
"""Keeps a leg under 4 KB. A long leg may have this many for every `BUDGET_M`, up to `MAX_KNOTS`."""
BUDGET_M = 1500.0
MAX_KNOTS = 1600
COARSEST = 12.0
"""Times the tolerances."""
NEUTRAL_S = (scales.NOTICE_TICKS + 2) / scales.TICKS_PER_S


@dataclass(frozen=True)
class LegOrder:
    """All that it takes to build one leg, so that legs can be built apart."""

    vehicle: Vehicle
    route: Route
    leg: int
    law: Law
    driver: DriverModel
    departure_s: float
    time_s: float
    max_current_a: float


def margins_for(driver: DriverModel) -> Margins:
    """The less certain the reaction, the more speed and braking is kept in hand."""
    braking = min(0.015 + 0.08 * driver.spread_s, 0.4)
    return Margins(
        speed_m_s=PLAN_MARGIN_M_S + 0.2 * driver.spread_s, braking=braking, flare_s=1.5 * driver.mean_delay_s
    )


def build_leg(order: LegOrder) -> LegTables:
    vehicle, route = order.vehicle, order.route
    margins = margins_for(order.driver)
    course = course_of(vehicle, route, order.leg, margins, order.max_current_a)
    planner = LegPlanner(course, order.law)
    expected_loss_s = _lost_s(planner.profile(order.time_s), planner, order.driver).sum()
    times_s = _family_times(planner.fastest.time_s, order.time_s - expected_loss_s)
    profiles = [planner.profile(time_s) for time_s in times_s]
    losses_s = [_lost_s(profile, planner, order.driver) for profile in profiles]
    limits_m_s = course_of(
        vehicle, route, order.leg, replace(margins, speed_m_s=margins.speed_m_s - PLAN_MARGIN_M_S)
    ).limits_m_s
    envelope_m_s = braking_curve(course, np.minimum(limits_m_s, planner.cap_m_s))
    cutoff_m_s = _cutoff(course, envelope_m_s)
    notches = [_planned_notches(profile) for profile in profiles]
    positions_m = course.positions_m
    middles_m = positions_m[:-1] + course.steps_m / 2
    # The board has one resistance curve, so what tunnels and weather add goes in at the timetable's speed.
    load_m_s2 = course.load_m_s2(profiles[-len(SLOWER)].mean_speeds_m_s)
    budget = min(KNOT_BUDGET * max(1.0, course.length_m / BUDGET_M), MAX_KNOTS)
    envelope = ceiling_knots(positions_m, envelope_m_s, TOLERANCE_M_S / 2)
    coarseness = 1.0
    while True:
        tolerance_m_s = TOLERANCE_M_S * coarseness
        family = tuple(pace_knots(*each, tolerance_m_s) for each in zip(profiles, notches, losses_s, strict=True))
        cutoff = ceiling_knots(positions_m, cutoff_m_s, 2 * tolerance_m_s)
        track = line_knots(middles_m, load_m_s2, TRACK_TOLERANCE_M_S2 * coarseness)
        knots = sum(len(curve.positions_m) for curve in (*family, envelope, cutoff)) + len(track[0])
        if knots <= budget or coarseness >= COARSEST:
            break
        coarseness *= 1.3
    not_falling = np.flatnonzero(np.diff(envelope_m_s) >= 0)
    return LegTables(
        next_stop=route.stops[order.leg].name,
        length_m=course.length_m,
        departure_s=order.departure_s,
        arrival_s=order.departure_s + order.time_s,
        charging=route.stops[order.leg - 1].charging,
        profiles=family,
        scheduled=len(times_s) - len(SLOWER),
        envelope=envelope,
        cutoff=cutoff,
        stop_curve_m=float(positions_m[not_falling[-1] + 1]) if len(not_falling) else 0.0,
        track_positions_m=track[0],
        track_m_s2=track[1],
    )


def _family_times(fastest_s: float, scheduled_s: float) -> list[float]:
    """Close together about the timetable, where the pace nearly always is."""
    slack_s = max(scheduled_s - fastest_s, 0.0)
    faster = [fastest_s + share * slack_s for share in FASTER if (1 - share) * slack_s > 0.2]
    return faster + [(fastest_s + slack_s) * factor for factor in SLOWER]


def _lost_s(profile: Profile, planner: LegPlanner, driver: DriverModel) -> Array:
    """The time that a driver is expected to lose on each interval. Allowed for early, it is cheap to win back.

    Whole notches cannot hold a limit: the speed swings under it by what a notch adds while the advice stands. A
    driver who takes time to react also loses some in feeling for the stop.
    """
    course, speeds_m_s = profile.course, profile.mean_speeds_m_s
    ladder, ceiling_m_s = course.ladder, np.minimum(course.limits_m_s, planner.cap_m_s)
    at_limit = profile.speeds_m_s > ceiling_m_s - 0.02
    step_m_s2 = ladder.rows_at(ladder.force_n[ladder.neutral + 1], speeds_m_s) / course.vehicle.inertia_kg
    under_m_s = step_m_s2 * (0.8 + 1.5 * driver.spread_s)
    lost_s = profile.durations_s * np.minimum(under_m_s / speeds_m_s, 0.3) * (at_limit[:-1] & at_limit[1:])
    lost_s[-1] += 1.5 * driver.spread_s
    return np.asarray(lost_s)


def _planned_notches(profile: Profile) -> Array:
    """The handle position that gives each interval's force. Braking at the full rate is left to the envelope: 0."""
    course, speeds_m_s = profile.course, profile.mean_speeds_m_s
    ladder = course.ladder
    forces_n = ladder.rows_at(ladder.force_n, speeds_m_s)
    shares = (profile.forces_n - forces_n[:-1]) / np.maximum(np.diff(forces_n, axis=0), 1e-6)
    notches = np.clip(shares, 0, 1).sum(axis=0) - ladder.neutral
    full_n = ladder.rows_at(course.braking_m_s2, speeds_m_s) * course.vehicle.inertia_kg
    at_full_rate = (profile.accelerations_m_s2 < -0.98 * course.max_deceleration_m_s2) | (
        profile.forces_n < -0.98 * full_n
    )
    return np.where(at_full_rate, 0.0, notches)


def _cutoff(course: Course, envelope_m_s: Array) -> Array:
    """At each node, the highest speed from which coasting keeps under the envelope while braking is announced."""
    positions_m, steps = course.positions_m, 12
    middles_m, step_s = positions_m[:-1] + course.steps_m / 2, NEUTRAL_S / steps
    load_m_s2 = course.load_m_s2(envelope_m_s[:-1])
    low, high = np.zeros_like(envelope_m_s), envelope_m_s
    for _ in range(14):
        start_m_s = (low + high) / 2
        position_m, speed_m_s, clear = positions_m, start_m_s, np.ones(len(low), bool)
        drag_m_s2 = course.ladder.rows_at(course.resistance_m_s2, start_m_s)
        for _ in range(steps):
            slowing_m_s2 = drag_m_s2 + np.interp(position_m, middles_m, load_m_s2)
            next_m_s = np.maximum(speed_m_s - slowing_m_s2 * step_s, 0)
            position_m, speed_m_s = position_m + (speed_m_s + next_m_s) / 2 * step_s, next_m_s
            clear &= speed_m_s**2 <= np.interp(position_m, positions_m, envelope_m_s**2)
        low, high = np.where(clear, start_m_s, low), np.where(clear, high, start_m_s)
    return low
