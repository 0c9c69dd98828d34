from dataclasses import replace
from random import Random

import pytest
from support.firmware.controllers import POLICY, kernel, pace, read, running, with_policy

from firmware.control.speed_law import NO_GENTLE_BRAKING, gentle_kinetic, step_speed_law, step_warning
from notchwise.model.driver import IDEAL, SKILLED
from notchwise.reference.control.speed_law import SpeedLaw
from shared.codes import WARNING
from shared.cues import HOLD


def stepped(driver=IDEAL, **words):
    k = kernel("block", driver)
    s = running(k, **words)
    step_speed_law(s, k.car, k.leg)
    step_warning(s, k.car, k.leg)
    return s


@pytest.mark.parametrize(
    ("pace_q12", "at_mm", "target_mm_s"),
    [
        (0, 0, 16_000),
        (4096, 500_000, 10_000),
        (6144, -300, 7500),
        (8192, 0, 5000),
        (0, 999_000, 500),
        (0, 10**6 + 9, 0),
    ],
)
def test_the_target_is_the_blend_of_two_shut_off_speeds_and_ends_at_the_stop(pace_q12, at_mm, target_mm_s):
    assert read(stepped(PACE_Q12=pace_q12, POSITION_MM=at_mm), "TARGET_MM_S") == (target_mm_s,)


@pytest.mark.parametrize(("speed_mm_s", "handle", "flags"), [(10_833, 0, 0), (10_834, 0, WARNING), (12_000, -1, 0)])
def test_a_driver_who_is_3_kmh_over_the_braking_curve_and_not_braking_is_warned(speed_mm_s, handle, flags):
    s = stepped(POSITION_MM=900_000, SPEED_MM_S=speed_mm_s, HANDLE=handle, FLAGS=WARNING)
    assert read(s, "CEILING_MM_S", "FLAGS") == (10_000, flags)


@pytest.mark.parametrize(
    ("words", "flags"),
    [
        ({"DOUBT_MM": 20_000}, WARNING),
        ({"DOUBT_MM": 30_000}, 0),
        ({"MAY_PASS": 1}, 0),
        ({"MAY_PASS": 1, "SPEED_MM_S": 17_100, "POSITION_MM": 630_000}, WARNING),
        ({"POSITION_MM": 445_000, "SPEED_MM_S": 16_900}, WARNING),
        ({"POSITION_MM": 445_000, "SPEED_MM_S": 16_900, "DOUBT_MM": 7000}, 0),
    ],
)
def test_there_is_no_warning_if_the_vehicle_may_be_elsewhere_or_may_pass_the_stop(words, flags):
    """The ceiling allows 12 m/s until 125 m before the stop. The limit is 17 m/s, but 11 from 400 to 450 m."""
    k = with_policy(nodes=replace(POLICY.nodes, speeds_m_s=[min(m_s, 12) for m_s in POLICY.nodes.speeds_m_s]))
    s = running(k, **{"POSITION_MM": 900_000, "SPEED_MM_S": 12_000} | words)
    step_speed_law(s, k.car, k.leg)
    step_warning(s, k.car, k.leg)
    assert read(s, "FLAGS") == (flags,)


def test_a_ceiling_that_is_lower_than_the_limit_is_no_cause_for_a_warning():
    s = stepped(POSITION_MM=0, SPEED_MM_S=17_000)
    assert read(s, "CEILING_MM_S", "LIMIT_AHEAD_MM_S", "FLAGS") == (16_000, 17_030, 0)


@pytest.mark.parametrize(
    ("at_m", "behind_m", "here_m_s", "ahead_m_s"),
    [(100, 0, 17, 17), (200, 0, 17, (17**2 - 0.84 * 60) ** 0.5), (420, 0, 11, 11), (460, 0, 17, 17), (460, 20, 11, 11)],
)
def test_the_limit_is_the_lowest_wherever_the_vehicle_may_be_and_ahead_for_a_delay_and_a_spacing(
    at_m, behind_m, here_m_s, ahead_m_s
):
    """Those 6 s are 60 m. From 200 m on, the envelope's square falls by 0.84 a metre. Its margin is 0.23 m/s."""
    s = stepped(SKILLED, POSITION_MM=1000 * at_m, MAY_BE_BEHIND_MM=1000 * behind_m, SPEED_MM_S=10_000)
    expected = (1000 * here_m_s + 230, 1000 * ahead_m_s + 230)
    assert read(s, "LIMIT_MM_S", "LIMIT_AHEAD_MM_S") == pytest.approx(expected, abs=2)


def test_gentle_braking_is_due_over_its_curve_by_the_blended_speed_left_to_the_firm_brake():
    k = with_policy(gentle_notch=2, paces=(pace(90, 16, HOLD, 5, 0, 25, 12), pace(99, 9, HOLD, 5, 0, 25, 4)))
    # The curve is at 6 m/s 90 m before the stop, and 6^2 + 8^2 = 10^2.
    assert gentle_kinetic(running(k, PACE_Q12=2048), k.leg, 910_000) == 10_000**2 // 8
    assert gentle_kinetic(running(kernel("block")), kernel("block").leg, 910_000) == NO_GENTLE_BRAKING


def test_the_target_is_the_references_between_nodes_that_differ():
    random = Random(0)
    paces = tuple(
        replace(each, choices=tuple(c._replace(shut_off_m_s=random.randrange(200) / 10) for c in each.choices))
        for each in POLICY.paces
    )
    k = with_policy(paces=paces)
    for _ in range(300):
        at_mm, pace_q12 = random.randrange(1_000_000), random.randrange(8193)
        s = running(k, PACE_Q12=pace_q12, POSITION_MM=at_mm)
        step_speed_law(s, k.car, k.leg)
        expected_m_s = SpeedLaw(k.tables.trips[0].legs[0].policy, pace_q12 / 4096).target_m_s(at_mm / 1000)
        assert read(s, "TARGET_MM_S")[0] == pytest.approx(1000 * expected_m_s, abs=4)


def test_short_of_the_mark_the_last_legs_limit_still_holds():
    """With the envelope's margin of 0.03 m/s."""
    assert read(stepped(POSITION_MM=-10_000, APPROACH_MM_S=4000), "LIMIT_MM_S") == (4030,)
