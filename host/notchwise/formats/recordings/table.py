"""A recording from a table with a row for each moment."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from typing import TypeVar

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.recordings import contradictions, gaps
from notchwise.formats.recordings.contradictions import SPEEDS
from notchwise.formats.recordings.fixes import MAX_SPEED_M_S, Followed, follow, fresh, steps_on_earth_m
from notchwise.formats.recordings.times import in_order, recorded_times
from notchwise.formats.text.table_file import Column, Table, is_missing
from notchwise.model.recording import Recorder, Recording, integral
from notchwise.model.units import KILO, KWH, Array

GAP_S = 10.0
GNSS_STANDING_M_S = 0.5
GNSS_WANDER_M = 25.0
NOTED_SCATTER_M = 1.0
NOTED_REPEATS = 0.02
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
        fallbacks=("elapsed time", "time elapsed", "seconds elapsed", "seconds", "utc", "time utc", "unix time", "tst"),
        lenient=True,
    ),
    Column(
        "speed", ("v", "velocity"), SPEEDS, False, ("vehicle speed", "train speed", "ground speed", "gps speed", "spd")
    ),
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
    Column("doors", ("door", "doors open", "door open"), {}, False, ("door status", "drst", "doors closed"), True),
)
DOOR_WORDS = {
    **dict.fromkeys(("1", "1.0", "true", "yes", "open", "opened"), 1.0),
    **dict.fromkeys(("0", "0.0", "false", "no", "closed", "shut"), 0.0),
}

Value = TypeVar("Value")


class _Readings:
    """A table's columns at the rows that have a time of their own, and at points that fill the gaps between those."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.missing = Counter[str]()
        self.corrections: list[str] = []
        written = recorded_times(table)
        self.settled = {"time"} if written.plain else set()
        """The columns whose unit is known although the header names none."""
        ordered_s = in_order(table, written.seconds)
        timed = np.flatnonzero(~np.isnan(ordered_s))
        self.rows = timed[np.diff(ordered_s[timed], prepend=-1.0) > 0]
        self.rows_s = ordered_s[self.rows]
        if len(self.rows) < 2:
            raise InputError(f"{table.source}: a recording needs at least two points with different times")
        placed = any(name in table for name in ("position", "route position", "latitude"))
        self.times_s = gaps.with_gaps_filled(self.rows_s) if placed else self.rows_s
        self.began = written.zero and written.zero + timedelta(seconds=float(written.seconds[self.rows[0]]))
        untimed = int(np.isnan(written.seconds).sum())
        self.left_out = {
            "have no time": untimed,
            "are out of order": len(table) - untimed - len(timed),
            "repeat a time": len(timed) - len(self.rows),
        }

    def raw(self, name: str, low: float = -np.inf, high: float = np.inf) -> Array:
        """At `rows_s`, with NaN where a reading is missing."""
        values = self.table.numbers(name, readings=True)
        if low == 0:
            values[values == NO_READING * self.table.factors.get(name, 1.0)] = math.nan
        for row in np.flatnonzero((values < low) | (values > high))[:1].tolist():
            fault = f"{self.table.cells[name][row]} is out of range for a {name}; check the unit"
            raise self.table.error(row, name, fault)
        if not np.isnan(values[self.rows]).all():
            self.missing[name] = int(np.isnan(values[self.rows]).sum())
        return values[self.rows]

    def filled(self, values: Array) -> Array | None:
        """At `times_s`. What is missing is filled from its neighbours."""
        known = ~np.isnan(values)
        return np.asarray(np.interp(self.times_s, self.rows_s[known], values[known])) if known.any() else None

    def notch(self, name: str) -> Array | None:
        """A notch holds until the next reading."""
        values = self.raw(name, -32, 32)
        if not (known := ~np.isnan(values)).any():
            return None
        return np.asarray(
            values[known][(np.searchsorted(self.rows_s[known], self.times_s, "right") - 1).clip(min=0)].round()
        )

    def supply(self, name: str, speeds_m_s: Array) -> Array | None:
        if (values := self.filled(self.raw(name))) is None:
            return None
        return self.noting(*contradictions.with_right_sign(name, values, self.times_s, speeds_m_s))

    def meter(self, name: str) -> Array | None:
        totals_j = self.raw(name)
        if (known := ~np.isnan(totals_j)).sum() < 2:
            return None
        totals_j[known] = self.noting(*contradictions.without_wraps(name, totals_j[known], self.rows_s[known]))
        return self.filled(totals_j)

    def doors(self, speeds_m_s: Array) -> Array | None:
        cells = [cell.casefold() for cell in self.table.texts("doors", readings=True)]
        if strange := sorted(cell for cell in set(cells) - DOOR_WORDS.keys() if not is_missing(cell)):
            return self.noting(None, [f"the doors are not used, because {strange[0][:40]!r} is neither 1 nor 0"])
        doors = self.filled(np.array([DOOR_WORDS.get(cell, math.nan) for cell in cells])[self.rows])
        return None if doors is None else self.noting(*contradictions.open_at_rest(doors.round(), speeds_m_s))

    def noting(self, value: Value, notes: list[str]) -> Value:
        self.corrections += notes
        return value

    def notes(self) -> list[str]:
        gaps_s = np.diff(self.rows_s)[np.diff(self.rows_s) > GAP_S]
        notes = [f"points that {what} are left out: {count}" for what, count in self.left_out.items() if count]
        if counts := [f"{count} of {name}" for name, count in self.missing.items() if count]:
            notes.append(f"missing readings are skipped: {', '.join(counts)}")
        if len(gaps_s):
            notes.append(f"gaps over {GAP_S:g} s are bridged: {len(gaps_s)}, the longest {gaps_s.max():.0f} s")
        if self.table.unused:
            more = f" and {len(self.table.unused) - MOST_NAMED} more" if len(self.table.unused) > MOST_NAMED else ""
            notes.append(f"columns not used: {', '.join(self.table.unused[:MOST_NAMED])}{more}")
        return notes + self.corrections


def table_recording(table: Table) -> Recording:
    readings = _Readings(table)
    times_s = readings.times_s
    degrees = _degrees(readings)
    track, by_satellite = _track(readings, degrees)
    recorded_m_s = _recorded_speeds(readings, track)
    has_speeds = not np.isnan(recorded_m_s).all()
    if track:
        distances_m, speeds_m_s = gaps.motion(track, times_s, readings.rows_s, recorded_m_s)
        if by_satellite and has_speeds:  # A fix may wander while the speed says that the vehicle stands.
            moves = np.maximum(speeds_m_s[1:], speeds_m_s[:-1]) >= GNSS_STANDING_M_S
            distances_m = np.append(0.0, np.cumsum(np.diff(distances_m) * moves))
        readings.corrections += _track_notes(track, has_speeds)
    elif (filled_m_s := readings.filled(recorded_m_s)) is not None:
        speeds_m_s = filled_m_s
        distances_m = integral(times_s, speeds_m_s)
    else:
        raise InputError(f"{table.source}: needs a column for speed, for position, or for both latitude and longitude")
    return Recording(
        table.source,
        times_s,
        distances_m,
        speeds_m_s,
        GNSS_STANDING_M_S if by_satellite else Recording.standing_m_s,
        currents_a=readings.supply("current", speeds_m_s),
        voltages_v=readings.filled(readings.raw("voltage", 0)),
        powers_w=readings.supply("power", speeds_m_s),
        handle=readings.notch("handle"),
        advised_notch=readings.notch("advice"),
        drawn_j=readings.meter("drawn"),
        returned_j=readings.meter("returned"),
        least_move_m=GNSS_WANDER_M if by_satellite else Recording.least_move_m,
        began=readings.began,
        degrees=None if np.isnan(degrees).all() else np.array([readings.filled(each) for each in degrees]).T,
        doors_open=readings.doors(speeds_m_s),
        recorder=Recorder(
            float(np.median(np.diff(readings.rows_s if has_speeds or not track else track.times_s))),
            has_speeds,
            track.scatter_m if track else 0.0,
        ),
        jumps=track.jumps if track else (),
        notes=(*table.notes_but(readings.settled), *(f"{table.source}: {note}" for note in readings.notes())),
    )


def _degrees(readings: _Readings) -> Array:
    """A row of latitudes and one of longitudes, with NaN where there is no fix."""
    degrees = np.array([readings.raw("latitude", -90, 90), readings.raw("longitude", -180, 180)])
    degrees[:, (degrees == 0).all(axis=0) | (degrees == NO_READING).all(axis=0)] = math.nan
    lacking = np.isnan(degrees).any(axis=0)
    degrees[:, lacking] = math.nan
    del readings.missing["latitude"], readings.missing["longitude"]
    readings.missing["place"] = 0 if lacking.all() else int(lacking.sum())
    return degrees


def _track(readings: _Readings, degrees: Array) -> tuple[Followed | None, bool]:
    """The motion by the recorded positions, and whether they are from a satellite receiver."""
    positions_m = readings.raw("route position" if "route position" in readings.table else "position")
    by_satellite = bool(np.isnan(positions_m).all())
    places = degrees if by_satellite else positions_m[None]

    def steps_m(rows: np.ndarray) -> Array:
        return steps_on_earth_m(*places[:, rows]) if by_satellite else np.diff(places[:, rows])

    rows = np.flatnonzero(~np.isnan(places[0]))
    if len(rows) < 2:
        return None, False
    news = fresh(readings.rows_s[rows], steps_m(rows))
    if (~news).mean() > NOTED_REPEATS:
        readings.corrections.append(f"positions that only repeat the last one are skipped: {(~news).sum()}")
    return follow(readings.table.source, readings.rows_s[rows[news]], steps_m(rows[news])), by_satellite


def _recorded_speeds(readings: _Readings, track: Followed | None) -> Array:
    """In the unit that the positions bear out, and NaN where they cannot be believed."""
    times_s = readings.rows_s
    speeds_m_s = readings.raw("speed", 0, MAX_SPEED_M_S)
    factor = readings.table.factors.get("speed", 1.0)
    believed_m_s = contradictions.without_false_speeds(times_s, speeds_m_s, track)[0]
    if track and (unit := contradictions.speed_unit(readings.table.source, times_s, believed_m_s, factor, track)):
        readings.settled.add("speed")
        if not math.isclose(SPEEDS[unit], factor):
            speeds_m_s = speeds_m_s * SPEEDS[unit] / factor
            readings.corrections.append(f"the speeds are read in {unit}, because only that agrees with the positions")
    return readings.noting(*contradictions.without_false_speeds(times_s, speeds_m_s, track))


def _track_notes(track: Followed, has_speeds: bool) -> Iterator[str]:
    if track.jumps:
        yield f"jumps in position are kept out of distance and speed: {len(track.jumps)}"
    if not has_speeds and track.scatter_m > NOTED_SCATTER_M:
        yield f"positions scatter by {track.scatter_m:.0f} m, so speed and estimated energy are rough"
    if (usual_s := float(np.median(np.diff(track.times_s)))) > gaps.LONG_S:
        yield f"fixes are {usual_s:.0f} s apart, so the motion between them is assumed"
