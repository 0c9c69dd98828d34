"""A few of the faults of tests/benchmarks/planted_faults.py, each on one leg."""

import pytest
from support.host.planted import FAULTS, failed_checks, planted_sources, validate_with


@pytest.mark.parametrize(
    ("name", "board_passed", "diverging", "check"),
    [
        ("the energy meter reads 1.5 times", False, False, "energy meter off the truth"),
        pytest.param(
            "the envelope is switched off", True, False, "stop overrun, ignoring the cues", marks=pytest.mark.slow
        ),
        pytest.param(
            "limits are 20 % too high", True, False, "speed over a limit, ignoring the cues", marks=pytest.mark.slow
        ),
        ("the brakes are half as strong again", True, False, "speed too high before the warning for a stop"),
        ("the early-or-late figure is 2 s out", False, True, "ticks with a differing continuous output"),
    ],
)
def test_validate_catches_it_under_the_right_verdict(tmp_path, name, board_passed, diverging, check):
    options = "--leg", 1, "--driver", "skilled", "--port", "virtual" if diverging else "in-process"
    code, result = validate_with(FAULTS[name].edits, tmp_path, *FAULTS[name].run, *options)
    assert (code, result["passed"]) == (1, False)
    assert (result["board_passed"], result["advice_passed"]) == (board_passed, not board_passed)
    assert check in failed_checks(result) and (result["first_diverging_tick"] is not None) == diverging


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("the tables never advise coasting", "energy over the expert"),
        ("the tables aim 7 s late", "mean lateness"),
        ("the tables aim 7 s early", "mean earliness"),
        ("each prompt brings a brake warning", "discrete output differing away from a change"),
        ("a prompt names 5 km/h too much for its first tick", "discrete output differing away from a change"),
        ("the brake lamp flashes with each beep", "lamps or buzzer unlike the report"),
        ("the display names 2 km/h more than the cue", "display unlike the report"),
        ("the display says to hold where a coast follows", "display unlike the report"),
    ],
)
def test_a_subtle_fault_fails_the_check_that_is_meant_for_it(tmp_path, name, check):
    port = "virtual" if "names" in name or "display" in name else "in-process"  # In process, no report is packed.
    legs = "1-3" if FAULTS[name].where == "tables" else 1
    options = "--leg", legs, "--driver", "skilled", "--port", port
    code, result = validate_with(FAULTS[name].edits, tmp_path, *FAULTS[name].run, *options)
    assert code == 1 and check in failed_checks(result)


def test_every_fault_of_the_benchmark_still_fits_the_source():
    assert len([planted_sources(fault.edits) for fault in FAULTS.values()]) >= 20
