"""The `size traction` command, which sizes a locomotive's rated speed and power modules."""

from dataclasses import asdict
from typing import Annotated

from typer import Argument

from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.report.files import check_outputs


def traction(
    study: Annotated[
        str, Argument(metavar="STUDY", help="A study file in TOML, or a bundled one: freight, passenger.")
    ],
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Size a locomotive: the lowest rated speed that keeps time, and modules per train against surplus power.

    Example: notchwise size traction freight --plot traction.png
    """
    from notchwise.depot.sizing.traction import size_traction
    from notchwise.depot.sizing.traction_file import load_traction_study
    from notchwise.depot.sizing.traction_results import front_table, section_table

    check_outputs([], [study], pictures=[plot])
    with progress_bar() as progress:
        sizing = size_traction(load_traction_study(study), progress)
    if plot:
        from notchwise.depot.sizing.traction_chart import traction_chart
        from notchwise.report.figures import save

        save(traction_chart, sizing, plot)
    print_notes(sizing.notes)
    if json:
        return print_json(asdict(sizing))
    say(f"{sizing.name}: the lowest rated speed is {sizing.rated_speed_kmh:.1f} km/h.")
    say(f"At that speed the {sizing.service} trains draw {sizing.energy_kwh_per_day:.0f} kWh a day.")
    say()
    print_table(section_table(sizing))
    say()
    say("The Pareto front, averaged over the sections by traffic:")
    print_table(front_table(sizing))
