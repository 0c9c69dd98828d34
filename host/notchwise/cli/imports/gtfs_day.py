"""`import gtfs --date`, which writes a folder with a route file for each stop pattern of one day."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from notchwise.cli.imports.fitting import Fitting
from notchwise.cli.output import print_json, print_notes, print_table, progress_bar, say
from notchwise.errors import InputError
from notchwise.formats.imports.gtfs.day import Pattern, read_day
from notchwise.formats.imports.gtfs.feed import Feed
from notchwise.formats.imports.maps.laying import Assumptions
from notchwise.formats.native.board_settings import parse_date
from notchwise.formats.native.route_writer import route_text
from notchwise.model.route import Route
from notchwise.planning.timetable import fit_departures, with_passing
from notchwise.report.files import check_folder, check_outputs, make_folder, write_file
from notchwise.report.table import Table

NAME_LETTERS = 30


def import_day(
    feed: Feed,
    day: str,
    folder: Path,
    names: Sequence[str],
    direction: int | None,
    fitting: Fitting,
    assumed: Assumptions,
    inputs: Sequence[str | Path | None],
    json: bool,
) -> None:
    check_folder(folder)
    patterns = read_day(feed, parse_date(day), names, direction, assumed)
    routes = []
    doubts = []
    with progress_bar() as progress:
        for done, pattern in enumerate(patterns, 1):
            try:
                routes.append(_fitted(pattern, fitting))
            except InputError as fault:
                doubts.append(f"{pattern.route.name} is left out: {fault}.")
            progress("Fitting timetables", done, len(patterns))
    if not routes:
        raise InputError(f"{feed.path}: {doubts[0].removesuffix('.')}")
    files = dict(sorted(zip((folder / name for name in _file_names(routes)), routes, strict=True)))
    make_folder(folder)
    check_outputs(files, inputs)
    notes = [*feed.notes, *doubts, *_shared_notes(files)]
    if not routes[0].time_zone:
        notes.append("The feed names no known time zone. Add time_zone to the files if the unit has a receiver.")
    if others := set(folder.glob("*.toml")) - set(files):
        notes.append(f"{folder} also holds {len(others)} other .toml files, such as {min(others).name}.")
    for path, each in files.items():
        write_file(path, route_text(each))
    _print_day(files, notes, json)


def _fitted(pattern: Pattern, fitting: Fitting) -> Route:
    street = fitting.on_street(pattern.mode)
    fitted = fit_departures(fitting.vehicle, pattern.route, pattern.timings, fitting.law, fitting.dwell_s, street)
    doubt, useless = fitting.doubt(pattern.mode, fitted, pattern.timings[0][0][-1, 0])
    if useless:
        raise InputError(doubt)
    fitted = replace(fitted, notes=(*fitted.notes, f"{doubt}.")) if doubt else fitted
    return with_passing(fitting.vehicle, fitted, pattern.passing)


def _shared_notes(files: dict[Path, Route]) -> Iterator[str]:
    """Each kind of note once, with the first file that has it. A file's first note only says where it is from."""
    kinds: dict[str, list[tuple[Path, str]]] = defaultdict(list)
    for path, route in files.items():
        for note in route.notes[1:]:
            kinds[re.sub(r"legs?|all|and \d+ more|[-+\d,.]|to \d+| ", "", note.partition("published time:")[0])].append(
                (path, note)
            )
    for (path, note), *others in kinds.values():
        if len(others) + 1 == len(files) and all(other == note for _, other in others):
            yield note
        else:
            yield f"{path.name}: {note}" + (f" ({len(others)} more like it are in the files.)" if others else "")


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
        routes = [
            {"file": str(path), "name": route.name, "legs": route.leg_count}
            | {"departures": len(route.departures), "notes": route.notes}
            for path, route in files.items()
        ]
        return print_json({"routes": routes, "departures": total, "notes": notes})
    cells = [(path.name, str(route.leg_count), str(len(route.departures))) for path, route in files.items()]
    print_table(Table(("file", "legs", "departures"), cells, (0,)))
    say(f"Wrote {len(files)} routes with {total:,} departures to {next(iter(files)).parent}")
