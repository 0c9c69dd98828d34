"""The libraries for maps, which are an extra."""

from importlib.util import find_spec
from pathlib import Path

from notchwise.errors import InputError


def require(library: str, path: Path) -> None:
    """Refuse a file that is missing, or whose library is."""
    if find_spec(library) is None:
        raise InputError(f"{path}: reading it needs {library}; install that with: pip install 'notchwise[maps]'")
    if not path.is_file():
        raise InputError(f"{path}: no such file")
