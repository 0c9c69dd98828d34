import numpy as np
import pytest
from support.cli import run
from support.data import DATA, needs_data

from notchwise import load_route, load_vehicle, plan
from notchwise.errors import InfeasibleError

pytestmark = needs_data
FEED = DATA / "gtfs" / "freiburg-2020.zip"


@pytest.fixture(scope="module", params=[(line, way) for line in "12345" for way in "01"], ids="-".join)
def route(request, tmp_path_factory):
    (line, way), path = request.param, tmp_path_factory.mktemp("freiburg") / "line.toml"
    outcome = run("import", "gtfs", FEED, "--route", line, "--direction", way, "-o", path)
    assert outcome.code == 0 and "from end to end are kept" in outcome.err
    return load_route(path)


def test_the_optimal_law_keeps_the_timetable_with_a_reserve(route):
    legs = plan(load_vehicle("kt4su"), route, law="optimal").legs
    assert all(leg.time_s >= 1.06 * leg.min_time_s for leg in legs) and route.stops[-1].arrival_s % 60 == 0
    assert np.diff([stop.position_m for stop in route.stops]).min() > 100


def test_the_default_law_plans_or_says_why_not(route):
    try:
        legs = plan(load_vehicle("kt4su"), route).legs
    except InfeasibleError as error:
        assert "because" in str(error) and "--law optimal" in str(error)
    else:
        assert [leg.time_s for leg in legs] == pytest.approx([route.running_time_s(leg.leg) for leg in legs], abs=0.5)
