"""Vehicle files with a `kind`, and the keys for modern vehicles."""

import numpy as np
import pytest
from support.data import DATA, SAMPLES, needs_data

from notchwise import load_vehicle
from notchwise.errors import InputError
from notchwise.formats.bundled import locate
from notchwise.formats.native.typical import KINDS
from notchwise.formats.native.vehicle_writer import Measured, vehicle_text
from notchwise.model.handle import CONTINUOUS, Handle
from notchwise.model.ladder import ladder_of
from notchwise.simulation.physics import Physics

SAMPLE = SAMPLES / "vehicle-v3-data-sheet.toml"
SHEET = """format = "notchwise-vehicle"
version = 3
kind = "tram"
mass_t = 40
length_m = 30
max_speed_kmh = 70
line_voltage_v = 600
[traction]
max_power_kw = 480
"""


@pytest.fixture
def loaded(tmp_path):
    def load(text):
        (tmp_path / "car.toml").write_text(text)
        return load_vehicle(tmp_path / "car.toml")

    return load


def test_five_figures_make_a_tram_and_the_rest_is_listed_with_its_sources(loaded):
    """6.6 t of people, and 6 % of 40 t that rotates. Davis gives 1.3 lb a short ton and 29 lb for each of six axles."""
    tram = loaded(SHEET)
    assert (tram.name, tram.inertia_kg, tram.advised_acceleration_m_s2) == ("car", pytest.approx(49_000), 1.0)
    assert tram.resistance.constant_n == pytest.approx((1.3 * 46.6 / 0.9072 + 29 * 6) * 4.448, rel=0.005)
    assert tram.brakes.regeneration_efficiency == pytest.approx(0.8 * 0.7)
    assert "traction.efficiency_percent = 87.5 (the median of TTOBench's three trains)" in tram.assumed
    assert all(each.endswith(")") for each in tram.assumed) and not any("max_power" in each for each in tram.assumed)


@pytest.mark.parametrize("kind", KINDS)
def test_a_figure_that_is_given_is_kept_and_not_listed(loaded, kind):
    vehicle = loaded(SHEET.replace("tram", kind) + "max_force_kn = 50\n[resistance]\nconstant_kn = 2")
    assert (vehicle.drive.effort.curve_n.ys[0], vehicle.resistance.quadratic_n_s2_m2) == (50_000, 0)
    assert not [each for each in vehicle.assumed if each.startswith(("traction.max_force", "resistance."))]


@needs_data
def test_the_typical_resistance_is_near_a_real_regional_trains(loaded):
    flirt = load_vehicle(DATA / "ttobench" / "trains" / "CH_Stadler_FLIRT_TPF.json")
    text = SHEET.replace("tram", "regional").replace("= 40", "= 122\nload_t = 0").replace("= 30", "= 58.6")
    speeds_m_s = np.array([5.0, 20, 35])
    assert loaded(text).resistance.force_n(speeds_m_s) == pytest.approx(flirt.resistance.force_n(speeds_m_s), rel=0.3)


def test_a_data_sheet_without_a_kind_is_told_of_it(loaded):
    text = (SAMPLES / "vehicles" / "data-sheet.toml").read_text()
    with pytest.raises(InputError, match='add kind = "tram"'):
        loaded(text)
    assert loaded('kind = "tram"\n' + text).drive.effort.curve_n.ys[0] == pytest.approx(1.3 * 51_430, abs=100)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"tram"', '"trams"', "did you mean tram"),
        ('"tram"', "7", "no kind called '7'"),
        ("length_m = 30\n", "", "a tram needs length_m"),
        ("[traction]\nmax_power_kw = 480", "", r"max_power_kw in \[traction\]"),
        ("mass_t = 40", 'mass_t = "heavy"', "mass_t: should be"),
        ("= 480", "= 480\nnotches = 32", '1 to 31, or "continuous"'),
        ("= 480", "= 480\nnotches = 0", '1 to 31, or "continuous"'),
        ("= 480", '= 480\ncue = "speed"', "is for a handle that is continuous"),
        ("mass_t", "braking = 3\nmass_t", "braking: should hold keys"),
        ("mass_t", "auxiliaries_kw = 4000\nmass_t", "auxiliaries are too large"),
    ],
)
def test_what_is_wrong_is_named(loaded, old, new, words):
    with pytest.raises(InputError, match=words):
        loaded(SHEET.replace(old, new))


def test_a_fine_handle_has_ten_bands_and_keeps_its_own_steps():
    vehicle = load_vehicle(SAMPLE)
    assert (vehicle.drive.notches, vehicle.brakes.notches, vehicle.handle) == (10, 10, Handle(31, CONTINUOUS, False))
    assert (vehicle.handle.nearest(5.1), vehicle.handle.nearest(-5.1)) == (pytest.approx(160 / 31), -5.1)


def test_a_survey_corrects_a_typical_resistance_and_no_longer_calls_it_assumed(loaded):
    before = load_vehicle(SAMPLE)
    after = loaded(vehicle_text(SAMPLE, before, Measured(resistance=(2, 1)), []))
    assert after.resistance.constant_n == pytest.approx(2 * before.resistance.constant_n)
    assert after.assumed == tuple(each for each in before.assumed if not each.startswith("resistance."))


@pytest.mark.parametrize(("starting", "line_kw"), [("resistors", (300, 300)), ("series-parallel", (150, 300))])
def test_starting_resistors_take_the_voltage_that_the_motors_cannot_use(loaded, starting, line_kw):
    """Four motors at 250 A on 300 V, or on half of it at 5 km/h. From 40 km/h on, no resistor is left in."""
    text = locate("kt4su", "vehicle").read_text()
    vehicle = loaded(text.replace("count = 4", f'count = 4\nstarting = "{starting}"'))
    speeds_m_s = np.array([5, 20, 40]) / 3.6
    ladder, plain, physics = ladder_of(vehicle), ladder_of(loaded(text)), Physics(vehicle)
    expected_w = [*(1000 * kw for kw in line_kw), plain.rows_at(plain.power_w[-1], speeds_m_s)[2]]
    assert ladder.rows_at(ladder.power_w[-1], speeds_m_s) == pytest.approx(expected_w, rel=0.001)
    assert np.interp(speeds_m_s, physics.speeds_m_s, physics.notches[-1].sensed_w) == pytest.approx(
        expected_w, rel=0.002
    )
