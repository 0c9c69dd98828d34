import pytest
from support.data import planned

from notchwise import InfeasibleError, load_route, load_vehicle, plan
from notchwise.model.drive import Magnetisation
from notchwise.planning.quasi import Problem

WORKED = Problem(Magnetisation(0.8, 0.65, 0.35, 1.015625, 1.975), max_current=2, load=0.08, distance=5.956)


def test_the_worked_case():
    uncut = WORKED.uncut(8.162)
    refined, shorter_horizon = WORKED.refined(8.162)
    assert uncut.speeds.max() == pytest.approx(1.041, abs=5e-4)
    assert WORKED.cut_off(uncut).distance == pytest.approx(5.929, abs=5e-4)
    assert shorter_horizon == pytest.approx(8.131, abs=5e-4)
    assert refined.loss == pytest.approx(1.401, abs=1e-3)
    assert (refined.horizon, refined.distance, refined.speeds.max()) == pytest.approx((8.162, 5.956, 1), abs=5e-4)


def test_a_free_timetable_makes_up_the_distance_by_arriving_later():
    run = WORKED.free_timetable(WORKED.uncut(8.162))
    assert (run.horizon, run.distance) == pytest.approx((8.162 + 5.956 - 5.929, 5.956), abs=1e-3)
    assert 48.01 < planned("kt4su", "hop-300m", free_timetable=True).legs[0].time_s < 50


def test_the_tram_runs_300_m_in_48_s_by_default_without_passing_rated_speed():
    hop = planned("kt4su", "hop-300m")
    assert hop.law == "quasi-optimal" and hop.legs[0].time_s == pytest.approx(48, abs=1e-3)
    assert hop.legs[0].profile.speeds_m_s.max() <= hop.vehicle.drive.rated_speed_m_s


def test_each_law_wins_on_its_own_measure():
    quasi, optimal = (planned("kt4su", "hop-300m", law=law).legs[0].profile for law in ("quasi-optimal", "optimal"))
    assert quasi.winding_loss_j < optimal.winding_loss_j and optimal.energy_j < quasi.energy_j


def test_a_time_that_only_the_users_cap_forbids_says_so_and_a_higher_cap_allows_it():
    tram, hop = load_vehicle("kt4su"), load_route("hop-300m")
    with pytest.raises(InfeasibleError, match=r"keeps under 30\.0 km/h.*--law optimal"):
        plan(tram, hop, time_s=38, cap_kmh=30)
    assert plan(tram, hop, time_s=38, cap_kmh=50).legs[0].time_s == pytest.approx(38)


def test_the_law_needs_series_motors():
    with pytest.raises(InfeasibleError, match="series motors"):
        planned("hybrid-demu", "hop-300m", law="quasi-optimal")
