"""The made-up leg leaves at 10 s and is due at 125 s. Its three paces take 87, 115 and 220 s."""

from dataclasses import replace

import pytest
from support.firmware.controllers import kernel, read, running, with_pacing

from firmware import state
from firmware.control.adviser import begin_leg, leave_leg, step_adviser
from firmware.control.pace import free_pace, reset_pace, take_forecast
from firmware.sensing.stops import time_departure
from notchwise.model.driver import SKILLED
from notchwise.reference.control.pace import PaceCurve
from notchwise.tables.content import ON_TIME, Pacing
from shared import image, outputs
from shared.codes import DONE, DWELL, POSITION_LOST, RUN
from shared.cues import COAST, HOLD, NO_CUE, POWER, WAIT

ONE = 4096
DUE_MS = 125_000
SLOPED = Pacing(((-35.0, 2.0),) * 6 + ((0.0, 1.0), (28.0, 0.0)))
"""The middle pace aims to be on time. The fastest accepts 28 s of lateness, and the slowest is taken if 35 s early."""
SLOWEST = {"PACE_Q12": 2 * ONE, "PLACE_MS": -220_000}


def taken(*lates_ms, k=None, **words):
    """The state after forecasts that are this late."""
    k = k or kernel("block", SKILLED)
    s = running(k, **{"DRAFT_CUE": 0} | words)
    for late_ms in lates_ms:
        s[state.SIM_CLOCK_MS] = DUE_MS + late_ms
        take_forecast(s, k.car, k.leg)
    return s


@pytest.mark.parametrize(
    ("pacing", "leaves_s", "late_s", "pace"),
    [
        (ON_TIME, 10, 0, 1),
        (ON_TIME, 24, 0, 0.5),
        (ON_TIME, 500, 0, 0),
        (ON_TIME, -11, 0, 1.2),
        # Half of a delay is made up, and three quarters of a lead are used.
        (SLOPED, 38, 14, 0.5),
        (SLOPED, 500, 28, 0),
        (SLOPED, -60, -17.5, 1.5),
        (SLOPED, -500, -35, 2),
        (replace(SLOPED, hold_up_s=14), 10, 7, 0.75),
    ],
)
def test_a_leg_begins_with_the_pace_whose_running_time_gives_the_curves_lateness(pacing, leaves_s, late_s, pace):
    k = with_pacing(pacing)
    s = running(k)
    reset_pace(s, k.car, k.leg, 1000 * leaves_s)
    assert read(s, "CURVE_LATE_MS", "PACE_Q12") == pytest.approx((1000 * late_s, ONE * pace), abs=1)
    point = PaceCurve(k.tables.trips[0].legs[0]).at(leaves_s + pacing.hold_up_s - 125)
    assert (point.late_s, point.pace) == pytest.approx((late_s, pace))


@pytest.mark.parametrize(
    ("late_ms", "words", "pace"),
    [
        # The first 6 s count half.
        (17_000, {"STANDING": 1}, 1 - 14 / 28),
        (-24_000, {"CUE": WAIT}, 1 + 21 / 105),
        (500_000, {"STANDING": 1}, 0),
        (-500_000, {"STANDING": 1}, 2),
        # On the move, a step is at most a quarter of the 28 s to the next point.
        (17_000, {}, 1 - 7 / 28),
        (-24_000, {}, 1 + 7 / 105),
        (17_000, {"BRAKING_TICKS": 1}, 1 - 14 / 28),
        # A coast to the stop is left alone within 2.6 s, but not a run with a cue to come.
        (2600, {}, 1),
        (2800, {}, 1 - 1.4 / 28),
        (1400, {"DRAFT_CUE": POWER}, 1 - 0.7 / 28),
    ],
)
def test_the_pace_moves_against_the_lateness(late_ms, words, pace):
    assert read(taken(late_ms, **words), "LATE_MS", "PACE_Q12") == pytest.approx((late_ms, ONE * pace), abs=1)


def test_after_a_passing_point_one_step_may_be_as_long_as_it_needs():
    k, s = kernel("block", SKILLED), taken(0)
    free_pace(s)
    s[state.SIM_CLOCK_MS] = DUE_MS + 17_000
    take_forecast(s, k.car, k.leg)
    assert read(s, "PACE_Q12", "STRIDE_MS") == (ONE // 2, 7000)


def test_lateness_that_the_curve_accepts_is_not_hunted():
    """The first forecast moves the place by 14 s, to where the curve accepts 7 s."""
    s = taken(17_000, 7000, 7000, k=with_pacing(SLOPED), STANDING=1, DRAFT_CUE=POWER)
    assert read(s, "CURVE_LATE_MS", "PACE_Q12") == (7000, 3072)


@pytest.mark.parametrize(
    ("at_m", "forecast_to_m", "late_ms"),
    [(0, 1000, 20_000), (200, 1000, 20_000), (500, 1000, 5000), (700, 1000, 0), (0, 300, 5000)],
)
def test_only_the_hold_ups_between_here_and_the_forecasts_end_are_expected(at_m, forecast_to_m, late_ms):
    k = with_pacing(replace(ON_TIME, hold_up_s=20, from_share=0.2, to_share=0.6))
    assert read(taken(0, k=k, POSITION_MM=1000 * at_m, SIM_MM=1000 * forecast_to_m), "LATE_MS") == (late_ms,)


@pytest.mark.parametrize(
    ("lates_ms", "gap_ms", "moved_ms"),
    [
        # The second forecast has jumped over the curve, to its nearer side. The pace stays, with 0.75 s of room.
        ((4000, -3000), 3750, 2000),
        ((4000, -3000, -3750), 3750, 2000),
        ((4000, -3000, -3800), 0, 2000 - 1900),
        # From the further side it goes back, and then stays.
        ((2000, -5000), 0, 1000 - 2500),
        ((2000, -5000, 2000), 2750, 1000 - 2500),
        # The skilled driver's 2.6 s on time make 5.2 s the most that the late side is kept at.
        ((-9000, 5200), 5950, -6000),
        ((-9000, 5300), 0, -6000 + 2650),
        # So is the early side, off the street.
        ((9000, -5200), 5950, 6000),
        ((9000, -5300), 0, 6000 - 2650),
        # A change of a second is no jump.
        ((600, -400), 0, 300 - 200),
    ],
)
def test_the_pace_stays_on_the_nearer_side_of_a_jump_in_the_forecast(lates_ms, gap_ms, moved_ms):
    assert read(taken(*lates_ms, DRAFT_CUE=POWER), "GAP_MS", "PLACE_MS") == (gap_ms, moved_ms - 115_000)


def test_on_a_street_the_early_side_of_a_jump_is_kept_however_far_off():
    k = kernel("block", SKILLED)
    leg = k.leg[:]
    leg[image.L_FLAGS] |= image.STREET
    s = running(k, DRAFT_CUE=POWER, MISS_MS=9000, SIM_CLOCK_MS=DUE_MS - 8000)
    s[state.MISS_CUE] = s[outputs.CUE]
    take_forecast(s, k.car, leg)
    assert read(s, "GAP_MS") == (8750,)


def test_a_jump_is_forgotten_when_the_cue_changes():
    s = taken(-3000, CUE=HOLD, MISS_CUE=POWER, MISS_MS=4000, GAP_MS=3750, DRAFT_CUE=COAST)
    assert read(s, "GAP_MS", "PLACE_MS") == (0, -116_500)


@pytest.mark.parametrize(
    ("lates_ms", "shown_ms"),
    [
        ((6000,), 6000),
        ((6000, 10_000), 7000),
        ((6000, 10_000, 10_000), 7750),
        ((6000, -16_000), 4750),
        ((6000, 95_999), 7250),
        ((6000, 96_000), 96_000),
    ],
)
def test_the_lateness_shown_drifts_a_quarter_of_the_way_and_at_most_1250_ms_unless_it_is_90_s_off(lates_ms, shown_ms):
    assert read(taken(*lates_ms), "LATE_MS") == (shown_ms,)


@pytest.mark.parametrize(("came_in", "kept"), [(1, (9000, 1)), (0, (0, 0))])
def test_the_lateness_shown_drifts_on_across_a_stop_unless_the_vehicle_was_placed_there(came_in, kept):
    k, s = kernel("block"), taken(9000, CAME_IN=came_in)
    reset_pace(s, k.car, k.leg, 10_000)
    assert read(s, "LATE_MS", "FORECASTS") == kept


@pytest.mark.parametrize(("late_ms", "shown_ms"), [(-4000, -4000), (59_000, 0), (64_000, 4000)])
def test_time_to_spare_is_not_lateness(late_ms, shown_ms):
    assert read(taken(late_ms, k=with_pacing(ON_TIME, spare_s=60)), "LATE_MS") == (shown_ms,)


@pytest.mark.parametrize(
    ("may_hold", "late_ms", "words", "expected"),
    [
        (True, -9000, {}, (9000, 0)),
        (True, 2000, {"HELD_MS": 9000}, (7000, 0)),
        (True, 5000, {"HELD_MS": 1000}, (0, 4000)),
        (True, -9000, {"CUE": COAST}, (0, -9000)),
        (True, -9000, {"PACE_Q12": 2 * ONE - 1}, (0, -9000)),
        (False, -9000, {}, (0, -9000)),
    ],
)
def test_where_it_is_allowed_what_the_slowest_pace_cannot_use_is_spent_at_the_platform(
    may_hold, late_ms, words, expected
):
    s = taken(late_ms, k=with_pacing(replace(ON_TIME, may_hold=may_hold)), **SLOWEST | {"CUE": WAIT} | words)
    assert read(s, "HELD_MS", "LATE_MS") == expected


@pytest.mark.parametrize(
    ("late_ms", "words", "proposed"),
    [
        (-2600, {}, POWER),
        (-2601, {}, NO_CUE),
        (-9000, SLOWEST, POWER),
        (-9000, {"CUE": POWER}, POWER),
        (-9000, {"STANDING": 1}, POWER),
    ],
)
def test_power_that_would_make_the_vehicle_early_is_not_proposed(late_ms, words, proposed):
    s = taken(late_ms, DRAFT_CUE=POWER, DRAFT_NOTCH=3, **words)
    assert read(s, "NEXT_CUE", "NEXT_NOTCH") == (proposed, 3 if proposed else 0)


def test_a_vehicle_that_came_in_early_waits_for_its_departure():
    k = kernel("block")
    s = k.state(EARLY_MS=9000, CAME_IN=1, SIM_STEPS=0)
    step_adviser(s, k.car, k.leg)
    assert read(s, "CUE", "WAIT_MS") == (WAIT, 10_000)


@pytest.mark.parametrize(
    ("street", "words", "departure_ms"),
    [
        (False, {"CLOCK_MS": -21_000}, 10_000),
        (False, {"CLOCK_MS": -10_000}, 10_000),
        (False, {"CLOCK_MS": 5000}, 25_000),
        (True, {"CLOCK_MS": 5000}, 13_000),
        (False, {"CLOCK_MS": 5000, "LEG_BEFORE_MM": 0}, 10_000),
        (False, {"CLOCK_MS": 5000, "PHASE": RUN}, 5000),
    ],
    ids=["early", "a little late", "late", "late on a street", "placed by hand", "running through"],
)
def test_a_late_vehicle_keeps_two_thirds_of_its_dwell_or_8_s_on_a_street(street, words, departure_ms):
    """The timetable's dwell is 30 s."""
    k = with_pacing(replace(ON_TIME, street=street))
    s = k.state(**{"LEG_BEFORE_MM": 1} | words)
    time_departure(s, k.leg, -20_000)
    begin_leg(s, k.car, k.leg, k.pacing)
    assert (s[outputs.LEAVE_MS], s[state.PLACE_MS] + DUE_MS) == (departure_ms, departure_ms)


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
