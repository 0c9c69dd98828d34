"""Files that survive a power cut. In littlefs a rename is atomic, and what is written counts only once closed."""

import json
import os
from typing import Any


def read_file(name: str, offset: int = 0, count: int = 2048) -> bytes:
    """Empty if there is no such file. MicroPython allocates all that is asked for, so no more is than the file has."""
    try:
        with open(name, "rb") as file:
            left = file.seek(0, 2) - offset
            file.seek(offset)
            data: bytes = file.read(max(min(count, left), 0))
            return data
    except OSError:
        return b""


def replace_file(name: str, data: bytes) -> None:
    with open(name + ".new", "wb") as file:
        file.write(data)
    os.rename(name + ".new", name)


def append_file(name: str, data: bytes) -> int:
    """Returns the file's new size."""
    with open(name, "ab") as file:
        file.write(data)
    return size_of_file(name)


def size_of_file(name: str) -> int:
    """0 if there is no such file."""
    try:
        return os.stat(name)[6]
    except OSError:
        return 0


def remove_file(name: str) -> None:
    try:
        os.remove(name)
    except OSError:
        pass


def read_json(name: str, version: int) -> dict[str, Any]:
    """Empty if the file is missing, damaged or of another version."""
    try:
        content: dict[str, Any] = json.loads(read_file(name))
        return content if content.pop("version") == version else {}
    except (ValueError, KeyError, TypeError, AttributeError):
        return {}


def write_json(name: str, version: int, content: dict[str, Any]) -> None:
    replace_file(name, json.dumps(dict(content, version=version)).encode())
