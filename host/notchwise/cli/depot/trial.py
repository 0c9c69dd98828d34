"""The `trips compare` command, which sets silent trips against advised ones."""

from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, say
from notchwise.report.files import check_outputs, write_file

if TYPE_CHECKING:
    from notchwise.depot.trial.runs import LegKey


def compare(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Logs with silent and advised trips, in any order.")],
    report: Annotated[
        Path | None, Option("--report", "-o", metavar="FILE.html", help="Write the result as a page.")
    ] = None,
    image: Annotated[Path | None, Option(metavar="FILE", help="The boards' table image, to name the stops.")] = None,
    json: options.Json = False,
) -> None:
    """Work out what the advice saves, from trips with the setting silent=1 and trips without.

    Example: notchwise trips compare monday.nwl tuesday.nwl -o trial.html
    """
    from notchwise.depot.trial.results import UNTRIED, Trial, arms_table, trial_html, trial_json, verdict
    from notchwise.depot.trial.runs import runs_in
    from notchwise.depot.trial.saving import estimate_saving
    from notchwise.formats.recordings.trip_log import read_log
    from notchwise.formats.text.documents import read_bytes

    check_outputs([report], [*logs, image])
    names = _stop_names(image) if image else {}
    runs, notes = runs_in([read_log(read_bytes(path), str(path)) for path in logs])
    print_notes(notes)
    saving = estimate_saving(runs)
    further = []
    if unpaired := len(runs) - sum(len(leg.silent) + len(leg.advised) for leg in saving.legs):
        further.append(f"{unpaired} runs are left out, as their legs have only silent or only advised runs")
    if image and not any(run.key in names for run in runs):
        further.append(f"{image} is not the image of these trips")
    if any(run.simulated for run in runs):
        further.append("some of these trips were simulated on a bench")
    print_notes([*further, UNTRIED])
    trial = Trial(saving, names, (*notes, *further, UNTRIED))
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
    from notchwise.common import scales
    from notchwise.depot.trial.runs import LegKey
    from notchwise.formats.text.documents import read_bytes
    from notchwise.tables.image.reader import describe_image

    summary = describe_image(read_bytes(path), str(path))
    return {
        LegKey(summary.crc & scales.SMALL_INT_MAX, trip_number, leg_number): leg.end
        for trip_number, trip in zip(count(1), summary.trips)
        for leg_number, leg in zip(count(1), trip.legs)
    }
