"""Trains and tracks of the TTOBench library (Kouzoupis, Pendharkar and Corman), in JSON."""

import math
from pathlib import Path
from typing import Any

from notchwise.errors import InputError
from notchwise.formats.native.route_file import steps, stretches
from notchwise.formats.text.schema import suggestion
from notchwise.model.curve import Curve, Effort, Resistance
from notchwise.model.drive import EvenDrive
from notchwise.model.route import Route, Stop
from notchwise.model.units import KILO, KMH, PERCENT, PERMILLE, TONNE
from notchwise.model.vehicle import Brakes, Vehicle

LENGTH = {"m": 1.0, "km": KILO}
SPEED = {"m/s": 1.0, "km/h": KMH}
FORCE = {"N": 1.0, "kN": KILO}
POWER = {"W": 1.0, "kW": KILO, "MW": 1e6}
SHARE = {"-": 1.0, "%": PERCENT}
AREA = {"m^2": 1.0}
RATE = {"m/s^2": 1.0}
LINEAR = {f"{f}/({v})": FORCE[f] / SPEED[v] for f in FORCE for v in SPEED}
QUADRATIC = {f"{f}/({v})^2": FORCE[f] / SPEED[v] ** 2 for f in FORCE for v in SPEED}
WITHOUT_EFFECT = {"metadata", "num seats", "num coaches", "altitude"}
ASSUMED = ("five even notches each way", "line voltage", "wheel and pulse sensor", "curve resistance")


class _Fields:
    """A TTOBench document. It remembers which keys were asked for, to report the others."""

    def __init__(self, path: Path, document: dict[str, Any]) -> None:
        self.path = path
        self.document = document
        self.asked = set(WITHOUT_EFFECT)

    @property
    def name(self) -> str:
        metadata = self.document.get("metadata")
        return str(metadata.get("id", self.path.stem)) if isinstance(metadata, dict) else self.path.stem

    def value(self, key: str, units: dict[str, float], default: float | None = None) -> float:
        entry = self._entry(key, default is None)
        if entry is None:
            assert default is not None
            return default
        value = self._number(key, entry.get("value")) * self._factor(key, entry.get("unit"), units)
        if not 0 <= value < math.inf:
            raise InputError(f"{self.path}: {key!r} must be a number of 0 or more")
        return value

    def rows(self, key: str, columns: dict[str, dict[str, float]], required: bool = False) -> list[list[float]]:
        entry = self._entry(key, required)
        if entry is None:
            return []
        values = entry.get("values")
        units = entry.get("units", dict.fromkeys(columns, entry.get("unit")))
        if not isinstance(values, list) or not isinstance(units, dict):
            raise InputError(f"{self.path}: {key!r} needs units and a list of values")
        factors = [self._factor(key, units.get(column), known) for column, known in columns.items()]
        table = []
        for number, row in enumerate(values, 1):
            cells = row if isinstance(row, list) else [row]
            if len(cells) != len(factors):
                raise InputError(f"{self.path}: {key!r} row {number} must hold {', '.join(columns)}")
            table.append([self._number(f"{key} row {number}", c) * f for c, f in zip(cells, factors, strict=True)])
        return table

    def notes(self) -> tuple[str, ...]:
        unused = [key for key in self.document if key not in self.asked]
        for key in unused:
            hint = suggestion(key, sorted(self.asked - set(self.document)))
            if hint.startswith("did you mean"):
                raise InputError(f"{self.path}: unknown key {key!r}; {hint}")
        return tuple(f"{self.path.name}: {key!r} is not supported and has no effect on the result" for key in unused)

    def _entry(self, key: str, required: bool) -> dict[str, Any] | None:
        self.asked.add(key)
        entry = self.document.get(key)
        if entry is None and required:
            raise InputError(f"{self.path}: {key!r} is missing")
        if entry is not None and not isinstance(entry, dict):
            raise InputError(f"{self.path}: {key!r} must be an object with a unit and a value")
        return entry

    def _factor(self, key: str, unit: object, known: dict[str, float]) -> float:
        if not isinstance(unit, str) or unit not in known:
            raise InputError(f"{self.path}: {key!r} has the unit {unit!r}; use {' or '.join(known)}")
        return known[unit]

    def _number(self, place: str, value: object) -> float:
        if value == "infinity" and place.startswith("curvatures"):
            return math.inf
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e15:
            raise InputError(f"{self.path}: {place!r} holds {repr(value)[:40]} where a number belongs")
        return float(value)


def is_train(document: dict[str, Any]) -> bool:
    return "format" not in document and ("mass" in document or "max traction force" in document)


def is_track(document: dict[str, Any]) -> bool:
    return "format" not in document and (isinstance(document.get("stops"), dict) or "speed limits" in document)


def read_train(path: Path, document: dict[str, Any]) -> Vehicle:
    fields = _Fields(path, document)
    value = fields.value
    mass_kg = value("mass", {"kg": 1.0, "t": TONNE})
    traction = Effort.level(value("max traction force", FORCE), value("max traction power", POWER, math.inf))
    deceleration_m_s2 = value("max deceleration", RATE, math.inf)
    if "max pn braking force" not in document and deceleration_m_s2 == math.inf:
        raise InputError(f"{path}: give 'max pn braking force' or 'max deceleration'")
    tunnels = sorted(fields.rows("tunnel resistance", {"cross section": AREA, "coefficient": QUADRATIC}))
    return Vehicle(
        tunnel_table=Curve(*zip(*tunnels, strict=True)) if tunnels else None,
        name=fields.name,
        mass_kg=mass_kg,
        rotating_mass_kg=mass_kg * value("rho", SHARE),
        max_speed_m_s=value("max speed", SPEED),
        resistance=Resistance(
            value("rolling resistance r0", FORCE),
            value("rolling resistance r1", LINEAR),
            value("rolling resistance r2", QUADRATIC),
        ),
        drive=EvenDrive(traction, value("efficiency traction", SHARE, 1.0)),
        brakes=Brakes(
            electric=Effort.level(
                value("max reg braking force", FORCE, 0.0), value("max reg braking power", POWER, math.inf)
            ),
            friction=Effort.level(value("max pn braking force", FORCE, 3 * mass_kg * deceleration_m_s2)),
            regeneration_efficiency=value("efficiency reg brake", SHARE, 1.0),
            max_deceleration_m_s2=deceleration_m_s2,
        ),
        length_m=value("length", LENGTH, 0.0),
        max_acceleration_m_s2=value("max acceleration", RATE, math.inf),
        assumed=ASSUMED if tunnels else (*ASSUMED, "tunnel resistance"),
        notes=fields.notes(),
    )


def read_track(path: Path, document: dict[str, Any]) -> Route:
    fields = _Fields(path, document)
    stops = fields.rows("stops", {"position": LENGTH}, required=True)
    limits = fields.rows("speed limits", {"position": LENGTH, "velocity": SPEED}, required=True)
    gradients = fields.rows("gradients", {"position": LENGTH, "slope": {"permil": PERMILLE, "%": PERCENT}})
    curves = fields.rows("curvatures", {"position": LENGTH, "radius at start": LENGTH, "radius at end": LENGTH})
    if any(0 in row[1:] for row in curves):
        raise InputError(f'{path}: a curve has the radius 0; straight track is "infinity"')
    tunnels = fields.rows("tunnels", {"position": LENGTH, "length": LENGTH, "cross section": AREA})
    return Route(
        tunnels_m2=stretches(path, "tunnels", ((at, at + length, area) for at, length, area in tunnels)),
        name=fields.name,
        stops=tuple(Stop(f"Stop {number}", row[0]) for number, row in enumerate(stops, 1)),
        limits_m_s=steps(path, "speed limits", ((at, speed) for at, speed in limits), math.inf),
        gradients=steps(path, "gradients", ((at, slope) for at, slope in gradients), 0.0),
        curvatures_1_m=steps(path, "curvatures", ((at, _mean_curvature(1 / a, 1 / b)) for at, a, b in curves), 0.0),
        notes=fields.notes(),
    )


def _mean_curvature(start: float, end: float) -> float:
    """The mean absolute curvature of a transition curve, which may pass through straight track."""
    if start * end >= 0:
        return abs(start + end) / 2
    return (start**2 + end**2) / (2 * abs(end - start))
