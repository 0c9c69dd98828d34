"""Scenarios: disturbances such as a red light or a heavy load, drawn from a seed.

Legs and stops count from 0 within the trip.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from random import Random

from notchwise.errors import InputError
from notchwise.formats.text.schema import suggestion
from notchwise.model.curve import Resistance
from notchwise.model.vehicle import Vehicle


@dataclass(frozen=True)
class RedLight:
    before_stop_m: float
    wait_s: float


@dataclass(frozen=True)
class Scenario:
    names: tuple[str, ...] = ()
    held_s: Mapping[int, float] = field(default_factory=dict)
    """By leg: how long after its time the vehicle is ready to leave."""
    red_lights: Mapping[int, RedLight] = field(default_factory=dict)
    passed: int | None = None
    """The leg that ends at a request stop, which the vehicle passes."""
    overshoot_m: Mapping[int, float] = field(default_factory=dict)
    mass_ratio: float = 1.0
    wheel_ratio: float = 1.0
    slippery: frozenset[int] = frozenset()
    head_wind_m_s: float = 0.0
    voltage_ratio: float = 1.0
    noise: float = 0.0
    """Standard deviation of each current reading, as a share of the largest current."""

    def true_vehicle(self, vehicle: Vehicle) -> Vehicle:
        """The vehicle as it is today. Rolling resistance goes with the mass, and air resistance with the wind."""
        if self.mass_ratio == 1 and not self.head_wind_m_s:
            return vehicle

        def today(old: Resistance) -> Resistance:
            return replace(old, constant_n=old.constant_n * self.mass_ratio).in_wind(self.head_wind_m_s)

        return replace(
            vehicle,
            mass_kg=vehicle.mass_kg * self.mass_ratio,
            resistance=today(vehicle.resistance),
            coasting_resistance=vehicle.coasting_resistance and today(vehicle.coasting_resistance),
            welded_resistance=vehicle.welded_resistance and today(vehicle.welded_resistance),
        )


Maker = Callable[[Scenario, Sequence[float], Random], Scenario]


def _inner_leg(name: str, lengths_m: Sequence[float], random: Random) -> int:
    if len(lengths_m) < 2:
        raise InputError(f"the scenario {name} needs a stop between two legs")
    return random.randrange(len(lengths_m) - 1)


def _red_light(scenario: Scenario, lengths_m: Sequence[float], random: Random, at_platform: bool) -> Scenario:
    leg = random.randrange(len(lengths_m))
    before_m = (
        min(random.uniform(15, 40), lengths_m[leg] / 2) if at_platform else random.uniform(0.35, 0.65) * lengths_m[leg]
    )
    return replace(scenario, red_lights={**scenario.red_lights, leg: RedLight(before_m, random.uniform(10, 40))})


SCENARIOS: dict[str, Maker] = {
    "late-departure": lambda s, legs, r: replace(s, held_s={**s.held_s, 0: r.uniform(15, 60)}),
    "long-dwell": lambda s, legs, r: replace(
        s, held_s={**s.held_s, _inner_leg("long-dwell", legs, r) + 1: r.uniform(15, 60)}
    ),
    "red-light": lambda s, legs, r: _red_light(s, legs, r, at_platform=False),
    "red-light-at-platform": lambda s, legs, r: _red_light(s, legs, r, at_platform=True),
    "request-stop": lambda s, legs, r: replace(s, passed=_inner_leg("request-stop", legs, r)),
    "overshoot": lambda s, legs, r: replace(s, overshoot_m={r.randrange(len(legs)): r.uniform(6, 15)}),
    "load": lambda s, legs, r: replace(s, mass_ratio=r.choice((0.75, 1.25))),
    "wheel-wear": lambda s, legs, r: replace(s, wheel_ratio=0.97),
    "slip": lambda s, legs, r: replace(s, slippery=frozenset(r.sample(range(len(legs)), len(legs) // 3 + 1))),
    "head-wind": lambda s, legs, r: replace(s, head_wind_m_s=r.uniform(8, 14)),
    "noise": lambda s, legs, r: replace(s, noise=0.02, voltage_ratio=r.choice((0.85, 1.15))),
}


def make_scenario(names: Sequence[str], lengths_m: Sequence[float], seed: int) -> Scenario:
    scenario = Scenario(tuple(names))
    for name in names:
        if name not in SCENARIOS:
            raise InputError(f"there is no scenario called {name}; {suggestion(name, list(SCENARIOS))}")
        scenario = SCENARIOS[name](scenario, lengths_m, Random(f"{name} {seed}"))
    return scenario
