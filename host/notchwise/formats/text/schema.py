"""Checking a document against its schema, with errors that say where and what would be right."""

from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from notchwise.errors import InputError
from notchwise.formats.text.documents import read_document_with_notes

MAX_REPORTED = 5
MAX_CHOICES = 50


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    return value


Number = Annotated[float, BeforeValidator(_not_boolean)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Efficiency = Annotated[Number, Field(ge=5, le=100)]
"""An efficiency in percent. A value under 5 is refused, because it was most likely meant as a fraction."""


class Section(BaseModel):
    """A table of one of our own files. Unknown keys are refused."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class OwnFile(Section):
    """The top level of one of our own files."""

    format: str
    version: int


SectionType = TypeVar("SectionType", bound=BaseModel)


def require_format(path: Path, document: dict[str, Any], name: str, newest: int) -> None:
    """Each of our files starts with its format and version."""
    if document.get("format") != name:
        found = f"is a {document['format']} file" if "format" in document else "has no format key"
        if "format" not in document and (close := get_close_matches("format", document, n=1, cutoff=0.8)):
            found += f" (is {close[0]} misspelt?)"
        raise InputError(f'{path}: {found}; here a file with format = "{name}" is needed')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path}: needs the line version = {newest}")
    if version > newest:
        raise InputError(f"{path}: is version {version}, and this notchwise reads up to {newest}; upgrade notchwise")


def parse(path: Path | str, document: object, schema: type[SectionType]) -> SectionType:
    try:
        return schema.model_validate(document)
    except ValidationError as error:
        # A misspelt key is also a missing one; name the misspelling first.
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        lines = [f"{path}: {_describe(fault, schema)}" for fault in faults[:MAX_REPORTED]]
        raise InputError("\n".join(lines)) from None


def load_own(path: Path, schema: type[SectionType], name: str, newest: int) -> tuple[SectionType, tuple[str, ...]]:
    """One of our own files, and the notes on its encoding."""
    document, notes = read_document_with_notes(path)
    require_format(path, document, name, newest)
    return parse(path, document, schema), notes


def suggestion(word: str, known: list[str]) -> str:
    by_lower = {each.lower(): each for each in known}
    close = get_close_matches(word[:100].lower(), by_lower, n=1)
    return f"did you mean {by_lower[close[0]]}?" if close else f"choose from {', '.join(known[:MAX_CHOICES])}"


def _describe(fault: ErrorDetails, schema: type[BaseModel]) -> str:
    place = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]).lstrip(".")
    if fault["type"] == "extra_forbidden":
        return f"unknown key {place}; {suggestion(str(fault['loc'][-1]), _keys_beside(fault['loc'], schema))}"
    if fault["type"] == "missing":
        beside = fault["input"] if isinstance(fault["input"], dict) else ()
        others = [key for key in beside if key not in _keys_beside(fault["loc"], schema)]
        close = get_close_matches(str(fault["loc"][-1]), others, n=1, cutoff=0.75)
        return f"{place} is missing" + (f"; is {close[0]} a misspelling of it?" if close else "")
    if fault["type"] == "model_type":
        return f"{place}: should hold keys and values"
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "should")
    if not isinstance(fault["input"], dict | list):
        message += f" (it is {repr(fault['input'])[:60]})"
    return f"{place}: {message}" if place else message


def _keys_beside(location: tuple[int | str, ...], schema: type[BaseModel]) -> list[str]:
    for part in location[:-1]:
        for name, field in schema.model_fields.items():
            if part == (field.alias or name):
                schema = _section_in(field.annotation) or schema
                break
    return [field.alias or name for name, field in schema.model_fields.items()]


def _section_in(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
