"""The sheets of an .xlsx workbook, each as the text that it would have as CSV."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, time, timedelta

from notchwise.errors import InputError

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_CELLS = 10_000_000
FEW_CELLS, MOST_SPARSE = 500_000, 10
"""A sheet that spans more than the first number of cells may span only so many for each that is filled."""
FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s(?=[^<>]*[^/]>\s*<[^/])[^<>]*?\br\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})""")
ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt\s*=\s*["'])e(["'])""")
UNCALCULATED = re.compile(rb"""<c r="(\w+)"(?: s="\d+")?(?: t="n")?><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>""")
NO_VALUE = "#NO-VALUE"
"""Stands for a formula that no program has calculated yet."""
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and any(part in data for part in (b"xl/", b"[Content_Types]", b"docProps/"))


def sheets_of(data: bytes, source: str) -> Iterator[tuple[str, str]]:
    """The name and the text of each visible sheet that is not empty. A row's number is its line's."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(_readable(data, source))
        for sheet in book.sheets_metadata:
            if (sheet.typ, sheet.visible) != (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible):
                continue
            if rows := book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False):
                text = io.StringIO()
                csv.writer(text, lineterminator="\n").writerows(map(_cell_text, row) for row in rows)
                yield sheet.name, text.getvalue()
    except (CalamineError, *DAMAGE) as error:
        raise InputError(f"{source}: the workbook is damaged: {error}; save it again as .xlsx or CSV") from None


def _readable(data: bytes, source: str) -> io.BytesIO:
    """A copy in which errors such as #N/A are text. Calamine would read them as blank cells."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as written:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{source}: unpacks to over the limit of {MAX_UNPACKED_BYTES // 2**20} MB; save it as CSV")
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            _check_span(part, source)
            part = UNCALCULATED.sub(rb'<c r="\1" t="str"><v>%s</v></c>' % NO_VALUE.encode(), part)
            written.writestr(name, ERROR_TYPE.sub(rb"\1str\2", part))
    copy.seek(0)
    return copy


def _check_span(part: bytes, source: str) -> None:
    """A sheet is read as one block, so a single cell in its far corner would take all the memory."""
    columns = set[bytes]()
    lowest = filled = 0
    for found in FILLED_CELL.finditer(part):
        columns.add(found[1].upper())
        lowest = max(lowest, int(found[2]))
        filled += 1
    widest = max(columns, key=lambda letters: (len(letters), letters), default=b"")
    most = min(max(FEW_CELLS, MOST_SPARSE * filled), MAX_CELLS)
    if sum((letter - 64) * 26**place for place, letter in enumerate(widest[::-1])) * lowest > most:
        raise InputError(
            f"{source}: a sheet reaches to {widest.decode()}{lowest}, over the limit of {most:,} cells; "
            "delete the stray cells, or save it as CSV"
        )


def column_letters(index: int) -> str:
    """Columns count from 0, which is A."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def _cell_text(value: object) -> str:
    """A number never has exactly three decimals, which could be taken for thousands."""
    if isinstance(value, float):
        return re.sub(r"(\.\d{3})$", r"\g<1>0", f"{value:.15g}")
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, date):  # Calamine gives a moment at midnight as a date.
        return value.strftime("%Y-%m-%dT%H:%M:%S.%f")
    return value.isoformat() if isinstance(value, time) else " ".join(str(value).split())
