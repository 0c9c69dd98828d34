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
MAX_CELLS = 20_000_000
CELL_ADDRESS = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]{1,7})(\d{1,10})""")
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error)


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"xl/workbook" in data


def sheets_of(data: bytes, source: str) -> Iterator[tuple[str, str]]:
    """The name and the text of each visible sheet that is not empty. A row's number is its line's."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_size(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for sheet in book.sheets_metadata:
            if (sheet.typ, sheet.visible) != (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible):
                continue
            if rows := book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False):
                text = io.StringIO()
                csv.writer(text, lineterminator="\n").writerows(map(_cell_text, row) for row in rows)
                yield sheet.name, text.getvalue()
    except (CalamineError, *DAMAGE) as error:
        raise InputError(f"{source}: cannot be read as a workbook: {error}; save it again as .xlsx or CSV") from None


def _check_size(data: bytes, source: str) -> None:
    """A sheet is read as one block, so a single cell in its far corner would take all the memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(f"{source}: unpacks to over the limit of {MAX_UNPACKED_BYTES // 2**20} MB; save it as CSV")
        for member in archive.infolist():
            widest, lowest = b"", 0
            for found in CELL_ADDRESS.finditer(archive.read(member)):
                widest = max(widest, found[1].upper(), key=lambda letters: (len(letters), letters))
                lowest = max(lowest, int(found[2]))
            if sum((letter - 64) * 26**place for place, letter in enumerate(widest[::-1])) * lowest > MAX_CELLS:
                raise InputError(
                    f"{source}: a sheet reaches to {widest.decode()}{lowest}, over the limit of {MAX_CELLS:,} cells; "
                    "delete the stray cells, or save it as CSV"
                )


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
