"""The `build` command, which writes a table image."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import notchwise
from notchwise.cli import options
from notchwise.cli.output import print_json, print_notes, progress_bar, say
from notchwise.report.files import check_outputs, write_file


def build(
    vehicle: options.Vehicle,
    routes: Annotated[list[str], Argument(metavar="ROUTE...", help="Route files or bundled routes: a trip for each.")],
    output: Annotated[Path, Option("--output", "-o", metavar="IMAGE", help="The image to write.")],
    leg: options.Legs = None,
    supplement: options.Supplement = None,
    law: options.Law = None,
    cap: options.Cap = None,
    late_price: options.LatePrice = None,
    driver: options.Driver = "skilled",
    share_time: options.ShareTime = False,
    reverse: options.Reverse = False,
    both_ways: Annotated[bool, Option("--both-ways", help="Add each route reversed.")] = False,
    language: Annotated[
        str, Option(metavar="en|de|uk|FILE", help="The language of the display's words, or a language file.")
    ] = "en",
    no_drive: Annotated[
        bool, Option("--no-drive", help="Do not drive each leg to see whether the advice can keep its time.")
    ] = False,
    board: Annotated[
        str | None, Option(metavar="NAME", help="Say whether the image fits a pico, pico-w, pico2, esp32 or esp32-s3.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Build the table image that a board runs on.

    Example: notchwise build kt4su tram-line -o tram.nwt
    """
    from notchwise.device.catalogue import kind_named
    from notchwise.device.room import fit_sentence, room_bytes
    from notchwise.formats.native.driver_file import load_driver
    from notchwise.report.status import timetable_notes
    from notchwise.tables.build import build_tables
    from notchwise.tables.image.banner import name_notes
    from notchwise.tables.image.reader import describe_image
    from notchwise.tables.image.writer import drawable_phrases, write_image
    from notchwise.validation.trial_runs import leg_warnings, warning_notes

    check_outputs([output], [vehicle, *routes, driver, language])
    kind = kind_named(board or "pico")
    car = notchwise.load_vehicle(vehicle)
    lines = [notchwise.load_route(route) for route in routes]
    print_notes(note for each in (car.notes, *(line.notes for line in lines)) for note in each)
    print_notes(name_notes(name for line in lines for name in (line.name, *(stop.name for stop in line.stops))))
    lines = [line.reversed() if reverse else line for line in lines]
    lines = [way for line in lines for way in ([line, line.reversed()] if both_ways else [line])]
    with progress_bar() as progress:
        plans = [
            notchwise.plan(
                car,
                line,
                leg=options.leg_range(leg),
                supplement_percent=supplement,
                law=law,
                cap_kmh=cap,
                late_price_kwh_per_min=late_price,
                progress=progress,
            )
            for line in lines
        ]
        before_kwh = sum(leg.energy_kwh for each in plans for leg in each.legs)
        plans = [notchwise.share_time(each, progress) if share_time else each for each in plans]
        phrases = drawable_phrases(language)
        tables = build_tables(plans, load_driver(driver), progress)
        image = write_image(tables, phrases)
        write_file(output, image)
        warnings = None if no_drive else leg_warnings(plans, tables, progress)
    print_notes(dict.fromkeys(note for each in plans for note in each.notes))
    print_notes([fit_sentence(image, kind)] if len(image) > room_bytes(kind) and (json or not board) else [])
    summary = describe_image(image)
    print_notes([*timetable_notes(summary), *warning_notes(warnings or ())])
    if any(line.shape for line in lines) and not summary.time_zone:
        print_notes(["no route names its time_zone, so a receiver can neither set the clock nor find a trip"])
    energy_kwh = sum(leg.energy_kwh for each in plans for leg in each.legs)
    price = next((each.late_price_in_use_kwh_per_min for each in plans if each.route.street), late_price)
    if json:
        energies = {"energy_kwh": energy_kwh, "sharing_gain_kwh": before_kwh - energy_kwh}
        driven = {"leg_warnings": None if warnings is None else [asdict(each) for each in warnings]}
        room = {"board": kind.name, "room_bytes": room_bytes(kind), "fits": len(image) <= room_bytes(kind, False)}
        return print_json(asdict(summary) | energies | {"late_price_kwh_per_min": price} | driven | room)
    say(f"Wrote {output}: {summary.bytes:,} bytes")
    if board:
        say(fit_sentence(image, kind))
    if warnings == []:
        say("In simulation, the advice can keep the time of every leg.")
    if late_price is not None:
        say(f"A minute late at a stop is priced at {late_price:g} kWh.")
    elif price is not None:
        say(f"On a street, a minute late at a stop is priced at {price:.3g} kWh. A higher --late-price hurries more.")
    if share_time:
        share = f" ({1 - energy_kwh / before_kwh:.1%})" if before_kwh > 0 else ""
        say(f"Sharing the time saves {before_kwh - energy_kwh:.2f} kWh{share}. notchwise inspect shows the new times.")
