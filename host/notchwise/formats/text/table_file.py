"""Tables as spreadsheets save them. The caller says which columns it knows, and gets them in SI units.

table = read_table(path, [Column("mass", units={"t": 1000, "kg": 1}), Column("trip", required=False)])
masses_kg = table.numbers("mass")
"""

import csv
import io
import math
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.text.documents import MAX_NUMBER, decode_with_notes, read_bytes
from notchwise.formats.text.headers import Column as Column
from notchwise.formats.text.headers import Headers
from notchwise.formats.text.workbook import NO_VALUE, column_letters, is_workbook, sheets_of
from notchwise.model.units import Array

MAX_TABLE_BYTES = 128 * 2**20
MAX_ROWS = 2_000_000
ERRORS = frozenset(
    ("#N/A", "#NV", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", NO_VALUE)
)
"""What a spreadsheet shows for a formula that has failed."""
MISSING = frozenset(("", "nan", "-nan", "na", "n/a", "null", "none", "-", "--", *map(str.casefold, ERRORS)))
NUMBER = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[ '{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
"""The pattern of a number for each decimal mark. The other mark, a space or an apostrophe may group thousands."""
TO_PLAIN = {".": str.maketrans("", "", " ',"), ",": str.maketrans(",", ".", " '.")}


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
    guesses: Mapping[str, str] = field(default_factory=dict)
    """By column name, the note that its unit is assumed."""
    letters: Mapping[str, str] = field(default_factory=dict)
    """By column name, its letter in a spreadsheet."""

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.cells

    def texts(self, name: str, *, readings: bool = False) -> list[str]:
        """A column's cells, without surrounding spaces. If the column is absent, they are all empty.

        A spreadsheet's error is refused, except among `readings`, where it counts as missing.
        """
        cells = self.cells[name] if name in self else [""] * len(self)
        if not readings and not ERRORS.isdisjoint(cells):
            row = next(row for row, cell in enumerate(cells) if cell in ERRORS)
            fault = "a formula that is not calculated" if cells[row] == NO_VALUE else f"the error {cells[row]}"
            raise self.error(row, name, f"cell {self.letters[name]}{self.lines[row]} holds {fault}; give it a value")
        return cells

    def notes_but(self, settled: Container[str]) -> tuple[str, ...]:
        """The notes, without those on the units of columns that turned out to need none."""
        needless = {note for name, note in self.guesses.items() if name in settled}
        return tuple(note for note in self.notes if note not in needless)

    def numbers(self, name: str, *, blanks: bool = False, readings: bool = False, largest: float = MAX_NUMBER) -> Array:
        """A column's values in SI units.

        With `blanks`, an empty cell or an absent column gives NaN. With `readings`, so does any cell that `is_missing`.
        """
        cells = self.texts(name, readings=readings)
        values: dict[str, float] = {"": math.nan} if blanks else {}
        values |= {cell: math.nan for cell in set(cells) if readings and is_missing(cell)}
        mark = None
        for row, cell in enumerate(cells):
            if cell in values:
                continue
            meanings = _meanings(cell)
            if not meanings:
                raise self.error(row, name, f"{cell[:40]!r} is not a number" if cell else "a number is needed here")
            if len(set(meanings.values())) > 1:
                mark = mark or self._decimal_mark(name)
                if not mark:
                    either = " or ".join(f"{value:g}" for value in sorted(meanings.values()))
                    remedy = "save numbers without thousands separators, or with other than three decimals"
                    raise self.error(row, name, f"{cell!r} could be {either}; {remedy}")
            values[cell] = meanings[mark] if mark and mark in meanings else next(iter(meanings.values()))
            if abs(values[cell]) > largest:
                raise self.error(row, name, f"{cell[:40]!r} is beyond the limit of {largest:g}")
        return np.array([values[cell] for cell in cells], dtype=np.float64) * self.factors.get(name, 1.0)

    def error(self, row: int, name: str, fault: str) -> InputError:
        """An error that names the file, line and column of a cell."""
        return InputError(f"{self.source}: line {self.lines[row]}, column {self.headers.get(name, name)!r}: {fault}")

    def _decimal_mark(self, name: str) -> str | None:
        """The decimal mark that this column's unambiguous numbers use, or else the one that the other numeric columns
        use."""
        for names in ([name], list(self.factors)):
            distinct = {cell for each in names for cell in self.cells[each]}
            marks = {next(iter(found)) for found in map(_meanings, distinct) if len(found) == 1}
            if marks:
                return marks.pop() if len(marks) == 1 else None
        return "." if self.delimiter == "," and not any("," in cell for cell in self.cells[name]) else None


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or has one of the words that loggers write for a reading that they lack."""
    return cell.casefold() in MISSING


def read_table(path: Path, columns: Sequence[Column]) -> Table:
    return table_in(read_bytes(path, MAX_TABLE_BYTES), str(path), columns)


def table_in(data: bytes, source: str, columns: Sequence[Column]) -> Table:
    """Text or a workbook. Of a workbook, the first sheet whose header names most of the columns is read."""
    if not is_workbook(data):
        text, notes = decode_with_notes(data, source)
        return parse_table(text, source, columns, notes)
    sheets = dict(sheets_of(data, source))
    headers = Headers(columns)
    if not sheets:
        raise InputError(f"{source}: all its sheets are empty")
    name = max(sheets, key=lambda each: sum(bool(headers.read(cell)) for cell in headers.find(sheets[each])[2]))
    notes = (f"{source}: of its {len(sheets)} sheets, only {name!r} is read",) if len(sheets) > 1 else ()
    return parse_table(decode_with_notes(sheets[name].encode(), source)[0], source, columns, notes)


def parse_table(text: str, source: str, columns: Sequence[Column], notes: tuple[str, ...] = ()) -> Table:
    """The header is the row near the top that names most of the columns. A row of units may follow it."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{source}: longer than the limit of {MAX_ROWS:,} lines")
    known = Headers(columns)
    delimiter, header_line, header = known.find(text)
    places, unused = known.match(f"{source}: line {header_line}", header)
    cells: dict[str, list[str]] = {name: [] for name in places}
    lines: list[int] = []
    width = max(index for index, cell in enumerate(header) if cell.strip()) + 1
    heads = [header]
    for line, row in _rows(text, source, delimiter, header_line):
        if len(row) > len(header) and any(map(str.strip, row[width:])):
            raise InputError(
                f"{source}: line {line} has more cells than the header; quote a cell that has {delimiter!r} in it"
            )
        if not lines and row not in heads and (joined := known.with_units(f"{source}: line {line}", header, row)):
            header = joined
            heads = [*heads, row]
        if row not in heads:
            lines.append(line)
            for name, index in places.items():
                cells[name].append(row[index].strip() if index < len(row) else "")
    if not lines:
        raise InputError(f"{source}: has no rows under the header in line {header_line}")
    headers = {name: header[index].strip() for name, index in places.items()}
    factors = {}
    guesses = {}
    for column, unit, _ in filter(None, map(known.read, headers.values())):
        if column.units:
            taken = unit or next(iter(column.units))
            written = headers[column.name]
            factors[column.name] = column.units[taken]
            if not unit and len(set(column.units.values())) > 1:
                guesses[column.name] = f"{source}: the column {written!r} names no unit, so it is read in {taken}"
    letters = {name: column_letters(index) for name, index in places.items()}
    notes = (*notes, *guesses.values())
    return Table(source, delimiter, lines, headers, factors, cells, unused, notes, guesses, letters)


def _meanings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it."""
    cell = cell.replace("\u2212", "-").replace("\u2019", "'")
    return {mark: float(cell.translate(TO_PLAIN[mark])) for mark, form in NUMBER.items() if form.fullmatch(cell)}


def _rows(text: str, source: str, delimiter: str, after_line: int) -> Iterator[tuple[int, list[str]]]:
    body = islice(io.StringIO(text), after_line, None)
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = after_line + 1
    try:
        for row in reader:
            if any(map(str.strip, row)):
                yield line, row
            line = after_line + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}: line {line}: {error}. Is a quotation mark unmatched?") from None
