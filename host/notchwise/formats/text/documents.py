"""The one place where a user's file becomes text, and text becomes nested data."""

import json
import math
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from notchwise.errors import InputError
from notchwise.formats.text.encoding import REMEDY, to_text

MAX_FILE_BYTES = 32 * 2**20
MAX_DOCUMENT_BYTES = 4 * 2**20
MAX_DEPTH = 32
MAX_VALUES = 500_000
MAX_NUMBER = 1e15
SUFFIXES = {".json": "JSON", ".toml": "TOML", ".yaml": "YAML", ".yml": "YAML"}
# tomllib takes quadratic time over a long dotted key, so that is refused beforehand.
LONG_KEY = re.compile(rf"""(?:^|[{{,])[ \t\[]*+(?:(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+') *+\. *+){{{MAX_DEPTH}}}""", re.M)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path}: larger than the limit of {limit // 2**20} MB")
    return data


def decode(data: bytes, path: str) -> str:
    return decode_with_notes(data, path)[0]


def decode_with_notes(data: bytes, path: str) -> tuple[str, tuple[str, ...]]:
    """Text with LF line ends, plain spaces and composed accents, and a note if its code page was inferred."""
    text, notes = to_text(data, path)
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError(f"{path}: holds zero bytes, so it is not text; {REMEDY}")
    return unicodedata.normalize("NFC", re.sub("[\xa0\u2007\u2009\u202f]", " ", text)), notes


def read_document(path: Path) -> dict[str, Any]:
    return read_document_with_notes(path)[0]


def read_document_with_notes(path: Path) -> tuple[dict[str, Any], tuple[str, ...]]:
    """A TOML, JSON or YAML file, told apart by its suffix or else by how it starts."""
    text, notes = decode_with_notes(read_bytes(path, MAX_DOCUMENT_BYTES), str(path))
    syntax = syntax_of(path, text) or "TOML"
    try:
        document = _parse(text, syntax)
    except RecursionError:
        raise InputError(f"{path}: nested deeper than the limit of {MAX_DEPTH} levels") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid {syntax}: {error}") from None
    if not isinstance(document, dict) or not document:
        raise InputError(f"{path}: holds no keys and values")
    _check_values(path, document)
    return document, notes


def syntax_of(path: Path, text: str) -> str | None:
    """The name of a file's syntax: JSON, TOML or YAML. It is None for anything else, such as a table."""
    if text.lstrip().startswith("{"):
        return "JSON"
    if path.suffix.lower() in SUFFIXES:
        return SUFFIXES[path.suffix.lower()]
    if re.search(r"^(%YAML|schema *:)", text, re.M):
        return "YAML"
    return "TOML" if re.search(r"^ *format *=", text, re.M) else None


def _parse(text: str, syntax: str) -> object:
    if syntax == "JSON":
        return json.loads(text, object_pairs_hook=_without_duplicates)
    if syntax == "YAML":
        from notchwise.formats.text.yaml_text import parse_yaml

        return parse_yaml(text, MAX_DEPTH, MAX_VALUES)
    if LONG_KEY.search(text):
        raise RecursionError
    return tomllib.loads(text)


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"the key {key[:60]!r} appears twice in one object; keep one")
        found[key] = value
    return found


def _check_values(path: Path, document: dict[str, Any]) -> None:
    level: list[tuple[object, object]] = [("", document)]
    count = 0
    for _ in range(MAX_DEPTH + 1):
        below: list[tuple[object, object]] = []
        for key, value in level:
            if isinstance(value, dict | list):
                count += len(value)
                if count > MAX_VALUES:
                    raise InputError(f"{path}: holds more than the limit of {MAX_VALUES:,} values")
                below.extend(value.items() if isinstance(value, dict) else ((key, item) for item in value))
            elif isinstance(value, int | float) and MAX_NUMBER < abs(value) < math.inf:
                raise InputError(f"{path}: {key!r} holds a number beyond the limit of {MAX_NUMBER:g}")
            if any(isinstance(part, str) and re.search("[\ud800-\udfff]", part) for part in (key, value)):
                raise InputError(f"{path}: {key!r} holds half of a \\u escape pair; write the character itself")
        level = below
    if level:
        raise InputError(f"{path}: nested deeper than the limit of {MAX_DEPTH} levels")
