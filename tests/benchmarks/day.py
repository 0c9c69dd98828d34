"""One tram's day on each of Freiburg's lines, with the wheel and without.

Each day is a `validate-day` in process, on one image of all five lines. It has two worksites of 15 km/h as temporary
limits, and the reference is left out. The ten days take about 40 CPU minutes.

One wrong tick fails a day, so a failure may be a single event. These causes are known:

A tram that comes in late on a run to the depot can be taken for an earlier run over the same track, and its legs are
then logged under that one's name. Without the wheel, a leg is missing if the receiver has no fix for most of it. A trip
that is taken up again on a fix that has jumped gives advice for the wrong place, and false warnings. After a reset on
the move, `wait` can show for a tenth of a second. `power` can come early where drifting fixes put the tram off its line
at a stop, and it is found again past the mark.
"""

import time
from datetime import date

from support.data import DATA
from support.host.cli import run

from benchmarks.lines import FEED
from benchmarks.section import Job, made_once, need_data, percent, table, table_of
from notchwise import load_route, load_vehicle, plan
from notchwise.device.in_process import IN_PROCESS
from notchwise.formats.native.route_writer import clock
from notchwise.simulation.service_day import Roster
from notchwise.tables.build import build_tables
from notchwise.tables.image.writer import write_image
from notchwise.validation.day.run import Day, validate_day
from notchwise.validation.rules import WARNING

DATE, LINE = date(2020, 6, 17), "3"
LINES = "12345"
UNITS = {"wheel and doors": {"doors": True}, "wheel": {}, "unwired": {"wired": False}}
FIRST_SEED = 100


def jobs(options):
    """Each day has a seed of its own. The wired units of lines 2 and 4 have the door input too."""
    need_data(FEED)
    lines = LINE if options.sample else [line for line in LINES if not options.lines or line in options.lines]
    days = [(line, unit) for line in lines for unit in ("wheel and doors" if line in "24" else "wheel", "unwired")]
    return {day: Job(240, driven_day, options, *day) for day in days}


def weekday(options):
    """The plans, their tables, and the rows about the image."""
    folder = options.scratch / "weekday"
    outcome = run("import", "gtfs", DATA / FEED, "--date", DATE, "-o", folder)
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


def first_start_s(routes, line):
    """Some early departures only bring a tram from the depot to another line. The day that stays longest is taken."""
    roster = Roster(routes, DATE, line)
    days = [roster.as_timetabled(minutes * 60) for minutes in range(240, 360, 10)]
    return max(days, key=lambda day: sum(routes[each.trip].line == line for each in day))[0].departure.start_s


def driven_day(options, line, unit):
    plans, tables, facts = made_once(options, "weekday tables", lambda: weekday(options))
    seed = FIRST_SEED * options.seeds + 10 * int(line) + list(UNITS).index(unit)
    day = Day(
        DATE,
        line,
        first_start_s([each.route for each in plans], line),
        trips=1 if options.sample else None,
        seed=seed,
        port=IN_PROCESS,
        worksites=True,
        **UNITS[unit],
    )
    result = validate_day(plans, tables, day)
    trips, checks = result.trips, {check.name: check for check in result.checks}
    row = {
        "line": line,
        "unit": unit,
        "departures": f"{clock(trips[0].start_s)[:5]} to {clock(trips[-1].start_s)[:5]}",
        "trips recognised": f"{sum(trip.right for trip in trips)} of {len(trips)}",
        "legs logged": f"{result.legs - sum(len(trip.unlogged) for trip in trips)} of {result.legs}",
        "false warnings": f"{checks[WARNING].value:.1f} s",
        "within 5 m": percent(result.share_within(5)),
        "within 15 m": percent(result.share_within(15)),
        "worst while advising": f"{checks['position off the truth while advising'].value:.0f} m",
        "prompts a leg": f"{checks['prompts a leg'].value:.1f}",
        "mean lateness": f"{result.mean_lateness_s:.0f} s",
        "checks that fail": "; ".join(name for name, check in checks.items() if not check.met) or "none",
    }
    print(row, flush=True)
    return facts, row


def tables(results, options):
    facts, _ = next(iter(results.values()))
    return {"weekday": table(list(facts), [facts.values()]), "day": table_of([row for _, row in results.values()])}
