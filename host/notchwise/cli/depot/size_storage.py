"""The `size storage` command, which sizes a hybrid's battery."""

from dataclasses import asdict
from typing import Annotated

from typer import Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.cli.planning import load_both
from notchwise.report.files import check_outputs
from notchwise.report.table import Table


def storage(
    vehicle: options.Vehicle,
    route: options.Route,
    capacity: Annotated[
        list[float] | None, Option(metavar="KWH", help="A capacity to simulate; may be repeated.")
    ] = None,
    supplement: options.Supplement = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Size a hybrid's storage: a bound on its capacity, where to charge, and the cost at each capacity.

    Example: notchwise size storage hybrid-demu regional-line --plot storage.png
    """
    from notchwise.depot.sizing.storage_chart import storage_chart
    from notchwise.report.figures import save

    check_outputs([], [vehicle, route], pictures=[plot])
    both = load_both(vehicle, route)
    with progress_bar() as progress:
        planned = notchwise.plan(*both, supplement_percent=supplement, progress=progress)
        sizing = notchwise.size_storage(planned, capacity or (), progress)
    if plot:
        save(storage_chart, sizing, plot)
    print_notes(sizing.notes)
    if json:
        return print_json(asdict(sizing))
    say(f"The vehicle needs {sizing.route_kwh:.1f} kWh at the link.")
    say(f"A kWh costs {sizing.direct_diesel_price:.3f} straight from the diesel. Through the storage it costs")
    say(f"{sizing.stored_diesel_price:.3f} from the diesel and {sizing.stored_grid_price:.3f} from the grid.")
    if sizing.stations is not None:
        say(f"The diesel may add {sizing.diesel_to_grid_ratio:.2f} times the grid charge.")
        say(f"Bound: {sizing.working_capacity_kwh:.1f} kWh working, so {sizing.capacity_kwh:.1f} kWh installed.")
        say(f"Charging stations for the present capacity: {', '.join(sizing.stations) or 'none after the start'}.")
    say()
    rows = [
        (f"{c.capacity_kwh:g}", *(f"{each:.2f}" for each in (c.mass_t, c.cost, c.fuel_kg, c.grid_kwh, c.co2_kg)))
        for c in sizing.costs
    ]
    plain = (0, sizing.diesel_only_cost, sizing.diesel_only_fuel_kg, 0, sizing.diesel_only_co2_kg)
    headings = ("capacity kWh", "its mass t", "cost", "fuel kg", "grid kWh", "CO2 kg")
    print_table(Table(headings, [("none", *(f"{each:.2f}" for each in plain)), *rows], ()))
