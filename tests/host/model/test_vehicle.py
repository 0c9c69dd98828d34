import numpy as np
import pytest
from support.host.made import block, line

from notchwise import load_vehicle
from notchwise.model.driver import HUMAN
from notchwise.model.ladder import ladder_of
from notchwise.model.route import Steps
from notchwise.model.track import speed_limits, track_load


def test_a_vehicle_without_notches_gets_an_even_ladder():
    assert ladder_of(block()).force_n[:, 0] / 1000 == pytest.approx([-50, -40, -30, -20, -10, 0, 20, 40, 60, 80, 100])


def test_one_braking_notch_is_where_friction_joins_the_regenerative_brake():
    assert ladder_of(load_vehicle("hybrid-demu")).force_n[3, 400] == pytest.approx(-900e3 / (130 / 3.6 * 0.55))


def test_a_series_motor_draws_its_rated_power_at_its_rated_point():
    drive = load_vehicle("kt4su").drive
    assert drive.rated_speed_m_s == pytest.approx(1700 / 60 / 7.36 * np.pi * 0.7)
    force_n, power_w = drive.characteristic(3, np.array([drive.rated_speed_m_s]), 1.0)
    assert power_w[0] == pytest.approx(4 * 300 * 160)
    assert force_n[0] == pytest.approx(4 * (300 - 0.14 * 160) * 160 * 0.94 / drive.rated_speed_m_s)


def test_a_limit_holds_until_the_rear_has_cleared_it():
    limits = speed_limits(block(length_m=100), line(1000, limits=((0, 30), (200, 5), (220, 10), (400, 30))))
    assert limits == Steps((0, 200, 320, 500), (20, 5, 10, 20))


def test_gradient_and_curve_forces_are_shares_of_the_weight():
    route = line(1000, gradients=((0, 10),), curvatures_1_m=Steps((0,), (1 / 20,)))
    assert track_load(block(), route, np.array([0.0, 10.0]))[0] == pytest.approx(981_000 * (0.010 + 0.6 / 20))


def test_the_handle_stays_or_moves_to_a_neighbour():
    matrix = HUMAN.transitions(11)
    assert matrix.sum(axis=1) == pytest.approx(np.ones(11))
    assert not np.triu(matrix, 2).any() and not np.tril(matrix, -2).any()
