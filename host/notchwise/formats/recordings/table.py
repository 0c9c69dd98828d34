"""A recording from a table with a row for each moment."""

import math
from collections import Counter

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.recordings.fixes import MAX_SPEED_M_S, Followed, follow, steps_on_earth_m
from notchwise.formats.recordings.times import in_order, moment_of, recorded_times_s
from notchwise.formats.text.table_file import Column, Table
from notchwise.model.recording import Recording, integral
from notchwise.model.units import KILO, KMH, KWH, Array

GAP_S = 10.0
GNSS_STANDING_M_S = 0.5
GNSS_WANDER_M = 25.0
SPEEDS = {"km/h": KMH, "m/s": 1.0, "mph": 0.44704, "knots": 1852 / 3600}
AGREES, DISAGREES = 1.07, 1.25
"""Speeds and positions agree if their distances differ by under the first ratio, and disagree beyond the second."""
LEAST_COMPARED_M = 100.0
NOTED_SCATTER_M = 1.0
MOST_NAMED = 6
NO_READING = -1
"""Loggers write this where a quantity that cannot be negative is not known."""
METRES = {"m": 1.0, "km": KILO}
DEGREES = {"deg": 1.0}
SUPPLY = ("line", "catenary", "overhead", "overhead line", "pantograph", "supply", "traction", "dc", "total")
COLUMNS = (
    Column(
        "time",
        ("t", "timestamp", "datetime", "clock", "elapsed"),
        {"s": 1.0, "ms": 1e-3, "min": 60.0, "us": 1e-6, "ns": 1e-9},
        fallbacks=("elapsed time", "time elapsed", "seconds elapsed", "seconds", "utc", "time utc", "unix time"),
    ),
    Column("speed", ("v", "velocity"), SPEEDS, False, ("vehicle speed", "train speed", "ground speed", "gps speed")),
    Column("position", ("distance", "odometer"), METRES, required=False),
    Column("route position", (), METRES, required=False),
    # Receivers log this. It is named so that it is not taken for a misspelt position.
    Column("position type", required=False),
    Column("latitude", ("lat",), DEGREES, required=False),
    Column("longitude", ("lon", "lng", "long"), DEGREES, required=False),
    Column("current", (), {"A": 1.0, "kA": KILO}, False, (*(f"{each} current" for each in SUPPLY), "i line", "i")),
    Column("voltage", (), {"V": 1.0, "kV": KILO}, False, (*(f"{each} voltage" for each in SUPPLY), "u line", "u")),
    Column("power", (), {"kW": KILO, "W": 1.0, "MW": 1e6}, False, (*(f"{each} power" for each in SUPPLY), "p")),
    Column("handle", ("notch",), required=False),
    Column("advice", required=False),
    Column("drawn", (), {"kWh": KWH}, False, ("energy drawn", "energy consumed", "consumed")),
    Column("returned", (), {"kWh": KWH}, False, ("energy returned", "energy regenerated", "regenerated")),
)


class _Readings:
    """A table's columns at the rows that have a time of their own, with a count of what was skipped."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.missing = Counter[str]()
        written_s, plain = recorded_times_s(table)
        self.settled = {"time"} if plain else set()
        """The columns whose unit is known although the header names none."""
        ordered_s = in_order(table, written_s)
        timed = np.flatnonzero(~np.isnan(ordered_s))
        self.rows = timed[np.diff(ordered_s[timed], prepend=-1.0) > 0]
        self.times_s = ordered_s[self.rows]
        if len(self.rows) < 2:
            raise InputError(f"{table.source}: a recording needs at least two points with different times")
        self.began = moment_of(table, int(self.rows[0]), float(written_s[self.rows[0]]))
        untimed = int(np.isnan(written_s).sum())
        self.left_out = {
            "have no time": untimed,
            "are out of order": len(table) - untimed - len(timed),
            "repeat a time": len(timed) - len(self.rows),
        }

    def raw(self, name: str, low: float = -np.inf, high: float = np.inf) -> Array:
        """NaN where a reading is missing."""
        values = self.table.numbers(name, readings=True)
        if low == 0:
            values[values == NO_READING * self.table.factors.get(name, 1.0)] = math.nan
        for row in np.flatnonzero((values < low) | (values > high))[:1].tolist():
            fault = f"{self.table.texts(name)[row]} is out of range for a {name}; check the unit"
            raise self.table.error(row, name, fault)
        return values[self.rows]

    def filled(self, name: str, values: Array) -> Array | None:
        """Missing readings are filled from their neighbours."""
        known = ~np.isnan(values)
        if not known.any():
            return None
        self.missing[name] = int((~known).sum())
        return np.asarray(np.interp(self.times_s, self.times_s[known], values[known]))

    def column(self, name: str, low: float = -np.inf, high: float = np.inf) -> Array | None:
        return self.filled(name, self.raw(name, low, high))

    def notes(self) -> list[str]:
        gaps_s = np.diff(self.times_s)[np.diff(self.times_s) > GAP_S]
        notes = [f"points that {what} are left out: {count}" for what, count in self.left_out.items() if count]
        if counts := [f"{count} of {name}" for name, count in self.missing.items() if count]:
            notes.append(f"missing readings are skipped: {', '.join(counts)}")
        if len(gaps_s):
            notes.append(f"gaps over {GAP_S:g} s are bridged: {len(gaps_s)}, the longest {gaps_s.max():.0f} s")
        if self.table.unused:
            more = f" and {len(self.table.unused) - MOST_NAMED} more" if len(self.table.unused) > MOST_NAMED else ""
            notes.append(f"columns not used: {', '.join(self.table.unused[:MOST_NAMED])}{more}")
        return notes


def table_recording(table: Table) -> Recording:
    readings = _Readings(table)
    (track, by_satellite) = _track(readings)
    speeds_m_s, notes = _speeds_m_s(readings, track)
    if track and track.jumps:
        notes.append(f"jumps in position are kept out of distance and speed: {len(track.jumps)}")
    if track and speeds_m_s is None:
        distances_m = track.distances_m
        speeds_m_s = track.speeds_m_s
        if track.scatter_m > NOTED_SCATTER_M:
            notes.append(f"positions scatter by {track.scatter_m:.0f} m, so speed and estimated energy are rough")
    elif speeds_m_s is None:
        raise InputError(f"{table.source}: needs a column for speed, for position, or for both latitude and longitude")
    elif track:  # A fix may wander while the speed says that the vehicle stands.
        moved_m = np.diff(track.distances_m) * (speeds_m_s[1:] + speeds_m_s[:-1] > 0 if by_satellite else 1)
        distances_m = np.append(0.0, np.cumsum(moved_m))
    else:
        distances_m = integral(readings.times_s, speeds_m_s)
    handle = readings.column("handle", -32, 32)
    advised_notch = readings.column("advice", -32, 32)
    return Recording(
        table.source,
        readings.times_s,
        distances_m,
        speeds_m_s,
        GNSS_STANDING_M_S if by_satellite else Recording.standing_m_s,
        currents_a=readings.column("current"),
        voltages_v=readings.column("voltage", 0),
        powers_w=readings.column("power"),
        handle=None if handle is None else handle.round(),
        advised_notch=None if advised_notch is None else advised_notch.round(),
        drawn_j=readings.column("drawn"),
        returned_j=readings.column("returned"),
        least_move_m=GNSS_WANDER_M if by_satellite else Recording.least_move_m,
        began=readings.began,
        jumps=track.jumps if track else (),
        notes=(*table.notes_but(readings.settled), *(f"{table.source}: {note}" for note in readings.notes() + notes)),
    )


def _track(readings: _Readings) -> tuple[Followed | None, bool]:
    """The motion by the recorded positions, and whether they are from a satellite receiver."""
    positions_m = readings.column("route position" if "route position" in readings.table else "position")
    if positions_m is not None:
        return follow(readings.table.source, readings.times_s, np.diff(positions_m)[None]), False
    degrees = np.array([readings.raw("latitude", -90, 90), readings.raw("longitude", -180, 180)])
    degrees[:, (degrees == 0).all(axis=0) | (degrees == NO_READING).all(axis=0)] = math.nan
    degrees[:, np.isnan(degrees).any(axis=0)] = math.nan
    latitudes, longitudes = (readings.filled("place", each) for each in degrees)
    if latitudes is None or longitudes is None:
        return None, False
    return follow(readings.table.source, readings.times_s, steps_on_earth_m(latitudes, longitudes)), True


def _speeds_m_s(readings: _Readings, track: Followed | None) -> tuple[Array | None, list[str]]:
    """The recorded speeds, in the unit that the positions bear out. None if there are none that can be believed."""
    raw_m_s = readings.raw("speed", 0, MAX_SPEED_M_S)
    table = readings.table
    speeds_m_s = readings.filled("speed", raw_m_s)
    known = ~np.isnan(raw_m_s)
    if speeds_m_s is None or track is None:
        return speeds_m_s, []
    both = known[1:] & known[:-1]
    by_place_m = float(np.diff(track.distances_m) @ both)
    by_speed_m = float(np.diff(integral(readings.times_s, speeds_m_s)) @ both)
    notes = []
    factor = table.factors.get("speed", 1.0)
    if max(by_place_m, by_speed_m) > LEAST_COMPARED_M:
        readings.settled.add("speed")
        seen = factor * max(by_place_m, 1.0) / max(by_speed_m, 1.0)
        unit = min(SPEEDS, key=lambda each: _ratio(SPEEDS[each], seen))
        if _ratio(SPEEDS[unit], seen) < AGREES <= _ratio(factor, seen):
            speeds_m_s = speeds_m_s * SPEEDS[unit] / factor
            notes.append(f"the speeds are read in {unit}, because only that agrees with the positions")
        elif _ratio(factor, seen) > DISAGREES:
            raise InputError(
                f"{table.source}: the speeds add up to {by_speed_m:.0f} m and the positions to {by_place_m:.0f} m; "
                "check the units of time, speed and position, or remove one of the last two"
            )
    known_s = readings.times_s[known]
    after = np.searchsorted(known_s, readings.times_s).clip(max=len(known_s) - 1)
    away_s = np.minimum(*(np.abs(known_s[each] - readings.times_s) for each in (after, np.maximum(after - 1, 0))))
    return np.where(away_s > GAP_S / 4, track.speeds_m_s, speeds_m_s), notes


def _ratio(first: float, second: float) -> float:
    return max(first / second, second / first)
