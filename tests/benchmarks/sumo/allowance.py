"""The street's timetable and its allowance for lights, measured on trips that are never scored."""

import math
from bisect import bisect_left
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np

from benchmarks.sumo.street import DWELL_S, LIGHTS_M, LIMIT_M_S, STOPS_M
from benchmarks.sumo.trip import drive
from benchmarks.sumo.unaided import Style, Unaided
from notchwise.model.route import Route, Steps, Stop
from notchwise.model.street import QUIET, HoldUp

LINE = Route(
    "SUMO street",
    tuple(Stop(f"Stop {n}", at_m, dwell_s=DWELL_S) for n, at_m in enumerate(STOPS_M, 1)),
    Steps((0.0,), (LIMIT_M_S,)),
)
CALIBRATING = Style(top_kmh=40)
SUPPLEMENT = 0.10
QUEUE_M = 60.0
"""A halt this near before a light is put down to it."""


def measured_routes(network, vehicle, count):
    """One timetable twice: with a `hold_up_s` for each leg, and with hold-ups at their places.

    A leg's allowance is the mean time lost against a clear street. Its running time is the clear street's, with the
    supplement and the allowance.
    """
    seeds = [None, *(f"calibration {n}" for n in range(count))]
    clear, *trips = (drive(network, vehicle, LINE, Unaided(LINE, CALIBRATING, seed), seed) for seed in seeds)
    clear_s = _running_s(clear)
    lost_s = np.maximum(np.mean([_running_s(trip) for trip in trips], axis=0) - clear_s, 0.0)
    by_leg = [LINE.stops[0]]
    by_place = [LINE.stops[0]]
    departure_s = 0.0
    for n, (start, end) in enumerate(pairwise(LINE.stops)):
        stop = replace(end, arrival_s=departure_s + math.ceil(clear_s[n] * (1 + SUPPLEMENT) + lost_s[n]))
        by_leg.append(replace(stop, hold_up_s=round(float(lost_s[n]), 1)))
        by_place.append(replace(stop, hold_ups=hold_ups(trips, start.position_m, end.position_m)))
        departure_s = stop.arrival_s + stop.dwell_s
    return replace(LINE, stops=tuple(by_leg)), replace(LINE, stops=tuple(by_place), street=QUIET)


def hold_ups(trips, from_m, to_m):
    """One for each light that halted a trip, and one without a place for the other halts, as behind the tram ahead."""
    waits_s = {}
    for trip in trips:
        at_lights_s = Counter()
        for halt in (halt for halt in trip.halts if from_m < halt.position_m < to_m):
            light_m = (*LIGHTS_M, math.inf)[bisect_left(LIGHTS_M, halt.position_m)]
            if light_m < min(halt.position_m + QUEUE_M, to_m):
                at_lights_s[light_m] += halt.wait_s
            else:
                waits_s.setdefault(None, []).append(halt.wait_s)
        for light_m, wait_s in at_lights_s.items():
            waits_s.setdefault(light_m, []).append(wait_s)
    places_m = sorted(waits_s, key=lambda at_m: at_m or math.inf)
    return tuple(HoldUp(len(waits_s[at_m]) / len(trips), float(np.mean(waits_s[at_m])), at_m) for at_m in places_m)


def _running_s(trip):
    return np.subtract(trip.arrivals_s, trip.departures_s)
