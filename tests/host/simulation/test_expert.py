import pytest
from support.data import planned
from support.host.made import block, line

from notchwise.model.curve import Effort, Resistance
from notchwise.model.vehicle import Brakes
from notchwise.planning.course import course_of
from notchwise.planning.reach import steady_cruise
from notchwise.simulation.expert import expert


def test_without_resistance_the_expert_powers_to_the_speed_that_takes_the_time():
    # 10 s to 10 m/s, 82.5 s of coasting, and 25 s of braking at 0.4 m/s2.
    run = expert(block(), line(1000), 1, 117.5)
    assert (run.time_s, run.speeds_m_s.max()) == pytest.approx((117.5, 10), abs=0.02)
    assert run.energy_j == pytest.approx(5e6, rel=0.005)


def test_against_a_constant_resistance_the_expert_coasts():
    # 0.95 m/s2 to 12 m/s, a coast at 0.05 m/s2, and braking at 0.45 from 7.62 m/s take 12.6 + 87.6 + 16.9 s.
    run = expert(block(resistance=Resistance(5000, 0, 0)), line(1000), 1, 117.2)
    assert run.speeds_m_s.max() == pytest.approx(12, abs=0.05)


def test_the_regenerative_brake_alone_is_used_where_it_pays():
    vehicle = block(brakes=Brakes(Effort.level(20_000), Effort.level(30_000), 1.0))
    assert expert(vehicle, line(1000), 1, 130).energy_j == pytest.approx(0, abs=5e4)
    assert expert(vehicle, line(1000), 1, 90).energy_j > 3e6


def test_a_time_too_short_gives_the_fastest_run_within_the_margins():
    assert expert(block(), line(1000, limits=((0, 10),)), 1, 50).speeds_m_s.max() == pytest.approx(10 - 1 / 3.6)


def test_on_the_tram_line_the_expert_lies_between_the_optimum_and_a_steady_cruise():
    tram = planned("kt4su", "tram-line", law="optimal")
    experts = [expert(tram.vehicle, tram.route, leg.leg, leg.time_s) for leg in tram.legs]
    assert all(
        run.time_s <= leg.time_s and run.energy_j >= leg.profile.energy_j
        for run, leg in zip(experts, tram.legs, strict=True)
    )
    steady_j = sum(
        steady_cruise(course_of(tram.vehicle, tram.route, leg.leg), leg.time_s).energy_j for leg in tram.legs
    )
    assert sum(run.energy_j for run in experts) < 0.95 * steady_j
