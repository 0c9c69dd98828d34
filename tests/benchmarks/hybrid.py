"""Fuel, grid energy and cost of each strategy against the optimum, in simulation.

python tests/benchmarks/hybrid.py [--default-only]
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from support.data import DATA, track
from support.host.hybrids import driven, replayed, variant

from notchwise.model.driver import HUMAN, IDEAL
from notchwise.model.hybrid import Strategy
from notchwise.planning.hybrid.charge import least_cost
from notchwise.planning.hybrid.duty import duty_of_ticks
from notchwise.validation.hybrid_result import bill_of, hybrid_result

LINES = {"regional line": "regional-line"}
if DATA.is_dir():
    LINES |= {name[3:]: track(name) for name in ("CN_Songjiazhuang_Yizhuang", "CH_StGallen_Wil")}
OTHERS = [] if "--default-only" in sys.argv else [each for each in Strategy if each != Strategy.LOOK_AHEAD]


def cell(bill, hybrid):
    return f"{bill.fuel_kg:.1f} / {bill.grid_j / 3.6e6:.0f} / {bill.cost(hybrid):.1f}"


def main():
    columns = ["line", "price ratio", "kWh", *OTHERS, "look-ahead", "optimum", "over it", "human", "bad day"]
    print("Each cell is fuel in kg / grid energy on the way in kWh / cost.\n")
    print("| " + " | ".join(columns) + " |\n" + "| --- " * len(columns) + "|")
    gaps, dearest = [], 0.0
    for (name, route), ratio, capacity_kwh in product(LINES.items(), (0.25, 0.6, 1.3), (40, 100, 250)):
        hybrid, on_plan = variant(ratio, capacity_kwh), driven(route, IDEAL)
        others = [variant(ratio, capacity_kwh, strategy) for strategy in OTHERS]
        cells = [cell(bill_of(replayed(route, on_plan, other)[0]), hybrid) for other in others]
        plant = replayed(route, on_plan, hybrid)[0]
        asked_w = np.array(plant.asked_w)
        duty = duty_of_ticks(hybrid, asked_w, np.array(plant.sockets, float), asked_w, asked_w)
        best = least_cost(hybrid, duty, plant.charge_j)
        off_plan = hybrid_result(
            replayed(route, driven(route, HUMAN, ("red-light", "load", "late-departure"), 1), hybrid)[0]
        )
        human = hybrid_result(replayed(route, driven(route, HUMAN), hybrid)[0])
        gaps.append(
            [
                bill_of(plant).cost(hybrid) / best.cost(hybrid) - 1,
                *(r.cost / r.optimal_cost - 1 for r in (human, off_plan)),
            ]
        )
        dearest = max(dearest, off_plan.cost / off_plan.diesel_only_cost)
        cells += [cell(bill_of(plant), hybrid), cell(best, hybrid), *(f"{gap:.1%}" for gap in gaps[-1])]
        print(f"| {name} | {ratio} | {capacity_kwh} | " + " | ".join(cells) + " |", flush=True)
    for name, column in zip(("ideal driver", "human driver", "bad day"), np.transpose(gaps), strict=True):
        print(f"\nOver the optimum, {name}: {column.mean():.2%} on average, {column.max():.2%} at worst.", end="")
    print(f"\nOn a bad day, the dearest trip cost {dearest:.0%} of diesel only.")


if __name__ == "__main__":
    main()
