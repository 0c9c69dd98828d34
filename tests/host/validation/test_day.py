"""A short day in service on the made-up network."""

from dataclasses import replace
from datetime import date

import pytest
from support.data import SAMPLES
from support.host.cli import run as command
from support.host.town import plans, routes, straight_route, tables

from notchwise import load_vehicle, plan
from notchwise.model.driver import SKILLED
from notchwise.simulation.service_day import Roster
from notchwise.simulation.world import World
from notchwise.tables.build import build_tables
from notchwise.tick import Outputs
from notchwise.validation.day import run

MONDAY = run.Day(date(2026, 3, 2), line="1", trips=2, port="in-process")


def test_a_vehicle_takes_the_next_departure_that_leaves_it_a_layover():
    """It arrives at 08:01:30, is back at 08:07:30, and so misses the 08:10 for want of a layover."""
    workings = Roster(routes(), MONDAY.date, "1").as_timetabled(0)
    assert [(each.trip, each.departure.start_s) for each in workings] == [(0, 28_800), (1, 29_160)]


@pytest.mark.parametrize(("ready_s", "start_s"), [(28_700, 28_800), (29_300, 28_800), (29_350, 29_400)])
def test_a_late_vehicle_leaves_late_unless_the_next_departure_is_nearly_due(ready_s, start_s):
    roster = Roster(routes(), MONDAY.date, "1")
    assert roster.in_place_of(roster.as_timetabled(0)[0], ready_s).departure.start_s == start_s


@pytest.mark.parametrize(("wired", "port"), [(True, "in-process"), (False, "virtual")])
def test_board_and_reference_agree_through_two_trips_and_two_resets(wired, port):
    result = run.validate_day(plans(), tables(), replace(MONDAY, wired=wired, port=port))
    agreement = [check for check in result.checks if "reference" in check.name or "differing" in check.name]
    assert (result.resets, result.legs, [trip.right for trip in result.trips]) == (2, 4, [True, True])
    assert max(trip.clock_error_s for trip in result.trips) < 1.5
    assert len(agreement) == 5 and all(check.met for check in agreement)


def test_a_hybrid_and_its_reference_agree_on_the_price_of_the_charge_after_a_reset():
    hybrid = [plan(load_vehicle("hybrid-demu"), straight_route(1500))]
    result = run.validate_day(hybrid, build_tables(hybrid), replace(MONDAY, line=None, trips=1, resets=1))
    assert result.resets == 1 and next(check for check in result.checks if "ledgers" in check.name).met


def test_a_trip_that_begins_twenty_minutes_late_is_not_given_up():
    world = World(plans()[0], tables(), SKILLED)
    world.begin_at(20 * 60 * 20)
    world.step(Outputs())
    assert world.clock_s > 1200 and not world.abandoned


@pytest.mark.slow
def test_one_trip_of_a_feed_with_long_legs_passes(tmp_path):
    assert command("import", "gtfs", SAMPLES / "feeds" / "long-legs", "--date", "2026-06-17", "-o", tmp_path).code == 0
    day = ("--date", "2026-06-17", "--trips", 1, "--port", "in-process")
    outcome = command("validate-day", "kt4su", *tmp_path.glob("*.toml"), *day)
    assert outcome.code == 0, outcome.out + outcome.err


def test_tables_with_another_departure_time_fail_the_day():
    east, *others = tables().trips
    east = replace(east, departures=(east.departures[0]._replace(start_s=28_790),))
    result = run.validate_day(plans(), replace(tables(), trips=(east, *others)), replace(MONDAY, trips=1, resets=0))
    assert "trips not recognised" in {check.name for check in result.checks if not check.met} and not result.passed
