"""What `build` says of the legs that it has driven."""

from dataclasses import replace

import pytest
from support.data import SAMPLES, planned, tables_for
from support.host.cli import run
from support.host.made import line

from notchwise import load_vehicle, plan
from notchwise.model.driver import SKILLED
from notchwise.tables.build import build_tables
from notchwise.validation.trial_runs import leg_warnings


def test_a_leg_is_driven_once_in_the_least_time_that_any_trip_gives_it():
    hop = planned("kt4su", "hop-300m", law="optimal")
    tables = tables_for("kt4su", "hop-300m", SKILLED, law="optimal")
    assert leg_warnings([hop], tables) == []
    (trip,) = tables.trips
    hurried = trip.at_times((trip.legs[0].times._replace(arrival_s=28.0),))
    (warning,) = leg_warnings([hop] * 3, replace(tables, trips=(trip, hurried, trip)))
    assert warning.allowed_s == 28 and warning.taken_s > hop.legs[0].min_time_s
    assert "cannot keep its 28 s" in str(warning) and "margins" in warning.why


@pytest.mark.slow
def test_a_short_leg_that_ends_soon_after_a_low_limit_is_named_for_its_energy():
    route = line(250, limits=((0, 14), (80, 4), (110, 14)))
    hurried = plan(load_vehicle("kt4su"), route, law="optimal", supplement_percent=12)
    (warning,) = leg_warnings([hurried], build_tables([hurried]))
    assert "more energy than the expert" in warning.what and warning.taken_s < warning.allowed_s + 5


@pytest.mark.slow
def test_build_warns_of_a_leg_without_time_in_hand_unless_told_not_to_drive(tmp_path):
    """The skilled driver brakes at 80 %, so cannot keep the minimum time of a train with a weak brake."""
    route = SAMPLES / "driving" / "flat3.toml"
    command = "build", "freight-train", route, "--leg", 1, "--supplement", 0, "-o", tmp_path / "a.nwt", "--json"
    outcome = run(*command)
    assert outcome.code == 0 and "the advice cannot keep its" in outcome.err
    assert outcome.json["leg_warnings"][0]["leg"] == 1
    assert run(*command, "--no-drive").json["leg_warnings"] is None
