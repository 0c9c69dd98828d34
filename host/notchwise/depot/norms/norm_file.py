"""Norm files: one run of a multiple unit, or of a locomotive with its train."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from notchwise.depot.norms import formulas
from notchwise.depot.norms.norm import LocomotiveRun, NormCase, NormRun, UnitRun
from notchwise.errors import InputError
from notchwise.formats.bundled import locate
from notchwise.formats.text.documents import read_document_with_notes
from notchwise.formats.text.schema import Number, OwnFile, Section, parse, require_format

FORMAT = "notchwise-norm"
VERSION = 1
MAX_SPEED_KMH = 400.0

Count = Annotated[Number, Field(ge=1, le=100, multiple_of=1)]
Mass = Annotated[Number, Field(ge=1, le=50_000)]
Distance = Annotated[Number, Field(ge=0.1, le=20_000)]
Factor = Annotated[Number, Field(ge=0.01, le=100)]
Rate = Annotated[Number, Field(ge=0, le=10_000)]


class Cars(Section):
    count: Count
    mass_t: Annotated[Number, Field(ge=1, le=500)]


class Unit(Section):
    series: Literal["ER", "ED", "EPL"]
    current: Literal["DC", "AC"]
    cars: Annotated[list[Cars], Field(min_length=1, max_length=100)]
    k_acc: Annotated[Number, Field(ge=formulas.K_ACC_RANGE[0], le=formulas.K_ACC_RANGE[1])] = formulas.K_ACC
    k_eff: Number | None = None
    k_condition: Annotated[Number, Field(ge=formulas.K_CONDITION, le=formulas.K_CONDITION_POOR)] = formulas.K_CONDITION

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        low, high = formulas.k_eff_range(self.series)
        if self.k_eff is not None and not low <= self.k_eff <= high:
            raise ValueError(f"k_eff is {self.k_eff:g}; for series {self.series} it must be from {low} to {high}")
        if sum(cars.count for cars in self.cars) > 100:
            raise ValueError("has more than the limit of 100 cars")
        return self


class UnitConditions(Section):
    distance_km: Distance
    time_min: Annotated[Number, Field(gt=0, le=10_080)]
    stops: Annotated[Number, Field(ge=1, le=2000, multiple_of=1)]
    extra_dwell_min: Annotated[Number, Field(ge=0)] = 0.0
    gradient_permille: Annotated[Number, Field(ge=-200, le=200)]
    rail: Literal["jointed", "welded"]
    load: Literal["light", "medium", "crowded"]
    temperature_c: Annotated[Number, Field(ge=-90, le=60)]
    heating: bool

    @model_validator(mode="after")
    def _drivable(self) -> Self:
        if 60 * self.distance_km > MAX_SPEED_KMH * (self.time_min - self.extra_dwell_min):
            raise ValueError(
                f"{self.distance_km:g} km in {self.time_min:g} minutes, less {self.extra_dwell_min:g} of extra dwell, "
                f"needs over {MAX_SPEED_KMH:g} km/h; check the units"
            )
        return self


class Locomotive(Section):
    base_kwh_10k_tkm: Annotated[Rate, Field(ge=1)]
    braking_kwh_10k_tkm: Rate
    rheostat_kwh_10k_tkm: Rate = 0.0
    auxiliaries_kwh_10k_tkm: Rate
    k_resistance: Factor = 1.0
    k_load: Factor = 1.0
    k_profile: Factor = 1.0
    k_temperature: Factor = 1.0
    k_running: Factor = 1.0
    k_standing: Factor = 1.0


class LocomotiveConditions(Section):
    mass_t: Mass
    distance_km: Distance
    stops: Annotated[Number, Field(ge=0, le=2000, multiple_of=1)]
    standing_percent: Annotated[Number, Field(ge=0, le=100)] = 0.0


class Heading(OwnFile):
    kind: str
    name: str


class UnitFile(Heading):
    unit: Unit
    run: UnitConditions


class LocomotiveFile(Heading):
    locomotive: Locomotive
    run: LocomotiveConditions


def load_norm(source: str | Path) -> NormCase:
    """A norm file, or the name of a bundled one."""
    path = locate(source, "norm")
    if path.suffix.lower() in (".csv", ".tsv"):
        raise InputError(f"{path}: a norm file is needed here; a table of trips goes after --trips")
    document, notes = read_document_with_notes(path)
    require_format(path, document, FORMAT, VERSION)
    run: NormRun
    if document.get("kind") == "multiple-unit":
        run = _unit_run(parse(path, document, UnitFile))
    elif document.get("kind") == "locomotive":
        file = parse(path, document, LocomotiveFile)
        run = LocomotiveRun(**file.locomotive.model_dump(), **file.run.model_dump() | {"stops": int(file.run.stops)})
    else:
        raise InputError(f'{path}: needs the line kind = "multiple-unit" or kind = "locomotive"')
    return NormCase(document["name"], run, notes)


def _unit_run(file: UnitFile) -> UnitRun:
    unit = file.unit
    conditions: dict[str, Any] = file.run.model_dump() | {"stops": int(file.run.stops)}
    return UnitRun(
        **unit.model_dump(exclude={"cars", "k_eff"}),
        **conditions,
        mass_t=sum(cars.count * cars.mass_t for cars in unit.cars),
        cars=int(sum(cars.count for cars in unit.cars)),
        k_eff=unit.k_eff or formulas.K_EFF_BY_SERIES[unit.series],
    )
