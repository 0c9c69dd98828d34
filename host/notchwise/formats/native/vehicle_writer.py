"""A vehicle file with measured figures in place of its own."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomli_w

from notchwise.formats.native.route_writer import comments
from notchwise.formats.native.vehicle_file import FORMAT, VERSION, completed
from notchwise.formats.text.documents import read_document
from notchwise.model.units import KILO, KMH, PERCENT, TONNE, Array
from notchwise.model.vehicle import Vehicle

DRIVES = ("traction", "series_motors", "notches")
RESISTANCE = ("running resistance", "resistance.")
ROLLING_KEYS = ("constant_kn", "linear_kn_per_kmh", "generators_kw", "a", "b", "c")
AIR_KEYS = ("quadratic_kn_per_kmh2", "e")
LIST_OF_NUMBERS = re.compile(r"\[\n((?: +[-\d.e+]+,\n)+)\]")
TABLE_POINTS = 41


class NotchTable(NamedTuple):
    speeds_m_s: Array
    forces_n: Array
    currents_a: Array
    """These two have a row for each traction notch."""


class Measured(NamedTuple):
    """What is None stays as it is."""

    resistance: tuple[float, float] | None = None
    """Multiples of the resistance's constant and linear parts, and of its quadratic part."""
    notches: NotchTable | None = None


def vehicle_text(path: Path, vehicle: Vehicle, measured: Measured, notes: Sequence[str]) -> str:
    """`vehicle` was read from `path`. A file in another format than ours is converted."""
    document = read_document(path)
    document = completed(path, document) if document.get("format") == FORMAT else _converted(vehicle)
    document |= {"version": VERSION}
    if measured.resistance:
        factors = dict.fromkeys(ROLLING_KEYS, measured.resistance[0]) | dict.fromkeys(AIR_KEYS, measured.resistance[1])
        drag = document["resistance"]
        for section in (drag, drag.get("coasting", {}), drag.get("welded", {}), *document.get("cars", ())):
            section |= {key: _short(section[key] * factor) for key, factor in factors.items() if key in section}
        document["assumed"] = [what for what in document.get("assumed", ()) if not what.startswith(RESISTANCE)]
    if measured.notches:
        document = {key: value for key, value in document.items() if key not in DRIVES}
        document["notches"] = _notches(measured.notches)
    text = LIST_OF_NUMBERS.sub(lambda found: f"[{' '.join(found[1].split()).rstrip(',')}]", tomli_w.dumps(document))
    return "\n".join([*comments(notes), text])


def _short(value: float) -> float:
    return float(f"{value:.5g}")


def _notches(table: NotchTable) -> list[dict[str, list[float]]]:
    rows = zip(table.forces_n / KILO, table.currents_a, strict=True)
    notches = ({"speed_kmh": table.speeds_m_s / KMH, "force_kn": kn, "current_a": a} for kn, a in rows)
    return [{key: list(map(_short, values)) for key, values in notch.items()} for notch in notches]


def _converted(vehicle: Vehicle) -> dict[str, Any]:
    """Other formats have a converter drive, a constant friction brake, and no cars."""
    speeds_m_s = np.linspace(0, vehicle.max_speed_m_s, TABLE_POINTS)
    brakes = vehicle.brakes
    rows = [vehicle.drive.characteristic(notch + 1, speeds_m_s, 1.0) for notch in range(vehicle.drive.notches)]
    forces_n, powers_w = np.array(rows).transpose(1, 0, 2)

    def finite(**figures: float) -> dict[str, float]:
        return {key: _short(value) for key, value in figures.items() if value < math.inf}

    return {
        "format": FORMAT,
        "version": VERSION,
        "name": vehicle.name,
        "assumed": list(vehicle.assumed),
        "line_voltage_v": round(vehicle.line_voltage_v),
        **finite(
            mass_t=vehicle.mass_kg / TONNE,
            rotating_mass_percent=vehicle.rotating_mass_kg / vehicle.mass_kg / PERCENT,
            length_m=vehicle.length_m,
            max_speed_kmh=vehicle.max_speed_m_s / KMH,
            max_acceleration_m_s2=vehicle.max_acceleration_m_s2,
        ),
        "resistance": finite(
            constant_kn=vehicle.resistance.constant_n / KILO,
            linear_kn_per_kmh=vehicle.resistance.linear_n_s_m * KMH / KILO,
            quadratic_kn_per_kmh2=vehicle.resistance.quadratic_n_s2_m2 * KMH**2 / KILO,
        ),
        "braking": finite(
            max_deceleration_m_s2=brakes.max_deceleration_m_s2,
            friction_force_kn=brakes.friction.curve_n.ys[0] / KILO,
            electric_force_kn=brakes.electric.curve_n.ys[0] / KILO,
            electric_power_kw=brakes.electric.max_power_w / KILO or math.inf,
            regeneration_percent=brakes.regeneration_efficiency / PERCENT,
        ),
        "notches": _notches(NotchTable(speeds_m_s, forces_n, powers_w / vehicle.line_voltage_v)),
    }
