"""What is known before a locomotive is sized: the sections, their trains, and what the service asks."""

from dataclasses import dataclass

from notchwise.model.curve import Resistance
from notchwise.model.route import Route


@dataclass(frozen=True)
class Masses:
    """Train masses without the locomotive, uniform within each bin. A listed train is a bin of no width."""

    lows_kg: tuple[float, ...]
    highs_kg: tuple[float, ...]
    shares: tuple[float, ...]
    """The share of the trains in each bin. The shares add up to 1."""

    @property
    def mean_kg(self) -> float:
        bins = zip(self.lows_kg, self.highs_kg, self.shares, strict=True)
        return sum((low + high) / 2 * share for low, high, share in bins)


@dataclass(frozen=True)
class StudySection:
    name: str
    route: Route
    ruling_gradient: float
    running_time_s: float
    """The time allowed for all legs together, without dwells."""
    trains_per_day: float
    masses: Masses


@dataclass(frozen=True)
class Accelerations:
    """What passenger service asks for on level track."""

    start_m_s2: float
    top_speed_m_s2: float


@dataclass(frozen=True)
class TractionStudy:
    name: str
    sections: tuple[StudySection, ...]
    max_speed_m_s: float
    design_speed_m_s: float
    """The adhesion, and the resistances that fix the locomotive's mass, are those at this speed."""
    adhesion: float
    force_factor: float
    """The force at the limit of adhesion over the rated force: k_f."""
    locomotive_resistance: Resistance
    wagon_resistance: Resistance
    """Both resistances are per newton of weight."""
    power_reserve: float
    efficiency: float
    rotating_share: float
    braking_m_s2: float
    module_powers_w: tuple[float, ...]
    accelerations: Accelerations | None = None
    """The accelerations that a passenger service requires. It is None for freight."""
    notes: tuple[str, ...] = ()
