"""Tables as spreadsheets save them. The caller says which columns it knows, and gets them in SI units.

table = read_table(path, [Column("mass", units={"t": 1000, "kg": 1}), Column("trip", required=False)])
masses_kg = table.numbers("mass")
"""

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.text.documents import MAX_NUMBER, decode_with_notes, read_bytes
from notchwise.model.units import Array

MAX_TABLE_BYTES = 128 * 2**20
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1024
MAX_TITLE_ROWS = 100
MAX_HEADER_CHARACTERS = 80
DELIMITERS = ",;\t|"
NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ '{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
"""The pattern of a number for each decimal mark. The other mark, a space or an apostrophe may group thousands."""
TO_PLAIN = {".": str.maketrans("", "", " ',"), ",": str.maketrans(",", ".", " '.")}


@dataclass(frozen=True)
class Column:
    """Headers match whatever their case, spaces and brackets: `Mass (t)`, `mass_t`, `MASS in t`."""

    name: str
    aliases: tuple[str, ...] = ()
    units: Mapping[str, float] = field(default_factory=dict)
    """Each unit's factor to SI. A header without a unit takes the first, with a note if there is a choice."""
    required: bool = True


@dataclass(frozen=True)
class Table:
    """The rows under the header that are not empty. Rows count from 0."""

    source: str
    delimiter: str
    lines: Sequence[int]
    """Each row's line in the file."""
    headers: Mapping[str, str]
    """Each column's header as it is written in the file, by column name."""
    factors: Mapping[str, float]
    cells: Mapping[str, list[str]]
    unused: tuple[str, ...]
    """Headers that match no column. The caller decides whether they deserve a note."""
    notes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.cells

    def texts(self, name: str) -> list[str]:
        """A column's cells, without surrounding spaces. If the column is absent, they are all empty."""
        return self.cells[name] if name in self else [""] * len(self)

    def numbers(self, name: str, *, blanks: bool = False) -> Array:
        """A column's values in SI units. With `blanks`, an empty cell or an absent column gives NaN."""
        cells = self.texts(name)
        values: dict[str, float] = {"": math.nan} if blanks else {}
        mark = None
        for row, cell in enumerate(cells):
            if cell in values:
                continue
            readings = _readings(cell)
            if not readings:
                raise self.error(row, name, f"{cell[:40]!r} is not a number" if cell else "a number is needed here")
            if len(set(readings.values())) > 1:
                mark = mark or self._decimal_mark(name)
                if not mark:
                    either = " or ".join(f"{value:g}" for value in sorted(readings.values()))
                    remedy = "save numbers without thousands separators, or with other than three decimals"
                    raise self.error(row, name, f"{cell!r} could be {either}; {remedy}")
            values[cell] = readings[mark] if mark and mark in readings else next(iter(readings.values()))
            if abs(values[cell]) > MAX_NUMBER:
                raise self.error(row, name, f"{cell[:40]!r} is beyond the limit of {MAX_NUMBER:g}")
        return np.array([values[cell] for cell in cells], dtype=np.float64) * self.factors.get(name, 1.0)

    def error(self, row: int, name: str, fault: str) -> InputError:
        """An error that names the file, line and column of a cell."""
        return InputError(f"{self.source}: line {self.lines[row]}, column {self.headers.get(name, name)!r}: {fault}")

    def _decimal_mark(self, name: str) -> str | None:
        """The decimal mark that this column's unambiguous numbers use, or else the one that the other numeric columns
        use."""
        for names in ([name], list(self.factors)):
            distinct = {cell for each in names for cell in self.cells[each]}
            marks = {next(iter(found)) for found in map(_readings, distinct) if len(found) == 1}
            if marks:
                return marks.pop() if len(marks) == 1 else None
        return "." if self.delimiter == "," and not any("," in cell for cell in self.cells[name]) else None


def read_table(path: Path, columns: Sequence[Column]) -> Table:
    text, notes = decode_with_notes(read_bytes(path, MAX_TABLE_BYTES), str(path))
    return parse_table(text, str(path), columns, notes)


def parse_table(text: str, source: str, columns: Sequence[Column], notes: tuple[str, ...] = ()) -> Table:
    """The header is the row near the top that names most of the columns."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{source}: longer than the limit of {MAX_ROWS:,} lines")
    spellings = _spellings(columns)
    delimiter, header_line, header = _find_header(text, spellings)
    places, unused = _match(f"{source}: line {header_line}", header, columns, spellings)
    cells: dict[str, list[str]] = {name: [] for name in places}
    lines, width = [], max(index for index, cell in enumerate(header) if cell.strip()) + 1
    for line, row in _rows(text, source, delimiter, header_line):
        if len(row) > len(header) and any(map(str.strip, row[width:])):
            raise InputError(
                f"{source}: line {line} has more cells than the header; quote a cell that has {delimiter!r} in it"
            )
        if row != header:
            lines.append(line)
            for name, index in places.items():
                cells[name].append(row[index].strip() if index < len(row) else "")
    if not lines:
        raise InputError(f"{source}: has no rows under the header in line {header_line}")
    headers, factors = {name: header[index].strip() for name, index in places.items()}, {}
    for name, written in headers.items():
        column, unit = spellings[_key(written)]
        if column.units:
            taken = unit or next(iter(column.units))
            factors[name] = column.units[taken]
            if not unit and len(set(column.units.values())) > 1:
                notes += (f"{source}: the column {written!r} names no unit, so it is read in {taken}",)
    return Table(source, delimiter, lines, headers, factors, cells, unused, notes)


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it."""
    cell = cell.replace("\u2212", "-").replace("\u2019", "'")
    return {mark: float(cell.translate(TO_PLAIN[mark])) for mark, form in NUMBER.items() if form.fullmatch(cell)}


def _key(header: str) -> str:
    return re.sub(r"[^\w%‰]|_", "", header[:MAX_HEADER_CHARACTERS].casefold())


def _spellings(columns: Sequence[Column]) -> dict[str, tuple[Column, str]]:
    return {
        _key(name + (joint + unit if unit else "")): (column, unit)
        for column in columns
        for name in (column.name, *column.aliases)
        for unit in (*column.units, "")
        for joint in ("", "in")
    }


def _find_header(text: str, spellings: Mapping[str, object]) -> tuple[str, int, list[str]]:
    top = text[: 2**18]
    declared = re.match(r'"?sep=(.)"?[,;\t]*\n', top, re.I)
    best: tuple[str, int, list[str]] = (",", 1, [])
    best_score = 0.0
    for delimiter in declared[1] if declared and declared[1] != '"' else DELIMITERS:
        reader = csv.reader(io.StringIO(top), delimiter=delimiter, skipinitialspace=True)
        try:
            for row in islice(reader, MAX_TITLE_ROWS + 1):
                known = {_key(cell) for cell in row[:MAX_COLUMNS]} & spellings.keys()
                # If no row names a known column, the widest is taken as the header, so that the error names that row.
                score = len(known) + sum(bool(cell.strip()) for cell in row[:MAX_COLUMNS]) / (MAX_COLUMNS + 1)
                if int(score) > int(best_score) or (score > best_score and (not known or delimiter != best[0])):
                    best, best_score = (delimiter, reader.line_num, row), score
        except csv.Error:
            continue
    return best


def _match(
    place: str, header: list[str], columns: Sequence[Column], spellings: Mapping[str, tuple[Column, str]]
) -> tuple[dict[str, int], tuple[str, ...]]:
    if len(header) > MAX_COLUMNS:
        raise InputError(f"{place}: has more than the limit of {MAX_COLUMNS} columns")
    places: dict[str, int] = {}
    unused = []
    for index, cell in enumerate(header):
        if _key(cell) in spellings:
            name = spellings[_key(cell)][0].name
            if places.setdefault(name, index) != index:
                raise InputError(f"{place}: {header[places[name]]!r} and {cell!r} both give the {name}; keep one")
        elif cell.strip():
            unused.append(cell.strip()[:MAX_HEADER_CHARACTERS])
    absent = {key: column for key, (column, _) in spellings.items() if column.name not in places}
    for cell in unused:
        bare = _key(re.split(r"[(\[]", cell)[0])
        close = [bare] if bare in absent else get_close_matches(_key(cell), absent, n=1, cutoff=0.8)
        if close:
            raise InputError(f"{place}: unknown column {cell!r}; did you mean {_describe(absent[close[0]])}?")
    missing = [_describe(column) for column in columns if column.required and column.name not in places]
    if missing or not places:
        raise InputError(f"{place}: the header needs a column for {'; '.join(missing or map(_describe, columns))}")
    return places, tuple(unused)


def _describe(column: Column) -> str:
    return f"{column.name} ({' or '.join(column.units)})" if column.units else column.name


def _rows(text: str, source: str, delimiter: str, after_line: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        islice(io.StringIO(text), after_line, None), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = after_line + 1
    try:
        for row in reader:
            if any(map(str.strip, row)):
                yield line, row
            line = after_line + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}: line {line}: {error}. Is a quotation mark unmatched?") from None
