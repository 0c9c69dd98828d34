import math
import tomllib
import zipfile

import numpy as np
import pytest
from support.host.cli import run
from support.host.feeds import PLACES, tables, zipped

from notchwise import load_route, load_vehicle, plan
from notchwise.formats.imports.gtfs import feed as limits
from notchwise.formats.imports.maps.curves import Curve, curve_limits


@pytest.fixture
def imported(tmp_path):
    def route_and_notes(feed, *options):
        path = zipped(tmp_path, feed) if isinstance(feed, dict) else feed
        outcome = run("import", "gtfs", path, "--route", 7, "-o", tmp_path / "r.toml", *options)
        assert outcome.code == 0, outcome.err
        return load_route(tmp_path / "r.toml"), outcome.err

    return route_and_notes


def positions(route):
    return [stop.position_m for stop in route.stops]


def refusal(tmp_path, path, *options):
    outcome = run("import", "gtfs", path, "--route", 7, "-o", tmp_path / "r.toml", *options)
    assert outcome.code == 2 and not (tmp_path / "r.toml").exists()
    return outcome.err


@pytest.mark.parametrize(("unit", "unit_m"), [("metres", 1), ("kilometres", 1000), ("feet", 0.3048), ("miles", 1609.3)])
def test_the_unit_of_distance_is_found_from_the_coordinates(imported, unit, unit_m):
    route, notes = imported(tables(distances=[m / unit_m for m in (0, 520, 1100, 1620)]))
    assert positions(route) == [0, 520, 1100, 1620] and f"in {unit}" in notes


def test_flat_distances_beyond_the_shape_become_straight_lines(imported):
    route, notes = imported(tables(distances=(0, 0, 510, 510), shape=PLACES[1:3]))
    assert positions(route) == [0, 500, 1010, 1510] and "legs 1, 3: taken as straight lines" in notes


def test_a_shape_that_doubles_back_or_starts_late_does_not_mislead(imported):
    shape = ((50, 0), (500, 0), (380, 1), (500, 0), (1500, 0))
    route, _ = imported(tables(distances=(0, 450, 1190, 1690), shape=shape))
    assert positions(route) == pytest.approx([0, 500, 1000, 1500], abs=1) and len(route.limits_m_s.values) == 1


def test_a_loop_is_measured_along_its_shape(imported):
    square = ((0, 0), (300, 0), (300, 300), (0, 300), (0, 0))
    route, _ = imported(tables(places=((0, 0), (300, 100), (100, 300), (0, 0)), shape=square))
    assert positions(route) == pytest.approx([0, 400, 800, 1200], abs=1)


@pytest.mark.parametrize("noise_m", [0, 0.3, 0.5])
def test_a_bend_of_60_m_is_limited_to_25_kmh_and_noise_makes_no_other_limit(imported, noise_m):
    bend = [(500 + 60 * math.sin(a), 60 - 60 * math.cos(a)) for a in np.linspace(0, math.pi / 2, 20)]
    shape = np.array([*((m, 0) for m in range(0, 500, 5)), *bend, *((560, m) for m in range(65, 561, 5))])
    shape += np.random.default_rng(1).normal(0, noise_m, shape.shape)
    feed = tables(places=((0, 0), (560, 560)), times=("8:00:00", "8:03:00"), shape=shape)
    route, _ = imported(feed)
    assert 1 / max(route.curvatures_1_m.values) == pytest.approx(60, rel=0.1)
    # The root of 60 m x 1 m/s2 is 27.9 km/h, and the bend is 94 m long.
    assert np.array(route.limits_m_s.values) * 3.6 == pytest.approx([65, 25, 65])
    zigzag_m = 500 * (noise_m / 5) ** 2  # What jitter adds to the length of the straight.
    assert route.limits_m_s.positions_m == pytest.approx([0, 500 + zigzag_m, 594 + zigzag_m], abs=6)
    assert min(imported(feed, "--lateral", 0.6)[0].limits_m_s.values) * 3.6 == pytest.approx(20)


def test_near_limits_merge_downwards_and_none_is_under_15_kmh():
    steps = curve_limits([Curve(100, 130, 80), Curve(150, 180, 60), Curve(200, 230, 15)], 1.0, 50)
    assert steps.positions_m == (0, 100, 200, 230)
    assert np.array(steps.values) * 3.6 == pytest.approx([50, 25, 15, 50])


@pytest.mark.parametrize(
    "times",
    [
        ("23:58:00", "23:59:00", "24:01:00", "24:02:00"),
        ("23:58:00", "23:59:00", "00:01:00", "00:02:00"),
        ("23:58:00", "", "", "24:02:00"),
    ],
)
def test_equal_legs_share_the_time_equally_across_midnight_and_blanks(imported, times):
    route, _ = imported(tables(times=times))
    assert [route.running_time_s(leg) for leg in (1, 2, 3)] == pytest.approx([200 / 3] * 3, abs=1)
    assert (route.start_s, route.stops[-1].arrival_s) == (86_280, 240)


def test_a_window_holds_a_departure_back(imported):
    route, _ = imported(tables(times=("8:00:00", "8:03:00", "8:04:00", "8:05:00")))
    assert [stop.arrival_s for stop in route.stops[1:]] == [130, 215, 300]  # Leaving at 180 - 30 s.


def test_a_hop_of_no_minutes_leaves_its_window_no_further_than_it_must(imported):
    route, notes = imported(tables(times=("8:00:00", "8:00:00", "8:03:00", "8:04:00")))
    first = plan(load_vehicle("kt4su"), route, leg=1, law="optimal").legs[0]
    assert 0 <= route.running_time_s(1) - 1.1 * first.min_time_s < 1 and route.stops[-1].arrival_s == 240
    assert f"published time: B +{route.running_time_s(1) + 10:g} s." in notes


def test_a_trip_that_cannot_be_driven_is_lengthened(imported):
    route, notes = imported(tables(times=("8:00:00", "8:00:00", "8:01:00", "8:01:00")))
    legs = plan(load_vehicle("kt4su"), route, law="optimal").legs
    assert all(1.06 <= leg.time_s / leg.min_time_s < 1.09 for leg in legs) and "lengthened" in notes


def test_times_to_the_second_and_their_dwells_are_kept(imported):
    feed = tables(times=("8:00:00", "8:01:10", "8:03:05", "8:04:30"))
    feed["stop_times.txt"][2] = "t,8:01:10,8:01:45,s1,1,"
    route, _ = imported(feed)
    assert [(s.arrival_s, s.dwell_s) for s in route.stops[1:]] == [(70, 35), (165, 20), (270, 20)]


def test_the_default_trip_has_the_commonest_stops_and_any_other_can_be_chosen(imported, tmp_path):
    feed = tables()
    for trip, hour in (("u", 9), ("v", 13)):
        feed["trips.txt"].append(f"r,{trip},0,")
        feed["stop_times.txt"] += [f"{trip},{hour}:02:00,,s2,10,", f"{trip},,{hour}:00:00,s0,9,"]
    route, _ = imported(feed)
    assert (route.leg_count, route.start_s) == (1, 13 * 3600) and imported(feed, "--trip", "t")[0].leg_count == 3
    listed = run("import", "gtfs", tmp_path / "feed.zip", "--route", 7, "--trips", "--json").json["trips"]
    assert [(trip["trip_id"], trip["duration_s"]) for trip in listed] == [("t", 240), ("u", 120), ("v", 120)]
    assert run("import", "gtfs", tmp_path / "feed.zip").out.split()[-3:] == ["7", "tram", "r"]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: ("Timetable\n" + text.replace("stop_id", " Stop ID ")).encode(),
    ],
)
def test_tables_as_people_save_them_give_the_same_route(imported, tmp_path, monkeypatch, save):
    clean = imported(tables())[0]
    monkeypatch.setattr(limits, "CHUNK_BYTES", 50)
    assert imported(zipped(tmp_path, tables(), "city/", save))[0] == clean
    with zipfile.ZipFile(tmp_path / "feed.zip") as archive:
        archive.extractall(tmp_path)
    assert imported(tmp_path / "city")[0] == clean


def test_awkward_names_survive_and_the_file_carries_the_notes(imported, tmp_path):
    feed = tables(times=("8:00:00", "8:00:00", "8:03:00", "8:04:00"), names=("A", '"""B"" \\\nx = 1\x7f"', "C", "D"))
    feed["frequencies.txt"] = ["trip_id,headway_secs", "t,600"]
    route, notes = imported(feed)
    text = (tmp_path / "r.toml").read_text()
    assert route.stops[1].name == '"B" \\\nx = 1\x7f' and "x" not in tomllib.loads(text)
    assert all(words in notes and words in text for words in ("Gradients are absent", "frequencies.txt"))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stops.txt": ["stop_id", "s0"]}, "'s1', which stops.txt lacks"),
        ({"stops.txt": ["stop_id", "s0", "s1", "s2", "s3"]}, "no believable length"),
        ({"trips.txt": ["route_id", "r"]}, "needs a column trip_id"),
        ({"routes.txt": ["route_id,route_short_name,route_type", "r,7,0", "q,7,3"]}, "id:q"),
        ({"routes.txt": ["route_id,route_short_name", "r,17"]}, "did you mean '17'"),
        ({"shapes.txt": ["0" * 3_000_000]}, "over 200 times"),
        (tables(times=("8:00:00", "soon", "", "8:04:00")), "line 3: arrival_time is 'soon'"),
        (tables(times=("8:00:00", "8:05:00", "", "8:04:00")), "backwards at D"),
    ],
)
def test_a_faulty_feed_is_refused_by_name(tmp_path, change, message):
    assert message in refusal(tmp_path, zipped(tmp_path, tables() | change))


@pytest.mark.parametrize(
    "limit", ["MAX_ARCHIVE_BYTES", "MAX_UNPACKED_BYTES", "MAX_MEMBERS", "MAX_ROWS", "MAX_KEPT_ROWS"]
)
def test_each_limit_refuses(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 3)
    assert "the limit of" in refusal(tmp_path, zipped(tmp_path, tables()))


def test_half_a_download_is_refused(tmp_path):
    path = zipped(tmp_path, tables())
    path.write_bytes(path.read_bytes()[:300])
    assert "cannot be read as a GTFS zip" in refusal(tmp_path, path)
