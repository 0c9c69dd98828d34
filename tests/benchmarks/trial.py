"""How often the interval of `trips compare` covers the true saving.

The firmware logs a pool of advised and of silent trips over the first four legs of tram-line, each with its own
load, line voltage, noise and red lights. A trial draws some trips of each kind. The true saving is that of the whole
pool, by the simulated vehicle's own energies and masses. For identical driving, both kinds are drawn from one pool.
"""

from dataclasses import replace
from random import Random

import numpy as np
from support.host.logged import logged_trip

from benchmarks.section import Job, percent, table
from notchwise import load_route, load_vehicle, plan
from notchwise.depot.trial.runs import runs_in
from notchwise.depot.trial.saving import estimate_saving
from notchwise.device.in_process import IN_PROCESS
from notchwise.formats.recordings.trip_log import read_log
from notchwise.simulation.service_day import red_lights_on_a_third
from notchwise.tables.build import build_tables

HEADS = (
    "driving",
    "trips of each kind",
    "true saving",
    "the 95 % interval covers the truth",
    "its half width",
    "clear answers",
)


def jobs(options):
    return {"trials": Job(220, trials, *((4, 10) if options.sample else (50, 1000)))}


def recorded(planned, tables, seed):
    """A trip's runs as they were logged, and as they truly were."""
    random = Random(f"trial {seed}")
    lights = red_lights_on_a_third(planned, random)
    day = replace(lights, noise=0.02, voltage_ratio=random.uniform(0.85, 1.15), mass_ratio=random.uniform(0.85, 1.15))
    log, world = logged_trip(planned, tables, 0, day, seed, silent=bool(seed % 2), port=IN_PROCESS)
    runs, ratio = runs_in([read_log(log)])[0], world.motion.vehicle.inertia_kg / planned.vehicle.inertia_kg
    return runs, [run._replace(energy_j=world.runs[run.key.leg - 1].drawn_j, inertia_ratio=ratio) for run in runs]


def trial(silent, advised):
    trips = [(trip, True) for trip in silent] + [(trip, False) for trip in advised]
    return estimate_saving(
        [run._replace(journey=n, silent=kind) for n, (trip, kind) in enumerate(trips) for run in trip]
    )


def trials(pool_size, trial_count):
    """The pool has so many trips of each kind."""
    route, random = load_route("tram-line"), Random(0)
    planned = plan(load_vehicle("kt4su"), replace(route, stops=route.stops[:5]), law="optimal")
    tables = build_tables([planned])
    logged, true = zip(*(recorded(planned, tables, seed) for seed in range(2 * pool_size)), strict=True)
    advised, silent, truth = logged[::2], logged[1::2], trial(true[1::2], true[::2]).share
    rows = []
    for name, pools, share in (("silent and advised", (silent, advised), truth), ("identical", (silent, silent), 0.0)):
        for count in (5, 10, 30):
            found = [trial(*(random.choices(each, k=count) for each in pools)) for _ in range(trial_count)]
            figures = np.mean([(s.low <= share <= s.high, (s.high - s.low) / 2, s.clear) for s in found], axis=0)
            rows.append((name, count, percent(share), *map(percent, figures)))
    return rows


def tables(results, options):
    return {"trial": table(HEADS, results["trials"])}
