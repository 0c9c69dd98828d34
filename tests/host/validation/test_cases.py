"""Small lines that are awkward to advise on, and the image from `build` as it would go on a board."""

import numpy as np
import pytest
from support.data import SAMPLES, planned
from support.host.cli import run

from notchwise import validate

DRIVING = SAMPLES / "driving"


@pytest.mark.parametrize("route", ["slow2", "slow3", "crawl"])
@pytest.mark.slow
def test_a_timetable_with_minutes_to_spare_is_kept_without_crawling(route):
    result = validate(planned("kt4su", DRIVING / f"{route}.toml", law="optimal"), port="in-process")
    position_m, speed_kmh = result.trace["position_m"], 3.6 * result.trace["speed_m_s"]
    assert result.passed and speed_kmh[(position_m > 30) & (position_m < 300)].min() > 13
    assert result.legs[0].arrival_s < 110 and abs(result.legs[-1].arrival_error_s) < 2
    if route == "crawl":
        assert result.world.runs[1].departure_s >= 348 and result.legs[1].arrival_s == pytest.approx(400, abs=2)


@pytest.mark.slow
@pytest.mark.parametrize(("vehicle", "route"), [("kt4su", "tramdown"), (DRIVING / "engine.yaml", "flat3")])
def test_a_steep_descent_and_a_light_engine_pass(vehicle, route):
    result = validate(planned(vehicle, DRIVING / f"{route}.toml", law="optimal"), port="in-process")
    assert result.passed, [str(check) for check in result.checks if check.failed]


@pytest.mark.parametrize("feed", ["tight", "slow"])
@pytest.mark.slow
def test_an_imported_line_is_built_and_its_image_validated_with_no_further_option(feed, tmp_path):
    route, image = tmp_path / "line.toml", tmp_path / "line.nwt"
    assert run("import", "gtfs", SAMPLES / "feeds" / feed, "--route", 1, "--no-street", "-o", route).code == 0
    assert {"tight": "Legs have 12 % over", "slow": "Legs have 271 to 519 % over"}[feed] in route.read_text()
    assert run("build", "kt4su", route, "-o", image).code == 0
    result = run("validate", "kt4su", route, "--image", image, "--port", "in-process", "--json").json
    assert (result["passed"], result["driver"], result["law"]) == (True, "skilled", "optimal")
    assert all(leg["punctual"] for leg in result["legs"]) and 1 <= result["prompts_per_leg"] <= 3
    used, expert = (np.sum([leg[key] for leg in result["legs"]]) for key in ("energy_kwh", "expert_kwh"))
    assert result["saving_against_expert_percent"] == pytest.approx(100 * (1 - used / expert))


@pytest.mark.slow
def test_the_summary_leads_with_the_expert_and_the_json_keeps_flat_out():
    assert "than the expert" in (said := run("validate", "kt4su", "hop-300m").out) and "flat out" not in said
    assert "quasi-optimal law" in said and "kWh of heat in the windings" in said
    assert (
        run("validate", "kt4su", "hop-300m", "--port", "in-process", "--json").json["saving_against_flat_out_percent"]
        > 0
    )


@pytest.mark.slow
def test_a_regenerating_vehicle_stops_with_the_electric_brake_on_a_short_leg():
    """The brake's friction adds only a seventh, so an error in the policy's cost of braking hides the gain."""
    assert run("validate", "hybrid-demu", "hop-300m").code == 0
