import pytest
from support.controller_states import ADVICE_WORDS, decisions, lookups
from support.controllers import kernel, read

from firmware import adviser
from notchwise.model.driver import HUMAN, IDEAL
from shared import image
from shared.scales import ENVELOPE, SLIPPING, STOPPING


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
