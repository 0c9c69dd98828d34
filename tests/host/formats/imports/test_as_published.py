"""Feeds and maps with the faults that public ones have."""

import gzip
import random
import re
import shutil

import numpy as np
import pytest
import rasterio
from support.data import SAMPLES
from support.host.cli import run

from notchwise import load_route

FEEDS, MAPS = SAMPLES / "feeds", SAMPLES / "maps"


def day(tmp_path, feed, *more):
    """The notes as printed, and the routes by line."""
    outcome = run("import", "gtfs", feed, "--date", "2026-06-17", "-o", tmp_path / "out", "--json", *more)
    assert outcome.code == 0, outcome.err
    assert all(note in outcome.err for note in outcome.json["notes"])
    return outcome.err, [load_route(each["file"]) for each in outcome.json["routes"]]


def changed(tmp_path, feed, **tables):
    folder = shutil.copytree(FEEDS / feed, tmp_path / "feed")
    for name, change in tables.items():
        path = folder / f"{name}.txt"
        path.write_text(change(path.read_text() if path.exists() else ""))
    return folder


def imported(tmp_path, *arguments):
    outcome = run("import", *arguments, "-o", tmp_path / "out.toml")
    assert outcome.code == 0, outcome.err
    return outcome.err, load_route(tmp_path / "out.toml")


def lengths_m(route):
    return pytest.approx(np.diff([stop.position_m for stop in route.stops]).tolist(), rel=0.005)


def limits_kmh(route, *places_m):
    return (route.limits_m_s.at(np.array(places_m)) * 3.6).round().tolist()


def test_a_metro_beside_a_tram_is_imported_with_a_note(tmp_path):
    notes, routes = day(tmp_path, FEEDS / "tram-and-metro")
    assert [route.line for route in routes] == ["1", "M"] and "is a metro route and needs --vehicle" in notes


@pytest.mark.parametrize("line_of_the_loop", ["1", "2"])
def test_two_tracks_between_the_same_stops_stay_apart(tmp_path, line_of_the_loop):
    feed = changed(tmp_path, "two-ways", trips=lambda text: text.replace("t3,2", f"t3,{line_of_the_loop}"))
    straight, curved = day(tmp_path, feed)[1]
    assert lengths_m(straight) == [399] and lengths_m(curved) == [628]
    assert 1 / max(curved.curvatures_1_m.values) == pytest.approx(200, rel=0.05)


@pytest.mark.parametrize(
    ("feed", "minutes", "said"),
    [
        ("too-fast", [480, 540, 600], "At 10:00: The published 80 s from end to end cannot be driven"),
        ("one-off-frequency", [480], ""),
        ("overlap", [480, 500, 510, 520, 530], "lists twice count once: 2"),
        ("headway", [360, 370, 380, 390, 400, 410], "at a headway and not to the clock"),
    ],
)
def test_departures_and_what_is_said_of_them(tmp_path, feed, minutes, said):
    notes, (route,) = day(tmp_path, FEEDS / feed)
    assert [each.start_s / 60 for each in route.departures] == minutes and said in notes


def test_endless_repeats_are_refused(tmp_path):
    outcome = run("import", "gtfs", FEEDS / "endless", "--date", "2026-06-17", "-o", tmp_path / "out")
    assert outcome.code == 2 and "frequencies.txt: line 2: over the limit" in outcome.err


def test_other_routes_calendars_are_not_kept(tmp_path, monkeypatch):
    monkeypatch.setattr("notchwise.formats.imports.gtfs.feed.MAX_KEPT_ROWS", 100)
    others = "service_id,date,exception_type\n" + "".join(f"bus{n},20260617,1\n" for n in range(200))
    assert len(day(tmp_path, changed(tmp_path, "too-fast", calendar_dates=lambda _: others))[1]) == 1


def test_an_agency_narrows_a_feed(tmp_path):
    feed = changed(
        tmp_path,
        "two-ways",
        agency=lambda _: "agency_id,agency_name,agency_timezone\nn,North,Europe/Berlin\ns,South,Europe/Berlin\n",
        routes=lambda _: "route_id,agency_id,route_short_name,route_type\n1,n,1,0\n2,s,1,0\n",
    )
    assert lengths_m(day(tmp_path, feed, "--agency", "south")[1][0]) == [628]
    assert "give --agency one of North" in run("import", "gtfs", feed, "--agency", "nor").err


def test_routes_of_one_name_are_one_line_and_other_kinds_are_named(tmp_path):
    feed = changed(tmp_path, "two-ways", routes=lambda text: text.replace("2,2,0", "2,1,0\nf,F,7\nb,B,3"))
    assert sum(len(route.departures) for route in day(tmp_path, feed, "--route", "1")[1]) == 3
    assert "left out: 1 funicular, 1 bus" in day(tmp_path, feed)[0]


def test_a_stop_without_coordinates_leaves_out_only_its_trips(tmp_path):
    feed = changed(
        tmp_path,
        "two-ways",
        stops=lambda text: text + "X,Nowhere,,\n",
        stop_times=lambda text: text.replace("t3,2,B", "t3,2,X"),
    )
    notes, (route,) = day(tmp_path, feed)
    assert len(route.departures) == 2 and "1 trips are left out" in notes and "Nowhere" in notes


def test_a_whole_day_says_that_the_heights_miss_it(tmp_path):
    case = MAPS / "map-misses"
    assert "covers 0 % of this line" in day(tmp_path, case / "feed", "--elevation", case / "other.tif")[0]


@pytest.mark.parametrize(("case", "names"), [("platforms-last", "ABCD"), ("platform-ref", "ABC"), ("no-role", "ABCD")])
def test_each_stop_of_a_relation_comes_once(tmp_path, case, names):
    route = imported(tmp_path, "osm", MAPS / case / "map.osm", "--route", 1)[1]
    assert [stop.name for stop in route.stops] == list(names) and lengths_m(route) == [399] * (len(names) - 1)


@pytest.mark.parametrize("seed", range(6))
def test_members_in_any_order_give_the_stops_along_the_track(tmp_path, seed):
    text = (MAPS / "platforms-last" / "map.osm").read_text()
    members = [each for each in re.findall("<member[^>]*>", text) if 'ref="3"' not in each]
    random.Random(seed).shuffle(members)
    (tmp_path / "map.osm").write_text(re.sub("(<member[^>]*>\\s*)+", "".join(members), text))
    route = imported(tmp_path, "osm", tmp_path / "map.osm", "--route", 1)[1]
    assert "".join(stop.name for stop in route.stops) in ("ABCD", "DCBA")


def test_a_platform_that_is_a_multipolygon_is_a_stop_even_among_far_apart_ids(tmp_path):
    ids = [n * 2**26 + 7 for n in range(1, 61)]
    nodes = "".join(f'<node id="{n}" lat="50.00005" lon="10.0055791"/>' for n in ids)
    way = '<way id="20">' + "".join(f'<nd ref="{n}"/>' for n in ids) + "</way>"
    area = '<relation id="99"><member type="way" ref="20" role="outer"/><tag k="name" v="Area"/></relation>'
    text = (
        (MAPS / "no-role" / "map.osm")
        .read_text()
        .replace("<way ", f"{nodes}<way ")
        .replace("<relation ", f"{way}{area}<relation ")
    )
    (tmp_path / "map.osm").write_text(
        text.replace('type="node" ref="2" role=""', 'type="relation" ref="99" role="platform"')
    )
    route = imported(tmp_path, "osm", tmp_path / "map.osm", "--route", 1)[1]
    assert [stop.name for stop in route.stops] == ["A", "Area", "C", "D"]


@pytest.mark.parametrize("tags", ['k="maxspeed" v="10"', 'k="maxspeed" v="50"/><tag k="maxspeed:tram" v="10"'])
def test_a_limit_of_ten_metres_is_kept(tmp_path, tags):
    (tmp_path / "map.osm").write_text(
        (MAPS / "short-limit" / "map.osm").read_text().replace('k="maxspeed" v="10"', tags)
    )
    route = imported(tmp_path, "osm", tmp_path / "map.osm", "--route", 1)[1]
    assert limits_kmh(route, 193, 196, 203, 207) == [50, 10, 10, 50]


@pytest.mark.parametrize(
    ("case", "more", "length_m", "kmh"),
    [
        ("chord-shape", (1,), 628, 30),
        ("metro-below", (1,), 399, 30),
        ("s-bahn", ("S1", "--vehicle", "hybrid-demu"), 999, 80),
    ],
)
def test_a_feeds_line_takes_its_own_kind_of_track(tmp_path, case, more, length_m, kmh):
    route = imported(tmp_path, "gtfs", MAPS / case / "feed", "--osm", MAPS / case / "map.osm", "--route", *more)[1]
    assert route.stops[1].position_m == pytest.approx(length_m, rel=0.005)
    assert max(route.limits_m_s.values) * 3.6 == pytest.approx(kmh) and not any(route.tunnels_m2.values)


def test_a_short_leg_and_a_line_that_doubles_back_are_pointed_out(tmp_path):
    feed = changed(
        tmp_path,
        "one-off-frequency",
        stops=lambda text: text.replace("10.0111583", "10.0051"),
        trips=lambda text: text.replace(",s\n", ",\n"),
    )
    notes = day(tmp_path, feed)[0]
    assert "Check leg 2 (B to C): it is only 34 m long" in notes and "doubles back at" in notes


def on_heights(tmp_path, case, change):
    with rasterio.open(MAPS / case / "heights.tif") as source:
        profile, heights = source.profile, change(source.read(1))
    with rasterio.open(tmp_path / "heights.tif", "w", **profile) as written:
        written.write(heights, 1)
    return "osm", MAPS / case / "map.osm", "--route", 1, "--elevation", tmp_path / "heights.tif"


@pytest.mark.parametrize("mark", [0, -999, 9999, 255])
def test_an_undeclared_mark_for_no_data_is_no_cliff(tmp_path, mark):
    notes, route = imported(tmp_path, *on_heights(tmp_path, "sea-is-zero", lambda m: np.where(m, m, mark)))
    assert route.gradients.at(np.arange(25, 750, 50)) == pytest.approx(0.02, abs=0.0025)
    assert min(route.gradients.values) >= 0 and "There are heights for 6" in notes


@pytest.mark.parametrize(("unit", "metres"), [("dm", 0.1), ("ft", 0.3048)])
def test_heights_in_another_unit_are_refused_until_it_is_given(tmp_path, unit, metres):
    arguments = on_heights(tmp_path, "decimetres", lambda dm: (dm * 0.1 / metres).round().astype(dm.dtype))
    outcome = run("import", *arguments, "-o", tmp_path / "out.toml")
    assert outcome.code == 2 and "decimetres or feet" in outcome.err
    route = imported(tmp_path, *arguments, "--elevation-unit", unit)[1]
    assert route.gradients.at(np.arange(25, 1150, 50)) == pytest.approx(0.02, abs=0.002)


def test_a_packed_srtm_tile_is_read(tmp_path):
    heights = np.tile(np.arange(1201, dtype=">i2"), (1201, 1))
    (tile := tmp_path / "N50E010.hgt.gz").write_bytes(gzip.compress(heights.tobytes(), 1))
    route = imported(tmp_path, "osm", MAPS / "no-role" / "map.osm", "--route", 1, "--elevation", tile)[1]
    assert route.gradients.at(np.array([600])) == pytest.approx(1 / 59.6, abs=0.005)
