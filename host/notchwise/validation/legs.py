"""A leg as it was driven, beside other ways to drive it in the same time."""

from dataclasses import dataclass, replace

from notchwise.model.drive import SeriesDrive
from notchwise.model.route import Route
from notchwise.model.units import KWH
from notchwise.model.vehicle import Vehicle
from notchwise.planning.course import course_of
from notchwise.planning.line import Law, LegPlanner
from notchwise.planning.optimal import optimal
from notchwise.planning.reach import flat_out, steady_cruise
from notchwise.simulation.expert import expert
from notchwise.simulation.motion import Motion
from notchwise.simulation.world import LegRun

EARLY_S = 10.0
LATE_S = 5.0
"""An arrival is punctual from this early to this late.

Unavoidable delay is excused, so this says how well the advice uses the time left, and not what passengers find.
"""


@dataclass(frozen=True)
class BesideExpert:
    """What a leg is judged by. Energies are net."""

    avoidable_error_s: float | None
    """Against the timetable, or the earliest arrival still possible if that is later. None for a stop passed."""
    energy_kwh: float
    expert_kwh: float
    expert_turnover_kwh: float
    """What the expert draws, plus what the expert returns."""
    winding_loss_kwh: float | None
    expert_winding_loss_kwh: float | None
    """These two are the heat in the windings of series motors."""


@dataclass(frozen=True)
class LegResult(BesideExpert):
    """Energies are net, but for `traction_kwh`, which is what was drawn."""

    leg: int
    to: str
    time_s: float
    arrival_s: float
    arrival_error_s: float
    """Against the timetable. On a leg with time to spare, any arrival up to the timetable's is on time."""
    followed: bool
    stop_error_m: float
    traction_kwh: float
    optimal_energy_kwh: float
    steady_cruise_kwh: float
    flat_out_kwh: float
    prompts: int
    departure_late_s: float | None
    arrival_late_s: float | None
    """These two are against the timetable, with no excuse. Each is None at a stop that was passed."""

    @property
    def punctual(self) -> bool:
        return self.avoidable_error_s is None or -EARLY_S <= self.avoidable_error_s <= LATE_S


@dataclass(frozen=True)
class LawTotals:
    """One law's plans for a line: energy at the pantograph and heat in the windings."""

    law: Law
    time_s: float
    energy_kwh: float
    winding_loss_kwh: float


def avoidable_error_s(vehicle: Vehicle, route: Route, run: LegRun) -> float:
    """The arrival against the timetable, or against the earliest arrival still possible if that is later."""
    end = route.stops[run.leg]
    rest = course_of(
        vehicle, replace(route, stops=(replace(end, position_m=min(run.free_m, end.position_m - 1)), end)), 1
    )
    return _error_s(run, run.free_s + flat_out(rest).time_s if run.from_rest else run.due_s)


def _error_s(run: LegRun, latest_s: float) -> float:
    """On a leg with time to spare, the vehicle leaves on time and waits at the end, so no arrival there is early."""
    earliest_s = 0.0 if run.spare_s else run.due_s
    return run.arrival_s - min(max(run.arrival_s, earliest_s), max(latest_s, run.due_s + run.spare_s))


def beside_expert(motion: Motion, run: LegRun) -> BesideExpert:
    """A force that lags the handle delays the whole run by that lag, for the expert as for the driver."""
    experts = expert(motion.vehicle, motion.route, run.leg, run.arrival_s - run.departure_s - motion.lag_s)
    return BesideExpert(
        avoidable_error_s=None if run.passed else avoidable_error_s(motion.vehicle, motion.route, run),
        energy_kwh=(run.drawn_j - run.returned_j) / KWH,
        expert_kwh=experts.energy_j / KWH,
        expert_turnover_kwh=(2 * experts.traction_j - experts.energy_j) / KWH,
        winding_loss_kwh=_kwh(motion.winding_loss_j(run.departure_s, run.arrival_s)),
        expert_winding_loss_kwh=_kwh(experts.winding_loss_j),
    )


def leg_result(motion: Motion, run: LegRun) -> LegResult:
    """The vehicle is the true one of the day. The other ways to drive are undisturbed, from rest to rest."""
    course = course_of(motion.vehicle, motion.route, run.leg)
    time_s = run.arrival_s - run.departure_s
    return LegResult(
        **vars(beside_expert(motion, run)),
        leg=run.leg,
        to=motion.route.stops[run.leg].name,
        time_s=time_s,
        arrival_s=run.arrival_s,
        arrival_error_s=_error_s(run, run.due_s),
        followed=run.followed,
        stop_error_m=run.stop_error_m,
        traction_kwh=run.drawn_j / KWH,
        optimal_energy_kwh=optimal(course, time_s).profile.energy_j / KWH,
        steady_cruise_kwh=steady_cruise(course, time_s).energy_j / KWH,
        flat_out_kwh=flat_out(course).energy_j / KWH,
        prompts=run.prompts,
        departure_late_s=run.departure_s - run.due_away_s if run.from_rest else None,
        arrival_late_s=None if run.passed else run.arrival_s - run.due_s - run.spare_s,
    )


def _kwh(energy_j: float | None) -> float | None:
    return None if energy_j is None else energy_j / KWH


def both_laws(vehicle: Vehicle, route: Route, times_s: dict[int, float]) -> tuple[LawTotals, ...]:
    """For series motors only. A law that cannot keep a time runs that leg as fast as it can."""
    if not isinstance(vehicle.drive, SeriesDrive):
        return ()
    totals = []
    for law in Law:
        profiles = [LegPlanner(course_of(vehicle, route, leg), law).profile(time_s) for leg, time_s in times_s.items()]
        energy_j = sum(p.energy_j for p in profiles)
        loss_j = sum(p.winding_loss_j or 0.0 for p in profiles)
        totals.append(LawTotals(law, sum(p.time_s for p in profiles), energy_j / KWH, loss_j / KWH))
    return tuple(totals)
