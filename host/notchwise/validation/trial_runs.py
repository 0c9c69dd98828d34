"""A drive over each distinct leg of some tables, to find those on which the advice is late or does not pay."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from notchwise.device.in_process import InProcessBoard
from notchwise.model.law import Law
from notchwise.model.units import KMH
from notchwise.planning.line import Plan, Progress, no_progress
from notchwise.simulation.timetable import Times
from notchwise.simulation.world import World
from notchwise.tables.content import ON_TIME, LegTables, LegTimes, Tables, TripTables
from notchwise.tables.image.writer import write_image
from notchwise.tables.parallel import on_all_cores
from notchwise.validation.audit.baseline import against_expert
from notchwise.validation.legs import LATE_S
from notchwise.validation.rerun import drive
from notchwise.validation.scores import Score

DOUBTFUL_SHARE = 0.6
SEEDS = 4
"""A leg whose first run comes to that share of a limit is driven with this many seeds, so one lapse decides nothing."""
WAITING_S = 5.0
"""At any stop but a trip's first, the vehicle stands long enough to be prompted ahead of its departure."""
MOST_NOTES = 10
MORE_TIME = "give it more time, or try --share-time"


@dataclass(frozen=True)
class LegWarning:
    route: str
    leg: int
    start: str
    end: str
    allowed_s: float
    taken_s: float | None
    """None if the vehicle did not arrive."""
    what: str
    why: str
    remedy: str

    def __str__(self) -> str:
        place = f"{self.route}, leg {self.leg}, {self.start} to {self.end}"
        return f"{place}: the advice {self.what}, because {self.why}; {self.remedy}"


class Trial(NamedTuple):
    """Each has the one leg alone."""

    plan: Plan
    tables: Tables

    @property
    def leg(self) -> LegTables:
        return self.tables.trips[0].legs[0]

    @property
    def allowed_s(self) -> float:
        return self.leg.times.timetabled_s - self.leg.times.departure_s

    @property
    def fastest_s(self) -> float:
        """By the tables, with the driver's margins."""
        return self.leg.policy.paces[0].time_s + self.tables.cue_timing.lost_s

    @property
    def is_tight(self) -> bool:
        return self.fastest_s + self.tables.cue_timing.on_time_s > self.allowed_s

    def warning(self, taken_s: float | None, what: str, why: str, remedy: str) -> LegWarning:
        number = self.plan.legs[0].leg
        start, end = (stop.name for stop in self.plan.route.stops[number - 1 : number + 1])
        return LegWarning(self.plan.route.name, number, start, end, self.allowed_s, taken_s, what, why, remedy)


class Outcome(NamedTuple):
    """The mean of a leg's runs."""

    taken_s: float = 0.0
    used: Score | None = None
    """Against the expert, by the law's own criterion. None on a street, where the expert is no baseline."""
    abandoned: str = ""


def leg_warnings(plans: Sequence[Plan], tables: Tables, progress: Progress = no_progress) -> list[LegWarning]:
    """The latest first. A leg is driven by the tables' driver, from a punctual start, with nothing in the way.

    Energy counts as in a validation: for a whole trip. Only where that is too much are its wasteful legs named.
    """
    trials = _distinct(plans, tables)
    outcomes = dict(zip(trials, on_all_cores(_tried, list(trials.values()), "Driving legs", progress), strict=True))
    late = {key: found for key, trial in trials.items() if (found := _lateness(trial, outcomes[key]))}
    wasteful: dict[int, LegWarning] = {}
    for trip in tables.trips:
        used = {key: score for key in map(_key, trip.legs) if (score := outcomes[key].used)}
        scores = list(used.values())
        if scores and sum(scores[1:], scores[0]).check().failed:
            over = (key for key, score in used.items() if score.check().failed and key not in late)
            wasteful |= {key: _waste(trials[key], outcomes[key].taken_s, used[key]) for key in over}
    latest_first = sorted(late.values(), key=lambda leg: leg.allowed_s - (leg.taken_s or np.inf))
    return [*latest_first, *wasteful.values()]


def warning_notes(warnings: Sequence[LegWarning]) -> list[str]:
    notes = list(map(str, warnings[:MOST_NOTES]))
    if len(warnings) > MOST_NOTES:
        notes.append(f"there are warnings for {len(warnings) - MOST_NOTES} more legs; --json lists them all")
    return notes


def _key(leg: LegTables) -> int:
    """Legs that are alike share one policy."""
    return id(leg.policy)


def _distinct(plans: Sequence[Plan], tables: Tables) -> dict[int, Trial]:
    """Each leg with the least time that any departure gives it."""
    tightest: dict[int, Trial] = {}
    for plan, trip in zip(plans, tables.trips, strict=True):
        for timing in dict.fromkeys([None, *(departure.times for departure in trip.departures)]):
            for planned, leg in zip(plan.legs, trip.at_times(timing).legs, strict=True):
                # A street's own pacing trades lateness for energy. The question here is whether it could be on time.
                pacing = replace(ON_TIME, street=leg.times.pacing.street)
                cut_s = max(leg.times.departure_s - WAITING_S, 0.0)
                times = LegTimes(leg.times.departure_s - cut_s, leg.times.arrival_s - cut_s, leg.times.spare_s, pacing)
                known = tightest.get(_key(leg))
                if not known or times.timetabled_s - times.departure_s < known.allowed_s:
                    alone = TripTables(trip.name, "", (replace(leg, times=times, shape=()),))
                    one_leg = replace(tables, trips=(alone,), time_zone=None)
                    tightest[_key(leg)] = Trial(replace(plan, legs=(planned,)), one_leg)
    return tightest


def _tried(trial: Trial) -> Outcome:
    times = Times(*trial.leg.times[:3])
    taken_s = []
    scores = []
    with InProcessBoard() as board:
        board.ensure_image(write_image(trial.tables))
        for seed in range(SEEDS):
            world = World(trial.plan, trial.tables, trial.tables.driver, seed=seed)
            world.legs = [times]
            if drive(board, world).abandoned:
                return Outcome(abandoned=world.abandoned)
            taken_s.append(world.runs[0].arrival_s - times.departure_s)
            if not trial.plan.route.street:
                scores.append(against_expert(world, trial.plan.law)[0])
            thrifty = all(check.value <= DOUBTFUL_SHARE * check.limit for check in map(Score.check, scores))
            if world.exact or (thrifty and max(taken_s) - trial.allowed_s <= DOUBTFUL_SHARE * LATE_S):
                break
    if not scores:
        return Outcome(fmean(taken_s))
    amount, basis = (fmean(getattr(score, name) for score in scores) for name in ("amount", "basis"))
    return Outcome(fmean(taken_s), replace(scores[0], amount=amount, basis=basis))


def _lateness(trial: Trial, outcome: Outcome) -> LegWarning | None:
    if outcome.abandoned:
        remedy = "check its gradients, and the vehicle's force and brakes"
        return trial.warning(None, "cannot finish it", outcome.abandoned, remedy)
    allowed_s = trial.allowed_s
    if outcome.taken_s <= allowed_s + LATE_S:
        return None
    least_s = trial.plan.legs[0].min_time_s
    why = f"the driver's reactions and margins add {outcome.taken_s - least_s:.0f} s to its minimum of {least_s:.0f} s"
    remedy = MORE_TIME
    if not trial.is_tight:
        why = f"the driver loses time that the tables do not foresee: by them, {trial.fastest_s:.0f} s would do"
    elif cap_m_s := getattr(trial.plan.vehicle.drive, "speed_cap_m_s", None):
        why += f" under the cap of {cap_m_s / KMH:.0f} km/h"
        remedy = f"raise --cap, {MORE_TIME}"
    return trial.warning(
        outcome.taken_s, f"cannot keep its {allowed_s:.0f} s, and takes {outcome.taken_s:.0f}", why, remedy
    )


def _waste(trial: Trial, taken_s: float, used: Score) -> LegWarning:
    planned = trial.plan.legs[0]
    limits_m_s = planned.profile.course.limits_m_s[1:-1]
    in_hand_s = trial.allowed_s - planned.min_time_s
    if trial.is_tight:
        why = "the driver's reactions and margins leave it no time in hand, so it is run nearly flat out"
    elif (np.diff(limits_m_s) > 0).any():
        why = "power is prompted only once a limit has ended, and the driver's reaction must be won back by speed"
    elif planned.time_s >= planned.longest_s - LATE_S:
        why = "it keeps to the route's least speed, and the expert may crawl"
    else:
        why = "whole notches and the driver's errors of speed cost more on it than the cues save"
    criterion = "heat in the windings" if trial.plan.law == Law.QUASI_OPTIMAL else "energy"
    what = f"takes {used.check().value:.0f} % more {criterion} than the expert"
    return trial.warning(taken_s, what, why, f"it has {in_hand_s:.0f} s over its minimum; {MORE_TIME}")
