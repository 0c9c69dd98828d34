"""The gentle curve falls at 0.3 m/s2 to the stop, so 10 m/s meets it at 833 m. The driver needs 2 s, or 20 m."""

from dataclasses import replace
from functools import cache

import pytest
from support.firmware.controllers import LEG, POLICY, Kernel, made_tables, read, running

from firmware.control.cues import step_cue
from notchwise.model.driver import SKILLED
from notchwise.tables.content import Knots
from shared import image
from shared.cues import COAST, HOLD, POWER

CLEAR = {"LIMIT_MM_S": 16_000, "LIMIT_AHEAD_MM_S": 16_000, "SPEED_MM_S": 10_000}


@cache
def braking(cued=True):
    policy = replace(POLICY, gentle_notch=2, gentle_curve=Knots([0, 1000], [600**0.5, 0]), cues_braking=cued)
    return Kernel(made_tables("block", SKILLED, replace(LEG, policy=policy)))


def stepped(at_m, k=None, **words):
    k = k or braking()
    s = running(k, **CLEAR | {"POSITION_MM": round(1000 * at_m)} | words)
    step_cue(s, k.car, k.leg)
    return s


@pytest.mark.parametrize(("at_m", "shown"), [(780, (0, 0)), (803.3, (0, 20)), (812.3, (0, 2)), (813.4, (1, 0))])
def test_the_cue_comes_a_delay_before_the_curve_after_a_countdown(at_m, shown):
    assert read(stepped(at_m), "REGENERATE", "REGENERATE_TICKS") == shown


def test_it_beeps_and_a_held_speed_gives_way_to_coast():
    s = stepped(814, CUE=HOLD, CUE_KMH=36, AIM_MM_S=10_000)
    assert read(s, "CUE", "CUE_KMH", "REGENERATE", "CUE_AGE_MS") == (COAST, 0, 1, 0)


@pytest.mark.parametrize(
    ("at_m", "words"),
    [
        (814, {"BRAKING_TICKS": 5, "HANDLE": -1}),
        (814, {"CUE_AGE_MS": 3000}),
        (814, {"CUE": POWER, "CUE_NOTCH": 5, "CUE_KMH": 50, "NEXT_MM_S": 14_000, "NEXT_NOTCH": 5, "HANDLE": 5}),
        (900, {}),  # Firm braking is due there.
        (960, {"SPEED_MM_S": 4900}),
    ],
)
def test_there_is_none_for_a_driver_who_is_busy_or_has_nothing_to_gain(at_m, words):
    assert read(stepped(at_m, **words), "REGENERATE") == (0,)


def test_there_is_none_on_a_leg_where_it_does_not_pay():
    assert read(stepped(814, braking(cued=False)), "REGENERATE") == (0,)


@pytest.mark.parametrize(
    ("words", "stays"), [({"SPEED_MM_S": 8500}, 1), ({"SPEED_MM_S": 8300}, 0), ({"STANDING": 1}, 0)]
)
def test_it_stays_until_the_vehicle_is_6_kmh_under_the_curve(words, stays):
    assert read(stepped(814, REGENERATE=1, **words), "REGENERATE") == (stays,)


def test_power_is_not_prompted_meanwhile():
    s = stepped(814, REGENERATE=1, NEXT_CUE=POWER, NEXT_NOTCH=3, NEXT_MM_S=14_000, NEXT_THEN=COAST)
    assert read(s, "CUE", "REGENERATE") == (COAST, 1)


@pytest.mark.parametrize(("features", "percent"), [(image.FINE_HANDLE | image.NAMES_SHARE, 60), (image.FINE_HANDLE, 0)])
def test_a_cue_for_a_fine_handle_names_a_share_or_only_a_speed(features, percent):
    k = Kernel(made_tables("block", SKILLED))
    k.car[image.V_FEATURES] |= features
    s = stepped(100, k, SPEED_MM_S=5000, NEXT_CUE=POWER, NEXT_NOTCH=3, NEXT_MM_S=10_000, NEXT_THEN=COAST)
    assert read(s, "CUE", "CUE_PERCENT", "CUE_KMH") == (POWER, percent, 36)
