"""The parts of a route file that say what holds a vehicle up: the street, the legs' hold-ups and the slow places."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from notchwise.errors import InputError
from notchwise.formats.native.plausible import MAX_SPEED_KMH
from notchwise.formats.text.schema import Number, Section
from notchwise.model.route import Stop
from notchwise.model.street import MEASURED_DWELLS_S, QUIET, HoldUp, SlowPlace, Street
from notchwise.model.units import KILO, KMH

MAX_PER_KM = 20
"""The most halts or slowings in a kilometre. A shorter leg may have as many halts."""
MAX_WAIT_S = 600
MAX_HOLD_UPS = 20
MAX_SLOW_PLACES = 2000

PerKm = Annotated[Number, Field(ge=0, le=MAX_PER_KM)]
Wait = Annotated[Number, Field(gt=0, le=MAX_WAIT_S)]
Percent = Annotated[Number, Field(ge=0, le=100)]
Dwell = Annotated[Number, Field(ge=0, le=MAX_WAIT_S)]


def _three_in_order(dwells_s: list[float]) -> list[float]:
    if len(dwells_s) != 3 or dwells_s != sorted(dwells_s):
        raise ValueError("needs a short, a usual and a long dwell in that order, such as [12, 14.5, 35]")
    return dwells_s


DwellsKey = Annotated[list[Dwell], AfterValidator(_three_in_order)]


class HoldUpEntry(Section):
    per_run: Annotated[Number, Field(ge=0)]
    wait_s: Wait
    position_m: Number | None = None


class SlowPlaceEntry(Section):
    from_m: Number
    to_m: Number
    speed_kmh: Annotated[Number, Field(ge=2, le=MAX_SPEED_KMH)]


class StreetSection(Section):
    halts_per_km: PerKm = Street.halts_per_km
    halt_s: Wait = Street.halt_s
    slowings_per_km: PerKm = Street.slowings_per_km
    passed_percent: Percent = Street.passed_share * 100
    dwells_s: list[Dwell] = list(MEASURED_DWELLS_S)


def _switch_as_table(value: object) -> object:
    """True is a table with every figure left at its default."""
    if isinstance(value, bool):
        return {} if value else None
    if not isinstance(value, dict):
        raise ValueError("should be true or false without quotes, or a table of the street's figures")
    return value


StreetKey = Annotated[StreetSection | None, BeforeValidator(_switch_as_table)]
HoldUpsKey = Annotated[list[HoldUpEntry], Field(max_length=MAX_HOLD_UPS)]
SlowPlacesKey = Annotated[list[SlowPlaceEntry], Field(max_length=MAX_SLOW_PLACES)]


def read_street(
    path: Path, section: StreetSection | None, places: Sequence[SlowPlaceEntry], stops: Sequence[Stop]
) -> Street | None:
    """Hold-ups or slow places without a street's figures make a street on which nothing else happens."""
    _check_hold_ups(path, stops)
    slow_places = _slow_places(path, places, stops)
    if section is None:
        listed = slow_places or any(stop.hold_ups or stop.dwells_s or stop.passed_share for stop in stops)
        return replace(QUIET, slow_places=slow_places) if listed else None
    return Street(
        halts_per_km=section.halts_per_km,
        halt_s=section.halt_s,
        slowings_per_km=section.slowings_per_km,
        passed_share=round(section.passed_percent / 100, 12),
        dwells_s=_dwells_s(path, section.dwells_s),
        slow_places=slow_places,
    )


def read_hold_ups(entries: Sequence[HoldUpEntry] | None) -> tuple[HoldUp, ...] | None:
    return None if entries is None else tuple(HoldUp(**entry.model_dump()) for entry in entries)


def _dwells_s(path: Path, dwells_s: list[float]) -> tuple[float, float, float] | None:
    if not dwells_s:
        return None
    if len(dwells_s) != 3 or dwells_s != sorted(dwells_s):
        raise InputError(
            f"{path}: street.dwells_s needs a short, a usual and a long dwell in that order, such as [12, 14.5, 35]; "
            "or [] for the timetable's dwells"
        )
    short_s, usual_s, long_s = dwells_s
    return short_s, usual_s, long_s


def _check_hold_ups(path: Path, stops: Sequence[Stop]) -> None:
    if stops and stops[0].hold_ups:
        raise InputError(f"{path}: no leg ends at {stops[0].name}; give hold_ups at the stop where their leg ends")
    for stop_number, (start, end) in enumerate(pairwise(stops), 2):
        most = math.ceil(MAX_PER_KM * max((end.position_m - start.position_m) / KILO, 1))
        for number, (per_run, _, position_m) in enumerate(end.hold_ups or (), 1):
            place = f"{path}: stops[{stop_number}].hold_ups[{number}]"
            if position_m is not None and not start.position_m < position_m < end.position_m:
                raise InputError(
                    f"{place} at {position_m:g} m must lie on the leg that ends there, between {start.name} at "
                    f"{start.position_m:g} m and {end.name} at {end.position_m:g} m"
                )
            if position_m is not None and per_run > 1:
                raise InputError(f"{place} has a place, so per_run is a chance from 0 to 1, not {per_run:g}")
            if per_run > most:
                raise InputError(f"{place} has {per_run:g} halts a run, over this leg's limit of {most}. A percentage?")


def _slow_places(path: Path, entries: Sequence[SlowPlaceEntry], stops: Sequence[Stop]) -> tuple[SlowPlace, ...]:
    reached_m = -math.inf
    for number, entry in enumerate(entries, 1):
        place = f"{path}: slow_places[{number}]"
        if not reached_m <= entry.from_m < entry.to_m:
            raise InputError(f"{place} must end after it starts, and start after the one before ends")
        if stops and not stops[0].position_m <= entry.from_m < entry.to_m <= stops[-1].position_m:
            raise InputError(
                f"{place} must lie between the first stop at {stops[0].position_m:g} m and the last at "
                f"{stops[-1].position_m:g} m"
            )
        reached_m = entry.to_m
    return tuple(SlowPlace(entry.from_m, entry.to_m, entry.speed_kmh * KMH) for entry in entries)
