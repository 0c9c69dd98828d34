"""The block accelerates at 1 m/s2. Cruising at v and braking at b, 1000 m take 1000 / v + v / 2 + v / (2 b) s."""

import pytest
from support.host.made import block, line

from notchwise.model.curve import Effort
from notchwise.model.vehicle import Brakes
from notchwise.planning.course import course_of
from notchwise.planning.reach import cruise_under, steady_cruise

MASS_KG = 100_000


def course(regeneration, **track):
    """The electric brake gives 0.5 m/s2, and friction as much again."""
    brakes = Brakes(Effort.level(50_000), Effort.level(50_000), regeneration)
    return course_of(block(brakes=brakes), line(1000, **track), 1)


def test_with_time_enough_it_brakes_electrically_and_gets_all_that_can_be_returned():
    cruise = steady_cruise(course(0.8), 100 + 5 + 10)
    assert cruise.speeds_m_s.max() == pytest.approx(10, abs=0.01)
    assert cruise.energy_j == pytest.approx(0.2 * MASS_KG * 10**2 / 2, rel=0.01)


def test_short_of_time_it_adds_only_the_friction_that_the_time_needs():
    cruise = steady_cruise(course(0.9), 50 + 10 + 20 / (2 * 0.6))
    assert cruise.time_s == pytest.approx(76.667, abs=0.01)
    assert cruise.accelerations_m_s2.min() == pytest.approx(-0.6, abs=0.01)


def test_without_regeneration_it_brakes_at_the_full_rate():
    cruise = steady_cruise(course(0), 100 + 5 + 5)
    assert (cruise.speeds_m_s.max(), cruise.accelerations_m_s2.min()) == pytest.approx((10, -1), abs=0.01)


@pytest.mark.parametrize("regeneration", [0.05, 0.8])
@pytest.mark.parametrize("slope", [0, -70], ids=["level", "too steep for the electric brake"])
def test_it_is_on_time_and_never_uses_more_than_a_cruise_with_full_braking(regeneration, slope):
    leg = course(regeneration, gradients=((0, 0), (600, slope)))
    cruise = steady_cruise(leg, 110)
    assert cruise.time_s == pytest.approx(110, abs=0.01)
    assert cruise.energy_j <= cruise_under(leg, leg.limits_m_s, 110).energy_j
