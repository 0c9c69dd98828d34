"""The tables of a feed, zip or folder, as streams of rows."""

import codecs
import csv
import io
import lzma
import math
import re
import zipfile
import zlib
from collections.abc import Container, Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from notchwise.errors import InputError
from notchwise.formats.text.documents import decode

MB = 2**20
MAX_ARCHIVE_BYTES = 2048 * MB
MAX_UNPACKED_BYTES = 8192 * MB
MAX_RATIO = 200
MAX_MEMBERS = 1000
MAX_ROWS = 100_000_000
MAX_KEPT_ROWS = 2_000_000
MAX_LINE_BYTES = MB
CHUNK_BYTES = 8 * MB
TITLE_ROWS = 20
MOST_LISTED = 10
NEEDED = ("routes.txt", "trips.txt", "stops.txt", "stop_times.txt")
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)


class Row(NamedTuple):
    place: str
    cells: dict[str, str]

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def code(self, column: str) -> str:
        """The text of a whole number. A spreadsheet or a data frame may have saved 1 as 1.0."""
        return text if len(text := self.text(column)) < 2 else re.sub(r"[.,]0+$", "", text)

    def number(self, column: str, largest: float = 1e12) -> float:
        """The number in a cell, or NaN if the cell is blank."""
        text = self.text(column)
        if not text:
            return math.nan
        try:
            if abs(value := float(text.replace(",", "."))) <= largest:
                return value
        except ValueError:
            pass
        raise InputError(f"{self.place}: {column} is {text[:40]!r}; it must be a number within ±{largest:g}")

    def needed(self, column: str, largest: float = 1e12) -> float:
        if not self.text(column):
            raise InputError(f"{self.place}: {column} is blank; it must be a number")
        return self.number(column, largest)


class Feed:
    """A GTFS feed in a zip or a folder. Its tables may lie at the top or in one subfolder."""

    def __init__(self, path: Path, agency: str | None = None) -> None:
        self.path = path
        self.agency = agency
        """Only this agency's routes count."""
        self.notes: list[str] = []
        """What reading it has changed or left out."""
        self.zipped = not path.is_dir()
        if not path.exists():
            raise InputError(f"{path}: no such file or folder")
        try:
            sizes = self._zip_sizes() if self.zipped else self._folder_sizes()
        except DAMAGE as error:
            raise InputError(f"{path}: cannot be read as a GTFS zip or folder: {error}") from None
        paths = {name: PurePosixPath(name.replace("\\", "/").lower()) for name in sizes}
        homes = {p.parent for p in paths.values() if p.name in NEEDED}
        if len(homes) > 1 and PurePosixPath() not in homes:
            raise self._several(sorted(map(str, homes)))
        if not homes and (inner := sorted(name for name, p in paths.items() if p.suffix == ".zip")):
            raise self._several(inner)
        home = min(homes, key=lambda folder: len(folder.parts), default=None)
        self.members = {p.name: name for name, p in paths.items() if p.parent == home and sizes[name]}
        if missing := [table for table in NEEDED if table not in self.members]:
            raise InputError(f"{path}: a GTFS feed needs {', '.join(missing)}, missing or empty here")
        if sum(sizes[name] for name in self.members.values()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{path}: its tables exceed the limit of {MAX_UNPACKED_BYTES // MB} MB; cut the feed down")

    def _several(self, inner: Sequence[str]) -> InputError:
        listed = ", ".join(inner[:MOST_LISTED]) + (", ..." if len(inner) > MOST_LISTED else "")
        remedy = f"unpack it with `python -m zipfile -e {self.path} feeds`, and " if self.zipped else ""
        example = (Path("feeds") if self.zipped else self.path) / inner[0]
        return InputError(f"{self.path}: holds feeds of its own: {listed}; {remedy}give one of them, such as {example}")

    def _folder_sizes(self) -> dict[str, int]:
        found = [*self.path.glob("*.*"), *self.path.glob("*/*.[tT][xX][tT]"), *self.path.glob("*/*.zip")]
        return {file.relative_to(self.path).as_posix(): file.stat().st_size for file in found if file.is_file()}

    def _zip_sizes(self) -> dict[str, int]:
        """zipfile never unpacks more than a member declares, so the declared sizes can be trusted."""
        if self.path.stat().st_size > MAX_ARCHIVE_BYTES:
            raise InputError(f"{self.path}: larger than the limit of {MAX_ARCHIVE_BYTES // MB} MB; cut the feed down")
        with zipfile.ZipFile(self.path) as archive:
            members = archive.infolist()
        if len(members) > MAX_MEMBERS:
            raise InputError(f"{self.path}: holds {len(members)} files, over the limit of {MAX_MEMBERS}")
        for member in members:
            if member.file_size > max(MB, MAX_RATIO * member.compress_size):
                raise InputError(
                    f"{self.path}: {member.filename} unpacks to over {MAX_RATIO} times its size, which is the limit; "
                    "if you trust it, unpack it and give the folder"
                )
        return {member.filename: member.file_size for member in members}

    def rows(self, table: str, needed: Sequence[str], only: Container[str] | None = None) -> Iterator[Row]:
        """The rows whose first needed column is in `only`. A table that is absent has none."""
        if table not in self.members:
            return
        name = f"{self.path}/{self.members[table]}"
        try:
            if self.zipped:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.members[table]) as member:
                    yield from _rows(_lines(member, name), name, needed, only)
            else:
                with (self.path / self.members[table]).open("rb") as file:
                    yield from _rows(_lines(file, name), name, needed, only)
        except (*DAMAGE, csv.Error) as error:
            raise InputError(f"{name}: cannot be read: {error}") from None


def _lines(file: IO[bytes], name: str) -> Iterator[str]:
    """The lines of a table. They are decoded in chunks of whole lines, so the table never has to fit in memory."""
    head = file.read(2)
    file.seek(0)
    too_long = InputError(f"{name}: has a line over the limit of {MAX_LINE_BYTES // MB} MB; is it a table?")
    if head in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        with io.TextIOWrapper(file, "utf-16", newline="") as text:
            while line := text.readline(MAX_LINE_BYTES):
                if len(line) == MAX_LINE_BYTES:
                    raise too_long
                yield line
        return
    offset = 0
    while chunk := file.read(CHUNK_BYTES):
        rest = file.readline(MAX_LINE_BYTES)
        if len(rest) == MAX_LINE_BYTES:
            raise too_long
        yield from io.StringIO(decode(chunk + rest, f"{name}, from byte {offset}" if offset else name), newline="")
        offset += len(chunk) + len(rest)


def _header(lines: Iterator[str], name: str, needed: Sequence[str]) -> tuple[list[str], str, int]:
    """The columns, the delimiter and the header's line number."""
    missing = list(needed)
    for number, line in zip(range(1, TITLE_ROWS + 1), lines, strict=False):
        delimiter = max(",;\t", key=line.count)
        cells: list[str] = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        columns = ["_".join(cell.lower().split()) for cell in cells]
        missing = min(missing, [column for column in needed if column not in columns], key=len)
        if not missing:
            return columns, delimiter, number
    raise InputError(f"{name}: the header needs a column {' and a column '.join(missing)}")


def _rows(lines: Iterator[str], name: str, needed: Sequence[str], only: Container[str] | None) -> Iterator[Row]:
    columns, delimiter, above = _header(lines, name, needed)
    key = columns.index(needed[0])
    kept = 0
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for count, cells in enumerate(reader, 1):
        if count > MAX_ROWS:
            raise InputError(f"{name}: has more rows than the limit of {MAX_ROWS:,}; cut the feed down")
        value = cells[key].strip() if key < len(cells) else ""
        if not value or (only is not None and value not in only):
            continue
        kept += 1
        place = f"{name}: line {above + reader.line_num}"
        if kept > MAX_KEPT_ROWS:
            raise InputError(f"{place}: over the limit of {MAX_KEPT_ROWS:,} rows; narrow it with --agency or --route")
        if any(map(str.strip, cells[len(columns) :])):
            raise InputError(f"{place}: has more cells than the header; put text that holds {delimiter!r} in quotes")
        yield Row(place, dict(zip(columns, map(str.strip, cells), strict=False)))
