"""What the import commands share: the options for the track, and writing the route with its picture."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from notchwise.cli.output import print_json, print_notes, print_table, say
from notchwise.report.files import write_file
from notchwise.report.table import Table

if TYPE_CHECKING:
    from notchwise.formats.imports.maps.laying import Laid

Lateral = Annotated[float, Option(metavar="M/S2", help="The lateral acceleration that sets curve limits.")]
NoCurves = Annotated[bool, Option("--no-curves", help="Estimate no curves, and no limits for them.")]
Elevation = Annotated[
    list[Path] | None,
    Option(metavar="FILE", help="Heights for the gradients: a GeoTIFF or SRTM tile. Repeat for more."),
]
ElevationUnit = Annotated[
    str | None, Option(metavar="m|dm|cm|ft", help="The unit of the heights, where their file names none.")
]
Plot = Annotated[Path | None, Option(metavar="FILE.png", help="Draw the line's map and profile: PNG, SVG or PDF.")]


def write_route(laid: "Laid", output: Path, plot: Path | None, json: bool, origin: dict[str, object]) -> None:
    """`origin` has further keys for the JSON."""
    from notchwise.formats.native.route_writer import route_text

    route = laid.route
    write_file(output, route_text(route))
    if plot:
        from notchwise.report.figures import save
        from notchwise.report.line_chart import line_chart

        save(line_chart, laid, plot)
    print_notes(route.notes)
    keys = ("leg", "to", "length_m", "time_s", "arrival_s")
    rows = [
        (leg, end.name, end.position_m - route.stops[leg - 1].position_m, route.running_time_s(leg), end.arrival_s)
        for leg, end in enumerate(route.stops[1:], 1)
    ]
    if json:
        legs = [dict(zip(keys, row, strict=True)) for row in rows]
        return print_json({"file": str(output), "name": route.name, **origin, "legs": legs, "notes": route.notes})
    cells = [(str(leg), name, *("-" if n is None else f"{n:.0f}" for n in numbers)) for leg, name, *numbers in rows]
    print_table(Table(("leg", "to", "length m", "time s", "arrival s"), cells, (1,)))
    say(f"Wrote {output}: {route.name}")
    if (laid.tags or laid.relief) and not plot:
        say("Add --plot line.png to check its map and profile by eye.")
