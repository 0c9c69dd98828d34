from dataclasses import replace

import pytest
from support.controller_states import ADVICE_WORDS, decisions, lookups
from support.controllers import LEG, Kernel, kernel, made_tables, read

from firmware import adviser
from firmware.dynamics import survey_ladder
from notchwise.model.driver import HUMAN, IDEAL
from shared import image
from shared.scales import ENVELOPE, SLIPPING, STOPPING

STAY, ONE_UP = b"\x88", b"\x99"
"""Two entries of a policy."""


def test_the_policy_is_read_where_the_reference_reads_it():
    k, cases = lookups()
    for number, (s, wanted) in enumerate(cases):
        assert adviser._wanted(s[:], k.car, k.leg, k.policy) in wanted, number


@pytest.mark.parametrize(("vehicle", "driver"), [("kt4su", IDEAL), ("block", HUMAN)])
def test_a_decision_is_the_references_from_any_state(vehicle, driver):
    k, cases = decisions(vehicle, driver)
    assert sum(len(answers) > 1 for _, answers in cases) < 0.03 * len(cases)
    for number, (before, answers) in enumerate(cases):
        s = before[:]
        adviser.step_adviser(s, k.car, k.leg, k.policy)
        assert tuple(s[at] for at in ADVICE_WORDS) in answers, number


@pytest.mark.parametrize(("before", "after"), [(9999, 10_000), (10_000, 9997)])
def test_old_advice_stops_ageing_but_keeps_its_turn_of_four_ticks(before, after):
    k = kernel("block")
    s = k.state(AGE_TICKS=before, UNHEEDED_TICKS=before, HANDLE=-1)
    adviser.step_adviser(s, k.car, k.leg, k.policy)
    assert read(s, "AGE_TICKS", "UNHEEDED_TICKS") == (after, 10_000)


@pytest.mark.parametrize(
    ("words", "age_ticks", "flags"),
    [({"ADVICE": -2}, 0, ENVELOPE), ({"NEXT_ADVICE": 3, "COUNTDOWN_TICKS": 9}, 0, ENVELOPE), ({}, 40, 0)],
)
def test_at_rest_the_advice_is_neutral_and_nothing_is_announced(words, age_ticks, flags):
    s = kernel("block").state(FLAGS=STOPPING | SLIPPING, **words)
    adviser.rest_adviser(s)
    assert read(s, "ADVICE", "NEXT_ADVICE", "COUNTDOWN_TICKS") == (0, 0, 0)
    assert read(s, "AGE_TICKS", "FLAGS") == (age_ticks, flags | SLIPPING)


def test_full_traction_that_cannot_start_the_vehicle_is_not_announced_again():
    k = kernel("block")
    top = k.car[image.V_TRACTION_NOTCHES]
    s = k.state(ADVICE=top, NEXT_ADVICE=top, CLOCK_MS=20_000, DRAG_Q9=128 * 4000)
    adviser.step_adviser(s, k.car, k.leg, k.policy)
    assert read(s, "ADVICE", "COUNTDOWN_TICKS", "AGE_TICKS") == (top, 0, 41)


@pytest.mark.parametrize(("left_q2", "kept"), [(121, True), (120, False)])
def test_advice_to_start_stands_unless_it_is_too_weak_to_move_the_vehicle(left_q2, kept):
    k = kernel("block")
    first_notch_q2 = 4000 // k.car[image.V_TRACTION_NOTCHES]
    s = k.state(ADVICE=1, NEXT_ADVICE=1, CLOCK_MS=20_000, DRAG_Q9=128 * (first_notch_q2 - left_q2))
    adviser.step_adviser(s, k.car, k.leg, k.policy)
    assert (read(s, "ADVICE") == (1,)) == kept


@pytest.mark.parametrize(
    ("at_mm", "shown", "planned_q8", "lowering", "turns"),
    [
        # The plan coasts from 500 m and brakes at notch 1 from 600 m. A turn is over 1.4 notches within 4 s.
        (510_000, 1, 359, 0, 1),
        (510_000, 1, 358, 0, 0),
        (510_000, 1, 359, 1, 0),
        (510_000, -1, -359, 1, 1),
        (510_000, -1, -358, 1, 0),
        (460_000, 2, 576, 0, 1),
        (459_999, 2, 576, 0, 0),
        # It counts only while the advice is within 0.8 notches of the plan.
        (510_000, 3, 564, 0, 1),
        (510_000, 3, 563, 0, 0),
        # From neutral, braking waits for the plan's, if that is 0.8 notches more within 1 s.
        (510_000, 0, 205, 1, 1),
        (510_000, 0, 204, 1, 0),
        (590_000, 0, 0, 1, 1),
        (589_999, 0, 0, 1, 0),
        (590_000, 0, 0, 0, 0),
    ],
)
def test_a_change_waits_for_the_plans_own_next_move(at_mm, shown, planned_q8, lowering, turns):
    k = kernel("block")
    s = k.state(OUTLOOK_MM=at_mm, OUTLOOK_MM_S=10_000, ADVICE=shown, PLANNED_Q8=planned_q8)
    assert adviser._plan_turns(s, k.leg, lowering) == turns


@pytest.mark.parametrize(
    ("handle", "advice", "unheeded_ticks", "handle_ms"),
    [(1, 0, 8, 2000), (1, 0, 60, 500), (0, 1, 8, 600), (0, 1, 30, 0), (1, 1, 0, 0)],
)
def test_the_outlook_is_for_a_driver_slow_to_ease_off_and_quick_to_pull(handle, advice, unheeded_ticks, handle_ms):
    """The driver takes 1 s to 2.4 s, and a tick passes. Full traction adds a millimetre a second every millisecond."""
    k = kernel("block", HUMAN)
    top = k.car[image.V_TRACTION_NOTCHES]
    s = k.state(HANDLE=top * handle, ADVICE=top * advice, UNHEEDED_TICKS=unheeded_ticks)
    adviser._roll_to_answer(s, k.car, k.leg)
    assert read(s, "OUTLOOK_MM_S") == (handle * handle_ms + advice * (2450 - handle_ms),)


@pytest.mark.parametrize(("left_mm", "released"), [(1999, False), (2000, True)])
def test_the_brake_stays_on_for_the_last_two_metres(left_mm, released):
    k = kernel("block")
    s = k.state(OUTLOOK_MM=1_000_000 - left_mm, ADVICE=-3, FLAGS=ENVELOPE | STOPPING)
    adviser._brake(s, k.car, k.leg, k.policy)
    assert (read(s, "ADVICE") == (0,)) == released


@pytest.mark.parametrize(("age_ticks", "braking"), [(4, False), (5, True)])
def test_the_envelope_passes_through_neutral_for_five_ticks(age_ticks, braking):
    k = kernel("block")
    s = k.state(OUTLOOK_MM=50_000, OUTLOOK_MM_S=19_000, AGE_TICKS=age_ticks)
    adviser._intervene(s, k.car, k.leg)
    assert (read(s, "ADVICE") < (0,)) == braking


def planning(notch):
    """The block on a leg whose plan has this notch throughout."""
    profiles = tuple(replace(profile, notches=[notch] * len(profile.notches)) for profile in LEG.profiles)
    return Kernel(made_tables("block", leg=replace(LEG, profiles=profiles)))


@pytest.mark.parametrize(("planned_q8", "advice"), [(793, 1), (794, 0)])
def test_traction_is_not_raised_to_over_two_notches_and_a_tenth_under_the_plan(planned_q8, advice):
    k = planning(planned_q8 / 256)
    s = k.state(OUTLOOK_MM=110_000, OUTLOOK_MM_S=5000)
    adviser._raise(s, k.car, k.leg, ONE_UP * len(k.policy))
    assert read(s, "ADVICE") == (advice,)


@pytest.mark.parametrize(("beyond", "wanted"), [(-0.5, 0), (0, 1), (1, 1)])
def test_a_plan_at_or_beyond_full_traction_reads_the_policys_last_half_notch(beyond, wanted):
    car = kernel("block").car
    neutral, top = car[image.V_BRAKING_NOTCHES], car[image.V_TRACTION_NOTCHES]
    k, end = planning(top + beyond), (neutral + 1) * (2 * (neutral + top) + 1) * 12
    policy = bytearray(STAY * len(k.policy))
    policy[end - 12 : end] = ONE_UP * 12
    assert adviser._wanted(k.state(OUTLOOK_MM=110_000, OUTLOOK_MM_S=10_000), k.car, k.leg, policy) == wanted


@pytest.mark.parametrize(("above", "wanted"), [(0.5, 0), (0, 1), (-1, 1)])
def test_a_plan_at_or_beyond_full_braking_reads_the_policys_first_half_notch(above, wanted):
    car = kernel("block").car
    neutral, top = car[image.V_BRAKING_NOTCHES], car[image.V_TRACTION_NOTCHES]
    k, start = planning(above - neutral), neutral * (2 * (neutral + top) + 1) * 12
    policy = bytearray(STAY * len(k.policy))
    policy[start : start + 12] = ONE_UP * 12
    assert adviser._wanted(k.state(OUTLOOK_MM=110_000, OUTLOOK_MM_S=10_000), k.car, k.leg, policy) == wanted


@pytest.mark.parametrize(
    ("pulling", "drag_q2", "speed_mm_s", "countdown_ticks"),
    [
        # Full traction adds 3 m/s during the notice and 0.15 m/s until the next look. The cutoff is 16.5 m/s.
        (True, 0, 13_350, 0),
        (True, 0, 13_351, 60),
        # Coasting, a following wind adds 0.03 m/s during the notice. The envelope is 17 m/s.
        (False, -40, 16_970, 0),
        (False, -40, 16_971, 60),
    ],
)
def test_notice_is_given_just_in_time_for_a_limit(pulling, drag_q2, speed_mm_s, countdown_ticks):
    k = kernel("block")
    s = k.state(OUTLOOK_MM_S=speed_mm_s, ADVICE=pulling * k.car[image.V_TRACTION_NOTCHES], DRAG_Q9=128 * drag_q2)
    survey_ladder(s, k.car)
    adviser._lower(s, k.car, k.leg, STAY * len(k.policy))
    assert read(s, "COUNTDOWN_TICKS") == (countdown_ticks,)
