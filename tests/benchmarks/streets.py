"""The skilled driver on the firmware in process, on a recorded street and on random ones."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from support.data import DATA, ROOT, freiburg, helsinki, published_times_s
from support.host.trips import drive

from benchmarks.lines import FEED, FREIBURG, TRAM
from benchmarks.section import Job, Missing, folded, made_once, need_data, percent, table_of
from notchwise import load_recordings, load_route, load_vehicle, plan
from notchwise.model.driver import SKILLED
from notchwise.model.street import Street
from notchwise.report.figures import save
from notchwise.report.lateness_chart import Curves, lateness_chart
from notchwise.simulation.one_speed import OneSpeedTrip, OneSpeedTrips
from notchwise.simulation.random_street import random_street
from notchwise.simulation.recorded_street import recorded_street
from notchwise.simulation.timetable import mean_lateness_s
from notchwise.tables.build import build_tables, repriced
from notchwise.validation.street_result import Outcome

PICTURE = ROOT / "docs" / "pictures" / "energy-and-lateness.png"
HELSINKI = "Helsinki 6/1"
PRICE_FACTORS = (0.5, 0.75, 1, 1.75, 4, 8)
"""Multiples of the default price of lateness."""
RIDE_SEEDS = 6
"""On the one recorded street, a seed changes only the driver and the mass, so a few are enough."""
CURVE_KMH = (22, 24, 26, 28, 30, 33, 36, 40)
"""The one-speed driver is drawn at these speeds."""


def jobs(options):
    words = options.lines or ([TRAM] if options.sample else [HELSINKI, *FREIBURG])
    lines = [line for line in (HELSINKI, TRAM, *FREIBURG) if any(word in line for word in words)]
    if not lines:
        raise Missing(f"none of its lines has {' or '.join(words)} in its name")
    made = {}
    for line in lines:
        need_data(*(["helsinki"] if line == HELSINKI else [FEED] if line in FREIBURG else []))
        on_the_ride = line == HELSINKI
        for seed in range(min(options.seeds, RIDE_SEEDS) if on_the_ride else options.seeds):
            made[line, seed] = (
                Job(200, recorded_trips, options, seed) if on_the_ride else Job(40, random_trip, options, line, seed)
            )
    return made


def figures(world):
    if not world.arrived:
        raise RuntimeError(world.abandoned)
    prompts = sum(run.prompts for run in world.runs) / len(world.runs)
    return {"kwh": world.energy_kwh, "late_s": world.mean_lateness_s, "prompts": prompts}


def random_trip(options, line, seed):
    def build():
        route = (
            freiburg(*FREIBURG[line], street=True) if line in FREIBURG else replace(load_route(line), street=Street())
        )
        planned = plan(load_vehicle("kt4su"), route, law="optimal")
        return planned, build_tables([planned], SKILLED)

    planned, built = made_once(options, f"{line} on a street", build)
    street = random_street(planned.route, range(1, len(planned.legs) + 1), seed)
    world = drive(planned, built, seed=seed, street=street).world
    return figures(world) | {"baseline": OneSpeedTrips(world).no_later_than(world.mean_lateness_s)}


def ride(options):
    def make():
        vehicle, route = helsinki()
        planned = plan(vehicle, route)
        return recorded_street(planned, load_recordings(DATA / "helsinki" / "line6.csv"))

    return made_once(options, "the ride", make)


def recorded_trips(options, seed):
    """The trip at each price, and the one-speed driver's curve. One seed is one vehicle, so they share the baseline."""
    street = ride(options)
    built = made_once(options, HELSINKI, lambda: build_tables([street.plan], SKILLED))
    baseline, trips = None, {}
    for factor in PRICE_FACTORS:
        planned = replace(street.plan, late_price_kwh_per_min=factor * street.plan.late_price_in_use_kwh_per_min)
        world = drive(planned, repriced(built, [planned]), seed=seed, street=street.traffic).world
        baseline = baseline or OneSpeedTrips(world)
        trips[factor] = figures(world) | {
            "price": planned.late_price_kwh_per_min,
            "published_s": against_the_feed_s(street, world.lateness_s),
            "baseline": baseline.no_later_than(world.mean_lateness_s),
        }
    return trips, baseline.near(CURVE_KMH)


def against_the_feed_s(street, lateness_s):
    """The import moves the feed's whole minutes to spread the slack. This is the mean lateness against the minutes."""
    route = street.plan.route
    due_s = [*map(route.departure_s, range(1, route.leg_count + 1)), route.stops[-1].arrival_s]
    moved_s = np.delete(np.subtract(due_s, published_times_s(DATA / "helsinki" / "feed")), list(street.traffic.passed))
    return mean_lateness_s((lateness_s + moved_s).tolist())


def mean(trips, name):
    return np.mean([trip[name] for trip in trips])


def baseline_cells(trips):
    baseline_kwh = np.mean([trip["baseline"].energy_kwh for trip in trips])
    return {
        "one-speed driver": f"{baseline_kwh:.2f} kWh",
        "under the one-speed driver": percent(1 - mean(trips, "kwh") / baseline_kwh),
        "prompts a leg": f"{mean(trips, 'prompts'):.2f}",
    }


def recorded_table(street, by_factor):
    rows = [
        {
            "kWh for a minute late": f"{trips[0]['price']:.3f}{' (default)' if factor == 1 else ''}",
            "kWh": f"{mean(trips, 'kwh'):.2f}",
            "mean lateness": f"{mean(trips, 'late_s'):.0f} s",
            "against the feed's minutes": f"{mean(trips, 'published_s'):.0f} s",
            "under the real driver": percent(1 - mean(trips, "kwh") / street.energy_kwh),
        }
        | baseline_cells(trips)
        for factor, trips in by_factor.items()
    ]
    caption = (
        f"The real driver: {street.energy_kwh:.2f} kWh, and {street.mean_lateness_s:.0f} s late on average "
        f"({against_the_feed_s(street, street.lateness_s):.0f} s against the feed's minutes). "
        f"Trips at each price: {len(by_factor[1])}."
    )
    return f"{caption}\n\n{table_of(rows)}"


def random_table(by_line, options):
    every = [trip for trips in by_line.values() for trip in trips]
    rows = [
        {"line": line, "kWh a trip": f"{mean(trips, 'kwh'):.2f}", "mean lateness": f"{mean(trips, 'late_s'):.0f} s"}
        | baseline_cells(trips)
        for line, trips in (by_line | {"all": every}).items()
    ]
    return f"Random streets on each line: {options.seeds}.\n\n{table_of(folded(rows, options))}"


def curves(street, by_factor, baselines):
    by_price = {trips[0]["price"]: Outcome(mean(trips, "kwh"), mean(trips, "late_s")) for trips in by_factor.values()}
    one_speed = [OneSpeedTrip(*row) for row in np.mean(baselines, axis=0).tolist()]
    return Curves(by_price, by_factor[1][0]["price"], one_speed, Outcome(street.energy_kwh, street.mean_lateness_s))


def tables(results, options):
    by_line, made = defaultdict(list), {}
    for (line, _), result in results.items():
        by_line[line].append(result)
    if HELSINKI in by_line:
        trips, baselines = zip(*by_line.pop(HELSINKI), strict=True)
        by_factor = {factor: [each[factor] for each in trips] for factor in PRICE_FACTORS}
        made["recorded-street"] = recorded_table(ride(options), by_factor)
        if not (options.sample or options.lines):
            save(lateness_chart, curves(ride(options), by_factor, baselines), PICTURE)
    return made | ({"random-streets": random_table(by_line, options)} if by_line else {})
