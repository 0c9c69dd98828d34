from dataclasses import replace

import pytest
from support.data import SAMPLES, planned
from support.host.cli import run

from notchwise import load_route, load_vehicle, plan
from notchwise.planning.line import Law

TRAM, HOP = load_vehicle("kt4su"), load_route("hop-300m")


def test_a_defaulted_tram_law_notes_what_the_optimal_law_would_save():
    quasi, optimal = (planned("kt4su", "hop-300m", law=law).legs[0].energy_kwh for law in (None, "optimal"))
    outcome = run("plan", "kt4su", "hop-300m", "--json")
    (note,) = outcome.json["notes"]
    assert f"--law optimal would save {quasi - optimal:.2f} kWh ({100 * (1 - optimal / quasi):.1f} %)" in note
    assert outcome.err == f"note: {note}\n"


def test_there_is_no_note_if_the_law_was_named_or_nothing_would_be_saved():
    assert plan(TRAM, HOP, law="quasi-optimal").notes == ()
    assert plan(TRAM, replace(HOP, law=Law.QUASI_OPTIMAL)).notes == ()
    assert plan(TRAM, HOP, supplement_percent=0).notes == ()
    assert planned("hybrid-demu", "hop-300m").notes == ()


@pytest.mark.parametrize(
    ("recorded", "options", "law"),
    [
        (Law.OPTIMAL, {}, "optimal"),
        (Law.OPTIMAL, {"law": "quasi-optimal"}, "quasi-optimal"),
        (Law.OPTIMAL, {"cap_kmh": 40}, "quasi-optimal"),
        (Law.OPTIMAL, {"free_timetable": True}, "quasi-optimal"),
        (Law.QUASI_OPTIMAL, {"rule": ("band", 10)}, "optimal"),
    ],
)
def test_the_routes_law_is_used_unless_an_option_asks_for_another(recorded, options, law):
    assert plan(TRAM, replace(HOP, law=recorded), **options).law == law


def test_a_recorded_tram_law_falls_back_with_a_note_for_a_vehicle_without_series_motors():
    made = plan(load_vehicle("hybrid-demu"), replace(HOP, law=Law.QUASI_OPTIMAL))
    assert made.law == "optimal" and "needs series motors" in made.notes[0]


@pytest.mark.parametrize(("options", "law"), [((), "optimal"), (("--law", "quasi-optimal"), "quasi-optimal")])
def test_a_tight_feed_is_planned_with_no_option_by_the_law_of_its_import(tmp_path, options, law):
    path = tmp_path / "line.toml"
    assert run("import", "gtfs", SAMPLES / "feeds" / "tight", "--route", 1, "-o", path, *options).code == 0
    outcome = run("plan", "kt4su", path, "--json")
    assert (outcome.code, outcome.json["law"], outcome.json["notes"]) == (0, law, [])
