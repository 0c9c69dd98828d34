"""The block's notches each give 0.2 m/s2 of traction or 0.1 of braking. It holds a speed within 0.14 m/s."""

from random import Random

import pytest
from support.firmware.controllers import LEG, kernel, read, running, with_policy
from support.firmware.states import outlooks

from firmware import state
from firmware.control.servo import step_servo
from notchwise.model.driver import HUMAN, IDEAL
from notchwise.reference.control.cues import Cue
from notchwise.reference.control.envelope import Outlook
from notchwise.reference.control.servo import Servo
from notchwise.reference.control.situation import Situation
from notchwise.reference.control.speed_law import SpeedLaw
from notchwise.reference.curves import speed_at
from shared import outputs
from shared.codes import ENVELOPE, RUN, STOPPING
from shared.cues import COAST, HOLD, POWER, WAIT

POWERING = {"CUE": POWER, "CUE_NOTCH": 4, "AIM_MM_S": 12_000, "CEILING_MM_S": 16_000}


def advised(k=None, **words):
    k = k or kernel("block")
    s = running(k, **{"HANDLE": words.get("ADVISED_NOTCH", 0)} | words)
    step_servo(s, k.car, k.leg)
    return read(s, "ADVISED_NOTCH", "FLAGS")


@pytest.mark.parametrize(
    ("words", "notch"),
    [
        ({"CUE": WAIT, "STANDING": 1}, 0),
        (POWERING | {"STANDING": 1, "ADVICE_AGE_MS": 0}, 4),
        (POWERING | {"SPEED_MM_S": 5000, "ADVICE_AGE_MS": 200}, 4),
        (POWERING | {"SPEED_MM_S": 5000, "ADVICE_AGE_MS": 150}, 0),
        (POWERING | {"SPEED_MM_S": 5000, "ADVICE_AGE_MS": 200, "CEILING_MM_S": 5500}, 0),
        ({"SPEED_MM_S": 12_000, "ADVISED_NOTCH": 4, "ADVICE_AGE_MS": 0}, 0),
        # On the slope of 0.2 m/s2 a coast is drawn up at 5 km/h.
        ({"SPEED_MM_S": 1600, "POSITION_MM": 300_000}, 0),
        ({"SPEED_MM_S": 1200, "POSITION_MM": 300_000}, 2),
    ],
)
def test_the_notch_is_what_the_cue_asks_for(words, notch):
    assert advised(**words) == (notch, 0)


@pytest.mark.parametrize(
    ("speed_mm_s", "before", "age_ms", "notch"),
    [(7950, 1, 2000, 1), (7840, 1, 2000, 2), (7840, 1, 1900, 1), (8050, 2, 0, 2), (8120, 2, 0, 1), (7710, 1, 2000, 5)],
)
def test_a_speed_is_held_between_the_two_notches_around_the_slope(speed_mm_s, before, age_ms, notch):
    words = {"CUE": HOLD, "AIM_MM_S": 8000, "POSITION_MM": 250_000, "ADVICE_AGE_MS": age_ms}
    assert advised(SPEED_MM_S=speed_mm_s, ADVISED_NOTCH=before, **words) == (notch, 0)


def test_the_envelope_takes_traction_to_braking_through_neutral():
    # From 640 m it falls at 0.4 m/s2, and is at 12 m/s at 820.6 m.
    over = POWERING | {"POSITION_MM": 822_000, "SPEED_MM_S": 12_000, "AIM_MM_S": 13_000}
    assert advised(**over, ADVISED_NOTCH=4) == (0, ENVELOPE)
    assert advised(**over, ADVICE_AGE_MS=150) == (0, 0)
    assert advised(**over, ADVICE_AGE_MS=200) == (-5, ENVELOPE | STOPPING)


@pytest.mark.parametrize(
    ("at_mm", "speed_mm_s", "age_ms", "notch"),
    [
        (900_000, 8900, 9000, -4),
        (900_000, 6000, 50, 0),
        (998_500, 100, 9000, -4),
        (999_300, 100, 0, -5),
        (100_000, 9000, 50, 0),
    ],
)
def test_the_brake_stays_on_for_a_stop_unless_the_vehicle_would_stand_well_short(at_mm, speed_mm_s, age_ms, notch):
    words = {"ADVISED_NOTCH": -4, "ADVICE_AGE_MS": age_ms, "FLAGS": ENVELOPE | STOPPING * (at_mm > 640_000)}
    assert advised(POSITION_MM=at_mm, SPEED_MM_S=speed_mm_s, **words)[0] == notch


@pytest.mark.parametrize(("at_mm", "notch"), [(999_500, 0), (1_000_100, -5), (1_004_000, -5)])
def test_a_vehicle_that_creeps_over_the_mark_in_neutral_is_braked(at_mm, notch):
    assert advised(POSITION_MM=at_mm, SPEED_MM_S=100, ADVICE_AGE_MS=1000)[0] == notch


@pytest.mark.parametrize(("lag_ticks", "notch"), [(0, 4), (16, 0)])
def test_a_force_that_may_lag_is_shut_off_sooner_for_a_limit(lag_ticks, notch):
    # At 0.8 m/s2, the vehicle gains 0.24 m/s before the brake could be on, and 0.64 m/s more while the force lags.
    words = POWERING | {"AIM_MM_S": 15_000, "SPEED_MM_S": 10_500, "POSITION_MM": 410_000, "FELT_Q6": 51_200}
    assert advised(ADVISED_NOTCH=4, FORCE_LAG_TICKS=lag_ticks, **words)[0] == notch


@pytest.mark.parametrize(
    ("speed_mm_s", "before", "notch"), [(9950, 0, 0), (10_050, 0, -2), (9750, -2, -2), (9650, -2, 0)]
)
def test_the_gentle_brake_comes_on_at_its_curve_and_off_a_little_under_it(speed_mm_s, before, notch):
    k = with_policy(gentle_notch=2)  # Its curve is at 10 m/s at 750 m.
    assert advised(k, POSITION_MM=750_000, SPEED_MM_S=speed_mm_s, ADVISED_NOTCH=before) == (notch, 0)


@pytest.mark.parametrize(("vehicle", "driver"), [("kt4su", IDEAL), ("block", HUMAN)])
def test_the_notch_is_the_references_from_any_state(vehicle, driver):
    (k, cases), random = outlooks(vehicle, driver, 1200), Random(2)
    for number, (before, unit, outlook, point) in enumerate(cases):
        s, cue = before[:], Cue(random.choice((POWER, HOLD, COAST)))
        if cue.cue != COAST:
            cue.notch, cue.aim_m_s = (
                random.randint(1, 5) * (cue.cue == POWER),
                round(point.speed_m_s + random.choice((0.05, 0.4, 3)), 3),
            )
        age, unheeded = random.choice((0, 4, 30, 39, 52, 99)), random.choice((0, 10, 60))
        stopping = s[outputs.ADVISED_NOTCH] < 0 and point.position_m > 700
        s[outputs.CUE], s[outputs.CUE_NOTCH], s[state.AIM_MM_S] = cue.cue, cue.notch, round(1000 * cue.aim_m_s)
        s[state.ADVICE_AGE_MS], s[state.UNHEEDED_MS] = 50 * age, 50 * unheeded
        s[outputs.FLAGS] = (ENVELOPE | STOPPING) * stopping
        s[state.CEILING_MM_S] = round(1000 * speed_at(LEG.policy.nodes, point.position_m)[0])
        ahead_m = outlook.ahead_m + unit._longer_braking_m(point.speed_m_s)
        behind_m = outlook.behind_m + point.speed_m_s * driver.spread_s
        doubting = Outlook(LEG, unit.dynamics, unit.response, unit.rates_m_s2, ahead_m, behind_m)
        answers, drag_m_s2 = set(), unit.dynamics.drag_m_s2
        for nudge_m_s, nudge_m_s2 in ((0, 0), (0.004, 0), (-0.004, 0), (0, 0.00025), (0, -0.00025)):
            unit.dynamics.drag_m_s2 = drag_m_s2 + nudge_m_s2  # One unit of the board's acceleration.
            servo = Servo(s[outputs.ADVISED_NOTCH], age, unheeded, stopping, stopping)
            now = Situation(
                0, RUN, point.position_m, max(point.speed_m_s + nudge_m_s, 0), False, unit.filter.handle, 0, 0
            )
            servo.step(now, doubting, cue, SpeedLaw(LEG.policy, 1), k.tables)
            answers.add((servo.notch, ENVELOPE * servo.guarding + STOPPING * servo.stopping))
        unit.dynamics.drag_m_s2 = drag_m_s2
        step_servo(s, k.car, k.leg)
        assert read(s, "ADVISED_NOTCH", "FLAGS") in answers, number


@pytest.mark.parametrize(("handle", "flags"), [(0, 0), (4, ENVELOPE)])
def test_a_coast_that_the_envelope_needs_is_flagged_while_the_handle_is_higher(handle, flags):
    """The vehicle is 0.35 m/s over the limit on a climb, where coasting is enough."""
    assert advised(SPEED_MM_S=11_350, POSITION_MM=410_000, HANDLE=handle, ADVISED_NOTCH=0) == (0, flags)
