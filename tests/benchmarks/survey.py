"""A survey of tram-line from the virtual board's own log, and the advice that comes of it.

python tests/benchmarks/survey.py [--trips N] [--seeds N] [--keep FOLDER]

The board has a level copy of the line, and a resistance that is 30 % too high. The skilled driver follows its cues.
Each trip has noise on the current, a line voltage that is up to 15 % off, and a load of its own. Then the same driver
runs the true line on advice from the true files, from the surveyed ones and from the wrong ones.
"""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random
from tempfile import mkdtemp

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path[:0] = [str(Path(__file__).resolve().parents[n]) for n in (1, 2)]

import numpy as np  # noqa: E402
from support.host.cli import run  # noqa: E402
from support.host.logged import logged_trip  # noqa: E402
from support.host.trips import drive  # noqa: E402

from notchwise import load_route, load_vehicle, plan  # noqa: E402
from notchwise.formats.bundled import locate  # noqa: E402
from notchwise.formats.native.route_writer import route_text  # noqa: E402
from notchwise.formats.native.vehicle_writer import Measured, vehicle_text  # noqa: E402
from notchwise.model.route import ZERO  # noqa: E402
from notchwise.simulation.scenarios import Scenario  # noqa: E402
from notchwise.tables.build import build_tables  # noqa: E402

TRAM, LINE = load_vehicle("kt4su"), load_route("tram-line")


@cache
def prepared(folder, both_ways=False):
    """Plans and tables from a folder's files, or from the true ones."""
    vehicle, route = (
        (load_vehicle(folder / "vehicle.toml"), load_route(folder / "route.toml")) if folder else (TRAM, LINE)
    )
    plans = [plan(vehicle, way, law="optimal") for way in (route, route.reversed())[: 1 + both_ways]]
    return plans, build_tables(plans, workers=0)


def record(folder, seed):
    if not (path := folder / f"{seed}.nwl").exists():
        random, truth = Random(f"survey {seed}"), plan(TRAM, LINE.reversed() if seed % 2 else LINE, law="optimal")
        day = Scenario(
            ("noise",), noise=0.02, voltage_ratio=random.uniform(0.85, 1.15), mass_ratio=random.uniform(0.85, 1.15)
        )
        path.write_bytes(logged_trip(truth, prepared(folder, True)[1], seed % 2, day, 100 + seed, silent=False)[0])
    return path


def driven(folder, seed):
    trip = drive(prepared(None)[0][0], prepared(folder)[1], (), seed)
    return trip.total("energy_kwh"), trip.total("time_s"), np.mean([leg.punctual for leg in trip.legs])


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--trips", type=int, default=10, help="each way")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--keep", type=Path, help="a folder for the logs, which are used again if they are there")
    options = parser.parse_args()
    folder = options.keep or Path(mkdtemp())
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "route.toml").write_text(route_text(replace(LINE, gradients=ZERO)), encoding="utf-8")
    (folder / "vehicle.toml").write_text(vehicle_text(locate("kt4su", "vehicle"), TRAM, Measured((1.3, 1.3)), ()))
    with ProcessPoolExecutor() as pool:
        logs = list(pool.map(record, [folder] * 2 * options.trips, range(2 * options.trips)))
        found = folder / "surveyed"
        outcome = run(
            "survey",
            folder / "vehicle.toml",
            folder / "route.toml",
            *logs,
            "-o",
            found,
            "--plot",
            folder / "survey.png",
        )
        print(outcome.err.split(".nwl: holds simulated trips\n")[-1] + outcome.out)
        vehicle, route = load_vehicle(found / "vehicle.toml"), load_route(found / "route.toml")
        at_m, speeds_m_s = np.arange(0.5, LINE.stops[-1].position_m), np.array([10, 30, 50]) / 3.6
        off = route.gradients.at(at_m) - LINE.gradients.at(at_m)
        ratios = vehicle.resistance.force_n(speeds_m_s) / TRAM.resistance.force_n(speeds_m_s)
        print(f"gradients: {1000 * np.sqrt(np.mean(off**2)):.2f} per mille RMS")
        print("resistance at 10, 30 and 50 km/h:", ", ".join(f"{ratio - 1:+.1%}" for ratio in ratios))
        true_kwh = None
        for name, files in (("true", None), ("surveyed", found), ("wrong", folder))[: 3 * bool(options.seeds)]:
            kwh, time_s, punctual = np.array(list(pool.map(driven, [files] * options.seeds, range(options.seeds)))).T
            true_kwh = kwh if true_kwh is None else true_kwh
            more = 100 * (kwh - true_kwh) / true_kwh.mean()
            print(
                f"{name} files: {kwh.mean():.3f} kWh, {more.mean():+.2f} ± {more.std() / np.sqrt(len(more)):.2f} %, "
                f"{time_s.mean():.1f} s running, {punctual.mean():.1%} punctual",
                flush=True,
            )


if __name__ == "__main__":
    main()
