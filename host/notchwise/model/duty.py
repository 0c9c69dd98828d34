"""A vehicle's day: trips one after another, joined into one long route."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from operator import add
from typing import NamedTuple

from notchwise.model.route import Route, Steps, Stop
from notchwise.model.service.timetable import PassingPoint
from notchwise.model.street import SlowPlace, Street


class DutyTrip(NamedTuple):
    route: Route
    layover_s: float
    """The time from this trip's arrival to the next one's departure."""


def joined(name: str, trips: Sequence[DutyTrip], overnight_charge: bool) -> Route:
    """The trips laid end to end. A layover is a dwell at a timing point, and the first trip's settings hold for all.

    The first street among them holds for all too, but each leg keeps its own hold-ups and slow places.
    """
    first = trips[0].route
    street = next((trip.route.street for trip in trips if trip.route.street), None)
    slow_places: list[SlowPlace] = []
    stops = [first.stops[0]]
    shifts_m = []
    clock_s = 0.0
    passing: list[PassingPoint] = []
    for route, layover_s in trips:
        shift_m = stops[-1].position_m - route.stops[0].position_m
        stops[-1] = replace(stops[-1], charging=stops[-1].charging or route.stops[0].charging)
        shifted = partial(add, shift_m)
        stops += [
            replace(stop.moved(shifted), arrival_s=stop.arrival_s and stop.arrival_s + clock_s)
            for stop in _later_stops(route, street)
        ]
        if route.street:
            slow_places += [place.moved(shifted) for place in route.street.slow_places]
        stops[-1] = replace(stops[-1], dwell_s=layover_s, timing_point=True)
        passing += [PassingPoint(called, at_m + shift_m, at_s + clock_s) for called, at_m, at_s in route.passing]
        shifts_m.append(shift_m)
        clock_s += (route.stops[-1].arrival_s or 0.0) + layover_s
    stops[-1] = replace(stops[-1], charging=stops[-1].charging or overnight_charge)
    routes = [trip.route for trip in trips]
    whole = first.with_profiles(lambda profile: joined_steps(routes, shifts_m, profile))
    street = street and replace(street, slow_places=tuple(slow_places))
    return replace(whole, name=name, stops=tuple(stops), departures=(), shape=(), passing=tuple(passing), street=street)


def _later_stops(route: Route, street: Street | None) -> list[Stop]:
    """A trip's stops after the first. Hold-ups are spelt out, so that the duty's street does not change them."""
    if street is None:
        return list(route.stops[1:])
    return [replace(stop, hold_ups=route.hold_ups_on(leg)) for leg, stop in enumerate(route.stops[1:], 1)]


def joined_steps(routes: Sequence[Route], shifts_m: Sequence[float], profile: str) -> Steps:
    """Each route's steps from its first stop to its last. The first one's also reach back, and the last one's on."""
    values: dict[float, float] = {}
    for number, (route, shift_m) in enumerate(zip(routes, shifts_m, strict=True)):
        steps: Steps = getattr(route, profile)
        start_m = route.stops[0].position_m if number else min(steps.positions_m[0], route.stops[0].position_m)
        values[start_m + shift_m] = steps.values[0]
        for at_m, value in zip(steps.positions_m, steps.values, strict=True):
            if at_m < route.stops[-1].position_m or number == len(routes) - 1:
                values[max(at_m, start_m) + shift_m] = value
    return Steps(tuple(values), tuple(values.values()))
