"""`import gtfs --date`, which writes a folder with a route file for each stop pattern of one day."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from notchwise.cli.imports.fitting import Fitting
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.errors import InputError
from notchwise.formats.imports.gtfs.day import read_day
from notchwise.formats.imports.maps.laying import Assumptions
from notchwise.formats.native.board_settings import parse_date
from notchwise.formats.native.route_writer import route_text
from notchwise.model.route import Route
from notchwise.planning.hold_ups import STREET_NOTE
from notchwise.planning.timetable import fit_departures, with_passing
from notchwise.report.files import check_folder, check_outputs, make_folder, write_file
from notchwise.report.table import Table

NAME_LETTERS = 30


def import_day(
    feed: Path,
    day: str,
    folder: Path,
    route: str | None,
    direction: int | None,
    fitting: Fitting,
    assumed: Assumptions,
    inputs: Sequence[str | Path | None],
    json: bool,
) -> None:
    check_folder(folder)
    found = read_day(feed, parse_date(day), route, direction, assumed)
    routes = []
    doubts = []
    with progress_bar() as progress:
        for done, pattern in enumerate(found.patterns, 1):
            street = fitting.on_street(pattern.mode)
            fitted = fit_departures(
                fitting.vehicle, pattern.route, pattern.timings, fitting.law, fitting.dwell_s, street
            )
            doubt, useless = fitting.doubt(pattern.mode, fitted, pattern.timings[0][0][-1, 0])
            routes += [] if useless else [with_passing(fitting.vehicle, fitted, pattern.passing)]
            if doubt:
                doubts.append(f"{doubt}, so it is left out." if useless else f"{doubt}.")
            progress("Fitting timetables", done, len(found.patterns))
    if not routes:
        raise InputError(f"{feed}: {doubts[0]}")
    files = dict(sorted(zip((folder / name for name in _file_names(routes)), routes, strict=True)))
    make_folder(folder)
    check_outputs(files, inputs)
    level = "" if assumed.network or assumed.elevation else "The lines are level, and their limits are assumed. "
    notes = [*found.notes, *doubts, f"{level}Each file starts with what was assumed."]
    if on_streets := sum(each.street is not None for each in routes):
        notes.append(f"{on_streets} of {len(routes)} routes are taken to run on a street. {STREET_NOTE}")
    if not routes[0].time_zone:
        notes.append("The feed names no known time zone. Add time_zone to the files if the unit has a receiver.")
    if others := set(folder.glob("*.toml")) - set(files):
        notes.append(f"{folder} also holds {len(others)} other .toml files, such as {min(others).name}.")
    for path, each in files.items():
        write_file(path, route_text(each))
    _print_day(files, notes, json)


def _file_names(routes: Sequence[Route]) -> Iterator[str]:
    """Line, first stop and last stop. Where those are the same, the busiest pattern has no number."""
    taken: set[str] = set()
    for route in routes:
        parts = (route.line, route.stops[0].name.rpartition(",")[2], route.stops[-1].name.rpartition(",")[2])
        stem = "_".join(re.sub(r"\W+", "-", part.lower()).strip("-")[:NAME_LETTERS] for part in parts)
        numbered = (f"{stem}_{number}" for number in range(2, len(routes) + 2))
        taken.add(name := stem if stem not in taken else next(each for each in numbered if each not in taken))
        yield f"{name}.toml"


def _print_day(files: dict[Path, Route], notes: list[str], json: bool) -> None:
    print_notes(notes)
    total = sum(len(route.departures) for route in files.values())
    if json:
        keys = ("file", "name", "legs", "departures")
        rows = [(str(path), route.name, route.leg_count, len(route.departures)) for path, route in files.items()]
        routes = [dict(zip(keys, row, strict=True)) for row in rows]
        return print_json({"routes": routes, "departures": total, "notes": notes})
    cells = [(path.name, str(route.leg_count), str(len(route.departures))) for path, route in files.items()]
    print_table(Table(("file", "legs", "departures"), cells, (0,)))
    say(f"Wrote {len(files)} routes with {total:,} departures to {next(iter(files)).parent}")
