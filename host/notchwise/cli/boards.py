"""The commands that work on a board: `deploy`, `upload`, `inspect`, `settings`, `monitor` and `bench`."""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, print_pairs, print_table, progress_bar, say
from notchwise.errors import BoardError, InputError
from notchwise.report.table import Table

if TYPE_CHECKING:
    from notchwise.device.board_limits import ListedLimit


def read_image(path: Path) -> bytes:
    from notchwise.formats.text.documents import read_bytes
    from notchwise.tables.image.reader import describe_image

    data = read_bytes(path)
    describe_image(data, str(path))
    return data


def deploy(
    port: options.Device = None,
    board: Annotated[
        str | None, Option(metavar="NAME", help="The board type, a folder in boards/. By default, it is detected.")
    ] = None,
    image: Annotated[Path | None, Option(metavar="FILE", help="Upload this image afterwards.")] = None,
    bytecode: Annotated[bool, Option("--bytecode", help="Use no machine code: the same advice, but slower.")] = False,
    json: options.Json = False,
) -> None:
    """Compile the firmware, copy it to a board that runs MicroPython, and verify it.

    The board's chip, MicroPython version and free flash are checked first.

    Example: notchwise deploy --image tram.nwt
    """
    from notchwise.device.deploy import deploy as run_deploy

    with progress_bar() as progress:
        done = run_deploy(port, board, read_image(image) if image else None, progress, bytecode)
    print_notes(done.notes)
    if json:
        print_json(asdict(done))
    else:
        say(f"The {done.board} on {done.port} (MicroPython {done.micropython}) runs the firmware: {done.bytes:,} bytes")


def upload(
    image: Annotated[Path, Argument(metavar="IMAGE", help="An image from notchwise build.")],
    port: options.Device = None,
    json: options.Json = False,
) -> None:
    """Send a table image to a board. Its old tables stay in use until the new ones are verified.

    Example: notchwise upload tram.nwt
    """
    from notchwise.device.board_limits import limits_on
    from notchwise.device.ports import connect
    from notchwise.tables.image.conversion import current_image

    data = current_image(read_image(image), str(image))
    with progress_bar() as progress, connect(port) as board:
        had_limits = board.service().get("limits")
        board.upload(data, progress)
        lifted = had_limits and not board.service().get("limits")
        notes = ["new tables lift the temporary limits; send them again"] if lifted else limits_on(board).notes
    print_notes(notes)
    if json:
        print_json({"port": board.name, "bytes": len(data), "image_crc": board.hello["image_crc"]})
    else:
        say(f"The board on {board.name} now uses {image} (CRC {board.hello['image_crc']:08x})")


def inspect(
    image: Annotated[
        Path | None, Argument(metavar="[IMAGE]", help="The image to inspect. Without one, a board is inspected.")
    ] = None,
    port: options.Device = None,
    json: options.Json = False,
) -> None:
    """Show what an image holds, or the state of a board.

    Example: notchwise inspect tram.nwt
    """
    from notchwise.device.board_limits import limits_on
    from notchwise.device.ports import connect
    from notchwise.device.readout import Readout
    from notchwise.report.status import image_table, status_json, timetable_line, timetable_notes
    from notchwise.tables.image.reader import describe_image
    from notchwise.tables.image.service import EPOCH

    if image and port:
        raise InputError("give an image or --port, not both")
    if image:
        summary = describe_image(read_image(image))
        print_notes(timetable_notes(summary))
        if json:
            print_json(asdict(summary) | {"expired": summary.has_expired(date.today())})
            return
        say(f"{summary.vehicle}, for the driver model {summary.driver.name}")
        say(f"Version {summary.version}, {summary.bytes:,} bytes, CRC {summary.crc:08x}")
        if summary.departures:
            say(timetable_line(summary))
        for number, trip in enumerate(summary.trips, 1):
            say(f"Trip {number}: {trip.name}")
        print_table(image_table(summary))
        return
    with connect(port) as board:
        about = {key: board.hello[key] for key in ("board", "protocol", "image_crc", "trips", "flash_faults")}
        about |= {"port": board.name, "trip": board.hello["trip"] + 1, "clock": board.time_of_day}
        about |= status_json(Readout()(board.report())) | {
            "readings": board.inputs()._asdict(),
            "settings": board.settings(),
        }
        health = board.health() | board.service()
        limits = limits_on(board)
    about |= {
        "room_for_tables_bytes": health.get("room_bytes"),
        "converter_calibrated": health.get("calibrated"),
        "date": (EPOCH + timedelta(health["day"])).isoformat() if health.get("day", -1) >= 0 else None,
        "timetable_expired": health.get("expired"),
        "temporary_limits": health.get("limits"),
        "limits_fault": limits.fault,
        "seconds_since_fix": health.get("fix_age_s"),
        "missing_sensor": health.get("lacks") or None,
        "last_crash": health.get("crash") or None,
    }
    if health.get("calibrated") is False:
        print_notes(["this chip has no factory calibration, so its readings may be 10 % off; measure the spans"])
    if health.get("lacks"):
        print_notes(
            [f"the unit has found no {health['lacks']} sensor, and advises without; if there is one, run check"]
        )
    print_notes(limits.notes)
    if json:
        print_json(about | {"limits": [limit._asdict() for limit in limits.listed]})
        return
    print_pairs(about)
    if limits.listed:
        say()
        print_table(_limits_table(limits.listed))


def _limits_table(limits: "list[ListedLimit]") -> Table:
    rows = [
        (
            f"{limit.from_stop} to {limit.to_stop}",
            f"{limit.from_m:g}",
            "end" if limit.to_m is None else f"{limit.to_m:g}",
            f"{limit.speed_kmh:g}",
            limit.first,
            limit.last,
            "yes, the date is in doubt" if limit.date_in_doubt else "yes" if limit.holds else "no",
        )
        for limit in limits
    ]
    return Table(("temporary limit", "from m", "to m", "km/h", "first", "last", "holds today"), rows, (0, 4, 5, 6))


def settings(
    changes: Annotated[list[str] | None, Argument(metavar="[NAME=VALUE]...", help="Settings to change.")] = None,
    port: options.Device = None,
    zero: Annotated[bool, Option("--zero", help="Take the present current readings as zero.")] = False,
    clock: Annotated[
        str | None, Option(metavar="HH:MM[:SS]|now", help="Set the time of day, and with now the date.")
    ] = None,
    charge: Annotated[float | None, Option(metavar="KWH", help="Correct a hybrid's charge estimate.")] = None,
    json: options.Json = False,
) -> None:
    """Show or change a board's wheel, calibration, clock and charge.

    If the board refuses one part, the rest is still done, and the exit code is 2.

    Example: notchwise settings wheel_diameter_mm=684 --zero --clock now
    """
    from notchwise.depot.trial.plan import silent_days
    from notchwise.device.client import Refused
    from notchwise.device.ports import connect
    from notchwise.device.zeroing import measure_zeros
    from notchwise.formats.native.board_settings import parse_changes, parse_clock

    wanted = parse_changes(changes or [])
    if clock:
        parse_clock(clock)  # A wrong one is refused before anything is changed.
    if charge is not None and not 0 <= charge <= 10_000:
        raise InputError(f"--charge is the kWh in the storage, from 0 to its capacity; not {charge:g}")
    with connect(port) as board:
        zeros, faults = measure_zeros(board) if zero else ({}, [])
        parts: list[Callable[[], object]] = [lambda: board.settings(zeros | wanted)]
        if charge is not None:
            parts.append(partial(board.set_charge, charge))
        if clock:
            parts.append(lambda: board.set_clock(parse_clock(clock), date.today() if clock == "now" else None))
        for part in parts:  # A refusal of one must lose none of the others.
            try:
                part()
            except Refused as refusal:
                faults.append(str(refusal))
        now: dict[str, Any] = board.settings() | {"clock": board.time_of_day}
    if now.get("trial_seed"):
        now["silent_days"] = " ".join(map(str, silent_days(now["trial_seed"], now["name"], date.today())))
    (print_json if json else print_pairs)(now)
    if faults:
        raise BoardError("; ".join(faults) + ". The rest was done")


def monitor(
    port: options.Device = None,
    seconds: Annotated[
        float | None, Option(metavar="S", min=0, help="Stop after this many seconds. By default, run until Ctrl-C.")
    ] = None,
    json: Annotated[bool, Option("--json", help="Print the present state once, as JSON.")] = False,
) -> None:
    """Watch a board's speed and advice live. It changes nothing on the board.

    Example: notchwise monitor --seconds 10
    """
    from notchwise.device.ports import connect
    from notchwise.device.readout import Readout
    from notchwise.report.status import status_json, status_line

    live = sys.stdout.isatty()
    with connect(port) as board, suppress(KeyboardInterrupt):
        if json:
            print_json(status_json(Readout()(board.report())))
            return
        started_s = time.monotonic()
        while True:
            line = status_line(Readout()(board.report()))
            print(f"\r{line}\033[K" if live else line, end="" if live else "\n", flush=True)
            if seconds is not None and time.monotonic() - started_s >= seconds:
                break
            time.sleep(0.2 if live else 1)
    if live:
        print()


def bench(
    port: options.Port = "virtual",
    against_bytecode: Annotated[
        bool, Option("--against-bytecode", help="On the emulator, also time the bytecode build.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Measure a board's tick time and memory over a short trip. This replaces its tables.

    Example: notchwise bench --port emulator --json
    """
    from notchwise.validation.timing import measure

    with progress_bar() as progress:
        timing = measure(port, against_bytecode, progress)
    if port == "virtual":
        print_notes(["these are the virtual board's figures; measure your own board with --port usb"])
    (print_json if json else print_pairs)(asdict(timing))
