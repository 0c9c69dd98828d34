"""Typical figures for each kind of vehicle. They fill what a data sheet does not say, and each names its source."""

import math
from typing import Any, NamedTuple

from notchwise.model.units import GRAVITY_M_S2

ESTIMATE = "an estimate"
FLIRT = "the Stadler FLIRT in TTOBench"
BEIJING = "the Beijing metro train in TTOBench"
MEDIAN = "the median of TTOBench's three trains"
HELSINKI = "a recorded tram in Helsinki"
DAVIS = "W. J. Davis's formula of 1926"

# Davis gives a car's resistance in pounds, from short tons, miles an hour and square feet. These are its figures in SI.
DAVIS_OF_WEIGHT = 0.00065
DAVIS_AXLE_KN = 0.129
DAVIS_OF_WEIGHT_PER_KMH = 0.000014
DAVIS_FIRST_CAR_KN_PER_M2_KMH2 = 0.0000444
DAVIS_NEXT_CAR_KN_PER_M2_KMH2 = 0.0000063
CAR_M = 18.0
POWER_KEY = "traction.max_power_kw"


class Typical(NamedTuple):
    value: float
    source: str = ESTIMATE


class Kind(NamedTuple):
    metres_per_axle: float
    front_m2: float
    wheel_mm: Typical
    pull_m_s2: Typical
    """The starting force over the inertia."""
    deceleration_m_s2: Typical
    electric_force_share: Typical
    electric_power_share: Typical
    """These two are of the traction's force and power."""
    line_takes_percent: Typical


_TRAM = Kind(
    metres_per_axle=5.0,
    front_m2=8.0,
    wheel_mm=Typical(620),
    pull_m_s2=Typical(1.2, f"{HELSINKI}, which took up to 1.1 m/s2, with some reserve"),
    deceleration_m_s2=Typical(1.1, f"{HELSINKI}, which braked at up to 80 % of this"),
    electric_force_share=Typical(1.0, f"the traction force, as on {FLIRT}"),
    electric_power_share=Typical(1.4, f"1.4 times the traction power, as on {BEIJING}"),
    line_takes_percent=Typical(70),
)
KINDS = {
    "tram": _TRAM,
    "light-rail": _TRAM._replace(metres_per_axle=4.7, front_m2=9.0, wheel_mm=Typical(720)),
    "metro": _TRAM._replace(
        metres_per_axle=4.7,
        front_m2=9.5,
        wheel_mm=Typical(840),
        pull_m_s2=Typical(1.1, f"for its mass, as on {BEIJING}"),
        deceleration_m_s2=Typical(1.1, FLIRT),
        electric_force_share=Typical(0.84, f"84 % of the traction force, as on {BEIJING}"),
        line_takes_percent=Typical(80),
    ),
    "regional": _TRAM._replace(
        metres_per_axle=6.0,
        front_m2=11.0,
        wheel_mm=Typical(860),
        pull_m_s2=Typical(1.1, f"the acceleration of {FLIRT}"),
        deceleration_m_s2=Typical(1.1, FLIRT),
        electric_power_share=Typical(1.0, f"the traction power, as on {FLIRT}"),
        line_takes_percent=Typical(90),
    ),
}


def with_typical_figures(document: dict[str, Any]) -> dict[str, Any]:
    """The document of a vehicle that has a `kind`, with its gaps filled and each filled figure listed as assumed."""
    filler = _Filler(document)
    kind = KINDS[document["kind"]]
    length_m = filler.number("length_m")
    filler.fill("load_t", Typical(0.22 * length_m, "three people of 75 kg for each metre, an estimate"))
    filler.fill("rotating_mass_percent", Typical(6, MEDIAN))
    empty_t = filler.number("mass_t")
    mass_t = empty_t + filler.number("load_t")
    inertia_t = mass_t + empty_t * filler.number("rotating_mass_percent") / 100
    comfort = Typical(1.0, f"{HELSINKI}, which took 0.8 m/s2 as a rule and 1.1 at times")
    filler.fill("advised_acceleration_m_s2", comfort)
    if not filler.has("resistance.constant_kn"):
        for key, value in _davis(kind, mass_t, length_m).items():
            filler.fill(f"resistance.{key}", Typical(value, DAVIS))
    filler.fill("braking.max_deceleration_m_s2", kind.deceleration_m_s2)
    filler.fill("wheel.diameter_mm", kind.wheel_mm)
    filler.fill("wheel.pulses_per_turn", Typical(200))
    if filler.has(POWER_KEY):
        _fill_drive(filler, kind, inertia_t)
    return filler.filled()


def _fill_drive(filler: "_Filler", kind: Kind, inertia_t: float) -> None:
    pull = kind.pull_m_s2
    if filler.has("max_acceleration_m_s2"):
        pull = Typical(filler.number("max_acceleration_m_s2"), "the mass and the highest acceleration")
    filler.fill("traction.max_force_kn", Typical(pull.value * inertia_t, pull.source))
    filler.fill("traction.efficiency_percent", Typical(87.5, MEDIAN))
    filler.fill("traction.notches", Typical(5))
    for key, of, share in (
        ("electric_force_kn", "traction.max_force_kn", kind.electric_force_share),
        ("electric_power_kw", POWER_KEY, kind.electric_power_share),
    ):
        filler.fill(f"braking.{key}", Typical(share.value * filler.number(of), share.source))
    filler.fill("braking.electric_fade_kmh", Typical(4))
    filler.fill("braking.regeneration_percent", Typical(80, MEDIAN))
    if filler.number("braking.regeneration_percent") and not filler.has("hybrid"):
        filler.fill("braking.line_takes_percent", kind.line_takes_percent)


def _davis(kind: Kind, mass_t: float, length_m: float) -> dict[str, float]:
    """The numbers of axles and of cars, and the frontal area, are estimated from the kind and the length."""
    weight_kn = mass_t * GRAVITY_M_S2
    axles = max(2 * round(length_m / kind.metres_per_axle / 2), 4)
    next_cars = max(length_m / CAR_M - 1, 0)
    air = DAVIS_FIRST_CAR_KN_PER_M2_KMH2 + DAVIS_NEXT_CAR_KN_PER_M2_KMH2 * next_cars
    return {
        "constant_kn": DAVIS_OF_WEIGHT * weight_kn + DAVIS_AXLE_KN * axles,
        "linear_kn_per_kmh": DAVIS_OF_WEIGHT_PER_KMH * weight_kn,
        "quadratic_kn_per_kmh2": air * kind.front_m2,
    }


class _Filler:
    """Keys are dotted paths. A figure of the wrong type is left for the file's schema to refuse."""

    def __init__(self, document: dict[str, Any]) -> None:
        self._document = {key: dict(value) if isinstance(value, dict) else value for key, value in document.items()}
        self._assumed: list[str] = []

    def has(self, path: str) -> bool:
        table, key = self._place(path)
        return key in table

    def number(self, path: str) -> float:
        table, key = self._place(path)
        value = table.get(key)
        return value if isinstance(value, int | float) and math.isfinite(value) and value >= 0 else 1.0

    def fill(self, path: str, typical: Typical) -> None:
        if "." in path:
            self._document.setdefault(path.partition(".")[0], {})
        table, key = self._place(path)
        if key not in table:
            table[key] = typical.value if isinstance(typical.value, int) else float(f"{typical.value:.3g}")
            self._assumed.append(f"{path} = {table[key]:g} ({typical.source})")

    def filled(self) -> dict[str, Any]:
        own = self._document.get("assumed", [])
        return self._document | {"assumed": own + self._assumed if isinstance(own, list) else own}

    def _place(self, path: str) -> tuple[dict[str, Any], str]:
        name, _, key = path.rpartition(".")
        table = self._document.get(name) if name else self._document
        return table if isinstance(table, dict) else {}, key
