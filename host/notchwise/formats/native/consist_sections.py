"""The tables of a vehicle file that a hauled train needs: cars, notch characteristics, adhesion and heating."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from notchwise.formats.text.schema import NonNegative, Number, Positive, Section
from notchwise.model.curve import Curve, Resistance
from notchwise.model.drive import TableDrive, TableNotch
from notchwise.model.heating import Heating
from notchwise.model.units import GRAVITY_M_S2, KILO, KMH, TONNE
from notchwise.model.vehicle import Car

FUEL_J_KG = 42.7e6


def _rising(values: list[float]) -> list[float]:
    if any(b <= a for a, b in pairwise(values)):
        raise ValueError("each must be greater than the one before")
    return values


Axis = Annotated[list[NonNegative], Field(min_length=1, max_length=500), AfterValidator(_rising)]


def _same_length(axis: list[float], *columns: list[float] | None) -> None:
    if any(column is not None and len(column) != len(axis) for column in columns):
        raise ValueError(f"each list must have {len(axis)} numbers, like the first")


def _curve(xs: list[float], x_unit: float, ys: list[float], y_unit: float) -> Curve:
    return Curve(tuple(x * x_unit for x in xs), tuple(y * y_unit for y in ys))


class CoefficientSection(Section):
    """A coefficient of friction or adhesion against speed."""

    speed_kmh: Axis
    coefficient: list[Annotated[Number, Field(gt=0, le=1)]]

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _same_length(self.speed_kmh, self.coefficient)
        return self

    def force_n(self, pressing_n: float) -> Curve:
        return _curve(self.speed_kmh, KMH, self.coefficient, pressing_n)


class AdhesionSection(CoefficientSection):
    adhesive_mass_t: Positive


class ShoesSection(CoefficientSection):
    force_kn: Positive


class CarSection(Section):
    """Resistance in N/kN is a + (b + c v + e v^2) / axle load, with v in km/h and the axle load in tonnes."""

    count: Annotated[int, Field(ge=1, le=500)] = 1
    mass_t: Annotated[Number, Field(gt=0, le=1000)]
    length_m: Annotated[Number, Field(gt=0, le=200)]
    axles: Annotated[int, Field(ge=1, le=32)] = 4
    a: NonNegative
    b: NonNegative = 0
    c: NonNegative = 0
    e: NonNegative = 0

    def cars(self) -> list[Car]:
        return [Car(self.mass_t * TONNE, self.length_m)] * self.count

    def resistance(self) -> Resistance:
        weight_kn = self.count * self.mass_t * GRAVITY_M_S2
        axle_t = self.mass_t / self.axles
        return Resistance(self.a + self.b / axle_t, self.c / axle_t / KMH, self.e / axle_t / KMH**2) * weight_kn


class NotchSection(Section):
    speed_kmh: Axis
    force_kn: list[NonNegative]
    current_a: list[NonNegative] | None = None
    fuel_kg_per_h: list[NonNegative] | None = None

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if (self.current_a is None) == (self.fuel_kg_per_h is None):
            raise ValueError("give either current_a or fuel_kg_per_h")
        _same_length(self.speed_kmh, self.force_kn, self.current_a, self.fuel_kg_per_h)
        return self

    def notch(self, voltage_v: float) -> TableNotch:
        drawn = (self.current_a, voltage_v) if self.current_a else (self.fuel_kg_per_h or [], FUEL_J_KG / 3600)
        return TableNotch(_curve(self.speed_kmh, KMH, self.force_kn, KILO), _curve(self.speed_kmh, KMH, *drawn))


def table_drive(notches: list[NotchSection], voltage_v: float) -> TableDrive:
    """Raises ValueError for a table that gives more than it draws, or is out of order."""
    for number, section in enumerate(notches, 1):
        notch = section.notch(voltage_v)
        for speed_m_s, force_n, power_w in zip(notch.force_n.xs, notch.force_n.ys, notch.power_w.ys, strict=True):
            if force_n * speed_m_s > power_w:
                raise ValueError(
                    f"notches[{number}] gives more power than it draws at {speed_m_s / KMH:g} km/h. "
                    "Is the current that of the whole vehicle, and line_voltage_v right?"
                )
    if any(max(b.force_kn) < max(a.force_kn) for a, b in pairwise(notches)):
        raise ValueError("the notches must be listed from the weakest to the strongest")
    return TableDrive(tuple(section.notch(voltage_v) for section in notches))


class HeatingSection(Section):
    current_a: Axis
    steady_rise_k: list[NonNegative]
    time_constant_min: list[Positive]
    limit_k: Positive
    initial_rise_k: NonNegative = 0

    @model_validator(mode="after")
    def _fits(self) -> Self:
        _same_length(self.current_a, self.steady_rise_k, self.time_constant_min)
        if self.current_a[0] != 0 or self.initial_rise_k > self.limit_k:
            raise ValueError("current_a must start at 0, for cooling, and the initial rise must be within the limit")
        return self

    def heating(self) -> Heating:
        steady = _curve(self.current_a, 1, self.steady_rise_k, 1)
        constant = _curve(self.current_a, 1, self.time_constant_min, 60)
        return Heating(steady, constant, self.limit_k, self.initial_rise_k)
