"""The decision problem, against what optimal control says of a level leg."""

from dataclasses import replace

import numpy as np
import pytest
from support.data import planned, tables_for
from support.host.made import block, line

from notchwise import load_vehicle, plan
from notchwise.model.curve import Resistance
from notchwise.model.driver import HUMAN, IDEAL, SKILLED
from notchwise.tables.build import build_tables, vehicle_tables
from notchwise.tables.decision import Stretch, solve
from notchwise.tables.policy import LegConditions, _run_up_m_s
from notchwise.tables.traction import Traction
from shared import cues


def level(length_m, vehicle, driver, price_w_kg):
    positions_m = np.linspace(0, length_m, 301)
    ceiling_m_s, nothing = np.minimum(20, np.sqrt(length_m - positions_m)), 0 * positions_m
    stretch = Stretch(positions_m, nothing[1:], ceiling_m_s, nothing + 99, nothing)
    return positions_m, solve(
        stretch, Traction.at_pantograph(vehicle_tables(vehicle)), driver, np.array([30.0, price_w_kg])
    )


@pytest.mark.parametrize(("price_w_kg", "speed_m_s"), [(1.0, 9.53), (3.0, 13.07)])
def test_without_resistance_power_ends_where_a_second_is_worth_its_price(price_w_kg, speed_m_s):
    # The cost is v^2 / 2 + price (1000 / v + 1.5 v), which is least where v^3 = price (1000 - 1.5 v^2).
    positions_m, solution = level(1000, block(), IDEAL, price_w_kg)
    assert np.interp(speed_m_s**2 / 2, positions_m[:-1], solution.shut_off_m_s[:, 1]) == pytest.approx(
        speed_m_s, abs=0.25
    )
    assert solution.cost[1] == pytest.approx(
        speed_m_s**2 / 2 + price_w_kg * (1000 / speed_m_s + 1.5 * speed_m_s), rel=0.01
    )


def test_on_a_long_leg_the_speed_is_held_where_the_air_costs_as_much_as_the_time():
    # With a resistance of 0.0005 v^2, the price is v^2 times its slope at 12 m/s.
    vehicle = block(resistance=Resistance(2000, 0, 50))
    _, solution = level(9000, vehicle, IDEAL, 0.001 * 12**3)
    assert solution.then[30, 1] == cues.HOLD and solution.shut_off_m_s[30, 1] == pytest.approx(12, abs=0.7)
    assert solution.coast_above_m_s[30, 1] > 12 > solution.coast_above_m_s[285, 1]


def test_a_driver_who_errs_is_kept_from_a_long_slow_coast():
    tram = load_vehicle("kt4su")
    exact, erring = (level(700, tram, driver, 0.6)[1] for driver in (IDEAL, SKILLED))
    assert (exact.then[15, 1], erring.then[15, 1]) == (cues.COAST, cues.HOLD)


def test_paces_run_from_flat_out_to_slow_at_falling_prices_and_one_is_near_the_timetable():
    policy = tables_for("kt4su", "hop-300m", law="optimal").trips[0].legs[0].policy
    times_s = [pace.time_s for pace in policy.paces]
    assert times_s == sorted(times_s) and times_s[0] < 36 and times_s[-1] > 60
    assert np.diff([pace.price_w_kg for pace in policy.paces]).max() < 0
    assert np.abs(np.subtract(times_s, 48)).min() < 2


def test_a_climb_too_steep_for_the_motors_needs_a_run_up_that_tops_it_at_5_kmh():
    """Full power gains 1 m/s2, but loses 0.5 from 200 to 210 m. Each node has the most up to the next."""
    positions_m = np.arange(401.0)
    loads_m_s2 = np.where((positions_m[:-1] >= 200) & (positions_m[:-1] < 210), 1.5, 0.0)
    leg = LegConditions(positions_m, np.full(401, 20.0), loads_m_s2, 4.0)
    traction = Traction.at_pantograph(vehicle_tables(block()))
    run_up_m_s = _run_up_m_s(leg, traction, np.array([0, 190, 198, 205, 210, 400]))
    assert run_up_m_s == pytest.approx([0, *np.sqrt(np.array([4, 10, 5]) + (5 / 3.6) ** 2), 0, 0], abs=0.01)


def test_a_fitted_driver_model_changes_the_policy():
    hop, careless = planned("kt4su", "hop-300m", law="optimal"), replace(SKILLED, compliance=0.4, max_reaction_s=3.5)
    usual, fitted = (build_tables([hop], driver).trips[0].legs[0].policy.paces for driver in (SKILLED, careless))
    assert [pace.choices for pace in usual] != [pace.choices for pace in fitted]


def test_only_a_regenerative_brake_has_a_gentle_notch_and_it_is_the_detent():
    notches = [
        Traction.at_pantograph(vehicle_tables(load_vehicle(name))).gentle_notch for name in ("kt4su", "hybrid-demu")
    ]
    assert notches == [0, 2]


@pytest.mark.parametrize("length_m", [2, 30, 40_000])
def test_a_leg_of_any_length_has_nodes_from_end_to_end(length_m):
    nodes = build_tables([plan(block(), line(length_m))], HUMAN).trips[0].legs[0].policy.nodes.positions_m
    assert (nodes[0], nodes[-1]) == (0, length_m) and np.diff(nodes).min() >= 0.016 and len(nodes) <= 240
