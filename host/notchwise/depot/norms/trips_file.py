"""A table of trips: the energy of each, and whatever differs from the norm file."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from notchwise.depot.norms.norm import NormCase, NormTrip, NormTrips, UnitRun
from notchwise.depot.norms.norm_file import Count, LocomotiveConditions, Mass, UnitConditions
from notchwise.errors import InputError
from notchwise.formats.bundled import locate
from notchwise.formats.text.schema import Number, Section, parse
from notchwise.formats.text.table_file import Column, Table, read_table

MAX_TRIPS = 100_000
MINUTES = {"min": 1.0, "minutes": 1.0, "s": 1 / 60, "h": 60.0}
COLUMNS = {
    "energy_kwh": Column("energy", ("consumption",), {"kWh": 1, "MWh": 1000, "MJ": 1 / 3.6}),
    "distance_km": Column("distance", (), {"km": 1, "m": 0.001}, False),
    "mass_t": Column("mass", ("gross mass",), {"t": 1, "kg": 0.001}, False),
    "stops": Column("stops", required=False),
    "cars": Column("cars", required=False),
    "time_min": Column("time", ("duration", "running time"), MINUTES, False),
    "extra_dwell_min": Column("extra dwell", (), MINUTES, False),
    "gradient_permille": Column("gradient", (), {"per mille": 1, "‰": 1, "%": 10}, False),
    "temperature_c": Column("temperature", ("temp",), {"°C": 1}, False),
    "standing_percent": Column("standing", (), {"%": 1, "percent": 1}, False),
    "load": Column("load", required=False),
    "rail": Column("rail", required=False),
    "heating": Column("heating", required=False),
}
"""The columns, keyed by the matching key of a norm file. Their factors convert to that key's unit, not to SI."""
WORDS = ("load", "rail", "heating")
CREW = Column("crew", ("driver",), required=False)


class Metered(Section):
    energy_kwh: Annotated[Number, Field(ge=0.01, le=1e8)]


class UnitRow(UnitConditions, Metered):
    mass_t: Mass
    cars: Count


class LocomotiveRow(LocomotiveConditions, Metered):
    pass


def load_norm_trips(source: str | Path, case: NormCase) -> NormTrips:
    """A table, or the name of a bundled one. An absent column or an empty cell takes the norm file's value."""
    path = locate(source, "norm-trips")
    schema: type[Metered] = UnitRow if isinstance(case.run, UnitRun) else LocomotiveRow
    keys = list(schema.model_fields)
    table = read_table(path, [CREW, *(COLUMNS[key] for key in keys)])
    if len(table) > MAX_TRIPS:
        raise InputError(f"{path}: has more than the limit of {MAX_TRIPS:,} trips")
    if "cars" in table and "mass" not in table:
        raise InputError(f"{path}: has a column for cars, so it needs one for mass (t) too")
    columns = {key: _values(table, key) for key in keys if COLUMNS[key].name in table}
    defaults = {key: getattr(case.run, key) for key in keys if key != "energy_kwh"}
    _refuse_totals(table, columns["energy_kwh"])
    trips = []
    spellings = dict[str, str]()
    for row, crew in enumerate(table.texts("crew")):
        if "crew" in table and not crew:
            raise table.error(row, "crew", "name the crew, or remove the column to count by trip")
        given = {key: values[row] for key, values in columns.items() if values[row] is not None}
        checked = parse(f"{path}: line {table.lines[row]}", defaults | given, schema).model_dump()
        checked |= {key: int(checked[key]) for key in ("stops", "cars") if key in checked}
        energy_kwh = checked.pop("energy_kwh")
        name = spellings.setdefault(" ".join(crew.casefold().split()), crew)
        trips.append(NormTrip(replace(case.run, **checked), energy_kwh, name or None))
    unused = (f"{path}: these columns are not used: {', '.join(table.unused)}",) if table.unused else ()
    return NormTrips(tuple(trips), table.notes + unused)


def _refuse_totals(table: Table, energies_kwh: list[float]) -> None:
    """Refuse a last row that is the sum of the others, because it would outweigh every trip in the fit."""
    *above, last = energies_kwh
    if len(above) > 1 and math.isclose(last, sum(above), rel_tol=1e-4):
        raise table.error(len(above), "energy", "this is the sum of the rows above; remove the row of totals")


def _values(table: Table, key: str) -> list[Any]:
    """The values of one column, with None for an empty cell."""
    name = COLUMNS[key].name
    if key in WORDS:
        return [text.casefold() or None for text in table.texts(name)]
    return [None if math.isnan(value) else value for value in table.numbers(name, blanks=key != "energy_kwh").tolist()]
