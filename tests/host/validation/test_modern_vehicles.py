"""Drives that cap their acceleration, and handles that rest between notches. Neither is a change of line voltage."""

import pytest
from support.data import DATA, SAMPLES, image_for, needs_data, planned, tables_for, track
from support.host.cli import run
from support.host.trips import board_with, ticker

from notchwise import validate
from notchwise.model.driver import SKILLED
from notchwise.simulation.scenarios import Scenario
from notchwise.simulation.world import World

FOLDER = SAMPLES / "vehicles"
MODERN_TRAM = FOLDER / "modern-tram.toml", FOLDER / "three.toml"


def validated(vehicle, route, **options):
    image = image_for(vehicle, route, SKILLED, **options)
    result = validate(planned(vehicle, route, **options), image=image, port="in-process")
    assert result.passed, [str(check) for check in result.checks if check.failed]
    return {check.name: check.value for check in result.checks}


def meter_error(vehicle, route, scenario, handle_share=1.0, **options):
    tables = tables_for(vehicle, route, SKILLED, **options)
    world = World(planned(vehicle, route, **options), tables, SKILLED, scenario)
    motion = world.motion
    for rows in (motion.forces_n, motion.powers_w):
        rows[motion.neutral :] = [[handle_share * value for value in row] for row in rows[motion.neutral :]]
    with board_with(tables) as board:
        board.start()
        tick = ticker(board, tables)
        while not world.over:
            world.step(shown := tick(world.inputs()))
    return shown.drawn_j / motion.drawn_j - 1


@pytest.mark.slow
@needs_data
def test_a_capped_drive_is_metered_within_two_percent():
    flirt = DATA / "ttobench" / "trains" / "CH_Stadler_FLIRT_TPF.json"
    assert validated(flirt, track("CH_Stadelhofen_Altstetten"), leg=2)["energy meter off the truth"] < 2


@pytest.mark.parametrize(("handle_share", "mass_ratio"), [(0.9, 0.95), (0.9, 1.05), (0.8, 1.01)])
def test_a_handle_between_notches_is_metered_within_two_percent(handle_share, mass_ratio):
    assert abs(meter_error(*MODERN_TRAM, Scenario(mass_ratio=mass_ratio), handle_share)) < 0.02


@pytest.mark.slow
def test_board_and_reference_learn_the_same_mass_at_the_edge_of_the_cap():
    checks = validated(FOLDER / "light-rail.toml", FOLDER / "curves.toml")
    assert checks["ticks with a differing continuous output"] < 0.2


@needs_data
@pytest.mark.parametrize("voltage_ratio", [0.85, 1.15])
def test_a_line_voltage_that_is_really_off_is_still_learnt(voltage_ratio):
    """At the nominal voltage, the meter would be 18 or 13 % off."""
    train = DATA / "ttobench" / "trains" / "NL_Intercity_VIRM6.json"
    day = Scenario(mass_ratio=1.001, voltage_ratio=voltage_ratio)
    assert abs(meter_error(train, track("CN_Songjiazhuang_Yizhuang"), day, leg=1)) < 0.08


@pytest.mark.parametrize(
    ("legs", "ends"),
    [("1", "B"), ("2", "C"), *(pytest.param(*each, marks=pytest.mark.slow) for each in [("1-2", "BC"), ("2-3", "CD")])],
)
def test_some_legs_of_a_whole_lines_image_validate_alone(tmp_path, legs, ends):
    (image := tmp_path / "three.nwt").write_bytes(image_for(*MODERN_TRAM, SKILLED))
    result = run("validate", *MODERN_TRAM, "--image", image, "--leg", legs, "--port", "in-process", "--json").json
    assert result["passed"] and [leg["to"] for leg in result["legs"]] == list(ends)


@pytest.mark.parametrize(("legs", "said"), [("2-1", "a rising range"), ("two", "a rising range"), ("2-4", "no leg 4")])
def test_legs_that_the_route_cannot_have_are_refused(legs, said):
    outcome = run("validate", *MODERN_TRAM, "--leg", legs)
    assert outcome.code == 2 and said in outcome.err


@pytest.mark.slow
def test_a_driver_who_ignores_the_cues_does_not_creep_past_a_stop_at_the_top_of_a_climb():
    assert validated("kt4su", FOLDER / "park.toml")["stop overrun, ignoring the cues"] < 1


def test_a_fine_handle_far_from_the_cue_at_low_speed_is_not_taken_for_a_heavy_vehicle():
    """At low speed the current is too small to settle the handle's notch, but it still says how much force there is."""
    line = "low-floor-tram", "hop-300m"
    tables = tables_for(*line, SKILLED)
    world = World(planned(*line), tables, SKILLED)
    motion = world.motion
    for rows in (motion.forces_n, motion.powers_w):
        rows[motion.neutral :] = [[0.7 * value for value in row] for row in rows[motion.neutral :]]
    with board_with(tables) as board:
        board.start()
        tick = ticker(board, tables)
        learnt = []
        while not world.over:
            world.step(shown := tick(world.inputs()))
            learnt.append(shown.inertia_ratio)
    assert max(learnt) < 1.08
