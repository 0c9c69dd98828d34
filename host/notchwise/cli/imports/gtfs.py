"""The `import gtfs` command, which makes a route file from a public timetable."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.imports.route import Elevation, ElevationUnit, Lateral, NoCurves, Plot, write_route
from notchwise.cli.output import print_json, print_table
from notchwise.errors import InputError
from notchwise.report.files import check_outputs
from notchwise.report.table import Table

if TYPE_CHECKING:
    from notchwise.formats.imports.gtfs.feed import Feed


def gtfs(
    feed: Annotated[Path, Argument(metavar="FEED", help="A GTFS feed: a zip or a folder.")],
    route: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="A route's name or route_id. Without it, list the routes. With --date, repeat it."),
    ] = None,
    agency: Annotated[
        str | None, Option(metavar="NAME", help="Read only this agency's routes, by its name or agency_id.")
    ] = None,
    direction: Annotated[
        int | None,
        Option(metavar="0|1", min=0, max=1, help="The direction_id. By default the lowest, or with --date both."),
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
        str | None,
        Option(
            "--vehicle",
            metavar="VEHICLE",
            help="The vehicle that must keep the timetable. For a tram, kt4su by default.",
        ),
    ] = None,
    law: Annotated[
        str, Option(metavar="optimal|quasi-optimal", help="The speed law that the timetable is fitted to.")
    ] = "optimal",
    dwell: Annotated[int, Option(metavar="S", help="The dwell at stops for which the feed gives none.")] = 20,
    street: Annotated[
        bool | None,
        Option("--street/--no-street", help="Whether traffic holds the line up. By default, only a tram line."),
    ] = None,
    osm: Annotated[
        Path | None, Option(metavar="FILE", help="An OpenStreetMap extract, for track, limits, tunnels and bridges.")
    ] = None,
    elevation: Elevation = None,
    elevation_unit: ElevationUnit = None,
    lateral: Lateral = 1.0,
    no_curves: NoCurves = False,
    line_speed: Annotated[
        float | None, Option(metavar="KMH", help="The limit outside curves. By default, the vehicle's top speed.")
    ] = None,
    plot: Plot = None,
    json: options.Json = False,
) -> None:
    """Write an editable route file from a public timetable, or list its routes or trips.

    Example: notchwise import gtfs city.zip --route 1 --direction 0 -o line-1.toml

    Example: notchwise import gtfs city.zip --date 2020-06-17 -o weekday
    """
    from notchwise.cli.imports.fitting import DEFAULT_VEHICLE, Fitting
    from notchwise.cli.imports.gtfs_day import import_day
    from notchwise.formats.imports.gtfs.feed import Feed
    from notchwise.formats.imports.gtfs.line import read_line
    from notchwise.formats.imports.maps.terrain import Heights
    from notchwise.planning.line import law_named
    from notchwise.planning.timetable import fit_timetable, with_passing

    if day is not None:
        if trip or trips or plot:
            raise InputError("--date imports all the trips of a day; leave out --trip, --trips and --plot")
    elif not route:
        if output or trip or trips or plot or direction is not None:
            raise InputError(f"choose a route with --route; for a list, run: notchwise import gtfs {feed}")
        return _list_routes(Feed(feed, agency), json)
    elif trips:
        if output or trip or plot:
            raise InputError("--trips only lists; leave it out to import a trip")
        return _list_trips(Feed(feed, agency), route[-1], direction, json)
    if output is None and day is not None:
        raise InputError("name the folder to write with -o")
    if output is None:
        raise InputError("name the route file to write with -o, or list the route's trips with --trips")
    opened = Feed(feed, agency)
    inputs = [feed, vehicle, osm, *(elevation or ()), *(feed / name for name in opened.members.values())]
    check_outputs([output] if day is None else [], inputs, [plot])
    speed_law = law_named(law)
    fitting = Fitting(notchwise.load_vehicle(vehicle or DEFAULT_VEHICLE), vehicle is None, speed_law, dwell, street)
    assumed = fitting.assumptions(line_speed, lateral, not no_curves, osm, Heights(elevation or (), elevation_unit))
    if day is not None:
        return import_day(opened, day, output, route or (), direction, fitting, assumed, inputs, json)
    line = read_line(opened, (route or [""])[-1], assumed, direction, trip)
    mode = line.trip.route.mode
    fitted = fit_timetable(fitting.vehicle, line.laid.route, line.times_s, fitting.law, dwell, fitting.on_street(mode))
    doubt, useless = fitting.doubt(mode, fitted, line.trip.duration_s)
    if useless:
        raise InputError(f"{feed}: {doubt}")
    if doubt:
        fitted = replace(fitted, notes=(*fitted.notes, f"{doubt}."))
    fitted = with_passing(fitting.vehicle, fitted, line.passing)
    write_route(replace(line.laid, route=fitted), output, plot, json, {"trip_id": line.trip.trip_id})


def _list_routes(feed: "Feed", json: bool) -> None:
    from notchwise.formats.imports.gtfs.trips import list_routes

    routes = list_routes(feed)
    if json:
        return print_json({"routes": [asdict(route) for route in routes]})
    rows = [(route.name, route.mode, route.route_id, route.agency_id, route.long_name) for route in routes]
    print_table(Table(("route", "mode", "route_id", "agency", "long name"), rows, range(5)))


def _list_trips(feed: "Feed", route: str, direction: int | None, json: bool) -> None:
    from notchwise.formats.imports.gtfs.trips import list_trips
    from notchwise.formats.native.route_writer import clock

    keys = ("trip_id", "direction", "start_time", "duration_s", "stops", "from", "to")
    trips = list_trips(feed, route, direction)
    names = {row.text("stop_id"): row.text("stop_name") for row in feed.rows("stops.txt", ["stop_id"])}
    rows = [
        (
            *(trip.trip_id, trip.direction, clock(trip.start_s), round(trip.duration_s), sum(trip.stopping)),
            *(names.get(end.stop_id) or end.stop_id for end in (trip.calls[0], trip.calls[-1])),
        )
        for trip in trips
    ]
    if json:
        return print_json({"trips": [dict(zip(keys, row, strict=True)) for row in rows]})
    header = ("trip", "direction", "leaves", "takes s", "stops", "from", "to")
    print_table(Table(header, [tuple(map(str, row)) for row in rows], (0, 5, 6)))
