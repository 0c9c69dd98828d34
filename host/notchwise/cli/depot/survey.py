"""The `survey` command, which corrects a route and a vehicle by recorded trips."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, say
from notchwise.errors import InputError
from notchwise.report.files import check_folder, check_outputs, make_folder, write_file


def survey(
    vehicle: options.Vehicle,
    route: options.Route,
    recordings: Annotated[
        list[str], Argument(metavar="RECORDING...", help="Boards' logs, tables or GPX tracks, in either direction.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FOLDER", help="Where to write route.toml and vehicle.toml.")
    ],
    back: Annotated[
        list[str] | None, Option(metavar="RECORDING", help="A recording that is known to run against the route.")
    ] = None,
    street: Annotated[
        bool | None,
        Option(
            "--street/--no-street", help="Whether to learn a street. By default, if the route or the rides show one."
        ),
    ] = None,
    reverse: options.Reverse = False,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Measure leg lengths, gradients, resistance, notches and the street from recorded trips.

    Example: notchwise survey kt4su line.toml monday.nwl tuesday.nwl -o surveyed --plot survey.png
    """
    from notchwise.depot.survey import results, study
    from notchwise.formats.bundled import locate
    from notchwise.formats.native.plausible import check_route
    from notchwise.formats.native.route_writer import route_text
    from notchwise.formats.native.vehicle_writer import vehicle_text
    from notchwise.report.figures import save

    paths = [output / "route.toml", output / "vehicle.toml"]
    check_folder(output)
    check_outputs(paths if output.is_dir() else [], [vehicle, route, *recordings, *(back or ())], [plot])
    car = notchwise.load_vehicle(vehicle)
    line = notchwise.load_route(route)
    out = [trip for name in recordings for trip in notchwise.load_recordings(name)]
    home = [trip for name in back or () for trip in notchwise.load_recordings(name)]
    print_notes(dict.fromkeys([*car.notes, *line.notes, *(note for each in out + home for note in each.notes)]))
    result = study.survey(car, line.reversed() if reverse else line, out, home, street)
    try:
        check_route(Path(route), result.route)
    except InputError as fault:
        raise InputError(f"the recordings give a route that cannot be, so check their units: {fault}") from None
    make_folder(output)
    write_file(paths[0], route_text(replace(result.route, notes=result.notes)))
    write_file(paths[1], vehicle_text(locate(vehicle, "vehicle"), car, result.measured, result.notes))
    if plot:
        save(results.survey_chart, result, plot)
    print_notes(result.notes)
    if json:
        return print_json({"route": str(paths[0]), "vehicle": str(paths[1])} | results.survey_json(result))
    for table in (results.legs_table(result), results.notches_table(result)):
        if table.rows:
            print_table(table)
            say()
    if result.resistance_ratio is not None:
        say(f"The running resistance is {result.resistance_ratio:.0%} of the file's.")
    say(f"Wrote {paths[0]} and {paths[1]}")
