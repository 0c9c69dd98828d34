"""What a board knows, in floating point and SI units. An image is this, rounded; the reference reads it as it is."""

from dataclasses import dataclass
from typing import NamedTuple

from notchwise.model.driver import DriverModel
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle


@dataclass(frozen=True)
class Knots:
    """A speed against position. Its square is linear between knots."""

    positions_m: list[float]
    speeds_m_s: list[float]


@dataclass(frozen=True)
class PaceKnots(Knots):
    """One profile of a leg's family."""

    to_go_s: list[float]
    notches: list[float]
    """The planned handle position from each knot to the next, between whole notches where need be."""


class ChargeRule(NamedTuple):
    """From a position on, what the look-ahead strategy does below each charge, in RULE_STEPS of the window."""

    position_m: float
    start_below: int = 0
    run_below: int = 0
    """A running diesel is kept running."""
    charge_below: int = 0
    """A running diesel goes to its best point."""
    spare_below: int = 0
    """A running diesel carries the load. Above this, the storage does."""
    grid_below: int = 0
    """The grid charges the storage."""
    plug_below: int = 0
    """The grid feeds the auxiliaries."""


@dataclass(frozen=True)
class LegTables:
    next_stop: str
    length_m: float
    departure_s: float
    arrival_s: float
    """Both count from the start of the trip."""
    charging: bool
    """At the stop where the leg starts."""
    profiles: tuple[PaceKnots, ...]
    """From flat out to very slow."""
    scheduled: int
    """The profile that is on time."""
    envelope: Knots
    """The limits with their braking curves."""
    cutoff: Knots
    """Above this, the envelope is too near to go through neutral first."""
    stop_curve_m: float
    """From here the envelope only falls."""
    track_positions_m: list[float]
    track_m_s2: list[float]
    """Gradient and curves against the motion, linear between the positions."""
    rules: tuple[ChargeRule, ...] = ()
    fills_at_end: bool = False
    """The trip ends at a charging stop, where the grid is cheaper than diesel."""


@dataclass(frozen=True)
class TripTables:
    name: str
    first_stop: str
    start_s: float | None
    legs: tuple[LegTables, ...]


@dataclass(frozen=True, eq=False)
class VehicleTables:
    """The ladder at evenly spaced speeds. The first index is the line voltage: low, nominal, high."""

    speed_step_m_s: float
    neutral: int
    efforts_m_s2: Array
    currents: Array
    """As shares of the full scale."""
    resistance_m_s2: Array
    full_scale_a: float
    storage_full_scale_a: float


@dataclass(frozen=True, eq=False)
class Tables:
    vehicle: Vehicle
    driver: DriverModel
    ladder: VehicleTables
    policy: Array
    """The advised notch by handle position, planned half notch and deviation."""
    move_costs: Array
    """By handle position: minus the log of the chance of a notch down, of staying and of a notch up."""
    braking_reserve: float
    on_time_s: float
    """An error in the arrival smaller than this is left alone."""
    trips: tuple[TripTables, ...]
