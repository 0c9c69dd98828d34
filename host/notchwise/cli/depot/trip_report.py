"""The `trips report` command, which shows how each leg of a recorded trip was driven."""

from typing import Annotated

from typer import Argument, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.errors import InputError
from notchwise.report.files import check_outputs, picture_format


def report(
    recording: Annotated[
        str, Argument(metavar="RECORDING", help="A board's log, a table, a GPX or NMEA file, or the bundled tram-trip.")
    ],
    vehicle: Annotated[
        str | None, Option(metavar="V", help="The vehicle, needed to estimate energy and to find the optimum.")
    ] = None,
    route: Annotated[
        str | None, Option(metavar="R", help="The route, needed to name stops and to find overspeed and the optimum.")
    ] = None,
    reverse: options.Reverse = False,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Report how each leg of a recorded trip was driven.

    Example: notchwise trips report tram-trip --vehicle kt4su --route tram-line
    """
    from notchwise.depot.trips.results import jumps_table, recorded_json, recorded_table

    if reverse and not route:
        raise InputError("--reverse turns a route round; give --route too")
    check_outputs([plot], [recording, vehicle, route])
    if plot:
        picture_format(plot)
    car = notchwise.load_vehicle(vehicle) if vehicle else None
    line = notchwise.load_route(route) if route else None
    print_notes(note for each in (car, line) if each for note in each.notes)
    line = line.reversed() if line and reverse else line
    with progress_bar() as progress:
        result = notchwise.report_trips(notchwise.load_recordings(recording), car, line, progress)
    print_notes(result.notes)
    if plot:
        from notchwise.depot.trips.chart import recorded_chart
        from notchwise.report.figures import save

        save(recorded_chart, result, plot)
    if json:
        return print_json(recorded_json(result))
    print_table(recorded_table(result))
    if (jumps := jumps_table(result)).rows:
        say()
        print_table(jumps)
