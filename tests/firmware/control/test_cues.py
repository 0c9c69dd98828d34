"""For the skilled driver: 2 s from a prompt to its effect, 4 s between prompts, and 0.5 s of lag."""

from dataclasses import replace

import pytest
from support.firmware.boards import signals_for
from support.firmware.controllers import kernel, read, running, with_pacing

from firmware.control.adviser import step_adviser, withdraw_advice
from firmware.control.cues import step_cue, transition
from notchwise.model.driver import SKILLED
from notchwise.tables.content import ON_TIME
from shared import outputs
from shared.codes import BUZZER, DWELL, ENVELOPE, WARNING
from shared.cues import COAST, FINISH, HOLD, LAMPS, NO_CUE, OFFER, POWER, PROMPT, REST, STAY, WAIT, WITHDRAW

CLEAR = {"LIMIT_MM_S": 16_000, "LIMIT_AHEAD_MM_S": 16_000}
PROPOSED = {"NEXT_CUE": POWER, "NEXT_NOTCH": 3, "NEXT_MM_S": 10_000, "NEXT_THEN": COAST}
POWERING = PROPOSED | {"CUE": POWER, "CUE_NOTCH": 3, "CUE_KMH": 36, "THEN": COAST, "HANDLE": 3}
HOLDING = {"CUE": HOLD, "CUE_KMH": 36, "AIM_MM_S": 10_000}
DRAGGED = {"POSITION_MM": 750_000, "DRAG_Q13": 600 << 11, "LIMIT_MM_S": 9999}
SHOWN = ("CUE", "CUE_NOTCH", "CUE_KMH", "THEN")
POWER_36, COASTING = (POWER, 3, 36, COAST), (COAST, 0, 0, NO_CUE)


def stepped(k=None, ticks=1, **words):
    k = k or kernel("block", SKILLED)
    s = running(k, **CLEAR | words)
    for _ in range(ticks):
        step_cue(s, k.car, k.leg)
    return s


@pytest.mark.parametrize(
    ("words", "due", "change"),
    [
        ({"CUE": WAIT, "STANDING": 1}, False, STAY),
        ({"CUE": WAIT, "STANDING": 1}, True, PROMPT),
        ({"CUE": COAST}, False, STAY),
        ({"CUE": COAST}, True, PROMPT),
        # At a halt.
        ({"STANDING": 1, "WAIT_MS": 30_000}, False, REST),
        (POWERING | {"DOORS_TICKS": 1}, False, REST),
        (PROPOSED | {"STANDING": 1, "NEXT_AT_MM": 1000}, False, OFFER),
        (PROPOSED | HOLDING | {"STANDING": 1}, False, OFFER),
        (PROPOSED | {"STANDING": 1, "NEXT_AT_MM": 1001}, True, STAY),
        ({"STANDING": 1, "NEXT_CUE": COAST}, True, STAY),
        (POWERING | {"STANDING": 1, "NEXT_NOTCH": 5, "BRAKING_TICKS": 8}, True, STAY),
        # The speed that is named is over the limit.
        (POWERING | {"LIMIT_MM_S": 9999}, False, WITHDRAW),
        (HOLDING | {"LIMIT_MM_S": 9999}, True, WITHDRAW),
        (HOLDING | {"LIMIT_MM_S": 10_000}, False, STAY),
        (HOLDING, True, PROMPT),
        # So is the curve for the stop, 250 m before it. Drag takes 0.15 m/s2, so a coast from 8 m/s would end short.
        (HOLDING | DRAGGED | {"SPEED_MM_S": 9000}, False, WITHDRAW),
        (HOLDING | DRAGGED | {"SPEED_MM_S": 8000}, False, STAY),
        # Braking within 3 km/h of a held speed is a way to hold it.
        (HOLDING | {"BRAKING_TICKS": 11, "SPEED_MM_S": 9167}, False, STAY),
        (HOLDING | {"BRAKING_TICKS": 11, "SPEED_MM_S": 9166}, True, WITHDRAW),
        (HOLDING | {"BRAKING_TICKS": 10, "SPEED_MM_S": 5000}, False, STAY),
        (POWERING | {"BRAKING_TICKS": 10}, False, STAY),
        (POWERING | {"BRAKING_TICKS": 11}, False, WITHDRAW),
        (POWERING | {"SPEED_MM_S": 10_000}, False, FINISH),
        (POWERING | {"NEXT_NOTCH": 5}, False, PROMPT),
        (POWERING | {"NEXT_NOTCH": 5, "LIMIT_AHEAD_MM_S": 9999}, False, STAY),
    ],
)
def test_each_transition(words, due, change):
    k = kernel("block", SKILLED)
    assert transition(running(k, **CLEAR | {"AIM_MM_S": 10_000} | words), k.car, k.leg, due) == change


@pytest.mark.parametrize(("ticks", "shown"), [(10, POWER_36), (11, COASTING)])
def test_power_is_withdrawn_after_eleven_ticks_of_braking(ticks, shown):
    assert read(stepped(ticks=ticks, **POWERING | {"SPEED_MM_S": 5000, "HANDLE": -1}), *SHOWN) == shown


@pytest.mark.parametrize(("ticks", "shown"), [(5, COASTING), (6, POWER_36)])
def test_after_long_braking_power_waits_until_the_brake_has_been_off_for_three_tenths_of_a_second(ticks, shown):
    assert read(stepped(ticks=ticks, SPEED_MM_S=5000, BRAKING_TICKS=11, **PROPOSED), *SHOWN) == shown


def test_a_prompt_beeps_but_an_offer_at_a_halt_and_a_withdrawal_do_not(tmp_path):
    cases = (PROPOSED | {"SPEED_MM_S": 5000}, PROPOSED | {"STANDING": 1, "HANDLE": -2}, POWERING | {"LIMIT_MM_S": 9000})
    signals = signals_for(tmp_path, [dict(enumerate(stepped(**words))) for words in cases])
    assert signals == [LAMPS[POWER] | BUZZER, LAMPS[POWER], LAMPS[COAST]]


def test_the_cue_for_moving_off_stays_as_it_is_however_the_proposal_rises():
    k, s = kernel("block", SKILLED), stepped(STANDING=1, HANDLE=-2, **PROPOSED)
    for tick in range(400):
        s[outputs.NEXT_NOTCH], s[outputs.NEXT_MM_S] = 5, 10_000 + 10 * tick
        step_cue(s, k.car, k.leg)
        assert read(s, *SHOWN, "COUNTDOWN_TICKS") == (*POWER_36, 0)


@pytest.mark.parametrize(
    ("aim_mm_s", "then", "kmh"), [(11_050, COAST, 39), (10_550, HOLD, 39), (10_550, COAST, 38), (10_500, HOLD, 38)]
)
def test_a_speed_is_never_rounded_up_over_the_limit_and_a_hold_near_the_limit_names_it(aim_mm_s, then, kmh):
    """The limit is 39.96 km/h, and near is within 2 km/h."""
    words = PROPOSED | {"NEXT_MM_S": aim_mm_s, "NEXT_THEN": then, "LIMIT_MM_S": 11_100, "LIMIT_AHEAD_MM_S": 11_100}
    assert read(stepped(SPEED_MM_S=5000, **words), "CUE", "CUE_KMH") == (POWER, kmh)


def test_a_hold_for_a_limit_just_ahead_names_that_limit_and_so_need_not_be_shown_twice():
    words = PROPOSED | {"NEXT_MM_S": 5280, "NEXT_THEN": HOLD, "LIMIT_MM_S": 7000, "LIMIT_AHEAD_MM_S": 5600}
    assert read(stepped(SPEED_MM_S=5000, **words), "CUE", "CUE_KMH") == (HOLD, 20)


@pytest.mark.parametrize(
    ("wait_ms", "cue", "ticks"), [(4025, WAIT, 0), (4000, WAIT, 60), (1050, WAIT, 1), (1000, POWER, 0)]
)
def test_the_departure_is_counted_down_and_shown_the_quickest_reaction_before_its_time(wait_ms, cue, ticks):
    s = stepped(CUE=WAIT, STANDING=1, HANDLE=-2, WAIT_MS=wait_ms, **PROPOSED)
    assert read(s, "CUE", "COUNTDOWN_TICKS") == (cue, ticks)


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ({"NEXT_AT_MM": 10_000}, POWER_36),
        ({"NEXT_AT_MM": 10_500}, COASTING),
        ({"CUE_AGE_MS": 3900}, COASTING),
        ({"CUE_AGE_MS": 3950}, POWER_36),
        ({"HANDLE": -1}, COASTING),
        ({"NEXT_CUE": NO_CUE}, COASTING),
        ({"LIMIT_AHEAD_MM_S": 10_000}, POWER_36),
        ({"LIMIT_AHEAD_MM_S": 9999}, COASTING),
        # Half of the 0.694 m/s that is worth a revision.
        ({"NEXT_MM_S": 5346}, COASTING),
        ({"NEXT_MM_S": 5347}, (POWER, 3, 19, COAST)),
        ({"NEXT_THEN": HOLD, "NEXT_MM_S": 5500}, (HOLD, 0, 20, NO_CUE)),
        ({"NEXT_THEN": HOLD, "NEXT_MM_S": 5600}, (POWER, 3, 20, HOLD)),
    ],
)
def test_power_is_prompted_a_delay_ahead_but_not_hard_on_another_prompt_under_braking_or_before_a_limit(words, shown):
    assert read(stepped(SPEED_MM_S=5000, **PROPOSED | words), *SHOWN) == shown


@pytest.mark.parametrize(("speed_mm_s", "cue"), [(10_000, HOLD), (10_100, HOLD), (10_200, COAST)])
def test_a_held_speed_that_has_swung_up_coasts_sooner(speed_mm_s, cue):
    # On the slope a coast loses 0.2 m/s2, so 10.2 m/s is down to 10 in 10 m.
    words = {"POSITION_MM": 300_000, "NEXT_AT_MM": 328_000, "NEXT_CUE": COAST, "NEXT_MM_S": 10_000}
    assert read(stepped(CUE=HOLD, SPEED_MM_S=speed_mm_s, **words), "CUE") == (cue,)


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        # At 0.6 m/s2 the lag and half a tick add 0.315 m/s.
        ({"SPEED_MM_S": 9684, "EXPECTED_Q2": 2400}, POWER_36),
        ({"SPEED_MM_S": 9685, "EXPECTED_Q2": 2400}, COASTING),
        ({"SPEED_MM_S": 10_000, "THEN": HOLD}, (HOLD, 0, 36, NO_CUE)),
        # The driver has shut off within 3 km/h, or further short.
        ({"PEAK_MM_S": 9167, "HANDLE": 0}, COASTING),
        ({"PEAK_MM_S": 9166, "HANDLE": 0}, POWER_36),
        ({"SPEED_MM_S": 9200, "HANDLE": 2}, POWER_36),
        ({"SPEED_MM_S": 9200, "HANDLE": 2, "THEN": HOLD}, (HOLD, 0, 36, NO_CUE)),
        ({"PEAK_MM_S": 9500, "HANDLE": 0, "STANDING": 1}, POWER_36),
    ],
)
def test_power_gives_way_to_its_then_without_a_prompt(words, shown):
    assert read(stepped(**POWERING | {"CUE_AGE_MS": 9000} | words), *SHOWN, "CUE_AGE_MS") == (*shown, 9050)


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ({"NEXT_MM_S": 10_694, "SPEED_MM_S": 4100}, POWER_36),
        # Notch 3 adds 6 m/s in the 10 s of notice, so a revision is due from 4 m/s on.
        ({"NEXT_MM_S": 10_700, "SPEED_MM_S": 4100}, (POWER, 3, 39, COAST)),
        ({"NEXT_MM_S": 10_700, "SPEED_MM_S": 3900}, POWER_36),
        ({"NEXT_MM_S": 8900}, (POWER, 3, 32, COAST)),
        ({"NEXT_MM_S": 4100, "EXPECTED_Q2": 2400}, POWER_36),
        ({"NEXT_NOTCH": 5}, (POWER, 5, 36, COAST)),
        ({"NEXT_NOTCH": 2}, (POWER, 2, 36, COAST)),
        ({"NEXT_NOTCH": 5, "CUE_AGE_MS": 3900}, POWER_36),
        ({"NEXT_NOTCH": 5, "HANDLE": -1}, POWER_36),
        ({"NEXT_NOTCH": 5, "HANDLE": 0, "STANDING": 1}, POWER_36),
    ],
)
def test_power_is_revised_when_it_is_well_off_and_the_driver_is_free_to_act(words, shown):
    assert read(stepped(**POWERING | {"SPEED_MM_S": 3000} | words), *SHOWN) == shown


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ({"NEXT_MM_S": 11_389}, POWER_36),
        ({"NEXT_MM_S": 11_390}, (POWER, 3, 41, COAST)),
        ({"NEXT_MM_S": 8610}, (POWER, 3, 31, COAST)),
        ({"NEXT_NOTCH": 5}, POWER_36),
    ],
)
def test_on_a_street_power_is_revised_only_for_a_speed_that_is_5_kmh_off(words, shown):
    k = with_pacing(replace(ON_TIME, street=True), SKILLED)
    assert read(stepped(k, **POWERING | {"SPEED_MM_S": 5000} | words), *SHOWN) == shown


@pytest.mark.parametrize(("words", "cue"), [({"PHASE": DWELL, "STANDING": 1}, WAIT), ({"SPEED_MM_S": 8000}, COAST)])
def test_advice_that_was_withdrawn_comes_back_as_waiting_or_coasting(words, cue):
    k = kernel("block", SKILLED)
    s = running(k, **POWERING | words, ADVISED_NOTCH=3, FLAGS=ENVELOPE | WARNING, TARGET_MM_S=9000)
    withdraw_advice(s)
    assert read(s, *SHOWN, "ADVISED_NOTCH", "NEXT_ADVISED_NOTCH", "NEXT_CUE", "FLAGS", "TARGET_MM_S") == (0,) * 9
    step_adviser(s, k.car, k.leg)
    assert read(s, "CUE") == (cue,)


def test_the_adviser_warns_of_a_speed_over_the_braking_curve():
    k = kernel("block", SKILLED)
    s = running(k, POSITION_MM=900_000, SPEED_MM_S=12_000)
    step_adviser(s, k.car, k.leg)
    assert s[outputs.FLAGS] & WARNING


def test_a_vehicle_that_is_held_at_the_platform_waits_that_much_longer():
    k = kernel("block", SKILLED)
    s = k.state(HELD_MS=9000, SIM_STEPS=0)
    step_adviser(s, k.car, k.leg)
    assert read(s, "CUE", "WAIT_MS") == (WAIT, 10_000 + 9000)


def test_a_new_prompt_is_pending_for_the_drivers_delay_and_forgets_the_last_peak():
    s = stepped(SPEED_MM_S=5000, PEAK_MM_S=9500, **PROPOSED)
    assert read(s, *SHOWN, "PENDING_MS", "PEAK_MM_S") == (*POWER_36, 2000, 0)


def test_power_gives_way_to_wait_when_the_doors_open():
    assert read(stepped(**POWERING, DOORS_TICKS=1), *SHOWN) == (WAIT, 0, 0, NO_CUE)


@pytest.mark.parametrize(("speed_mm_s", "cue"), [(299, COAST), (300, POWER)])
def test_a_vehicle_that_is_coming_to_rest_is_not_prompted_to_power(speed_mm_s, cue):
    assert read(stepped(**PROPOSED, CUE=COAST, SPEED_MM_S=speed_mm_s), "CUE") == (cue,)
