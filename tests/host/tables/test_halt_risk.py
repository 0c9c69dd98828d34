"""Halts between stops in a hybrid's charge plan, against what is worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest
from support.data import planned, tables_for

from notchwise import load_vehicle
from notchwise.model.curve import Curve
from notchwise.model.hybrid import Diesel, Hybrid, Storage
from notchwise.model.route import Route, Stop
from notchwise.model.street import QUIET, HoldUp, Street
from notchwise.tables.build import vehicle_tables
from notchwise.tables.charge_plan import charge_rules
from notchwise.tables.halt_risk import HaltCosts, halt_chances, halts_to_expect, pooled_waits_s
from notchwise.tables.rehearsal import Ramp, RehearsedHalt, rehearse_halt

KWH = 3.6e6
# Without losses: 36 kg/h idling and 0.2 kg/kWh on top, so 0.24 at its best point; 0.1 kg a start; fuel at 1 a kg.
PLANT = Hybrid(
    Diesel(Curve((0.0, 900e3), (0.01, 0.06)), 0.1, 60, 30, 1.0, 1.0),
    Storage(12.7 * KWH, 0.0, 1.0, 0.5, 500e3, 900e3, 360e3, 1.0, 1.0),
    auxiliaries_w=0,
    fuel_price_kg=1,
    grid_price_j=0.05 / KWH,
)
"""Its levels of charge are 0.1 kWh apart."""


@pytest.mark.parametrize(
    ("street", "data", "expected"),
    [
        (None, {}, [HoldUp(0.04, 30)]),
        (None, {"hold_ups": ()}, []),
        (QUIET, {}, []),
        (Street(halts_per_km=1.5, halt_s=10), {}, [HoldUp(3, 10)]),
        (None, {"hold_up_s": 12}, [HoldUp(0.5, 16)]),
        (QUIET, {"hold_ups": (HoldUp(0.5, 20, 1700), HoldUp(0, 5))}, [HoldUp(0.5, 20, 700)]),
    ],
)
def test_the_assumed_halts_are_only_for_a_leg_of_which_the_route_says_nothing(street, data, expected):
    route = Route("line", (Stop("A", 0), Stop("B", 1000), Stop("C", 3000, **data)), street=street)
    assert list(halts_to_expect(route, 2)) == expected


def test_a_halt_is_as_likely_on_each_metre_or_else_begins_within_braking_distance_of_its_place():
    run = np.array([0.0, 10, 30, 50, 70]), np.array([0.0, 10, 20, 20, 10]), np.array([0.0, 10, 40, 40, 10])
    assert halt_chances([HoldUp(0.6, 30)], *run) == pytest.approx([0, 0.1, 0.2, 0.2, 0.1])
    assert halt_chances([HoldUp(0.6, 30, 55)], *run) == pytest.approx([0, 0, 0.3, 0.3, 0])
    assert not halt_chances([], *run).any()


def test_waits_are_pooled_by_how_often_they_come():
    assert pooled_waits_s([HoldUp(0.75, 12, 100), HoldUp(0.25, 36, 200)]) == pytest.approx([6, 18, 30])


def costs(restart_kw, wait_s):
    """From 10 m/s. The braking gives 2 kWh in 10 s, and the restart takes 10 s too."""
    speeds_m_s = np.arange(200) / 20
    ramps = (Ramp(speeds_m_s, np.full(200, 1e3 * kw)) for kw in (-720, restart_kw))
    return HaltCosts(PLANT, RehearsedHalt(*ramps, 10), np.array([wait_s])).at(10)


def test_a_storage_without_room_for_the_braking_loses_what_that_energy_is_worth():
    free = costs(360, 10).off[0]
    assert free[[50, 107, 117, 127]] - free[50] == pytest.approx([0, 0, 0.24, 0.48], abs=1e-4)


def test_a_restart_beyond_the_storage_is_dear_if_the_diesel_must_still_stay_off():
    """After 30 s the diesel may start again, so a wait of 20 s is long enough, and one of 4 s is 16 s too short."""
    short, long = (costs(860, wait_s).off[:, 50] for wait_s in (4, 20))
    assert long[-1] == pytest.approx(long[0], abs=0.01)
    # 360 kW for 10 s is 1 kWh, at 20 times the diesel's price.
    assert short[-1] - short[0] == pytest.approx(20 * 0.24, rel=0.1)


@pytest.mark.parametrize("regenerates", [True, False])
def test_a_rehearsed_halt_returns_most_of_the_kinetic_energy_and_its_restart_takes_more(regenerates):
    """204 t at 20 m/s have 11.3 kWh. The drive's efficiency is 88 % each way, and resistance takes under a tenth."""
    ladder = replace(vehicle_tables(load_vehicle("hybrid-demu")), regenerates=regenerates)
    halt = rehearse_halt(ladder, 1500 * ladder.full_scale_a, 30)
    braking_kwh, restart_kwh = (ramp.powers_until(20).sum() / 20 / KWH for ramp in (halt.braking, halt.restart))
    assert 0.9 * 0.88 * 11.3 * regenerates <= -braking_kwh <= 0.88 * 11.3 * regenerates
    assert 11.3 / 0.88 < restart_kwh < 1.1 * 11.3 / 0.88


def test_a_likely_red_light_makes_the_plan_keep_the_storage_emptier_before_it_and_not_after():
    plan, tables = (make("hybrid-demu", "regional-line", leg=4) for make in (planned, tables_for))

    def spare_below(at_m, *halts):
        stops = list(plan.route.stops)
        stops[4] = replace(stops[4], hold_ups=halts)
        route = replace(plan.route, stops=tuple(stops))
        (rules,) = charge_rules(replace(plan, route=route), tables.trips[0].legs, tables.ladder)
        return [[rule.spare_below for rule in rules if rule.position_m <= each][-1] for each in at_m]

    clear, lit = (spare_below((700, 2500), *halts) for halts in ((), (HoldUp(0.8, 20, 10_500 + 1500),)))
    assert lit[0] < clear[0] and lit[1] == pytest.approx(clear[1], abs=1)
