"""The simulated vehicle and line, against hand calculations and against the planner's separately written model."""

from dataclasses import replace

import numpy as np
import pytest
from support.host.made import block, line
from support.host.random_lines import random_route, random_vehicle

from notchwise import load_route, load_vehicle
from notchwise.model.ladder import ladder_of
from notchwise.model.route import Steps, Weather
from notchwise.model.track import speed_limits, track_load
from notchwise.simulation.line import limits_under, loads_n
from notchwise.simulation.motion import Motion
from notchwise.simulation.physics import Physics
from notchwise.simulation.scenarios import make_scenario
from notchwise.tick import Outputs


def rates_m_s2(motion, notch, seconds):
    rates = []
    for _ in range(round(20 * seconds)):
        motion.step(notch, False, Outputs(), False)
        rates.append(motion.rate_m_s2)
    return rates


@pytest.mark.parametrize("name", ["kt4su", "hybrid-demu", "freight-train", *range(9)])
@pytest.mark.parametrize("voltage_ratio", [0.85, 1.0])
def test_the_notches_are_those_of_the_planners_ladder(name, voltage_ratio):
    vehicle = load_vehicle(name) if isinstance(name, str) else random_vehicle(name)
    physics, ladder = Physics(vehicle, voltage_ratio), ladder_of(vehicle, voltage_ratio)
    speeds_m_s = physics.speeds_m_s[:500]
    pairs = [
        ([notch.force_n[:500] for notch in physics.notches], ladder.force_n),
        ([notch.sensed_w[:500] for notch in physics.notches], ladder.sensed_w),
        (physics.resistance_n[:500], ladder.resistance_n),
    ]
    for ours, theirs in pairs:
        assert np.array(ours) == pytest.approx(ladder.rows_at(theirs, speeds_m_s), abs=0.005 * np.abs(theirs).max())


@pytest.mark.parametrize("names", [("kt4su", "tram-line"), ("freight-train", "freight-line"), *range(4)])
def test_the_line_is_the_one_that_the_planner_sees(names):
    if isinstance(names, int):
        vehicle, route = random_vehicle(names), random_route(names)
    else:
        vehicle, route = load_vehicle(names[0]), load_route(names[1])
    route = replace(route, weather=Weather(1.1, 1.05, 6.0), tunnels_m2=Steps((0.0, 100.0, 200.0), (0.0, 40.0, 0.0)))
    edges_m = np.arange(0, route.stops[-1].position_m + 300, 5.0)
    assert loads_n(vehicle, route, edges_m) == pytest.approx(track_load(vehicle, route, edges_m), rel=1e-6, abs=1e-3)
    assert (limits_under(vehicle, route).at(edges_m) == speed_limits(vehicle, route).at(edges_m)).all()


def test_a_limit_holds_until_the_rear_has_cleared_it():
    limits = limits_under(block(length_m=50), line(1000, limits=((0, 30), (100, 5), (120, 10))))
    assert (limits.positions_m, limits.values) == ((0, 100, 170), (20, 5, 10))


def test_a_lagging_force_rises_at_the_jerk_limit_and_then_with_its_time_constant():
    # The lag alone would start at 2 m/s3. It takes over where half of the 1 m/s2 is left, and leaves 1/e of that.
    rates = rates_m_s2(Motion(block(), line(1000), 0, 1000, lag_s=0.5, jerk_m_s3=1.0), 5, 1)
    assert (rates[4], rates[9], rates[19]) == pytest.approx((0.25, 0.5, 1 - 0.5 / np.e), abs=0.005)


def test_weak_brakes_give_85_percent_at_every_notch():
    motion = Motion(make_scenario(["weak-brakes"], [0, 1000], 0).true_vehicle(block()), line(1000), 0, 1000)
    assert [motion.acceleration_at(notch, 0, 10) for notch in (-5, -2, 5)] == pytest.approx([-0.425, -0.17, 1])


def test_a_wrong_gradient_is_5_per_mille_off_either_way():
    route = line(6000, gradients=((0, 0), (1000, 10)))
    true_route, at_m = make_scenario(["wrong-gradient"], [0, 6000], 0).true_route(route, 0), np.arange(0, 6000.0)
    assert set((1000 * (true_route.gradients.at(at_m) - route.gradients.at(at_m))).round(6)) == {-5, 5}
