"""What a pilot needs of a unit: a summary of each run for a week, and silent days by a plan."""

from datetime import date, timedelta

import pytest
from support.data import SAMPLES
from support.host.cli import run
from support.host.east import EastTram

from notchwise import InputError, load_vehicle
from notchwise.common import log
from notchwise.depot.trial.plan import silent_days
from notchwise.depot.trial.runs import journeys_in
from notchwise.formats.recordings.run_summaries import overflow_note
from notchwise.formats.recordings.trip_log import read_log

DAY = date(2026, 6, 17)


def logged(**more):
    """A to B with a halt, past C to D, and on to the end."""
    with EastTram("07:59:50", **more) as tram:
        tram.rig.settings(name="T-17")
        tram.stand(12)
        tram.run_to(200)
        tram.stand(5)
        for place_m in (400, 1200, 1700, 2100):
            tram.run_to(place_m)
            tram.stand(8)
        return tram.rig.log(), tram


@pytest.fixture(scope="module")
def wired():
    return logged()


def test_each_run_has_a_summary_with_its_date_and_the_units_name(wired):
    data, tram = wired
    found = read_log(data)
    assert [(each.first_leg, each.legs, each.halts) for each in found.summaries] == [
        (1, 1, 1),
        (2, 2, 0),
        (4, 1, 0),
        (5, 1, 0),
    ]
    assert {(each.unit, each.day, each.whole) for each in found.summaries} == {("T-17", DAY, True)}
    assert sum(each.drawn for each in found.summaries) == pytest.approx(tram.motion.drawn_j, rel=0.02)
    assert found.damaged_bytes == 0 and overflow_note(found.summaries) is None


def test_an_unwired_units_modelled_energy_is_near_the_true_one():
    data, tram = logged(wired=False)
    (trip,), _ = journeys_in([read_log(data)], load_vehicle("kt4su"))
    assert trip.first.modelled and trip.energy_j == pytest.approx(tram.motion.drawn_j, rel=0.3)


def test_a_log_with_summaries_of_version_1_opens_whole():
    found = read_log((SAMPLES / "log-v3.nwl").read_bytes())
    assert (len(found.summaries), len(found.movements), found.damaged_bytes) == (4, 5, 0)
    assert found.summaries[-1][:3] == ("T-17", 3, DAY)


def test_a_week_is_kept_even_across_power_cuts_and_an_overflow_is_told():
    with EastTram() as tram:
        board = tram.rig._board
        firmware, unit = board.firmware, board.loop.unit
        record = unit.ended_record
        record[log.R_KIND], record[log.R_TICKS], record[log.R_LEG + log.AT_END] = log.K_ARRIVED, 100, 1
        for count in range(1, 5402):
            firmware.RunSummary().take(record, unit.tables.car, True, 0)
            if count == 4800:  # The power is cut after the first two files have moved.
                for number in (1, 2):
                    (board._flash / log.SUMMARY_FILES[number]).replace(board._flash / log.SUMMARY_FILES[number - 1])
        summaries = read_log(tram.rig.log()).summaries
    assert [each.serial for each in summaries] == list(range(1200, 5401))
    assert "lacks 1,200 runs; it reaches back to 2000-01-01" in overflow_note(summaries)


def test_two_pulls_of_one_unit_count_once_and_two_units_twice(wired):
    first = read_log(wired[0])
    other = type(first)((), 0, tuple(each._replace(unit="T-18") for each in first.summaries))
    trips, notes = journeys_in([first, first, other], load_vehicle("kt4su"))
    assert [trip.first.unit for trip in trips] == ["T-17", "T-18"] and "4 runs or movements" in notes[0]


def test_in_a_fortnight_each_weekday_is_silent_once_and_units_differ():
    start = date(2000, 1, 1) + timedelta(14 * 700)
    plans = {tuple(silent_days(5, f"T{number}", start)) for number in range(10)}
    assert len(plans) > 7 and all(sorted(day.weekday() for day in plan) == list(range(7)) for plan in plans)


@pytest.mark.parametrize("silent", [False, True])
def test_a_unit_follows_its_plan_by_itself(silent):
    seed = next(seed for seed in range(1, 99) if (DAY in silent_days(seed, "T1", DAY)) == silent)
    with EastTram("07:59:50") as tram:
        tram.rig.settings(name="T1", trial_seed=seed)
        tram.stand(12)
        assert tram.rig.lamps().traction != silent
        tram.serve(400)
        assert [each.silent for each in read_log(tram.rig.log()).summaries] == [silent]


def test_a_name_that_the_log_cannot_hold_is_refused():
    with EastTram() as tram, pytest.raises(InputError, match="up to 8 plain letters"):
        tram.rig.settings(name="Straßenbahn 1")
    shown = run("settings", "name=T1", "trial_seed=5", "--port", "virtual", "--json").json
    assert shown["name"] == "T1" and shown["silent_days"].startswith(str(silent_days(5, "T1", date.today())[0]))
