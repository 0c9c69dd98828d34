"""Recordings as phones and loggers write them. The hop is 10 s at 1 m/s2, 30 s at 10 m/s and 10 s of braking."""

import re

import numpy as np
import pytest
from support.data import SAMPLES
from support.host.cli import run

from notchwise import InputError, load_recordings, load_vehicle, report_trips

RIDES = SAMPLES / "rides"
HOP = ("--vehicle", "kt4su", "--route", RIDES / "hop.toml")
SECONDS = np.arange(60)
SPEEDS_M_S = np.interp(SECONDS, (5, 15, 45, 55), (0, 10, 10, 0))
DEGREE_M = 111_319.5


def report(path, *options):
    outcome = run("trips", "report", path, *options, "--json")
    assert outcome.code == 0, outcome.err
    return outcome.json["legs"], "\n".join(outcome.json["notes"])


def table(tmp_path, header, *columns):
    (tmp_path / "ride.csv").write_text(
        "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])
    )
    return tmp_path / "ride.csv"


def degrees_east(speeds_m_s, errors_m=0.0):
    return 1 + (np.cumsum(speeds_m_s) - speeds_m_s / 2 + errors_m) / DEGREE_M


def is_the_hop(legs):
    return [(leg["distance_m"], leg["time_s"]) for leg in legs] == [pytest.approx((400, 50), rel=0.005)]


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("nan.csv", "skipped: 3 of speed"),
        ("nanoseconds.csv", "read in m/s"),
        ("late_fix.gpx", "out of order are left out: 1"),
        ("names.csv", ""),
    ],
)
def test_a_phones_export_is_one_leg_of_400_m_in_50_s(name, note):
    legs, notes = report(RIDES / name, *HOP)
    assert is_the_hop(legs) and note in notes and "names no unit" not in notes


def test_a_bare_speed_takes_the_unit_of_its_positions():
    (leg,), _ = report(RIDES / "bare_speed.csv", *HOP)
    assert (leg["energy_kwh"], leg["max_overspeed_kmh"]) == pytest.approx((0.69, 6), rel=0.03)


@pytest.mark.parametrize(("header", "factor", "unit"), [("speed_kmh", 1, "m/s"), ("v (m/s)", 2.237, "mph")])
def test_a_named_unit_that_the_positions_contradict_gives_way(tmp_path, header, factor, unit):
    path = table(tmp_path, f"t_s,lat,lon,{header}", SECONDS, 0 * SECONDS, degrees_east(SPEEDS_M_S), SPEEDS_M_S * factor)
    (leg,), notes = report(path)
    assert leg["max_speed_kmh"] == pytest.approx(36, abs=0.1) and f"read in {unit}" in notes


def test_speeds_that_fit_the_positions_in_no_unit_are_refused(tmp_path):
    path = table(tmp_path, "t_s,lat,lon,v_mps", SECONDS, 0 * SECONDS, degrees_east(SPEEDS_M_S), SPEEDS_M_S * 10)
    with pytest.raises(InputError, match="speeds add up to 4000 m and the positions to 400 m"):
        load_recordings(path)


def test_measured_power_gives_the_energy():
    (leg,), _ = report(RIDES / "power.csv", *HOP)
    assert (leg["energy_kwh"], leg["energy_estimated"]) == (pytest.approx(0.38, abs=0.005), False)


@pytest.mark.parametrize(
    "names", ["Line current (A),Line voltage (V)", "I [A],U_line [V]", "catenary_current_amps,u_v"]
)
def test_the_usual_names_for_current_and_voltage_are_read(tmp_path, names):
    path = table(tmp_path, f"time_s,speed_m_s,{names},doors", SECONDS, SPEEDS_M_S, [100] * 60, [720] * 60, [0] * 60)
    (leg,), notes = report(path)
    assert leg["energy_kwh"] == pytest.approx(1.0) and "the doors never change" in notes


def test_a_run_beyond_the_vehicle_is_not_credited_its_braking_alone():
    """Its 3.6 km take at least 5.8 kN of resistance, at an efficiency of 87 %."""
    (leg,), notes = report(RIDES / "brisk.csv", "--vehicle", RIDES / "emu.toml")
    assert leg["energy_kwh"] > 5.8 / 0.87 and "cannot do this run" in notes


@pytest.mark.parametrize("kind", ["wave", "white", "wandering"])
def test_3_m_of_error_in_position_leaves_the_energy_alone(tmp_path, kind):
    seconds, noise = np.arange(520), np.random.default_rng(1).normal(0, 1, 560)
    speeds_m_s = np.interp(seconds, (5, 105, 440, 500), (0, 30, 30, 0))
    errors_m = {
        "wave": 3 * np.sin(seconds * np.pi / 4),
        "white": 1.5 * noise[:520],
        "wandering": 3 * np.convolve(noise, np.hanning(41), "valid") / np.linalg.norm(np.hanning(41)),
    }[kind]
    energies_kwh = []
    for error_m in (0.0, errors_m):
        path = table(tmp_path, "time_s,lat,lon", seconds, 0 * seconds, degrees_east(speeds_m_s, error_m))
        (leg,) = report_trips(load_recordings(path), load_vehicle(RIDES / "emu.toml")).legs
        energies_kwh.append(leg.energy_kwh)
    assert energies_kwh[1] == pytest.approx(energies_kwh[0], rel=0.05)


@pytest.mark.parametrize("speed", [r"\g<0>", "", r"<extensions><x:speed xmlns:x='urn:x'>\1</x:speed></extensions>"])
def test_a_fix_that_wanders_at_a_standstill_makes_no_leg(tmp_path, speed):
    (tmp_path / "ride.gpx").write_text(re.sub("<speed>(.*?)</speed>", speed, (RIDES / "wander.gpx").read_text()))
    legs, _ = report(tmp_path / "ride.gpx")
    assert [leg["distance_m"] for leg in legs] == pytest.approx([400, 400], abs=3)


@pytest.mark.parametrize("mark", ["NaN", "-1", "", "#N/A", "null"])
def test_missing_speeds_and_places_are_skipped_and_counted(tmp_path, mark):
    speeds, latitudes, longitudes = list(SPEEDS_M_S), [0.0] * 60, list(degrees_east(SPEEDS_M_S))
    speeds[8:20], latitudes[30], longitudes[30] = [mark] * 12, mark, mark
    legs, notes = report(table(tmp_path, "time_s,speed_m_s,lat,lon", SECONDS, speeds, latitudes, longitudes))
    assert is_the_hop(legs) and "1 of place, 12 of speed" in notes


def test_a_gpx_point_without_a_time_is_skipped_and_counted(tmp_path):
    text = re.sub(r"<time>[^<]*:(00|20)\.000Z</time>", "", (RIDES / "late_fix.gpx").read_text())
    (tmp_path / "ride.gpx").write_text(text)
    legs, notes = report(tmp_path / "ride.gpx")
    assert is_the_hop(legs) and "have no time are left out: 2" in notes


@pytest.mark.parametrize("per_s", [1, 10**3, 10**6, 10**9])
def test_a_count_since_1970_shows_its_unit(tmp_path, per_s):
    times = [(1_714_550_400 + second) * per_s for second in SECONDS.tolist()]
    assert is_the_hop(report(table(tmp_path, "timestamp,speed_m_s", times, SPEEDS_M_S))[0])
