"""Arguments and options that mean the same in every command."""

import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from notchwise.errors import InputError

Vehicle = Annotated[
    str,
    Argument(
        metavar="VEHICLE",
        help="A vehicle file, or a bundled one: kt4su, low-floor-tram, metro-unit, hybrid-demu, freight-train.",
    ),
]
Route = Annotated[
    str,
    Argument(metavar="ROUTE", help="A route or duty file, or a bundled one, such as tram-line or town-street."),
]
Leg = Annotated[int | None, Option(metavar="N", help="Only this leg, counting from 1.")]
Legs = Annotated[str | None, Option(metavar="N|N-M", help="Only this leg or these legs, counting from 1.")]
Supplement = Annotated[
    float | None,
    Option(
        metavar="PERCENT",
        help="Running time over the minimum. It overrides the timetable. Without a timetable, the default is 10.",
    ),
]
Law = Annotated[
    str | None,
    Option(
        metavar="optimal|quasi-optimal",
        help="The speed law. By default the route's; if it has none, quasi-optimal for series motors, else optimal.",
    ),
]
Cap = Annotated[
    float | None,
    Option(
        metavar="KMH",
        help="A fixed top speed for the quasi-optimal law. By default it keeps to rated speed unless a leg needs more.",
    ),
]
LatePrice = Annotated[
    float | None,
    Option(metavar="KWH", help="What a minute late at a stop is worth. The default is in proportion to the mass."),
]
Port = Annotated[
    str, Option(metavar="P", help="virtual, in-process, emulator, usb, a serial device or a pyserial URL.")
]
Device = Annotated[
    str | None,
    Option(metavar="P", help="A serial device, a pyserial URL, virtual or emulator. By default, the board on USB."),
]
Driver = Annotated[
    str, Option(metavar="skilled|human|ideal|FILE", help="A built-in driver model, or a file from notchwise trips fit.")
]
Listen = Annotated[int, Option(metavar="TCP_PORT", help="The TCP port to listen on. 0 is any free one.")]
ShareTime = Annotated[bool, Option("--share-time", help="Share the running time among the legs for least energy.")]
Plot = Annotated[Path | None, Option(metavar="FILE.png", help="Write a picture: PNG, SVG or PDF.")]
Reverse = Annotated[bool, Option("--reverse", help="Run the route the other way.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object in place of the table.")]


def leg_range(text: str | None) -> range | None:
    if text is None:
        return None
    found = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", text)
    if not found or int(found[2] or found[1]) < int(found[1]):
        raise InputError(f"--leg is a number or a rising range, such as 2 or 1-3, not {text!r}")
    return range(int(found[1]), int(found[2] or found[1]) + 1)
