"""Rides over a short street, by drivers whose true energy is known."""

from dataclasses import replace
from datetime import date

import pytest
from support.host.cli import run
from support.host.phones import as_phone_csv, ridden

from notchwise import load_recordings, load_route, load_vehicle, plan
from notchwise.depot.estimate.lines import trips_a_year
from notchwise.depot.estimate.study import _recording_notes, estimate
from notchwise.model.rides import Ride
from notchwise.model.service.timetable import Calendar, Departure
from notchwise.simulation.traffic import Halt, Traffic
from notchwise.tables.build import build_tables

LINE = """
format = "notchwise-route"
version = 3
name = "<Line>"
street = true
dwell_s = 15
stops = [
  { name = "A", position_m = 0 },
  { name = "B", position_m = 350, arrival_s = 70 },
  { name = "C", position_m = 800, arrival_s = 170 },
]
limits = [{ from_m = 0, speed_kmh = 50 }]
"""
STREET = Traffic((Halt(550, 8),), dwells_s={1: 15})


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    """Its folder, its plan, and the worlds of a wasteful and of an advised ride."""
    folder = tmp_path_factory.mktemp("estimate")
    (folder / "line.toml").write_text(LINE)
    planned = plan(load_vehicle("kt4su"), load_route(folder / "line.toml"), law="optimal")
    tables = build_tables([planned])
    worlds = {}
    for style in ("wasteful", "advised"):
        worlds[style], rows = ridden(planned, tables, STREET, 1, style)
        (folder / f"{style}.csv").write_text(as_phone_csv(rows, 1))
    return folder, planned, worlds


def test_a_wasteful_ride_gets_its_true_energy_a_saving_and_a_page(line):
    folder, _, worlds = line
    files = (folder / "line.toml", folder / "wasteful.csv", folder / "wasteful.csv", "-o", folder / "saving.html")
    found = run("estimate", "kt4su", *files, "--trips-a-year", 100, "--price", 0.5, "--co2", 400, "--json").json
    assert found["rides"] == 1 and found["recorded_kwh"] == pytest.approx(worlds["wasteful"].energy_kwh, rel=0.1)
    assert found["recorded_late_s"] == pytest.approx(worlds["wasteful"].mean_lateness_s, abs=2)
    assert found["interval_percent"][0] < found["saving_percent"] < found["interval_percent"][1]
    assert 0 < found["variants_percent"]["if drivers follow the cues on half of their runs"] < found["saving_percent"]
    kwh = 100 * (found["recorded_kwh"] - found["advised_kwh"])
    assert found["year"] == pytest.approx({"trips": 100, "kwh": kwh, "money": kwh / 2, "co2_t": kwh * 4e-4})
    page = (folder / "saving.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("&lt;Line&gt;", "kWh saved a km", "One ride says nothing", "Modelled"))


def test_a_driver_who_follows_the_cues_has_little_to_save(line):
    folder, planned, _ = line
    assert abs(estimate(planned.vehicle, planned.route, load_recordings(folder / "advised.csv")).saving) < 0.1


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("kt4su", "regional-line", "tram-trip"), "no recording has standstills that fit"),
        (("hybrid-demu", "tram-line", "tram-trip"), "is a hybrid"),
        (("kt4su", "tram-line", "tram-trip", "--price", "nan"), "--price must be 0 or more"),
    ],
)
def test_what_cannot_be_estimated_is_refused(arguments, said):
    outcome = run("estimate", *arguments)
    assert outcome.code == 2 and said in outcome.err


def test_a_timetables_trips_are_made_up_to_a_year():
    weekdays = Calendar("weekdays", frozenset(range(5)), date(2026, 6, 1), date(2026, 6, 28))
    route = replace(load_route("tram-line"), departures=(Departure(8 * 3600, weekdays), Departure(9 * 3600, weekdays)))
    assert trips_a_year(route) == round(2 * 365 * 5 / 7)


def test_a_note_that_many_files_share_is_given_once(line):
    (recording,) = load_recordings(line[0] / "advised.csv")
    notes = [(f"{n}.csv: jumps: {n}", *(["0.csv: gaps: 1"] if n == 0 else [])) for n in range(5)]
    rides = [Ride(replace(recording, source=f"{n}.csv", notes=own), ()) for n, own in enumerate(notes)]
    assert list(_recording_notes(rides)) == ["0.csv: jumps: 0 (and likewise in 4 more)", "0.csv: gaps: 1"]
