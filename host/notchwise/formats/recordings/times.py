"""The time of each row of a recording, in whichever form it is written."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime
from typing import NamedTuple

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
DATE = re.compile(r"(\d{1,4})[./-](\d{1,2})[./-](\d{2,4}|\d),?[ T]+(\d{1,2})(:[\d:.,]+) ?([AP]M)?(.*)", re.I)
DAY_NUMBERS = (30_000, 75_000)
"""A spreadsheet counts days from the end of 1899. These are the years 1982 to 2105."""
DAY_ZERO = datetime(1899, 12, 30)
NO_DATE = datetime(1, 1, 2)
LONGEST_STEP_DAYS = 0.002
"""Three minutes. No logger takes a reading every 2 ms and stops after 7 s, so such numbers are days."""
STRAY_SHARE = 0.05
"""More points than this out of order are not strays, but another vehicle or a clock that was put back."""


class Times(NamedTuple):
    seconds: Array
    """NaN where a row has no time."""
    plain: bool
    """Whether the form made the unit plain."""
    zero: datetime | None
    """The moment that the seconds count from, if the form gives a time of day."""


def recorded_times(table: Table) -> Times:
    """All rows must give the time in the same form."""
    cells = table.texts("time", readings=True)
    rows = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    if not rows:
        raise InputError(f"{table.source}: has no times; a planned route is not a recording")
    times_s = np.full(len(cells), math.nan)
    if CLOCK.fullmatch(cells[rows[0]]):
        times_s[rows] = np.unwrap([_clock_s(table, row) for row in rows], period=DAY_S)
        return Times(times_s, True, NO_DATE)
    if ":" in cells[rows[0]]:
        moments = _moments(table, rows)
        times_s[rows] = [each.replace(tzinfo=each.tzinfo or UTC).timestamp() for each in moments]
        return Times(times_s - times_s[rows[0]], True, moments[0])
    times_s = table.numbers("time", readings=True, largest=LARGEST_COUNT)
    guessed = "time" in table.guesses
    if guessed and _counts_days(times_s[rows]):
        zero = DAY_ZERO if times_s[rows[0]] > DAY_NUMBERS[0] else NO_DATE
        return Times((times_s * DAY_S).round(3), True, zero)
    unit_s = next((unit_s for least, unit_s in EPOCH_UNITS if np.nanmedian(times_s) >= least), None)
    times_s *= unit_s if unit_s and guessed else 1.0
    since_1970 = EPOCH_UNITS[-1][0] <= np.nanmedian(times_s) < EPOCH_UNITS[-2][0]
    return Times(times_s, unit_s is not None, datetime.fromtimestamp(0, UTC) if since_1970 else None)


def _counts_days(numbers: Array) -> bool:
    """Whether these are a spreadsheet's dates, or its times of day, which are shares of a day."""
    usual = float(np.median(numbers))
    dated = DAY_NUMBERS[0] < usual < DAY_NUMBERS[1] and np.ptp(numbers) <= MAX_DAYS
    undated = numbers.min() > 0 and numbers.max() < 2
    steps = np.diff(np.unique(numbers))
    return bool((dated or undated) and len(steps) and np.median(steps) < LONGEST_STEP_DAYS)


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


def _clock_s(table: Table, row: int) -> float:
    found = CLOCK.fullmatch(table.cells["time"][row])
    if not found:
        raise table.error(row, "time", "a clock time such as 08:15:30 is needed here, as in the first row")
    return int(found[1]) * 3600 + int(found[2]) * 60 + float(found[3].replace(",", "."))


def _moments(table: Table, rows: Sequence[int]) -> list[datetime]:
    """A date such as 04/03/2026 has the day first, unless only the other order gives dates within the limit of days."""
    try:
        moments = [_moment(table, row, month_first=False) for row in rows]
        if abs(moments[-1].toordinal() - moments[0].toordinal()) <= MAX_DAYS:
            return moments
    except InputError:
        if "/" not in table.cells["time"][rows[0]]:
            raise
    return [_moment(table, row, month_first=True) for row in rows]


def _moment(table: Table, row: int, month_first: bool) -> datetime:
    cell = table.cells["time"][row]
    with suppress(ValueError):
        return datetime.fromisoformat(cell)
    if found := DATE.fullmatch(cell):
        first, second, third, hour, rest, half, zone = found.groups()
        day, month = (second, first) if month_first else (first, second)
        year, month, day = (first, second, third) if len(first) == 4 else (third.rjust(4, "0"), month, day)
        hours = int(hour) % 12 + (12 if half.upper() == "PM" else 0) if half else int(hour)
        date = f"{year.replace('00', '20', 1) if year < '0100' else year}-{month:0>2}-{day:0>2}"
        with suppress(ValueError):
            return datetime.fromisoformat(f"{date}T{hours:02}{rest}{zone.replace('UTC', 'Z')}")
    raise table.error(row, "time", f"{cell[:40]!r} is not a time such as 2024-05-01T08:15:30")
