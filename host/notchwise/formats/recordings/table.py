"""A recording from a table with a row for each moment."""

import re
from datetime import UTC, datetime

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.recordings.fixes import MAX_SPEED_M_S, follow, steps_on_earth_m
from notchwise.formats.text.table_file import Column, Table
from notchwise.model.recording import Jump, Recording, integral
from notchwise.model.units import KILO, KMH, KWH, Array

DAY_S = 86_400
MAX_DAYS = 7
GAP_S = 10.0
GNSS_STANDING_M_S = 0.5
CLOCK = re.compile(r"(\d{1,2}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
METRES, DEGREES = {"m": 1.0, "km": KILO}, {"deg": 1.0}
COLUMNS = (
    Column("time", ("t", "timestamp", "datetime", "clock", "elapsed"), {"s": 1.0, "ms": 1e-3, "min": 60.0}),
    Column("speed", ("v", "velocity"), {"km/h": KMH, "m/s": 1.0, "mps": 1.0, "mph": 0.44704}, required=False),
    Column("position", ("distance", "odometer"), METRES, required=False),
    Column("route position", (), METRES, required=False),
    # Receivers log this. It is named so that it is not taken for a misspelt position.
    Column("position type", required=False),
    Column("latitude", ("lat",), DEGREES, required=False),
    Column("longitude", ("lon", "lng", "long"), DEGREES, required=False),
    Column("current", (), {"A": 1.0, "kA": KILO}, required=False),
    Column("voltage", (), {"V": 1.0, "kV": KILO}, required=False),
    Column("handle", ("notch",), required=False),
    Column("advice", required=False),
    Column("drawn", (), {"kWh": KWH}, required=False),
    Column("returned", (), {"kWh": KWH}, required=False),
)


def table_recording(table: Table) -> Recording:
    source, all_times_s = table.source, _times_s(table)
    kept = np.diff(all_times_s, prepend=-1.0) > 0
    times_s = all_times_s[kept]
    if len(times_s) < 2:
        raise InputError(f"{source}: a recording needs at least two points with different times")
    notes = [f"{source}: {(~kept).sum()} points repeat a time and are left out"] * (not kept.all())
    gaps_s = np.diff(times_s)[np.diff(times_s) > GAP_S]
    if len(gaps_s):
        notes.append(f"{source}: gaps over {GAP_S:g} s are bridged: {len(gaps_s)}, the longest {gaps_s.max():.0f} s")

    def column(name: str, low: float = -np.inf, high: float = np.inf) -> Array | None:
        """Empty cells are filled from their neighbours."""
        values = table.numbers(name, blanks=True)
        for row in np.flatnonzero((values < low) | (values > high))[:1].tolist():
            raise table.error(row, name, f"{table.texts(name)[row]} is out of range for a {name}; check the unit")
        known = kept & ~np.isnan(values)
        return np.asarray(np.interp(times_s, all_times_s[known], values[known])) if known.any() else None

    speeds_m_s, handle, advice = column("speed", 0, MAX_SPEED_M_S), column("handle", -32, 32), column("advice", -32, 32)
    positions_m = column("route position" if "route position" in table else "position")
    latitudes, longitudes = column("latitude", -90, 90), column("longitude", -180, 180)
    jumps: tuple[Jump, ...] = ()
    standing_m_s = Recording.standing_m_s
    if positions_m is not None:
        distances_m, derived_m_s, jumps = follow(source, times_s, np.diff(positions_m)[None])
    elif latitudes is not None and longitudes is not None:
        distances_m, derived_m_s, jumps = follow(source, times_s, steps_on_earth_m(latitudes, longitudes))
        standing_m_s = GNSS_STANDING_M_S
    elif speeds_m_s is not None:
        distances_m, derived_m_s = integral(times_s, speeds_m_s), speeds_m_s
    else:
        raise InputError(f"{source}: needs a column for speed, for position, or for both latitude and longitude")
    if jumps:
        notes.append(f"{source}: jumps in position are kept out of distance and speed: {len(jumps)}")
    # A clock time or a timestamp needs no unit.
    needless = f"{table.headers.get('time')!r} names no unit" if ":" in table.texts("time")[0] else None
    notes = [note for note in table.notes if not needless or needless not in note] + notes
    return Recording(
        source,
        times_s,
        distances_m,
        derived_m_s if speeds_m_s is None else speeds_m_s,
        standing_m_s,
        currents_a=column("current"),
        voltages_v=column("voltage", 0),
        handle=None if handle is None else handle.round(),
        advice=None if advice is None else advice.round(),
        drawn_j=column("drawn"),
        returned_j=column("returned"),
        jumps=jumps,
        notes=tuple(notes),
    )


def _times_s(table: Table) -> Array:
    """The seconds since the first row. All rows must give the time in the same form."""
    cells = table.texts("time")
    if CLOCK.fullmatch(cells[0]):
        times_s = np.unwrap([_clock_s(table, row) for row in range(len(cells))], period=DAY_S)
    elif ":" in cells[0] or not cells[0]:
        times_s = np.array([_timestamp_s(table, row) for row in range(len(cells))])
    else:
        times_s = table.numbers("time")
    times_s = (times_s - times_s[0]).round(6)
    for row in np.flatnonzero(np.diff(times_s) < 0)[:1].tolist():
        raise table.error(row + 1, "time", "earlier than the point before; sort by time, with one vehicle in a file")
    if times_s[-1] > MAX_DAYS * DAY_S:
        raise table.error(len(cells) - 1, "time", f"beyond the limit of {MAX_DAYS} days from the start; check the unit")
    return np.asarray(times_s)


def _clock_s(table: Table, row: int) -> float:
    found = CLOCK.fullmatch(table.texts("time")[row])
    if not found:
        raise table.error(row, "time", "a clock time such as 08:15:30 is needed here, as in the first row")
    return int(found[1]) * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))


def _timestamp_s(table: Table, row: int) -> float:
    cell = table.texts("time")[row]
    try:
        moment = datetime.fromisoformat(cell)
    except ValueError:
        raise table.error(row, "time", f"{cell[:40]!r} is not a time such as 2024-05-01T08:15:30") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
