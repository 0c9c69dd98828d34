"""A ride's runs from stop to stop, laid on the route: when they left, and where they halted or slowed."""

from collections.abc import Iterator
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
from scipy.signal import find_peaks

from notchwise.model.recording import Recording, integral, slope, spans
from notchwise.model.rides import Ride
from notchwise.model.route import Route
from notchwise.model.service.timetable import DAY_S
from notchwise.model.street import SlowPlace
from notchwise.model.units import KMH, Array
from notchwise.simulation.traffic import Halt

# These three define a recorded street, and are the yardstick for every figure: do not tune them.
DIP_M_S = 5 * KMH
"""A dip in the speed of this much or more is a slow place."""
OVER_BOTTOM_M_S = 2 * KMH
SMOOTHING_S = 3.0
SAME_DEPARTURE_S = 600.0
"""A ride that starts further than this from each of the route's departures is taken to be none of them."""


class RecordedRun(NamedTuple):
    """From one stop served to the next. Stops count from 0 within the route."""

    from_stop: int
    to_stop: int
    part: slice
    times_s: Array
    positions_m: Array
    speeds_m_s: Array


def runs_of(ride: Ride, route: Route) -> list[RecordedRun]:
    """The route is in the ride's direction. Distances are stretched to fit it."""
    recording = ride.recording
    runs = []
    for stretch, stops in ride.runs:
        part = stretch.rows
        gone_m = recording.distances_m[part]
        positions_m = np.interp(gone_m, gone_m[[0, -1]], [route.stops[stop].position_m for stop in stops])
        runs.append(RecordedRun(*stops, part, recording.times_s[part], positions_m, recording.speeds_m_s[part]))
    return runs


def smoothed_m_s(times_s: Array, speeds_m_s: Array) -> Array:
    """The speeds that a driver's energy is modelled from."""
    return slope(times_s, integral(times_s, speeds_m_s), SMOOTHING_S)


def first_lateness_s(route: Route, recording: Recording, run: RecordedRun) -> tuple[float, str]:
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


def halts_of(run: RecordedRun, standing_m_s: float) -> Iterator[Halt]:
    for first, after in spans(run.speeds_m_s < standing_m_s):
        if first > 0 and after < len(run.times_s):
            yield Halt(float(run.positions_m[first]), float(run.times_s[after - 1] - run.times_s[first]))


def slow_places_of(run: RecordedRun, standing_m_s: float) -> Iterator[SlowPlace]:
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
