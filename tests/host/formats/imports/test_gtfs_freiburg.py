import numpy as np
import pytest
from support.data import freiburg, needs_data

from notchwise import load_vehicle, plan

pytestmark = needs_data


@pytest.fixture(params=[(line, way) for line in "12345" for way in "01"], ids="-".join)
def route(request):
    return freiburg(*request.param)


@pytest.mark.slow
def test_the_optimal_law_keeps_the_timetable_with_a_reserve(route):
    legs = plan(load_vehicle("kt4su"), route, law="optimal").legs
    assert all(leg.time_s >= 1.06 * leg.min_time_s for leg in legs) and route.stops[-1].arrival_s % 60 == 0
    assert np.diff([stop.position_m for stop in route.stops]).min() > 100


@pytest.mark.slow
def test_the_tram_law_keeps_the_timetable_with_no_more_winding_loss_than_the_optimal_law(route):
    quasi, optimal = (plan(load_vehicle("kt4su"), route, law=law).legs for law in ("quasi-optimal", "optimal"))
    for leg, rival in zip(quasi, optimal, strict=True):
        assert leg.time_s + leg.spare_s == pytest.approx(route.running_time_s(leg.leg), abs=0.01)
        assert leg.profile.winding_loss_j <= rival.profile.winding_loss_j
