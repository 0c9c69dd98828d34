"""`trips`: what the cab has recorded."""

from pathlib import Path
from typing import Annotated

from typer import Option

from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, progress_bar, say
from notchwise.report.files import check_outputs, write_file


def pull(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The log to write.")],
    port: options.Device = None,
    json: options.Json = False,
) -> None:
    """Copy a board's trip log. The board keeps its own.

    Example: notchwise trips pull -o monday.nwl
    """
    from notchwise.bench.target.ports import connect
    from notchwise.formats.trip_log import read_log

    check_outputs([output])
    with progress_bar() as progress, connect(port) as board:
        data = board.pull_log(progress)
    if data:
        write_file(output, data)
    log = read_log(data, str(output))
    print_notes([f"{log.damaged_bytes} bytes of the log are damaged"] if log.damaged_bytes else [])
    if json:
        print_json({"bytes": len(data), "movements": len(log.movements), "damaged_bytes": log.damaged_bytes})
    else:
        say(
            f"Wrote {output}: {len(log.movements)} movements"
            if data
            else "The board's log is empty; nothing was written"
        )
