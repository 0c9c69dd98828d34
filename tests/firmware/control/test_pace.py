import pytest
from support.firmware.controllers import LEG, kernel, read, running, with_policy

from firmware.control.adviser import leave_leg, step_adviser
from firmware.control.pace import take_forecast
from notchwise.model.driver import SKILLED
from shared.codes import DONE, DWELL, POSITION_LOST, RUN
from shared.cues import COAST, NO_CUE, POWER, WAIT

ONE = 4096


def taken(late_ms, k=None, **words):
    k = k or kernel("block", SKILLED)
    s = running(k, **{"SIM_CLOCK_MS": 125_000 + late_ms, "DRAFT_CUE": 0} | words)
    take_forecast(s, k.car, k.leg)
    return s


@pytest.mark.parametrize(
    ("late_ms", "words", "pace_q12"),
    [
        # The slower pace takes 105 s longer.
        (21_000, {}, ONE - 819),
        (-21_000, {"LATE_MS": -1}, ONE + 819),
        (500_000, {}, 0),
        (-500_000, {"LATE_MS": -1, "PACE_Q12": 8000}, 2 * ONE),
        # A coast to the stop is left alone within 2.6 s, and any other run within 0.2.
        (2600, {}, ONE),
        (2700, {}, ONE - 105),
        (200, {"DRAFT_CUE": POWER}, ONE),
        (2100, {"DRAFT_CUE": POWER}, ONE - 81),
    ],
)
def test_the_pace_moves_against_the_lateness(late_ms, words, pace_q12):
    assert read(taken(late_ms, **words), "LATE_MS", "PACE_Q12") == (late_ms, pace_q12)


@pytest.mark.parametrize(
    ("before_ms", "damping", "after", "change"), [(-1, 0, 2, 409), (1, 3, 2, 409), (-1, 15, 16, 12)]
)
def test_a_pace_that_has_overshot_moves_by_less(before_ms, damping, after, change):
    assert read(taken(21_000, LATE_MS=before_ms, DAMPING=damping), "DAMPING", "PACE_Q12") == (after, ONE - change)


@pytest.mark.parametrize(("late_ms", "shown_ms"), [(-4000, -4000), (59_000, 0), (64_000, 4000)])
def test_time_to_spare_is_not_lateness(late_ms, shown_ms):
    assert read(taken(late_ms, with_policy(times=LEG.times._replace(spare_s=60))), "LATE_MS") == (shown_ms,)


@pytest.mark.parametrize(
    ("late_ms", "words", "expected"),
    [
        (-9000, {}, (9000, 0)),
        (2000, {"HELD_MS": 9000}, (7000, 0)),
        (5000, {"HELD_MS": 1000}, (0, 4000)),
        (-9000, {"CUE": COAST}, (0, -9000)),
    ],
)
def test_what_the_slowest_pace_cannot_use_is_spent_at_the_platform(late_ms, words, expected):
    assert read(taken(late_ms, **{"CUE": WAIT, "PACE_Q12": 2 * ONE} | words), "HELD_MS", "LATE_MS") == expected


@pytest.mark.parametrize(
    ("late_ms", "words", "proposed"),
    [(-2600, {}, POWER), (-2601, {}, NO_CUE), (-9000, {"PACE_Q12": 2 * ONE}, POWER), (-9000, {"CUE": POWER}, POWER)],
)
def test_power_that_would_make_the_vehicle_early_is_not_proposed(late_ms, words, proposed):
    s = taken(late_ms, DRAFT_CUE=POWER, DRAFT_NOTCH=3, **words)
    assert read(s, "NEXT_CUE", "NEXT_NOTCH") == (proposed, 3 if proposed else 0)


@pytest.mark.parametrize(
    ("early_ms", "carry_s", "wait_ms"), [(0, 4, 10_000), (3000, 4, 7000), (9000, 4, 6000), (3000, 0, 10_000)]
)
def test_seconds_won_carry_to_the_departure_up_to_the_legs_allowance(early_ms, carry_s, wait_ms):
    k = with_policy(times=LEG.times._replace(carry_s=carry_s))
    s = k.state(EARLY_MS=early_ms, SIM_STEPS=0)
    step_adviser(s, k.car, k.leg)
    assert read(s, "CUE", "WAIT_MS") == (WAIT, wait_ms)


@pytest.mark.parametrize(
    ("words", "cue", "advice"),
    [
        ({"PHASE": DWELL}, WAIT, 0),
        ({"PHASE": RUN}, COAST, -2),
        ({"PHASE": DONE}, NO_CUE, 0),
        ({"STATUS": POSITION_LOST}, NO_CUE, -2),
    ],
)
def test_at_the_end_of_a_leg_the_cue_starts_afresh_and_the_seconds_won_are_kept(words, cue, advice):
    k = kernel("block")
    s = running(k, CUE=POWER, CUE_KMH=30, ADVISED_NOTCH=-2, CLOCK_MS=121_000, **words)
    leave_leg(s, k.leg)
    assert read(s, "CUE", "CUE_KMH", "ADVISED_NOTCH", "EARLY_MS") == (cue, 0, advice, 4000)
