"""Plans for the legs of a line: which law, in what time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

from scipy.optimize import minimize_scalar

from notchwise.errors import InfeasibleError, InputError
from notchwise.model.drive import SeriesDrive
from notchwise.model.route import Route
from notchwise.model.units import KMH, KWH, PERCENT
from notchwise.model.vehicle import Vehicle
from notchwise.planning.course import Course, course_of
from notchwise.planning.heat import after_dwell_k, current_limit_a, rises_k
from notchwise.planning.optimal import optimal
from notchwise.planning.profile import Profile
from notchwise.planning.quasi import QuasiOptimal
from notchwise.planning.reach import flat_out
from notchwise.planning.rules import Rule, RuleKind

DEFAULT_SUPPLEMENT_PERCENT = 10.0
WALKING_M_S = 5 * KMH
ROUNDING_S = 0.05
"""A time this close under the minimum is the minimum, as it was printed."""

Progress = Callable[[str, int, int], None]
"""Told what is being done, how much of it is done, and how much there is."""


def no_progress(what: str, done: int, total: int) -> None:
    """For callers that show nothing."""


class Law(StrEnum):
    OPTIMAL = "optimal"
    QUASI_OPTIMAL = "quasi-optimal"


def default_law(vehicle: Vehicle) -> Law:
    return Law.QUASI_OPTIMAL if isinstance(vehicle.drive, SeriesDrive) else Law.OPTIMAL


class LegPlanner:
    """Profiles of one course under one law."""

    def __init__(self, course: Course, law: Law) -> None:
        self.course = course
        self.quasi = QuasiOptimal(course) if law == Law.QUASI_OPTIMAL else None
        self.cap_m_s = self.quasi.cap_m_s if self.quasi else math.inf
        self.fastest = self.quasi.fastest if self.quasi else flat_out(course)

    def profile(self, time_s: float) -> Profile:
        """The fastest profile if the time is shorter than that."""
        return self.quasi.refined(time_s) if self.quasi else optimal(self.course, time_s).profile

    def at_price(self, price_w: float) -> Profile:
        """Least energy plus a price on time. With no price, slower nearly always saves, so walking pace is the end."""
        fastest_s = self.fastest.time_s
        slowest = math.log(max(self.course.length_m / WALKING_M_S / fastest_s, 1.01))

        def cost_j(profile: Profile) -> float:
            return profile.energy_j + price_w * profile.time_s

        def slowed(log_factor: float) -> Profile:
            return self.profile(fastest_s * math.exp(log_factor))

        best = minimize_scalar(
            lambda x: cost_j(slowed(x)), bounds=(0, slowest), method="bounded", options={"xatol": 2e-4}
        )
        return min(self.fastest, slowed(best.x), key=cost_j)

    def require(self, time_s: float) -> None:
        if time_s >= self.fastest.time_s - ROUNDING_S:
            return
        message = f"{self.course.name} cannot be run in {time_s:g} s: the minimum time is {self.fastest.time_s:.1f} s"
        unbound_s = flat_out(self.course).time_s
        if self.quasi and unbound_s < self.fastest.time_s - ROUNDING_S:
            message += (
                f", because {self.quasi.why_not_faster()}. Raise that with --cap, "
                f"or use --law optimal, whose minimum time is {unbound_s:.1f} s"
            )
        raise InfeasibleError(message)


@dataclass(frozen=True)
class LegPlan:
    """One leg as planned. The minimum time is that of the plan's law."""

    leg: int
    min_time_s: float
    profile: Profile
    motor_rise_k: float | None = None
    """The highest, for a vehicle with figures for heating."""

    @property
    def length_m(self) -> float:
        return self.profile.course.length_m

    @property
    def time_s(self) -> float:
        return self.profile.time_s

    @property
    def energy_kwh(self) -> float:
        return self.profile.energy_j / KWH

    @property
    def traction_kwh(self) -> float:
        return self.profile.traction_j / KWH


@dataclass(frozen=True)
class Plan:
    vehicle: Vehicle
    route: Route
    law: Law
    legs: tuple[LegPlan, ...]
    rule: Rule | None = None

    @property
    def title(self) -> str:
        return f"{self.vehicle.name} on {self.route.name}, {f'rule {self.rule}' if self.rule else f'{self.law} law'}"


def plan(
    vehicle: Vehicle,
    route: Route,
    *,
    leg: int | None = None,
    time_s: float | None = None,
    supplement_percent: float | None = None,
    time_price_kwh_per_min: float | None = None,
    rule: tuple[str, float] | None = None,
    law: Law | str | None = None,
    free_timetable: bool = False,
    cap_kmh: float | None = None,
    progress: Progress = no_progress,
) -> Plan:
    """Plan one leg or all. A time, a supplement, a price on time or a rule of thumb overrides the timetable."""
    vehicle = vehicle if cap_kmh is None else _capped(vehicle, cap_kmh)
    numbers = chosen_legs(route, leg)
    if sum(way is not None for way in (time_s, supplement_percent, time_price_kwh_per_min, rule)) > 1:
        raise InputError("give one of a time, a supplement, a price on time and a rule of thumb; not both")
    _check_timing(time_s, supplement_percent, time_price_kwh_per_min, len(numbers))
    thumb = rule_named(*rule) if rule else None
    chosen = law_named(law) if law else Law.OPTIMAL if thumb else default_law(vehicle)
    if free_timetable and chosen != Law.QUASI_OPTIMAL:
        raise InputError("a free timetable is a variant of the quasi-optimal law; add --law quasi-optimal")
    if thumb and chosen != Law.OPTIMAL:
        raise InputError("a rule of thumb takes the place of a law; leave out --law")

    def profile_of(planner: LegPlanner, number: int) -> Profile:
        if thumb:
            return thumb.profile(planner.course)
        if time_price_kwh_per_min is not None:
            return planner.at_price(time_price_kwh_per_min * KWH / 60)
        wanted_s = time_s or (route.running_time_s(number) if supplement_percent is None else None)
        if wanted_s is None:
            supplement = DEFAULT_SUPPLEMENT_PERCENT if supplement_percent is None else supplement_percent
            wanted_s = planner.fastest.time_s * (1 + supplement * PERCENT)
        if free_timetable and planner.quasi:
            return planner.quasi.free_timetable(wanted_s)
        planner.require(wanted_s)
        return planner.profile(wanted_s)

    legs, rise_k = [], vehicle.heating.initial_rise_k if vehicle.heating else 0.0
    for number in numbers:
        course = course_of(vehicle, route, number, max_current_a=current_limit_a(vehicle, route, number, rise_k))
        planner = LegPlanner(course, chosen)
        profile = profile_of(planner, number)
        legs.append(
            LegPlan(number, planner.fastest.time_s, profile, max(rises_k(profile, rise_k)) if vehicle.heating else None)
        )
        rise_k = after_dwell_k(profile, rise_k, route.stops[number].dwell_s)
        progress("Planning", len(legs), len(numbers))
    return Plan(vehicle, route, chosen, tuple(legs), thumb)


def rule_named(name: str, setting: float) -> Rule:
    if name not in list(RuleKind):
        raise InputError(f"there is no rule of thumb called {name!r}; choose from {', '.join(RuleKind)}")
    return Rule(RuleKind(name), setting)


def _capped(vehicle: Vehicle, cap_kmh: float) -> Vehicle:
    if not isinstance(vehicle.drive, SeriesDrive):
        raise InputError(f"--cap is for the quasi-optimal law, and {vehicle.name} has no series motors")
    if not 2 <= cap_kmh < math.inf:
        raise InputError(f"--cap must be at least 2 km/h, not {cap_kmh:g}")
    return replace(vehicle, drive=replace(vehicle.drive, speed_cap_m_s=cap_kmh * KMH))


def law_named(name: Law | str) -> Law:
    try:
        return Law(name)
    except ValueError:
        raise InputError(f"there is no law called {name!r}; choose {' or '.join(Law)}") from None


def chosen_legs(route: Route, leg: int | None) -> range:
    if leg is None:
        return range(1, route.leg_count + 1)
    if not 1 <= leg <= route.leg_count:
        raise InputError(f"there is no leg {leg}: {route.name} has legs 1 to {route.leg_count}")
    return range(leg, leg + 1)


def _check_timing(time_s: float | None, supplement_percent: float | None, price: float | None, legs: int) -> None:
    if price is not None and not 0 <= price < math.inf:
        raise InputError(f"--time-price is the kWh that a minute is worth, 0 or more, not {price:g}")
    if time_s is not None and not 0 < time_s < 1e9:
        raise InputError(f"--time must be a positive number of seconds, not {time_s:g}")
    if time_s is not None and legs > 1:
        raise InputError(f"--time is the time of one leg, and the route has {legs}: choose one with --leg")
    if supplement_percent is not None and not 0 <= supplement_percent < 1e9:
        raise InputError(f"--supplement is the percentage over the minimum time, 0 or more, not {supplement_percent:g}")
