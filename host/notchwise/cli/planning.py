"""The `plan` command, which shows the time and energy of each leg."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.errors import InputError
from notchwise.report.files import check_outputs, write_file
from notchwise.report.table import Table

if TYPE_CHECKING:
    from notchwise.model.route import Route
    from notchwise.model.vehicle import Vehicle
    from notchwise.planning.line import Plan, Progress


COLUMNS = {
    "length_m": ("length m", 0),
    "min_time_s": ("minimum s", 1),
    "time_s": ("time s", 1),
    "spare_s": ("wait s", 1),
    "energy_kwh": ("net kWh", 3),
    "traction_kwh": ("drawn kWh", 3),
    "winding_loss_kwh": ("winding kWh", 3),
    "motor_rise_k": ("hottest K", 0),
}


def load_both(vehicle: str, route: str, reverse: bool = False) -> "tuple[Vehicle, Route]":
    car = notchwise.load_vehicle(vehicle)
    line = notchwise.load_route(route)
    print_notes(car.notes + line.notes)
    return car, line.reversed() if reverse else line


def plan_as_built(
    both: "tuple[Vehicle, Route]",
    leg: str | None,
    supplement: float | None,
    law: str | None,
    cap: float | None,
    late_price: float | None,
    share_time: bool,
    progress: "Progress",
) -> "Plan":
    """The plan that `build` makes for these options."""
    planned = notchwise.plan(
        *both,
        leg=options.leg_range(leg),
        supplement_percent=supplement,
        law=law,
        cap_kmh=cap,
        late_price_kwh_per_min=late_price,
        progress=progress,
    )
    return notchwise.share_time(planned, progress) if share_time else planned


def plan(
    vehicle: options.Vehicle,
    route: options.Route,
    leg: options.Leg = None,
    reverse: options.Reverse = False,
    time: Annotated[float | None, Option(metavar="S", help="The running time, when only one leg is planned.")] = None,
    supplement: options.Supplement = None,
    least_time: Annotated[bool, Option("--least-time", help="The same as --supplement 0.")] = False,
    least_energy: Annotated[bool, Option("--least-energy", help="The same as --time-price 0.")] = False,
    time_price: Annotated[
        float | None, Option(metavar="KWH", help="Choose the running time by valuing a minute at this many kWh.")
    ] = None,
    band: Annotated[
        float | None,
        Option(metavar="PERCENT", help="Rule of thumb: power to the limit, then coast to this far under it."),
    ] = None,
    coast_to: Annotated[
        float | None, Option(metavar="KMH", help="Rule of thumb: coast down to this speed before braking for a stop.")
    ] = None,
    lower_ceiling: Annotated[
        float | None, Option(metavar="PERCENT", help="Rule of thumb: lower the top speed, to take this much more time.")
    ] = None,
    law: options.Law = None,
    cap: options.Cap = None,
    free_timetable: Annotated[bool, Option("--free-timetable", help="Let the quasi-optimal law arrive later.")] = False,
    share_time: options.ShareTime = False,
    csv: Annotated[Path | None, Option(metavar="FILE", help="Write the profiles here.")] = None,
    plot: options.Plot = None,
    tradeoff: Annotated[
        Path | None, Option(metavar="FILE.png", help="Plot energy against time for the optimum and the rules of thumb.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Plan the speed on each leg, and show its time and energy.

    Example: notchwise plan kt4su tram-line --law optimal --plot tram.png
    """
    from notchwise.report.plan_data import plan_csv, plan_json

    check_outputs([csv], [vehicle, route], pictures=[plot, tradeoff])
    settings = {"band": band, "coast-to": coast_to, "lower-ceiling": lower_ceiling}
    rules = [(name, setting) for name, setting in settings.items() if setting is not None]
    given_twice = (least_time and supplement is not None) or (least_energy and time_price is not None)
    if given_twice or len(rules) + share_time > 1:
        raise InputError("these options each set the running time; give only one of them")
    both = load_both(vehicle, route, reverse)
    points = []
    with progress_bar() as progress:
        planned = notchwise.plan(
            *both,
            leg=leg,
            time_s=time,
            supplement_percent=0 if least_time else supplement,
            time_price_kwh_per_min=0 if least_energy else time_price,
            rule=rules[0] if rules else None,
            law=law,
            cap_kmh=cap,
            free_timetable=free_timetable,
            progress=progress,
        )
        planned = notchwise.share_time(planned, progress) if share_time else planned
        if tradeoff:
            from notchwise.planning.tradeoff import tradeoff as compare
            from notchwise.report.figures import save
            from notchwise.report.plan_charts import tradeoff_chart

            save(tradeoff_chart, points := compare(planned, progress), tradeoff)
    if plot:
        from notchwise.report.figures import save
        from notchwise.report.plan_charts import plan_chart

        save(plan_chart, planned, plot)
    if csv:
        write_file(csv, plan_csv(planned))
    print_notes(planned.notes)
    result = plan_json(planned)
    if json:
        print_json(result | ({"tradeoff": [asdict(point) for point in points]} if points else {}))
    else:
        say(planned.title)
        print_table(_table(result["legs"]))


def _table(legs: list[dict[str, Any]]) -> Table:
    columns = {key: look for key, look in COLUMNS.items() if legs[0][key] is not None}
    if not any(leg["spare_s"] for leg in legs):
        del columns["spare_s"]
    total: dict[str, Any] = {key: (max if key == "motor_rise_k" else sum)(leg[key] for leg in legs) for key in columns}
    rows = [
        [str(row["leg"]), row["to"], *(f"{row[key]:.{digits}f}" for key, (_, digits) in columns.items())]
        for row in [*legs, total | {"leg": "", "to": "all"}]
    ]
    return Table(["leg", "to", *(title for title, _ in columns.values())], rows, (1,))
