"""A street drawn from a route's own figures. It depends on the route and the seed alone, and never on the driver."""

from collections.abc import Iterator
from random import Random

import numpy as np

from notchwise.model.route import Route
from notchwise.model.street import QUIET, SLOWED_FOR_M, SLOWED_TO_M_S, HoldUp, SlowPlace, Street
from notchwise.simulation.traffic import Halt, Traffic

CLEAR_OF_STOPS_M = 10.0
"""A standstill nearer to a stop than this is a part of the dwell, so no halt is drawn there."""


def random_street(route: Route, legs: range, seed: int) -> Traffic:
    """For a trip over some legs of the route, which count from 1. A leg is the same in every trip that has it."""
    street = route.street or QUIET
    traffic = Traffic(slow_places=street.slow_places)
    for stop, leg in enumerate(legs, 1):
        start, end = route.stops[leg - 1 : leg + 1]
        dice = np.random.default_rng(Random(f"street {seed} {leg} {end.position_m:.0f}").getrandbits(64))
        halts = tuple(_halts(route.halts_on(leg), start.position_m, end.position_m, dice))
        traffic += Traffic(halts, tuple(_slowings(street, start.position_m, end.position_m, dice)))
        if leg == legs[-1]:
            break
        if dice.random() < route.passed_share(leg):
            traffic += Traffic(passed=frozenset({stop}))
        else:
            traffic += Traffic(dwells_s={stop: float(route.dwells_at(leg, dice.random(1), end.dwell_s)[0])})
    return traffic


def _halts(hold_ups: tuple[HoldUp, ...], from_m: float, to_m: float, dice: np.random.Generator) -> Iterator[Halt]:
    clear_m = min(CLEAR_OF_STOPS_M, (to_m - from_m) / 2)
    for hold_up in hold_ups:
        if hold_up.position_m is None:
            places_m = dice.uniform(from_m + clear_m, to_m - clear_m, dice.poisson(hold_up.per_run)).tolist()
        else:
            places_m = [hold_up.position_m] if dice.random() < hold_up.per_run else []
        yield from map(Halt, places_m, hold_up.waits_s(dice.random(len(places_m))).tolist())


def _slowings(street: Street, from_m: float, to_m: float, dice: np.random.Generator) -> Iterator[SlowPlace]:
    for _ in range(dice.poisson(street.slowings_per_km * (to_m - from_m) / 1000)):
        at_m = dice.uniform(from_m, to_m)
        yield SlowPlace(at_m, at_m + dice.uniform(*SLOWED_FOR_M), dice.uniform(*SLOWED_TO_M_S))
