"""Random vehicles on random routes, and damaged files, beyond what the tests have time for.

python tests/benchmarks/random_cases.py [PLANS [TRIPS [FILES_OF_EACH_KIND]]]
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from support.host.random_files import KINDS, is_read
from support.host.random_lines import board_faults, planned_or_refused, random_route, random_vehicle, trip_faults

from notchwise.model.driver import IDEAL
from notchwise.tables.build import build_tables

BOARD_TICKS = 600


def count_plans(count):
    made = faulty = 0
    for seed in range(count):
        try:
            made += bool(planned_or_refused(random_vehicle(seed), random_route(seed, 10_000), seed))
        except AssertionError as fault:
            faulty += 1
            print(f"seed {seed}: {fault}", flush=True)
    print(f"{count} lines: {made} plans obey the physics, {faulty} are faults, the rest are refused for a gradient")


def count_trips(count):
    driven = faulty = differing = 0
    for seed in range(count):
        if made := planned_or_refused(random_vehicle(seed), random_route(seed, 1000), seed):
            tables = build_tables([made], IDEAL)
            faults, differences = trip_faults(made, tables), board_faults(made, tables, BOARD_TICKS)[0]
            driven, faulty, differing = driven + 1, faulty + bool(faults), differing + bool(differences)
            if faults or differences:
                print(f"seed {seed}: {faults} {differences}", flush=True)
    print(f"{driven} trips: {faulty} with a fault; the board differs on {differing} in the first {BOARD_TICKS} ticks")


def count_files(count):
    with tempfile.TemporaryDirectory() as folder:
        read = sum(is_read(kind, seed, Path(folder)) for kind in KINDS for seed in range(count))
    print(f"{count * len(KINDS)} damaged files of {len(KINDS)} kinds: {read} read, the rest refused")


def main(plans=200, trips=60, files=500):
    count_plans(plans)
    count_trips(trips)
    count_files(files)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
