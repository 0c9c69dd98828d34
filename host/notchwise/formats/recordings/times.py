"""The time of each row of a recording, in whichever form it is written."""

import math
import re
from datetime import UTC, datetime, timedelta

import numpy as np

from notchwise.errors import InputError
from notchwise.formats.text.table_file import Table, is_missing
from notchwise.model.service.timetable import DAY_S
from notchwise.model.units import Array

MAX_DAYS = 7
CLOCK = re.compile(r"(\d{1,2}):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
EPOCH_UNITS = ((1e17, 1e-9), (1e14, 1e-6), (1e11, 1e-3), (1e8, 1.0))
"""A count since 1970 shows its unit by its size: the least count, and the seconds in one."""
LARGEST_COUNT = 1e20
STRAY_SHARE = 0.05
"""More points than this out of order are not strays, but another vehicle or a clock that was put back."""


def recorded_times_s(table: Table) -> tuple[Array, bool]:
    """The seconds since the first time, NaN where there is none, and whether the form made the unit plain.

    All rows must give the time in the same form.
    """
    cells = table.texts("time")
    rows = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    if not rows:
        raise InputError(f"{table.source}: has no times; a planned route is not a recording")
    times_s = np.full(len(cells), math.nan)
    plain = True
    if CLOCK.fullmatch(cells[rows[0]]):
        times_s[rows] = np.unwrap([_clock_s(table, row) for row in rows], period=DAY_S)
    elif ":" in cells[rows[0]]:
        times_s[rows] = [_timestamp_s(table, row) for row in rows]
    else:
        times_s = table.numbers("time", readings=True, largest=LARGEST_COUNT)
        unit_s = next((unit_s for least, unit_s in EPOCH_UNITS if np.nanmedian(times_s) >= least), None)
        plain = unit_s is not None
        times_s *= unit_s if unit_s and "time" in table.guesses else 1.0
    return times_s, plain


def in_order(table: Table, times_s: Array) -> Array:
    """The times from the first on, with NaN for a stray that is earlier than the one before or later than the next."""
    rows = np.flatnonzero(~np.isnan(times_s))
    known_s = times_s[rows]
    before_s, after_s = np.append(-np.inf, known_s[:-1]), np.append(known_s[1:], np.inf)
    ahead = (known_s > after_s) & (before_s <= after_s)
    stray = ahead | (known_s < np.maximum.accumulate(np.where(ahead, -np.inf, known_s)))
    if stray.mean() > STRAY_SHARE:
        row = int(rows[1 + np.argmax(np.diff(known_s) < 0)])
        raise table.error(row, "time", "earlier than the point before; sort by time, with one vehicle in a file")
    ordered_s = (times_s - known_s[~stray][0]).round(6)
    ordered_s[rows[stray]] = math.nan
    if np.nanmax(ordered_s) > MAX_DAYS * DAY_S:
        row = int(np.nanargmax(ordered_s))
        raise table.error(row, "time", f"beyond the limit of {MAX_DAYS} days from the start; check the unit")
    return np.asarray(ordered_s)


def moment_of(table: Table, row: int, written_s: float) -> datetime | None:
    """A row's time of day, if its form gives one. `written_s` is the row's value of `recorded_times_s`."""
    cell = table.texts("time")[row]
    if CLOCK.fullmatch(cell):
        return datetime.min + timedelta(seconds=written_s % DAY_S)
    if ":" in cell:
        return datetime.fromisoformat(cell)
    return datetime.fromtimestamp(written_s, UTC) if EPOCH_UNITS[-1][0] <= written_s < EPOCH_UNITS[-2][0] else None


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
