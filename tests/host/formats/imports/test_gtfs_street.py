"""The street that `import gtfs` gives a line."""

import numpy as np
import pytest
from support.host.cli import run
from support.host.feeds import tables, zipped

from notchwise import load_route
from notchwise.model.route import Route, Stop
from notchwise.model.street import HoldUp, Street
from notchwise.planning.hold_ups import on_street

SAID = "taken to run on a street"


def test_half_of_the_halts_go_by_length_and_half_by_slack():
    """2 km have 1.94 halts. The first leg has 1/4 of the length and 3/4 of the slack, so it gets half of them."""
    route = Route("", (Stop("A", 0), Stop("B", 500, 140, dwell_s=20), Stop("C", 2000, 320)))
    street = on_street(route, np.array([50.0, 130.0]))
    assert [stop.hold_ups for stop in street.stops] == [None, (HoldUp(0.97, 16),), (HoldUp(0.97, 16),)]


@pytest.mark.parametrize(
    ("route_type", "options", "expected"),
    [
        (0, (), True),
        (900, (), True),
        (0, ("--no-street",), False),
        (1, (), False),
        (2, (), False),
        (1, ("--street",), True),
    ],
)
def test_only_a_tram_gets_a_street_unless_a_flag_says_otherwise(tmp_path, route_type, options, expected):
    feed = zipped(tmp_path, tables() | {"routes.txt": ["route_id,route_short_name,route_type", f"r,7,{route_type}"]})
    path = tmp_path / "line.toml"
    outcome = run("import", "gtfs", feed, "--route", 7, "--vehicle", "kt4su", "-o", path, *options)
    route = load_route(path)
    assert route.street == (Street() if expected else None)
    assert {SAID in outcome.err, SAID in path.read_text(encoding="utf-8"), bool(route.hold_ups_on(1))} == {expected}


def test_of_equal_legs_the_one_with_the_most_time_gets_the_most_halts(tmp_path):
    feed = zipped(tmp_path, tables(times=("08:00:00", "08:01:20", "08:04:10", "08:05:20")))
    run("import", "gtfs", feed, "--route", 7, "-o", tmp_path / "line.toml")
    first, slack, last = (stop.hold_ups[0].per_run for stop in load_route(tmp_path / "line.toml").stops[1:])
    assert slack > 2 * max(first, last)
    assert first + slack + last == pytest.approx(1.5 * 11 / 11.3, abs=0.02)
