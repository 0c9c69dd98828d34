"""What the advice is like to follow, on whole trips with the firmware in process."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.data import planned, tables_for
from support.host.made import line
from support.host.trips import drive, simulate

from notchwise import load_route, load_vehicle, plan
from notchwise.model.driver import HUMAN, IDEAL, SKILLED
from notchwise.tables.build import build_tables
from notchwise.tables.timetable import leg_times
from notchwise.validation.audit.driving import energy_gap
from shared import codes, cues

SLACK = """
format = "notchwise-route"
version = 2
name = "Slack"
stops = [{ name = "Depot", position_m = 0 }, { name = "Bridge", position_m = 450, arrival_s = 160 }]
"""


@cache
def tram(driver, *scenarios, seed=0):
    return simulate("kt4su", "tram-line", driver, scenarios, seed)


@cache
def short_line(driver):
    route = load_route("tram-line")
    planned = plan(load_vehicle("kt4su"), replace(route, stops=route.stops[:6]), law="optimal")
    return planned, build_tables([planned], driver)


@pytest.mark.slow
def test_the_skilled_driver_beats_the_expert_on_the_hilly_line_with_few_prompts():
    trips = [tram(SKILLED, seed=seed) for seed in range(2)]
    assert np.mean([trip.figures()["expert_percent"] for trip in trips]) > 3
    assert max(trip.figures()["prompts"] for trip in trips) <= 3
    assert np.mean([leg.punctual for trip in trips for leg in trip.legs]) > 0.9
    assert max(trip.figures()["raw_overspeed_kmh"] for trip in trips) == 0


def test_a_level_leg_is_one_prompt_to_power_and_coast():
    trip = simulate("kt4su", "hop-300m", SKILLED)
    assert trip.legs[0].prompts == 1 and (trip["cue"][0], trip["then"][0]) == (cues.POWER, cues.COAST)


@pytest.mark.parametrize("driver", [IDEAL, HUMAN])
@pytest.mark.slow
def test_the_notch_goes_through_neutral_and_brakes_only_for_the_envelope(driver):
    trip = tram(driver)
    assert (trip["advised_notch"][1:] * trip["advised_notch"][:-1]).min() >= 0
    assert (trip["flags"][trip["advised_notch"] < 0].astype(int) & codes.ENVELOPE).all()


def test_time_that_a_descent_leaves_over_is_waited_out_and_not_braked_away():
    # From rest, 20 per mille alone takes the tram 400 m in about 75 s.
    downhill = plan(load_vehicle("kt4su"), line(400, gradients=((0, -20),)), time_s=95, law="optimal")
    trip = drive(downhill, build_tables([downhill], IDEAL))
    assert trip.world.runs[0].departure_s > 15 and abs(trip.legs[0].arrival_error_s) < 1
    assert trip["position_m"][trip["advised_notch"] < 0].min() > 340


@pytest.mark.slow
def test_seconds_won_are_waited_out_and_nobody_leaves_early():
    for trip in (tram(HUMAN), tram(SKILLED)):
        runs = trip.world.runs
        assert max(run.due_s - run.arrival_s for run in runs[:-1]) > 1
        assert all(run.departure_s >= times.departure_s for run, times in zip(runs, leg_times(trip.plan), strict=True))


def test_a_leg_with_far_too_much_time_is_not_held_past_its_departure(tmp_path):
    """The file is of version 2, and says nothing of a street."""
    (tmp_path / "slack.toml").write_text(SLACK, encoding="utf-8")
    made = plan(load_vehicle("kt4su"), load_route(tmp_path / "slack.toml"))
    trip = drive(made, build_tables([made], SKILLED))
    assert trip["cue"][0] == cues.POWER and trip.world.runs[0].departure_s < 3 and trip.legs[0].arrival_s < 160


@pytest.mark.parametrize("leg", range(1, 12))
@pytest.mark.slow
def test_each_leg_of_the_tram_line_is_within_the_energy_check_with_the_ideal_driver(leg):
    (result,) = drive(
        planned("kt4su", "tram-line", law="optimal", leg=leg), tables_for("kt4su", "tram-line", law="optimal", leg=leg)
    ).legs
    assert energy_gap([result], 3).met and result.energy_kwh < result.optimal_energy_kwh + 0.04
    assert abs(result.arrival_error_s) <= 2


@pytest.mark.slow
def test_the_handle_is_found_through_noise_and_a_wrong_line_voltage():
    assert tram(IDEAL, "noise").figures()["handle"] >= 0.95


@pytest.mark.parametrize(("driver", "seed"), [(HUMAN, 0), (SKILLED, 2)])
def test_the_mass_is_learnt(driver, seed):
    trip = drive(*short_line(driver), ["load"], seed)
    assert trip["inertia_ratio"][-1] == pytest.approx(trip.world.motion.vehicle.inertia_kg / 28_736, rel=0.04)


@pytest.mark.slow
def test_a_heavy_load_is_not_taken_for_a_lower_notch_at_a_lower_voltage():
    trip = drive(*short_line(HUMAN), ["load"], 1)
    assert trip["drawn_j"][-1] == pytest.approx(trip.world.motion.drawn_j, rel=0.015)


@pytest.mark.parametrize(
    ("driver", "scenario"), [(IDEAL, "force-lag"), (IDEAL, "weak-brakes"), (HUMAN, "wrong-gradient")]
)
@pytest.mark.slow
def test_the_unit_copes_with_a_vehicle_that_is_not_as_planned(driver, scenario):
    figures = tram(driver, scenario).figures()
    assert figures["handle"] >= 0.9 and figures["overspeed_kmh"] <= 1 and figures["overrun_m"] <= 2


@pytest.mark.slow
def test_a_worn_wheel_is_measured_from_stop_to_stop():
    assert drive(*short_line(HUMAN), ["wheel-wear"])["wheel_ratio"][-1] == pytest.approx(0.97, abs=0.001)


@pytest.mark.slow
@pytest.mark.parametrize("scenario", ["overshoot", "red-light-at-platform", "slip", "request-stop"])
def test_what_is_not_the_wheels_fault_leaves_the_wheel_alone(scenario):
    trip = drive(*short_line(HUMAN), [scenario], 1)
    assert trip["wheel_ratio"][-1] == pytest.approx(1, abs=0.003) and not trip.figures()["unfinished"]


@pytest.mark.slow
def test_a_delay_is_shown_and_won_back_over_the_following_legs_within_the_limits():
    trip = drive(*short_line(IDEAL), ["late-departure"])
    late_s = [leg.arrival_error_s for leg in trip.legs]
    assert late_s[0] > 5 and abs(late_s[-1]) < 2 and trip.figures()["raw_overspeed_kmh"] < 0.5
    assert trip["late_s"][round(20 * trip.legs[0].arrival_s) - 400] == pytest.approx(late_s[0], abs=2)


@pytest.mark.slow
def test_a_heavy_train_that_keeps_a_limit_under_power_is_not_told_to_pump_the_handle():
    """Its rising and falling current was once taken for a faulty sensor. A raise waits 2 s, so 20 s hold 20 changes."""
    made = plan(load_vehicle("freight-train"), line(2000, limits=((0, 40 / 3.6), (800, 80 / 3.6))))
    trip = drive(made, build_tables([made], IDEAL))
    assert not trip["status"].any() and np.count_nonzero(np.diff(trip["advised_notch"][700:1100])) <= 20
