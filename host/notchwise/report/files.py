"""Writing results without ever leaving half a file."""

import csv
import io
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from notchwise.errors import InputError

PICTURE_FORMATS = ("png", "svg", "pdf")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def check_outputs(
    outputs: Iterable[Path | None], inputs: Iterable[str | Path | None] = (), pictures: Sequence[Path | None] = ()
) -> None:
    """Refuse an output that cannot be written, or that would overwrite an input or another output.

    Commands call this first, so that they fail before the work is done and not after it.
    """
    taken = {Path(source).resolve() for source in inputs if source and Path(source).is_file()}
    for path in filter(None, pictures):
        picture_format(path)
    for path in filter(None, (*outputs, *pictures)):
        if path.is_dir():
            raise InputError(f"{path}: is a folder; name a file")
        if not path.parent.is_dir():
            raise InputError(f"{path}: there is no folder {path.parent}")
        if path.resolve() in taken:
            raise InputError(f"{path}: is already an input or another output of this command")
        taken.add(path.resolve())


def check_folder(folder: Path) -> None:
    """Refuse a folder for outputs that could not be made."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, and this command writes a folder")
    if not folder.parent.is_dir():
        raise InputError(f"{folder}: there is no folder {folder.parent}")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made: {error.strerror}") from None


def picture_format(path: Path) -> str:
    if path.suffix.lower()[1:] not in PICTURE_FORMATS:
        raise InputError(f"{path}: a picture's name must end in .{', .'.join(PICTURE_FORMATS)}")
    return path.suffix.lower()[1:]


def write_file(path: Path, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    unfinished = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        if path.is_symlink() or (path.exists() and not path.is_file()):  # Such as /dev/stdout: never replace it.
            path.write_bytes(data)
            return
        try:
            unfinished.write_bytes(data)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(header)
    for row in rows:
        writer.writerow(f"'{c}" if isinstance(c, str) and c.startswith(FORMULA_STARTS) else c for c in row)
    return text.getvalue()
