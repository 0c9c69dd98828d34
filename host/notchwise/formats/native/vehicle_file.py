"""Our own vehicle files, in TOML."""

import math
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from notchwise.errors import InputError
from notchwise.formats.native import consist_sections
from notchwise.formats.native.hybrid_section import HybridSection
from notchwise.formats.native.typical import KINDS, with_typical_figures
from notchwise.formats.text.schema import (
    Efficiency,
    NonNegative,
    Number,
    OwnFile,
    Positive,
    Section,
    parse,
    require_format,
    suggestion,
)
from notchwise.model.curve import Curve, Effort, Resistance
from notchwise.model.drive import Drive, EvenDrive, Magnetisation, SeriesDrive, SeriesNotch, Starting
from notchwise.model.handle import BANDS, CONTINUOUS, MAX_STEPS, Handle
from notchwise.model.units import GRAVITY_M_S2, KILO, KMH, PERCENT, TONNE
from notchwise.model.vehicle import Brakes, Car, Vehicle, Wheel

FORMAT = "notchwise-vehicle"
VERSION = 3
MAX_NOTCHES = 10
DATA_SHEET = ("mass_t", "length_m", "max_speed_kmh", "line_voltage_v")
"""With a `kind`, a file needs only these and its power."""


def _steps(value: object) -> object:
    if value == "continuous":
        return CONTINUOUS
    if isinstance(value, bool) or value not in range(1, MAX_STEPS + 1):
        raise ValueError(f'should be a whole number from 1 to {MAX_STEPS}, or "continuous"')
    return value


def _fine_steps(notches: int) -> int | None:
    return None if 1 <= notches <= MAX_NOTCHES else notches


def _bands(notches: int) -> int:
    return notches if _fine_steps(notches) is None else BANDS


Notches = Annotated[int, BeforeValidator(_steps)]
Rate = Annotated[Number, Field(ge=0.02, le=5)]


class DavisSection(Section):
    constant_kn: NonNegative
    linear_kn_per_kmh: NonNegative = 0
    quadratic_kn_per_kmh2: NonNegative = 0

    def resistance(self) -> Resistance:
        linear = self.linear_kn_per_kmh * KILO / KMH
        return Resistance(self.constant_kn * KILO, linear, self.quadratic_kn_per_kmh2 * KILO / KMH**2)


class ResistanceSection(DavisSection):
    coasting: DavisSection | None = None
    welded: DavisSection | None = None
    curve_constant_m: Annotated[Number, Field(ge=0, le=2000)] = 600
    starting_kn: NonNegative = 0
    generators_kw: NonNegative = 0
    tunnel_kn_per_kmh2: NonNegative | None = None


class TractionSection(Section):
    max_force_kn: Positive
    max_power_kw: Positive
    efficiency_percent: Efficiency
    notches: Notches = 5
    cue: Literal["share", "speed"] = "share"

    def drive(self) -> Drive:
        effort = Effort.level(self.max_force_kn * KILO, self.max_power_kw * KILO)
        return EvenDrive(effort, self.efficiency_percent * PERCENT, _bands(self.notches))


class MagnetisationSection(Section):
    knee: Positive = Magnetisation.knee
    a1: Positive = Magnetisation.a1
    b1: Positive = Magnetisation.b1
    a2: Positive = Magnetisation.a2
    b2: Positive = Magnetisation.b2

    @model_validator(mode="after")
    def _joins(self) -> Self:
        parabola, line = (self.b2 - self.a2 * self.knee) * self.knee, self.a1 + self.b1 * self.knee
        if abs(parabola - line) > 0.02 * line or self.b2 < 2 * self.a2 * self.knee:
            raise ValueError(f"the parabola must rise to the line at the knee; they give {parabola:.3f} and {line:.3f}")
        return self


class SeriesNotchSection(Section):
    current_a: Positive
    field_percent: Annotated[Number, Field(ge=10, le=100)] = 100


class SeriesSection(Section):
    count: Annotated[int, Field(ge=1, le=128)]
    rated_voltage_v: Positive
    rated_current_a: Positive
    rated_speed_rpm: Positive
    gear_ratio: Positive
    winding_resistance_ohm: Positive
    mechanical_efficiency_percent: Efficiency
    speed_cap_kmh: Positive | None = None
    magnetisation: MagnetisationSection = MagnetisationSection()
    max_current_a: Positive | None = None
    starting: Starting = Starting.CHOPPER
    notches: Annotated[list[SeriesNotchSection], Field(max_length=MAX_NOTCHES)] = []

    @model_validator(mode="after")
    def _is_a_ladder(self) -> Self:
        if bool(self.notches) == (self.max_current_a is not None):
            raise ValueError("give either notches, or max_current_a for an even ladder")
        if any(b.current_a < a.current_a or b.field_percent > a.field_percent for a, b in pairwise(self.notches)):
            raise ValueError("from notch to notch the current must not fall and the field must not rise")
        if self.winding_resistance_ohm * self.rated_current_a > 0.3 * self.rated_voltage_v:
            raise ValueError("the windings would take over 30 % of the rated voltage; is the resistance in ohms?")
        return self

    def drive(self, wheel: Wheel) -> Drive:
        ladder = [SeriesNotch(notch.current_a, notch.field_percent * PERCENT) for notch in self.notches]
        return SeriesDrive(
            motors=self.count,
            rated_voltage_v=self.rated_voltage_v,
            rated_current_a=self.rated_current_a,
            rated_speed_m_s=self.rated_speed_rpm / 60 / self.gear_ratio * math.pi * wheel.diameter_m,
            winding_ohm=self.winding_resistance_ohm,
            mechanical_efficiency=self.mechanical_efficiency_percent * PERCENT,
            ladder=tuple(ladder or (SeriesNotch((self.max_current_a or 0) * n / 5) for n in range(1, 6))),
            magnetisation=Magnetisation(**self.magnetisation.model_dump()),
            speed_cap_m_s=self.speed_cap_kmh and self.speed_cap_kmh * KMH,
            starting=self.starting,
        )


class BrakingSection(Section):
    max_deceleration_m_s2: Rate
    friction_force_kn: NonNegative | None = None
    electric_force_kn: NonNegative = 0
    electric_power_kw: Positive | None = None
    electric_fade_kmh: NonNegative = 0
    regeneration_percent: Annotated[Number, Field(ge=0, le=100)] = 0
    line_takes_percent: Annotated[Number, Field(ge=10, le=100)] = 100
    notches: Notches = 5

    shoes: consist_sections.ShoesSection | None = None

    @model_validator(mode="after")
    def _has_one_friction_brake(self) -> Self:
        if self.shoes and self.friction_force_kn is not None:
            raise ValueError("give either friction_force_kn or shoes")
        return self

    def brakes(self, inertia_kg: float, adhesion_n: Curve | None) -> Brakes:
        electric_n = self.electric_force_kn * KILO
        fading = Curve((0.0, self.electric_fade_kmh * KMH), (0.0, electric_n))
        ample_n = 3 * self.max_deceleration_m_s2 * inertia_kg
        electric = fading if self.electric_fade_kmh else Curve.level(electric_n)
        if adhesion_n:
            speeds = np.union1d(electric.xs, adhesion_n.xs)
            electric = Curve(tuple(speeds), tuple(np.minimum(electric(speeds), adhesion_n(speeds))))
        friction = Curve.level(ample_n if self.friction_force_kn is None else self.friction_force_kn * KILO)
        line_share = self.line_takes_percent / 100 if self.regeneration_percent else 1.0
        return Brakes(
            electric=Effort(electric, (self.electric_power_kw or math.inf) * KILO),
            friction=Effort(self.shoes.force_n(self.shoes.force_kn * KILO) if self.shoes else friction),
            regeneration_efficiency=self.regeneration_percent * PERCENT * line_share,
            max_deceleration_m_s2=self.max_deceleration_m_s2,
            notches=_bands(self.notches),
            line_share=line_share,
        )


class WheelSection(Section):
    diameter_mm: Annotated[Number, Field(ge=200, le=2500)] = 920
    pulses_per_turn: Annotated[int, Field(ge=16, le=2048)] = 200


class VehicleFile(OwnFile):
    name: str
    kind: str | None = None
    assumed: list[str] = []
    mass_t: Positive
    load_t: NonNegative = 0
    rotating_mass_percent: Annotated[Number, Field(ge=0, le=50)] = 8
    length_m: Annotated[Number, Field(ge=0, le=10_000)] = 0
    max_speed_kmh: Positive
    max_acceleration_m_s2: Rate | None = None
    advised_acceleration_m_s2: Annotated[Number, Field(ge=0.2, le=5)] | None = None
    auxiliaries_kw: Annotated[Number, Field(ge=0, le=5000)] = 0
    line_voltage_v: Annotated[int, Field(ge=24, le=50_000)] = 1500
    resistance: ResistanceSection
    traction: TractionSection | None = None
    series_motors: SeriesSection | None = None
    notches: Annotated[list[consist_sections.NotchSection], Field(max_length=MAX_NOTCHES)] = []
    cars: Annotated[list[consist_sections.CarSection], Field(max_length=500)] = []
    adhesion: consist_sections.AdhesionSection | None = None
    heating: consist_sections.HeatingSection | None = None
    braking: BrakingSection
    wheel: WheelSection = WheelSection()
    hybrid: HybridSection | None = None

    def drive(self, wheel: Wheel) -> Drive:
        if self.series_motors:
            return self.series_motors.drive(wheel)
        if self.traction:
            return self.traction.drive()
        return consist_sections.table_drive(self.notches, self.line_voltage_v)

    def handle(self) -> Handle:
        braking_steps = _fine_steps(self.braking.notches)
        if not self.traction:
            return Handle(None, braking_steps)
        return Handle(_fine_steps(self.traction.notches), braking_steps, self.traction.cue == "share")

    @model_validator(mode="after")
    def _has_one_drive(self) -> Self:
        if sum(map(bool, (self.traction, self.series_motors, self.notches))) != 1:
            raise ValueError("give one of [traction], [series_motors] and notches")
        if self.cars and not self.length_m:
            raise ValueError("with cars, give the length_m of the vehicle at their head")
        if self.hybrid and (self.auxiliaries_kw or self.braking.line_takes_percent < 100):
            raise ValueError(
                "a hybrid has no line, so leave out line_takes_percent, and put auxiliaries_kw in [hybrid]"
            )
        if self.traction and self.traction.cue == "speed" and not self.handle().is_fine:
            raise ValueError(f'traction.cue = "speed" is for a handle that is continuous, or has over {BANDS} notches')
        consist_sections.table_drive(self.notches, self.line_voltage_v)
        return self


def completed(path: Path, document: dict[str, Any]) -> dict[str, Any]:
    """The document with the typical figures of its `kind`, if it has one."""
    if "kind" not in document:
        return document
    if (kind := str(document["kind"])) not in KINDS:
        raise InputError(f"{path}: there is no kind called {kind[:60]!r}; {suggestion(kind, list(KINDS))}")
    lacking = [key for key in DATA_SHEET if not document.get(key)]
    if not document.keys() & {"traction", "series_motors", "notches"}:
        lacking.append("max_power_kw in [traction]")
    if lacking:
        raise InputError(f"{path}: a {kind} needs {' and '.join(lacking)} from its data sheet")
    return with_typical_figures({"name": path.stem} | document)


def _parsed(path: Path, document: dict[str, Any]) -> VehicleFile:
    require_format(path, document, FORMAT, VERSION)
    try:
        return parse(path, completed(path, document), VehicleFile)
    except InputError as error:
        if "kind" in document or " is missing" not in str(error):
            raise
        kinds = ", ".join(f'"{kind}"' for kind in KINDS)
        hint = f'For typical figures where a data sheet has none, add kind = "tram" at the top. The kinds are {kinds}.'
        raise InputError(f"{error}\n{hint}") from None


def read_vehicle(path: Path, document: dict[str, Any]) -> Vehicle:
    file = _parsed(path, document)
    wheel = Wheel(file.wheel.diameter_mm / 1000, file.wheel.pulses_per_turn)
    head = Car((file.mass_t + file.load_t) * TONNE, file.length_m)
    hauled = [car for each in file.cars for car in each.cars()]
    mass_kg = sum(car.mass_kg for car in (head, *hauled))
    rotating_kg = (mass_kg - file.load_t * TONNE) * file.rotating_mass_percent * PERCENT
    drag = file.resistance
    adhesion_n = file.adhesion.force_n(file.adhesion.adhesive_mass_t * TONNE * GRAVITY_M_S2) if file.adhesion else None

    def with_cars(own: DavisSection) -> Resistance:
        return sum((each.resistance() for each in file.cars), own.resistance())

    return Vehicle(
        name=file.name,
        mass_kg=mass_kg,
        rotating_mass_kg=rotating_kg,
        max_speed_m_s=file.max_speed_kmh * KMH,
        resistance=with_cars(drag),
        coasting_resistance=with_cars(drag.coasting) if drag.coasting else None,
        welded_resistance=with_cars(drag.welded) if drag.welded else None,
        starting_resistance_n=drag.starting_kn * KILO,
        generators_w=drag.generators_kw * KILO,
        tunnel_table=None if drag.tunnel_kn_per_kmh2 is None else Curve.level(drag.tunnel_kn_per_kmh2 * KILO / KMH**2),
        drive=file.drive(wheel),
        brakes=file.braking.brakes(mass_kg + rotating_kg, adhesion_n),
        adhesion_n=adhesion_n,
        heating=file.heating.heating() if file.heating else None,
        cars=(head, *hauled) if hauled else (),
        length_m=sum(car.length_m for car in (head, *hauled)),
        max_acceleration_m_s2=file.max_acceleration_m_s2 or math.inf,
        curve_constant_m=file.resistance.curve_constant_m / 1000,
        line_voltage_v=file.line_voltage_v,
        wheel=wheel,
        hybrid=file.hybrid.hybrid() if file.hybrid else None,
        assumed=tuple(file.assumed),
        handle=file.handle(),
        advised_acceleration_m_s2=file.advised_acceleration_m_s2 or math.inf,
        auxiliaries_w=file.auxiliaries_kw * KILO,
    )
