"""The audit's checks, on runs whose record has been spoilt by a known amount."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from support.data import planned, tables_for
from support.host.trips import drive

from notchwise import load_vehicle
from notchwise.model.driver import HUMAN, SKILLED
from notchwise.simulation.power_plant import PowerPlant
from notchwise.simulation.prompts import Prompt
from notchwise.validation.audit.baseline import against_expert
from notchwise.validation.audit.driving import driving, false_warnings
from notchwise.validation.audit.plant import plant_running
from notchwise.validation.audit.prompts import prompting
from shared import codes


def failed(checks):
    return [check.name for check in checks if check.failed]


@cache
def hop(driver):
    return drive(planned("kt4su", "hop-300m", law="optimal"), tables_for("kt4su", "hop-300m", driver, law="optimal"))


def judged(driver, law="optimal", **changes):
    trip = hop(driver)
    expert = {"expert_kwh": 1.0, "expert_turnover_kwh": 3.0, "winding_loss_kwh": 1.0, "expert_winding_loss_kwh": 1.0}
    legs = [replace(trip.legs[0], **expert | {"energy_kwh": 1.0} | changes)]
    scores = against_expert(trip.world, law, legs)
    return failed([*(score.check() for score in scores), *driving(trip.trace, trip.world, legs, law)])


@pytest.mark.parametrize(
    ("driver", "changes", "names"),
    [
        # The expert draws 2 kWh and returns 1, so 5 % are 0.15 kWh.
        (SKILLED, {"energy_kwh": 1.14}, []),
        (SKILLED, {"energy_kwh": 1.16}, ["energy over the expert"]),
        (HUMAN, {"energy_kwh": 1.29}, []),
        (HUMAN, {"energy_kwh": 1.31}, ["energy over the expert"]),
        (SKILLED, {"winding_loss_kwh": 2.0}, []),
        (SKILLED, {"law": "quasi-optimal", "energy_kwh": 2.0, "winding_loss_kwh": 1.04}, []),
        (SKILLED, {"law": "quasi-optimal", "winding_loss_kwh": 1.06}, ["heat in the windings over the expert"]),
        (SKILLED, {"avoidable_error_s": 4.9}, []),
        (SKILLED, {"avoidable_error_s": 5.1}, ["mean lateness"]),
        (HUMAN, {"avoidable_error_s": -31.0}, ["mean earliness", "arrival off the best possible"]),
        (SKILLED, {"arrival_error_s": 20.0}, ["mean arrival off the board's forecast"]),
    ],
)
def test_a_persons_energy_heat_and_arrival_can_fail(driver, changes, names):
    assert judged(driver, **changes) == names


def test_a_driver_who_keeps_the_limits_must_not_be_warned():
    trip = hop(SKILLED)
    assert not failed(false_warnings(trip.trace, trip.world))
    assert failed(false_warnings({"board.flags": np.array([0.0, codes.WARNING])}, trip.world)) == ["false warning"]


@pytest.mark.parametrize(
    ("gap_s", "notice_s", "names"),
    [(3.0, 1.0, []), (2.9, 3.0, ["prompts within 3 s of the last"]), (9.0, 0.9, ["prompts with under 1 s of notice"])],
)
def test_prompts_need_space_and_notice(gap_s, notice_s, names):
    assert failed(prompting([Prompt(n * gap_s, True, False, False, notice_s) for n in range(9)], SKILLED)) == names


def test_only_on_a_street_does_a_prompt_just_after_braking_need_no_countdown():
    prompts = [Prompt(10.0 * n, True, False, False, 0.0, 0.5) for n in range(9)]
    assert failed(prompting(prompts, SKILLED)) and not failed(prompting(prompts, SKILLED, street=True))


def plant_checks(on_s=60, off_s=30, charge_kwh=50, asked_kw=500, missing_kw=0, cost=11.0):
    """The bundled hybrid, whose diesel runs once and is then started again. Its storage is told to give throughout."""
    flags = np.repeat([codes.DIESEL_ON, 0, codes.DIESEL_ON], [round(20 * on_s), round(20 * off_s), 20])
    ones, plant = np.ones(len(flags)), PowerPlant(load_vehicle("hybrid-demu").hybrid)
    trace = {"board.flags": flags, "charge_j": 3.6e6 * charge_kwh * ones, "board.storage_w": ones, "board.source": ones}
    plant.asked_w, plant.missing_w = 1000 * asked_kw * ones, 1000 * missing_kw * ones
    plant.demand_j = 0.05 * (plant.asked_w + 50_000).sum()
    return failed(plant_running(trace, plant, SimpleNamespace(strategy="look-ahead", cost=cost, optimal_cost=10.0)))


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({}, None),
        ({"on_s": 59.9}, "diesel started or stopped too soon"),
        ({"off_s": 29.9}, "diesel started or stopped too soon"),
        ({"charge_kwh": 20}, "storage told to leave its charge window"),
        ({"missing_kw": 12}, "demand left unmet, with power to spare"),
        # Diesel and storage give 1,799 kW together, so this much could not have been had.
        ({"asked_kw": 2000, "missing_kw": 251}, None),
        # The limit is 15 % over the optimum, and 0.85 for one needless minute of the diesel.
        ({"cost": 12.3}, None),
        ({"cost": 12.4}, "cost over the optimum"),
    ],
)
def test_the_plant_is_held_to_its_file(changes, name):
    assert plant_checks(**changes) == [name] * bool(name)
