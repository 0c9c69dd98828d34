"""Numbering what is declared. This runs on the host alone: the build writes the results into the firmware."""

from typing import TypeVar

Entry = TypeVar("Entry")


def declare(table: list[Entry], entry: Entry) -> int:
    """Add an entry, and return its number. Numbers are stored and sent, so a new entry always goes last."""
    table.append(entry)
    return len(table) - 1
