"""Checks on a vehicle or route as a whole, whatever format it came in."""

import math
from itertools import pairwise
from pathlib import Path

import numpy as np

from notchwise.errors import InputError
from notchwise.model.route import Route
from notchwise.model.units import KILO, KMH, PERMILLE, TONNE
from notchwise.model.vehicle import Vehicle

MAX_MASS_T = 50_000
MAX_SPEED_KMH = 400
MAX_SLOPE_PERMILLE = 200
MIN_LEG_M = 10
MAX_LEG_M = 2_000_000
MAX_STOPS = 2000
MAX_PASSING = 4
MAX_CHANGES = 50_000
"""The most changes that a route may have of each kind: speed limit, gradient and curvature."""
MAX_LIMIT_KMH = 1000
MAX_POSITION_M = 20_000_000
MAX_TIMETABLE_S = 7 * 86_400
MAX_LENGTH_M = 10_000
MIN_RADIUS_M = 5
MAX_POWER_W_KG = 500
"""The most power per kilogram that is believed. It is over ten times that of a fast tram."""
MAX_AUXILIARIES_W_KG = 5


def check_vehicle(path: Path, vehicle: Vehicle) -> None:
    def ask(wrong: bool, question: str) -> None:
        if wrong:
            raise InputError(f"{path}: {question}")

    mass_t = vehicle.mass_kg / TONNE
    top_kmh = vehicle.max_speed_m_s / KMH
    ask(mass_t > MAX_MASS_T, f"the mass is {mass_t:g} t, over the limit of {MAX_MASS_T} t. Kilograms for tonnes?")
    ask(mass_t < 1, f"the mass is {mass_t:g} t. Tonnes for kilograms?")
    ask(not 5 <= top_kmh <= MAX_SPEED_KMH, f"the top speed is {top_kmh:g} km/h; it must be 5 to {MAX_SPEED_KMH}")
    efficiencies = (getattr(vehicle.drive, "efficiency", 1.0), vehicle.brakes.regeneration_efficiency or 1.0)
    believable = all(0.05 <= each <= 1 for each in efficiencies)
    ask(not believable, "an efficiency is outside 5 to 100 %. A fraction for a percentage?")
    ask(vehicle.max_acceleration_m_s2 <= 0 or vehicle.brakes.max_deceleration_m_s2 <= 0, "a limit on acceleration is 0")
    ask(vehicle.length_m > MAX_LENGTH_M, f"the length is {vehicle.length_m:g} m. Millimetres for metres?")
    ask(vehicle.rotating_mass_kg > vehicle.mass_kg, "the rotating mass is over 100 %. A percentage for a fraction?")
    efforts = (getattr(vehicle.drive, "effort", None), vehicle.brakes.electric)
    for power_w in (getattr(effort, "max_power_w", math.inf) for effort in efforts):
        too_much = MAX_POWER_W_KG * vehicle.mass_kg < power_w < math.inf
        ask(too_much, f"a power of {power_w / KILO:g} kW is too much for {mass_t:g} t. Watts for kilowatts?")
    walking = np.array([1.0])
    pull_n = float(vehicle.drive.characteristic(vehicle.drive.notches, walking, 1.0)[0][0])
    both = f"{pull_n / KILO:g} kN of traction for {mass_t:g} t"
    ask(
        not pull_n >= 0.01 * vehicle.inertia_kg,
        f"{both} would hardly move it. Is the mass in kilograms for tonnes, or the force or power in too large a unit?",
    )
    ask(pull_n > 10 * vehicle.inertia_kg, f"{both} is more than its weight. Is the force in newtons for kilonewtons?")
    drag_n = float(vehicle.resistance.force_n(walking)[0])
    ask(drag_n >= pull_n, f"{drag_n / KILO:g} kN of resistance outweighs the traction. Newtons for kilonewtons?")
    ask(vehicle.auxiliaries_w > MAX_AUXILIARIES_W_KG * vehicle.mass_kg, "the auxiliaries are too large. Watts for kW?")
    ask(float(vehicle.brakes.force_n(walking)[0]) < 0.01 * vehicle.inertia_kg, "the brakes have next to no force")


def check_route(path: Path, route: Route) -> None:
    stops = route.stops
    if not 2 <= len(stops) <= MAX_STOPS:
        raise InputError(f"{path}: a route needs 2 to {MAX_STOPS} stops, and this has {len(stops)}")
    for start, end in pairwise(stops):
        length_m = end.position_m - start.position_m
        if not MIN_LEG_M <= length_m <= MAX_LEG_M:
            raise InputError(
                f"{path}: {end.name} lies {length_m:g} m beyond {start.name}, and a leg must be {MIN_LEG_M} m to "
                f"{MAX_LEG_M // 1000} km long. Are the stops in order, and their positions in metres?"
            )
    if max(abs(stops[0].position_m), abs(stops[-1].position_m)) > MAX_POSITION_M:
        raise InputError(f"{path}: the stops lie beyond {MAX_POSITION_M // 1000} km. Are their positions in metres?")
    for name, steps in (("limits", route.limits_m_s), ("gradients", route.gradients), ("curves", route.curvatures_1_m)):
        if len(steps.values) > MAX_CHANGES:
            raise InputError(f"{path}: the {name} change more often than the limit of {MAX_CHANGES:,}; split the route")
    if (sharpest_1_m := max(route.curvatures_1_m.values)) > 1 / MIN_RADIUS_M:
        raise InputError(f"{path}: a curve has a radius of {1 / sharpest_1_m:g} m. Kilometres for metres?")
    _check_timetable(path, route)
    _check_passing(path, route)
    for timing in dict.fromkeys(departure.timing for departure in route.departures if departure.timing):
        if not route.has_timetable or {len(timing.arrivals_s), len(timing.dwells_s)} != {route.leg_count}:
            raise InputError(
                f"{path}: a timing needs arrival_s and dwell_s for each of the {route.leg_count} stops after the "
                "first, and those stops need an arrival_s of their own"
            )
        _check_timetable(path, route.retimed(timing))
    for position_m, slope in zip(route.gradients.positions_m, route.gradients.values, strict=True):
        if abs(slope) > MAX_SLOPE_PERMILLE * PERMILLE:
            raise InputError(
                f"{path}: the gradient at {position_m:g} m is {slope / PERMILLE:g} per mille, "
                f"beyond the limit of {MAX_SLOPE_PERMILLE}. Is it a height, or one in so many?"
            )
    for position_m, limit_m_s in zip(route.limits_m_s.positions_m, route.limits_m_s.values, strict=True):
        if limit_m_s < 2 * KMH:
            raise InputError(f"{path}: the limit at {position_m:g} m is {limit_m_s / KMH:g} km/h; the least is 2")
        if MAX_LIMIT_KMH * KMH < limit_m_s < math.inf:
            raise InputError(f"{path}: the limit at {position_m:g} m is {limit_m_s / KMH:g} km/h. Is it a position?")


def _check_passing(path: Path, route: Route) -> None:
    if route.passing and not route.has_timetable:
        raise InputError(f"{path}: has passing points, so its stops need an arrival_s")
    legs = [route.passing_on(leg) for leg in range(1, route.leg_count + 1) if route.passing]
    for point in set(route.passing) - {point for points in legs for point, _ in points}:
        raise InputError(f"{path}: the passing point {point.name} at {point.position_m:g} m is not between two stops")
    for leg, points in enumerate(legs, 1):
        if len(points) > MAX_PASSING:
            raise InputError(f"{path}: {route.leg_name(leg)} has more passing points than the limit of {MAX_PASSING}")
        if any(a >= b for a, b in pairwise([0.0, *(share for _, share in points), 1.0])):
            raise InputError(
                f"{path}: the passing times on {route.leg_name(leg)} must rise from its departure at "
                f"{route.departure_s(leg):g} s to its arrival; times count from the first stop"
            )


def _check_timetable(path: Path, route: Route) -> None:
    if route.stops[0].arrival_s is not None:
        raise InputError(f"{path}: times count from leaving {route.stops[0].name}, so that stop has no arrival time")
    for stop in route.stops:
        if max(stop.arrival_s or 0, stop.dwell_s, stop.hold_up_s) > MAX_TIMETABLE_S:
            raise InputError(f"{path}: a time at {stop.name} is over the limit of a week. Is it in seconds?")
    untimed = [stop.name for stop in route.stops[1:] if stop.arrival_s is None]
    if 0 < len(untimed) < route.leg_count:
        raise InputError(
            f"{path}: {untimed[0]} has no arrival time; give one at every stop after the first, or at none"
        )
    for leg in range(1, route.leg_count + 1):
        time_s = route.running_time_s(leg)
        if time_s is not None and time_s <= 0:
            raise InputError(f"{path}: {route.leg_name(leg)} arrives before it leaves; times count from the first stop")
