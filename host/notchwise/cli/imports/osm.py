"""The `import osm` command, which makes a route file from a route relation of OpenStreetMap."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from notchwise.cli import options
from notchwise.cli.imports.route import Elevation, ElevationUnit, Lateral, NoCurves, Plot, write_route
from notchwise.cli.output import print_json, print_table, say
from notchwise.errors import InputError
from notchwise.report.files import check_outputs
from notchwise.report.table import Table


def osm(
    extract: Annotated[Path, Argument(metavar="FILE", help="An OpenStreetMap extract: .osm or .pbf.")],
    route: Annotated[
        str | None, Option(metavar="NAME", help="A route relation's ref, name or id. Without it, list the routes.")
    ] = None,
    output: Annotated[Path | None, Option("--output", "-o", metavar="ROUTE.toml", help="The file to write.")] = None,
    elevation: Elevation = None,
    elevation_unit: ElevationUnit = None,
    dwell: Annotated[int, Option(metavar="S", min=0, max=600, help="The dwell at each stop.")] = 20,
    lateral: Lateral = 1.0,
    no_curves: NoCurves = False,
    line_speed: Annotated[
        float | None,
        Option(
            metavar="KMH", help="The limit where the map has none. By default 50 for trams, 70 for metros, else 100."
        ),
    ] = None,
    plot: Plot = None,
    json: options.Json = False,
) -> None:
    """Write an editable route file from a tram, metro or train route of OpenStreetMap, or list those routes.

    Example: notchwise import osm city.osm.pbf --route id:52918 -o line.toml --plot line.png
    """
    from notchwise.formats.imports.maps.laying import Assumptions
    from notchwise.formats.imports.maps.osm_file import OsmFile
    from notchwise.formats.imports.maps.terrain import Heights
    from notchwise.formats.imports.osm_route import LINE_KMH, find_relation, read_relation

    file = OsmFile(extract)
    if route is None:
        if output or plot:
            raise InputError(f"choose a route with --route; for a list, run: notchwise import osm {extract}")
        rows = sorted((each.ref, each.mode, each.relation_id, each.name) for each in file.relations())
        if json:
            return print_json({"routes": [dict(zip(("ref", "mode", "id", "name"), row, strict=True)) for row in rows]})
        if not rows:
            return say(f"{extract} has no tram, metro or train route. Its track can still serve import gtfs --osm.")
        return print_table(Table(("route", "mode", "id", "name"), [tuple(map(str, row)) for row in rows], range(4)))
    if output is None:
        raise InputError("name the route file to write with -o")
    check_outputs([output], [extract, *(elevation or ())], [plot])
    relation = find_relation(file, route)
    line_kmh = LINE_KMH[relation.mode] if line_speed is None else line_speed
    assumed = Assumptions(line_kmh, lateral, not no_curves, elevation=Heights(elevation or (), elevation_unit))
    laid = read_relation(file, relation, assumed, dwell)
    write_route(laid, output, plot, json, {"relation_id": relation.relation_id})
