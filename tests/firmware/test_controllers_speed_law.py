from dataclasses import replace
from random import Random

import pytest
from support.controllers import LEG, Kernel, kernel, made_tables, read

from firmware import state
from firmware.speed_law import plan_at, step_speed_law
from notchwise.reference.speed_law import SpeedLaw

ONE = 1 << 16


def stepped(k, **words):
    s = k.state(**words)
    step_speed_law(s, k.car, k.leg)
    return read(s, "TARGET_MM_S", "LATE_MS", "EXCESS_MS", "PACE_Q16")


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        # At 500 m, the profile at 10 m/s has 60 s to go, and the one at 5 m/s has 110 s. The arrival is at 130 s.
        ({"CLOCK_MS": 70_500}, (10_000, 500, 0, ONE)),
        ({"CLOCK_MS": 69_500}, (10_000, -500, 0, ONE)),
        ({"CLOCK_MS": 45_000, "PACE_Q16": 3 * ONE // 2}, (7500, 0, 0, 3 * ONE // 2)),
        # 50 s between the profiles is softened to 50.045 s, so that much too late is a profile in 40 ticks.
        ({"CLOCK_MS": 120_545}, (10_000, 50_545, 50_045, ONE - 1638)),
        ({"CLOCK_MS": 19_455}, (10_000, -50_545, -50_045, ONE + 1638)),
        # Never more than four profiles in 40 ticks, nor beyond the slowest.
        ({"CLOCK_MS": 300_000}, (10_000, 230_000, 229_500, ONE - 6554)),
        ({"CLOCK_MS": 10_000, "PACE_Q16": 2 * ONE}, (5000, -10_000, -9500, 2 * ONE)),
        # Before the departure the clock does not count, and the target is 0.5 m/s.
        ({"POSITION_MM": -300}, (500, 0, 0, ONE)),
        # At the stop and beyond, no pace gains anything.
        ({"POSITION_MM": 1_000_300, "CLOCK_MS": 140_000}, (0, 10_000, 9500, ONE)),
    ],
)
def test_the_pace_moves_against_the_lateness(words, expected):
    assert stepped(kernel("block"), **{"POSITION_MM": 500_000} | words) == expected


def test_the_pace_stays_where_a_slower_profile_would_be_quicker():
    k = Kernel(made_tables("block", leg=replace(LEG, profiles=LEG.profiles[::-1], scheduled=0)))
    assert stepped(k, POSITION_MM=500_000, CLOCK_MS=10_000) == (5000, -10_000, -9500, 0)


def test_the_law_is_the_references_anywhere_on_the_leg():
    k, random = kernel("block"), Random(0)
    for _ in range(400):
        at_mm = random.choice((random.randrange(1_000_000), random.randrange(1500), 1_000_000 - random.randrange(9999)))
        pace_q16 = random.choice((0, 2 * ONE, *random.sample(range(0, 2 * ONE, 4), 4)))
        law, clock_ms = SpeedLaw(LEG, 0.5), random.randrange(200_000)
        law.pace = pace_q16 / ONE
        s, (speed_m_s, notch) = k.state(PACE_Q16=pace_q16), law.plan_at(at_mm / 1000)
        assert abs(plan_at(s, k.leg, at_mm) - 1000 * speed_m_s) < 1.1
        assert abs(s[state.PLANNED_Q8] - 256 * notch) <= 0.5
        law.step(at_mm / 1000, clock_ms / 1000)
        target_mm_s, late_ms, _, pace_q16 = stepped(k, POSITION_MM=at_mm, PACE_Q16=pace_q16, CLOCK_MS=clock_ms)
        assert abs(target_mm_s - 1000 * law.target_m_s) < 1.1
        assert abs(late_ms - 1000 * law.late_s) < 20
        assert abs(pace_q16 - ONE * law.pace) < 2 + 0.002 * 6554
