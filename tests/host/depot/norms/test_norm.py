"""Energy norms, against the paper's worked example and hand calculations."""

import json
import math
from dataclasses import replace
from itertools import product
from pathlib import Path

import pytest

from notchwise.cli.depot.norm import norm
from notchwise.depot.norms.norm import NormTrip, NormTrips
from notchwise.depot.norms.norm_file import load_norm
from notchwise.depot.norms.study import study_norm
from notchwise.depot.norms.trips_file import load_norm_trips
from notchwise.errors import InputError

SAMPLES = Path(__file__).parents[3] / "samples" / "depot"
CASE = load_norm("er2-kharkiv")


def made_trips(k_acc, k_eff, stops=(3, 6, 9, 12)):
    runs = [replace(CASE.run, stops=count) for count in stops]
    return NormTrips(tuple(NormTrip(run, replace(run, k_acc=k_acc, k_eff=k_eff).norm().total_kwh) for run in runs))


def table(tmp_path, text, case=CASE):
    (tmp_path / "trips.csv").write_text(text)
    return load_norm_trips(tmp_path / "trips.csv", case)


def test_the_command_gives_the_papers_result(capsys, tmp_path):
    norm("er2-kharkiv", trips="er2-winter", share=80, plot=tmp_path / "norm.svg", json=True)
    result = json.loads(capsys.readouterr().out)
    assert result["total_kwh"] == 750.17
    parts = [result[f"{part}_kwh"] for part in ("traction", "auxiliaries", "heating")]
    assert parts == pytest.approx([543.0, 25.6, 181.6], abs=0.06)
    assert result["trips"]["norms"]["wanted"]["met"] == 10
    assert result["notes"] == []
    assert "crews that meet it" in (tmp_path / "norm.svg").read_text()


def test_welded_rail_needs_less():
    assert replace(CASE.run, rail="welded").norm().total_kwh == pytest.approx(730.71, abs=0.005)


def test_the_locomotive_sample_matches_a_hand_calculation():
    # 60 times 10,000 tkm, at 90 x 1.02 x 0.95 x 1.2 x 1.05, 2 x (2.5 + 0.5) and 4 x (1.1 + 0.2 x 0.6).
    parts = load_norm(SAMPLES / "norm-v1-locomotive.toml").run.norm().parts_kwh
    assert parts == pytest.approx({"traction": 6593.076, "stops": 360, "auxiliaries": 292.8})


def test_the_unit_and_trip_samples_open_whole():
    case = load_norm(SAMPLES / "norm-v1-unit.toml")
    assert case.run == replace(CASE.run, series="ED", current="AC", k_acc=0.06, k_eff=0.6, k_condition=0.00926)
    run = replace(case.run, time_min=55, temperature_c=4.5, load="light", stops=6, heating=False)
    assert load_norm_trips(SAMPLES / "norm-trips.csv", case).trips[1] == NormTrip(run, 540.5, "B")


def test_no_part_is_ever_negative_or_infinite():
    for time, gradient, temperature in product((7.1, 63, 10_080), (-200, -5, 0, 40, 200), (-90, 16, 60)):
        run = replace(CASE.run, time_min=time, gradient_permille=gradient, temperature_c=temperature)
        assert all(0 <= kwh < math.inf for kwh in run.norm().parts_kwh.values())


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"temperature_c": 16}, "heating is held at 0"),
        ({"temperature_c": -45}, "temperature is outside"),
        ({"time_min": 26}, "mean speed"),
        ({"time_min": 200}, "running speed"),
        ({"gradient_permille": 21}, "ends at 20"),
        ({"gradient_permille": -4}, "would be negative"),
    ],
)
def test_leaving_a_range_is_warned_of(change, words):
    (warning,) = replace(CASE.run, **change).norm().warnings
    assert words in warning


def test_the_fit_recovers_known_coefficients():
    fit = study_norm(CASE, made_trips(0.065, 0.5)).trips.fit
    assert (fit.k_acc, fit.k_eff) == pytest.approx((0.065, 0.5))
    assert fit.separable
    assert not fit.at_bound


def test_the_fit_stops_at_a_bound_and_says_so():
    study = study_norm(CASE, made_trips(0.08, 0.564))
    assert study.trips.fit.k_acc == pytest.approx(0.07444)
    assert study.trips.fit.k_eff < 0.56
    assert study.notes == ("k_acc has hit the end of its range, 0.07444",)


@pytest.mark.parametrize("count", [1, 5])
def test_like_trips_cannot_tell_the_coefficients_apart(count):
    study = study_norm(CASE, made_trips(0.06, 0.55, (12,) * count))
    assert study.trips.fit.rms_after_kwh < 1e-3
    (note,) = study.notes
    assert "cannot tell" in note


def test_shares_count_crews_or_else_trips(tmp_path):
    crews = table(tmp_path, "crew,energy_kwh\nA,680\na,720\nB,740\nC,800\n")
    norms = study_norm(CASE, crews, norm_kwh=700, share_percent=50).trips.norms
    assert (norms["file"].met, norms["given"].met, norms["wanted"].norm_kwh) == (2, 1, 740)
    trips = table(tmp_path, "energy_kwh\n680\n720\n740\n800\n")
    norms = study_norm(CASE, trips, share_percent=50).trips.norms
    assert (norms["file"].share_percent, norms["wanted"].norm_kwh) == (75, 720)


def test_a_trip_is_held_against_the_norm_of_its_own_conditions(tmp_path):
    case = load_norm("freight-locomotive")
    study = study_norm(case, table(tmp_path, "energy_kwh,mass_t\n4000,2000\n7000,\n", case)).trips
    assert study.equivalent_kwh == pytest.approx({"1": 8000, "2": 7000})
    assert study.fit is None


@pytest.mark.parametrize("row", ["-5,63,light,1", "700,1,light,1", "700,63,full,1", ",63,light,1", "700,63,light,2.5"])
def test_a_bad_trip_is_refused_with_its_line(tmp_path, row):
    with pytest.raises(InputError, match="line 2"):
        table(tmp_path, f"energy_kwh,time_min,load,stops\n{row}\n")


@pytest.mark.parametrize("option", [{"share_percent": 0}, {"share_percent": math.nan}, {"norm_kwh": math.inf}])
def test_a_bad_option_is_refused(option):
    with pytest.raises(InputError, match="above 0"):
        study_norm(CASE, made_trips(0.06, 0.55), **option)


def test_a_row_of_totals_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"line 4.*row of totals"):
        table(tmp_path, "crew,energy_kwh\nA,700\nB,750\nTotal,1450\n")
