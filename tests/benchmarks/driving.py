"""Many seeded trips in simulation, with the float reference in the board's place.

python tests/benchmarks/driving.py [skilled|human|ideal] [--seeds N] [--lines WORD ...]

Each line has N undisturbed trips, and a trip with each scenario for every 20 of those. The skilled driver also
runs N / 5 trips on the timetable from --share-time.
"""

import argparse
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path[:0] = [str(Path(__file__).resolve().parents[n]) for n in (1, 2)]

import numpy as np  # noqa: E402
from support.data import DATA, VIRM6, freiburg, track  # noqa: E402
from support.host.trips import drive  # noqa: E402

from notchwise import load_route, load_vehicle, plan, share_time  # noqa: E402
from notchwise.formats.native.driver_file import load_driver  # noqa: E402
from notchwise.simulation.scenarios import SCENARIOS  # noqa: E402
from notchwise.tables.build import build_tables  # noqa: E402
from notchwise.tables.image.reader import describe_image  # noqa: E402
from notchwise.tables.image.writer import write_image  # noqa: E402
from notchwise.validation.legs import EARLY_S, LATE_S  # noqa: E402

LINES = {"tram-line": lambda: (load_vehicle("kt4su"), load_route("tram-line"))}
if DATA.is_dir():
    LINES["Songjiazhuang-Yizhuang"] = lambda: (load_vehicle(VIRM6), load_route(track("CN_Songjiazhuang_Yizhuang")))
    LINES |= {
        f"Freiburg {number}/{way}": lambda number=number, way=way: (load_vehicle("kt4su"), freiburg(number, way))
        for number in range(1, 6)
        for way in (0, 1)
    }


@cache
def prepared(line, driver, shared=False):
    planned = plan(*LINES[line](), law="optimal")
    planned, started_s = share_time(planned) if shared else planned, time.process_time()
    tables = build_tables([planned], load_driver(driver), workers=0)
    return planned, tables, (time.process_time() - started_s) / len(planned.legs)


def figures_of(line, driver, count):
    planned, tables, cpu_s = prepared(line, driver)
    usual = [drive(planned, tables, (), seed).figures() for seed in range(count)]
    names = [name for name in SCENARIOS if name != "storage-sensor"] * (count // 20)
    bad = [drive(planned, tables, [name], seed).figures() for seed, name in enumerate(names)]

    def mean(key, trips=usual):
        return np.mean([trip[key] for trip in trips])

    def share(trips, early_s=EARLY_S):
        errors_s = np.array([error for trip in trips for error in trip["errors_s"]])
        return f"{np.mean((errors_s >= -early_s) & (errors_s <= LATE_S)):.1%}" if trips else "-"

    every, scatter = usual + bad, np.std([trip["expert_percent"] for trip in usual])
    cells = {
        "kWh": f"{mean('energy_kwh'):.2f}",
        "under the expert": f"{mean('expert_percent'):.1f} ± {scatter:.1f} %",
        "over the optimum": f"{mean('gap_percent'):.1f} %",
        "prompts a leg": f"{mean('prompts', every):.2f}",
        "notch changes": f"{mean('changes'):.0f}",
        "punctual": share(every),
        "on bad days alone": share(bad),
        "within 5 s": share(every, LATE_S),
        "overspeed km/h": f"{max(0, *(trip['overspeed_kmh'] for trip in every)):.2f}",
        "overrun m": f"{max(0, *(trip['overrun_m'] for trip in every)):.1f}",
        "handle": f"{mean('handle', every):.1%}",
        "unfinished legs": str(sum(trip["unfinished"] for trip in every)),
        "largest leg, bytes": str(max(leg.table_bytes for leg in describe_image(write_image(tables)).trips[0].legs)),
        "CPU s a leg": f"{cpu_s:.2f}",
    }
    if driver == "skilled":
        seeds = range(max(count // 5, 1))
        shared = [drive(*prepared(line, driver, True)[:2], (), seed).figures() for seed in seeds]
        cells["gain from sharing"] = f"{1 - mean('energy_kwh', shared) / mean('energy_kwh', usual[: len(seeds)]):.1%}"
    return {"line": line} | cells


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("driver", nargs="?", default="skilled")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--lines", nargs="+", default=[""])
    options = parser.parse_args()
    lines = [line for line in LINES if any(word in line for word in options.lines)]
    with ProcessPoolExecutor() as pool:
        rows = pool.map(figures_of, lines, [options.driver] * len(lines), [options.seeds] * len(lines))
        for number, row in enumerate(rows):
            if number == 0:
                print("| " + " | ".join(row) + " |\n" + "| --- " * len(row) + "|")
            print("| " + " | ".join(row.values()) + " |", flush=True)


if __name__ == "__main__":
    main()
