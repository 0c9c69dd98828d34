"""The cost of each strategy over the optimum, with the skilled driver, in simulation.

python tests/benchmarks/hybrid.py
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from support.data import DATA, track
from support.host.hybrids import driven, ends_at_socket, replayed, replayed_result, variant

from notchwise.model.driver import SKILLED
from notchwise.model.hybrid import Strategy
from notchwise.planning.hybrid.charge import cheapest_bill
from notchwise.validation.hybrid_result import bill_of, load_of

LINES = {"regional line": "regional-line"}
if DATA.is_dir():
    LINES |= {name[3:]: track(name) for name in ("CN_Songjiazhuang_Yizhuang", "CH_StGallen_Wil")}
RATIOS, CAPACITIES_KWH = (0.25, 0.6, 1.3), (40, 100, 250)
BAD_DAY = ("red-light", "load", "late-departure")
OTHERS = [each for each in Strategy if each not in (Strategy.LOOK_AHEAD, Strategy.EQUIVALENT_COST)]
COLUMNS = {
    "look-ahead": (Strategy.LOOK_AHEAD, (), 0),
    "look-ahead, bad day 1": (Strategy.LOOK_AHEAD, BAD_DAY, 1),
    "look-ahead, bad day 2": (Strategy.LOOK_AHEAD, BAD_DAY, 2),
    "paper's rule": (Strategy.EQUIVALENT_COST, (), 0),
    "paper's rule, bad day 1": (Strategy.EQUIVALENT_COST, BAD_DAY, 1),
}


def gaps(route, ticks, hybrid):
    """Percent over the optimum that ends on the same charge, and over the one that may end on any."""
    result, socket = replayed_result(route, ticks, hybrid), ends_at_socket(route)
    load = load_of(replayed(route, ticks, hybrid)[0], socket)
    least = cheapest_bill(hybrid, load).restored(hybrid, socket).cost(hybrid)
    return 100 * (result.cost / result.optimal_cost - 1), 100 * (result.cost / least - 1)


def cost(route, hybrid):
    return bill_of(replayed(route, driven(route, SKILLED), hybrid)[0], ends_at_socket(route)).cost(hybrid)


def main():
    print("A cell of percentages is over the optimum with the same final charge / with any. The others are costs.\n")
    heads = ["line", "price ratio", "kWh", *COLUMNS, "look-ahead", "paper's rule", *OTHERS]
    print("| " + " | ".join(heads) + " |\n" + "| --- " * len(heads) + "|")
    cases, rows = list(product(LINES.items(), RATIOS, CAPACITIES_KWH)), []
    for (name, route), ratio, kwh in cases:
        rows.append(
            [
                gaps(route, driven(route, SKILLED, scenarios, seed), variant(ratio, kwh, strategy))
                for strategy, scenarios, seed in COLUMNS.values()
            ]
        )
        strategies = (Strategy.LOOK_AHEAD, Strategy.EQUIVALENT_COST, *OTHERS)
        cells = [f"{same:.1f} / {free:.1f} %" for same, free in rows[-1]]
        cells += [f"{cost(route, variant(ratio, kwh, each)):.1f}" for each in strategies]
        print(f"| {name} | {ratio} | {kwh} | " + " | ".join(cells) + " |", flush=True)
    cheap = np.array([ratio == RATIOS[0] for _, ratio, _ in cases])
    for title, chosen in (("All cases", np.array(rows)), ("The cheapest grid", np.array(rows)[cheap])):
        print(f"\n{title}:")
        for name, mean, worst in zip(COLUMNS, chosen.mean(axis=0), chosen.max(axis=0), strict=True):
            print(f"  {name}: {mean[0]:.1f} / {mean[1]:.1f} % on average, {worst[0]:.1f} / {worst[1]:.1f} % at worst")


if __name__ == "__main__":
    main()
