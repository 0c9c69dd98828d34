"""Files that survive a power cut."""

import os


def read_file(name: str) -> bytes:
    """Empty if there is no such file."""
    try:
        with open(name, "rb") as file:
            return file.read()
    except OSError:
        return b""


def replace_file(name: str, data: bytes) -> None:
    """A rename is atomic in littlefs, so the file is either the old one or the new one."""
    with open(name + ".new", "wb") as file:
        file.write(data)
    os.rename(name + ".new", name)


def remove_file(name: str) -> None:
    try:
        os.remove(name)
    except OSError:
        pass
