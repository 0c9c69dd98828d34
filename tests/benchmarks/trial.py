"""How often the interval of `trips compare` covers the true saving.

python tests/benchmarks/trial.py [--pool N] [--trials N] [--keep FOLDER]

The virtual board logs a pool of advised and of silent trips over the first four legs of tram-line, each with its own
load, line voltage, noise and red lights. A trial draws some trips of each kind. The true saving is that of the whole
pool, by the simulated vehicle's own energies and masses. For identical driving, both kinds are drawn from one pool.
"""

import argparse
import os
import pickle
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
from support.host.logged import logged_trip  # noqa: E402

from notchwise import load_route, load_vehicle, plan  # noqa: E402
from notchwise.depot.trial.runs import runs_in  # noqa: E402
from notchwise.depot.trial.saving import estimate_saving  # noqa: E402
from notchwise.formats.recordings.trip_log import read_log  # noqa: E402
from notchwise.simulation.service_day import red_lights_on_a_third  # noqa: E402
from notchwise.tables.build import build_tables  # noqa: E402


@cache
def prepared():
    route = load_route("tram-line")
    planned = plan(load_vehicle("kt4su"), replace(route, stops=route.stops[:5]), law="optimal")
    return planned, build_tables([planned], workers=0)


def recorded(folder, seed):
    """A trip's runs as they were logged, and as they truly were."""
    (planned, tables), path, random = prepared(), folder / f"{seed}.nwl", Random(f"trial {seed}")
    if not path.exists():
        lights = red_lights_on_a_third([leg.length_m for leg in planned.legs], random)
        day = replace(
            lights, noise=0.02, voltage_ratio=random.uniform(0.85, 1.15), mass_ratio=random.uniform(0.85, 1.15)
        )
        log, world = logged_trip(planned, tables, 0, day, seed, silent=bool(seed % 2))
        inertia_ratio = world.motion.vehicle.inertia_kg / planned.vehicle.inertia_kg
        path.with_suffix(".truth").write_bytes(pickle.dumps((inertia_ratio, [run.drawn_j for run in world.runs])))
        path.write_bytes(log)
    runs, (ratio, drawn_j) = (
        runs_in([read_log(path.read_bytes())])[0],
        pickle.loads(path.with_suffix(".truth").read_bytes()),
    )
    return runs, [run._replace(energy_j=drawn_j[run.key.leg - 1], inertia_ratio=ratio) for run in runs]


def trial(silent, advised):
    trips = [(trip, True) for trip in silent] + [(trip, False) for trip in advised]
    return estimate_saving(
        [run._replace(journey=n, silent=kind) for n, (trip, kind) in enumerate(trips) for run in trip]
    )


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--pool", type=int, default=50, help="trips of each kind")
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--keep", type=Path, help="a folder for the logs, which are used again if they are there")
    options, random = parser.parse_args(), Random(0)
    folder = options.keep or Path(mkdtemp())
    folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor() as pool:
        seeds = range(2 * options.pool)
        logged, true = zip(*pool.map(recorded, [folder] * len(seeds), seeds), strict=True)
    advised, silent, truth = logged[::2], logged[1::2], trial(true[1::2], true[::2]).share
    print(f"the whole pool saves {truth:.1%}, and by its logs {trial(silent, advised).share:.1%}")
    print("| driving | trips of each kind | interval covers the truth | its half width | clear answers |")
    for name, pools, share in (("silent and advised", (silent, advised), truth), ("identical", (silent, silent), 0.0)):
        for count in (5, 10, 30):
            found = [trial(*(random.choices(each, k=count) for each in pools)) for _ in range(options.trials)]
            figures = np.mean([(s.low <= share <= s.high, (s.high - s.low) / 2, s.clear) for s in found], axis=0)
            print(f"| {name} | {count} | {' | '.join(f'{each:.1%}' for each in figures)} |", flush=True)


if __name__ == "__main__":
    main()
