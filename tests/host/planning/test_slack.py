"""The block takes 5 s to reach 5 m/s and 10 s to stop from it, so a steady 500 m take 100 + 2.5 + 5 s."""

from dataclasses import replace

import pytest
from support.data import SAMPLES
from support.host.cli import run
from support.host.made import block, line

from notchwise import load_vehicle, plan, share_time
from notchwise.planning.hybrid.load import planned_load

STEADY_S = 107.5


def timetabled(*running_s, least_speed_m_s=5.0, timing_point=False):
    """Legs of 500 m, with dwells of 30 s."""
    route = line(*range(500, 500 * len(running_s) + 1, 500), least_speed_m_s=least_speed_m_s)
    stops = [
        replace(stop, arrival_s=sum(running_s[: leg + 1]) + 30 * leg, timing_point=timing_point)
        for leg, stop in enumerate(route.stops[1:])
    ]
    return replace(route, stops=(route.stops[0], *stops))


def times_s(made):
    return [seconds for leg in made.legs for seconds in (leg.time_s, leg.spare_s)]


def test_time_beyond_a_steady_run_at_the_least_speed_is_waited_out():
    assert times_s(plan(block(), timetabled(300, 100))) == pytest.approx([STEADY_S, 300 - STEADY_S, 100, 0], abs=0.1)


def test_a_least_speed_of_zero_plans_the_whole_time():
    assert times_s(plan(block(), timetabled(300, least_speed_m_s=0))) == pytest.approx([300, 0], abs=0.01)


def test_a_high_least_speed_leaves_ten_percent_over_the_minimum():
    """Flat out, 500 m take sqrt(2 x 500 x (1 / 1 + 1 / 0.5)) s."""
    (leg,) = plan(block(), timetabled(300, least_speed_m_s=50)).legs
    assert leg.time_s == pytest.approx(1.1 * 3000**0.5, abs=0.1)


@pytest.mark.parametrize(
    "option",
    [{"time_s": 250}, {"supplement_percent": 300}, {"time_price_kwh_per_min": 0}, {"rule": ("lower-ceiling", 300)}],
)
def test_a_time_that_is_asked_for_is_planned_however_slow(option):
    (leg,) = plan(block(), timetabled(300), **option).legs
    assert leg.time_s > 2 * STEADY_S and leg.spare_s == 0


def test_sharing_gives_spare_time_to_a_tight_leg_before_any_running_time():
    assert times_s(share_time(plan(block(), timetabled(130, 70)))) == pytest.approx([100, 0, 100, 0], abs=0.5)


def test_sharing_slows_no_leg_below_the_least_speed_and_keeps_the_total():
    shared_s = times_s(share_time(plan(block(), timetabled(300, 70))))
    assert shared_s == pytest.approx([STEADY_S, 370 - 2 * STEADY_S, STEADY_S, 0], abs=0.5)
    assert sum(shared_s) == pytest.approx(370, abs=0.01)


def test_spare_time_is_not_shared_across_a_timing_point():
    before = plan(block(), timetabled(300, 70, timing_point=True))
    assert times_s(share_time(before)) == times_s(before)


def test_a_hybrids_duty_lasts_as_long_as_the_timetable():
    load = planned_load(plan(load_vehicle("hybrid-demu"), timetabled(300, 100)))
    assert len(load.demand_w) * load.step_s == pytest.approx(430, abs=load.step_s + 0.2)


def test_plan_shows_the_wait_of_a_slow_feed_and_no_such_column_without_one(tmp_path):
    path = tmp_path / "line.toml"
    imported = run("import", "gtfs", SAMPLES / "feeds" / "slow", "--route", 1, "-o", path, "--json").json["legs"][0]
    leg = run("plan", "kt4su", path, "--json").json["legs"][0]
    assert leg["time_s"] + leg["spare_s"] == pytest.approx(imported["time_s"])
    assert 14 < 3.6 * leg["length_m"] / leg["time_s"] < 15
    assert "wait s" in run("plan", "kt4su", path).out and "wait s" not in run("plan", "kt4su", "hop-300m").out
