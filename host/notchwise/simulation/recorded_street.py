"""The street that a recorded ride met, and how its real driver did there."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from scipy.signal import find_peaks

from notchwise.errors import InputError
from notchwise.model.demand import believed, demand, estimated_energy_j, measured_energy_j
from notchwise.model.recording import Recording, integral, slope, spans
from notchwise.model.rides import Ride, rides_in
from notchwise.model.route import Route
from notchwise.model.service.timetable import DAY_S
from notchwise.model.street import SlowPlace
from notchwise.model.units import KMH, KWH, Array
from notchwise.planning.line import Plan
from notchwise.simulation.timetable import mean_lateness_s, timetable_of
from notchwise.simulation.traffic import Halt, Traffic

# These three define a recorded street, and are the yardstick for every figure: do not tune them.
DIP_M_S = 5 * KMH
"""A dip in the speed of this much or more is a slow place."""
OVER_BOTTOM_M_S = 2 * KMH
SMOOTHING_S = 3.0
SAME_DEPARTURE_S = 600.0
"""A ride that starts further than this from each of the route's departures is taken to be none of them."""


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


class _Run(NamedTuple):
    """From one stop served to the next. Stops count from 0 within the route."""

    from_stop: int
    to_stop: int
    part: slice
    times_s: Array
    positions_m: Array
    speeds_m_s: Array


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
    late_s, note = _first_lateness_s(plan.route, recording, runs[0])
    notes.append(f"{recording.source}: {note}")

    dwells_s = {new.from_stop - first: float(new.times_s[0] - old.times_s[-1]) for old, new in pairwise(runs)}
    traffic = Traffic(
        tuple(halt for run in runs for halt in _halts(run, recording.standing_m_s)),
        tuple(place for run in runs for place in _slow_places(run, recording.standing_m_s)),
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


def _runs(plan: Plan, ride: Ride) -> list[_Run]:
    """Those within the plan's legs. Distances are stretched to fit the route's."""
    recording = ride.recording
    runs = []
    for stretch, stops in ride.runs:
        if plan.legs[0].leg - 1 <= stops[0] and stops[1] <= plan.legs[-1].leg:
            part = stretch.rows
            gone_m = recording.distances_m[part]
            positions_m = np.interp(gone_m, gone_m[[0, -1]], [plan.route.stops[stop].position_m for stop in stops])
            runs.append(_Run(*stops, part, recording.times_s[part], positions_m, recording.speeds_m_s[part]))
    return runs


def _first_lateness_s(route: Route, recording: Recording, run: _Run) -> tuple[float, str]:
    """How late the ride left its first stop, against the nearest departure, and a note that says so."""
    on_time = "so the ride is taken to leave on time"
    starts_s = [each.start_s for each in route.departures] or ([] if route.start_s is None else [route.start_s])
    if not recording.began or not starts_s:
        return 0.0, f"{'the route' if recording.began else 'it'} has no time of day, {on_time}"
    began = recording.began
    if began.tzinfo and route.time_zone:
        began = began.astimezone(ZoneInfo(route.time_zone))
    midnight = began.replace(hour=0, minute=0, second=0, microsecond=0)
    start_s = (began - midnight).total_seconds() + float(run.times_s[0]) - route.departure_s(run.from_stop + 1)
    late_s = min(((start_s - due_s + DAY_S / 2) % DAY_S - DAY_S / 2 for due_s in starts_s), key=abs)
    if abs(late_s) > SAME_DEPARTURE_S:
        return 0.0, f"the route has no departure within {SAME_DEPARTURE_S / 60:g} minutes of it, {on_time}"
    stop = route.stops[run.from_stop].name
    return late_s, f"the ride leaves {stop} {abs(late_s):.0f} s {'early' if late_s < 0 else 'late'}"


def _halts(run: _Run, standing_m_s: float) -> Iterator[Halt]:
    for first, after in spans(run.speeds_m_s < standing_m_s):
        if first > 0 and after < len(run.times_s):
            yield Halt(float(run.positions_m[first]), float(run.times_s[after - 1] - run.times_s[first]))


def _slow_places(run: _Run, standing_m_s: float) -> Iterator[SlowPlace]:
    """Each dip on the move is a limit a little above its bottom, over the stretch that was under that."""
    for first, after in spans(run.speeds_m_s >= standing_m_s):
        speeds_m_s = run.speeds_m_s[first:after]
        positions_m = run.positions_m[first:after]
        for bottom in find_peaks(-speeds_m_s, prominence=DIP_M_S)[0]:
            limit_m_s = float(speeds_m_s[bottom] + OVER_BOTTOM_M_S)
            entered, left = next(span for span in spans(speeds_m_s < limit_m_s) if span[0] <= bottom < span[1])
            from_m, to_m = (
                float(np.interp(limit_m_s, speeds_m_s[under_and_over], positions_m[under_and_over]))
                for under_and_over in ([entered, entered - 1], [left - 1, left])
            )
            yield SlowPlace(from_m, to_m, limit_m_s)


def _estimated_j(plan: Plan, run: _Run) -> float:
    smooth_m_s = slope(run.times_s, integral(run.times_s, run.speeds_m_s), SMOOTHING_S)
    needed = demand(plan.vehicle, plan.route, run.times_s, run.positions_m, smooth_m_s)
    return estimated_energy_j(needed, run.times_s)[0]
