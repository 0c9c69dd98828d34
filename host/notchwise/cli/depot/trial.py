"""The `trips compare` command, which sets silent trips against advised ones."""

import math
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, say
from notchwise.errors import InputError
from notchwise.report.files import check_outputs, write_file

if TYPE_CHECKING:
    from notchwise.depot.trial.runs import LegKey


def compare(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Logs with silent and advised trips, in any order.")],
    report: Annotated[
        Path | None, Option("--report", "-o", metavar="FILE.html", help="Write the result as a page.")
    ] = None,
    image: Annotated[Path | None, Option(metavar="FILE", help="The boards' table image, to name the stops.")] = None,
    vehicle: Annotated[
        str, Option(metavar="V", help="The vehicle, for the price of lateness and for the energy of unwired units.")
    ] = "low-floor-tram",
    late_price: options.LatePrice = None,
    json: options.Json = False,
) -> None:
    """Work out what the advice saves, from the silent and the advised trips in any number of units' logs.

    Example: notchwise trips compare monday.nwl tuesday.nwl -o trial.html
    """
    from notchwise.depot.trial.results import UNTRIED, Trial, arms_table, trial_html, trial_json, verdict
    from notchwise.depot.trial.runs import journeys_in
    from notchwise.depot.trial.saving import estimate_saving
    from notchwise.formats.recordings.trip_log import read_log
    from notchwise.formats.text.documents import read_bytes
    from notchwise.model.lateness import STREET_KWH_PER_MIN_T

    check_outputs([report], [*logs, image, vehicle])
    if late_price is not None and not 0 <= late_price < math.inf:
        raise InputError(
            f"--late-price is the kWh that a minute late at a stop is worth, 0 or more; not {late_price:g}"
        )
    car = notchwise.load_vehicle(vehicle)
    price = round(STREET_KWH_PER_MIN_T * car.mass_kg / 1000, 3) if late_price is None else late_price
    names = _stop_names(image) if image else {}
    journeys, notes = journeys_in([read_log(read_bytes(path), str(path)) for path in logs], car)
    print_notes(notes)
    saving = estimate_saving(journeys, price)
    firsts = [each.first for each in saving.journeys]
    doubts = {
        f"{len(journeys) - len(firsts)} trips are left out, as their kind has only silent or only advised trips": (
            len(journeys) > len(firsts)
        ),
        f"lateness is priced at {price:g} kWh a minute, as for {car.name} on a street; if the tables were built with "
        "another price, give --late-price": late_price is None,
        f"the energy of unwired units is modelled from their speeds, for {car.name} on level track": any(
            run.modelled for run in firsts
        ),
        "there are too few dated days, so trips count as independent, and the interval may be too narrow": (
            not saving.by_days
        ),
        f"{image} is not the image of these trips": image
        and not {key.image_id for key in names} & {run.image_id for run in firsts},
        "some of these trips were simulated on a bench": any(run.simulated for run in firsts),
    }
    further = [doubt for doubt, holds in doubts.items() if holds]
    print_notes([*further, UNTRIED])
    trial = Trial(saving, names, price, (*notes, *further, UNTRIED))
    if report:
        write_file(report, trial_html(trial))
    if json:
        return print_json(trial_json(trial))
    print_table(arms_table(trial))
    for line in ("", *verdict(saving)):
        say(line)
    if report:
        say(f"Wrote {report}")


def _stop_names(path: Path) -> "dict[LegKey, str]":
    from notchwise.depot.trial.runs import LegKey
    from notchwise.formats.text.documents import read_bytes
    from notchwise.tables.image.reader import describe_image

    summary = describe_image(read_bytes(path), str(path))
    return {
        LegKey(summary.crc & 0xFFFF, trip_number, leg_number): leg.end
        for trip_number, trip in zip(count(1), summary.trips)
        for leg_number, leg in zip(count(1), trip.legs)
    }
