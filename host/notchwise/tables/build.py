"""Tables for a vehicle, a driver and some planned trips."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from notchwise.common import scales, tuning
from notchwise.errors import InputError
from notchwise.model.drive import SeriesDrive
from notchwise.model.driver import SKILLED, DriverModel
from notchwise.model.hybrid import Strategy
from notchwise.model.ladder import ladder_of
from notchwise.model.units import PERCENT
from notchwise.model.vehicle import Vehicle
from notchwise.planning.line import Law, Plan, Progress, no_progress
from notchwise.tables.charge_plan import charge_rules
from notchwise.tables.content import (
    CueTiming,
    LegRecipe,
    LegTables,
    Tables,
    TripTables,
    VehicleTables,
)
from notchwise.tables.cue_timing import cue_timing_for
from notchwise.tables.leg import LegOrder
from notchwise.tables.sharing import shared_legs
from notchwise.tables.timetable import departures_of, leg_times, paced
from notchwise.tables.traction import Traction

HEADROOM = 1.15
"""The ratio of a current sensor's full scale to the largest current that is expected."""


def build_tables(
    plans: Sequence[Plan],
    driver: DriverModel = SKILLED,
    progress: Progress = no_progress,
    workers: int | None = None,
    recipes: Sequence[LegRecipe] = (),
) -> Tables:
    """One trip for each plan. All plans are for the same vehicle. `workers` is as for `build_legs`.

    `recipes` has one for each leg, to build it again as it was built for some image.
    """
    if not plans or any(plan.vehicle != plans[0].vehicle for plan in plans):
        raise InputError("an image needs one or more plans, all for the same vehicle")
    ladder = vehicle_tables(plans[0].vehicle)
    vehicle = plans[0].vehicle
    cue_timing = cue_timing_for(driver, ladder)
    positions = ladder.efforts_m_s2.shape[1]
    if driver.moves and len(driver.moves) != positions:
        raise InputError(
            f"the driver model {driver.name} is for {len(driver.moves)} handle positions, "
            f"and {vehicle.name} has {positions}"
        )
    orders = [order for plan in plans for order in _orders(plan, ladder, driver, cue_timing)]
    orders = [replace(o, recipe=m) for o, m in zip(orders, recipes, strict=True)] if recipes else orders
    departures = [max(len(plan.route.departures), 1) for plan in plans for _ in plan.legs]
    if len(zones := {plan.route.time_zone for plan in plans} - {None}) > 1:
        raise InputError(f"an image has one time zone, and these routes have {' and '.join(sorted(map(str, zones)))}")
    timetables = [departures_of(plan) for plan in plans]
    built = iter(shared_legs(orders, departures, progress, workers))
    trips = []
    for plan, timetable in zip(plans, timetables, strict=True):
        legs = with_charge_rules(plan, [next(built) for _ in plan.legs], ladder)
        first_stop = plan.route.stops[plan.legs[0].leg - 1].name
        trip = TripTables(plan.route.name, first_stop, legs, timetable, plan.route.line)
        trips.append(paced(trip, plan, ladder, cue_timing))
    chain = np.pad(driver.transitions(positions), ((0, 0), (1, 1)))
    return Tables(
        vehicle=vehicle,
        driver=driver,
        ladder=ladder,
        cue_timing=cue_timing,
        move_costs=-np.log(np.maximum([chain[row, row : row + 3] for row in range(positions)], 1e-4)),
        trips=tuple(trips),
        time_zone=next(iter(zones), None),
    )


def repriced(tables: Tables, plans: Sequence[Plan]) -> Tables:
    """The same tables for plans that differ only in their price of lateness. It takes a moment, as no leg is solved."""
    pairs = zip(tables.trips, plans, strict=True)
    return replace(tables, trips=tuple(paced(trip, plan, tables.ladder, tables.cue_timing) for trip, plan in pairs))


def with_charge_rules(plan: Plan, legs: Sequence[LegTables], ladder: VehicleTables) -> tuple[LegTables, ...]:
    hybrid = plan.vehicle.hybrid
    if hybrid is None:
        return tuple(legs)
    if hybrid.strategy == Strategy.LOOK_AHEAD:
        legs = [replace(leg, rules=rules) for leg, rules in zip(legs, charge_rules(plan, legs, ladder), strict=True)]
    fills = hybrid.refills_from_grid(plan.route.stops[plan.legs[-1].leg].charging)
    return (*legs[:-1], replace(legs[-1], fills_at_end=fills))


def _orders(plan: Plan, ladder: VehicleTables, driver: DriverModel, cue_timing: CueTiming) -> Iterator[LegOrder]:
    traction = Traction.at_pantograph(ladder, plan.vehicle.advised_acceleration_m_s2)
    hard_cap_m_s = math.inf
    if plan.law == Law.QUASI_OPTIMAL and isinstance(plan.vehicle.drive, SeriesDrive):
        electric_n = plan.vehicle.brakes.electric.force_n(traction.speeds_m_s)
        motors_n = np.maximum(ladder.efforts_m_s2[1] * plan.vehicle.inertia_kg, -electric_n)
        traction = traction.in_windings(plan.vehicle.drive.winding_loss_w(motors_n))
        hard_cap_m_s = plan.vehicle.drive.speed_cap_m_s or math.inf
    for leg, times in zip(plan.legs, leg_times(plan), strict=True):
        course = leg.profile.course
        allowed = traction.within(course.ladder.rows_at(course.traction_m_s2, traction.speeds_m_s))
        yield LegOrder(plan.vehicle, plan.route, leg.leg, times, allowed, driver, cue_timing, leg.cap_m_s, hard_cap_m_s)


def vehicle_tables(vehicle: Vehicle) -> VehicleTables:
    swing = scales.VOLTAGE_SWING_PERCENT * PERCENT
    nominal = ladder_of(vehicle)
    step_m_s = np.floor(nominal.speeds_m_s[-1] * 1000 / (scales.SPEED_POINTS - 1)) / 1000
    speeds_m_s = step_m_s * np.arange(scales.SPEED_POINTS)
    ladders = {vehicle.line_voltage_v * ratio: ladder_of(vehicle, ratio) for ratio in (1 - swing, 1.0, 1 + swing)}
    efforts = [ladder.rows_at(ladder.force_n, speeds_m_s) / vehicle.inertia_kg for ladder in ladders.values()]
    currents = [ladder.rows_at(ladder.sensed_w, speeds_m_s) / voltage_v for voltage_v, ladder in ladders.items()]
    drawn_a = np.max(currents) + tuning.MOST_AUXILIARIES_FACTOR * vehicle.auxiliaries_w / min(ladders)
    full_scale_a = float(np.ceil(HEADROOM * max(drawn_a, -np.min(currents) / vehicle.brakes.line_share)))
    storage = vehicle.hybrid.storage if vehicle.hybrid else None
    storage_w = max(storage.max_charge_w, storage.max_discharge_w) if storage else 0
    return VehicleTables(
        speed_step_m_s=float(step_m_s),
        neutral=nominal.neutral,
        efforts_m_s2=np.clip(efforts, -scales.MAX_RATE_Q2 / 4000, scales.MAX_RATE_Q2 / 4000),
        currents=np.array(currents) / full_scale_a,
        resistance_m_s2=nominal.rows_at(nominal.resistance_n, speeds_m_s) / vehicle.inertia_kg,
        least_m_s2=-min(vehicle.brakes.max_deceleration_m_s2, scales.MAX_RATE_Q2 / 4000),
        most_m_s2=min(vehicle.max_acceleration_m_s2, scales.MAX_RATE_Q2 / 4000),
        regenerates=vehicle.brakes.regeneration_efficiency > 0,
        full_scale_a=full_scale_a,
        storage_full_scale_a=float(np.ceil(HEADROOM * storage_w / vehicle.line_voltage_v)),
    )
