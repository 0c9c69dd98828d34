import numpy as np
import pytest
from support.data import image_for, planned, tables_for

from notchwise import InputError
from notchwise.model.driver import HUMAN, IDEAL
from notchwise.tables.knots import pace_knots
from notchwise.tables.policy import solve_policy
from notchwise.tables.reader import describe_image


@pytest.mark.parametrize("law", ["optimal", "quasi-optimal"])
def test_thinning_keeps_a_profile_within_its_tolerance(law):
    for leg in planned("kt4su", "tram-line", law=law).legs:
        profile = leg.profile
        knots = pace_knots(profile, 0 * profile.durations_s, 0 * profile.durations_s, 0.03)
        thinned = np.sqrt(np.interp(profile.positions_m, knots.positions_m, np.square(knots.speeds_m_s)))
        assert np.abs(thinned - profile.speeds_m_s).max() <= 0.0301
        assert knots.to_go_s[0] == pytest.approx(profile.time_s, abs=0.3) and len(knots.positions_m) < 50


def test_a_family_runs_from_flat_out_to_slow_and_holds_the_timetable():
    (leg,) = tables_for("kt4su", "hop-300m").trips[0].legs
    times_s = [profile.to_go_s[0] for profile in leg.profiles]
    assert times_s == sorted(times_s) and times_s[0] < 44 and times_s[-1] > 70
    assert times_s[leg.scheduled] == pytest.approx(48, abs=0.5)


@pytest.mark.parametrize("driver", [IDEAL, HUMAN])
def test_the_policy_keeps_a_good_notch_corrects_a_deviation_and_goes_through_neutral(driver):
    policy = solve_policy(5, 5, driver)
    assert [policy[notch + 5, 2 * notch + 10, 12] for notch in range(-5, 6)] == list(range(-5, 6))
    assert policy[7, 14, 0] == 5 and policy[7, 14, 23] == 0
    assert (policy[6:] >= 0).all() and (policy[:5] <= 0).all()


def test_an_image_describes_itself():
    summary = describe_image(image_for("kt4su", "tram-line"))
    leg = summary.trips[0].legs[1]
    assert (summary.vehicle, summary.driver) == ("KT4SU", IDEAL)
    assert (leg.start, leg.end, leg.length_m, leg.departure_s, leg.arrival_s) == (
        "Post Office",
        "Market Square",
        420,
        82,
        160,
    )


def test_what_is_not_an_image_is_refused():
    with pytest.raises(InputError, match="not a table image"):
        describe_image(b"hello")
