"""Plans for the legs of a line: which law, in what time."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from scipy.optimize import minimize_scalar

from notchwise.errors import InfeasibleError, InputError
from notchwise.model.drive import SeriesDrive
from notchwise.model.lateness import default_price_kwh_per_min
from notchwise.model.law import Law as Law
from notchwise.model.route import Route
from notchwise.model.units import KMH, KWH, PERCENT
from notchwise.model.vehicle import Vehicle
from notchwise.planning.course import Course, course_of
from notchwise.planning.heat import after_dwell_k, current_limit_a, rises_k
from notchwise.planning.optimal import optimal
from notchwise.planning.profile import Profile
from notchwise.planning.reach import cruise_at, flat_out
from notchwise.planning.rules import Rule, RuleKind
from notchwise.planning.tram_law import TramLaw

DEFAULT_SUPPLEMENT_PERCENT = 10.0
LEAST_RESERVE_PERCENT = 6
"""The least time over the minimum that a leg is given. With less, whole notches cannot keep a plan to within 2 s."""
WALKING_M_S = 5 * KMH
ROUNDING_S = 0.05
"""A time this close under the minimum is accepted as the minimum, so a user can type in a printed value."""
STANDSTILL_M_S = 1e-3
LEAST_NOTED_KWH = 0.005
"""A smaller saving would be printed as 0.00 kWh."""

Progress = Callable[[str, int, int], None]
"""A function that is called with the name of the task, the amount done, and the total amount."""


def no_progress(what: str, done: int, total: int) -> None:
    """For callers that show nothing."""


class LegPlanner:
    """Profiles of one course under one law."""

    def __init__(self, course: Course, law: Law) -> None:
        self.course = course
        self.quasi = TramLaw(course) if law == Law.QUASI_OPTIMAL else None
        self.cap_m_s = self.quasi.user_cap_m_s if self.quasi else math.inf
        self.fastest = self.quasi.fastest if self.quasi else flat_out(course)

    def profile(self, time_s: float) -> Profile:
        """The profile that takes this time. If the time is below the minimum, it is the fastest profile."""
        return self.quasi.on_time(time_s) if self.quasi else optimal(self.course, time_s).profile

    def cap_for(self, profile: Profile) -> float:
        """The top speed in m/s that the law kept to in one profile. `cap_m_s` is the user's, which holds for all."""
        return self.quasi.cap_for(profile) if self.quasi else math.inf

    def longest_s(self, least_speed_m_s: float) -> float:
        """The longest running time that is worth planning: that of a steady run at the least speed.

        It is never less than the minimum time with the default supplement.
        """
        if least_speed_m_s < STANDSTILL_M_S:
            return math.inf
        steady_s = cruise_at(self.course, least_speed_m_s).time_s
        return max(steady_s, self.fastest.time_s * (1 + DEFAULT_SUPPLEMENT_PERCENT * PERCENT))

    def at_price(self, price_w: float) -> Profile:
        """The run with the least sum of energy and time, where a second costs `price_w` joules.

        At a price of 0, a slower run nearly always saves energy, so the search stops at walking pace.
        """
        fastest_s = self.fastest.time_s
        slowest = math.log(max(self.course.length_m / WALKING_M_S / fastest_s, 1.01))

        def cost_j(profile: Profile) -> float:
            return profile.energy_j + price_w * profile.time_s

        def slowed(log_factor: float) -> Profile:
            return self.profile(fastest_s * math.exp(log_factor))

        best = minimize_scalar(lambda x: cost_j(slowed(x)), bounds=(0, slowest), options={"xatol": 2e-4})
        return min(self.fastest, slowed(best.x), key=cost_j)

    def require(self, time_s: float) -> None:
        if time_s >= self.fastest.time_s - ROUNDING_S:
            return
        message = f"{self.course.name} cannot be run in {time_s:g} s: the minimum time is {self.fastest.time_s:.1f} s"
        unbound_s = flat_out(self.course).time_s
        if self.quasi and unbound_s < self.fastest.time_s - ROUNDING_S:
            message += (
                f", because the quasi-optimal law keeps under {self.cap_m_s / KMH:.1f} km/h. Raise that with --cap, "
                f"or use --law optimal, whose minimum time is {unbound_s:.1f} s"
            )
        raise InfeasibleError(message)


@dataclass(frozen=True)
class LegPlan:
    """One leg as planned. The minimum time is flat out, under the user's cap if the law has one."""

    leg: int
    min_time_s: float
    profile: Profile
    motor_rise_k: float | None = None
    """The motors' highest temperature rise on the leg, if the vehicle has figures for heating."""
    cap_m_s: float = math.inf
    """The top speed that the quasi-optimal law kept to.

    It is the user's cap, or rated speed, or the higher speed that the leg needed.
    """
    spare_s: float = 0.0
    """The timetable's time that the run does not use. It is waited out at the stop where the leg ends."""
    longest_s: float = math.inf
    """A timetable's time beyond this is spare."""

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
    law_by_default: bool = False
    """True if the law is the vehicle's default, because no usable one was named by the caller or the route."""
    by_timetable: bool = False
    """True if the running times are meant to be the route's own."""
    late_price_kwh_per_min: float | None = None
    """What the advice takes a minute late at one stop to be worth. None leaves it to the route and the vehicle."""

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Notes on the law that was used, for a user who did not choose one."""
        if not self.law_by_default:
            return ()
        if self.route.law:
            return (f"the route's {self.route.law} law needs series motors, so the {self.law} law is used",)
        if self.law == Law.OPTIMAL:
            return ()
        optimal_kwh = sum(optimal(leg.profile.course, leg.time_s).profile.energy_j for leg in self.legs) / KWH
        energy_kwh = sum(leg.energy_kwh for leg in self.legs)
        if (saving_kwh := energy_kwh - optimal_kwh) < LEAST_NOTED_KWH:
            return ()
        share = f" ({saving_kwh / energy_kwh / PERCENT:.1f} %)" if optimal_kwh > 0 else ""
        return (f"--law optimal would save {saving_kwh:.2f} kWh{share} in the same running times",)

    @property
    def late_price_in_use_kwh_per_min(self) -> float:
        given = self.late_price_kwh_per_min
        return default_price_kwh_per_min(self.vehicle, self.route) if given is None else given

    @property
    def title(self) -> str:
        return f"{self.vehicle.name} on {self.route.name}, {f'rule {self.rule}' if self.rule else f'{self.law} law'}"


def used_time_s(timetabled_s: float, hold_up_s: float, min_time_s: float, longest_s: float) -> float:
    """How much of a leg's timetabled time is planned for running. A hold-up is left spare as far as it can be."""
    least_s = min(timetabled_s, min_time_s * (1 + LEAST_RESERVE_PERCENT * PERCENT))
    return min(max(timetabled_s - hold_up_s, least_s), longest_s)


def plan(
    vehicle: Vehicle,
    route: Route,
    *,
    leg: int | range | None = None,
    time_s: float | None = None,
    supplement_percent: float | None = None,
    time_price_kwh_per_min: float | None = None,
    rule: tuple[str, float] | None = None,
    law: Law | str | None = None,
    free_timetable: bool = False,
    cap_kmh: float | None = None,
    late_price_kwh_per_min: float | None = None,
    progress: Progress = no_progress,
) -> Plan:
    """Plan one leg, a range or all. A time, a supplement, a price on time or a rule overrides the timetable.

    A timetabled leg is run no slower than the route's least speed. The time that is left over is the leg's `spare_s`.
    The price of lateness changes no leg of the plan. It is for the advice that is built from it.
    """
    if late_price_kwh_per_min is not None and not 0 <= late_price_kwh_per_min < math.inf:
        fault = f"0 or more, not {late_price_kwh_per_min:g}"
        raise InputError(f"--late-price is the kWh that a minute late at a stop is worth, {fault}")
    vehicle = vehicle if cap_kmh is None else _capped(vehicle, cap_kmh)
    numbers = chosen_legs(route, leg)
    overrides = sum(way is not None for way in (time_s, supplement_percent, time_price_kwh_per_min, rule))
    if overrides > 1:
        raise InputError("give only one of these: a time, a supplement, a price on time, or a rule of thumb")
    _check_timing(time_s, supplement_percent, time_price_kwh_per_min, len(numbers))
    thumb = rule_named(*rule) if rule else None
    named = law_named(law) if law else Law.OPTIMAL if thumb else _route_law(vehicle, route, cap_kmh, free_timetable)
    chosen = named or (Law.QUASI_OPTIMAL if isinstance(vehicle.drive, SeriesDrive) else Law.OPTIMAL)
    if free_timetable and chosen != Law.QUASI_OPTIMAL:
        raise InputError("a free timetable is a variant of the quasi-optimal law; add --law quasi-optimal")
    if thumb and chosen != Law.OPTIMAL:
        raise InputError("a rule of thumb takes the place of a law; leave out --law")

    def profile_of(planner: LegPlanner, wanted_s: float | None) -> Profile:
        if thumb:
            return thumb.profile(planner.course)
        if time_price_kwh_per_min is not None:
            return planner.at_price(time_price_kwh_per_min * KWH / 60)
        if wanted_s is None:
            supplement = DEFAULT_SUPPLEMENT_PERCENT if supplement_percent is None else supplement_percent
            wanted_s = planner.fastest.time_s * (1 + supplement * PERCENT)
        if free_timetable and planner.quasi:
            return planner.quasi.free_timetable(wanted_s)
        planner.require(wanted_s)
        return planner.profile(wanted_s)

    def run_of(planner: LegPlanner, number: int) -> tuple[Profile, float, float]:
        """The profile, the seconds to wait after it, and the longest time worth planning."""
        timetabled_s = None if overrides else route.running_time_s(number)
        if timetabled_s is None:
            return profile_of(planner, time_s), 0.0, math.inf
        longest_s = planner.longest_s(route.least_speed_m_s)
        used_s = used_time_s(timetabled_s, route.stops[number].hold_up_s, planner.fastest.time_s, longest_s)
        profile = profile_of(planner, used_s)
        return profile, max(timetabled_s - profile.time_s, 0.0) if used_s < timetabled_s else 0.0, longest_s

    legs = []
    rise_k = vehicle.heating.initial_rise_k if vehicle.heating else 0.0
    for number in numbers:
        course = course_of(vehicle, route, number, max_current_a=current_limit_a(vehicle, route, number, rise_k))
        planner = LegPlanner(course, chosen)
        profile, spare_s, longest_s = run_of(planner, number)
        hottest_k = max(rises_k(profile, rise_k)) if vehicle.heating else None
        cap_m_s = planner.cap_for(profile)
        legs.append(LegPlan(number, planner.fastest.time_s, profile, hottest_k, cap_m_s, spare_s, longest_s))
        rise_k = after_dwell_k(profile, rise_k, spare_s + route.stops[number].dwell_s)
        progress("Planning", len(legs), len(numbers))
    by_timetable = route.has_timetable and not overrides and not free_timetable
    return Plan(vehicle, route, chosen, tuple(legs), thumb, named is None, by_timetable, late_price_kwh_per_min)


def _route_law(vehicle: Vehicle, route: Route, cap_kmh: float | None, free_timetable: bool) -> Law | None:
    """The route's law, if the vehicle can use it. It gives way to an option that only the quasi-optimal law has."""
    if not isinstance(vehicle.drive, SeriesDrive):
        return route.law if route.law == Law.OPTIMAL else None
    return Law.QUASI_OPTIMAL if route.law and (cap_kmh is not None or free_timetable) else route.law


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


def chosen_legs(route: Route, leg: int | range | None) -> range:
    if leg is None:
        return range(1, route.leg_count + 1)
    numbers = leg if isinstance(leg, range) else range(leg, leg + 1)
    if not numbers or numbers.step != 1:
        raise InputError("a range of legs must have one or more, and leave none out")
    for number in (numbers[0], numbers[-1]):
        if not 1 <= number <= route.leg_count:
            raise InputError(f"there is no leg {number}: {route.name} has legs 1 to {route.leg_count}")
    return numbers


def _check_timing(time_s: float | None, supplement_percent: float | None, price: float | None, legs: int) -> None:
    if price is not None and not 0 <= price < math.inf:
        raise InputError(f"--time-price is the kWh that a minute is worth, 0 or more, not {price:g}")
    if time_s is not None and not 0 < time_s < 1e9:
        raise InputError(f"--time must be a positive number of seconds, not {time_s:g}")
    if time_s is not None and legs > 1:
        raise InputError(f"--time is the time of one leg, and the route has {legs}: choose one with --leg")
    if supplement_percent is not None and not 0 <= supplement_percent < 1e9:
        raise InputError(f"--supplement is the percentage over the minimum time, 0 or more, not {supplement_percent:g}")
