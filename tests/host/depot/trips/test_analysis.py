from dataclasses import replace

import numpy as np
import pytest
from support.data import DATA, SAMPLES, needs_data
from support.host.cli import run

from notchwise import load_route, load_vehicle
from notchwise.depot.trips.analysis import report_trips
from notchwise.formats.recordings.load import load_recordings
from notchwise.formats.recordings.trip_log import read_log
from notchwise.model.route import Route, Steps, Stop

LOG = SAMPLES / "log-v1.nwl"
TRAM = ("--vehicle", "kt4su", "--route", "tram-line")


def written(tmp_path, text):
    (tmp_path / "trip.csv").write_text(text)
    return tmp_path / "trip.csv"


def gpx(latitudes):
    points = "".join(
        f'<trkpt lat="{lat}" lon="7"><time>2024-05-01T08:00:{n:02}Z</time></trkpt>' for n, lat in enumerate(latitudes)
    )
    return f'<?xml version="1.0"?><gpx xmlns="urn:gpx"><trk><trkseg>{points}</trkseg></trk></gpx>'


def test_a_version_1_log_opens_whole():
    """The figures are those of the simulated vehicle that the virtual board rode on."""
    log = read_log(LOG.read_bytes())
    assert (len(log.movements), log.damaged_bytes) == (3, 0)
    legs = run("trips", "report", LOG, *TRAM, "--json").json["legs"]
    assert [leg["to_stop"] for leg in legs] == ["Post Office", "Market Square", "Théâtre"]
    assert [leg["time_s"] for leg in legs] == pytest.approx([59.75, 79.1, 51.85], abs=0.3)
    assert [leg["energy_kwh"] for leg in legs] == pytest.approx([0.3875, 0.6297, 0.2320], rel=0.01)
    assert all(0 < leg["optimal_energy_kwh"] < leg["energy_kwh"] for leg in legs)


def test_a_log_holds_several_trips(tmp_path):
    (tmp_path / "day.nwl").write_bytes(2 * LOG.read_bytes())
    assert [leg.trip for leg in report_trips(load_recordings(tmp_path / "day.nwl")).legs] == [1, 1, 1, 2, 2, 2]


def test_a_leg_by_hand_across_midnight(tmp_path):
    rows = "23:59:50,0,100,2,2\n00:00:00,36,100,0,0\n00:00:20,36,0,-1,0\n00:00:30,0,0,0,0\n"
    path = written(tmp_path, "time,speed_kmh,current_a,handle,advice\n" + rows)
    route = Route("hop", (Stop("A", 0), Stop("B", 300)), Steps((0.0,), (30 / 3.6,)))
    (leg,) = report_trips(load_recordings(path), replace(load_vehicle("kt4su"), line_voltage_v=600), route).legs
    assert (leg.time_s, leg.distance_m, leg.max_overspeed_kmh) == pytest.approx((40, 300, 6))
    assert (leg.coasting_share, leg.advice_followed_share) == (0.5, 0.75)
    assert leg.energy_kwh == pytest.approx(600 * (100 * 10 + 50 * 20) / 3.6e6)


def test_a_halt_between_stops_stays_in_its_leg_and_the_unknown_is_null(tmp_path):
    path = written(tmp_path, "time_s,speed_m_s\n0,0\n10,10\n20,0\n30,0\n50,10\n70,0\n")
    assert [leg["distance_m"] for leg in run("trips", "report", path, "--json").json["legs"]] == [100, 200]
    report = run("trips", "report", path, "--route", "hop-300m", "--json").json
    (leg,) = report["legs"]
    assert (leg["time_s"], leg["energy_kwh"], leg["coasting_share"]) == (70, None, None)
    assert any("--vehicle" in note for note in report["notes"])


def test_the_estimate_is_near_the_measured_energy():
    (trip,), tram = load_recordings("tram-trip"), (load_vehicle("kt4su"), load_route("tram-line"))
    measured, estimated = (report_trips([each], *tram).legs for each in (trip, replace(trip, currents_a=None)))
    assert [leg.energy_estimated for leg in measured + estimated] == [False] * 3 + [True] * 3
    assert [leg.energy_kwh for leg in estimated] == pytest.approx([leg.energy_kwh for leg in measured], rel=0.1)


def test_a_jump_in_gpx_adds_no_distance(tmp_path):
    latitudes = 45 + 1e-4 * np.arange(41)
    latitudes[20:] += 0.002
    (trip,) = load_recordings(written(tmp_path, gpx(latitudes)))
    # A degree of latitude is 111,132 m at 45 degrees.
    assert (trip.distances_m[-1], trip.speeds_m_s.max()) == pytest.approx((444.53, 11.113), rel=1e-3)
    assert [(jump.time_s, round(jump.size_m)) for jump in trip.jumps] == [(19, 222)]


def test_a_gap_is_a_jump_only_if_no_train_could_cross_it(tmp_path):
    for across_m, jumps, distance_m in ((400, 0, 600), (3000, 1, 500)):
        rows = [f"{n},{10 * n}" for n in range(11)] + [f"{40 + n},{100 + across_m + 10 * n}" for n in range(11)]
        (trip,) = load_recordings(written(tmp_path, "\n".join(["time_s,position_m", *rows])))
        assert (len(trip.jumps), trip.distances_m[-1]) == pytest.approx((jumps, distance_m))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "DTD"),
        (gpx([45, 95]), "out of range"),
        ("<gpx/>", "no track points"),
        ("time_s,speed_kmh\n5,0\n4,1\n", "line 3"),
        ("time_s,handle\n0,0\n1,1\n", "needs a column for speed"),
    ],
)
def test_a_bad_recording_is_refused(tmp_path, text, fault):
    outcome = run("trips", "report", written(tmp_path, text))
    assert outcome.code == 2
    assert fault in outcome.err


@needs_data
@pytest.mark.parametrize(("pattern", "bad"), [("*very-bad.csv", True), ("*L36-B.csv", False)])
def test_only_the_bad_belgian_run_has_jumps(pattern, bad):
    report = run("trips", "report", next((DATA / "gnss").glob(pattern)), "--json").json
    assert bool(report["jumps"]) == bad
    assert max(leg["max_speed_kmh"] for leg in report["legs"]) < 120
