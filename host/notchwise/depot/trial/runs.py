"""The runs from stop to stop in boards' logs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from notchwise.formats.recordings.log_trips import trips_of
from notchwise.formats.recordings.trip_log import Movement, TripLog

AT_STOP_M = 25.0
DRAWING_UP_M = 5.0


class LegKey(NamedTuple):
    """Runs are alike if they have the same tables, the same trip of those, and the same leg of that."""

    image_id: int
    trip: int
    leg: int


class LoggedRun(NamedTuple):
    key: LegKey
    journey: int
    """The number of the recorded trip that it belongs to."""
    silent: bool
    energy_j: float
    drawn_j: float
    moving_s: float
    halts: int
    inertia_ratio: float
    late_s: float
    simulated: bool


def runs_in(logs: Sequence[TripLog]) -> tuple[list[LoggedRun], list[str]]:
    """The whole legs, and notes on the rest. A log stays on its board, so two pulls may hold the same records."""
    every = [movement for log in logs for movement in log.movements]
    distinct = tuple({(each.crc, each.start_s): each for each in every}.values())
    legs = [(number, leg) for number, trip in enumerate(trips_of(TripLog(distinct, 0))) for leg in _legs(trip)]
    runs = [_run(number, leg) for number, leg in legs if _is_whole(leg)]
    metered = {run.journey for run in runs if run.drawn_j > 0}
    older = sum(each.inertia_ratio is None for each in distinct)
    counts = {
        "movements that are in more than one log count once": len(every) - len(distinct),
        "movements from older firmware, which logs neither load nor lateness, are left out": older,
        "runs with a passed stop, a gap or a change of the setting are left out": len(legs) - len(runs),
        "runs without a measured current are left out": sum(run.journey not in metered for run in runs),
        "bytes are damaged and passed over": sum(log.damaged_bytes for log in logs),
    }
    return [run for run in runs if run.journey in metered], [f"{n} {what}" for what, n in counts.items() if n]


def _legs(trip: Sequence[Movement]) -> Iterator[list[Movement]]:
    leg: list[Movement] = []
    for movement in trip:
        if leg or movement.late_s is not None or movement.end_m - movement.start_m > DRAWING_UP_M:
            leg.append(movement)
        if movement.late_s is not None:
            yield leg
            leg = []


def _is_whole(leg: Sequence[Movement]) -> bool:
    """At the end of a trip, the board's leg stays the last one, and its position is not reset."""
    first, last = leg[0], leg[-1]
    one_leg = last.last_leg - first.first_leg == (abs(last.end_m) < AT_STOP_M)
    return abs(first.start_m) < AT_STOP_M and one_leg and len({each.silent for each in leg}) == 1


def _run(journey: int, leg: Sequence[Movement]) -> LoggedRun:
    first, last = leg[0], leg[-1]
    return LoggedRun(
        key=LegKey(first.image_id, first.trip, first.first_leg),
        journey=journey,
        silent=first.silent,
        energy_j=sum(each.drawn_j - each.returned_j for each in leg),
        drawn_j=sum(each.drawn_j for each in leg),
        moving_s=sum(each.duration_s for each in leg),
        halts=len(leg) - 1,
        inertia_ratio=last.inertia_ratio or 1.0,
        late_s=last.late_s or 0.0,
        simulated=any(each.simulated for each in leg),
    )
