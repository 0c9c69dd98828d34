"""Finding a file that a user names: a path, or the name of a bundled example."""

import os
from importlib.resources import files
from pathlib import Path

from notchwise.errors import InputError
from notchwise.formats.text.schema import suggestion


def examples(kind: str) -> dict[str, Path]:
    """The bundled files of one kind, such as "vehicle" or "route", by name."""
    folder = Path(str(files("notchwise.examples"))) / kind
    return {path.stem: path for path in sorted(folder.iterdir())}


def locate(source: str | Path, kind: str, folder: Path = Path()) -> Path:
    """The path of a user's file or of a bundled example. If both have the name, the user's file is taken."""
    path = folder / source
    bundled = examples(kind)
    if str(source) in bundled and not path.is_file():
        return bundled[str(source)]
    if not os.path.exists(path):  # Path.exists raises on a name that is too long.
        hint = "" if path.suffix else f", and no bundled {kind} of that name; {suggestion(str(source), list(bundled))}"
        raise InputError(f"{folder / source if folder.parts else source}: no such file{hint}")
    return path
