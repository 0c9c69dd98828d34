"""The cost of each strategy over the optimum, with the skilled driver and the firmware's selector."""

from itertools import product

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
DAYS = {
    "look-ahead": (Strategy.LOOK_AHEAD, (), 0),
    "look-ahead, bad day 1": (Strategy.LOOK_AHEAD, BAD_DAY, 1),
    "look-ahead, bad day 2": (Strategy.LOOK_AHEAD, BAD_DAY, 2),
    "the paper's rule": (Strategy.EQUIVALENT_COST, (), 0),
    "the paper's rule, bad day 1": (Strategy.EQUIVALENT_COST, BAD_DAY, 1),
}


def jobs(options):
    if options.sample:
        return {BUNDLED: Job(30, line_cases, BUNDLED, RATIOS[:1], [BUNDLED_KWH])}
    need_data("ttobench")
    return {line: Job(210, line_cases, line, RATIOS, CAPACITIES_KWH) for line in LINES}


def gaps(route, trip, hybrid):
    """Over the optimum that ends on the same charge, and over the one that may end on any."""
    plant, socket = replayed(route, trip, hybrid)[0], ends_at_socket(route)
    result = hybrid_result(plant, socket)
    least = cheapest_bill(hybrid, load_of(plant, socket)).restored(hybrid, socket).cost(hybrid)
    return result.cost / result.optimal_cost - 1, result.cost / least - 1


def cost(route, hybrid):
    return bill_of(replayed(route, driven(route, SKILLED, (), 0), hybrid)[0], ends_at_socket(route)).cost(hybrid)


def line_cases(line, ratios, capacities_kwh):
    """The gaps by day and case, and for the bundled line each strategy's cost by price ratio."""
    route = LINES[line]
    found = {
        (day, line, ratio, kwh): gaps(route, driven(route, SKILLED, scenarios, seed), variant(ratio, kwh, strategy))
        for ratio, kwh in product(ratios, capacities_kwh)
        for day, (strategy, scenarios, seed) in DAYS.items()
    }
    strategies = (Strategy.LOOK_AHEAD, Strategy.EQUIVALENT_COST, *OTHERS)
    costs = {
        ratio: [cost(route, variant(ratio, BUNDLED_KWH, strategy)) for strategy in strategies]
        for ratio in (ratios if line == BUNDLED else ())
    }
    driven.cache_clear()
    return found, costs


def summary(name, cases):
    same, free = np.transpose(list(cases.values()))
    _, line, ratio, kwh = list(cases)[same.argmax()]
    shares = map(percent, (same.mean(), same.max(), free.mean(), free.max()))
    return name, len(cases), *shares, f"{line}, {ratio}, {kwh} kWh"


def tables(results, options):
    found = {case: gap for cases, _ in results.values() for case, gap in cases.items()}
    rows = [summary(day, {case: gap for case, gap in found.items() if case[0] == day}) for day in DAYS]
    for day in (day for day, (strategy, _, _) in DAYS.items() if strategy == Strategy.EQUIVALENT_COST):
        cheap = {case: gap for case, gap in found.items() if (case[0], case[2]) == (day, RATIOS[0])}
        rows.append(summary(f"{day}, cheapest grid", cheap))
    heads = ("strategy and day", "cases", "same final charge: mean", "worst", "any final charge: mean", "worst")
    costs = [
        (ratio, *(f"{cost:.1f}" for cost in each), percent(1 - each[0] / each[1], 0))
        for ratio, each in results[BUNDLED][1].items()
    ]
    cost_heads = ("price ratio", "look-ahead", "the paper's rule", *OTHERS, "look-ahead under the paper's rule")
    return {
        "hybrid": table((*heads, "worst case for the same charge"), rows),
        "hybrid-costs": table(cost_heads, costs),
    }
