"""For the skilled driver: 2 s from a prompt to its effect, 4 s between prompts, and 0.5 s of lag."""

import pytest
from support.firmware.controllers import kernel, read, running

from firmware.control.adviser import allow_for_doors, step_adviser, withdraw_advice
from firmware.control.cues import step_cue
from notchwise.model.driver import SKILLED
from shared import image
from shared.codes import DWELL, ENVELOPE, WARNING
from shared.cues import COAST, HOLD, NO_CUE, POWER, WAIT

PROPOSED = {"NEXT_CUE": POWER, "NEXT_NOTCH": 3, "NEXT_MM_S": 10_000, "NEXT_THEN": COAST}
POWERING = PROPOSED | {"CUE": POWER, "CUE_NOTCH": 3, "CUE_KMH": 36, "THEN": COAST, "HANDLE": 3, "CEILING_MM_S": 16_000}
SHOWN = ("CUE", "CUE_NOTCH", "CUE_KMH", "THEN")
POWER_36, COASTING = (POWER, 3, 36, COAST), (COAST, 0, 0, NO_CUE)


def stepped(**words):
    k = kernel("block", SKILLED)
    s = running(k, **words)
    step_cue(s, k.car)
    return s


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
        # Half of the 0.694 m/s that is worth a revision.
        ({"NEXT_MM_S": 5346}, COASTING),
        ({"NEXT_MM_S": 5347}, (POWER, 3, 19, COAST)),
        ({"NEXT_THEN": HOLD, "NEXT_MM_S": 5500}, (HOLD, 0, 20, NO_CUE)),
        ({"NEXT_THEN": HOLD, "NEXT_MM_S": 5600}, (POWER, 3, 20, HOLD)),
    ],
)
def test_power_is_prompted_a_delay_ahead_but_not_hard_on_another_prompt_or_under_braking(words, shown):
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
        # The driver has shut off within 3 km/h, or further short, or for a lower limit.
        ({"PEAK_MM_S": 9167, "HANDLE": 0}, COASTING),
        ({"PEAK_MM_S": 9166, "HANDLE": 0}, POWER_36),
        ({"PEAK_MM_S": 9200, "HANDLE": 0, "CEILING_MM_S": 9200}, POWER_36),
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
        ({"NEXT_NOTCH": 5, "CUE_AGE_MS": 3900}, POWER_36),
        ({"NEXT_NOTCH": 5, "HANDLE": -1}, POWER_36),
        ({"NEXT_NOTCH": 5, "HANDLE": 0, "STANDING": 1}, POWER_36),
    ],
)
def test_power_is_revised_when_it_is_well_off_and_the_driver_is_free_to_act(words, shown):
    assert read(stepped(**POWERING | {"SPEED_MM_S": 3000} | words), *SHOWN) == shown


@pytest.mark.parametrize(("words", "cue"), [({"PHASE": DWELL, "STANDING": 1}, WAIT), ({"SPEED_MM_S": 8000}, COAST)])
def test_advice_that_was_withdrawn_comes_back_as_waiting_or_coasting(words, cue):
    k = kernel("block", SKILLED)
    s = running(k, **POWERING | words, ADVISED_NOTCH=3, FLAGS=ENVELOPE | WARNING, TARGET_MM_S=9000)
    withdraw_advice(s)
    assert read(s, *SHOWN, "ADVISED_NOTCH", "NEXT_ADVISED_NOTCH", "NEXT_CUE", "FLAGS", "TARGET_MM_S") == (0,) * 9
    step_adviser(s, k.car, k.leg)
    assert read(s, "CUE") == (cue,)


@pytest.mark.parametrize(
    ("clock_ms", "early_ms", "departure_ms"),
    [(59_000, 1000, 90_000), (70_000, -10_000, 90_000), (85_000, -25_000, 105_000), (85_000, 0, 90_000)],
)
def test_a_late_vehicle_keeps_two_thirds_of_its_dwell(clock_ms, early_ms, departure_ms):
    """It was due at 60 s, to leave at 90 s. The last case is a vehicle that was put at the stop by hand."""
    leg = [0] * image.LEG_HEADER_WORDS
    leg[image.L_DEPARTURE_MS] = 90_000
    allow_for_doors(running(kernel("block", SKILLED), CLOCK_MS=clock_ms, EARLY_MS=early_ms), leg, 60_000)
    assert leg[image.L_DEPARTURE_MS] == departure_ms
