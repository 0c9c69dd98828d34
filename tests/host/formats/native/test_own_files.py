import pytest
from support.data import DATA, SAMPLES, needs_data

from notchwise import InputError, load_route, load_vehicle
from notchwise.formats.bundled import examples


def edited(tmp_path, kind, name, old, new):
    text = examples(kind)[name].read_text(encoding="utf-8")
    assert old in text
    (tmp_path / "file.toml").write_text(text.replace(old, new, 1), encoding="utf-8")
    return tmp_path / "file.toml"


def test_version_1_files_open_whole():
    tram, hybrid = load_vehicle(SAMPLES / "vehicle-v1-series.toml"), load_vehicle(SAMPLES / "vehicle-v1-hybrid.toml")
    route = load_route(SAMPLES / "route-v1.toml")
    assert (tram.mass_kg, tram.rotating_mass_kg, tram.drive.ladder[4].field) == pytest.approx((26_300, 2436, 0.46))
    assert (hybrid.hybrid.storage.capacity_j, hybrid.resistance.quadratic_n_s2_m2) == pytest.approx(
        (3.6e8, 0.42 * 3.6**2)
    )
    assert (route.stops[8].name, route.running_time_s(2), route.curvatures_1_m.values[1]) == (
        "Вулиця Соборна",
        78,
        1 / 22,
    )


def test_a_version_2_vehicle_has_wear_mass_and_co2_and_version_1_has_no_wear():
    old, new = (load_vehicle(SAMPLES / f"vehicle-v{version}-hybrid.toml").hybrid for version in (1, 2))
    assert (new.storage.wear_price_j, new.storage.mass_kg, old.storage.wear_price_j) == pytest.approx((1e-8, 1800, 0))
    assert (new.fuel_co2_kg_kg, new.grid_co2_kg_j * 3.6e6) == pytest.approx((3.8, 0.09))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("mass_t", "mas_t", "unknown key mas_t; did you mean mass_t"),
        ("field_percent = 88", "feild_percent = 88", r"notches\[2\].feild_percent; did you mean field_percent"),
        ("mass_t = 20.3", "mass_t = 20300", "kilograms for tonnes"),
        ("mass_t = 20.3", "mass_t = nan", "finite"),
        ("mass_t = 20.3", "mass_t = true", "not true or false"),
        ("mass_t = 20.3", "mass_t = ", "not valid TOML.*line 15"),
        ("version = 1", "version = 99", "upgrade notchwise"),
        ("current_a = 115", "current_a = 15", "must not fall"),
    ],
)
def test_a_faulty_vehicle_names_its_fault(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_vehicle(edited(tmp_path, "vehicle", "kt4su", old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("position_m = 800", "position_m = 80", "Market Square lies -300 m beyond Post Office"),
        (", arrival_s = 160", "", "Market Square has no arrival time"),
        ("arrival_s = 160", "arrival_s = 70", "arrives before it leaves"),
        ("from_m = 595, speed", "from_m = 500, speed", r"limits\[3\] at 500 m"),
        ("slope_permille = 50", "slope_permille = 500", "500 per mille"),
        ("to_m = 595", "to_m = 1340", r"curves\[2\]"),
    ],
)
def test_a_faulty_route_names_its_fault(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        load_route(edited(tmp_path, "route", "tram-line", old, new))


def test_a_misspelt_example_and_swapped_arguments_are_explained():
    with pytest.raises(InputError, match="did you mean kt4su"):
        load_vehicle("kt4")
    with pytest.raises(InputError, match="is a notchwise-route file"):
        load_vehicle(examples("route")["hop-300m"])


@needs_data
def test_a_ttobench_train_is_read_in_si_units():
    train = load_vehicle(DATA / "ttobench" / "trains" / "NL_Intercity_VIRM6.json")
    assert (train.inertia_kg, train.resistance.linear_n_s_m, train.drive.efficiency) == pytest.approx(
        (414_460, 74.16, 0.875)
    )
