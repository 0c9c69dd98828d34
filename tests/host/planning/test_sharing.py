from dataclasses import replace

import pytest
from support.data import planned
from support.host.made import block, line

from notchwise import plan, share_time


def test_equal_legs_end_with_equal_times():
    route = line(1000, 2000)
    timed = replace(
        route,
        stops=(
            route.stops[0],
            replace(route.stops[1], arrival_s=90, dwell_s=0),
            replace(route.stops[2], arrival_s=230),
        ),
    )
    assert [leg.time_s for leg in share_time(plan(block(), timed)).legs] == pytest.approx([115, 115], abs=0.5)


def test_timing_points_and_the_end_keep_their_times_and_energy_falls():
    before = planned("kt4su", "tram-line", law="optimal")
    after = share_time(before)
    for stop in (4, 7, 11):
        assert sum(leg.time_s for leg in after.legs[:stop]) == pytest.approx(
            sum(leg.time_s for leg in before.legs[:stop]), abs=0.01
        )
    assert sum(leg.energy_kwh for leg in after.legs) < 0.995 * sum(leg.energy_kwh for leg in before.legs)
