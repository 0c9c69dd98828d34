"""Rolling stock and running paths in the railtoolkit schemas, read by the conventions of TrainRuns.jl."""

import math
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import pairwise
from pathlib import Path
from statistics import fmean
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from notchwise.errors import InputError
from notchwise.formats.native.route_file import steps
from notchwise.formats.text.schema import NonNegative, Number, Positive, parse, suggestion
from notchwise.model.curve import Curve, Effort, Resistance
from notchwise.model.drive import EvenDrive
from notchwise.model.route import Route, Stop
from notchwise.model.units import KMH, PERCENT, PERMILLE, TONNE
from notchwise.model.vehicle import Brakes, Vehicle

VERSIONS = ("2022.05", "2024.07")
GRAVITY_M_S2 = 9.80665
REFERENCE_M_S = 100 * KMH
HEAD_WIND_M_S = 15 * KMH
PASSENGER_BRAKING_M_S2 = 0.375
FREIGHT_BRAKING_M_S2 = 0.225
POWERED_ROTATION = 1.09
CAR_ROTATION = 1.06
EFFICIENCY = {"electric": 0.85, "diesel": 0.32, "steam": 0.08}
"""The assumed efficiency from the line or the fuel to the wheel."""
MAX_FORMATION = 1000
MAX_EFFORT_POINTS = 2000
MAX_NOTED_KEYS = 20
WITHOUT_EFFECT = {"UUID", "picture", "description", "points_of_interest"}


class _Entry(BaseModel):
    """An entry of a railtoolkit file. The schemas allow extra keys, so those are kept and reported later."""

    model_config = ConfigDict(extra="allow", allow_inf_nan=False, frozen=True, coerce_numbers_to_str=True)


class Car(_Entry):
    id: str
    name: str = ""
    vehicle_type: Literal["traction unit", "multiple unit", "passenger", "freight"]
    power_type: Literal["diesel", "electric", "steam"] | None = None
    length: Positive
    mass: Positive
    load_limit: NonNegative = 0
    mass_traction: Positive | None = None
    speed_limit: Positive | None = None
    a_braking: Annotated[Number, Field(ge=-5, le=5)] | None = None
    rotation_mass: Annotated[Number, Field(ge=1, le=2)] | None = None
    base_resistance: NonNegative = 0
    rolling_resistance: NonNegative = 0
    air_resistance: NonNegative = 0
    tractive_effort: Annotated[list[tuple[NonNegative, NonNegative]], Field(max_length=MAX_EFFORT_POINTS)] = []

    @property
    def is_powered(self) -> bool:
        return self.vehicle_type in ("traction unit", "multiple unit")

    @property
    def rotation(self) -> float:
        return self.rotation_mass or (POWERED_ROTATION if self.is_powered else CAR_ROTATION)

    @model_validator(mode="after")
    def _is_consistent(self) -> "Car":
        if any(b[0] <= a[0] for a, b in pairwise(self.tractive_effort)):
            raise ValueError("the speeds in tractive_effort must rise from row to row")
        if (self.mass_traction or 0) > self.mass:
            raise ValueError("mass_traction is more than mass; both are in tonnes")
        return self


class Train(_Entry):
    id: str = ""
    name: str = ""
    formation: Annotated[list[str], Field(min_length=1, max_length=MAX_FORMATION)]


class _File(_Entry):
    address: str = Field(alias="schema")
    schema_version: str


class StockFile(_File):
    trains: list[Train] = []
    vehicles: Annotated[list[Car], Field(min_length=1)]


class PathSection(_Entry):
    position: Number
    speed: Positive | None = None
    resistance: Number | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_row(cls, value: object) -> object:
        if not isinstance(value, list):
            return value
        if len(value) != 3:
            raise ValueError("a row must hold position, speed and resistance")
        return dict(zip(("position", "speed", "resistance"), value, strict=True))


class RunningPath(_Entry):
    id: str = ""
    name: str = ""
    characteristic_sections: Annotated[list[PathSection], Field(min_length=2)]


class PathFile(_File):
    paths: Annotated[list[RunningPath], Field(min_length=1)]

    @field_validator("paths", mode="before")
    @classmethod
    def _is_a_list(cls, value: object) -> object:
        if isinstance(value, dict):
            raise ValueError('should be a list of paths, even for one path; in YAML, start each with "- "')
        return value


def is_stock(document: dict[str, Any]) -> bool:
    return "format" not in document and ("vehicles" in document or "rolling-stock" in str(document.get("schema")))


def is_path(document: dict[str, Any]) -> bool:
    return "format" not in document and ("paths" in document or "running-path" in str(document.get("schema")))


def read_path(path: Path, document: dict[str, Any]) -> Route:
    """A path has no stops, so it is one leg from rest to rest."""
    file = parse(path, document, PathFile)
    first = file.paths[0]
    key = "characteristic_sections"
    sections = first.characteristic_sections
    name = first.name or first.id or path.stem
    notes = _notes(path, file, [first, *sections])
    if all(after.position < before.position for before, after in pairwise(sections)):
        origin_m = sections[0].position
        notes.append(f"{path.name}: its positions descend, so they are counted from the start, {origin_m:g} m")
        sections = [each.model_copy(update={"position": origin_m - each.position}) for each in sections]
    steps(path, key, ((section.position, 0.0) for section in sections), 0.0)
    if len(file.paths) > 1:
        notes.append(f"{path.name}: holds {len(file.paths)} paths; the first, {name}, is taken")
    start_m = sections[0].position
    inner = sections[:-1]
    limits = {start_m: math.inf} | {s.position: s.speed * KMH for s in inner if s.speed}
    slopes = {start_m: 0.0} | {s.position: s.resistance * PERMILLE for s in inner if s.resistance is not None}
    return Route(
        name=name,
        stops=(Stop("Start", start_m), Stop("End", sections[-1].position)),
        limits_m_s=steps(path, key, limits.items(), limits[start_m]),
        gradients=steps(path, key, slopes.items(), slopes[start_m]),
        notes=tuple(notes),
    )


def read_stock(path: Path, document: dict[str, Any]) -> Vehicle:
    file = parse(path, document, StockFile)
    train = file.trains[0] if file.trains else Train(name=file.vehicles[0].name, formation=[file.vehicles[0].id])
    name = train.name or train.id or path.stem
    notes = _notes(path, file, [train, *file.vehicles])
    if len(file.trains or file.vehicles) > 1:
        held = f"{len(file.trains)} trains" if file.trains else f"{len(file.vehicles)} vehicles and no train"
        notes.append(f"{path.name}: holds {held}; the first, {name}, is taken")
    cars = _formation(path, train, file.vehicles)
    units = [car for car in cars if car.is_powered]
    if not units or not all(unit.tractive_effort for unit in units):
        raise InputError(f"{path}: {name} needs a traction unit or multiple unit, and each needs a tractive_effort")
    for car in {car.id: car for car in cars if not car.is_powered}.values():
        if car.tractive_effort:
            notes.append(f"{path.name}: {car.id} is not powered, so its tractive_effort has no effect")
        if car.vehicle_type == "freight" and car.rolling_resistance:
            notes.append(f"{path.name}: {car.id} is a freight wagon, so its rolling_resistance has no effect")
    mass_kg = sum(car.mass + car.load_limit for car in cars) * TONNE
    rotation = fmean([car.rotation for car in cars], [car.mass for car in cars])
    top_kmh = min((car.speed_limit for car in cars if car.speed_limit), default=None)
    efficiency = fmean(EFFICIENCY[unit.power_type or "electric"] for unit in units)
    given = [abs(car.a_braking) for car in cars if car.a_braking is not None]
    carries_people = any(car.vehicle_type in ("passenger", "multiple unit") for car in cars)
    braking_m_s2 = min(given, default=PASSENGER_BRAKING_M_S2 if carries_people else FREIGHT_BRAKING_M_S2)
    assumed = {
        f"traction efficiency of {efficiency / PERCENT:.0f} %": True,
        "no regenerative braking": True,
        "full load": True,
        f"braking at {braking_m_s2:g} m/s2": not given,
        "rotating mass": any(car.rotation_mass is None for car in cars),
        "top speed at the end of the tractive effort": top_kmh is None,
        "five even notches each way, line voltage, wheel and pulse sensor, curve resistance": True,
    }
    return Vehicle(
        name=name,
        mass_kg=mass_kg,
        rotating_mass_kg=mass_kg * (rotation - 1),
        max_speed_m_s=(top_kmh or min(unit.tractive_effort[-1][0] for unit in units)) * KMH,
        resistance=Resistance(*(sum(terms) for terms in zip(*_resistances(cars), strict=True))),
        drive=EvenDrive(_effort(units), efficiency),
        brakes=Brakes(
            electric=Effort.level(0.0),
            # The friction force is ample, so that the constant deceleration holds on any descent.
            friction=Effort.level(mass_kg * rotation * (braking_m_s2 + 2)),
            max_deceleration_m_s2=braking_m_s2,
        ),
        length_m=sum(car.length for car in cars),
        gravity_m_s2=GRAVITY_M_S2,
        assumed=tuple(what for what, holds in assumed.items() if holds),
        notes=tuple(notes),
    )


def _formation(path: Path, train: Train, vehicles: list[Car]) -> list[Car]:
    by_id: dict[str, Car] = {}
    for car in vehicles:
        if by_id.setdefault(car.id, car) is not car:
            raise InputError(f"{path}: two vehicles have the id {car.id!r}; give each its own")
    for wanted in train.formation:
        if wanted not in by_id:
            raise InputError(f"{path}: the formation names no vehicle {wanted!r}; {suggestion(wanted, list(by_id))}")
    return [by_id[wanted] for wanted in train.formation]


def _effort(units: list[Car]) -> Effort:
    """The tractive effort, summed over the powered vehicles."""
    kinds = {unit.id: Curve(*zip(*unit.tractive_effort, strict=True)) for unit in units}
    speeds_kmh = np.unique(np.concatenate([curve.xs for curve in kinds.values()]))
    forces_n = sum((kinds[unit.id](speeds_kmh) for unit in units), np.zeros_like(speeds_kmh))
    return Effort(Curve(tuple((speeds_kmh * KMH).tolist()), tuple(forces_n.tolist())))


def _resistances(cars: list[Car]) -> Iterator[tuple[float, float, float]]:
    """The Davis resistance terms of each powered vehicle, and of each kind of car.

    A powered vehicle is taken as empty. The cars of one kind are taken as loaded, with their mean coefficients.
    """
    for unit in (car for car in cars if car.is_powered):
        driven = (unit.mass_traction or unit.mass) / unit.mass
        base = unit.base_resistance * driven + unit.rolling_resistance * (1 - driven)
        yield _davis(unit.mass, base, 0.0, unit.air_resistance, HEAD_WIND_M_S)
    for kind, wind_m_s in (("passenger", HEAD_WIND_M_S), ("freight", 0.0)):
        if alike := [car for car in cars if car.vehicle_type == kind]:
            yield _davis(
                sum(car.mass + car.load_limit for car in alike),
                fmean(car.base_resistance for car in alike),
                fmean(car.rolling_resistance for car in alike) if kind == "passenger" else 0.0,
                fmean(car.air_resistance for car in alike),
                wind_m_s,
            )


def _davis(mass_t: float, base: float, rolling: float, air: float, wind_m_s: float) -> tuple[float, float, float]:
    """The coefficients of 1, v and v^2 in a resistance, in N with v in m/s.

    The resistance is given in per mille of the weight, as base + rolling v / v0 + air ((v + wind) / v0)^2.
    """
    unit_n = mass_t * TONNE * GRAVITY_M_S2 * PERMILLE
    square = unit_n * air / REFERENCE_M_S**2
    return unit_n * base + square * wind_m_s**2, unit_n * rolling / REFERENCE_M_S + 2 * square * wind_m_s, square


def _notes(path: Path, file: _File, entries: Sequence[_Entry]) -> list[str]:
    """Refuses a misspelt key, and reports the other unknown ones."""
    notes = []
    if file.schema_version not in VERSIONS:
        notes.append(f"{path.name}: schema version {file.schema_version} is read like {' and '.join(VERSIONS)}")
    unknown = {key: entry for entry in (file, *entries) for key in entry.model_extra or () if key not in WITHOUT_EFFECT}
    for key, entry in list(unknown.items())[:MAX_NOTED_KEYS]:
        unset = type(entry).model_fields.keys() - entry.model_fields_set
        if close := get_close_matches(key[:60].lower(), unset, n=1, cutoff=0.8):
            raise InputError(f"{path}: unknown key {key}; did you mean {close[0]}?")
        notes.append(f"{path.name}: {key!r} is not supported and has no effect on the result")
    if len(unknown) > MAX_NOTED_KEYS:
        notes.append(f"{path.name}: {len(unknown) - MAX_NOTED_KEYS} more keys are not supported")
    return notes
