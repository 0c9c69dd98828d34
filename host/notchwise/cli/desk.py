"""The `drive` command."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

import notchwise
from notchwise.cli import options
from notchwise.cli.boards import read_image
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, until_interrupted
from notchwise.cli.planning import load_both
from notchwise.report.table import Table


def drive(
    vehicle: options.Vehicle,
    route: options.Route,
    port: options.Port = "virtual",
    image: Annotated[Path | None, Option(metavar="FILE", help="Use this image in place of a fresh one.")] = None,
    listen: options.Listen = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the page's address.")] = False,
    leg: options.Legs = None,
    reverse: options.Reverse = False,
    supplement: options.Supplement = None,
    law: Annotated[
        str | None, Option(metavar="optimal|quasi-optimal", help="The speed law. By default the route's, or optimal.")
    ] = None,
    late_price: options.LatePrice = None,
    driver: Annotated[
        str, Option(metavar="skilled|FILE", help="The driver who shows how, and whom a fresh image is built for.")
    ] = "skilled",
    seed: Annotated[int, Option(metavar="N", help="The random seed of the first street.")] = 0,
    json: Annotated[bool, Option("--json", help="At the end, print the finished runs as one JSON object.")] = False,
) -> None:
    """Drive a simulated vehicle in your browser, advised by the real firmware.

    If the board is lost, the page says so and the exit code is 2.

    Example: notchwise drive kt4su town-street
    """
    from notchwise.desk.session import open_desk, prepared_line
    from notchwise.device.loopback import listening

    def tell(text: str) -> None:
        print(text, file=sys.stderr if json else sys.stdout, flush=True)

    finished = []
    with until_interrupted(), listening(listen) as listener:
        both = load_both(vehicle, route, reverse)
        with progress_bar() as progress:
            planned = notchwise.plan(
                *both,
                leg=options.leg_range(leg),
                supplement_percent=supplement,
                law=law or both[1].law or "optimal",
                late_price_kwh_per_min=late_price,
                progress=progress,
            )
            line = prepared_line(planned, driver, read_image(image) if image else None, progress)
        with open_desk(line, port, seed, listener, tell) as session, suppress(KeyboardInterrupt):
            print_notes(session.notes)
            finished = session.finished
            session.serve(open_browser=not no_browser)
    runs = [course._asdict() | score._asdict() for course, score in finished]
    if json:
        print_json({"runs": runs})
    elif runs:
        rows = [
            (str(run["leg"] or "all"), run["who"], f"{run['energy_kwh']:.2f}", f"{run['mean_lateness_s']:.0f}")
            for run in runs
        ]
        print_table(Table(("leg", "driver", "net kWh", "mean lateness s"), rows, (0, 1)))
