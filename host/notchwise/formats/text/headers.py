"""Which column of a table is which, and in what unit."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice, zip_longest
from typing import NamedTuple

from notchwise.errors import InputError

MAX_COLUMNS = 1024
MAX_TITLE_ROWS = 100
MAX_HEADER_CHARACTERS = 80
DELIMITERS = ",;\t|"
UNIT_WORDS = {
    "s": ("sec", "secs", "seconds"),
    "ms": ("millis", "milliseconds"),
    "us": ("µs", "microseconds"),
    "ns": ("nanos", "nanoseconds"),
    "min": ("minutes",),
    "m": ("metres", "meters"),
    "km": ("kilometres", "kilometers"),
    "m/s": ("mps", "m/sec", "metres per second", "meters per second"),
    "km/h": ("kph", "kmph", "km/hr", "kilometres per hour", "kilometers per hour"),
    "mph": ("miles per hour",),
    "knots": ("kn", "kt", "kts"),
    "deg": ("degrees",),
    "A": ("amps", "amperes"),
    "V": ("volts",),
    "W": ("watts",),
    "kW": ("kilowatts",),
    "t": ("tonnes",),
}
"""Other ways to write a unit, in any column that has it."""
FORM_OF_TIME = re.compile(r":|utc|iso", re.I)


@dataclass(frozen=True)
class Column:
    """Headers match whatever their case, spaces and brackets: `Mass (t)`, `mass_t`, `MASS in t`."""

    name: str
    aliases: tuple[str, ...] = ()
    units: Mapping[str, float] = field(default_factory=dict)
    """Each unit's factor to SI. A header without a unit takes the first, with a note if there is a choice."""
    required: bool = True
    fallbacks: tuple[str, ...] = ()
    """Further names, in order of preference. They count only where no better one is in the header."""
    lenient: bool = False
    """Several headers may give it. The first that names a unit is then read, or else the first."""

    def __str__(self) -> str:
        return f"{self.name} ({' or '.join(self.units)})" if self.units else self.name


class Spelling(NamedTuple):
    column: Column
    unit: str
    rank: int
    """0 for a name or an alias, and then each fallback's place."""


class Headers:
    """All the ways in which some columns may be headed."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = columns
        self._spellings = {
            _key(name + (joint + word if unit else "")): Spelling(column, unit, rank)
            for column in columns
            for rank, names in reversed([*enumerate([(column.name, *column.aliases), *zip(column.fallbacks)])])
            for name in names
            for unit in (*column.units, "")
            for word in (unit, *UNIT_WORDS.get(unit, ()))
            for joint in ("", "in")
        }

    def read(self, cell: str) -> Spelling | None:
        return self._spellings.get(_key(cell))

    def find(self, text: str) -> tuple[str, int, list[str]]:
        """The delimiter, and the line and the cells of the row near the top that names most of the columns."""
        top = text[: 2**18]
        declared = re.match(r'"?sep=(.)"?[,;\t]*\n', top, re.I)
        best: tuple[str, int, list[str]] = (",", 1, [])
        best_score = 0.0
        for delimiter in declared[1] if declared and declared[1] != '"' else DELIMITERS:
            reader = csv.reader(io.StringIO(top), delimiter=delimiter, skipinitialspace=True)
            try:
                for row in islice(reader, MAX_TITLE_ROWS + 1):
                    known = {_key(cell) for cell in row[:MAX_COLUMNS]} & self._spellings.keys()
                    # If no row names a known column, the widest is taken, so that the error names that row.
                    score = len(known) + sum(bool(cell.strip()) for cell in row[:MAX_COLUMNS]) / (MAX_COLUMNS + 1)
                    if int(score) > int(best_score) or (score > best_score and (not known or delimiter != best[0])):
                        best, best_score = (delimiter, reader.line_num, row), score
            except csv.Error:
                continue
        return best

    def with_units(self, place: str, header: list[str], row: list[str]) -> list[str] | None:
        """The header joined with the row under it, if that is a row of units."""
        joined = list(header)
        has_unit = False
        strange = []
        for index, (cell, below) in enumerate(zip_longest(header, row[: len(header)], fillvalue="")):
            named = self.read(cell)
            if not named or not named.column.units or not _key(below):
                continue
            given = self.read(f"{named.column.name} {below}")
            if not given or given.column != named.column:
                if not FORM_OF_TIME.search(below):
                    strange.append((below, named.column))
            elif named.unit and named.column.units[named.unit] != named.column.units[given.unit]:
                raise InputError(f"{place}: the unit {below.strip()!r} is not that of the header {cell!r}; keep one")
            else:
                joined[index] = cell if named.unit else f"{cell.strip()} {below.strip()}"
                has_unit = True
        if has_unit and strange:
            raise InputError(f"{place}: unknown unit {strange[0][0][:40]!r} for {strange[0][1]}")
        return joined if has_unit else None

    def match(self, place: str, header: list[str]) -> tuple[dict[str, int], tuple[str, ...]]:
        """Each known column's index by its name, and the other headers."""
        if len(header) > MAX_COLUMNS:
            raise InputError(f"{place}: has more than the limit of {MAX_COLUMNS} columns")
        spellings = enumerate(map(self.read, header))
        known = sorted((each.rank, not each.unit, index, each.column) for index, each in spellings if each)
        places: dict[str, int] = {}
        for rank, _, index, column in known:
            name = column.name
            if places.setdefault(name, index) != index and rank == 0 and not column.lenient:
                raise InputError(
                    f"{place}: {header[places[name]]!r} and {header[index]!r} both give the {name}; keep one"
                )
        others = (cell.strip() for index, cell in enumerate(header) if index not in places.values())
        unused = tuple(cell[:MAX_HEADER_CHARACTERS] for cell in others if cell)
        self._refuse_near_misses(place, unused, places)
        missing = [column for column in self.columns if column.required and column.name not in places]
        if missing or not places:
            raise InputError(f"{place}: the header needs a column for {'; '.join(map(str, missing or self.columns))}")
        return places, unused

    def _refuse_near_misses(self, place: str, unused: Sequence[str], found: Mapping[str, int]) -> None:
        absent = {key: each for key, each in self._spellings.items() if each.column.name not in found}
        usual = [
            key for key, each in absent.items() if each.rank == 0 and (each.column.required or not each.column.lenient)
        ]
        for cell in (each for each in unused if not each.startswith("raw_")):  # As in our own traces.
            bare = _key(re.split(r"[(\[]", cell)[0])
            if close := [bare] if bare in absent else get_close_matches(_key(cell), usual, n=1, cutoff=0.8):
                raise InputError(f"{place}: unknown column {cell!r}; did you mean {absent[close[0]].column}?")


def _key(header: str) -> str:
    return re.sub(r"[^\w%‰]|_", "", header[:MAX_HEADER_CHARACTERS].casefold())
