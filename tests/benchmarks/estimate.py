"""`estimate` against the truth in simulation, and on the Helsinki ride.

The true saving is that of the advised driver on the very streets that the rides met, by the simulated vehicle's own
energy, at the price of lateness that makes both equally late.
"""

from dataclasses import replace

import numpy as np
from support.data import DATA, ROOT, helsinki
from support.host.phones import as_phone_csv, ridden

from benchmarks.section import Job, made_once, need_data, percent, table
from notchwise import load_recordings, load_route, load_vehicle, plan
from notchwise.depot.estimate import results as said
from notchwise.depot.estimate.study import PRICE_FACTORS, Point, at_lateness, estimate
from notchwise.model.street import Street
from notchwise.simulation.random_street import random_street
from notchwise.tables.build import build_tables, repriced

PAGE = ROOT / "docs" / "estimate.md"
VEHICLES = ("kt4su", "low-floor-tram")
STYLES = ("wasteful", "good", "advised")
RIDES = 6


def jobs(options):
    made = {(name, style): Job(60, simulated, options, name, style) for name in VEHICLES for style in STYLES}
    if options.sample:
        return dict(list(made.items())[:1])
    need_data("helsinki")
    return made | {"helsinki": Job(100, on_helsinki)}


def line_for(options, name):
    def build():
        planned = plan(load_vehicle(name), replace(load_route("tram-line"), street=Street()), law="optimal")
        return planned, build_tables([planned])

    return made_once(options, f"{name} for estimate", build)


def simulated(options, name, style):
    planned, tables = line_for(options, name)
    seeds = range(200, 200 + (1 if options.sample else RIDES))
    streets = {seed: random_street(planned.route, range(1, len(planned.legs) + 1), seed) for seed in seeds}
    rides = {seed: ridden(planned, tables, street, seed, style) for seed, street in streets.items()}
    kwh, late_s = np.mean([(world.energy_kwh, world.mean_lateness_s) for world, _ in rides.values()], axis=0)
    curve = []
    for factor in PRICE_FACTORS if style != "advised" else ():
        price = factor * planned.late_price_in_use_kwh_per_min
        own = repriced(tables, [replace(planned, late_price_kwh_per_min=price)])
        worlds = [ridden(planned, own, street, seed, "advised")[0] for seed, street in streets.items()]
        curve.append(Point(price, *np.mean([(world.energy_kwh, world.mean_lateness_s) for world in worlds], axis=0)))
    found = [1 - at_lateness(curve, late_s) / kwh if curve else 0.0]
    for speeds in (True, False):
        recordings = []
        for seed, (_, rows) in rides.items():
            path = options.scratch / f"{name}-{style}-{seed}.csv"
            path.write_text(as_phone_csv(rows, seed, speeds))
            recordings += load_recordings(path)
        found.append(estimate(planned.vehicle, planned.route, recordings).saving)
    return found


def on_helsinki():
    return estimate(*helsinki(), load_recordings(DATA / "helsinki" / "line6.csv"))


def tables(results, options):
    made = {}
    if "helsinki" in results:
        found = results.pop("helsinki")
        parts = (said.summary_table(found), said.prices_table(found), said.variants_table(found))
        sentences = " ".join((said.headline(found), said.certainty(found), *said.warnings(found)))
        made["helsinki-estimate"] = "\n\n".join([sentences, *(table(each.header, each.rows) for each in parts)])
    rows = [(*key, *map(percent, savings)) for key, savings in results.items()]
    heads = ("vehicle", "driver", "true saving", "estimated, with the phone's speeds", "from its positions alone")
    return made | {"estimate-accuracy": table(heads, rows)}
