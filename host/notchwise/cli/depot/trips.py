"""`trips`: what the cab has recorded."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.report.files import check_outputs, write_file
from notchwise.report.table import Table


def pull(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The log to write.")],
    port: options.Device = None,
    json: options.Json = False,
) -> None:
    """Copy a board's trip log to a file. The log also stays on the board.

    Example: notchwise trips pull -o monday.nwl
    """
    from notchwise.device.ports import connect
    from notchwise.formats.recordings.run_summaries import overflow_note
    from notchwise.formats.recordings.trip_log import read_log

    check_outputs([output])
    with progress_bar() as progress, connect(port) as board:
        data = board.pull_log(progress)
    if data:
        write_file(output, data)
    log = read_log(data, str(output))
    overflow = overflow_note(log.summaries)
    print_notes(
        filter(None, [overflow, f"{log.damaged_bytes} bytes of the log are damaged" if log.damaged_bytes else ""])
    )
    if json:
        counts = {"bytes": len(data), "movements": len(log.movements), "damaged_bytes": log.damaged_bytes}
        print_json(counts | {"runs": len(log.summaries), "overflowed": bool(overflow)})
    elif data:
        say(f"Wrote {output}: {len(log.movements)} movements, and summaries of {len(log.summaries)} runs")
    else:
        say("The board's log is empty; nothing was written")


def fit(
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Logs from notchwise trips pull.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The driver model to write.")],
    json: options.Json = False,
) -> None:
    """Fit a driver model to trip logs, for build --driver.

    Example: notchwise trips fit monday.nwl -o drivers.toml
    """
    from notchwise.depot.trips.driver_fit import fit_driver
    from notchwise.formats.native.driver_file import driver_toml
    from notchwise.formats.recordings.trip_log import read_log
    from notchwise.formats.text.documents import read_bytes

    check_outputs([output], logs)
    movements = [each for path in logs for each in read_log(read_bytes(path), str(path)).movements]
    fitted = fit_driver(movements, output.stem)
    model = fitted.model
    write_file(output, driver_toml(model))
    print_notes(fitted.notes)
    if json:
        return print_json(asdict(model) | {"ticks": fitted.ticks, "answers": fitted.answers, "notes": fitted.notes})
    say(f"Wrote {output}, from {sum(fitted.ticks):,} ticks and {fitted.answers} answers to advice")
    say(f"Reaction {model.min_reaction_s:.1f} to {model.max_reaction_s:.1f} s, compliance {model.compliance:.0%}")
    rows = [
        (str(row - fitted.braking_notches), f"{down:.4f}", f"{1 - down - up:.4f}", f"{up:.4f}", str(ticks))
        for row, ((down, up), ticks) in enumerate(zip(model.moves, fitted.ticks, strict=True))
    ]
    print_table(Table(("notch", "down", "stay", "up", "ticks"), rows, ()))
