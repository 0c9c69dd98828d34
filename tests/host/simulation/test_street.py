"""The street in the simulator, and the baseline that is driven on it. No firmware takes part."""

from dataclasses import replace
from datetime import UTC, datetime
from functools import cache

import numpy as np
import pytest
from support.data import tables_for
from support.host.made import block

from notchwise import InputError, load_recordings, plan
from notchwise.model.driver import IDEAL, SKILLED
from notchwise.model.recording import Recording, integral
from notchwise.model.route import Route, Steps, Stop
from notchwise.model.street import QUIET, HoldUp, SlowPlace, Street
from notchwise.simulation.one_speed import OneSpeedDriver, OneSpeedTrip, OneSpeedTrips
from notchwise.simulation.prompts import PromptCounter
from notchwise.simulation.random_street import random_street
from notchwise.simulation.recorded_street import recorded_street
from notchwise.simulation.timetable import mean_lateness_s
from notchwise.simulation.traffic import Halt, Traffic
from notchwise.simulation.world import World
from notchwise.tick import Outputs
from shared import codes, cues

STOPS = (Stop("A", 0), Stop("B", 200, 70, 10), Stop("C", 400, 150, 10), Stop("D", 600, 230))
ROUTE = Route("street", STOPS, Steps((0,), (14,)), start_s=8 * 3600, time_zone="Europe/Helsinki", least_speed_m_s=0)


@cache
def planned():
    return plan(block(), ROUTE)


def world_on(traffic, driver=SKILLED):
    return World(planned(), tables_for("kt4su", "hop-300m"), driver, street=traffic)


def driven(traffic, kmh=25):
    """The world after a trip of the one-speed driver, and the position, speed and handle in each tick."""
    world, rows = world_on(traffic), []
    world.driver = OneSpeedDriver(kmh / 3.6)
    while not world.over:
        world.step(Outputs())
        rows.append((world.motion.position_m, 3.6 * world.motion.speed_m_s, world.handle))
    assert world.arrived
    return world, *np.array(rows).T


def test_halts_are_waited_out_and_slow_places_kept_and_a_passed_stop_is_not_slowed_for():
    halts = (Halt(90, 12), Halt(398, 5))
    world, at_m, kmh, _ = driven(Traffic(halts, (SlowPlace(500, 520, 12 / 3.6),), passed=frozenset({1})))
    assert ((kmh == 0) & (abs(at_m - 90) < 1)).sum() / 20 == pytest.approx(12, abs=0.3)
    assert kmh[(at_m > 500) & (at_m < 520)] == pytest.approx(11, abs=1)
    assert kmh[abs(at_m - 200) < 20] == pytest.approx(25, abs=0.5)
    assert [run.passed for run in world.runs] == [True, False, False]
    assert abs(world.runs[1].stop_error_m) < 1  # The halt 2 m short of the mark was not taken for the stop.


def test_a_stop_is_left_when_its_dwell_is_over_but_never_early():
    world, *_ = driven(Traffic(dwells_s={0: 4, 1: 5, 2: 60}))
    first, second, third = world.runs
    assert first.arrival_s < 60 and (first.departure_s, second.departure_s) == pytest.approx((4, 80), abs=0.2)
    assert third.departure_s == pytest.approx(second.arrival_s + 60, abs=0.2)
    assert world.lateness_s == pytest.approx([4, 0, third.departure_s - 160, third.arrival_s - 230], abs=0.2)
    assert world.priced_lateness_s == pytest.approx(
        4 + world.lateness_s[2] + 3 * max(third.arrival_s - 230, 0), abs=0.2
    )


def test_early_counts_as_zero_in_the_mean_lateness():
    assert mean_lateness_s([-40, 0, 30, 10]) == 10


@pytest.mark.parametrize(("slow_m", "powers_again"), [(80, True), (160, False)])
def test_the_one_speed_driver_powers_again_after_slowing_unless_the_stop_is_within_60_m(slow_m, powers_again):
    _, at_m, _, handle = driven(Traffic(slow_places=(SlowPlace(slow_m, slow_m + 5, 12 / 3.6),)), kmh=20)
    assert (handle[(at_m > slow_m + 5) & (at_m < 199)] > 0).any() == powers_again


def test_a_notch_follower_runs_through_a_passed_stop_although_told_to_stop():
    world = world_on(Traffic(passed=frozenset({1})), IDEAL)
    while not world.runs and world.clock_s < 100:
        told_to_stop = world.motion.position_m > 60
        world.step(Outputs(advised_notch=-5 if told_to_stop else 5, flags=codes.STOPPING if told_to_stop else 0))
    assert world.runs[0].passed and world.motion.speed_m_s > 5


def test_hindsight_takes_the_cheapest_speed_that_is_no_later():
    trips = OneSpeedTrips(world_on(Traffic()))
    trips.at = lambda kmh: OneSpeedTrip(kmh, 19.9 if kmh == 20.5 else kmh, 100 - kmh)
    assert [trips.no_later_than(late_s).speed_kmh for late_s in (70, 80, 0)] == [30, 20.5, 50.5]


def test_a_random_street_has_the_figures_of_its_route():
    stops = tuple(Stop(str(n), 500.0 * n, timing_point=n % 10 == 0) for n in range(1001))
    route = Route("long", stops, street=Street(halts_per_km=2, halt_s=20, slowings_per_km=1, passed_share=0.3))
    traffic = random_street(route, range(1, 1001), seed=1)
    assert (len(traffic.halts), len(traffic.slow_places), len(traffic.passed)) == pytest.approx(
        (1000, 500, 270), rel=0.12
    )
    assert np.mean([halt.wait_s for halt in traffic.halts]) == pytest.approx(20, rel=0.12)
    assert np.percentile(list(traffic.dwells_s.values()), (10, 50, 90)) == pytest.approx((12, 14.5, 35), rel=0.15)
    assert not any(stop % 10 == 0 for stop in traffic.passed)


def test_a_random_street_is_the_same_for_a_seed_and_keeps_the_places_that_the_route_knows():
    light, curve = HoldUp(1, 15, position_m=120), SlowPlace(300, 320, 4)
    stops = (STOPS[0], replace(STOPS[1], hold_ups=(light,)), *STOPS[2:])
    route = replace(ROUTE, stops=stops, street=replace(QUIET, slow_places=(curve,)))
    one, same, other = (random_street(route, range(1, 4), seed) for seed in (1, 1, 2))
    assert one == same != other
    assert ([halt.position_m for halt in one.halts], one.slow_places, one.dwells_s) == ([120], (curve,), {1: 10, 2: 10})


def ride(began=datetime(2020, 9, 21, 5, 0, 20, tzinfo=UTC), seconds=178):
    """It leaves A after 5 s, halts at 100 m for 10 s, dwells at B for 20 s, dips to 2 m/s at 300 m, and passes C."""
    corners = [(0, 0), (5, 0), (10, 5), (25, 5), (30, 0), (40, 0), (45, 5), (60, 5), (65, 0), (85, 0), (90, 5)]
    corners += [(104, 5), (109, 2), (114, 5), (170, 5), (175, 0)]
    times_s = np.arange(float(seconds))
    speeds_m_s = np.interp(times_s, *zip(*corners, strict=True))
    power_w = np.where(speeds_m_s > 0, 36_000.0, 0)
    return Recording("ride", times_s, integral(times_s, speeds_m_s), speeds_m_s, powers_w=power_w, began=began)


def test_a_ride_gives_its_halts_dwells_passed_stops_and_slow_places():
    street = recorded_street(planned(), [ride()])
    traffic = street.traffic
    assert (traffic.halts, traffic.dwells_s, traffic.passed) == ((Halt(100, 10),), {0: 25, 1: 20}, {2})
    (place,) = traffic.slow_places
    assert place.speed_m_s == pytest.approx(2 + 2 / 3.6) and place[:2] == pytest.approx((295.4, 299.6), abs=0.2)
    # 08:00:25 in Helsinki, then 105 s against 80 s at B, and 195 s against 230 s at D.
    assert street.lateness_s == (25, 25, -35)
    assert street.energy_kwh == pytest.approx(0.01 * (24 + 24 + 89)) and not street.energy_estimated


@pytest.mark.parametrize("began", [None, datetime(2020, 9, 21, 14, 0)])
def test_a_ride_that_is_none_of_the_departures_is_taken_to_leave_on_time(began):
    street = recorded_street(planned(), [ride(began)])
    assert street.lateness_s[0] == 0 and "taken to leave on time" in street.notes[-1]


def test_a_ride_of_another_line_is_refused():
    with pytest.raises(InputError, match="ride: its standstills do not fit the stops"):
        recorded_street(planned(), [ride(seconds=35)])


def test_a_ride_of_a_part_of_the_route_gives_a_street_for_that_part():
    street = recorded_street(planned(), [ride(seconds=70)])
    assert [leg.leg for leg in street.plan.legs] == [1] and "covers only legs 1 to 1" in street.notes[0]


@pytest.mark.parametrize(
    ("first", "second", "began"),
    [
        ("08:15:30", "08:15:31", "08:15:30"),
        ("2020-09-21T08:15:30+03:00", "2020-09-21T08:15:31+03:00", "08:15:30+03:00"),
        ("1600665330", "1600665331", "05:15:30+00:00"),
        ("0", "1", None),
    ],
)
def test_a_recording_keeps_its_time_of_day(tmp_path, first, second, began):
    (tmp_path / "ride.csv").write_text(f"time,speed_m_s\n{first},0\n{second},1\n")
    moment = load_recordings(tmp_path / "ride.csv")[0].began
    assert (moment and moment.timetz().isoformat()) == began


@pytest.mark.parametrize(("braking", "prompts"), [(True, 1), (False, 2)])
def test_coast_is_no_prompt_for_a_driver_who_is_braking(braking, prompts):
    counter = PromptCounter()
    counter.see(Outputs(cue=cues.POWER, cue_notch=4, cue_kmh=36, then=cues.COAST, speed_m_s=4), 0.0)
    counter.see(Outputs(cue=cues.COAST, speed_m_s=4), 5.0, braking)
    assert counter.take() == prompts
