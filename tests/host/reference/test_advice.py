"""What the advice is like to follow. The board is held to this reference in tests/host/bench."""

from functools import cache

import numpy as np
import pytest
from support.trips import MemorylessAdviser, simulate

from notchwise.model.driver import HUMAN, IDEAL
from shared import scales


@cache
def tram(driver, *scenarios, seed=0):
    return simulate("kt4su", "tram-line", driver, scenarios, seed)


TRIPS = [(IDEAL,), (HUMAN,), (HUMAN, "red-light", "slip", "noise")]


@pytest.mark.parametrize("case", TRIPS)
def test_advice_holds_for_2_s_unless_the_envelope_intervenes_and_goes_through_neutral(case):
    trip = tram(*case)
    changes = np.flatnonzero(np.diff(trip["advice"])) + 1
    by_policy = trip["flags"][changes].astype(int) & scales.ENVELOPE == 0
    assert np.diff(changes)[by_policy[1:]].min() >= 40 and by_policy.mean() > 0.5
    assert (trip["advice"][1:] * trip["advice"][:-1]).min() >= 0


@pytest.mark.parametrize("case", TRIPS)
def test_coasting_and_braking_are_announced_3_s_ahead_unless_the_envelope_intervenes(case):
    trip = tram(*case)
    before, after = trip["advice"][:-1], trip["advice"][1:]
    starts = np.flatnonzero((before >= 0) & (after <= 0) & (after < before) & (trip["speed_m_s"][1:] > 0)) + 1
    announced = np.array([(trip["next_advice"][tick - 60 : tick] == trip["advice"][tick]).all() for tick in starts])
    assert (announced | (trip["flags"][starts].astype(int) & scales.ENVELOPE > 0)).all()
    assert announced.mean() > 0.8


def test_advice_changes_under_half_as_often_as_the_nearest_notch_for_under_1_percent_more_energy():
    ours, nearest = tram(IDEAL).figures(), simulate("kt4su", "tram-line", IDEAL, adviser=MemorylessAdviser).figures()
    assert not nearest["unfinished"] and ours["changes"] <= nearest["changes"] / 2
    assert ours["gap_percent"] <= nearest["gap_percent"] + 1


@pytest.mark.parametrize("seed", [0, 2])
def test_the_handle_is_found_through_noise_and_a_wrong_line_voltage(seed):
    assert tram(IDEAL, "noise", seed=seed).figures()["handle"] >= 0.95


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_mass_is_learnt(seed):
    trip = tram(HUMAN, "load", seed=seed)
    assert trip["inertia_ratio"][-1] == pytest.approx(trip.world.motion.vehicle.inertia_kg / 28_736, rel=0.04)


def test_a_worn_wheel_is_measured_from_stop_to_stop():
    assert tram(HUMAN, "wheel-wear")["wheel_ratio"][-1] == pytest.approx(0.97, abs=0.001)


@pytest.mark.parametrize("scenario", ["overshoot", "red-light-at-platform", "slip", "request-stop"])
def test_what_is_not_the_wheels_fault_leaves_the_wheel_alone(scenario):
    trip = tram(HUMAN, scenario, seed=1)
    assert trip["wheel_ratio"][-1] == pytest.approx(1, abs=0.003) and not trip.figures()["unfinished"]


def test_a_delay_is_shown_and_won_back_over_the_following_legs_within_the_limits():
    trip = tram(IDEAL, "late-departure")
    late_s = [leg.arrival_error_s for leg in trip.legs]
    assert late_s[0] > 5 and abs(late_s[-1]) < 2 and trip.figures()["raw_overspeed_kmh"] < 0.5
    assert trip["late_s"][round(20 * trip.legs[0].arrival_s) - 400] == pytest.approx(late_s[0], abs=2)
