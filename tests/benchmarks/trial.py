"""How often the interval of `trips compare` covers the true saving.

The firmware logs a pool of advised and of silent trips over the first four legs of tram-line, each with its own load,
line voltage, noise and random street. A trial draws some trips of each kind. The true saving is that of the whole pool,
by the simulated vehicle's own energies and masses. For identical driving, both kinds are drawn from one pool.

The true saving comes from the same fit as a trial's. The silent driver takes full power to keep the timetable, so the
saving is no estimate for a real line.
"""

from dataclasses import replace
from random import Random

import numpy as np
from support.host.logged import logged_trip

from benchmarks.section import Job, percent, table
from notchwise import load_route, load_vehicle, plan
from notchwise.depot.trial.runs import Journey, journeys_in
from notchwise.depot.trial.saving import estimate_saving
from notchwise.device.in_process import IN_PROCESS
from notchwise.formats.recordings.trip_log import read_log
from notchwise.model.street import Street
from notchwise.simulation.random_street import random_street
from notchwise.simulation.scenarios import Scenario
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
    return {"trials": Job(220, trials, *((4, 10) if options.sample else (40, 500)))}


def recorded(planned, tables, seed):
    """A trip as it was logged, and as it truly was."""
    random = Random(f"trial {seed}")
    street = random_street(planned.route, range(1, len(planned.legs) + 1), seed)
    day = Scenario(
        traffic=street, noise=0.02, voltage_ratio=random.uniform(0.85, 1.15), mass_ratio=random.uniform(0.85, 1.15)
    )
    log, world = logged_trip(planned, tables, 0, day, seed, silent=bool(seed % 2), port=IN_PROCESS)
    trip = max(journeys_in([read_log(log)], planned.vehicle)[0], key=lambda each: len(each.runs))
    ratio = world.motion.vehicle.inertia_kg / planned.vehicle.inertia_kg
    true = []
    for run in trip.runs:
        legs = world.runs[run.first_leg - 1 :][: run.legs]
        drawn_j, returned_j = sum(leg.drawn_j for leg in legs), sum(leg.returned_j for leg in legs)
        true.append(run._replace(drawn=drawn_j, returned=returned_j, inertia_ratio=ratio))
    return trip.runs, true


def trial(silent, advised, price):
    trips = [(trip, True) for trip in silent] + [(trip, False) for trip in advised]
    return estimate_saving([Journey([run._replace(silent=kind) for run in trip]) for trip, kind in trips], price)


def trials(pool_size, trial_count):
    """The pool has so many trips of each kind."""
    route, random = load_route("tram-line"), Random(0)
    planned = plan(load_vehicle("kt4su"), replace(route, stops=route.stops[:5], street=Street()), law="optimal")
    tables, price = build_tables([planned]), planned.late_price_in_use_kwh_per_min
    logged, true = zip(*(recorded(planned, tables, seed) for seed in range(2 * pool_size)), strict=True)
    advised, silent, truth = logged[::2], logged[1::2], trial(true[1::2], true[::2], price).share
    rows = []
    for name, pools, share in (("silent and advised", (silent, advised), truth), ("identical", (silent, silent), 0.0)):
        for count in (5, 10, 30):
            found = [trial(*(random.choices(each, k=count) for each in pools), price) for _ in range(trial_count)]
            figures = np.mean([(s.low <= share <= s.high, (s.high - s.low) / 2, s.clear) for s in found], axis=0)
            rows.append((name, count, percent(share), *map(percent, figures)))
    return rows


def tables(results, options):
    return {"trial": table(HEADS, results["trials"])}
