"""Traction sizing against hand calculations."""

import json
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pytest

from notchwise.cli.depot.size_traction import traction
from notchwise.depot.sizing.traction import module_choices, size_traction
from notchwise.depot.sizing.traction_file import load_traction_study
from notchwise.depot.sizing.traction_modules import ModuleChoice, module_choice, pareto_front
from notchwise.depot.sizing.traction_study import Accelerations, Masses
from notchwise.depot.sizing.traction_train import locomotive_share, power_w_kg
from notchwise.depot.sizing.train_masses import read_masses
from notchwise.errors import InfeasibleError, InputError
from notchwise.model.curve import Resistance
from notchwise.model.route import Route, Stop
from notchwise.model.units import KMH

SAMPLE = Path(__file__).parents[3] / "samples" / "depot" / "traction-v1.toml"
STUDY = load_traction_study(SAMPLE)
CLIMB = STUDY.sections[0]
FREIGHT = replace(STUDY, sections=(CLIMB,), accelerations=None)


@pytest.mark.parametrize(
    ("low_kw", "high_kw", "modules", "surplus_kw"),
    [
        (2000, 6000, 2.5, 1000),
        (1500, 4500, 2, 1000),
        (1000, 2500, 4 / 3, 2750 / 3),
        (4000, 4000, 2, 0),
        (4001, 4001, 3, 1999),
    ],
)
def test_modules_of_2000_kw_by_hand(low_kw: float, high_kw: float, modules: float, surplus_kw: float) -> None:
    choice = module_choice(np.array([low_kw * 1e3]), np.array([high_kw * 1e3]), np.ones(1), 2e6)
    assert astuple(choice) == pytest.approx((2000, modules, surplus_kw))


def test_power_is_the_papers_formula() -> None:
    share = (2 + 12) / (250 - (3 + 12))  # At 50 km/h the resistances are 2 and 3 N/kN.
    assert locomotive_share(FREIGHT, CLIMB) == pytest.approx(share)
    assert power_w_kg(FREIGHT, CLIMB, 60 * KMH) * 4000 == pytest.approx(2.725 * share * 0.25 * 60 * 4000 / 1.2)


def test_rated_speed_scales_module_power_and_surplus_and_leaves_the_modules() -> None:
    scaled = replace(STUDY, module_powers_w=tuple(1.5 * power for power in STUDY.module_powers_w))
    for slow, fast in zip(module_choices(STUDY, 12), module_choices(scaled, 18), strict=True):
        assert (fast.modules_per_train, fast.surplus_kw) == pytest.approx(
            (slow.modules_per_train, 1.5 * slow.surplus_kw)
        )


def test_sections_count_by_their_traffic() -> None:
    per_kg = power_w_kg(FREIGHT, CLIMB, 15)
    sections = tuple(
        replace(CLIMB, trains_per_day=trains, masses=Masses((power_w / per_kg,), (power_w / per_kg,), (1.0,)))
        for trains, power_w in ((30, 0.8e6), (10, 2.4e6))
    )
    choice = module_choices(replace(FREIGHT, sections=sections), 15)[0]
    assert astuple(choice) == pytest.approx((1000, 0.75 * 1 + 0.25 * 3, 0.75 * 200 + 0.25 * 600))


def test_front_drops_what_is_beaten() -> None:
    choices = [ModuleChoice(*row) for row in ((1, 3, 100), (2, 2, 500), (3, 1.5, 400), (4, 1, 900), (5, 1, 1900))]
    assert [choice.module_kw for choice in pareto_front(choices)] == [4, 3, 1]


def test_rated_speed_and_energy_match_a_run_in_closed_form() -> None:
    """Level and without resistance: constant force, constant power, top speed, braking."""
    none, share, top = Resistance(0, 0, 0), 12 / 238, 100 * KMH
    start = 9.81 * 0.25 * share / (1 + share) / 1.05
    knee = 69.95 * KMH / 1.2 / 1.15
    cruise_m = 8000 - knee**2 / (2 * start) - (top**3 - knee**3) / (3 * start * knee) - top**2 / (2 * 0.5)
    time_s = knee / start + (top**2 - knee**2) / (2 * start * knee) + cruise_m / top + top / 0.5
    assert cruise_m > 0
    section = replace(CLIMB, route=Route("Level", (Stop("A", 0), Stop("B", 8000))), running_time_s=time_s)
    sizing = size_traction(replace(FREIGHT, sections=(section,), locomotive_resistance=none, wagon_resistance=none))
    assert sizing.rated_speed_kmh == pytest.approx(70, abs=0.11)
    assert sizing.energy_kwh_per_day == pytest.approx(
        30 * 2e6 * (1 + share) * 1.05 * top**2 / 2 / 0.8 / 3.6e6, rel=0.01
    )


def test_passenger_accelerations_set_mass_and_speed() -> None:
    sizing = size_traction(replace(FREIGHT, accelerations=Accelerations(0.5, 0.2)))
    start, top = (1000 * rate * 1.05 / 9.81 for rate in (0.5, 0.2))
    share = (1 + start) / (250 - 2 - start)
    speed_kmh = (4 + top + share * (5 + top)) / (250 * share) * 100 * 1.2 * 1.15
    assert sizing.sections[0].locomotive_t_per_t == pytest.approx(share)
    assert sizing.sections[0].set_by == "acceleration at top speed"
    assert 0 <= sizing.rated_speed_kmh - speed_kmh < 0.1


def test_what_cannot_be_done_is_named() -> None:
    for study, message in (
        (replace(FREIGHT, adhesion=0.014), "cannot hold the ruling gradient of 12 per mille on Climb"),
        (replace(FREIGHT, sections=(replace(CLIMB, running_time_s=120),)), "no rated speed .* keeps 2 min"),
        (replace(FREIGHT, accelerations=Accelerations(2.5, 0)), "cannot give 2.5 m/s2 at the start"),
        (replace(FREIGHT, accelerations=Accelerations(0.1, 1)), "no rated speed .* leaves 1 m/s2"),
    ):
        with pytest.raises(InfeasibleError, match=message):
            size_traction(study)


def test_frozen_sample_opens_whole() -> None:
    assert [each.masses.mean_kg for each in STUDY.sections] == pytest.approx([2e6, 5e5, 1250062.5])
    assert [each.route.stops[-1].position_m for each in STUDY.sections] == [5000, 300, 2000]
    assert CLIMB.route.gradients.at(np.array([1999.0, 2001, 2999, 3001])) == pytest.approx([0, 0.012, 0.012, 0])
    assert (STUDY.module_powers_w, STUDY.accelerations) == ((1e6, 2e6, 3e6), Accelerations(0.1, 0.01))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mass_t\n100\n-5\n", "line 3"),
        ("from_t,to_t,trains\n900,800,1\n", "upper end"),
        ("from_t,to_t\n1,2\n", "needs either"),
        ("mass_t,trains\n100,0\n", "no trains"),
    ],
)
def test_bad_masses_are_refused(tmp_path: Path, text: str, message: str) -> None:
    (tmp_path / "masses.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_masses(tmp_path / "masses.csv")


@pytest.mark.parametrize("service", ["freight", "passenger"])
def test_examples_keep_time_and_give_a_front(service: str, tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    traction(service, tmp_path / "front.svg", json=True)
    result = json.loads(capsys.readouterr().out)
    assert result["service"] == service
    assert all(each["running_time_s"] <= each["required_time_s"] for each in result["sections"])
    assert f"{result['front'][0]['module_kw']:g} kW" in (tmp_path / "front.svg").read_text()
