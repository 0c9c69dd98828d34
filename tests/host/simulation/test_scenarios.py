from dataclasses import replace

import pytest

from notchwise import load_route, load_vehicle, plan, validate
from notchwise.cli import validating
from notchwise.simulation.scenarios import SCENARIOS


@pytest.mark.slow
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_with_a_human_driver_the_board_agrees_with_the_reference_and_stays_safe(scenario):
    route = load_route("tram-line")
    three_legs = plan(load_vehicle("kt4su"), replace(route, stops=route.stops[:4]), law="optimal")
    result = validate(three_legs, driver="human", scenarios=[scenario], seed=1)
    # On these legs a person who follows the notch uses far more than the expert, as docs/figures.md says.
    failed = [check for check in result.checks if check.failed]
    assert not [str(check) for check in failed if check.name != "energy over the expert"]
    assert scenario in validating.SCENARIOS
