"""A drive over each distinct leg of some tables, to find those whose time the advice cannot keep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

from notchwise.common import image
from notchwise.device.client import Client
from notchwise.device.in_process import InProcessBoard
from notchwise.model.units import KMH
from notchwise.planning.line import LegPlan, Plan, Progress, no_progress
from notchwise.simulation.timetable import Times
from notchwise.simulation.world import World
from notchwise.tables.content import ON_TIME, LegTables, LegTimes, Tables, TripTables
from notchwise.tables.image.writer import write_image
from notchwise.validation.legs import LATE_S
from notchwise.validation.rerun import drive

MOST_NOTES = 10
DOUBTFUL_S = 3.0
SEEDS = 4
"""A leg whose first run is later than that is driven with this many seeds, so that one lapse is not blamed on it."""


@dataclass(frozen=True)
class UnkeptLeg:
    route: str
    leg: int
    start: str
    end: str
    allowed_s: float
    taken_s: float | None
    """None if the vehicle did not arrive."""
    why: str
    remedy: str

    def __str__(self) -> str:
        taken = "is not finished" if self.taken_s is None else f"takes {self.taken_s:.0f} s"
        place = f"{self.route}, leg {self.leg}, {self.start} to {self.end}"
        return f"{place}: it has {self.allowed_s:.0f} s and {taken}, because {self.why}; {self.remedy}"


class Trial(NamedTuple):
    plan: Plan
    leg: LegPlan
    tables: LegTables
    """With times from its own departure."""


def unkept_legs(plans: Sequence[Plan], tables: Tables, progress: Progress = no_progress) -> list[UnkeptLeg]:
    """Worst first. A leg is driven by the tables' driver, from a punctual start, with nothing in the way."""
    trials = _distinct(plans, tables)
    unkept = []
    for done, (board, trip, trial) in enumerate(_loaded(trials, tables), 1):
        if found := _tried(board, trip, trial, tables):
            unkept.append(found)
        progress("Driving each leg", done, len(trials))
    return sorted(unkept, key=lambda leg: (leg.taken_s is not None, leg.allowed_s - (leg.taken_s or 0.0)))


def unkept_notes(legs: Sequence[UnkeptLeg]) -> list[str]:
    notes = [f"the advice cannot keep {leg}" for leg in legs[:MOST_NOTES]]
    if len(legs) > MOST_NOTES:
        notes.append(f"it cannot keep {len(legs) - MOST_NOTES} more legs either; --json lists them all")
    return notes


def _distinct(plans: Sequence[Plan], tables: Tables) -> list[Trial]:
    """Legs that are alike share their policy. Each is tried in the least time that any departure gives it."""
    tightest: dict[int, Trial] = {}
    for plan, trip in zip(plans, tables.trips, strict=True):
        for timing in dict.fromkeys([None, *(departure.times for departure in trip.departures)]):
            for planned, leg in zip(plan.legs, trip.at_times(timing).legs, strict=True):
                # A street's own pacing trades lateness for energy. The question here is whether it could be on time.
                pacing = replace(ON_TIME, street=leg.times.pacing.street)
                times = LegTimes(0.0, leg.times.arrival_s - leg.times.departure_s, leg.times.spare_s, pacing)
                known = tightest.get(id(leg.policy))
                if not known or times.timetabled_s < known.tables.times.timetabled_s:
                    tightest[id(leg.policy)] = Trial(plan, planned, replace(leg, times=times, shape=()))
    return list(tightest.values())


def _loaded(trials: Sequence[Trial], tables: Tables) -> Iterator[tuple[Client, int, Trial]]:
    """Each trial with a board that holds its leg as a trip, and that trip's number."""
    for first in range(0, len(trials), image.MAX_TRIPS):
        batch = trials[first : first + image.MAX_TRIPS]
        trips = tuple(TripTables("", "", (replace(trial.tables, next_stop=""),)) for trial in batch)
        with InProcessBoard() as board:
            board.ensure_image(write_image(replace(tables, trips=trips, time_zone=None)))
            for number, trial in enumerate(batch):
                yield board, number, trial


def _tried(board: Client, trip: int, trial: Trial, tables: Tables) -> UnkeptLeg | None:
    allowed_s = trial.tables.times.timetabled_s
    route = trial.plan.route
    number = trial.leg.leg
    named = route.name, number, route.stops[number - 1].name, route.stops[number].name, allowed_s
    taken_s = []
    for seed in range(SEEDS):
        world = World(replace(trial.plan, legs=(trial.leg,)), tables, tables.driver, seed=seed)
        world.legs = [Times(*trial.tables.times[:3])]
        if drive(board, world, trip).abandoned:
            return UnkeptLeg(*named, None, world.abandoned, "check its gradients, and the vehicle's force and brakes")
        taken_s.append(world.runs[0].arrival_s)
        if taken_s[0] <= allowed_s + DOUBTFUL_S:
            break
    if fmean(taken_s) <= allowed_s + LATE_S:
        return None
    return UnkeptLeg(*named, fmean(taken_s), *_cause(trial, tables, fmean(taken_s)))


def _cause(trial: Trial, tables: Tables, taken_s: float) -> tuple[str, str]:
    allowed_s = trial.tables.times.timetabled_s
    timing = tables.cue_timing
    fastest_s = trial.tables.policy.paces[0].time_s + timing.lost_s
    more_time = f"give it {taken_s - allowed_s:.0f} s more, or try --share-time"
    if fastest_s + timing.on_time_s <= allowed_s:
        return f"the driver loses time that the tables do not foresee, which expect {fastest_s:.0f} s at best", more_time
    if cap_m_s := getattr(trial.plan.vehicle.drive, "speed_cap_m_s", None):
        return f"it has no time in hand under the cap of {cap_m_s / KMH:.0f} km/h", f"raise --cap, {more_time}"
    margins_s = fastest_s - trial.leg.min_time_s
    why = f"the driver's reactions and margins add {margins_s:.0f} s to its minimum of {trial.leg.min_time_s:.0f} s"
    return why, more_time
