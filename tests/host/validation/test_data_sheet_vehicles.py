"""Whole legs with fine handles, auxiliaries, a limit on the acceleration and a cue to regenerate."""

from dataclasses import replace

import numpy as np
import pytest
from support.data import DATA, SAMPLES, VIRM6, needs_data, planned, tables_for, track
from support.host.trips import drive

from notchwise import load_vehicle, plan, validate
from notchwise.model.drive import Starting
from notchwise.model.driver import SKILLED
from notchwise.tables.build import build_tables

THREE = SAMPLES / "vehicles" / "three.toml"
METRO = "CN_Songjiazhuang_Yizhuang"


def passed(made, scenarios=()):
    result = validate(made, driver="skilled", scenarios=scenarios, port="in-process")
    assert result.passed, [str(check) for check in result.checks if check.failed]
    return result


def test_the_low_floor_tram_passes_and_its_driver_does_not_keep_to_the_bands():
    """Its auxiliaries would add over a third to what it draws."""
    result = passed(planned("low-floor-tram", "hop-300m"))
    trace = result.trace
    assert np.mean(trace["handle"][trace["handle"] != 0] % 1 != 0) > 0.8
    assert set(trace["board.cue_percent"]) == {0, 80}
    assert trace["board.drawn_j"][-1] == pytest.approx(trace["drawn_j"][-1], rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("vehicle", ["low-floor-tram", "metro-unit", SAMPLES / "vehicle-v3-data-sheet.toml"])
@pytest.mark.parametrize("scenario", ["full-line", "load"])
def test_a_bad_day_passes(vehicle, scenario):
    passed(planned(vehicle, THREE), [scenario])


@pytest.mark.slow
@pytest.mark.parametrize("starting", [Starting.RESISTORS, Starting.SERIES_PARALLEL])
def test_starting_resistors_are_metered_and_cost_energy(starting):
    plain = planned("kt4su", "hop-300m", law="optimal")
    tram = replace(plain.vehicle, drive=replace(plain.vehicle.drive, starting=starting))
    assert (
        passed(plan(tram, plain.route, law="optimal")).total("energy_kwh")
        > 1.15 * plain.legs[0].profile.energy_j / 3.6e6
    )


def test_no_cue_asks_for_more_than_the_advised_acceleration():
    """The KT4SU's third notch gives 0.73 m/s2, and its fourth 1.0."""
    tram = replace(load_vehicle("kt4su"), advised_acceleration_m_s2=0.8)
    tables = build_tables([plan(tram, planned("kt4su", "hop-300m").route, law="optimal")])
    assert max(choice.notch for pace in tables.trips[0].legs[0].policy.paces for choice in pace.choices) == 3


@pytest.mark.slow
@needs_data
def test_the_cue_to_regenerate_beats_the_expert_and_the_reference_agrees():
    result = passed(planned(VIRM6, track(METRO), leg=2))
    regenerating = result.trace["board.regenerate"] > 0
    assert regenerating.any() and set(result.trace["board.cue"][regenerating]) == {4}
    assert result.saving_against_expert_percent > 5


@pytest.mark.slow
@needs_data
def test_a_brake_that_is_limited_by_power_is_not_put_on_early():
    case = DATA / "ttobench" / "trains" / "CN_Beijing_Subway.json", track(METRO)
    (leg,) = drive(planned(*case, leg=1), tables_for(*case, SKILLED, leg=1)).legs
    assert abs(leg.arrival_error_s) < 3
