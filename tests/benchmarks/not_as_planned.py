"""The three scenarios in which the vehicle or the line is not as its file says, and the overshoot.

Each trip starts after a brake test. Weak brakes make the handle hardest to estimate: a friction brake draws no current,
and a weak notch looks like the one below it.
"""

import math
from collections import defaultdict
from itertools import product

from benchmarks.driving import bad_trip, mean
from benchmarks.lines import METRO, TRAM, chosen
from benchmarks.section import Job, table

SCENARIOS = ("force-lag", "weak-brakes", "wrong-gradient", "overshoot")


def seed_count(options):
    return math.ceil(3 * options.seeds / 20)


def jobs(options):
    drivers = ("skilled",) if options.sample else ("ideal", "human", "skilled")
    cases = product(chosen((TRAM, METRO), options), drivers, SCENARIOS, range(seed_count(options)))
    return {case: Job(7, bad_trip, options, *case) for case in cases}


def cell(trips):
    over_kmh, overrun_m = (max(trip[name] for trip in trips) for name in ("overspeed_kmh", "overrun_m"))
    return f"{100 * mean(trips, 'handle'):.1f} / {over_kmh:.1f} / {overrun_m:.1f}"


def tables(results, options):
    cases = defaultdict(lambda: defaultdict(list))
    for (line, driver, scenario, _), trip in results.items():
        cases[line, driver][scenario].append(trip)
    rows = [(line, f"`{driver}`", *map(cell, days.values())) for (line, driver), days in cases.items()]
    text = table(("line", "driver", *SCENARIOS), rows)
    return {"not-as-planned": f"Trips in each cell: {seed_count(options)}.\n\n{text}"}
