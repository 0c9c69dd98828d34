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


def test_every_fault_of_the_benchmark_still_fits_the_source():
    assert len([planted_sources(fault.edits) for fault in FAULTS.values()]) >= 20
