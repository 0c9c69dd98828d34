"""The [hybrid] table of a vehicle file."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from notchwise.formats.text.schema import Efficiency, NonNegative, Number, Positive, Section
from notchwise.model.curve import Curve
from notchwise.model.hybrid import (
    FUEL_CO2_KG_PER_KG,
    GRID_CO2_KG_PER_KWH,
    STORAGE_KG_PER_KWH,
    Diesel,
    Hybrid,
    Storage,
    Strategy,
)
from notchwise.model.units import KILO, KWH, PERCENT

Share = Annotated[Number, Field(ge=0, le=100)]
Power = Annotated[Number, Field(gt=0, le=20_000)]
Wait = Annotated[Number, Field(ge=0, le=600)]


class FuelPoint(Section):
    shaft_kw: Power
    fuel_g_per_kwh: Annotated[Number, Field(ge=50, le=5000)]


class DieselSection(Section):
    idle_kg_per_h: NonNegative
    fuel_map: Annotated[list[FuelPoint], Field(min_length=1, max_length=15)]
    start_fuel_kg: Annotated[Number, Field(ge=0, le=1)] = 0
    min_on_s: Wait = 60
    min_off_s: Wait = 30
    generator_efficiency_percent: Efficiency = 95
    rectifier_efficiency_percent: Efficiency = 98

    def fuel_kg_s(self) -> Curve:
        return Curve(
            (0.0, *(point.shaft_kw * KILO for point in self.fuel_map)),
            (self.idle_kg_per_h / 3600, *(point.shaft_kw * point.fuel_g_per_kwh / KWH for point in self.fuel_map)),
        )

    @model_validator(mode="after")
    def _rises(self) -> Self:
        curve = self.fuel_kg_s()
        if any(b <= a for values in (curve.xs, curve.ys) for a, b in pairwise(values)):
            raise ValueError("from idle along the fuel map, both the power and the fuel per hour must rise")
        return self


class StorageSection(Section):
    capacity_kwh: Annotated[Number, Field(ge=0.1, le=10_000)]
    min_charge_percent: Share = 20
    max_charge_percent: Share = 90
    initial_charge_percent: Share | None = None
    max_discharge_kw: Power
    max_charge_kw: Power
    grid_charge_kw: Power | None = None
    converter_efficiency_percent: Efficiency = 98
    battery_efficiency_percent: Efficiency = 97
    wear_price_per_kwh: NonNegative = 0
    mass_kg_per_kwh: Annotated[Number, Field(ge=0, le=2000)] = STORAGE_KG_PER_KWH

    @property
    def initial_percent(self) -> float:
        return self.max_charge_percent if self.initial_charge_percent is None else self.initial_charge_percent

    @model_validator(mode="after")
    def _has_a_window(self) -> Self:
        low, high = self.min_charge_percent, self.max_charge_percent
        if high - low < 5 or not low <= self.initial_percent <= high:
            raise ValueError("the charge window must be at least 5 percent wide, and hold the initial charge")
        return self


class HybridSection(Section):
    auxiliaries_kw: NonNegative = 0
    fuel_price_per_kg: Positive
    grid_price_per_kwh: NonNegative
    fuel_co2_kg_per_kg: Annotated[Number, Field(ge=0, le=10)] = FUEL_CO2_KG_PER_KG
    grid_co2_kg_per_kwh: Annotated[Number, Field(ge=0, le=3)] = GRID_CO2_KG_PER_KWH
    strategy: Strategy = Hybrid.strategy
    diesel: DieselSection
    storage: StorageSection

    def hybrid(self) -> Hybrid:
        diesel = self.diesel
        storage = self.storage
        return Hybrid(
            diesel=Diesel(
                fuel_kg_s=diesel.fuel_kg_s(),
                start_fuel_kg=diesel.start_fuel_kg,
                min_on_s=diesel.min_on_s,
                min_off_s=diesel.min_off_s,
                generator_efficiency=diesel.generator_efficiency_percent * PERCENT,
                rectifier_efficiency=diesel.rectifier_efficiency_percent * PERCENT,
            ),
            storage=Storage(
                capacity_j=storage.capacity_kwh * KWH,
                min_charge=storage.min_charge_percent * PERCENT,
                max_charge=storage.max_charge_percent * PERCENT,
                initial_charge=storage.initial_percent * PERCENT,
                max_discharge_w=storage.max_discharge_kw * KILO,
                max_charge_w=storage.max_charge_kw * KILO,
                grid_charge_w=min(storage.grid_charge_kw or storage.max_charge_kw, storage.max_charge_kw) * KILO,
                converter_efficiency=storage.converter_efficiency_percent * PERCENT,
                battery_efficiency=storage.battery_efficiency_percent * PERCENT,
                wear_price_j=storage.wear_price_per_kwh / KWH,
                mass_kg_j=storage.mass_kg_per_kwh / KWH,
            ),
            auxiliaries_w=self.auxiliaries_kw * KILO,
            fuel_price_kg=self.fuel_price_per_kg,
            grid_price_j=self.grid_price_per_kwh / KWH,
            strategy=self.strategy,
            fuel_co2_kg_kg=self.fuel_co2_kg_per_kg,
            grid_co2_kg_j=self.grid_co2_kg_per_kwh / KWH,
        )
