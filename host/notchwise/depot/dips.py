"""Which dips in a ride's speed the traffic caused. Others come from noise, from limits, or from coasting."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from notchwise.formats.recordings import gaps
from notchwise.formats.recordings.smoothing import speed_noise_m_s, steadied_m_s
from notchwise.model.demand import resisting_n
from notchwise.model.recording import integral, slope, spans
from notchwise.model.rides import Ride
from notchwise.model.route import Route
from notchwise.model.street import SlowPlace
from notchwise.model.track import speed_limits
from notchwise.model.vehicle import Vehicle
from notchwise.simulation.recorded_runs import DIP_M_S, OVER_BOTTOM_M_S, RecordedRun, runs_of, slow_places_of

NEAR_LIMIT_M = 15.0
"""A recorded position may be this far off along the line."""
BEFORE_S, AFTER_S = 10.0, 3.0
"""The braking for a dip is looked for from this long before its start until this long after."""
LEVEL_M_S2, LEVEL_S = 0.2, 2.0
"""A speed is level if it changes more slowly than this, for at least this long."""


def has_sharp_speeds(ride: Ride) -> bool:
    return ride.recording.recorder.has_speeds and ride.recording.recorder.step_s <= gaps.LONG_S


def steadied(ride: Ride) -> Ride:
    """The ride without the noise of its recorded speeds. Speeds that come from positions are smooth already."""
    recording = ride.recording
    if not has_sharp_speeds(ride):
        return ride
    noise_m_s = speed_noise_m_s(recording.times_s, recording.speeds_m_s, recording.recorder.step_s)
    steady_m_s = steadied_m_s(recording.times_s, recording.speeds_m_s, noise_m_s)
    moving = recording.speeds_m_s >= recording.standing_m_s
    speeds_m_s = np.where(moving, steady_m_s.clip(min=recording.standing_m_s), recording.speeds_m_s)
    return replace(ride, recording=replace(recording, speeds_m_s=speeds_m_s))


def traffic_dips(vehicle: Vehicle, route: Route, ride: Ride) -> Iterator[SlowPlace]:
    """Those that lie well under the limit, and that coasting does not explain. The ride should have been `steadied`."""
    limits = speed_limits(vehicle, route)
    standing_m_s = ride.recording.standing_m_s
    for run in runs_of(ride, route):
        dips = [dip for dip in slow_places_of(run, standing_m_s) if _was_braked_for(vehicle, route, run, dip)]
        dips += [each for each in _crawls(vehicle, route, run, standing_m_s) if not any(overlap(each, d) for d in dips)]
        for dip in sorted(dips):
            limit_m_s = limits.at(np.linspace(dip.from_m - NEAR_LIMIT_M, dip.to_m + NEAR_LIMIT_M, 9)).min()
            if limit_m_s - (dip.speed_m_s - OVER_BOTTOM_M_S) > DIP_M_S:
                yield dip


def overlap(first: SlowPlace, second: SlowPlace) -> bool:
    return first.from_m < second.to_m and second.from_m < first.to_m


def _crawls(vehicle: Vehicle, route: Route, run: RecordedRun, standing_m_s: float) -> Iterator[SlowPlace]:
    """Slow running into a standstill or out of one, as in a queue. It is no dip, since only one side is faster."""
    times_s, speeds_m_s = run.times_s, run.speeds_m_s
    level = (np.abs(slope(times_s, speeds_m_s, LEVEL_S)) < LEVEL_M_S2) & (speeds_m_s > standing_m_s)
    for first, after in spans(level):
        top_m_s = float(speeds_m_s[first:after].max())
        place = SlowPlace(float(run.positions_m[first]), float(run.positions_m[after - 1]), top_m_s + OVER_BOTTOM_M_S)
        before_m_s, after_m_s = (
            np.interp(edge_s + side * np.arange(AFTER_S + LEVEL_S + 1), times_s, speeds_m_s).max()
            for edge_s, side in ((times_s[first], -1), (times_s[after - 1], 1))
        )
        braked = before_m_s > top_m_s + DIP_M_S and _was_braked_for(vehicle, route, run, place)
        if times_s[after - 1] - times_s[first] >= LEVEL_S and (braked or after_m_s > top_m_s + DIP_M_S):
            yield place


def _was_braked_for(vehicle: Vehicle, route: Route, run: RecordedRun, dip: SlowPlace) -> bool:
    """Whether half a dip's speed was lost on the way into it, beyond what coasting would have lost."""
    entered_s = np.interp(dip.from_m, run.positions_m, run.times_s)
    times_s = entered_s + np.arange(-BEFORE_S, AFTER_S + 1)
    speeds_m_s, positions_m = (np.interp(times_s, run.times_s, each) for each in (run.speeds_m_s, run.positions_m))
    force_n = resisting_n(vehicle, route, positions_m, speeds_m_s)
    # This stays level while the vehicle coasts.
    driven_m_s = speeds_m_s + integral(times_s, force_n) / vehicle.inertia_kg
    return bool((np.maximum.accumulate(driven_m_s) - driven_m_s).max() > DIP_M_S / 2)
