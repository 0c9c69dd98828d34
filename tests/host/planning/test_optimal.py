import csv

import numpy as np
import pytest
from support.data import DATA, VIRM6, needs, track
from support.host.made import block, line

from notchwise import InfeasibleError, load_route, load_vehicle, plan
from notchwise.planning.reach import steady_cruise

OPTIMA = DATA / "ttobench" / "optimum-virm6.csv"
ROWS = list(csv.DictReader(OPTIMA.read_text().splitlines())) if OPTIMA.exists() else [{}]


def test_the_minimum_time_is_that_worked_out_by_hand():
    # 20 s and 200 m up to 20 m/s, 40 s and 400 m down, and 400 m between.
    assert plan(block(), line(1000)).legs[0].min_time_s == pytest.approx(80, abs=0.01)


def test_without_losses_the_optimum_is_the_kinetic_energy_of_the_least_top_speed():
    # 1000 / v + 1.5 v = 115 s gives v = 10 m/s.
    assert plan(block(), line(1000), time_s=115).legs[0].profile.energy_j == pytest.approx(5e6, rel=2e-3)


@needs("ttobench/optimum-virm6.csv")
@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(map(str, list(row.values())[:5:1])))
def test_the_independent_solver_is_met_within_the_limits(row):
    route = load_route(track(row["track"]))
    leg = plan(load_vehicle(VIRM6), route, leg=int(row["leg"]), time_s=float(row["time_s"])).legs[0]
    assert abs(leg.energy_kwh - float(row["energy_kwh"])) <= 0.005 * abs(float(row["energy_kwh"])) + 0.1
    assert leg.time_s == pytest.approx(float(row["time_s"]), abs=0.01)
    assert leg.min_time_s == pytest.approx(float(row["min_time_s"]), rel=0.003)
    # The forces again, from the speeds and the published figures alone.
    at_m, speeds = leg.profile.positions_m + leg.profile.course.start_m, leg.profile.speeds_m_s
    mean, rate = (speeds[1:] + speeds[:-1]) / 2, np.diff(speeds**2) / 2 / np.diff(at_m)
    slope = np.diff(route.gradients.integral(at_m)) / np.diff(at_m)
    force = 391e3 * (1.06 * rate + 9.81 * slope) + 5854 + 20.6 * 3.6 * mean + (3.6 * mean) ** 2
    assert force.max() <= 213.9e3 * 1.0001 and (force * mean).max() <= 2157e3 * 1.0002
    assert force.min() >= -416e3 and rate.min() >= -0.6601
    assert (np.maximum(speeds[1:], speeds[:-1]) <= route.limits_m_s.at((at_m[1:] + at_m[:-1]) / 2) + 1e-9).all()


@pytest.mark.parametrize("supplement", [0, 0.01, 50, 1000, 100_000])
@pytest.mark.parametrize(
    ("vehicle", "law"), [("kt4su", "optimal"), ("kt4su", "quasi-optimal"), ("hybrid-demu", "optimal")]
)
def test_any_feasible_time_is_planned(vehicle, law, supplement):
    for leg in plan(load_vehicle(vehicle), load_route("tram-line"), supplement_percent=supplement, law=law).legs:
        assert leg.time_s == pytest.approx(leg.min_time_s * (1 + supplement / 100), rel=1e-4)


def test_the_optimum_is_never_worse_than_a_steady_cruise():
    for leg in plan(load_vehicle("kt4su"), load_route("tram-line"), law="optimal").legs:
        cruise = steady_cruise(leg.profile.course, leg.time_s)
        assert cruise.time_s == pytest.approx(leg.time_s) and leg.profile.energy_j < cruise.energy_j


def test_too_short_a_time_is_refused_with_the_minimum():
    with pytest.raises(InfeasibleError, match=r"minimum time is 80\.0 s"):
        plan(block(), line(1000), time_s=79)


def test_a_stall_is_named_with_its_position():
    # From 20 m/s, losing 1.4715 - 1 m/s2 takes 424 m.
    with pytest.raises(InfeasibleError, match=r"\+150 per mille at 9[12]\d m stalls"):
        plan(block(), line(2000, gradients=((0, 0), (500, 150))))


def test_a_descent_that_outruns_the_brakes_is_named_with_its_position():
    with pytest.raises(InfeasibleError, match=r"-80 per mille at 19\d\d m outruns the brakes"):
        plan(block(), line(2000, gradients=((0, 0), (500, -80))))


def test_a_climb_too_steep_to_crawl_up_is_taken_on_momentum_however_slow_the_run():
    leg = plan(block(), line(2000, gradients=((0, 0), (500, 150), (600, 0))), time_s=2000).legs[0]
    assert leg.time_s == pytest.approx(2000) and leg.profile.forces_n.max() < 100_010
    assert steady_cruise(leg.profile.course, 2000).time_s == pytest.approx(2000)
