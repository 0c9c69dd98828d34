"""A route as one spreadsheet table: a row for each position where there is a stop or something changes."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from notchwise.formats.native.plausible import MIN_RADIUS_M
from notchwise.formats.native.route_file import steps
from notchwise.formats.text.table_file import Column, Table, read_table
from notchwise.model.route import Route, Steps, Stop
from notchwise.model.service.timetable import past_midnight_s
from notchwise.model.units import KILO, KMH, PERCENT, PERMILLE, Array

TIME = {"s": 1.0, "sec": 1.0, "min": 60.0}
SPEED = {"km/h": KMH, "kph": KMH, "mph": 0.44704, "m/s": 1.0}
SLOPE = {"per mille": PERMILLE, "permil": PERMILLE, "‰": PERMILLE, "mm/m": PERMILLE, "%": PERCENT, "percent": PERCENT}
COLUMNS = (
    Column("position", ("chainage", "distance", "from"), {"m": 1.0, "km": KILO}),
    Column("stop", ("station", "stop name", "station name", "name")),
    Column("limit", ("speed limit", "speed", "max speed"), SPEED, False),
    Column("gradient", ("slope", "grade"), SLOPE, False),
    Column("radius", ("curve radius", "curve"), {"m": 1.0}, False),
    Column("arrival", ("arrival time",), TIME, False),
    Column("dwell", ("dwell time",), TIME, False),
)


def read_route_table(path: Path) -> Route:
    table = read_table(path, COLUMNS)
    positions_m = table.numbers("position")
    for row in np.flatnonzero(np.diff(positions_m) < 0).tolist():
        fault = f"{positions_m[row + 1]:g} m lies before the row above, at {positions_m[row]:g} m; sort by position"
        raise table.error(row + 1, "position", fault)

    def held(name: str, values: Array, before: float) -> Steps:
        """An empty cell leaves the value above in force."""
        changes: dict[float, float] = {}
        for row in np.flatnonzero(~np.isnan(values)).tolist():
            if changes.setdefault(float(positions_m[row]), float(values[row])) != values[row]:
                raise table.error(row, name, f"a second value at {positions_m[row]:g} m; keep one")
        # If the first value lies inside the route, the default `before` holds up to it.
        return steps(path, name, ({float(positions_m[0]): before} | changes).items() if changes else (), before)

    notes = [f"{path}: the column {header!r} is not read and has no effect on the result" for header in table.unused]
    curvatures = held("radius", _curvatures_1_m(table), 0.0)
    if curvatures.values[-1]:
        notes.append(f"{path}: the curve from {curvatures.positions_m[-1]:g} m runs to the end; a radius of 0 ends it")
    stops, start_s = _stops(table, positions_m)
    return Route(
        name=path.stem,
        stops=stops,
        limits_m_s=held("limit", table.numbers("limit", blanks=True), math.inf),
        gradients=held("gradient", table.numbers("gradient", blanks=True), 0.0),
        curvatures_1_m=curvatures,
        start_s=start_s,
        notes=(*table.notes_but(["arrival"] if _has_clock(table) else []), *notes),
    )


def _has_clock(table: Table) -> bool:
    return any(":" in cell for cell in table.texts("arrival"))


def _curvatures_1_m(table: Table) -> Array:
    """A radius of 0 is straight track, and a sign only tells left from right."""
    radii_m = np.abs(table.numbers("radius", blanks=True))
    for row in np.flatnonzero((radii_m > 0) & (radii_m < MIN_RADIUS_M)).tolist():
        raise table.error(row, "radius", f"the least radius is {MIN_RADIUS_M} m. Kilometres for metres?")
    return np.asarray(1 / np.where(radii_m == 0, math.inf, radii_m))


def _stops(table: Table, positions_m: Array) -> tuple[tuple[Stop, ...], float | None]:
    names = table.texts("stop")
    dwells_s = table.numbers("dwell", blanks=True)
    for name in ("arrival", "dwell"):
        for row, cell in enumerate(table.texts(name)):
            if cell and not names[row]:
                raise table.error(row, name, "a time in a row without a stop; name the stop")
    rows = [row for row, name in enumerate(names) if name]
    clock = _has_clock(table)
    times_s = _clock_times_s(table, rows) if clock else table.numbers("arrival", blanks=True)[rows].tolist()
    first_s = times_s[0] if times_s and not math.isnan(times_s[0]) else 0.0
    stops = []
    for row, time_s in zip(rows, times_s, strict=True):
        if dwells_s[row] < 0:
            raise table.error(row, "dwell", "must be 0 or more")
        arrival_s = None if row == rows[0] or math.isnan(time_s) else time_s - first_s
        stop = Stop(" ".join(names[row].split()), float(positions_m[row]), arrival_s)
        stops.append(stop if math.isnan(dwells_s[row]) else replace(stop, dwell_s=float(dwells_s[row])))
    return tuple(stops), first_s if clock and first_s else None


def _clock_times_s(table: Table, rows: list[int]) -> list[float]:
    """The first stop's time is the departure. Times may pass midnight."""
    cells = table.texts("arrival")
    times_s: list[float] = []
    for row in rows:
        clock = re.fullmatch(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?", cells[row])
        if not clock:
            if cells[row]:
                raise table.error(row, "arrival", f"{cells[row][:40]!r} is not a time like 14:05:30, as others are")
            times_s.append(math.nan)
            continue
        if clock[3] is None and not cells[rows[0]].strip("0:"):
            raise table.error(row, "arrival", f"{cells[row]!r} could be hours or minutes first; write h:mm:ss")
        time_s = 3600 * int(clock[1]) + 60 * int(clock[2]) + int(clock[3] or 0)
        times_s.append(past_midnight_s(time_s, times_s[-1]) if times_s else time_s)
    return times_s
