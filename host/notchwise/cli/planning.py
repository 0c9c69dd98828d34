"""`plan` and `build`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.report.files import check_outputs, write_file
from notchwise.report.table import Table

if TYPE_CHECKING:
    from notchwise.model.route import Route
    from notchwise.model.vehicle import Vehicle


def load_both(vehicle: str, route: str) -> "tuple[Vehicle, Route]":
    both = notchwise.load_vehicle(vehicle), notchwise.load_route(route)
    print_notes(both[0].notes + both[1].notes)
    return both


def plan(
    vehicle: options.Vehicle,
    route: options.Route,
    leg: options.Leg = None,
    time: Annotated[float | None, Option(metavar="S", help="The running time of the one leg.")] = None,
    supplement: options.Supplement = None,
    law: options.Law = None,
    cap: options.Cap = None,
    free_timetable: Annotated[bool, Option("--free-timetable", help="Let the quasi-optimal law arrive later.")] = False,
    share_time: options.ShareTime = False,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write the profiles here.")] = None,
    json: options.Json = False,
) -> None:
    """Plan the speed on each leg, and show its time and energy.

    Example: notchwise plan kt4su tram-line --law optimal
    """
    from notchwise.report.plan_data import plan_csv, plan_json

    check_outputs([csv], [vehicle, route])
    both = load_both(vehicle, route)
    with progress_bar() as progress:
        planned = notchwise.plan(
            *both,
            leg=leg,
            time_s=time,
            supplement_percent=supplement,
            law=law,
            cap_kmh=cap,
            free_timetable=free_timetable,
            progress=progress,
        )
        planned = notchwise.share_time(planned, progress) if share_time else planned
    if csv:
        write_file(csv, plan_csv(planned))
    result = plan_json(planned)
    if json:
        print_json(result)
        return
    columns = {
        "length_m": ("length m", 0),
        "min_time_s": ("minimum s", 1),
        "time_s": ("time s", 1),
        "energy_kwh": ("net kWh", 3),
        "traction_kwh": ("drawn kWh", 3),
    }
    if result["legs"][0]["winding_loss_kwh"] is not None:
        columns["winding_loss_kwh"] = ("winding kWh", 3)
    total = {"leg": "", "to": "total"} | {key: sum(row[key] for row in result["legs"]) for key in columns}
    rows: list[list[str]] = [
        [str(row["leg"]), str(row["to"]), *(f"{row[k]:.{d}f}" for k, (_, d) in columns.items())]
        for row in [*result["legs"], total]
    ]
    say(f"{planned.vehicle.name} on {planned.route.name}, {planned.law} law")
    print_table(Table(["leg", "to", *(title for title, _ in columns.values())], rows, (1,)))


def build(
    vehicle: options.Vehicle,
    routes: Annotated[list[str], Argument(metavar="ROUTE...", help="Route files or bundled routes: a trip for each.")],
    output: Annotated[Path, Option("--output", "-o", metavar="IMAGE", help="The image to write.")],
    leg: options.Leg = None,
    supplement: options.Supplement = None,
    law: options.Law = None,
    cap: options.Cap = None,
    driver: options.Driver = "human",
    share_time: options.ShareTime = False,
    both_ways: Annotated[bool, Option("--both-ways", help="Add each route reversed.")] = False,
    json: options.Json = False,
) -> None:
    """Build the table image that a board runs on.

    Example: notchwise build kt4su tram-line -o tram.nwt
    """
    from notchwise.tables.reader import describe_image

    check_outputs([output], [vehicle, *routes, driver])
    car, lines = notchwise.load_vehicle(vehicle), [notchwise.load_route(route) for route in routes]
    print_notes(note for each in (car.notes, *(line.notes for line in lines)) for note in each)
    lines = [way for line in lines for way in ([line, line.reversed()] if both_ways else [line])]
    with progress_bar() as progress:
        plans = [
            notchwise.plan(car, line, leg=leg, supplement_percent=supplement, law=law, cap_kmh=cap, progress=progress)
            for line in lines
        ]
        before_kwh = sum(leg.energy_kwh for each in plans for leg in each.legs)
        plans = [notchwise.share_time(each, progress) if share_time else each for each in plans]
        image = notchwise.build_image(*plans, driver=driver, progress=progress)
    write_file(output, image)
    summary = describe_image(image)
    energy_kwh = sum(leg.energy_kwh for each in plans for leg in each.legs)
    if json:
        print_json(asdict(summary) | {"energy_kwh": energy_kwh, "sharing_gain_kwh": before_kwh - energy_kwh})
        return
    say(f"Wrote {output}: {summary.bytes:,} bytes")
    if share_time:
        share = f" ({1 - energy_kwh / before_kwh:.1%})" if before_kwh > 0 else ""
        say(f"Sharing the time saves {before_kwh - energy_kwh:.2f} kWh{share}. notchwise inspect shows the new times.")
