"""Files of temporary speed limits, in TOML."""

import math
from pathlib import Path
from typing import Annotated

from pydantic import Field

from notchwise.errors import InputError
from notchwise.formats.native.plausible import MAX_SPEED_KMH
from notchwise.formats.native.service_sections import Day
from notchwise.formats.text.schema import NonNegative, Number, OwnFile, Positive, Section, load_own
from notchwise.model.service.timetable import TemporaryLimit
from notchwise.model.units import KMH

FORMAT = "notchwise-limits"
VERSION = 1


class LimitEntry(Section):
    from_stop: str
    to_stop: str
    from_m: NonNegative = 0
    to_m: Positive | None = None
    speed_kmh: Annotated[Number, Field(ge=5, le=MAX_SPEED_KMH)]
    first: Day
    last: Day


class LimitsFile(OwnFile):
    limits: list[LimitEntry] = []


def load_limits(path: Path) -> tuple[TemporaryLimit, ...]:
    file, _ = load_own(path, LimitsFile, FORMAT, VERSION)
    limits = tuple(
        TemporaryLimit(e.from_stop, e.to_stop, e.from_m, e.to_m or math.inf, e.speed_kmh * KMH, e.first, e.last)
        for e in file.limits
    )
    for number, limit in enumerate(limits, 1):
        if limit.to_m <= limit.from_m or limit.last < limit.first:
            raise InputError(f"{path}: limits[{number}] must end after it starts, both in metres and in days")
    return limits
