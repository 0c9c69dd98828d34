"""One leg's tables: its policy, its envelope and its track."""

import math
from dataclasses import dataclass

import numpy as np

from notchwise.model.driver import DriverModel
from notchwise.model.route import Route
from notchwise.model.street import QUIET, SlowPlace
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle
from notchwise.planning.course import Course, Margins, course_of
from notchwise.planning.reach import braking_curve
from notchwise.tables.content import CueTiming, LegRecipe, LegTables, LegTimes
from notchwise.tables.cue_timing import driving_margins, envelope_margins, until_prompted_m_s
from notchwise.tables.knots import ceiling_knots, line_knots
from notchwise.tables.policy import NODES_M, LegConditions, policy_for
from notchwise.tables.traction import Traction

ENVELOPE_TOLERANCE_M_S = 0.015
TRACK_TOLERANCE_M_S2 = 0.001
KNOT_BUDGET = 90
"""The knots allowed for the envelope and the track together, which keeps a tram's leg under 4 KB.

A long leg is allowed this many for each `NODES_M` of its length, up to `MAX_KNOTS`.
"""
MAX_KNOTS = 1000
COARSEST = 24.0
"""The tolerances may be widened by up to this factor, to fit the budget of knots."""
SHORT_OF_MARK_M = 2.0
STARTING_M_S2 = 0.1


@dataclass(frozen=True)
class LegOrder:
    """Everything that is needed to build one leg, so that legs can be built in separate processes."""

    vehicle: Vehicle
    route: Route
    leg: int
    times: LegTimes
    traction: Traction
    driver: DriverModel
    cue_timing: CueTiming
    cap_m_s: float = math.inf
    """The law's top speed, which only a vehicle that is late may pass."""
    hard_cap_m_s: float = math.inf
    """A top speed that the user has set."""
    recipe: LegRecipe | None = None


def stop_curve_m(positions_m: Array, envelope_m_s: Array) -> float:
    not_falling = np.flatnonzero(np.diff(envelope_m_s) >= 0)
    return float(positions_m[not_falling[-1] + 1]) if len(not_falling) else 0.0


def slow_places_on(route: Route, leg: int) -> tuple[SlowPlace, ...]:
    """With positions from the leg's start."""
    from_m, to_m = (stop.position_m for stop in route.stops[leg - 1 : leg + 1])
    return tuple(
        SlowPlace(round(each.from_m - from_m, 3), round(each.to_m - from_m, 3), each.speed_m_s)
        for each in (route.street or QUIET).slow_places
        if each.from_m < to_m and each.to_m > from_m
    )


def least_first_notch(order: LegOrder) -> int:
    """A vehicle may stand a little short of the mark. If that is on a steeper climb, it must still be able to start."""
    mark_m = order.route.stops[order.leg - 1].position_m
    behind, here = order.route.gradients.at(np.array([mark_m - SHORT_OF_MARK_M, mark_m]))
    if behind <= here:
        return 1
    traction, load_m_s2 = order.traction, np.array(order.vehicle.gravity_m_s2 * behind)
    rates_m_s2 = (traction.rate_m_s2(notch, np.array(0.0), load_m_s2) for notch in range(1, traction.top))
    return 1 + sum(bool(rate_m_s2 < STARTING_M_S2) for rate_m_s2 in rates_m_s2)


def build_leg(order: LegOrder) -> LegTables:
    recipe = order.recipe or LegRecipe(order.times.arrival_s - order.times.departure_s)
    route = order.route
    course = course_of(order.vehicle, route, order.leg)
    positions_m = course.positions_m

    def limits_with(margins: Margins) -> tuple[Course, Array]:
        careful = course_of(order.vehicle, route, order.leg, margins)
        return careful, np.minimum(careful.limits_m_s, order.hard_cap_m_s - margins.speed_m_s / 2)

    envelope_m_s = braking_curve(*limits_with(envelope_margins(order.driver)))
    careful, limits_m_s = limits_with(driving_margins(order.driver, order.cue_timing))
    limits_m_s = until_prompted_m_s(positions_m, limits_m_s, order.cue_timing)
    for from_m, to_m, speed_m_s in slow_places_on(route, order.leg):
        inside = slice(
            max(np.searchsorted(positions_m, from_m, "right") - 1, 0), np.searchsorted(positions_m, to_m) + 1
        )
        limits_m_s[inside] = np.minimum(limits_m_s[inside], speed_m_s)
    usual_m_s = braking_curve(careful, limits_m_s)
    # The board has one resistance curve, so what tunnels and weather add goes in at the timetable's mean speed.
    loads_m_s2 = course.load_m_s2(np.minimum(envelope_m_s[:-1], course.length_m / recipe.time_s))
    conditions = LegConditions(
        positions_m,
        usual_m_s,
        loads_m_s2,
        route.least_speed_m_s,
        order.cap_m_s,
        recipe.compact,
        bool(route.street),
        least_first_notch(order),
    )
    budget = min(KNOT_BUDGET * max(1.0, course.length_m / NODES_M), MAX_KNOTS)
    coarseness = 1.0
    while True:
        envelope = ceiling_knots(positions_m, envelope_m_s, ENVELOPE_TOLERANCE_M_S * coarseness)
        track = line_knots(positions_m[:-1] + course.steps_m / 2, loads_m_s2, TRACK_TOLERANCE_M_S2 * coarseness)
        if len(envelope.positions_m) + len(track[0]) <= budget or coarseness >= COARSEST:
            break
        coarseness *= 1.3
    return LegTables(
        next_stop=route.stops[order.leg].name,
        length_m=course.length_m,
        times=order.times,
        charging=route.stops[order.leg - 1].charging,
        policy=policy_for(conditions, order.traction, order.driver, recipe.time_s - order.cue_timing.lost_s),
        envelope=envelope,
        stop_curve_m=stop_curve_m(positions_m, envelope_m_s),
        track_positions_m=track[0],
        track_m_s2=track[1],
        recipe=recipe,
    )
