"""The three scenarios in which the vehicle or the line is not as its file says, and the overshoot, in simulation.

python tests/benchmarks/not_as_planned.py [SEEDS]
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from support.data import DATA, VIRM6, track
from support.host.trips import simulate

from notchwise.model.driver import HUMAN, IDEAL, SKILLED
from notchwise.validation.audit.driving import over_limit_m_s

LINES = {"tram-line": ("kt4su", "tram-line")}
if DATA.is_dir():
    LINES["Songjiazhuang-Yizhuang"] = VIRM6, track("CN_Songjiazhuang_Yizhuang")
SCENARIOS = ("force-lag", "weak-brakes", "wrong-gradient", "overshoot")


def row(line, driver, seeds):
    cells = []
    for scenario in SCENARIOS:
        trips = [simulate(*LINES[line], driver, [scenario], seed) for seed in range(seeds)]
        handle = sum(trip.handle_accuracy for trip in trips) / seeds
        over_kmh = max(3.6 * (over_limit_m_s(trip.trace, trip.world) * trip["following"]).max() for trip in trips)
        overrun_m = max(run.stop_error_m * run.followed for trip in trips for run in trip.world.runs)
        cells.append(f"{100 * handle:.1f} / {max(over_kmh, 0) + 0:.1f} / {max(overrun_m, 0) + 0:.1f}")
    return f"| {line} | `{driver.name}` | {' | '.join(cells)} |"


def main(seeds=3):
    print("A cell is the handle estimated rightly in % / the worst overspeed in km/h / the worst overrun in m.")
    print(f"| line | driver | {' | '.join(SCENARIOS)} |\n" + "| --- " * (2 + len(SCENARIOS)) + "|")
    jobs = [(line, driver, seeds) for line in LINES for driver in (IDEAL, HUMAN, SKILLED)]
    with ProcessPoolExecutor() as pool:
        for text in pool.map(row, *zip(*jobs, strict=True)):
            print(text, flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
