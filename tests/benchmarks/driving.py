"""Many seeded trips in simulation, with the float reference in the board's place.

python tests/benchmarks/driving.py [TRIPS]
"""

import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from support.data import DATA, VIRM6, track
from support.trips import MemorylessAdviser, simulate

from notchwise.bench.scenarios import SCENARIOS
from notchwise.model.driver import HUMAN, IDEAL

LINES = {"tram line": ("kt4su", "tram-line")}
if DATA.is_dir():
    LINES["Songjiazhuang-Yizhuang"] = (VIRM6, track("CN_Songjiazhuang_Yizhuang"))
ROTA = [*SCENARIOS, None, None, None, None]


def human_trip(job):
    line, seed = job
    scenario = ROTA[seed % len(ROTA)]
    return scenario or "undisturbed", simulate(*LINES[line], HUMAN, [scenario] if scenario else [], seed).figures()


def row(name, trips):
    errors_s = np.abs([error for trip in trips for error in trip["errors_s"]])
    worst = {key: max(trip[key] for trip in trips) for key in ("overspeed_kmh", "raw_overspeed_kmh", "overrun_m")}
    print(
        f"  {name:22} {len(trips):3} trips  within 5 s {np.mean(errors_s <= 5):6.1%}"
        f"  overspeed {worst['overspeed_kmh']:.2f} km/h ({worst['raw_overspeed_kmh']:.2f} counting ignored advice)"
        f"  overrun {worst['overrun_m']:.1f} m  handle {np.mean([trip['handle'] for trip in trips]):.1%}"
        f"  unfinished {sum(trip['unfinished'] for trip in trips)}"
    )


def main(count):
    for line in LINES:
        print(line)
        groups = defaultdict(list)
        with ProcessPoolExecutor() as pool:
            for name, figures in pool.map(human_trip, [(line, seed) for seed in range(count)]):
                groups[name].append(figures)
        for name, trips in [*groups.items(), ("all", [trip for group in groups.values() for trip in group])]:
            row(name, trips)
        for key in ("gap_percent", "saving_percent"):
            values = [trip[key] for trip in groups["undisturbed"]]
            print(f"  {key}: {np.mean(values):.2f} +- {np.std(values):.2f}, {min(values):.1f}..{max(values):.1f}")
        for name, adviser in (("policy", None), ("memoryless", MemorylessAdviser)):
            ideal = simulate(*LINES[line], IDEAL, adviser=adviser).figures()
            print(f"  ideal driver, {name}: gap {ideal['gap_percent']:.2f} %, {ideal['changes']} changes of advice")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 105)
