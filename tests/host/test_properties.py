"""What must hold for any vehicle on any route. tests/benchmarks/random_cases.py tries many more."""

from dataclasses import replace

import pytest
from support.host.random_lines import board_faults, planned_or_refused, random_route, random_vehicle, trip_faults
from support.host.trips import drive

from notchwise import InfeasibleError, build_image, plan
from notchwise.common import codes
from notchwise.model.driver import IDEAL
from notchwise.model.route import Route, Steps, Stop
from notchwise.tables.build import build_tables


def level(*lengths_m, dwell_s=20):
    stops = (Stop(f"Stop {n}", sum(lengths_m[:n]), dwell_s=dwell_s) for n in range(len(lengths_m) + 1))
    return Route("level", tuple(stops))


def built(vehicle, route, seed):
    made = planned_or_refused(vehicle, route, seed)
    return made, build_tables([made], IDEAL)


def test_plans_obey_the_physics_or_are_refused_for_a_gradient_that_is_there():
    plans = [planned_or_refused(random_vehicle(seed), random_route(seed), seed) for seed in range(36)]
    assert 24 < sum(map(bool, plans)) < 36


@pytest.mark.parametrize("seed", [3, 10, 20, 23, 44])
def test_board_and_reference_agree_and_the_trip_ends_well(seed):
    made, tables = built(random_vehicle(seed), random_route(seed, 1000), seed)
    assert board_faults(made, tables, 1000)[0] == []
    assert trip_faults(made, tables) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(31, id="a light hybrid that went over its limit"),
        pytest.param(43, id="a one-notch hybrid in shortfall"),
        pytest.param(22, id="a coarse wheel, whose acceleration lags the shut-off"),
        pytest.param(45, id="a stop on a climb, before a coarse wheel counts as standing"),
        pytest.param(152, id="a stop on a descent that the brake barely holds"),
        pytest.param(171, id="the same with a coarse wheel"),
        pytest.param(154, id="a climb that only momentum can take"),
    ],
)
def test_an_awkward_case_keeps_its_limits_and_gives_no_false_alarm(seed):
    assert trip_faults(*built(random_vehicle(seed), random_route(seed, 1000), seed)) == []


def test_a_weak_brake_notch_is_not_learnt_as_drag():
    """With that drag, the second leg was 31 s early."""
    assert abs(drive(*built(random_vehicle(12), random_route(12, 1000), 12)).legs[1].arrival_error_s) < 3


def test_a_hybrid_of_10_000_t_builds_and_the_board_agrees():
    vehicle = random_vehicle(0, mass_t=10_000, top_kmh=60, pull_m_s2=0.1, hybrid=True)
    assert vehicle.hybrid
    made = plan(vehicle, level(200), supplement_percent=1)
    faults, trace = board_faults(made, build_tables([made], IDEAL), 600)
    assert faults == [] and trace["board.speed_m_s"].max() > 1


@pytest.mark.slow
def test_the_board_agrees_at_200_kmh_and_at_the_end_of_200_km():
    vehicle = random_vehicle(1, mass_t=400, top_kmh=200, pull_m_s2=1.5, brake_m_s2=1.5, pulses=2048)
    vehicle = replace(vehicle, drive=replace(vehicle.drive, speed_cap_m_s=vehicle.max_speed_m_s))
    made = plan(vehicle, level(200_000), supplement_percent=0)
    faults, trace = board_faults(made, build_tables([made], IDEAL), 3000, leap=(1400, 195_500, 70_380))
    assert faults == [] and trace["board.speed_m_s"].max() > 198 / 3.6
    assert trace["board.phase"][-1] == codes.DONE and trace["position_m"][-1] == pytest.approx(200_000, abs=2)


def test_a_vehicle_too_fast_for_the_board_is_refused_with_the_reason():
    with pytest.raises(InfeasibleError, match="the board works up to a top speed of 209 km/h"):
        build_image(plan(random_vehicle(1, top_kmh=210), level(100)))


@pytest.mark.parametrize(("dwell_s", "slope"), [(0, 0), (20, -0.004)])
def test_with_a_coarse_wheel_and_weak_brakes_the_brake_is_held_until_rest(dwell_s, slope):
    vehicle = random_vehicle(0, mass_t=100, pull_m_s2=0.5, brake_m_s2=0.2, brake_notches=1, pulses=16)
    route = replace(level(40, 40, dwell_s=dwell_s), gradients=Steps((0.0,), (slope,)))
    made, tables = built(vehicle, route, 0)
    assert trip_faults(made, tables) == []
    assert board_faults(made, tables, 800)[0] == []


def test_a_climb_may_slow_the_vehicle_more_than_its_brakes_do():
    vehicle = random_vehicle(0, mass_t=60, top_kmh=60, pull_m_s2=0.2, brake_m_s2=0.17)
    route = replace(level(1000), gradients=Steps((0.0, 500.0, 600.0), (0.0, 0.05, 0.0)))
    leg = plan(vehicle, route, supplement_percent=10).legs[0]
    assert leg.time_s == pytest.approx(1.1 * leg.min_time_s) and leg.profile.accelerations_m_s2.min() < -0.25
