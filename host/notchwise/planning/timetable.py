"""Published times made into a timetable that can be driven.

Each leg gets its minimum time and a reserve. The time that is left over is the slack. Summed from the start, the slack
must not fall from one stop to the next, and at each stop it must lie in a window around the published time. The path of
a string pulled taut through those windows spreads the slack most evenly.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from notchwise.errors import InputError
from notchwise.model.route import Route
from notchwise.model.service.timetable import Departure, PassingPoint, PassingShare, Timing
from notchwise.model.units import PERCENT, Array
from notchwise.model.vehicle import Vehicle
from notchwise.planning.course import course_of
from notchwise.planning.hold_ups import on_street
from notchwise.planning.line import LEAST_RESERVE_PERCENT, Law, LegPlanner
from notchwise.planning.reach import flat_out

RESERVE_PERCENT = 10
LEAST_DWELL_S = 10
LENGTHENED, UNKEPT = "the trip is lengthened", "Not every window can be kept."


def fit_timetable(
    vehicle: Vehicle, route: Route, times_s: Array, law: Law = Law.OPTIMAL, dwell_s: int = 20, street: bool = False
) -> Route:
    """The route with a timetable in whole seconds, the law that it was fitted to, and notes on what was adjusted.

    `times_s` has a row for each stop: the published arrival and departure (NaN if blank), and how far they may be off.
    With `street`, the route also gets a street's figures, and hold-ups that follow the timetable's slack.
    """
    minimum_s = _minimum_times_s(vehicle, route, law)
    fitted = _fitted(vehicle, route, times_s, law, dwell_s, minimum_s)
    return on_street(fitted, minimum_s) if street else fitted


def fit_departures(
    vehicle: Vehicle,
    route: Route,
    timings: Sequence[tuple[Array, Sequence[Departure]]],
    law: Law,
    dwell_s: int,
    street: bool = False,
) -> Route:
    """The same for several sets of published times, each with its departures. The stops get the first set's times."""
    minimum_s = _minimum_times_s(vehicle, route, law)
    routes = [_fitted(vehicle, route, times_s, law, dwell_s, minimum_s) for times_s, _ in timings]
    own = [Timing(*zip(*((stop.arrival_s, stop.dwell_s) for stop in each.stops[1:]), strict=True)) for each in routes]
    departures = [
        departure._replace(timing=None if timing == own[0] else timing)
        for timing, (_, alike) in zip(own, timings, strict=True)
        for departure in alike
    ]
    usual = on_street(routes[0], minimum_s) if street else routes[0]
    notes = list(usual.notes)
    for fitted, (_, alike) in list(zip(routes, timings, strict=True))[1:]:
        changes = [note for note in fitted.notes[len(route.notes) :] if note.startswith(UNKEPT) or LENGTHENED in note]
        more = f" and {len(alike) - 1} more" if len(alike) > 1 else ""
        start_s = round(min(each.start_s for each in alike))
        notes += (f"At {start_s // 3600:02}:{start_s // 60 % 60:02}{more}: {note}" for note in changes)
    return replace(usual, departures=tuple(sorted(departures, key=lambda each: each.start_s)), notes=tuple(notes))


def with_passing(vehicle: Vehicle, route: Route, shares: Sequence[PassingShare]) -> Route:
    """A fitted route with passing points. Each keeps its share of the time, as far as the vehicle can keep that."""
    points: list[PassingPoint] = []
    for name, leg, of_length, of_time in shares:
        fastest = flat_out(course_of(vehicle, route, leg))
        running_s = route.running_time_s(leg) or 0.0
        gone_m = round(of_length * fastest.positions_m[-1])
        least_s = float(np.interp(gone_m, fastest.positions_m, fastest.times_s))
        reserve = 1 + LEAST_RESERVE_PERCENT * PERCENT
        gone_s = min(max(of_time * running_s, least_s * reserve), running_s - (fastest.time_s - least_s) * reserve)
        time_s = route.departure_s(leg) + round(gone_s)
        if 0 < round(gone_s) < running_s and (not points or time_s > points[-1].time_s):
            points.append(PassingPoint(name, route.stops[leg - 1].position_m + gone_m, time_s))
    return replace(route, passing=tuple(points))


def _fitted(vehicle: Vehicle, route: Route, times_s: Array, law: Law, dwell_s: int, minimum_s: Array) -> Route:
    if not 0 <= dwell_s <= 600:
        raise InputError(f"--dwell must be 0 to 600 s, not {dwell_s}")
    arrivals_s, departures_s, tolerances_s = times_s.T
    given_s = np.nan_to_num(departures_s - arrivals_s)
    published_s = np.append(departures_s[:-1], arrivals_s[-1])

    def windows(dwell_s: int, reserve: int) -> tuple[Array, Array, Array, Array]:
        """Dwells, least running times, and the bounds on the summed slack at each stop."""
        dwells_s = np.pad(np.where(given_s > 0, given_s, dwell_s)[1:-1], 1)
        least_s = np.ceil(minimum_s * (1 + reserve * PERCENT))
        spare_s = published_s - np.append(0.0, np.cumsum(least_s + dwells_s[1:]))
        low_s, high_s = np.fmax(spare_s - tolerances_s, -np.inf), np.fmin(spare_s + tolerances_s, np.inf)
        low_s[0] = high_s[0] = 0.0
        low_s[-1] = high_s[-1] = max(spare_s[-1], 0.0)
        return dwells_s, least_s, low_s, high_s

    def faults_s(choice: tuple[int, int]) -> tuple[float, float]:
        dwells_s, least_s, low_s, high_s = windows(*choice)
        over_s = max(least_s.sum() + dwells_s.sum() - published_s[-1], 0.0)
        return over_s, float((np.maximum.accumulate(low_s) - high_s).max())

    # If the published times are too tight, the dwell is shortened first. The reserve is cut only to keep the end-to-end
    # time.
    short_s = min(dwell_s, LEAST_DWELL_S)
    reserves = range(RESERVE_PERCENT, LEAST_RESERVE_PERCENT - 1, -1)
    reserve = min(reserves, key=lambda percent: faults_s((short_s, percent))[0])
    chosen_s = min(range(dwell_s, short_s - 1, -1), key=lambda seconds: faults_s((seconds, reserve)))
    dwells_s, least_s, low_s, high_s = windows(chosen_s, reserve)
    slack_s = _taut_string(np.append(0.0, np.cumsum(minimum_s)), *_widened(low_s, high_s))
    running_s = least_s + np.diff(np.floor(slack_s + 0.5001))
    leaving_s = np.append(0.0, np.cumsum(running_s + dwells_s[1:]))

    notes = _published_notes(route, published_s, tolerances_s, leaving_s)
    if undwelt := np.count_nonzero(given_s[1:-1] == 0):
        cut = f", cut from {dwell_s} s to fit the published times" if chosen_s < dwell_s else ""
        notes.append(f"Stops without a published dwell ({undwelt}) are given {chosen_s} s{cut}.")
    over = (running_s / minimum_s - 1) / PERCENT
    least, most = round(over.min()), round(over.max())
    spread = f"{least} to {most}" if least < most else least
    notes.append(f"Legs have {spread} % over the minimum time of {vehicle.name} under the {law} law.")
    stops = [
        replace(stop, arrival_s=float(left_s - stay_s), dwell_s=float(stay_s))
        for stop, left_s, stay_s in zip(route.stops, leaving_s, dwells_s, strict=True)
    ]
    stops[0] = replace(route.stops[0], arrival_s=None, dwell_s=float(chosen_s))
    stops[-1] = replace(stops[-1], dwell_s=float(chosen_s))
    return replace(route, stops=tuple(stops), notes=(*route.notes, *notes), law=law)


def _minimum_times_s(vehicle: Vehicle, route: Route, law: Law) -> Array:
    legs = range(1, route.leg_count + 1)
    return np.array([LegPlanner(course_of(vehicle, route, leg), law).fastest.time_s for leg in legs])


def _widened(low_s: Array, high_s: Array) -> tuple[Array, Array]:
    """Widen the windows just enough that a rising sequence can pass through all of them.

    The largest widening is minimised first, and then the sum of the widenings.
    """
    count = len(low_s)
    one = sparse.eye_array(count)
    rise = sparse.eye_array(count - 1, count, k=1) - sparse.eye_array(count - 1, count)
    # The unknowns are the sequence, each stop's miss, and the worst miss.
    rows = [[-one, -one, None], [one, -one, None], [None, one, -np.ones((count, 1))], [-rise, None, None]]
    bounds: list[tuple[float, float | None]] = [(0.0, None)] * (2 * count + 1)
    bounds[0], bounds[count - 1] = (0.0, 0.0), (high_s[-1], high_s[-1])
    result = linprog(
        np.concatenate([np.zeros(count), np.ones(count), [2 * count]]),
        sparse.block_array(rows),
        np.concatenate([-low_s.clip(min=-1e7), high_s.clip(max=1e7), np.zeros(2 * count - 1)]),
        bounds=bounds,
    )
    return np.minimum(low_s, result.x[:count]), np.maximum(high_s, result.x[:count])


def _taut_string(places: Array, low: Array, high: Array) -> Array:
    """Spread the slack evenly, like a string pulled taut.

    Where a straight line misses a window, it is pinned at the worst miss.
    """
    string = low.copy()
    spans = [(0, len(low) - 1)]
    while spans:
        first, last = spans.pop()
        inner = slice(first + 1, last)
        straight = np.interp(places[inner], places[[first, last]], string[[first, last]])
        string[inner] = straight.clip(low[inner], high[inner])
        misses = np.abs(string[inner] - straight)
        if misses.max(initial=0.0) > 1e-9:
            pin = first + 1 + int(misses.argmax())
            spans += [(first, pin), (pin, last)]
    return string


def _published_notes(route: Route, published_s: Array, tolerances_s: Array, leaving_s: Array) -> list[str]:
    reserve = f"a reserve of {LEAST_RESERVE_PERCENT} %"
    outcome = "are kept"
    if leaving_s[-1] > published_s[-1]:
        outcome = f"cannot be driven with {reserve}: {LENGTHENED} to {leaving_s[-1]:g} s"
    notes = [f"The published {published_s[-1]:g} s from end to end {outcome}."]
    moved_s = np.nan_to_num(leaving_s - published_s)[:-1]
    if tolerances_s[1:-1].any():
        notes.append(
            f"Rounded times are taken as windows of ±{tolerances_s.max():g} s. "
            f"Departures are moved by up to {np.abs(moved_s).max():g} s to spread the slack evenly."
        )
    if blank := sum(map(math.isnan, published_s)):
        notes.append(f"Stops with blank times ({blank}) are timed between their neighbours.")
    if len(outside := np.flatnonzero(np.abs(moved_s) > tolerances_s[:-1])):
        listed = "; ".join(f"{route.stops[stop].name} {moved_s[stop]:+g} s" for stop in outside)
        notes.append(f"{UNKEPT} Departures against the published time: {listed}.")
    return notes
