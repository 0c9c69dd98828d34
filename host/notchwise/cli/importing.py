"""The `import gtfs` command, which makes a route file from a public timetable."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.importing_day import DayOptions, import_day
from notchwise.cli.output import print_json, print_notes, print_table, say
from notchwise.errors import InputError
from notchwise.report.files import check_outputs, write_file
from notchwise.report.table import Table

if TYPE_CHECKING:
    from notchwise.model.route import Route


def gtfs(
    feed: Annotated[Path, Argument(metavar="FEED", help="A GTFS feed: a zip or a folder.")],
    route: Annotated[
        str | None, Option(metavar="NAME", help="A route's name or route_id. Without it, list the routes.")
    ] = None,
    direction: Annotated[
        int | None, Option(metavar="0|1", min=0, max=1, help="The direction_id. By default, the lowest.")
    ] = None,
    trip: Annotated[
        str | None,
        Option(metavar="ID", help="The trip_id to import. By default, a typical trip of the commonest stop pattern."),
    ] = None,
    trips: Annotated[bool, Option("--trips", help="List the route's trips.")] = False,
    day: Annotated[
        str | None,
        Option("--date", metavar="YYYY-MM-DD", help="Import every trip of this day, as a file for each stop pattern."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="ROUTE.toml", help="The file to write, or with --date a folder.")
    ] = None,
    vehicle: Annotated[
        str, Option("--vehicle", metavar="VEHICLE", help="The vehicle that must be able to keep the timetable.")
    ] = "kt4su",
    law: Annotated[
        str, Option(metavar="optimal|quasi-optimal", help="The speed law that the timetable is fitted to.")
    ] = "optimal",
    dwell: Annotated[int, Option(metavar="S", help="The dwell at stops for which the feed gives none.")] = 20,
    lateral: Annotated[float, Option(metavar="M/S2", help="The lateral acceleration that sets curve limits.")] = 1.0,
    line_speed: Annotated[
        float | None, Option(metavar="KMH", help="The limit outside curves. By default, the vehicle's top speed.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Write an editable route file from a public timetable, or list its routes or trips.

    Example: notchwise import gtfs city.zip --route 1 --direction 0 -o line-1.toml

    Example: notchwise import gtfs city.zip --date 2020-06-17 -o weekday
    """
    from notchwise.formats.imports.gtfs.feed import Feed
    from notchwise.formats.imports.gtfs.line import read_line
    from notchwise.formats.native.route_writer import route_text
    from notchwise.model.units import KMH
    from notchwise.planning.line import law_named
    from notchwise.planning.timetable import fit_timetable

    if day is not None:
        if trip or trips:
            raise InputError("--date imports all the trips of a day; leave out --trip and --trips")
        if output is None:
            raise InputError("name the folder to write with -o")
        return import_day(
            feed, day, output, route, direction, DayOptions(vehicle, law, dwell, lateral, line_speed), json
        )
    if route is None:
        if output or trip or trips or direction is not None:
            raise InputError(f"choose a route with --route; for a list, run: notchwise import gtfs {feed}")
        return _list_routes(feed, json)
    if trips:
        if output or trip:
            raise InputError("--trips only lists; leave it out to import a trip")
        return _list_trips(feed, route, direction, json)
    if output is None:
        raise InputError("name the route file to write with -o, or list the route's trips with --trips")
    check_outputs([output], [feed, vehicle, *(feed / name for name in Feed(feed).members.values())])
    chosen_law, chosen_vehicle = law_named(law), notchwise.load_vehicle(vehicle)
    line_kmh = round(chosen_vehicle.max_speed_m_s / KMH, 1) if line_speed is None else line_speed
    line = read_line(feed, route, direction=direction, trip_id=trip, lateral_m_s2=lateral, line_kmh=line_kmh)
    fitted = fit_timetable(chosen_vehicle, line.route, line.times_s, chosen_law, dwell)
    write_file(output, route_text(fitted))
    _print_route(fitted, line.trip.trip_id, output, json)


def _list_routes(feed: Path, json: bool) -> None:
    from notchwise.formats.imports.gtfs.feed import Feed
    from notchwise.formats.imports.gtfs.trips import list_routes

    routes = list_routes(Feed(feed))
    if json:
        return print_json({"routes": [asdict(route) for route in routes]})
    rows = [(route.name, route.mode, route.route_id, route.long_name) for route in routes]
    print_table(Table(("route", "mode", "route_id", "long name"), rows, range(4)))


def _list_trips(feed: Path, route: str, direction: int | None, json: bool) -> None:
    from notchwise.formats.imports.gtfs.feed import Feed
    from notchwise.formats.imports.gtfs.trips import list_trips
    from notchwise.formats.native.route_writer import clock

    keys = ("trip_id", "direction", "start_time", "duration_s", "stops")
    rows = [
        (trip.trip_id, trip.direction, clock(trip.start_s), round(trip.duration_s), len(trip.calls))
        for trip in list_trips(Feed(feed), route, direction)
    ]
    if json:
        return print_json({"trips": [dict(zip(keys, row, strict=True)) for row in rows]})
    print_table(Table(("trip", "direction", "leaves", "takes s", "stops"), [tuple(map(str, row)) for row in rows]))


def _print_route(route: "Route", trip_id: str, output: Path, json: bool) -> None:
    print_notes(route.notes)
    keys = ("leg", "to", "length_m", "time_s", "arrival_s")
    rows = [
        (leg, end.name, end.position_m - route.stops[leg - 1].position_m, route.running_time_s(leg), end.arrival_s)
        for leg, end in enumerate(route.stops[1:], 1)
    ]
    if json:
        legs = [dict(zip(keys, row, strict=True)) for row in rows]
        result = {"file": str(output), "name": route.name, "trip_id": trip_id, "legs": legs, "notes": route.notes}
        return print_json(result)
    cells = [(str(leg), name, *(f"{number:.0f}" for number in numbers)) for leg, name, *numbers in rows]
    print_table(Table(("leg", "to", "length m", "time s", "arrival s"), cells, (1,)))
    say(f"Wrote {output}: {route.name}")
