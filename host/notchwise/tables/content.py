"""The tables that a board works from, in floating point and SI units.

An image holds them rounded to integers. The reference uses them unrounded.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from notchwise.common import image
from notchwise.model.driver import DriverModel
from notchwise.model.service.geometry import Shape
from notchwise.model.service.timetable import Calendar
from notchwise.model.units import Array
from notchwise.model.vehicle import Vehicle


@dataclass(frozen=True)
class Knots:
    """A speed against position. Its square is linear between knots."""

    positions_m: list[float]
    speeds_m_s: list[float]


@dataclass(frozen=True)
class Nodes(Knots):
    """The places at which a leg's policy is stored, each with the highest speed that the driver will allow there."""

    loads_m_s2: list[float]
    """The deceleration from gradient and curves, between each node and the next."""


class Choice(NamedTuple):
    """The policy at one node and one price on time."""

    shut_off_m_s: float
    """Power ends at this speed."""
    then: int
    """The cue that follows when power ends. It is POWER where the limit is about to rise, and acts as HOLD."""
    notch: int
    """The notch for power that begins at this node."""
    power_below_m_s: float
    """A driver who is slower than this is told to power."""
    coast_above_m_s: float
    """A driver who holds more than this is told to coast."""


@dataclass(frozen=True)
class Pace:
    """The policy at one price on time."""

    time_s: float
    """The leg's expected running time."""
    price_w_kg: float
    """What a second less would cost. Only the host needs it, and an image does not hold it."""
    gentle_to_m_s: float
    """Gentle braking aims to reach the stop at this speed, and firm braking does the rest."""
    choices: tuple[Choice, ...]
    """One for each node."""


@dataclass(frozen=True)
class Policy:
    nodes: Nodes
    paces: tuple[Pace, ...]
    """The paces in order, from flat out to the slowest run that keeps the least running speed."""
    speed_unit_m_s: float
    """The speeds of a `Choice` are whole multiples of this."""
    gentle_notch: int
    """The braking notch that costs least, such as the regenerative brake alone. 0 if there is no such choice."""
    gentle_curve: Knots
    """The speeds from which that notch alone keeps the limits and makes the stop."""
    cues_braking: bool = False
    """The driver is told when to begin braking with that notch."""


class ChargeRule(NamedTuple):
    """What the look-ahead strategy does from a position on.

    Each other field is a charge, in RULE_STEPS of the window, below which its action is taken.
    """

    position_m: float
    start_below: int = 0
    run_below: int = 0
    """Below this charge, a running diesel is kept running."""
    charge_below: int = 0
    """Below this charge, a running diesel gives at least its best-point power, and any surplus is stored."""
    spare_below: int = 0
    """Below this charge, a running diesel carries the load. Above it, the storage does."""
    grid_below: int = 0
    """Below this charge, the grid charges the storage."""
    plug_below: int = 0
    """Below this charge, the grid feeds the auxiliaries."""


@dataclass(frozen=True)
class Pacing:
    """How a leg's pace follows from lateness. A pace of 2.5 is halfway between the policy's paces 2 and 3."""

    curve: tuple[tuple[float, float], ...]
    """Points of the lateness to expect at the leg's end and the pace for it, from the slowest pace to the fastest."""
    hold_up_s: float = 0.0
    """The mean time that hold-ups take."""
    from_share: float = 0.0
    to_share: float = 1.0
    """They are spread evenly between these shares of the leg's length."""
    street: bool = False
    may_hold: bool = False
    """Time that even the slowest pace cannot use is spent at the platform."""


ON_TIME = Pacing(tuple((0.0, float(pace)) for pace in reversed(range(image.PACING_POINTS))))
"""For a leg that is kept to the second: whatever pace arrives on time."""


class LegTimes(NamedTuple):
    """A leg in the timetable. Times count from the start of the trip."""

    departure_s: float
    arrival_s: float
    spare_s: float = 0.0
    """The timetable allows an arrival this much later than `arrival_s`. That time is waited out at the stop."""
    pacing: Pacing = ON_TIME

    @property
    def timetabled_s(self) -> float:
        return self.arrival_s + self.spare_s


class LegRecipe(NamedTuple):
    """What a leg's tables owe to the other trips of their image."""

    time_s: float
    """The running time that the paces are chosen around, except on a street."""
    compact: bool = False


@dataclass(frozen=True)
class LegTables:
    next_stop: str
    length_m: float
    times: LegTimes
    charging: bool
    """Whether the stop where the leg starts has a socket."""
    policy: Policy
    envelope: Knots
    """The limits with their braking curves."""
    stop_curve_m: float
    """The position where braking for the stop begins. From here on, the envelope only falls."""
    track_positions_m: list[float]
    track_m_s2: list[float]
    """Gradient and curves against the motion, linear between the positions."""
    rules: tuple[ChargeRule, ...] = ()
    fills_at_end: bool = False
    """The trip ends at a charging stop, where the grid is cheaper than diesel."""
    recipe: LegRecipe | None = None
    shape: Shape = ()
    passing: tuple[tuple[int, float], ...] = ()
    """Each passing point's node, and the share of the timetabled running time that is gone when it is due."""

    def passing_at(self, at_m: float, share: float) -> tuple[int, float]:
        """A forecast can aim only at a node. So a point moves to the nearest, and its time with it."""
        nodes_m = np.array(self.policy.nodes.positions_m)
        node = int(np.abs(nodes_m[1:-1] - at_m).argmin()) + 1
        return node, round(min(max(share + (nodes_m[node] - at_m) / self.length_m, 0.0), 1.0) * 4096) / 4096


class TripDeparture(NamedTuple):
    start_s: float
    calendar: Calendar
    times: tuple[LegTimes, ...] | None = None
    """For each leg, unless the legs' own times hold."""


@dataclass(frozen=True)
class TripTables:
    name: str
    first_stop: str
    legs: tuple[LegTables, ...]
    departures: tuple[TripDeparture, ...] = ()
    line: str = ""

    def at_times(self, times: tuple[LegTimes, ...] | None) -> "TripTables":
        if times is None:
            return self
        return replace(self, legs=tuple(replace(leg, times=each) for leg, each in zip(self.legs, times, strict=True)))


@dataclass(frozen=True, eq=False)
class VehicleTables:
    """The ladder at evenly spaced speeds. The first index is the line voltage: low, nominal, high."""

    speed_step_m_s: float
    neutral: int
    efforts_m_s2: Array
    currents: Array
    """Each notch's current, as a share of the sensor's full scale."""
    resistance_m_s2: Array
    least_m_s2: float
    most_m_s2: float
    """Bounds on the acceleration."""
    regenerates: bool
    full_scale_a: float
    storage_full_scale_a: float


@dataclass(frozen=True)
class CueTiming:
    """How the unit times and words its advice for one kind of driver."""

    delay_s: float
    """The time from a prompt to its effect on the vehicle."""
    lead_s: float
    """A power cue is replaced by the cue that follows it this long before its target speed is reached."""
    spacing_s: float
    """The least time between prompts."""
    lost_s: float
    """The time that the driver loses in stopping, compared with a perfect stop."""
    on_time_s: float
    """A driver who coasts to the stop is not told to power for less lateness than this."""
    revise_m_s: float
    """A cue's speed stays on the display until it is wrong by this much."""
    swing_m_s: float
    """A driver who holds a speed with whole notches stays within this much of it."""
    braking_reserve: float
    """The share of the full braking rate that the envelope leaves unused."""


@dataclass(frozen=True, eq=False)
class Tables:
    vehicle: Vehicle
    driver: DriverModel
    cue_timing: CueTiming
    ladder: VehicleTables
    move_costs: Array
    """By handle position: minus the log of the chance of a notch down, of staying and of a notch up."""
    trips: tuple[TripTables, ...]
    time_zone: str | None = None
