"""How each leg of recorded trips was driven."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from notchwise.model.demand import believed, demand, estimated_energy_j, measured_energy_j
from notchwise.model.recording import Recording, gain
from notchwise.model.rides import Stretch, rides_in
from notchwise.model.route import Route
from notchwise.model.track import speed_limits
from notchwise.model.units import KMH, KWH
from notchwise.model.vehicle import Vehicle
from notchwise.planning.course import course_of
from notchwise.planning.line import Progress, no_progress
from notchwise.planning.optimal import optimal

IDLE_SHARE = 0.02
"""A current under this share of the recording's largest counts as zero, which means coasting."""
TIME_SHARE = 0.02
"""A leg may beat the model's minimum time by this much and still be compared with it."""


@dataclass(frozen=True)
class RecordedLeg:
    """How one leg was driven. Energies are net. A value that the inputs cannot give is None."""

    trip: int
    leg: int
    """The leg's number within its trip, from 1."""
    from_stop: str | None
    to_stop: str | None
    complete: bool
    """True if the leg both starts and ends at rest."""
    start_s: float
    time_s: float
    distance_m: float
    max_speed_kmh: float
    energy_kwh: float | None
    energy_estimated: bool | None
    optimal_energy_kwh: float | None
    coasting_share: float | None
    advice_followed_share: float | None
    max_overspeed_kmh: float | None
    beyond_vehicle: bool = False
    """True if the energy is estimated, and the run needs more traction than the vehicle has."""


@dataclass(frozen=True)
class TripReport:
    recordings: tuple[Recording, ...]
    legs: tuple[RecordedLeg, ...]
    notes: tuple[str, ...]


def report_trips(
    recordings: Sequence[Recording],
    vehicle: Vehicle | None = None,
    route: Route | None = None,
    progress: Progress = no_progress,
) -> TripReport:
    """Time, energy, coasting, overspeed and advice for each leg, beside the optimum in the same time."""
    rides = [ride for each in recordings for ride in rides_in(believed(each, vehicle) if vehicle else each, route)]
    ways = (route, route and route.reversed())
    count = sum(len(ride.stretches) for ride in rides)
    legs = []
    for trip, ride in enumerate(rides, 1):
        for number, stretch in enumerate(ride.stretches, 1):
            legs.append(
                _leg(trip, number, ride.recording, stretch, vehicle, ways[ride.back] if stretch.stops else None)
            )
            progress("Legs", len(legs), count)
    recordings = [ride.recording for ride in rides]
    notes = [*(note for recording in recordings for note in recording.notes), *_notes(legs, vehicle, route)]
    return TripReport(tuple(recordings), tuple(legs), tuple(dict.fromkeys(notes)))


def _leg(
    trip: int, number: int, recording: Recording, stretch: Stretch, vehicle: Vehicle | None, route: Route | None
) -> RecordedLeg:
    part = stretch.rows
    times_s = recording.times_s[part]
    speeds_m_s = recording.speeds_m_s[part]
    positions_m = recording.distances_m[part]
    time_s = float(times_s[-1] - times_s[0])
    distance_m = float(positions_m[-1] - positions_m[0])
    ends = optimum_kwh = over_kmh = None
    if route and stretch.stops:
        ends = tuple(route.stops[stop] for stop in stretch.stops)
        positions_m = np.interp(positions_m, positions_m[[0, -1]], [stop.position_m for stop in ends])
        limits = speed_limits(vehicle, route) if vehicle else route.limits_m_s
        if np.isfinite(limits_m_s := limits.at(positions_m)).any():
            over_kmh = max(float((speeds_m_s - limits_m_s).max()), 0.0) / KMH
        if vehicle:
            best = optimal(course_of(vehicle, replace(route, stops=ends), 1), time_s).profile
            optimum_kwh = best.energy_j / KWH if best.time_s <= time_s * (1 + TIME_SHARE) else None
    energy_j = measured_j = measured_energy_j(recording, part, vehicle)
    too_strong = False
    if measured_j is None and vehicle:
        energy_j, too_strong = estimated_energy_j(demand(vehicle, route, times_s, positions_m, speeds_m_s), times_s)
    coasting, following = _shares(recording, part)
    return RecordedLeg(
        trip=trip,
        leg=number,
        from_stop=ends[0].name if ends else None,
        to_stop=ends[1].name if ends else None,
        complete=bool(speeds_m_s[[0, -1]].max() < 0.5),
        start_s=float(times_s[0]),
        time_s=time_s,
        distance_m=distance_m,
        max_speed_kmh=float(speeds_m_s.max()) / KMH,
        energy_kwh=None if energy_j is None else energy_j / KWH,
        energy_estimated=None if energy_j is None else measured_j is None,
        optimal_energy_kwh=optimum_kwh,
        coasting_share=coasting,
        advice_followed_share=following,
        max_overspeed_kmh=over_kmh,
        beyond_vehicle=too_strong,
    )


def _shares(recording: Recording, part: slice) -> tuple[float | None, float | None]:
    """The shares of the moving time that were spent coasting, and with the handle at the advised notch.

    A board's log has its own totals, in which the handle follows the advice if it is where the cue asks.
    """
    moving = recording.speeds_m_s[part] >= recording.standing_m_s
    spans_s = np.diff(recording.times_s[part]) * (moving[1:] | moving[:-1])
    currents_a = recording.powers_w if recording.currents_a is None else recording.currents_a
    if recording.coasting_s is not None:
        moving_s = spans_s.sum()
        return float(gain(recording.coasting_s, part) / moving_s), float(gain(recording.following_s, part) / moving_s)

    def share(holds: np.ndarray) -> float:
        return float(np.average(holds[part][:-1], weights=spans_s))

    if recording.handle is not None:
        following = None if recording.advised_notch is None else share(recording.handle == recording.advised_notch)
        return share(recording.handle == 0), following
    return None if currents_a is None else share(np.abs(currents_a) <= IDLE_SHARE * np.abs(currents_a).max()), None


def _notes(legs: Sequence[RecordedLeg], vehicle: Vehicle | None, route: Route | None) -> Iterator[str]:
    if not legs:
        yield "the vehicle does not move in this recording"
    for leg in legs:
        if not leg.complete:
            yield "a leg marked partial starts or ends on the move"
        if leg.energy_kwh is None:
            yield "for energy, give --vehicle, or record current and voltage"
        if leg.energy_estimated:
            yield "energy marked ~ is estimated from the vehicle model; record the current to measure it"
            if leg.to_stop is None:
                yield "away from a route's stops, the estimate is for level and straight track"
        if vehicle and leg.beyond_vehicle:
            yield (
                f"{vehicle.name} cannot do this run, which needs more traction than it has; the estimate is too low "
                "unless the track falls, so check the vehicle and the gradients"
            )
        if leg.coasting_share is None:
            yield "for the coasting share, record the handle or the current"
        if leg.advice_followed_share is None:
            yield "for how far advice was followed, record the handle and the advice, as a board's log does"
        if not route:
            yield "for overspeed, give --route; for the optimum, give --route and --vehicle"
        elif leg.to_stop is None:
            yield (
                f"some standstills do not fit the stops of {route.name}, so those legs have no overspeed or optimum; "
                "check the route"
            )
        elif not vehicle:
            yield "for the optimum, give --vehicle"
        elif leg.optimal_energy_kwh is None:
            yield "a leg that was faster than the vehicle model can be within the limits has no optimum"
        if leg.to_stop is not None and leg.max_overspeed_kmh is None:
            yield "for overspeed, give a route with speed limits"
