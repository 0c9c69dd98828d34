"""The energy norm of one run, and where its formulas stop being believable. Those ranges are ours, not the paper's."""

from collections.abc import Iterator
from dataclasses import dataclass

from notchwise.depot.norms import formulas

RUNNING_SPEED_KMH = (14.0, 103.0)
"""The running speeds for which the profile factor holds. Its cubic in speed has turning points at these two."""
MAX_MEAN_SPEED_KMH = 90.0
"""The highest mean speed for which the auxiliaries formula holds. Its parabola has its minimum here."""
MAX_GRADIENT_PERMILLE = 20.0
"""The steepest climb for which the formula holds. Just beyond it, a steeper climb would use less energy."""
TEMPERATURE_C = (-40.0, 40.0)
"""The temperatures for which the formulas are trusted. This is our choice, as both are linear and show no limit."""


@dataclass(frozen=True)
class Norm:
    parts_kwh: dict[str, float]
    warnings: tuple[str, ...] = ()

    @property
    def total_kwh(self) -> float:
        return sum(self.parts_kwh.values())


@dataclass(frozen=True)
class UnitRun:
    """A run of an electric multiple unit. `stops` counts the last stop and not the first."""

    series: str
    current: str
    mass_t: float
    cars: int
    distance_km: float
    time_min: float
    stops: int
    extra_dwell_min: float
    gradient_permille: float
    rail: str
    load: str
    temperature_c: float
    heating: bool
    k_acc: float
    k_eff: float
    k_condition: float

    @property
    def running_speed_kmh(self) -> float:
        return 60 * self.distance_km / (self.time_min - self.extra_dwell_min)

    @property
    def mean_speed_kmh(self) -> float:
        return 60 * self.distance_km / self.time_min

    def traction_terms_kwh(self) -> tuple[float, float]:
        """The two terms of the traction energy: the one that k_acc multiplies, and the one that k_eff divides."""
        schedule = formulas.schedule_factor(self.distance_km, self.stops, self.extra_dwell_min, self.time_min)
        scale = formulas.FILL_FACTORS[self.load] * schedule
        resistance_n_kn = formulas.resistance_n_kn(self.running_speed_kmh, self.rail)
        running_kwh_km = (
            formulas.running_kwh_km(self.mass_t, self.cars, resistance_n_kn, 1.0, self.k_condition)
            * formulas.temperature_factor(self.temperature_c)
            * formulas.profile_factor(self.running_speed_kmh, self.gradient_permille)
        )
        return scale * formulas.starting_kwh(self.mass_t, self.stops, 1.0), scale * self.distance_km * running_kwh_km

    def norm(self) -> Norm:
        starting_kwh, running_kwh = self.traction_terms_kwh()
        haul = (self.mass_t, self.distance_km, self.mean_speed_kmh)
        parts_kwh = {
            "traction": starting_kwh * self.k_acc + running_kwh / self.k_eff,
            "auxiliaries": formulas.auxiliaries_kwh(*haul, formulas.CURRENT_FACTORS[self.current]),
            "heating": formulas.heating_kwh(*haul, self.cars, self.temperature_c) if self.heating else 0.0,
        }
        return Norm(parts_kwh, tuple(self._warnings(parts_kwh["heating"])))

    def _warnings(self, heating_kwh: float) -> Iterator[str]:
        slowest, fastest = RUNNING_SPEED_KMH
        coldest, warmest = TEMPERATURE_C
        profile_range = "the profile formula's range"
        if not slowest <= self.running_speed_kmh <= fastest:
            yield f"the running speed is outside {profile_range} of {slowest:g} to {fastest:g} km/h"
        if self.mean_speed_kmh > MAX_MEAN_SPEED_KMH:
            yield f"the mean speed is over the auxiliaries formula's range, which ends at {MAX_MEAN_SPEED_KMH:g} km/h"
        if self.gradient_permille > MAX_GRADIENT_PERMILLE:
            yield f"the gradient is over {profile_range}, which ends at {MAX_GRADIENT_PERMILLE:g} per mille"
        if formulas.profile_factor(self.running_speed_kmh, self.gradient_permille) == 0:
            yield f"the gradient is beyond {profile_range}; running energy would be negative and is held at 0"
        if not coldest <= self.temperature_c <= warmest:
            yield f"the temperature is outside the formulas' range of {coldest:g} to {warmest:g} C"
        if self.heating and heating_kwh == 0:
            yield "the heating formula is negative above 15.2 C, so heating is held at 0"


@dataclass(frozen=True)
class LocomotiveRun:
    """A run of a hauled train. Every coefficient is the user's, so the formula has no range of its own."""

    mass_t: float
    distance_km: float
    stops: int
    standing_percent: float
    base_kwh_10k_tkm: float
    braking_kwh_10k_tkm: float
    rheostat_kwh_10k_tkm: float
    auxiliaries_kwh_10k_tkm: float
    k_resistance: float
    k_load: float
    k_profile: float
    k_temperature: float
    k_running: float
    k_standing: float

    def norm(self) -> Norm:
        parts_kwh_10k_tkm = {
            "traction": formulas.locomotive_running_kwh_10k_tkm(
                self.base_kwh_10k_tkm, self.k_resistance, self.k_load, self.k_profile, self.k_temperature
            ),
            "stops": formulas.locomotive_stops_kwh_10k_tkm(
                100 * self.stops / self.distance_km, self.braking_kwh_10k_tkm, self.rheostat_kwh_10k_tkm
            ),
            "auxiliaries": formulas.locomotive_auxiliaries_kwh_10k_tkm(
                self.auxiliaries_kwh_10k_tkm, self.k_running, self.standing_percent / 100, self.k_standing
            ),
        }
        return Norm({part: rate * work_10k_tkm(self) for part, rate in parts_kwh_10k_tkm.items()})


NormRun = UnitRun | LocomotiveRun


@dataclass(frozen=True)
class NormCase:
    name: str
    run: NormRun
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class NormTrip:
    run: NormRun
    energy_kwh: float
    crew: str | None = None


@dataclass(frozen=True)
class NormTrips:
    trips: tuple[NormTrip, ...]
    notes: tuple[str, ...] = ()


def work_10k_tkm(run: NormRun) -> float:
    return run.mass_t * run.distance_km / 1e4
