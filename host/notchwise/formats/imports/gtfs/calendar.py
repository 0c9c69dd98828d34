"""A feed's calendars, time zone and frequencies."""

import math
from collections import defaultdict
from collections.abc import Container
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache

from notchwise.errors import InputError
from notchwise.formats.imports.gtfs.feed import Feed, Row
from notchwise.formats.imports.gtfs.trips import seconds_in
from notchwise.formats.native.service_sections import check_time_zone
from notchwise.model.service.timetable import Calendar

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
EARLIEST, LATEST = date(2000, 1, 1), date(2099, 12, 31)
LEAST_HEADWAY_S = 10
MAX_REPEATS = 200_000


def read_calendars(feed: Feed, services: Container[str]) -> dict[str, Calendar]:
    """By service_id."""
    calendars = {}
    for row in feed.rows("calendar.txt", ["service_id", *DAYS, "start_date", "end_date"], services):
        weekdays = frozenset(number for number, day in enumerate(DAYS) if _runs(row, day))
        name = row.text("service_id")
        calendars[name] = Calendar(name, weekdays, _day(row, "start_date"), _day(row, "end_date"))
    exceptions: dict[str, dict[str, set[date]]] = defaultdict(lambda: {"1": set(), "2": set()})
    for row in feed.rows("calendar_dates.txt", ["service_id", "date", "exception_type"], services):
        if (kind := row.code("exception_type")) not in ("1", "2"):
            raise InputError(f"{row.place}: exception_type is {kind[:40]!r}; it must be 1 (added) or 2 (removed)")
        exceptions[row.text("service_id")][kind].add(_day(row, "date"))
    for name, days in exceptions.items():
        usual = calendars.get(name) or Calendar(name, frozenset(), last=max(days["1"] | days["2"]))
        calendars[name] = replace(usual, added=frozenset(days["1"]), dropped=frozenset(days["2"]))
    if not feed.members.keys() & {"calendar.txt", "calendar_dates.txt"}:
        raise InputError(f"{feed.path}: has neither calendar.txt nor calendar_dates.txt; import it without --date")
    return calendars


def read_time_zone(feed: Feed) -> str | None:
    try:
        row = next(feed.rows("agency.txt", ["agency_timezone"]), None)
        return row and check_time_zone(row.place, row.text("agency_timezone"))
    except InputError:
        return None


def read_frequencies(feed: Feed, trip_ids: Container[str]) -> dict[str, list[float]]:
    """By trip_id, the departures of each trip that is repeated."""
    starts_s: dict[str, list[float]] = defaultdict(list)
    inexact = set()
    total = 0
    for row in feed.rows("frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"], trip_ids):
        from_s, to_s = seconds_in(row, "start_time"), seconds_in(row, "end_time")
        headway_s = row.needed("headway_secs")
        if not from_s <= to_s or headway_s < LEAST_HEADWAY_S:
            raise InputError(
                f"{row.place}: needs a start_time, an end_time after it, and headway_secs of {LEAST_HEADWAY_S} or more"
            )
        # Some feeds write a single departure as a period that ends when it starts.
        count = max(math.ceil((to_s - from_s) / headway_s), 1)
        if (total := total + count) > MAX_REPEATS:
            raise InputError(f"{row.place}: over the limit of {MAX_REPEATS:,} departures in a day; check its end_time")
        starts_s[row.text("trip_id")] += (from_s + number * headway_s for number in range(count))
        if row.code("exact_times") != "1" and count > 1:
            inexact.add(row.text("trip_id"))
    if inexact:
        feed.notes.append(
            f"Trips that run at a headway and not to the clock (exact_times is not 1): {len(inexact)}. Their "
            "departures are made up from the headway, so lateness against them means little."
        )
    return starts_s


def _runs(row: Row, day: str) -> bool:
    if row.code(day) not in ("0", "1"):
        raise InputError(f"{row.place}: {day} is {row.text(day)[:40]!r}; it must be 1 (runs) or 0")
    return row.code(day) == "1"


def _day(row: Row, column: str) -> date:
    try:
        return _date(row.code(column))
    except ValueError:
        raise InputError(f"{row.place}: {column} is {row.text(column)[:40]!r}; write it as 20260331") from None


@lru_cache(2**12)
def _date(text: str) -> date:
    """Feeds that never end write years such as 9999, which are brought into the board's century."""
    return min(max(datetime.strptime(text.replace("-", ""), "%Y%m%d").date(), EARLIEST), LATEST)
