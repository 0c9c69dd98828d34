"""Rides with the faults that real recorders have. The clean ride is 400 m in 50 s and 600 m in 70 s."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from random import Random

import numpy as np
import pytest
from support.data import SAMPLES
from support.host.cli import run

from notchwise import Fix, load_recordings, load_route
from notchwise.model.recording import Recording, integral
from notchwise.model.rides import rides_in
from notchwise.model.route import Route, Stop
from notchwise.model.service.geometry import ShapePoint, moved
from notchwise.simulation.receiver import sentence

RIDES, TABLES = SAMPLES / "rides", SAMPLES / "tables"
CLEAN_KWH = [0.689, 0.808]


def reported(path):
    outcome = run("trips", "report", RIDES / path, "--vehicle", "kt4su", "--route", RIDES / "line.toml", "--json")
    assert outcome.code == 0, outcome.err
    return {key: [leg[key] for leg in outcome.json["legs"]] for key in outcome.json["legs"][0]}, outcome.err


def test_a_whole_shift_has_two_trips_each_way(tmp_path):
    legs, _ = reported("whole-shift.gpx")
    assert list(zip(legs["trip"], legs["to_stop"], strict=True)) == list(
        zip([1, 1, 2, 2, 3, 3, 4, 4], "BCBABCBA", strict=True)
    )
    outcome = run("survey", "kt4su", RIDES / "line.toml", RIDES / "whole-shift.gpx", "-o", tmp_path)
    assert "2 in the route's direction and 2 against it" in outcome.err


@pytest.mark.parametrize(
    ("name", "kwh", "off", "said"),
    [
        ("held-fixes.csv", CLEAN_KWH, 0.06, "only repeat the last one"),
        ("sparse-fixes.gpx", CLEAN_KWH, 0.02, "gaps over 10 s are bridged"),
        ("zero-speeds.gpx", CLEAN_KWH, 0.001, "contradict the motion are left out: 3"),
        ("reversed-clamp.csv", [0.65, 0.75], 0.001, "its sign is turned round"),
        ("meter-wraps.csv", [0.65, 0.75], 0.001, "wraps or is reset"),
    ],
)
def test_both_legs_and_their_energy_are_found(name, kwh, off, said):
    legs, notes = reported(name)
    assert legs["to_stop"] == ["B", "C"] and legs["distance_m"] == pytest.approx([400, 600], rel=0.01)
    assert legs["energy_kwh"] == pytest.approx(kwh, rel=off) and said in notes


def test_a_gap_keeps_its_distance_and_the_speeds_their_unit():
    legs, notes = reported("gap-and-speeds.gpx")
    assert sum(legs["distance_m"]) == pytest.approx(1000, abs=3) and "the longest 82 s" in notes
    assert max(legs["max_speed_kmh"]) == pytest.approx(36)


def test_a_current_in_the_wrong_unit_is_not_believed(tmp_path):
    (tmp_path / "ride.csv").write_text((RIDES / "reversed-clamp.csv").read_text().replace("current_a", "current_ka"))
    legs, notes = reported(tmp_path / "ride.csv")
    assert legs["energy_kwh"] == pytest.approx(CLEAN_KWH, rel=0.001) and "check their units" in notes


@pytest.mark.parametrize("name", ["survey-exact", "fine-handle", "survey-clamp"])
def test_a_survey_of_the_files_own_vehicle_keeps_its_drive(tmp_path, name):
    found = run("survey", RIDES / "car.toml", RIDES / "line.toml", RIDES / f"{name}.csv", "-o", tmp_path, "--json").json
    top = found["notches"][-1]
    assert (top["force_ratio"], top["current_ratio"]) == pytest.approx((1, 1), abs=0.01)
    assert "max_force_kn = 30" in (tmp_path / "vehicle.toml").read_text()


def test_an_nmea_log_is_a_recording(tmp_path):
    (clean,) = load_recordings(RIDES / "zero-speeds.gpx")
    start = datetime(2026, 6, 17, 23, 59, tzinfo=UTC)
    fixes = zip(clean.times_s, clean.degrees, clean.speeds_m_s, strict=True)
    lines = [sentence(Fix(start + timedelta(seconds=s), *place, m_s, 90.0)) for s, place, m_s in fixes]
    lines[30] = lines[30].replace(b",N,", b",S,")
    (tmp_path / "log.txt").write_bytes(b"\xb5b\x01\x00" + b"".join(lines))
    legs, notes = reported(tmp_path / "log.txt")
    assert (
        legs["energy_kwh"] == pytest.approx(CLEAN_KWH, rel=0.01) and "damaged or have no fix are left out: 1" in notes
    )


@pytest.mark.parametrize(
    "form",
    ["%d.%m.%Y %H:%M:%S", "%Y/%m/%d %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d/%m/%y %H:%M:%S"],
)
def test_dates_are_read_as_people_write_them_across_midnight(tmp_path, form):
    start = datetime(2026, 3, 4, 23, 59, 58)
    rows = "".join(f"{start + timedelta(seconds=n):{form}},{n}\n" for n in range(4))
    (tmp_path / "ride.csv").write_text(f"time,speed_kmh\n{rows}")
    (ride,) = load_recordings(tmp_path / "ride.csv")
    assert ride.times_s.tolist() == [0, 1, 2, 3] and ride.began == start


def test_of_two_times_the_one_with_a_unit_is_read(tmp_path):
    (tmp_path / "ride.csv").write_text("time,timestamp_ms,speed_kmh\n08:00:00,0,0\n08:00:00,500,1\n08:00:01,1000,2\n")
    assert load_recordings(tmp_path / "ride.csv")[0].times_s.tolist() == [0, 0.5, 1]


@pytest.mark.parametrize("name", ["date-serial", "date-dots"])
def test_a_workbooks_dates_are_dates(name):
    (ride,) = load_recordings(TABLES / f"{name}.xlsx")
    assert ride.began == datetime(2026, 3, 4, 8) and ride.times_s[:3].tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("name", "said"),
    [("error-cell", "cell C3 holds the error #N/A"), ("cut", "the workbook is damaged"), ("stray-cell", "S1048576")],
)
def test_a_faulty_workbook_is_refused(name, said):
    outcome = run("plan", "kt4su", TABLES / f"{name}.xlsx")
    assert outcome.code == 2 and re.search(said, outcome.err)


def test_empty_cells_with_a_format_are_no_stray_cells():
    assert load_route(TABLES / "styled-empty.xlsx").leg_count == 2


def ride_with_halts(halts_m, placed, opened=None):
    """Eastwards from rest to rest, and back where a halt lies behind the last."""
    speeds, signs, doors = [], [], []
    for number, run_m in enumerate(np.diff(halts_m)):
        hump = np.sin(np.linspace(0, np.pi, round(abs(run_m) / 6) + 12))[1:-1]
        speeds += [0.0] * 10 + list(hump * abs(run_m) / hump.sum())
        signs += [np.sign(run_m)] * (10 + len(hump))
        doors += [float(bool(opened and opened[number]))] * 10 + [0.0] * len(hump)
    speeds, signs = np.pad(speeds, (0, 5)), np.pad(signs, (0, 5))
    times = np.arange(len(speeds), dtype=float)
    degrees = np.array([moved((50, 10), at_m, 3) for at_m in halts_m[0] + integral(times, speeds * signs)])
    ride = Recording("made up", times, integral(times, speeds), speeds, degrees=degrees if placed else None)
    return replace(ride, doors_open=np.pad(doors, (0, 5), constant_values=1)) if opened else ride


def line_with(stops_m):
    shape = tuple(ShapePoint(at_m, *moved((50, 10), at_m, 0)) for at_m in stops_m)
    return Route("Line", tuple(Stop(str(n), at_m) for n, at_m in enumerate(stops_m)), shape=shape)


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_trips_both_ways_that_pass_half_their_stops_and_halt_at_lights_are_matched(seed, placed):
    dice = Random(seed)
    stops_m = np.cumsum([0, *(dice.uniform(250, 700) for _ in range(20))]).tolist()
    halts_m, expected = [0.0], []
    for back in (False, True, False):
        served = [0, *(dice.choice((stop, stop + 1)) for stop in range(1, 18, 2)), 20]
        lights_m = [stops_m[leg] + dice.uniform(80, 170) for leg in dice.sample(range(20), 6)]
        calls_m = [stops_m[20 - stop if back else stop] + dice.gauss(0, 3) for stop in served[1:]]
        halts_m += sorted(calls_m + lights_m, reverse=back)
        expected.append((back, served))
    rides = rides_in(ride_with_halts(halts_m, placed), line_with(stops_m))
    assert [(ride.back, [ride.runs[0][1][0], *(end for _, (_, end) in ride.runs)]) for ride in rides] == expected


def test_the_doors_tell_a_light_from_the_stop_behind_it():
    line = line_with([0, 400, 900, 1300])
    (ride,) = rides_in(ride_with_halts([0, 390, 900, 1300], False, [True, False, True]), line)
    assert [stops for _, stops in ride.runs] == [(0, 2), (2, 3)]


def test_a_ride_elsewhere_fits_no_stop():
    ride = ride_with_halts([5000, 5400, 5900], True)
    assert not rides_in(ride, line_with([0, 400, 900]))[0].runs
