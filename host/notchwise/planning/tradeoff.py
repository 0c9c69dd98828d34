"""Energy against running time over a line: the optimum, and the rules of thumb beside it."""

from dataclasses import dataclass

from notchwise.model.units import KWH
from notchwise.planning.line import Plan, Progress, no_progress
from notchwise.planning.optimal import optimal
from notchwise.planning.profile import Profile
from notchwise.planning.reach import flat_out
from notchwise.planning.rules import Rule, RuleKind

PERCENTS = (5.0, 10.0, 15.0)
COAST_SHARES = (0.75, 0.5, 0.25)
"""The speeds that the coasting rule is tried at, as shares of the highest speed on the line."""
SUPPLEMENTS = (0.0, 0.01, 0.025, 0.05, 0.08, 0.12, 0.17, 0.24, 0.33, 0.5, 0.8)


@dataclass(frozen=True)
class TradePoint:
    way: str
    """ "optimum", or the name of a rule."""
    setting: float
    time_s: float
    energy_kwh: float


def tradeoff(plan: Plan, progress: Progress = no_progress) -> list[TradePoint]:
    """Energy against running time for the optimum and each rule. The optimum gives every leg the same supplement."""
    courses = [leg.profile.course for leg in plan.legs]
    top_kmh = 3.6 * max(flat_out(course).speeds_m_s.max() for course in courses)
    rules = [Rule(kind, percent) for kind in (RuleKind.BAND, RuleKind.LOWER_CEILING) for percent in PERCENTS]
    rules += [Rule(RuleKind.COAST_TO, max(round(share * top_kmh), 1)) for share in COAST_SHARES]
    points: list[TradePoint] = []

    def add(way: str, setting: float, profiles: list[Profile]) -> None:
        energy_kwh = sum(p.energy_j for p in profiles) / KWH
        points.append(TradePoint(way, setting, sum(p.time_s for p in profiles), energy_kwh))
        progress("Comparing", len(points), len(rules) + len(SUPPLEMENTS))

    for rule in rules:
        add(rule.kind, rule.setting, [rule.profile(course) for course in courses])
    for share in SUPPLEMENTS:
        profiles = [optimal(course, flat_out(course).time_s * (1 + share)).profile for course in courses]
        add("optimum", 100 * share, profiles)
    return points
