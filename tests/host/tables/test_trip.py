"""The trip's decision problem, on made-up legs of 1 km that take from 60 to 130 s and are allowed 100."""

from dataclasses import replace

import numpy as np
import pytest
from support.firmware.controllers import made_tables
from support.host.made import block, line

from notchwise import plan
from notchwise.model.driver import IDEAL
from notchwise.model.street import QUIET, HoldUp, SlowPlace
from notchwise.tables.build import build_tables
from notchwise.tables.chance import LegChance
from notchwise.tables.content import ON_TIME, LegTimes, Pace
from notchwise.tables.traction import Traction
from notchwise.tables.trip import pacings

RUNS_S = np.arange(60.0, 131.0, 10.0)
DWELL_S = 30


def energy_j_kg(run_s):
    """Its slope is a twentieth of it: 1 W/kg at 100 s."""
    return 20 * np.exp((100 - run_s) / 20)


PACES = [Pace(run_s, energy_j_kg(run_s) / 20, 0.0, ()) for run_s in RUNS_S]


def route_with(*changes, street=None):
    """A leg for each of these changes to the stop at its end."""
    route = line(*(1000 * (leg + 1) for leg in range(len(changes))), street=street)
    later = (replace(stop, **each) for stop, each in zip(route.stops[1:], changes, strict=True))
    return replace(route, stops=(route.stops[0], *later))


def chance_on(route, leg=1):
    tables = made_tables("block")
    return LegChance(route, leg, Traction.at_pantograph(tables.ladder), replace(tables.cue_timing, lost_s=0, delay_s=2))


def first_run_s(route, price_w_kg, late_s, allowed_s=(100, 100)):
    """The running time that the first leg's curve gives for a departure that is this late."""
    legs, departure_s = [], 0
    for leg in range(route.leg_count):
        legs.append((chance_on(route, leg + 1), PACES, LegTimes(departure_s, departure_s + allowed_s[leg])))
        departure_s += allowed_s[leg] + DWELL_S
    pacing = pacings(legs, price_w_kg)[0]
    lates_s, paces = np.transpose(pacing.curve)
    runs_s = np.interp(paces, range(len(RUNS_S)), RUNS_S)
    return np.interp(late_s + pacing.hold_up_s - allowed_s[0], lates_s - runs_s, runs_s)


@pytest.mark.parametrize(("price_w_kg", "timing_point"), [(0.3, False), (1.0, False), (0.5, True)])
def test_the_curve_gives_the_pace_that_trying_every_running_time_finds_best(price_w_kg, timing_point):
    """Each leg loses anything from 0 to 30 s. Lateness counts thrice at the end and at a timing point.

    The curve has only eight points, and allows for a little more scatter.
    """
    lates_s, runs_s, lost_s = np.arange(0.0, 300), np.arange(60, 130.1, 0.5), np.arange(0.5, 30)
    arrivals_s = (lates_s[:, None, None] + runs_s[:, None] + lost_s - 100).clip(min=0)
    last = (energy_j_kg(runs_s) + 3 * price_w_kg * arrivals_s.mean(axis=2)).min(axis=1)
    onward = (3 if timing_point else 1) * price_w_kg * arrivals_s + np.interp(arrivals_s, lates_s, last)
    best_s = runs_s[(energy_j_kg(runs_s) + onward.mean(axis=2)).argmin(axis=1)]
    route = route_with({"hold_up_s": 15, "timing_point": timing_point}, {"hold_up_s": 15})
    tried = [0, 5, 10, 20, 40, 90]
    found_s = np.array([first_run_s(route, price_w_kg, late_s) for late_s in tried])
    assert found_s == pytest.approx(best_s[tried], abs=1.5)


@pytest.mark.parametrize(
    ("changes", "price_w_kg", "worth_w_kg"),
    [
        (({},), 0.2, 0.6),
        (({},), 1.0, 3.0),
        (({}, {}), 0.2, 0.2 + 0.6),
        (({"timing_point": True}, {}), 0.2, 0.6 + 0.6),
    ],
    ids=["the last leg", "a dearer minute", "a stop before the last", "a timing point"],
)
def test_a_very_late_vehicle_pays_for_a_second_what_it_is_worth_at_all_stops_ahead(changes, price_w_kg, worth_w_kg):
    assert first_run_s(route_with(*changes), price_w_kg, 400) == pytest.approx(100 - 20 * np.log(worth_w_kg), abs=0.7)


def test_with_slack_ahead_only_the_next_stop_is_worth_hurrying_for():
    """It is 40 s late. With 130 s more for the second leg, lateness does not reach the end."""
    tight_s, slack_s = (first_run_s(route_with({}, {}), 0.5, 40, (100, second_s)) for second_s in (100, 230))
    assert (tight_s, slack_s) == pytest.approx((100 - 20 * np.log(0.5 + 1.5), 100 - 20 * np.log(0.5)), abs=0.7)


def test_nothing_is_spent_on_lateness_that_has_no_price():
    assert [first_run_s(route_with({"hold_up_s": 15}, {}), 0, late_s) for late_s in (0, 400)] == [130, 130]


@pytest.mark.parametrize(
    ("stop", "mean_s", "clear_share", "stretch"),
    [
        ({}, 0, 1, (0, 1)),
        ({"hold_up_s": 11}, 11, 1 / 44, (0, 1)),
        # A halt from 12 m/s costs 15 s at 0.8 m/s2, and 2 s for the driver, beside its wait.
        ({"hold_ups": (HoldUp(0.5, 20, 400),)}, 0.5 * 37, 0.5, (0.36, 0.39)),
        ({"hold_ups": (HoldUp(2, 10),)}, 2 * 27, np.exp(-2), (0, 1)),
    ],
    ids=["clear", "a time", "a light", "halts anywhere"],
)
def test_the_time_that_hold_ups_take_and_where_they_come(stop, mean_s, clear_share, stretch):
    chance = chance_on(route_with(stop, street=QUIET))
    chances = chance.lost_time(100)
    assert chances @ np.arange(len(chances)) == pytest.approx(mean_s, abs=0.4)
    assert (chances[0], *chance.stretch()) == pytest.approx((clear_share, *stretch), abs=1e-6)


def test_a_halt_wastes_the_kinetic_energy_of_a_vehicle_that_returns_nothing():
    chance = chance_on(route_with({"hold_ups": (HoldUp(0.5, 20),)}, street=QUIET))
    assert chance.wasted_j_kg(np.array([100.0, 200.0])) == pytest.approx([0.5 * 12**2 / 2, 0.5 * 6**2 / 2], rel=0.02)


def built(street=None, **stop):
    route = line(200, street=street)
    route = replace(route, stops=(route.stops[0], replace(route.stops[1], **{"arrival_s": 45} | stop)))
    return build_tables([plan(block(), route)], IDEAL).trips[0].legs[0]


def test_only_an_exact_leg_is_kept_to_the_second_and_may_be_held_at_the_platform():
    assert built().times.pacing == replace(ON_TIME, may_hold=True)
    assert built(arrival_s=400).times.pacing == ON_TIME
    held_up, street = built(hold_up_s=5).times.pacing, built(QUIET).times.pacing
    assert (held_up.hold_up_s, held_up.street, held_up.may_hold) == (pytest.approx(5, abs=0.05), False, False)
    assert (street.hold_up_s, street.street, street.may_hold) == (0, True, False)


def test_a_slow_place_lowers_the_advised_speed_but_is_no_limit():
    usual, slowed = built(QUIET), built(replace(QUIET, slow_places=(SlowPlace(80, 120, 4),)))
    nodes = slowed.policy.nodes
    # Braking at 0.5 m/s2, 48 m before it the speed may be 8 m/s.
    assert np.interp([32, 85, 100, 115], nodes.positions_m, nodes.speeds_m_s) == pytest.approx([8, 4, 4, 4], abs=0.15)
    assert slowed.envelope == usual.envelope
