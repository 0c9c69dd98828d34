"""One tram's day on Freiburg's whole weekday timetable, with the wheel and without."""

import time
from datetime import date

from support.data import DATA
from support.host.cli import run

from benchmarks.lines import FEED
from benchmarks.section import Job, made_once, need_data, percent, table
from notchwise import load_route, load_vehicle, plan
from notchwise.device.in_process import IN_PROCESS
from notchwise.formats.native.route_writer import clock
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from notchwise.validation.day.run import Day, validate_day

DATE, LINE = date(2020, 6, 17), "3"
UNITS = {"with the wheel": True, "with `--unwired`": False}


def jobs(options):
    need_data(FEED)
    return {name: Job(600, driven_day, options, wired) for name, wired in UNITS.items()}


def weekday(options):
    """The plans, their tables, and the rows about the image."""
    folder = options.scratch / "weekday"
    outcome = run("import", "gtfs", DATA / FEED, "--date", DATE, "--no-street", "-o", folder)
    assert outcome.code == 0, outcome.err
    routes = [load_route(path) for path in sorted(folder.glob("*.toml"))]
    if options.sample:
        routes = [max((route for route in routes if route.line == LINE), key=lambda route: len(route.departures))]
    tram, start_s = load_vehicle("kt4su"), time.process_time()
    plans = [plan(tram, route) for route in routes]
    tables = build_tables(plans)
    image = write_image(tables)
    facts = {
        "stop patterns": len(routes),
        "departures": f"{sum(len(route.departures) for route in routes):,}",
        "most points in a leg's shape": max(len(leg.shape) for trip in tables.trips for leg in trip.legs),
        "image": f"{len(image):,} bytes",
        "CPU time to build": f"{time.process_time() - start_s:.0f} s",
    }
    return plans, tables, facts


def driven_day(options, wired):
    plans, tables, facts = made_once(options, "weekday tables", lambda: weekday(options))
    day = Day(DATE, LINE, trips=1 if options.sample else None, wired=wired, port=IN_PROCESS)
    result = validate_day(plans, tables, day)
    trips, checks = result.trips, result.checks

    def value(start):
        return next(check.value for check in checks if check.name.startswith(start))

    return facts, {
        "first and last departure": f"{clock(trips[0].start_s)} and {clock(trips[-1].start_s)}",
        "legs and resets": f"{result.legs} and {result.resets}",
        "trips recognised": f"{sum(trip.right for trip in trips)} of {len(trips)}",
        "time within 5 m of the truth, or 15 m without the wheel": percent(1 - value("ticks over") / 100),
        "worst position while advising": f"{value('position off the truth'):.1f} m",
        "punctual arrivals": percent(1 - value("arrivals not punctual") / 100),
        "prompts a leg": f"{value('prompts a leg'):.1f}",
        "net energy": f"{result.energy_kwh:.1f} kWh",
        "target speed against the reference": f"{value('target speed'):.3f} km/h",
        "checks that fail": "; ".join(check.name for check in checks if not check.met) or "none",
    }


def tables(results, options):
    (facts, wired), (_, unwired) = results.values()
    return {
        "weekday": table(list(facts), [facts.values()]),
        "day": table(("", *UNITS), [(name, wired[name], unwired[name]) for name in wired]),
    }
