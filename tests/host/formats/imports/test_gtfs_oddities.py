"""Feeds that are odd in the ways that public ones are."""

import math
from shutil import make_archive
from zipfile import ZipFile

import numpy as np
import pytest
from support.data import SAMPLES
from support.host.cli import run
from support.host.feeds import degrees, tables, zipped

from notchwise import load_route

FEEDS = SAMPLES / "feeds"
RING = [(300 * math.cos(angle), 300 * math.sin(angle)) for angle in np.linspace(0, 2 * math.pi, 121)]
FAST_TRAIN = """format = "notchwise-vehicle"
version = 1
name = "Made-up train"
mass_t = 120
max_speed_kmh = 160
resistance = { constant_kn = 1.5, quadratic_kn_per_kmh2 = 0.0004 }
traction = { max_force_kn = 200, max_power_kw = 2600, efficiency_percent = 87 }
braking = { max_deceleration_m_s2 = 1.1 }
"""


@pytest.fixture
def imported(tmp_path):
    (tmp_path / "train.toml").write_text(FAST_TRAIN)

    def route_of(feed, *options, train=False):
        path, name = (zipped(tmp_path, feed), 7) if isinstance(feed, dict) else (FEEDS / feed, 1)
        options += ("--vehicle", tmp_path / "train.toml") * train
        outcome = run("import", "gtfs", path, "--route", name, "-o", tmp_path / "r.toml", *options)
        assert outcome.code == 0, outcome.err
        return load_route(tmp_path / "r.toml")

    return route_of


def lengths_m(route):
    return np.diff([stop.position_m for stop in route.stops]).tolist()


@pytest.mark.parametrize("feed", ["coarse", "fine"])
def test_a_wide_arc_keeps_its_published_time_however_it_is_drawn(imported, feed):
    """The root of 1500 m x 1 m/s2 is 139 km/h."""
    route = imported(feed, train=True)
    assert route.stops[-1].arrival_s == 190 and 130 <= min(route.limits_m_s.values) * 3.6 <= 136


def test_a_fast_line_gets_a_limit_for_a_curve_over_500_m_unless_curves_are_left_out(imported):
    assert min(imported("r550", train=True).limits_m_s.values) * 3.6 == pytest.approx(80)
    straight = imported("r550", "--no-curves", train=True)
    assert len(straight.limits_m_s.values) == 1 and not any(straight.curvatures_1_m.values)


def test_a_shape_that_is_drawn_backwards_gives_the_legs_and_their_curve(imported):
    route = imported("revshape")
    assert lengths_m(route) == pytest.approx([628, 628], abs=1)
    assert 1 / max(route.curvatures_1_m.values) == pytest.approx(400, rel=0.1)


@pytest.mark.parametrize("way", [1, -1])
def test_a_ring_may_be_drawn_from_another_stop(imported, way):
    route = imported(tables(places=[RING[n] for n in (60, 100, 20, 60)], shape=RING[::way]))
    assert lengths_m(route) == pytest.approx([628] * 3, abs=2)


def test_without_direction_id_the_way_back_is_direction_1(imported):
    assert [stop.name for stop in imported("nodir", "--direction", 1).stops] == ["Cedar", "Birch", "Alder"]
    listed = run("import", "gtfs", FEEDS / "nodir", "--route", 1, "--trips", "--json").json["trips"]
    assert [(trip["trip_id"], trip["direction"], trip["from"], trip["to"]) for trip in listed[:2]] == [
        ("out1", "0", "Alder", "Cedar"),
        ("back1", "1", "Cedar", "Alder"),
    ]


def test_the_way_back_is_told_from_its_own_platforms(imported):
    feed = tables() | {"trips.txt": ["route_id,trip_id", "r,t", "r,u"]}
    feed["stops.txt"] += [f"b{n},Back {n},{degrees(east_m, 8)}" for n, east_m in enumerate((1490, 510))]
    feed["stop_times.txt"] += ["u,9:00:00,,b0,1,", "u,9:03:00,,b1,2,"]
    assert imported(feed, "--direction", 1).stops[0].name == "Back 0"


def test_a_place_where_nobody_boards_is_a_passing_point_with_its_time(imported):
    route = imported("pass", train=True)
    assert lengths_m(route) == [8000] and route.passing == (("Birch Junction", 4000, 150),)


def test_a_passing_time_that_no_vehicle_could_keep_is_put_off_and_a_wait_is_a_stop(imported):
    feed = tables(times=("8:00:00", "8:00:05", "8:02:30", "8:04:30"))
    feed["stop_times.txt"][0] += ",pickup_type,drop_off_type"
    feed["stop_times.txt"][2] += ",1.0,1.0"
    feed["stop_times.txt"][3] = "t,8:02:30,8:03:00,s2,2,,1,1"
    route = imported(feed)
    assert lengths_m(route) == [1000, 500] and 500 / 18 < route.passing[0].time_s < 50


def nested(folder):
    with ZipFile(folder / "nested.zip", "w") as outer:
        for number in (1, 2):
            outer.write(make_archive(folder / "inner", "zip", FEEDS / "railkt"), f"{number}/google_transit.zip")
    return folder / "nested.zip"


@pytest.mark.parametrize(
    ("feed", "words"),
    [
        (lambda _: FEEDS / "railkt", ["rail route and needs --vehicle"]),
        (nested, ["1/google_transit.zip, 2/google", "unpack"]),
    ],
)
def test_the_refusal_says_what_to_do(tmp_path, feed, words):
    outcome = run("import", "gtfs", feed(tmp_path), "--route", 1, "-o", tmp_path / "r.toml")
    assert outcome.code == 2 and all(each in outcome.err for each in words) and not (tmp_path / "r.toml").exists()
