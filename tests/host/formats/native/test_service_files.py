"""The parts of a route file that are for a day in service, and the files of limits and languages."""

from dataclasses import replace
from datetime import date

import pytest
from support.data import SAMPLES

from notchwise import InputError, build_image, load_route, load_vehicle, plan
from notchwise.formats.native.language_file import load_language
from notchwise.formats.native.limits_file import load_limits
from notchwise.formats.native.route_writer import route_text
from notchwise.tables.image.banner import phrase_pictures
from shared import phrases

ROUTE, LIMITS, LANGUAGE = (SAMPLES / "service" / f"{name}.toml" for name in ("route-v2", "limits-v1", "language-v1"))
PASSING = "passing = [{ name = 'Junction', position_m = %g, time_s = %g }]\nstops = ["


def changed(tmp_path, sample, old, new):
    text = sample.read_text(encoding="utf-8")
    assert old in text
    (tmp_path / sample.name).write_text(text.replace(old, new, 1), encoding="utf-8")
    return tmp_path / sample.name


def test_a_route_with_departures_is_written_as_it_was_read(tmp_path):
    (tmp_path / "again.toml").write_text(route_text(route := load_route(ROUTE)))
    assert load_route(tmp_path / "again.toml") == route and len(route.departures) == 4


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Europe/Kyiv", "Europe/Kiyv", "no time zone 'Europe/Kiyv'"),
        ("Europe/Kyiv", "../x", "no time zone"),
        ('calendar = "working days"', 'calendar = "working day"', "did you mean working days"),
        ('"24:20"', '"48:00"', "the latest is 47:59:59"),
        ("[45, 110]", "[45]", "each of the 2 stops"),
        ("[45, 110]", "[45, 60]", "arrives before it leaves"),
        ("last = 2026-12-31", "last = 2025-12-31", "before it begins"),
        ("last = 2026-12-31", "last = 20261231", "should be a date"),
        ("last = 2026-12-31", "", "needs its last day"),
        ("lon = 10.003597", "lon = 10.03597", "on the map"),
        ("position_m = 400, lat", "position_m = 390, lat", "must reach from the first stop"),
        ("dwell_s = 10", 'start_time = "08:00"', "both start_time and departures"),
        ("stops = [", PASSING % (200, 20), "not between two stops"),
        ("stops = [", PASSING % (300, 45), "must rise from its departure at 50 s"),
    ],
)
def test_a_fault_in_a_route_is_named(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        load_route(changed(tmp_path, ROUTE, old, new))


def test_a_timing_that_cannot_be_kept_and_two_time_zones_are_refused(tmp_path):
    tram, route = load_vehicle("kt4su"), load_route(ROUTE)
    with pytest.raises(Exception, match="a timing allows 15 s for leg 1"):
        build_image(plan(tram, load_route(changed(tmp_path, ROUTE, "[45, 110]", "[15, 110]"))))
    with pytest.raises(InputError, match="Europe/Kyiv and UTC"):
        build_image(plan(tram, route), plan(tram, replace(route, time_zone="UTC")))


def test_limits_are_read_and_must_end_after_they_start(tmp_path):
    assert load_limits(LIMITS) == (
        ("West", "Middle", 20, 150, pytest.approx(10 / 3.6), date(2026, 3, 2), date(2026, 3, 3)),
    )
    with pytest.raises(InputError, match=r"limits\[1\] must end after"):
        load_limits(changed(tmp_path, LIMITS, "to_m = 150", "to_m = 15"))


@pytest.mark.parametrize("name", ["de", "uk"])
def test_a_bundled_language_has_every_word_and_all_fit(name):
    words = load_language(name)
    english = set(phrases.ENGLISH) & set(words)
    assert english <= {"s", "DSL", "BAT", "D+B"}
    assert len(phrase_pictures(words)) == len(phrases.ENGLISH) * phrases.PICTURE_BYTES


def test_a_language_file_may_leave_words_english_but_none_may_be_unknown_or_too_wide(tmp_path):
    assert load_language(LANGUAGE)[:2] == ("CZEKAJ", "POWER")
    with pytest.raises(InputError, match="did you mean WAIT"):
        load_language(changed(tmp_path, LANGUAGE, "WAIT", "WAITS"))
    with pytest.raises(InputError, match="the display has 46 for 'WAIT'"):
        phrase_pictures(load_language(changed(tmp_path, LANGUAGE, "CZEKAJ", "PROSZĘ CZEKAĆ")))
