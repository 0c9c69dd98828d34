"""A trip on a street, beside the one-speed driver's on the same street and, after a recorded ride, the real one's."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from notchwise.model.units import KWH, PERCENT
from notchwise.simulation.one_speed import OneSpeedTrip, OneSpeedTrips
from notchwise.simulation.recorded_street import RecordedStreet
from notchwise.simulation.world import World

SPEED_FACTORS = (0.8, 0.9, 1.0, 1.15, 1.3, 1.6)
"""The one-speed driver's curve is drawn through these multiples of the speed that matches the advised trip."""


class Outcome(NamedTuple):
    energy_kwh: float
    mean_lateness_s: float


@dataclass(frozen=True, eq=False)
class StreetResult:
    world: World
    """At the end of the advised trip."""
    price_kwh_per_min: float
    ride: RecordedStreet | None = None

    @property
    def advised(self) -> Outcome:
        return Outcome(self.world.energy_kwh, self.world.mean_lateness_s)

    @property
    def real(self) -> Outcome | None:
        return Outcome(self.ride.energy_kwh, self.ride.mean_lateness_s) if self.ride else None

    @cached_property
    def _trips(self) -> OneSpeedTrips:
        return OneSpeedTrips(self.world)

    @cached_property
    def one_speed(self) -> OneSpeedTrip:
        return self._trips.no_later_than(self.world.mean_lateness_s)

    @cached_property
    def one_speed_curve(self) -> list[OneSpeedTrip]:
        return self._trips.near([factor * self.one_speed.speed_kmh for factor in SPEED_FACTORS])

    @property
    def saving_against_one_speed_percent(self) -> float:
        return self._saving_percent(self.one_speed.energy_kwh)

    @property
    def saving_against_real_percent(self) -> float | None:
        return self._saving_percent(self.ride.energy_kwh) if self.ride else None

    @property
    def winding_loss_kwh(self) -> float:
        """0 but for series motors."""
        return (self.world.motion.winding_loss_j(0.0, self.world.clock_s) or 0.0) / KWH

    def lateness_kwh(self, trip: World | OneSpeedTrip) -> float:
        """The price of a trip's lateness."""
        return self.price_kwh_per_min * trip.priced_lateness_s / 60

    @property
    def tried(self) -> list[OneSpeedTrip]:
        """The speeds that the search for `one_speed` tried, which close in on it from both sides."""
        return [self.one_speed, *self._trips.searched]

    def _saving_percent(self, other_kwh: float) -> float:
        """0 if the other trip is no net use of energy."""
        return (1 - self.world.energy_kwh / other_kwh) / PERCENT if other_kwh > 0 else 0.0
