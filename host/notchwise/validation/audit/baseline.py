"""Energy and time, against a driver without a unit: the expert on a clear line, the one-speed driver on a street.

Net energy is a small difference of large amounts on a descent, or where braking returns much. So it is compared as a
share of the baseline's *turnover*, which is what that driver draws plus what that driver returns.
"""

from collections.abc import Sequence

import numpy as np

from notchwise.model.drive import SeriesDrive
from notchwise.model.law import Law
from notchwise.model.units import PERCENT
from notchwise.model.vehicle import Vehicle
from notchwise.simulation.one_speed import OneSpeedTrip
from notchwise.simulation.world import World
from notchwise.validation.legs import LATE_S, BesideExpert, beside_expert
from notchwise.validation.scores import Score
from notchwise.validation.street_result import StreetResult

BY_CUES_PERCENT = 5.0
"""A baseline has hindsight and meets its speed exactly. A person is 1 km/h off: at 40 km/h, 5 % of the energy."""
BY_NOTCH_PERCENT = 10.0
"""A person who follows the notch loses as much again, by a reaction time at each change."""
BAD_DAY_FACTOR = 1.5
"""Assumed. The baseline knows the day's load, wind and gradients beforehand, and the unit has to learn them."""
ENERGY_FLOOR_KWH = 0.02
"""A leg may always take this much more. On a leg that needs almost no energy, a percentage would mean nothing."""
SCATTER_PERCENT = 4.0
STREET_SCATTER_PERCENT = 10.0
SCATTER_S = 2.0


def against_expert(world: World, law: Law, legs: Sequence[BesideExpert] = ()) -> tuple[Score, ...]:
    """The expert takes the advised driver's time, so time is judged apart. On average, arrivals must be punctual.

    `legs` need only be given where they are at hand. The first score is that of the law's own criterion.
    """
    legs = legs or [beside_expert(world.motion, run) for run in world.runs]
    route = world.motion.route
    # The expert meets no halt, and knows nothing of passing times.
    free = [leg for leg, run in zip(legs, world.runs, strict=True) if not (run.hindered or route.passing_on(run.leg))]
    scatter = 0.0 if world.exact else SCATTER_PERCENT
    if law == Law.QUASI_OPTIMAL:
        expert_kwh = sum(leg.expert_winding_loss_kwh or 0.0 for leg in free)
        more_kwh = sum(leg.winding_loss_kwh or 0.0 for leg in free) - expert_kwh
        used = _share("heat in the windings over the expert", more_kwh, expert_kwh, len(free), world, scatter)
    else:
        more_kwh = sum(leg.energy_kwh - leg.expert_kwh for leg in free)
        turnover_kwh = sum(leg.expert_turnover_kwh for leg in free)
        used = _share("energy over the expert", more_kwh, turnover_kwh, len(free), world, scatter, ENERGY_FLOOR_KWH)
    if world.exact:  # Each arrival is then held to a closer limit.
        return (used,)
    timed = [(leg.avoidable_error_s, run) for leg, run in zip(legs, world.runs, strict=True)]
    late_s = [max(error_s, 0.0) for error_s, _ in timed if error_s is not None]
    # A vehicle that has passed a stop has a whole dwell to spare, and no way to lose it.
    early_s = [max(-error_s, 0.0) for error_s, run in timed if error_s is not None and run.from_rest]
    return used, _mean("mean lateness", late_s, world), _mean("mean earliness", early_s, world)


def against_one_speed(street: StreetResult, law: Law) -> tuple[Score, Score]:
    """The second is needed because advice that crawls uses no more than a baseline that is as late."""
    world = street.world
    legs = len(world.runs)
    alike = street.one_speed
    by_heat = law == Law.QUASI_OPTIMAL
    kwh_per_heat = _kwh_per_heat(world.motion.vehicle)

    def spent_kwh(energy_kwh: float, winding_loss_kwh: float) -> float:
        return winding_loss_kwh * kwh_per_heat if by_heat else energy_kwh

    def cost_kwh(trip: OneSpeedTrip) -> float:
        return spent_kwh(trip.energy_kwh, trip.winding_loss_kwh) + street.lateness_kwh(trip)

    advised_kwh = spent_kwh(world.energy_kwh, street.winding_loss_kwh)
    more_kwh = advised_kwh - spent_kwh(alike.energy_kwh, alike.winding_loss_kwh)
    best = min(street.tried, key=cost_kwh)
    dearer_kwh = advised_kwh + street.lateness_kwh(world) - cost_kwh(best)
    what = "heat in the windings" if by_heat else "energy"
    rest = legs, world, STREET_SCATTER_PERCENT, ENERGY_FLOOR_KWH
    alike_kwh = spent_kwh(alike.turnover_kwh, alike.winding_loss_kwh)
    best_kwh = spent_kwh(best.turnover_kwh, best.winding_loss_kwh) + street.lateness_kwh(best)
    return (
        _share(f"{what} over the one-speed driver", more_kwh, alike_kwh, *rest),
        _share(f"{what} and priced lateness over the best one speed", dearer_kwh, best_kwh, *rest),
    )


def _kwh_per_heat(vehicle: Vehicle) -> float:
    """The quasi-optimal law weighs heat against time as if it were the energy that full power draws for as much."""
    drive = vehicle.drive
    if not isinstance(drive, SeriesDrive):
        return 0.0
    force_n, power_w = drive.characteristic(drive.notches, np.linspace(0, vehicle.max_speed_m_s), 1.0)
    return float(power_w.sum() / drive.winding_loss_w(force_n).sum())


def _share(
    name: str, more_kwh: float, of_kwh: float, legs: int, world: World, scatter: float, floor_kwh: float = 0.0
) -> Score:
    model = world.driver.model
    limit = BY_NOTCH_PERCENT if model.max_delay_s and not model.reads_cues else BY_CUES_PERCENT
    return Score(name, more_kwh, of_kwh * PERCENT, legs, limit * _room(world), "%", scatter, floor_kwh * legs)


def _mean(name: str, errors_s: Sequence[float], world: World) -> Score:
    return Score(name, sum(errors_s), len(errors_s), len(errors_s), LATE_S * _room(world), "s", SCATTER_S)


def _room(world: World) -> float:
    return BAD_DAY_FACTOR if world.scenario.names else 1.0
