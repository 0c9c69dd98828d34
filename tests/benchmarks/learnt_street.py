"""Advice built from a surveyed street against advice from the default figures, on fresh days.

Each street is random: lights and slow places at fixed places, and stops with their own dwells and passing. It is
surveyed from 20 rides by an unaided driver, as a phone records them. The cost is energy plus the price of lateness.
"""

from dataclasses import replace
from random import Random

import numpy as np
from support.host.phones import as_phone_csv, ridden

from benchmarks.section import Job, percent, table
from notchwise import load_recordings, load_route, load_vehicle, plan
from notchwise.depot.survey.study import survey
from notchwise.model.street import HoldUp, SlowPlace, Street
from notchwise.simulation.random_street import random_street
from notchwise.tables.build import build_tables

STREETS, RIDES, DAYS = 4, 20, 12


def jobs(options):
    return {seed: Job(90, gain, options, seed) for seed in range(1 if options.sample else STREETS)}


def true_street(route, dice):
    stops, places = [route.stops[0]], []
    for start, end in zip(route.stops, route.stops[1:], strict=False):
        at_m = sorted(dice.uniform(start.position_m + 60, end.position_m - 60) for _ in range(2))
        lights = [HoldUp(dice.uniform(0.3, 0.8), dice.uniform(8, 25), at_m[0])] if dice.random() < 0.5 else []
        places += [SlowPlace(at_m[1], at_m[1] + 30, dice.uniform(12, 20) / 3.6)] if dice.random() < 0.4 else []
        usual_s = dice.uniform(11, 25)
        own = {"dwells_s": (0.8 * usual_s, usual_s, 1.6 * usual_s), "passed_share": dice.choice((0, 0, 0.2, 0.6))}
        stops.append(replace(end, hold_ups=(*lights, HoldUp(0.05, 16)), **own))
    return replace(route, stops=tuple(stops), street=Street(slowings_per_km=0.3, slow_places=tuple(places)))


def gain(options, seed):
    vehicle, default = load_vehicle("kt4su"), replace(load_route("tram-line"), street=Street())
    truth = true_street(default, Random(f"true street {seed}"))
    planned = plan(vehicle, default, law="optimal")
    legs, by_default = range(1, len(planned.legs) + 1), build_tables([planned])
    recordings = []
    for ride in range(5 if options.sample else RIDES):
        rows = ridden(planned, by_default, random_street(truth, legs, ride), ride, "good")[1]
        (path := options.scratch / f"street-{seed}.csv").write_text(as_phone_csv(rows, ride))
        recordings += load_recordings(path)
    learnt = build_tables([plan(vehicle, survey(vehicle, default, recordings).route, law="optimal")])
    price = planned.late_price_in_use_kwh_per_min
    found = []
    for tables in (by_default, learnt):
        days = range(1000, 1000 + (1 if options.sample else DAYS))
        worlds = [ridden(planned, tables, random_street(truth, legs, day), day, "advised")[0] for day in days]
        found.append(
            [(w.energy_kwh, w.mean_lateness_s, w.energy_kwh + price * w.priced_lateness_s / 60) for w in worlds]
        )
    return np.array(found)


def tables(results, options):
    rows = []
    for name, found in (results | {"all": np.concatenate(list(results.values()), axis=1)}).items():
        (kwh, late_s, cost), (new_kwh, new_late_s, _) = found.mean(axis=1)
        gains = (found[0, :, 2] - found[1, :, 2]) / cost
        error = 2 * gains.std() / len(gains) ** 0.5
        cells = (
            f"{kwh:.2f}, {late_s:.0f} s",
            f"{new_kwh:.2f}, {new_late_s:.0f} s",
            f"{percent(gains.mean())} ± {100 * error:.1f}",
        )
        rows.append((name, *cells))
    return {"learnt-street": table(("street", "default: kWh, lateness", "surveyed", "less cost"), rows)}
