"""The date and the trip's clock, with an old receiver and on the nights when the clocks change."""

from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cache

import pytest
from support.data import SAMPLES
from support.host.town import ORIGIN, Tram, tables, town_image

from firmware.satellite.clock import corrected_day
from notchwise import Fix
from notchwise.device.in_process import IN_PROCESS, InProcessBoard
from notchwise.formats.native.limits_file import load_limits
from notchwise.model.service.timetable import DAILY
from notchwise.simulation.receiver import sentence
from notchwise.tables.image.limits import limits_file
from notchwise.tables.image.service import day_number
from notchwise.tables.image.writer import write_image
from notchwise.tick import Inputs
from shared import image, messages, outputs

ERA = timedelta(weeks=1024)


def two_digit_day(day):
    return day_number(day.replace(year=2000 + day.year % 100))


@pytest.mark.parametrize("eras", [0, 1, 2, 3])
@pytest.mark.parametrize("today", [date(2026, 1, 1), date(2026, 12, 31), date(2027, 3, 1), date(2025, 12, 1)])
def test_a_date_is_moved_by_whole_eras_to_the_timetables_year(today, eras):
    span = day_number(date(2026, 1, 1)), day_number(date(2026, 12, 31))
    assert corrected_day(two_digit_day(today - eras * ERA), *span) == day_number(today)


@pytest.mark.parametrize("today", [date(2023, 5, 1), date(2028, 5, 1), date(2040, 1, 1)])
def test_a_date_that_no_era_brings_near_the_timetable_stays(today):
    assert corrected_day(day_number(today), day_number(date(2026, 1, 1)), day_number(date(2026, 12, 31))) == day_number(
        today
    )


@pytest.mark.parametrize("eras", [0, 1, 2])
def test_without_calendars_a_date_is_moved_to_the_present_era(eras):
    assert corrected_day(two_digit_day(date(2026, 6, 17) - eras * ERA), 0, image.MAX_DAY) == day_number(
        date(2026, 6, 17)
    )


@cache
def every_day_image(*starts_s):
    """The town's eastbound trip, with no end to its calendar."""
    east = tables().trips[0]
    departures = tuple(east.departures[0]._replace(start_s=start_s, calendar=DAILY) for start_s in starts_s)
    return write_image(replace(tables(), trips=(replace(east, departures=departures),)))


def stand(board, time, seconds):
    """At the first stop, with a fix each second. Returns the last report."""
    for tick in range(20 * seconds):
        report = board.tick(
            Inputs(0), b"" if tick % 20 else sentence(Fix(time + timedelta(seconds=tick // 20), *ORIGIN))
        )
    return report


@pytest.mark.parametrize(
    ("bounded", "day", "eras", "limited"),
    [
        (True, "2026-03-03", 1, True),
        (True, "2026-03-04", 1, False),
        (True, "2026-03-04", 2, False),
        (False, "2026-03-04", 0, False),
        (False, "2026-03-04", 1, True),  # No calendar says which era it is.
    ],
)
def test_an_old_receiver_finds_its_trip_and_the_limits_of_the_true_day(bounded, day, eras, limited):
    data = town_image() if bounded else every_day_image(8 * 3600)
    with InProcessBoard() as board:
        board.upload(data)
        board.send_limits(limits_file(data, load_limits(SAMPLES / "service" / "limits-v1.toml")))
        board.start(messages.FIND_TRIP)
        report = stand(board, datetime.fromisoformat(f"{day}T07:59:58+02:00") - eras * ERA, 3)
    assert (report[outputs.START_S], 0 < report[outputs.CUE_KMH] < 20) == (8 * 3600, limited)


@pytest.mark.parametrize(("day", "known"), [("2026-03-04", True), ("2012-03-04", False), ("2028-03-04", False)])
def test_a_date_outside_the_timetable_is_in_doubt_so_legs_are_loaded_for_no_day(day, known):
    with InProcessBoard() as board:
        board.upload(town_image())
        board.start(0)
        stand(board, datetime.fromisoformat(f"{day}T12:00:00+02:00"), 1)
        days = []
        board.loop.unit.tables.load_leg = lambda number, day, _: days.append(day)
        board.loop.unit.load_leg()
    assert days == [day_number(date.fromisoformat(day)) if known else -1]


# In Kyiv's zone the clocks change at 01:00 UTC: forward from 03:00 in March, and back from 04:00 in October.
NIGHTS = pytest.mark.parametrize(("day", "hour"), [("2026-03-29", 3), ("2026-10-25", 4)])


@NIGHTS
def test_a_trip_keeps_its_clock_when_the_clocks_change(day, hour):
    with Tram("02:59:38", day=day, image=every_day_image(3600 * hour - 20), port=IN_PROCESS) as tram:
        tram.wait(2)
        tram.speed_up(6)
        shown = tram.stop_after(200 - tram.east_m)
        clock_ms = tram.rig._board.report()[outputs.CLOCK_MS]
    assert (shown.status, shown.leg) == ("ok", 2) and clock_ms == pytest.approx(50 * tram.ticks - 2000, abs=100)


@NIGHTS
def test_so_does_its_wait_even_through_a_reset(day, hour, tmp_path):
    (tmp_path / "tables0.nwt").write_bytes(every_day_image(3600 * hour - 3000, 3600 * hour + 60, 3600 * hour + 3660))
    change = datetime.fromisoformat(f"{day}T01:00:00Z")
    seen = []
    for trip, from_s in ((messages.FIND_TRIP, -5), (messages.SAME_TRIP, 25)):
        with InProcessBoard(tmp_path) as board:
            board.start(trip, messages.LOCKSTEP | messages.KEEP)
            report = stand(board, change + timedelta(seconds=from_s), 25)
        seen.append((report[outputs.START_S] - 3600 * hour, round(report[outputs.WAIT_MS] / 1000)))
    assert seen == [(60, 40), (60, 10)]
