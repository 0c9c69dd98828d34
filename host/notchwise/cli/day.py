"""The command that validates a day in service."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_table, progress_bar, say
from notchwise.report.table import Table

if TYPE_CHECKING:
    from notchwise.validation.day.result import DayValidation


def validate_day(
    vehicle: options.Vehicle,
    routes: Annotated[list[str], Argument(metavar="ROUTE...", help="Route files with departures and a shape.")],
    day: Annotated[str, Option("--date", metavar="YYYY-MM-DD", help="The day of the timetable.")],
    line: Annotated[
        str | None, Option(metavar="NAME", help="The line to run. By default, the busiest route's.")
    ] = None,
    start: Annotated[str, Option("--from", metavar="HH:MM", help="Begin with the first departure from then.")] = "0:00",
    trips: Annotated[int | None, Option(metavar="N", min=1, help="Stop after this many trips.")] = None,
    unwired: Annotated[bool, Option("--unwired", help="The unit has only its receiver.")] = False,
    doors: Annotated[bool, Option("--doors", help="The unit has the door input.")] = False,
    seed: Annotated[int, Option(metavar="N", help="The seed for driver, street and receiver.")] = 0,
    port: Annotated[str, Option(metavar="P", help="virtual, or in-process, which is faster.")] = "virtual",
    json: options.Json = False,
) -> None:
    """Drive one vehicle through a day, with a simulated board and receiver and no button pressed.

    Example: notchwise validate-day kt4su weekday/*.toml --date 2020-06-17 --trips 2
    """
    from notchwise.formats.native.board_settings import parse_clock, parse_date
    from notchwise.tables.build import build_tables
    from notchwise.validation.day import run

    wanted = run.Day(
        parse_date(day), line, parse_clock(start, "--from"), trips, not unwired, seed=seed, port=port, doors=doors
    )
    car = notchwise.load_vehicle(vehicle)
    lines = [notchwise.load_route(route) for route in routes]
    run.check_day(lines, wanted)
    with progress_bar() as progress:
        plans = [notchwise.plan(car, route) for route in lines]
        result = run.validate_day(plans, build_tables(plans, progress=progress), wanted, progress)
    _print_day(result, port, json)
    if not result.passed:
        raise Exit(1)


def _print_day(result: "DayValidation", port: str, json: bool) -> None:
    from notchwise.formats.native.route_writer import clock

    keys = ("start_time", "name", "recognised", "agrees", "legs", "punctual", "prompts", "energy_kwh")
    trips = [
        (clock(t.start_s), t.name, t.right, t.agrees, len(t.errors_s), t.punctual, t.prompts, round(t.energy_kwh, 2))
        for t in result.trips
    ]
    checks = [(c.name, round(float(c.value), 3), c.limit, c.unit, bool(c.met)) for c in result.checks]
    if json:
        totals = {"passed": result.passed, "energy_kwh": result.energy_kwh, "resets": result.resets}
        totals["mean_lateness_s"] = result.mean_lateness_s
        by_check = [dict(zip(("name", "value", "limit", "unit", "met"), row, strict=True)) for row in checks]
        by_trip = [dict(zip(keys, row, strict=True)) for row in trips]
        return print_json(totals | {"checks": by_check, "trips": by_trip})
    say(
        f"{'PASSED' if result.passed else 'FAILED'}: {len(trips)} trips with {result.legs} legs and {result.resets} "
        f"resets, on the {port} board with a simulated vehicle, driver and receiver. {result.energy_kwh:.2f} kWh net."
    )
    say(
        f"Against the timetable, with no excuse: {result.mean_lateness_s:.1f} s late on average. "
        "The counts of punctual arrivals excuse delay from red lights."
    )
    rows = [(name, f"{got:g}", f"{most:.3g}", unit, "ok" if met else "FAILED") for name, got, most, unit, met in checks]
    print_table(Table(("check", "measured", "limit", "unit", "verdict"), rows, (0, 3, 4)))
    cells = [(*row[:2], *("yes" if met else "NO" for met in row[2:4]), *map(str, row[4:])) for row in trips]
    heads = ("leaves", "trip", "recognised", "agrees", "legs", "punctual", "prompts", "kWh")
    print_table(Table(heads, cells, (0, 1, 2, 3)))
