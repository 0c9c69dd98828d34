"""The block accelerates at a fifth of a m/s2 for each notch, has no resistance, and stops at 0.5 m/s2."""

from dataclasses import replace

import pytest
from support.firmware.controllers import NODES_M, POLICY, kernel, pace, read, running, with_policy

from firmware import state
from firmware.control.forecast import begin_forecast, step_forecast
from notchwise.model.driver import SKILLED
from notchwise.tables.content import Knots, Nodes
from shared.cues import COAST, HOLD, POWER, WAIT
from shared.image import L_AIM_NODES, V_CUE_DELAY_MS

STANDING = {"STANDING": 1, "CUE": WAIT}
UNDER_POWER = {"CUE": POWER, "CUE_NOTCH": 5, "THEN": COAST}


def forecast(k, **words):
    """The seconds to the stop, and the proposal as cue, metres, notch, m/s and then."""
    s, ticks = running(k, **words), 0
    begin_forecast(s, k.car, k.leg)
    while s[state.SIM_STEPS]:
        step_forecast(s, k.car, k.leg)
        ticks += 1
    assert ticks == 8  # (21 nodes + 12) / 4, from wherever it starts.
    cue, at_mm, notch, speed_mm_s, then = read(s, "DRAFT_CUE", "DRAFT_AT_MM", "DRAFT_NOTCH", "DRAFT_MM_S", "DRAFT_THEN")
    return s[state.SIM_CLOCK_MS] / 1000, (cue, round(at_mm / 1000), notch, round(speed_mm_s / 1000, 1), then)


def changed(each, from_m, to_m, **fields):
    pairs = zip(NODES_M, each.choices, strict=True)
    return replace(each, choices=tuple(c._replace(**fields) if from_m <= m <= to_m else c for m, c in pairs))


def only(each, **changes):
    return with_policy(paces=(each, each), **changes)


def test_from_rest_it_powers_coasts_and_brakes():
    time_s, proposal = forecast(kernel("block"), **STANDING)
    assert time_s == pytest.approx(115, abs=0.05) and proposal == (POWER, 0, 5, 10, COAST)


def test_a_departure_counts_from_when_the_driver_acts_on_it():
    # Told 1 s before the 10 s are up, the skilled driver takes 1.5 s, and the force another 0.5.
    assert forecast(kernel("block", SKILLED), **STANDING, WAIT_MS=10_000)[0] == pytest.approx(126, abs=0.05)
    assert forecast(kernel("block", SKILLED), STANDING=1, CUE=POWER, PENDING_MS=700)[0] == pytest.approx(
        115.7, abs=0.05
    )


def test_a_change_that_is_pending_is_driven_out_first():
    # A second more at 1 m/s2 makes 10 m/s at 109.5 m.
    words = {"POSITION_MM": 100_000, "SPEED_MM_S": 9000, "EXPECTED_Q2": 4000, "PENDING_MS": 1000}
    time_s, proposal = forecast(kernel("block"), **words)
    assert time_s == pytest.approx(1 + 79.05 + 20, abs=0.05) and proposal == (0, 0, 0, 0, 0)


def test_a_heavier_vehicle_takes_longer_to_its_speed():
    assert forecast(kernel("block"), **STANDING, GAIN_Q24=1 << 23)[0] == pytest.approx(120, abs=0.05)


def test_a_coast_that_drag_makes_too_slow_is_followed_by_power():
    # At 0.08 m/s2, 10 m/s falls to 6 in 400 m.
    proposal = forecast(kernel("block"), POSITION_MM=50_000, SPEED_MM_S=10_000, DRAG_Q13=320 << 11)[1]
    assert proposal[:3] == (POWER, 450, 5) and proposal[4] == COAST


def test_changes_of_cue_beyond_the_spare_steps_are_made_at_the_nodes():
    """Drag calls for power on nearly every 50 m. A coast from the twelfth change on would take minutes."""
    saw = only(pace(120, 10, COAST, 5, 9, 25))
    time_s = forecast(saw, POSITION_MM=0, SPEED_MM_S=10_000, DRAG_Q13=1000 << 11)[0]
    assert time_s == pytest.approx(115, abs=10)


def test_no_prompt_takes_effect_before_the_driver_could_answer_it():
    # 2 s of delay, and 3 of the 4 s between prompts are still to run.
    assert forecast(kernel("block", SKILLED), SPEED_MM_S=5000, CUE_AGE_MS=1000)[1][:2] == (POWER, 25)


@pytest.mark.parametrize(("speed_mm_s", "cue"), [(9500, COAST), (7000, 0), (5000, POWER)])
def test_a_held_speed_is_left_for_a_coast_or_for_more_power(speed_mm_s, cue):
    words = {"SPEED_MM_S": speed_mm_s, "AIM_MM_S": speed_mm_s, "MEAN_Q7": speed_mm_s << 7, "DRAG_Q13": 40 << 11}
    assert forecast(kernel("block"), CUE=HOLD, POSITION_MM=200_000, **words)[1][0] == cue


def test_power_under_way_keeps_its_then_and_a_notch_that_is_nearly_the_policys():
    k, moving = kernel("block"), {"CUE": POWER, "CUE_KMH": 34, "THEN": HOLD, "SPEED_MM_S": 3000, "PACE_Q12": 4096 + 512}
    assert forecast(k, **moving, CUE_NOTCH=4)[1][2::2] == (4, HOLD)  # The policy's is 4.5.
    assert forecast(k, **moving, CUE_NOTCH=3)[1][2::2] == (5, HOLD)


def test_power_that_will_be_revised_to_a_much_higher_speed_takes_the_policys_then():
    capped = {"CUE": POWER, "CUE_NOTCH": 5, "CUE_KMH": 18, "THEN": HOLD, "SPEED_MM_S": 3000, "PACE_Q12": 4096}
    assert forecast(kernel("block"), **capped)[1][4] == COAST


LIMITED = Nodes(NODES_M, [5 if 150 <= m <= 250 else min(16, (1000 - m) ** 0.5) for m in NODES_M], [0.0] * 21)


def test_power_within_a_limit_ends_in_holding_the_limit():
    # The first notch makes 6 m/s in the 50 m to the next node. The mean of the squares of 4 and 6 is 5.1 squared.
    k = only(changed(POLICY.paces[1], 0, 1000, notch=1), nodes=LIMITED)
    assert forecast(k, POSITION_MM=150_000, SPEED_MM_S=4000)[1] == (POWER, 150, 1, 5.1, HOLD)


def test_power_that_begins_after_a_limit_is_not_capped_by_it():
    # The speed below which to power rises from 0 to 6 m/s between 250 and 300 m.
    k = only(changed(POLICY.paces[1], 0, 250, power_below_m_s=0), nodes=LIMITED)
    proposal = forecast(k, POSITION_MM=150_000, SPEED_MM_S=5000)[1]
    assert proposal == (POWER, 292, 5, pytest.approx(10, abs=0.4), COAST)


def test_power_under_way_goes_on_once_the_driver_could_answer_beyond_the_limits_last_node():
    k = only(POLICY.paces[1], nodes=LIMITED)
    capped = {"CUE": POWER, "CUE_NOTCH": 5, "CUE_KMH": 18, "THEN": HOLD, "SPEED_MM_S": 4000}
    delay_mm = 4 * k.car[V_CUE_DELAY_MS]
    assert forecast(k, **capped, POSITION_MM=249_900 - delay_mm)[1][3] == pytest.approx(5, abs=0.6)
    assert forecast(k, **capped, POSITION_MM=250_100 - delay_mm)[1][3] == pytest.approx(10, abs=0.4)


def test_power_before_a_limit_ends_at_its_own_speed():
    k = only(changed(POLICY.paces[1], 0, 250, then=POWER), nodes=LIMITED)
    assert forecast(k, **STANDING)[1] == (POWER, 0, 5, 10, HOLD)


def test_power_that_the_policy_never_ends_is_held_at_the_ceiling():
    assert forecast(only(pace(90, 25, POWER, 5, 0, 25)), **STANDING)[1][3:] == (pytest.approx(16, abs=0.11), HOLD)


def test_power_that_lasts_to_a_passing_point_still_makes_a_whole_cue():
    k = only(POLICY.paces[0])
    k.leg[L_AIM_NODES] = 2
    assert forecast(k, **STANDING) == (10, (POWER, 0, 5, 10, COAST))


def test_power_ends_where_gentle_braking_would_begin():
    # The curve is at 10 m/s at 750 m. It is met at 11 m/s, which no more power may exceed.
    k = only(POLICY.paces[0], gentle_notch=2, gentle_curve=Knots([0, 1000], [20, 0]))
    assert forecast(k, **UNDER_POWER, POSITION_MM=700_000, SPEED_MM_S=11_000)[1][3] == 11


def test_the_gentle_brake_takes_the_place_of_the_firm_one():
    # The second notch gives 0.2 m/s2, so 10 m/s is lost in 250 m and 50 s.
    k = only(
        changed(POLICY.paces[1], 0, 1000, power_below_m_s=0), gentle_notch=2, gentle_curve=Knots([0, 1000], [20, 0])
    )
    assert forecast(k, POSITION_MM=50_000, SPEED_MM_S=10_000)[0] == pytest.approx(70 + 50, abs=0.1)


def test_a_notch_too_weak_for_a_climb_is_very_late_and_no_overflow():
    k = with_policy(nodes=replace(POLICY.nodes, loads_m_s2=[0.3] * 21))
    assert forecast(k, **STANDING, PACE_Q12=8192)[0] > 9000
