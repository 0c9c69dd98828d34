"""Our own TOML file for a traction study."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from notchwise.depot.sizing.traction_study import Accelerations, StudySection, TractionStudy
from notchwise.depot.sizing.train_masses import MassesEntry, masses_of
from notchwise.errors import InputError
from notchwise.formats.bundled import examples, locate
from notchwise.formats.load import load_route
from notchwise.formats.text.schema import Efficiency, Number, OwnFile, Section, load_own
from notchwise.model.curve import Resistance
from notchwise.model.route import Route, Steps, Stop
from notchwise.model.units import KILO, KMH, PERCENT, PERMILLE

FORMAT = "notchwise-traction"
VERSION = 1
MAX_SECTIONS = 50
MAX_MODULE_POWERS = 1000
CLIMB_SHARE = 0.2
"""The share of a section that is assumed to be at the ruling gradient, if the file gives only its length."""

Speed = Annotated[Number, Field(ge=10, le=400)]
Power = Annotated[Number, Field(ge=1, le=100_000)]
Coefficient = Annotated[Number, Field(ge=0, le=1)]


class ResistanceEntry(Section):
    """a + b v + c v^2 in N/kN, with v in km/h."""

    a: Annotated[Number, Field(ge=0.1, le=50)]
    b: Coefficient = 0.0
    c: Coefficient = 0.0

    def per_weight(self) -> Resistance:
        return Resistance(self.a, self.b / KMH, self.c / KMH**2) * PERMILLE


class PassengerEntry(Section):
    start_acceleration_m_s2: Annotated[Number, Field(gt=0, le=3)]
    top_speed_acceleration_m_s2: Annotated[Number, Field(ge=0, le=3)]

    def accelerations(self) -> Accelerations:
        return Accelerations(self.start_acceleration_m_s2, self.top_speed_acceleration_m_s2)


class ModulesEntry(Section):
    from_kw: Power = 500.0
    to_kw: Power = 10_000.0
    step_kw: Power = 100.0

    @property
    def count(self) -> int:
        return int((self.to_kw - self.from_kw) / self.step_kw + 1e-9) + 1

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.to_kw < self.from_kw:
            raise ValueError("to_kw must not be under from_kw")
        if self.count > MAX_MODULE_POWERS:
            raise ValueError(f"gives more than the limit of {MAX_MODULE_POWERS} powers; raise step_kw")
        return self


class SectionEntry(Section):
    name: str
    ruling_gradient_permille: Annotated[Number, Field(ge=0, le=200)]
    running_time_min: Annotated[Number, Field(gt=0, le=10_000)]
    trains_per_day: Annotated[Number, Field(ge=0.001, le=10_000)]
    length_km: Annotated[Number, Field(ge=0.1, le=1000)] | None = None
    climb_km: Annotated[Number, Field(ge=0)] | None = None
    route: str = ""
    masses: MassesEntry | None = None

    @model_validator(mode="after")
    def _one_line(self) -> Self:
        if bool(self.route) == bool(self.length_km):
            raise ValueError("needs exactly one of length_km and route")
        if self.climb_km is not None and (self.route or self.climb_km > (self.length_km or 0)):
            raise ValueError("climb_km goes with length_km, and must not be over it")
        return self


class TractionFile(OwnFile):
    name: str
    max_speed_kmh: Speed
    design_speed_kmh: Speed
    adhesion: Annotated[Number, Field(ge=0.01, le=0.6)]
    force_factor: Annotated[Number, Field(ge=1, le=2)] = 1.0
    power_reserve_percent: Annotated[Number, Field(ge=0, le=100)] = 10.0
    efficiency_percent: Efficiency = 85.0
    rotating_mass_percent: Annotated[Number, Field(ge=0, le=50)] = 6.0
    braking_m_s2: Annotated[Number, Field(ge=0.05, le=3)] = 0.3
    locomotive_resistance_n_kn: ResistanceEntry
    wagon_resistance_n_kn: ResistanceEntry
    passenger: PassengerEntry | None = None
    modules: ModulesEntry = ModulesEntry()
    masses: MassesEntry | None = None
    sections: Annotated[list[SectionEntry], Field(min_length=1, max_length=MAX_SECTIONS)]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.design_speed_kmh > self.max_speed_kmh:
            raise ValueError("design_speed_kmh must not be over max_speed_kmh")
        return self


def load_traction_study(source: str | Path) -> TractionStudy:
    """Load a study from a path or a bundled example's name. Files that it names are looked for in its folder."""
    path = locate(source, "traction")
    file, notes = load_own(path, TractionFile, FORMAT, VERSION)
    sections = []
    for number, entry in enumerate(file.sections, 1):
        try:
            section, remarks = _section(entry, entry.masses or file.masses, path.parent)
        except InputError as error:
            raise InputError(f"{path}: sections[{number}]: {error}") from None
        sections.append(section)
        notes += remarks
    modules = file.modules
    return TractionStudy(
        name=file.name,
        sections=tuple(sections),
        max_speed_m_s=file.max_speed_kmh * KMH,
        design_speed_m_s=file.design_speed_kmh * KMH,
        adhesion=file.adhesion,
        force_factor=file.force_factor,
        locomotive_resistance=file.locomotive_resistance_n_kn.per_weight(),
        wagon_resistance=file.wagon_resistance_n_kn.per_weight(),
        power_reserve=file.power_reserve_percent * PERCENT,
        efficiency=file.efficiency_percent * PERCENT,
        rotating_share=file.rotating_mass_percent * PERCENT,
        braking_m_s2=file.braking_m_s2,
        module_powers_w=tuple((modules.from_kw + n * modules.step_kw) * KILO for n in range(modules.count)),
        accelerations=file.passenger.accelerations() if file.passenger else None,
        notes=tuple(dict.fromkeys(notes)),
    )


def _section(entry: SectionEntry, given: MassesEntry | None, folder: Path) -> tuple[StudySection, tuple[str, ...]]:
    if given is None:
        raise InputError("has no masses; give them here, or in [masses] for all sections")
    masses, notes = masses_of(given, folder)
    gradient = entry.ruling_gradient_permille * PERMILLE
    if entry.length_km:
        climb_km = entry.length_km * CLIMB_SHARE if entry.climb_km is None else entry.climb_km
        route = _one_climb(entry.name, entry.length_km * KILO, climb_km * KILO, gradient)
    else:
        route = load_route(_route_source(entry.route, folder))
    steepest = max(route.gradients.values)
    if steepest > gradient + 1e-9:
        notes += (f"{entry.name}: the route climbs at {steepest / PERMILLE:g} per mille, over its ruling gradient",)
    section = StudySection(entry.name, route, gradient, entry.running_time_min * 60, entry.trains_per_day, masses)
    return section, notes + route.notes


def _route_source(name: str, folder: Path) -> Path:
    bundled = examples("route")
    return bundled[name] if name in bundled and not (folder / name).is_file() else folder / name


def _one_climb(name: str, length_m: float, climb_m: float, gradient: float) -> Route:
    """A route that is level except for one climb in the middle.

    A freight train has almost no force to spare on the ruling gradient, so a start on it would be very slow.
    """
    foot_m = (length_m - climb_m) / 2
    gradients = Steps((-1.0, foot_m, foot_m + climb_m), (0.0, gradient, 0.0))
    return Route(name, (Stop("start", 0.0), Stop("end", length_m)), gradients=gradients)
