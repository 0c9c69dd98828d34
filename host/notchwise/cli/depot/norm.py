"""The `norm` command, which works out the energy that a run is allowed."""

from typing import Annotated

from typer import Argument, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, say
from notchwise.report.files import check_outputs


def norm(
    source: Annotated[
        str, Argument(metavar="FILE", help="A norm file, or a bundled one: er2-kharkiv, freight-locomotive.")
    ],
    trips: Annotated[
        str | None, Option(metavar="TABLE.csv", help="A table of recorded trips, or the bundled er2-winter (made up).")
    ] = None,
    share: Annotated[
        float | None, Option(metavar="PERCENT", help="Find the least norm that this share of crews meets.")
    ] = None,
    norm_kwh: Annotated[
        float | None, Option("--norm", metavar="KWH", help="Find the share of crews that meets this norm.")
    ] = None,
    plot: options.Plot = None,
    json: options.Json = False,
) -> None:
    """Work out the energy norm of a run, and compare it with recorded trips.

    Example: notchwise norm er2-kharkiv --trips er2-winter --share 80
    """
    from notchwise.depot.norms.results import attainment_table, norm_json, parts_table

    check_outputs([], [source, trips], pictures=[plot])
    case = notchwise.load_norm(source)
    recorded = None if trips is None else notchwise.load_norm_trips(trips, case)
    study = notchwise.study_norm(case, recorded, share_percent=share, norm_kwh=norm_kwh)
    if plot:
        from notchwise.depot.norms.chart import norm_chart
        from notchwise.report.figures import save

        save(norm_chart, study, plot)
    print_notes(study.notes)
    if json:
        return print_json(norm_json(study))
    say(f"{study.name}: {study.kwh_10k_tkm:.1f} kWh per 10,000 tonne-km")
    say()
    print_table(parts_table(study))
    if study.trips:
        say()
        if fit := study.trips.fit:
            say(f"Fitted: k_acc = {fit.k_acc:.5f}, k_eff = {fit.k_eff:.4f}. Trips: {study.trips.count}.")
            say(f"The rms error of a trip goes from {fit.rms_before_kwh:.1f} to {fit.rms_after_kwh:.1f} kWh.")
            say()
        print_table(attainment_table(study.trips))
