"""Language files, in TOML: the display's words in a language other than English."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from notchwise.common import phrases
from notchwise.errors import InputError
from notchwise.formats.bundled import locate
from notchwise.formats.text.schema import OwnFile, load_own, suggestion

FORMAT = "notchwise-language"
VERSION = 1
ENGLISH = "en"


class LanguageFile(OwnFile):
    name: str
    words: dict[str, Annotated[str, Field(min_length=1, max_length=80)]]


def load_language(source: str | Path) -> tuple[str, ...]:
    """The words in the order of `shared/phrases.py`. Those that the file lacks stay English. Empty for English."""
    if source == ENGLISH:
        return ()
    path = locate(source, "language")
    file, _ = load_own(path, LanguageFile, FORMAT, VERSION)
    for key in file.words:
        if key not in phrases.ENGLISH:
            raise InputError(f"{path}: the display has no words {key[:60]!r}; {suggestion(key, list(phrases.ENGLISH))}")
    return tuple(file.words.get(text, text) for text in phrases.ENGLISH)
