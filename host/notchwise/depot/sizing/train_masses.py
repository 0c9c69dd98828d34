"""Train masses as a list or a histogram: within a traction study, or in a table beside it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from notchwise.depot.sizing.traction_study import Masses
from notchwise.errors import InputError
from notchwise.formats.text.schema import NonNegative, Number, Section
from notchwise.formats.text.table_file import Column, read_table
from notchwise.model.units import TONNE

MAX_TRAINS = 20_000
MIN_MASS_T, MAX_MASS_T = 1, 100_000
UNITS = {"t": TONNE, "kg": 1.0}
COLUMNS = (
    Column("mass", ("train mass", "weight"), UNITS, required=False),
    Column("from", units=UNITS, required=False),
    Column("to", units=UNITS, required=False),
    Column("trains", ("count", "share"), required=False),
)

Mass = Annotated[Number, Field(ge=MIN_MASS_T, le=MAX_MASS_T)]


class BinEntry(Section):
    from_t: Annotated[Number, Field(ge=0, le=MAX_MASS_T)]
    to_t: Mass
    trains: NonNegative

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.to_t < self.from_t:
            raise ValueError("to_t must not be under from_t")
        return self


class MassesEntry(Section):
    list_t: Annotated[list[Mass], Field(max_length=MAX_TRAINS)] = []
    histogram: Annotated[list[BinEntry], Field(max_length=MAX_TRAINS)] = []
    file: str = ""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(map(bool, (self.list_t, self.histogram, self.file))) != 1:
            raise ValueError("needs exactly one of list_t, histogram and file, and not empty")
        if self.histogram and not any(each.trains for each in self.histogram):
            raise ValueError("the histogram has no trains; at least one bin needs some")
        return self


def masses_of(entry: MassesEntry, folder: Path) -> tuple[Masses, tuple[str, ...]]:
    if entry.file:
        return read_masses(folder / entry.file)
    bins = [(each.from_t, each.to_t, each.trains) for each in entry.histogram] or [(t, t, 1.0) for t in entry.list_t]
    return _masses([(low * TONNE, high * TONNE, trains) for low, high, trains in bins]), ()


def read_masses(path: Path) -> tuple[Masses, tuple[str, ...]]:
    """Read train masses from a table. Returns them with the notes for the user that arose in reading it."""
    table = read_table(path, COLUMNS)
    given = [name for name in ("mass", "from", "to") if name in table]
    if given != ["mass"] and (given != ["from", "to"] or "trains" not in table):
        raise InputError(f"{path}: needs either the column mass_t, or the columns from_t, to_t and trains")
    if len(table) > MAX_TRAINS:
        raise InputError(f"{path}: has more than the limit of {MAX_TRAINS:,} rows; group the trains into a histogram")
    low, high = given[0], given[-1]
    lows_kg, highs_kg = table.numbers(low), table.numbers(high)
    trains = table.numbers("trains") if "trains" in table else np.ones(len(table))
    implausible = (highs_kg < MIN_MASS_T * TONNE) | (highs_kg > MAX_MASS_T * TONNE)
    for name, wrong, fault in (
        (high, implausible, f"should be from {MIN_MASS_T} to {MAX_MASS_T} t; check the unit"),
        (low, (lows_kg < 0) | (lows_kg > highs_kg), "should be from 0 to the bin's upper end"),
        ("trains", trains < 0, "should not be negative"),
    ):
        if wrong.any():
            raise table.error(int(wrong.argmax()), name, fault)
    if not trains.any():
        raise InputError(f"{path}: has no trains; at least one row needs some")
    notes = table.notes + ((f"{path}: columns not used: {', '.join(table.unused)}",) if table.unused else ())
    return _masses(list(zip(lows_kg.tolist(), highs_kg.tolist(), trains.tolist(), strict=True))), notes


def _masses(bins: Sequence[tuple[float, float, float]]) -> Masses:
    lows_kg, highs_kg, trains = zip(*bins, strict=True)
    total = sum(trains)
    return Masses(lows_kg, highs_kg, tuple(count / total for count in trains))
