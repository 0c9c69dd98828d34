import math

import pytest
from support.data import planned
from support.host.made import line
from support.host.random_lines import random_route

from notchwise import load_vehicle, plan

TRAM = load_vehicle("kt4su")
RATED_M_S = 1700 / 60 / 7.36 * math.pi * 0.7


def top_m_s(leg):
    return leg.profile.speeds_m_s.max()


def test_the_hop_keeps_rated_speed_as_its_cap_and_the_optimal_law_has_none():
    assert planned("kt4su", "hop-300m").legs[0].cap_m_s == pytest.approx(RATED_M_S)
    assert planned("kt4su", "hop-300m", law="optimal").legs[0].cap_m_s == math.inf


@pytest.mark.parametrize("time_s", [38, 44], ids=["impossible at rated speed", "no reserve at rated speed"])
def test_the_cap_is_lifted_to_the_top_speed_that_a_tight_leg_needs(time_s):
    (leg,) = planned("kt4su", "hop-300m", time_s=time_s).legs
    assert leg.time_s == pytest.approx(time_s, abs=1e-3)
    assert RATED_M_S < leg.cap_m_s == top_m_s(leg) < TRAM.max_speed_m_s


def test_the_cap_is_lifted_where_holding_it_downhill_would_lose_to_the_optimal_law():
    dip = line(1000, gradients=((0, -30), (500, 30)))
    lifted, optimal = (plan(TRAM, dip, time_s=150, law=law).legs[0] for law in ("quasi-optimal", "optimal"))
    (held,) = plan(TRAM, dip, time_s=150, cap_kmh=RATED_M_S * 3.6).legs
    assert 1.1 * held.min_time_s < 150 and lifted.cap_m_s > RATED_M_S
    assert lifted.profile.winding_loss_j <= optimal.profile.winding_loss_j < held.profile.winding_loss_j


def test_the_users_cap_is_kept_over_gradients_and_limits():
    for leg in planned("kt4su", "tram-line", cap_kmh=27, supplement_percent=5).legs:
        assert leg.cap_m_s == pytest.approx(7.5) and top_m_s(leg) <= 7.5 + 1e-9
        assert leg.time_s == pytest.approx(1.05 * leg.min_time_s, abs=0.01)


def test_a_supplement_gives_both_laws_the_same_time():
    quasi, optimal = (planned("kt4su", "hop-300m", supplement_percent=20, law=law) for law in (None, "optimal"))
    assert quasi.legs[0].time_s == pytest.approx(optimal.legs[0].time_s, abs=1e-3)


def test_the_solver_agrees_with_the_closed_form_where_a_gradient_barely_changes():
    level, almost = (plan(TRAM, line(300, gradients=((0, 0), (150, slope))), time_s=55).legs[0] for slope in (0, 0.01))
    assert almost.profile.winding_loss_j == pytest.approx(level.profile.winding_loss_j, rel=0.01)


def test_every_leg_of_the_tram_line_has_less_winding_loss_than_under_the_optimal_law():
    quasi, optimal = (planned("kt4su", "tram-line", law=law).legs for law in ("quasi-optimal", "optimal"))
    for ours, rival in zip(quasi, optimal, strict=True):
        assert ours.profile.winding_loss_j < rival.profile.winding_loss_j and top_m_s(ours) <= ours.cap_m_s


@pytest.mark.parametrize(("seed", "supplement"), list(enumerate((0.5, 3, 10, 25, 60, 200))))
def test_no_leg_of_a_random_hilly_line_has_more_winding_loss_than_under_the_optimal_law(seed, supplement):
    route = random_route(seed, longest_m=1200, shortest_m=100)
    quasi, optimal = (plan(TRAM, route, supplement_percent=supplement, law=law) for law in ("quasi-optimal", "optimal"))
    for ours, rival in zip(quasi.legs, optimal.legs, strict=True):
        assert ours.time_s == pytest.approx(rival.time_s, rel=1e-4)
        assert ours.profile.winding_loss_j <= rival.profile.winding_loss_j
