import pytest
from support.data import SAMPLES

from notchwise import InputError, load_route
from notchwise.formats.native.route_writer import route_text

SAMPLE = SAMPLES / "route-v2.toml"


def settings(route):
    return route.law, round(route.least_speed_m_s, 3)


def edited(tmp_path, old, new):
    path = tmp_path / "route.toml"
    path.write_text(SAMPLE.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    return load_route(path)


def test_a_version_1_file_has_no_law_and_a_least_speed_of_15_km_h():
    assert settings(load_route(SAMPLES / "route-v1.toml")) == (None, 4.167)


def test_both_settings_are_read_under_either_version_and_survive_reversing(tmp_path):
    route = load_route(SAMPLE)
    assert settings(route) == settings(route.reversed()) == ("optimal", 5)
    assert settings(edited(tmp_path, "version = 2", "version = 1")) == ("optimal", 5)


def test_the_writer_writes_version_3_with_both_settings(tmp_path):
    text = route_text(edited(tmp_path, "kmh = 18", "kmh = 0"))
    (tmp_path / "written.toml").write_text(text, encoding="utf-8")
    assert "version = 3" in text and settings(load_route(tmp_path / "written.toml")) == ("optimal", 0)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"optimal"', '"best"', "law: should be 'optimal' or 'quasi-optimal'"),
        ("kmh = 18", "kmh = -1", "least_speed_kmh: should be greater than or equal to 0"),
        ("kmh = 18", "kmh = true", "least_speed_kmh: should be a number"),
        ("least_speed_kmh", "least_speed", "did you mean least_speed_kmh"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        edited(tmp_path, old, new)
