"""The street that a recorded ride met, and how its real driver did there."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from notchwise.errors import InputError
from notchwise.model.demand import believed, demand, estimated_energy_j, measured_energy_j
from notchwise.model.recording import Recording
from notchwise.model.rides import Ride, rides_in
from notchwise.model.units import KWH
from notchwise.planning.line import Plan
from notchwise.simulation.recorded_runs import (
    RecordedRun,
    first_lateness_s,
    halts_of,
    runs_of,
    slow_places_of,
    smoothed_m_s,
)
from notchwise.simulation.timetable import mean_lateness_s, timetable_of
from notchwise.simulation.traffic import Traffic


@dataclass(frozen=True)
class RecordedStreet:
    source: str
    plan: Plan
    """Cut down to the legs that the ride covers."""
    traffic: Traffic
    energy_kwh: float
    energy_estimated: bool
    lateness_s: tuple[float, ...]
    """These three are the real driver's. The lateness is of each departure, and of the last arrival."""
    notes: tuple[str, ...]

    @property
    def mean_lateness_s(self) -> float:
        return mean_lateness_s(self.lateness_s)


def recorded_street(plan: Plan, recordings: Sequence[Recording]) -> RecordedStreet:
    """From the ride that covers most of the plan's legs."""
    rides = [ride for each in recordings for ride in rides_in(believed(each, plan.vehicle), plan.route)]
    street = street_of(plan, max(rides, key=lambda ride: 0 if ride.back else len(_runs(plan, ride))))
    chosen = [f"{street.source}: of {len(rides)} trips, the one that covers most of the route is taken"]
    return replace(street, notes=(*street.notes, *chosen)) if len(rides) > 1 else street


def street_of(plan: Plan, ride: Ride, reverse: bool = False) -> RecordedStreet:
    """`reverse` says that the plan is for the way back of the route that the ride was matched to."""
    recording = ride.recording
    runs = _runs(plan, ride) if ride.back == reverse else []
    if not runs:
        raise InputError(
            f"{recording.source}: its standstills do not fit the stops of the trip on {plan.route.name}; "
            "give the route that was ridden, or try --reverse"
        )
    first = runs[0].from_stop
    legs = tuple(leg for leg in plan.legs if first < leg.leg <= runs[-1].to_stop)
    notes = list(recording.notes)
    if len(legs) < len(plan.legs):
        notes.append(f"{recording.source}: covers only legs {legs[0].leg} to {legs[-1].leg}, so only those are driven")
    plan = replace(plan, legs=legs)
    late_s, note = first_lateness_s(plan.route, recording, runs[0])
    notes.append(f"{recording.source}: {note}")

    dwells_s = {new.from_stop - first: float(new.times_s[0] - old.times_s[-1]) for old, new in pairwise(runs)}
    traffic = Traffic(
        tuple(halt for run in runs for halt in halts_of(run, recording.standing_m_s)),
        tuple(place for run in runs for place in slow_places_of(run, recording.standing_m_s)),
        {0: max(late_s, 0.0), **dwells_s},
        frozenset(stop - first for run in runs for stop in range(run.from_stop + 1, run.to_stop)),
    )
    times = timetable_of(plan)
    start_s = runs[0].times_s[0] - late_s
    lateness_s = [run.times_s[0] - start_s - times[run.from_stop - first].departure_s for run in runs]
    lateness_s.append(runs[-1].times_s[-1] - start_s - times[-1].timetabled_s)
    measured_j = [measured_energy_j(recording, run.part, plan.vehicle) for run in runs]
    energy_j = sum(_estimated_j(plan, run) if j is None else j for run, j in zip(runs, measured_j, strict=True))
    estimated = None in measured_j
    return RecordedStreet(
        recording.source, plan, traffic, energy_j / KWH, estimated, tuple(map(float, lateness_s)), tuple(notes)
    )


def _runs(plan: Plan, ride: Ride) -> list[RecordedRun]:
    """Those within the plan's legs."""
    first, last = plan.legs[0].leg - 1, plan.legs[-1].leg
    return [run for run in runs_of(ride, plan.route) if first <= run.from_stop and run.to_stop <= last]


def _estimated_j(plan: Plan, run: RecordedRun) -> float:
    """For a ride without a current. The vehicle has its file's mass, and meets the route's gradients and curves."""
    smooth_m_s = smoothed_m_s(run.times_s, run.speeds_m_s)
    needed = demand(plan.vehicle, plan.route, run.times_s, run.positions_m, smooth_m_s)
    return estimated_energy_j(needed, run.times_s)[0]
