"""The `estimate` command, which says what the advice would have saved on recorded rides."""

import math
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.errors import InputError
from notchwise.report.files import check_outputs, write_file


def estimate(
    vehicle: options.Vehicle,
    route: options.Route,
    rides: Annotated[
        list[str],
        Argument(metavar="RIDE...", help="GPX tracks, tables, NMEA logs or boards' logs, in either direction."),
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE.html", help="Write the answer as a page.")
    ] = None,
    trips_a_year: Annotated[
        int | None,
        Option(metavar="N", min=1, max=10**8, help="Trips over the route in a year. By default, the timetable's."),
    ] = None,
    price: Annotated[float, Option(metavar="MONEY", help="The price of a kWh.")] = 0.2,
    currency: Annotated[str, Option(metavar="NAME", help="What that price is in.")] = "EUR",
    co2: Annotated[float, Option(metavar="G", help="The grams of CO2 that a kWh emits.")] = 250.0,
    json: options.Json = False,
) -> None:
    """Estimate what the advice would have saved on recorded rides.

    Example: notchwise estimate kt4su tram-line tram-trip -o saving.html
    """
    from notchwise.depot.estimate import results, study
    from notchwise.depot.estimate.lines import trips_a_year as timetabled_trips
    from notchwise.model.recording import Recording

    for name, value in (("--price", price), ("--co2", co2)):
        if not 0 <= value < math.inf:
            raise InputError(f"{name} must be 0 or more, not {value:g}")
    check_outputs([output], [vehicle, route, *rides])
    car = notchwise.load_vehicle(vehicle)
    line = notchwise.load_route(route)
    print_notes([*car.notes, *line.notes])
    with progress_bar() as progress:
        recordings: list[Recording] = []
        for done, name in enumerate(rides, 1):
            recordings += notchwise.load_recordings(name)
            progress("Reading the rides", done, len(rides))
        result = study.estimate(car, line, recordings, progress)
    rates = results.Rates(trips_a_year or timetabled_trips(line), price, co2, currency)
    print_notes(result.notes)
    if line.departures and not trips_a_year:
        print_notes(["the trips a year are only those of the route file, in its one direction; or give --trips-a-year"])
    if output:
        from notchwise.depot.estimate.page import estimate_html

        write_file(output, estimate_html(result, rates))
    if json:
        return print_json(results.estimate_json(result, rates))
    for table in (results.summary_table(result), results.prices_table(result), results.variants_table(result)):
        print_table(table)
        say()
    for sentence in (results.headline(result), results.certainty(result), results.year_sentence(result, rates)):
        say(sentence)
    for warning in results.warnings(result):
        say(f"Warning: {warning}")
    if output:
        say(f"Wrote {output}")
