"""The cost of each strategy over the optimum, with the skilled driver and the firmware's selector.

The skilled driver drives each line and day once, with the bundled plant. That trip's demand is then replayed through
the selector with each case's tables and plant. So a case does not change the driving, and the selector reads the powers
exactly. A case is named by its line, its ratio of grid price to diesel price, and its capacity.

The optimum knows the whole trip beforehand. The columns for any final charge are stricter, because that optimum may
also choose how much charge to put back at the end. The paper's rule is favoured a little, because demand that it leaves
unmet is priced only as diesel at its best point.

On a bad day, the braking for a red light at speed can fill a small storage from empty. The optimum knows of the light,
and makes room. The look-ahead knows only its assumed chance, and makes less. The paper's rule keeps the storage emptier
on any day, so on such a day it can be the cheaper one.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from support.data import track
from support.host.hybrids import driven, ends_at_socket, replayed, variant

from benchmarks.section import Job, need_data, percent, table
from notchwise.model.driver import SKILLED
from notchwise.model.hybrid import Strategy
from notchwise.planning.hybrid.charge import cheapest_bill
from notchwise.validation.hybrid_result import bill_of, hybrid_result, load_of

BUNDLED = "regional-line"
LINES = {
    BUNDLED: BUNDLED,
    "Songjiazhuang-Yizhuang": track("CN_Songjiazhuang_Yizhuang"),
    "St. Gallen-Wil": track("CH_StGallen_Wil"),
}
RATIOS, CAPACITIES_KWH, BUNDLED_KWH = (0.25, 0.6, 1.3), (40, 100, 250), 100
BAD_DAY = ("red-light", "load", "late-departure")
OTHERS = [each for each in Strategy if each not in (Strategy.LOOK_AHEAD, Strategy.EQUIVALENT_COST)]
DAYS = {"good day": ((), 0), "bad day 1": (BAD_DAY, 1), "bad day 2": (BAD_DAY, 2)}
RIVALS = {"look-ahead": Strategy.LOOK_AHEAD, "the paper's rule": Strategy.EQUIVALENT_COST}


class Outcome(NamedTuple):
    cost: float
    unmet_kwh: float
    over_same: float
    """The cost over the optimum that ends on the same charge."""
    over_any: float
    """The cost over the optimum that may end on any charge."""


def jobs(options):
    if options.sample:
        return {BUNDLED: Job(30, line_cases, BUNDLED, RATIOS[:1], [BUNDLED_KWH])}
    need_data("ttobench")
    return {line: Job(250, line_cases, line, RATIOS, CAPACITIES_KWH) for line in LINES}


def outcome(route, trip, hybrid):
    plant, socket = replayed(route, trip, hybrid)[0], ends_at_socket(route)
    result = hybrid_result(plant, socket)
    least = cheapest_bill(hybrid, load_of(plant, socket)).restored(hybrid, socket).cost(hybrid)
    return Outcome(result.cost, result.shortfall_kwh, result.cost / result.optimal_cost - 1, result.cost / least - 1)


def cost(route, hybrid):
    return bill_of(replayed(route, driven(route, SKILLED, (), 0), hybrid)[0], ends_at_socket(route)).cost(hybrid)


def line_cases(line, ratios, capacities_kwh):
    """The outcomes by strategy, day and case, and for the bundled line each strategy's cost by price ratio."""
    route = LINES[line]
    found = {
        (name, day, line, ratio, kwh): outcome(route, driven(route, SKILLED, *DAYS[day]), variant(ratio, kwh, strategy))
        for ratio, kwh in product(ratios, capacities_kwh)
        for (name, strategy), day in product(RIVALS.items(), DAYS)
    }
    strategies = (Strategy.LOOK_AHEAD, Strategy.EQUIVALENT_COST, *OTHERS)
    costs = {
        ratio: [cost(route, variant(ratio, BUNDLED_KWH, strategy)) for strategy in strategies]
        for ratio in (ratios if line == BUNDLED else ())
    }
    driven.cache_clear()
    return found, costs


def cases_of(found, name, day):
    return {f"{line}, {ratio}, {kwh} kWh": it for (*key, line, ratio, kwh), it in found.items() if key == [name, day]}


def against_optimum(found, name, day):
    cases = cases_of(found, name, day)
    _, unmet_kwh, same, free = np.transpose(list(cases.values()))
    shares = map(percent, (same.mean(), same.max(), free.mean(), free.max()))
    return f"{name}, {day}", len(cases), *shares, list(cases)[same.argmax()], f"{unmet_kwh.max():.2f} kWh"


def against_paper(found, day):
    ours, papers = (cases_of(found, name, day) for name in RIVALS)
    over = np.array([ours[case].cost / papers[case].cost - 1 for case in ours])
    return day, len(over), *map(percent, (over.mean(), over.min(), over.max())), list(ours)[over.argmax()]


def tables(results, options):
    found = {case: each for cases, _ in results.values() for case, each in cases.items()}
    rows = [against_optimum(found, name, day) for name, day in product(RIVALS, DAYS)]
    heads = ("strategy and day", "cases", "same final charge: mean", "worst", "any final charge: mean", "worst")
    paper_heads = ("day", "cases", "mean", "best", "worst", "worst case")
    costs = [
        (ratio, *(f"{cost:.1f}" for cost in each), percent(1 - each[0] / each[1], 0))
        for ratio, each in results[BUNDLED][1].items()
    ]
    cost_heads = ("price ratio", "look-ahead", "the paper's rule", *OTHERS, "look-ahead under the paper's rule")
    return {
        "hybrid": table((*heads, "worst case for the same charge", "most demand not met"), rows),
        "hybrid-against-paper": table(paper_heads, [against_paper(found, day) for day in DAYS]),
        "hybrid-costs": table(cost_heads, costs),
    }
