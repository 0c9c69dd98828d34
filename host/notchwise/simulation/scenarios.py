"""Scenarios: disturbances such as a red light or a heavy load, drawn from a seed.

Legs and stops count from 0 within the trip. `stops_m` has the positions of the trip's stops.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from random import Random

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.text.schema import suggestion
from notchwise.model.curve import Curve, Effort, Resistance
from notchwise.model.driver import FORCE_LAG_S, UNDER_LIMIT_M_S
from notchwise.model.route import Route, Steps
from notchwise.model.street import SlowPlace
from notchwise.model.vehicle import Vehicle
from notchwise.simulation.drivers import PASSING_M_S
from notchwise.simulation.traffic import Halt, Traffic

JERK_M_S3 = 1.0
"""The assumed limit on the jerk in the scenario `force-lag`."""
PLATFORM_LENGTH_M = 20.0
"""A request stop is passed slowly for this far."""


@dataclass(frozen=True)
class Scenario:
    names: tuple[str, ...] = ()
    held_s: Mapping[int, float] = field(default_factory=dict)
    """By leg: how long after its time the vehicle is ready to leave."""
    traffic: Traffic = field(default_factory=Traffic)
    overshoot_m: Mapping[int, float] = field(default_factory=dict)
    mass_ratio: float = 1.0
    wheel_ratio: float = 1.0
    slippery: frozenset[int] = frozenset()
    head_wind_m_s: float = 0.0
    voltage_ratio: float = 1.0
    noise: float = 0.0
    """Standard deviation of each current reading, as a share of the largest current."""
    storage_error: float = 0.0
    """A hybrid's storage current reads too high by this share of itself, and by this share of the largest current."""
    lag_s: float = 0.0
    jerk_m_s3: float = math.inf
    brake_ratio: float = 1.0
    line_ratio: float = 1.0
    """What the line takes of the regenerated energy, over what it takes on average."""
    gradient_errors: Steps | None = None
    """What is added to the route file's gradients, against the distance from the trip's start."""

    def without_events(self) -> "Scenario":
        """The same vehicle on the same line, but with nothing that happens on one leg alone.

        The wheel is not worn either, since only a driver who stops by eye lets the board measure it.
        """
        return replace(self, held_s={}, traffic=Traffic(), overshoot_m={}, slippery=frozenset(), wheel_ratio=1.0)

    def true_route(self, route: Route, start_m: float) -> Route:
        if not (errors := self.gradient_errors):
            return route
        errors = replace(errors, positions_m=tuple(start_m + at_m for at_m in errors.positions_m))
        changes_m = np.union1d(route.gradients.positions_m, errors.positions_m)
        slopes = route.gradients.at(changes_m) + errors.at(changes_m)
        return replace(route, gradients=Steps(tuple(changes_m.tolist()), tuple(slopes.tolist())))

    def true_vehicle(self, vehicle: Vehicle) -> Vehicle:
        """The vehicle as it is today. Rolling resistance goes with the mass, and air resistance with the wind."""
        if self.mass_ratio == self.brake_ratio == self.line_ratio == 1 and not self.head_wind_m_s:
            return vehicle

        def today(old: Resistance) -> Resistance:
            return replace(old, constant_n=old.constant_n * self.mass_ratio).in_wind(self.head_wind_m_s)

        def weakened(old: Effort) -> Effort:
            forces_n = tuple(self.brake_ratio * force_n for force_n in old.curve_n.ys)
            return Effort(Curve(old.curve_n.xs, forces_n), self.brake_ratio * old.max_power_w)

        brakes = vehicle.brakes
        return replace(
            vehicle,
            brakes=replace(
                brakes,
                electric=weakened(brakes.electric),
                friction=weakened(brakes.friction),
                regeneration_efficiency=brakes.regeneration_efficiency
                * (self.line_ratio if brakes.line_share < 1 else 1),
                max_deceleration_m_s2=self.brake_ratio * brakes.max_deceleration_m_s2,
            ),
            mass_kg=vehicle.mass_kg * self.mass_ratio,
            resistance=today(vehicle.resistance),
            coasting_resistance=vehicle.coasting_resistance and today(vehicle.coasting_resistance),
            welded_resistance=vehicle.welded_resistance and today(vehicle.welded_resistance),
        )


Maker = Callable[[Scenario, Sequence[float], Random], Scenario]


def _legs(stops_m: Sequence[float]) -> range:
    return range(len(stops_m) - 1)


def _inner_stop(name: str, stops_m: Sequence[float], random: Random) -> int:
    if len(stops_m) < 3:
        raise InputError(f"the scenario {name} needs a stop between two legs")
    return random.randrange(1, len(stops_m) - 1)


def _red_light(scenario: Scenario, stops_m: Sequence[float], random: Random, at_platform: bool) -> Scenario:
    leg = random.choice(_legs(stops_m))
    length_m = stops_m[leg + 1] - stops_m[leg]
    before_m = min(random.uniform(15, 40), length_m / 2) if at_platform else random.uniform(0.35, 0.65) * length_m
    light = Halt(stops_m[leg + 1] - before_m, random.uniform(10, 40))
    return replace(scenario, traffic=scenario.traffic + Traffic(halts=(light,)))


def _request_stop(scenario: Scenario, stops_m: Sequence[float], random: Random) -> Scenario:
    stop = _inner_stop("request-stop", stops_m, random)
    platform = SlowPlace(stops_m[stop], stops_m[stop] + PLATFORM_LENGTH_M, PASSING_M_S + UNDER_LIMIT_M_S)
    return replace(scenario, traffic=scenario.traffic + Traffic(slow_places=(platform,), passed=frozenset({stop})))


def _slip(scenario: Scenario, stops_m: Sequence[float], random: Random) -> Scenario:
    legs = _legs(stops_m)
    return replace(scenario, slippery=frozenset(random.sample(legs, len(legs) // 3 + 1)))


def _wrong_gradient(scenario: Scenario, stops_m: Sequence[float], random: Random) -> Scenario:
    starts_m = [0.0]
    while starts_m[-1] < stops_m[-1] - stops_m[0]:
        starts_m.append(starts_m[-1] + random.uniform(200, 600))
    errors = tuple(random.choice((-0.005, 0.005)) for _ in starts_m)
    return replace(scenario, gradient_errors=Steps(tuple(starts_m), errors))


SCENARIOS: dict[str, Maker] = {
    "late-departure": lambda s, stops_m, r: replace(s, held_s={**s.held_s, 0: r.uniform(15, 60)}),
    "long-dwell": lambda s, stops_m, r: replace(
        s, held_s={**s.held_s, _inner_stop("long-dwell", stops_m, r): r.uniform(15, 60)}
    ),
    "red-light": lambda s, stops_m, r: _red_light(s, stops_m, r, at_platform=False),
    "red-light-at-platform": lambda s, stops_m, r: _red_light(s, stops_m, r, at_platform=True),
    "request-stop": _request_stop,
    "overshoot": lambda s, stops_m, r: replace(s, overshoot_m={r.choice(_legs(stops_m)): r.uniform(6, 15)}),
    "load": lambda s, stops_m, r: replace(s, mass_ratio=r.choice((0.75, 1.25))),
    "wheel-wear": lambda s, stops_m, r: replace(s, wheel_ratio=0.97),
    "slip": _slip,
    "head-wind": lambda s, stops_m, r: replace(s, head_wind_m_s=r.uniform(8, 14)),
    "noise": lambda s, stops_m, r: replace(s, noise=0.02, voltage_ratio=r.choice((0.85, 1.15))),
    "force-lag": lambda s, stops_m, r: replace(s, lag_s=FORCE_LAG_S, jerk_m_s3=JERK_M_S3),
    "weak-brakes": lambda s, stops_m, r: replace(s, brake_ratio=0.85),
    "wrong-gradient": _wrong_gradient,
    "storage-sensor": lambda s, stops_m, r: replace(s, storage_error=r.choice((-0.01, 0.01))),
    "full-line": lambda s, stops_m, r: replace(s, line_ratio=0.05),
}


def make_scenario(names: Sequence[str], stops_m: Sequence[float], seed: int) -> Scenario:
    scenario = Scenario(tuple(names))
    for name in names:
        if name not in SCENARIOS:
            raise InputError(f"there is no scenario called {name}; {suggestion(name, list(SCENARIOS))}")
        scenario = SCENARIOS[name](scenario, stops_m, Random(f"{name} {seed}"))
    return scenario
