"""The command that sends temporary limits."""

from datetime import date
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from notchwise.cli import options
from notchwise.cli.boards import read_image
from notchwise.cli.output import print_json, print_notes, progress_bar, say
from notchwise.errors import InputError


def limits(
    file: Annotated[
        Path, Argument(metavar="LIMITS", help="A file of temporary limits. One without any lifts them all.")
    ],
    image: Annotated[Path, Option(metavar="FILE", help="The image that is on the board.")],
    port: options.Device = None,
    length: Annotated[
        float | None,
        Option(metavar="M", help="The vehicle's length, such as a coupled pair's. By default, the image's."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Send temporary speed limits to a board, in place of those that it has. Its tables stay as they are.

    Example: notchwise limits works.toml --image weekday.nwt
    """
    from notchwise.device.in_process import IN_PROCESS
    from notchwise.device.ports import connect
    from notchwise.device.virtual import VIRTUAL
    from notchwise.formats.native.limits_file import load_limits
    from notchwise.tables.image.conversion import current_image
    from notchwise.tables.image.limits import solve_limits

    if length is not None and not 0 < length <= 10_000:
        raise InputError(f"--length is the vehicle's length in metres, over 0 and up to 10000; not {length:g}")
    wanted = load_limits(file)
    tables = current_image(read_image(image), str(image))
    try:
        with progress_bar() as progress:
            data, notes = solve_limits(tables, wanted, length_m=length, progress=progress)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    with progress_bar() as progress, connect(port, tables) as board:
        if port in (VIRTUAL, IN_PROCESS):
            board.ensure_image(tables, progress)
        if board.hello["image_crc"] != int.from_bytes(tables[-4:], "little"):
            raise InputError(f"the board on {board.name} has other tables than {image}; upload that image first")
        board.send_limits(data, progress)
    print_notes(notes)
    print_notes(f"limits[{n}] ended on {limit.last}" for n, limit in enumerate(wanted, 1) if limit.last < date.today())
    if json:
        return print_json({"port": board.name, "limits": len(wanted), "bytes": len(data)})
    say(f"The board on {board.name} now has {len(wanted)} temporary limit{'' if len(wanted) == 1 else 's'}")
