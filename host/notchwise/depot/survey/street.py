"""What recorded rides say of a street: its lights and other halts, its slow places, and what happens at its stops.

A few rides say little about one leg or one stop. So each figure leans on that of the whole line, as if some further
rides had shown just that.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, median

import numpy as np

from notchwise.depot.dips import overlap, steadied, traffic_dips
from notchwise.formats.native.street_sections import MAX_HOLD_UPS, MAX_PER_KM, MAX_WAIT_S
from notchwise.model.rides import Ride
from notchwise.model.route import Route
from notchwise.model.street import HoldUp, SlowPlace, Street
from notchwise.model.units import KILO, KMH
from notchwise.model.vehicle import Vehicle
from notchwise.simulation.recorded_runs import RecordedRun, first_lateness_s, halts_of, runs_of
from notchwise.simulation.traffic import Halt

FURTHER_RIDES = 2
LEAST_RIDES = 5
"""With fewer, no place is taken to be fixed."""
SAME_PLACE_M = 30.0
LIGHT_SHARE, LEAST_HALTS = 0.15, 3
"""Halts at one place are a light if this share of the rides made them, and at least so many."""
SLOW_SHARE = 0.6
"""A place is slow if this share of the rides slowed or halted there."""
LEAST_DWELLS = 5
LATE_S = 10.0
"""A dwell counts only if the vehicle left this late, for otherwise it may have waited for its time."""
PASSING_SHARE, HALTING_SHARE = 0.05, 0.1


def looks_like_street(route: Route, rides: Sequence[Ride]) -> bool:
    """Whether stops are passed, or enough rides show that halts come by chance."""
    runs = [(run, ride) for ride in rides for run in runs_of(ride, route)]
    halting = [any(halts_of(run, ride.recording.standing_m_s)) for run, ride in runs]
    passing = [run.to_stop > run.from_stop + 1 for run, _ in runs]
    return len(rides) >= LEAST_RIDES and (fmean(passing) >= PASSING_SHARE or fmean(halting) >= HALTING_SHARE)


def with_learnt_street(vehicle: Vehicle, route: Route, rides: Sequence[Ride]) -> Route:
    """The rides ran in the route's direction. Hold-ups and slow places that the file gives at a place are kept."""
    trips = [(ride, runs_of(ride, route)) for ride in rides]
    runs = [(run, ride.recording.standing_m_s) for ride, own in trips for run in own]
    halts = sorted(halt for run, standing_m_s in runs for halt in halts_of(run, standing_m_s))
    dips = [dip for ride in rides for dip in traffic_dips(vehicle, route, steadied(ride))]
    stops_m = np.array([stop.position_m for stop in route.stops])
    ridden = np.sum([[run.from_stop <= leg < run.to_stop for leg in range(route.leg_count)] for run, _ in runs], axis=0)
    km = float(ridden @ np.diff(stops_m)) / KILO
    by_leg = [
        _lights([halt for halt in halts if from_m <= halt.position_m < to_m], count, from_m, to_m)
        for (from_m, to_m), count in zip(pairwise(stops_m.tolist()), ridden.tolist(), strict=True)
    ]
    old = route.street or Street()
    slow_places, by_chance = _slow_places(old, dips, halts, stops_m, ridden)
    waits_s = [halt.wait_s for _, others in by_leg for halt in others]
    dwells_s = _dwells_s(route, trips)
    every_s = [dwell_s for own in dwells_s for dwell_s in own]
    passes = np.sum([[run.from_stop < stop < run.to_stop for stop in range(len(stops_m))] for run, _ in runs], axis=0)
    comes = np.minimum(ridden[:-1], ridden[1:])
    street = Street(
        halts_per_km=round(min(len(waits_s) / km, MAX_PER_KM), 2),
        halt_s=_wait_s(waits_s) if waits_s else old.halt_s,
        slowings_per_km=round(min(by_chance / km, MAX_PER_KM), 2),
        passed_share=round(float(passes.sum() / comes.sum()), 2) if comes.sum() else old.passed_share,
        dwells_s=_spread_s(every_s) or old.dwells_s,
        slow_places=slow_places,
    )
    stops = list(route.stops)
    for leg, ((lights, others), count) in enumerate(zip(by_leg, ridden.tolist(), strict=True), 1):
        if count and all(each.position_m is None for each in route.hold_ups_on(leg)):
            usual = street.halts_per_km * (stops_m[leg] - stops_m[leg - 1]) / KILO
            per_run = round(float(min((len(others) + FURTHER_RIDES * usual) / (count + FURTHER_RIDES), MAX_PER_KM)), 2)
            wait_s = _wait_s([*(halt.wait_s for halt in others), *[street.halt_s] * FURTHER_RIDES])
            hold_ups = (*lights, *([HoldUp(per_run, wait_s)] if per_run else []))
            stops[leg] = replace(stops[leg], hold_up_s=0.0, hold_ups=hold_ups)
        if leg < route.leg_count and comes[leg - 1]:
            share = (passes[leg] + FURTHER_RIDES * street.passed_share) / (comes[leg - 1] + FURTHER_RIDES)
            stops[leg] = replace(stops[leg], passed_share=round(float(share), 2), dwells_s=_spread_s(dwells_s[leg]))
    return replace(route, stops=tuple(stops), street=street)


def _crowds(places_m: Sequence[float], least: float) -> Iterator[list[int]]:
    """The indices of each group of at least so many places that lie close together, the largest first."""
    left = np.array(places_m, float)
    while len(left):
        behind_m = left[:, None] - left
        near = (behind_m >= 0) & (behind_m <= SAME_PLACE_M)
        crowd = np.flatnonzero(near[near.sum(axis=1).argmax()])
        if len(crowd) < least:
            return
        yield crowd.tolist()
        left[crowd] = np.nan


def _lights(halts: Sequence[Halt], rides: int, from_m: float, to_m: float) -> tuple[list[HoldUp], list[Halt]]:
    """A leg's lights, each at the head of its queue, and its other halts."""
    least = max(LEAST_HALTS, LIGHT_SHARE * rides) if rides >= LEAST_RIDES else np.inf
    crowds = list(_crowds([halt.position_m for halt in halts], least))[: MAX_HOLD_UPS - 1]
    lights = [
        HoldUp(
            round(min(len(crowd) / rides, 1.0), 2),
            _wait_s([halts[n].wait_s for n in crowd]),
            float(np.clip(round(np.quantile([halts[n].position_m for n in crowd], 0.75)), from_m + 1, to_m - 1)),
        )
        for crowd in crowds
    ]
    at_lights = {n for crowd in crowds for n in crowd}
    return sorted(lights, key=lambda each: each.position_m or 0.0), [
        halt for n, halt in enumerate(halts) if n not in at_lights
    ]


def _slow_places(
    old: Street, dips: Sequence[SlowPlace], halts: Sequence[Halt], stops_m: np.ndarray, ridden: np.ndarray
) -> tuple[tuple[SlowPlace, ...], int]:
    """The places that are slow for nearly everybody, and the number of the other dips."""
    places = list(old.slow_places)
    dips = [dip for dip in dips if not any(overlap(dip, place) for place in places)]
    explained = 0
    for crowd in _crowds([(dip.from_m + dip.to_m) / 2 for dip in dips], LEAST_HALTS):
        from_m, to_m, speed_m_s = (median(each) for each in zip(*(dips[n] for n in crowd), strict=True))
        place = SlowPlace(float(np.ceil(from_m)), float(np.floor(to_m)), max(round(speed_m_s / KMH), 5) * KMH)
        rides = ridden[min(np.searchsorted(stops_m, from_m, "right"), len(ridden)) - 1]
        halted = sum(abs(halt.position_m - from_m) < SAME_PLACE_M for halt in halts)
        usual = rides >= LEAST_RIDES and len(crowd) >= SLOW_SHARE * max(rides - halted, rides / 2)
        if usual and place.from_m < place.to_m and not any(overlap(place, other) for other in places):
            places.append(place)
            explained += len(crowd)
    return tuple(sorted(places)), len(dips) - explained


def _dwells_s(route: Route, trips: Sequence[tuple[Ride, Sequence[RecordedRun]]]) -> list[list[float]]:
    """For each stop, the dwells that were no wait for the timetable."""
    found: list[list[float]] = [[] for _ in route.stops]
    for ride, runs in trips:
        left_s = first_lateness_s(route, ride.recording, runs[0])[0] + route.departure_s(runs[0].from_stop + 1)
        lates_s = [left_s + run.times_s[0] - runs[0].times_s[0] - route.departure_s(run.from_stop + 1) for run in runs]
        # A ride without a time of day may have left late, and its waits then all seem to end equally early.
        on_time_s = (0.0, min(0.0, *lates_s))
        for (before, run), late_s in zip(pairwise(runs), lates_s[1:], strict=True):
            if not route.has_timetable or all(abs(late_s - each) > LATE_S for each in on_time_s):
                found[run.from_stop].append(float(run.times_s[0] - before.times_s[-1]))
    return found


def _spread_s(dwells_s: Sequence[float]) -> tuple[float, float, float] | None:
    if len(dwells_s) < LEAST_DWELLS:
        return None
    short_s, usual_s, long_s = np.percentile(dwells_s, (10, 50, 90)).round().clip(0, MAX_WAIT_S).tolist()
    return short_s, usual_s, long_s


def _wait_s(waits_s: Sequence[float]) -> float:
    return float(np.clip(round(fmean(waits_s)), 1, MAX_WAIT_S))
