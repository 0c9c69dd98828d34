"""Sharing a line's running time among its legs for least energy: a second is then worth the same on each."""

from dataclasses import replace
from functools import cache

from notchwise.planning.line import LegPlan, LegPlanner, Plan, Progress, no_progress
from notchwise.planning.profile import Profile

LEAST_SUPPLEMENT = 0.03
"""Sharing never cuts a leg's supplement below this share of its minimum time, so that it can still be driven."""
FINEST_S = 0.25


def share_time(plan: Plan, progress: Progress = no_progress) -> Plan:
    """The same plan with new leg times. The times at timing points and at the last stop stay as they are.

    A leg's spare time is given to other legs before its running time is. No leg is slowed below the least speed.
    """
    sections: list[list[LegPlan]] = [[]]
    for leg in plan.legs:
        sections[-1].append(leg)
        if plan.route.stops[leg.leg].timing_point:
            sections.append([])
    legs: list[LegPlan] = []
    for section in filter(None, sections):
        legs += _shared(plan, section)
        progress("Sharing time", len(legs), len(plan.legs))
    return replace(plan, legs=tuple(legs), by_timetable=False)


def _shared(plan: Plan, legs: list[LegPlan]) -> list[LegPlan]:
    """Move time from the leg where losing it costs least energy to the leg where it saves most, in shrinking steps."""
    planners = [LegPlanner(leg.profile.course, plan.law) for leg in legs]
    added_s = [0.0] * len(legs)
    numbers = range(len(legs))
    longest_s = [planner.longest_s(plan.route.least_speed_m_s) for planner in planners]

    @cache
    def profile(number: int, extra_s: float) -> Profile:
        leg = legs[number]
        if -leg.spare_s <= extra_s <= 0:
            return leg.profile
        return planners[number].profile(leg.time_s + leg.spare_s + extra_s)

    def change_j(number: int, step_s: float) -> float:
        leg = legs[number]
        extra_s = added_s[number] + step_s
        allowed_s = leg.time_s + leg.spare_s + extra_s
        squeezed = allowed_s < min(leg.time_s, leg.min_time_s * (1 + LEAST_SUPPLEMENT))
        crawling = extra_s > 0 and allowed_s > longest_s[number]
        if squeezed or crawling:
            return float("inf")
        return profile(number, extra_s).energy_j - profile(number, added_s[number]).energy_j

    def shared(number: int) -> LegPlan:
        leg = legs[number]
        extra_s = added_s[number]
        run = profile(number, extra_s)
        spare_s = max(leg.spare_s + min(extra_s, 0.0), 0.0)
        return replace(leg, profile=run, cap_m_s=planners[number].cap_for(run), spare_s=spare_s)

    step_s = FINEST_S
    while 16 * step_s < max(leg.time_s for leg in legs):
        step_s *= 2
    while step_s >= FINEST_S and len(legs) > 1:
        gains_j, losses_j = ([change_j(number, sign * step_s) for number in numbers] for sign in (1, -1))
        takers, givers = (sorted(numbers, key=changes.__getitem__)[:2] for changes in (gains_j, losses_j))
        net_j, taker, giver = min((gains_j[t] + losses_j[g], t, g) for t in takers for g in givers if t != g)
        if net_j < -1:
            added_s[taker] += step_s
            added_s[giver] -= step_s
        else:
            step_s /= 2
    return [shared(number) for number in numbers]
