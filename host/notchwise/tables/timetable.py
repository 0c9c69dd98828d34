"""A plan's times as a board has them: for each leg of each departure, when it is due and how it is paced."""

from collections.abc import Sequence
from dataclasses import replace

from notchwise.errors import InfeasibleError
from notchwise.model.route import Route
from notchwise.model.service.timetable import DAILY, DAY_S
from notchwise.model.units import KWH
from notchwise.planning.line import ROUNDING_S, Plan, used_time_s
from notchwise.tables.chance import LegChance
from notchwise.tables.content import ON_TIME, CueTiming, LegTimes, TripDeparture, TripTables, VehicleTables
from notchwise.tables.traction import Traction
from notchwise.tables.trip import pacings


def leg_times(plan: Plan) -> list[LegTimes]:
    return _laid_end_to_end(plan, plan.route, [(leg.time_s, leg.spare_s) for leg in plan.legs])


def departures_of(plan: Plan) -> tuple[TripDeparture, ...]:
    """A plan that sets its own running times sets them for every departure."""
    route = plan.route
    if plan.legs[0].leg > 1:
        return ()
    if not route.departures:
        return () if route.start_s is None else (TripDeparture(round(route.start_s) % DAY_S, DAILY),)
    timings = {departure.timing for departure in route.departures if departure.timing and plan.by_timetable}
    times = {timing: _other_times(plan, route.retimed(timing)) for timing in timings}
    return tuple(TripDeparture(at_s, days, timing and times.get(timing)) for at_s, days, timing in route.departures)


def paced(trip: TripTables, plan: Plan, ladder: VehicleTables, cue_timing: CueTiming) -> TripTables:
    """The trip with its decision problem solved, once for each of the timings that its departures have."""
    route = plan.route
    traction = Traction.at_pantograph(ladder)
    chances = [LegChance(route, leg.leg, traction, cue_timing) for leg in plan.legs]
    priced = route.street is not None or plan.late_price_kwh_per_min is not None
    # Without a timetable, or where the plan sets its own times, `hold_up_s` is no part of a leg's time.
    held_up = [plan.by_timetable and route.stops[leg.leg].hold_up_s > 0 for leg in plan.legs]
    full_scale_w = ladder.full_scale_a * plan.vehicle.line_voltage_v
    price_w_kg = plan.late_price_in_use_kwh_per_min * KWH / 60 / full_scale_w * traction.full_scale_w_kg

    def with_pacings(times: Sequence[LegTimes]) -> tuple[LegTimes, ...]:
        legs = list(zip(chances, (leg.policy.paces for leg in trip.legs), times, strict=True))
        solved = pacings(legs, price_w_kg) if priced or any(held_up) else [ON_TIME] * len(legs)
        return tuple(
            each._replace(
                pacing=replace(pacing, street=bool(route.street))
                if priced or held
                else replace(ON_TIME, may_hold=not each.spare_s)
            )
            for each, pacing, held in zip(times, solved, held_up, strict=True)
        )

    others = {times: times and with_pacings(times) for times in {departure.times for departure in trip.departures}}
    departures = tuple(departure._replace(times=others[departure.times]) for departure in trip.departures)
    return replace(trip.at_times(with_pacings([leg.times for leg in trip.legs])), departures=departures)


def _laid_end_to_end(plan: Plan, route: Route, runs_s: Sequence[tuple[float, float]]) -> list[LegTimes]:
    """`runs_s` has the running time and the spare time of each of the plan's legs. The route gives the dwells."""
    times: list[LegTimes] = []
    departure_s = 0.0
    for leg, (time_s, spare_s) in zip(plan.legs, runs_s, strict=True):
        times.append(LegTimes(departure_s, departure_s + round(time_s, 2), round(spare_s, 2)))
        departure_s = times[-1].timetabled_s + route.stops[leg.leg].dwell_s
    return times


def _other_times(plan: Plan, route: Route) -> tuple[LegTimes, ...]:
    runs_s = []
    for leg in plan.legs:
        allowed_s = route.running_time_s(leg.leg) or 0.0
        if allowed_s < leg.min_time_s - ROUNDING_S:
            raise InfeasibleError(
                f"{route.name}: a timing allows {allowed_s:g} s for {route.leg_name(leg.leg)}, "
                f"and the minimum time is {leg.min_time_s:.1f} s"
            )
        used_s = used_time_s(allowed_s, route.stops[leg.leg].hold_up_s, leg.min_time_s, leg.longest_s)
        runs_s.append((used_s, allowed_s - used_s))
    return tuple(_laid_end_to_end(plan, route, runs_s))
