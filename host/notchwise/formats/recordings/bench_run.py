"""A recorded bench run: the image, all that the board was given, and all that it reported. It is JSON, a line each."""

import base64
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer, StrictInt

from notchwise.errors import InputError
from notchwise.formats.text.documents import decode, read_bytes
from notchwise.formats.text.schema import OwnFile, Section, parse, require_format

FORMAT = "notchwise-bench-run"
VERSION = 1
MAX_BYTES = 128 * 2**20
"""This is about eight hours."""


def _from_base64(value: object) -> object:
    try:
        return base64.b64decode(value, validate=True) if isinstance(value, str) else value
    except ValueError:
        raise ValueError("should be base64") from None


Data = Annotated[bytes, BeforeValidator(_from_base64), PlainSerializer(lambda data: base64.b64encode(data).decode())]
Byte = Annotated[StrictInt, Field(ge=0, le=0xFF)]
Reading = Annotated[StrictInt, Field(ge=0, le=0xFFFF)]
Words = Annotated[tuple[Annotated[StrictInt, Field(ge=-(2**31), lt=2**31)], ...], Field(min_length=1, max_length=200)]


class Header(OwnFile):
    image: Data


class Start(Section):
    start: tuple[Byte, Byte]
    """The trip and the mode, as in the protocol."""
    report: Words


class Tick(Section):
    inputs: tuple[Reading, Reading, Reading, Reading, Byte]
    heard: Annotated[Data, Field(max_length=212)] = b""
    report: Words


class Settings(Section):
    settings: dict[str, StrictInt | str]


class Limits(Section):
    limits: Data
    """The board's file of them."""


class LimitsDays(Section):
    limits_days: tuple[StrictInt, StrictInt]
    """The date and the service day that the limits go by from here on."""


class Restart(Section):
    restart: bool = True


Event = Start | Tick | Settings | Limits | LimitsDays | Restart
KINDS: dict[str, type[Event]] = {
    "inputs": Tick,
    "start": Start,
    "settings": Settings,
    "limits": Limits,
    "limits_days": LimitsDays,
    "restart": Restart,
}


@dataclass
class BenchRun:
    image: bytes
    events: list[Event] = field(default_factory=list)
    source: str = "the recording"

    @property
    def ticks(self) -> int:
        return sum(isinstance(event, Tick) for event in self.events)


def bench_run_text(run: BenchRun) -> str:
    lines = [Header(format=FORMAT, version=VERSION, image=run.image).model_dump_json()]
    lines += (event.model_dump_json(exclude_defaults=isinstance(event, Tick)) for event in run.events)
    return "\n".join(lines) + "\n"


def load_bench_run(path: Path) -> BenchRun:
    lines = decode(read_bytes(path, MAX_BYTES), str(path)).split("\n")
    documents = ((f"{path}, line {number}", line) for number, line in enumerate(lines, 1) if line.strip())
    header = _document(*next(documents, (str(path), "")))
    require_format(path, header, FORMAT, VERSION)
    run = BenchRun(parse(path, header, Header).image, source=str(path))
    for place, line in documents:
        document = _document(place, line)
        kind = next((KINDS[key] for key in document if key in KINDS), None)
        if kind is None:
            raise InputError(f"{place}: needs one of the keys {', '.join(KINDS)}")
        run.events.append(parse(place, document, kind))
    first = next((event for event in run.events if isinstance(event, Start | Tick)), None)
    if not isinstance(first, Start) or not run.ticks:
        raise InputError(f"{path}: holds no start with ticks after it, so there is nothing to replay")
    return run


def _document(place: str, line: str) -> dict[str, Any]:
    try:
        document = json.loads(line)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise InputError(f"{place}: is not a whole JSON object; give an undamaged file from Rig.save")
    return document
