"""A made-up tramway: 1000 m east with a tunnel from 400 to 700 m, round a corner, and 500 m north."""

import math

import numpy as np
import pytest
import rasterio
from support.data import DATA, needs
from support.host.cli import run
from support.host.feeds import DEGREE_M, tables, zipped

from notchwise import load_route
from notchwise.formats.imports.maps.gradients import RAILWAY, relief_of

CORNER = [(950 + 50 * math.sin(angle), 50 - 50 * math.cos(angle)) for angle in np.linspace(0, math.pi / 2, 12)]
CORNER_M = 25 * math.pi
WAYS = [
    ([(-50, 0), (400, 0)], {"maxspeed": "40"}),
    ([(700, 0), (400, 0)], {"tunnel": "yes", "maxspeed:forward": "20", "maxspeed:backward": "30 mph"}),
    ([(700, 0), *CORNER, (1000, 600)], {"maxspeed": "signals"}),
    ([(200, -100), (200, 100)], {"maxspeed": "5", "bridge": "yes"}),
    ([(700, 0), (690, 200), (1000, 500)], {}),  # A short cut, if only a tram could turn on the spot.
]
STOPS = [(0, 5), (1004, 500)]
FEED = tables(places=STOPS, times=("8:00:00", "8:04:00"))


def osm(tmp_path, missing=()):
    ids = {place: n for n, place in enumerate(dict.fromkeys([*(p for way, _ in WAYS for p in way), *STOPS, (0, 0)]), 1)}
    names = {STOPS[0]: "Süd", STOPS[1]: "Nord"}
    lines = [
        f'<node id="{n}" lat="{y / DEGREE_M:.7f}" lon="{10 + x / DEGREE_M:.7f}">'
        + f'<tag k="name" v="{names.get((x, y), "")}"/></node>'
        for (x, y), n in ids.items()
        if (x, y) not in missing
    ]
    for n, (places, tags) in enumerate(WAYS, 1):
        lines += [f'<way id="{n}">', *(f'<nd ref="{ids[place]}"/>' for place in places)]
        lines += [*(f'<tag k="{k}" v="{v}"/>' for k, v in (tags | {"railway": "tram"}).items()), "</way>"]
    members = [("node", ids[0, 0], "stop"), *(("node", ids[stop], "platform") for stop in STOPS)]
    members += [("way", n, "") for n in (3, 1, 2)]
    lines += ['<relation id="9">', *(f'<member type="{t}" ref="{n}" role="{role}"/>' for t, n, role in members)]
    lines += ['<tag k="route" v="tram"/><tag k="ref" v="7"/></relation>']
    (tmp_path / "map.osm").write_text("\n".join(['<osm version="0.6">', *lines, "</osm>"]), encoding="utf-8")
    return tmp_path / "map.osm"


def ground_m(east_m):
    """It rises by 20 per mille, with a hill of 30 m over the tunnel."""
    return 100 + 0.02 * east_m + 30 * np.cos(np.pi * ((east_m - 550) / 280).clip(-0.5, 0.5)) ** 2


def geotiff(tmp_path, crs="EPSG:4326", width=260, **more):
    """Cells of 5 m. Web Mercator's metres are a little longer than these."""
    unit = 1 / DEGREE_M if crs == "EPSG:4326" else 111_319.5 / DEGREE_M
    grid = rasterio.Affine(5 * unit, 0, (10 * DEGREE_M - 100) * unit, 0, -5 * unit, 700 * unit)
    with rasterio.open(tmp_path / "dem.tif", "w", "GTiff", width, 160, 1, crs, grid, "float32", **more) as raster:
        raster.write(np.tile(ground_m(5 * np.arange(width) - 97.5), (160, 1)), 1)
    return tmp_path / "dem.tif"


def imported(tmp_path, *arguments):
    outcome = run("import", *arguments, "--route", 7, "-o", tmp_path / "r.toml")
    assert outcome.code == 0, outcome.err
    return load_route(tmp_path / "r.toml"), outcome.err


@pytest.mark.parametrize("source", ["gtfs", "osm"])
def test_the_map_gives_the_track_its_limits_and_its_tunnel(tmp_path, source):
    arguments = (zipped(tmp_path, FEED), "--osm", osm(tmp_path)) if source == "gtfs" else (osm(tmp_path),)
    route, notes = imported(tmp_path, source, *arguments, "--line-speed", 60)
    assert [stop.position_m for stop in route.stops] == pytest.approx([0, 1400 + CORNER_M], abs=2)
    limits_kmh = route.limits_m_s.at(np.array([200, 550, 800, 990, 1300])) * 3.6
    assert limits_kmh == pytest.approx([40, 48.3, 60, 25, 60]) and route.stops[0].name == "Süd"
    assert route.tunnels_m2.spans(2000) == [pytest.approx((400, 700, 50), abs=5)]
    assert "maxspeed on 47%" in notes and "0 m on bridges" in notes and "Open Database License" in notes


def test_a_days_routes_get_the_map_the_heights_and_their_passing_points(tmp_path):
    feed = tables(places=(STOPS[0], (800, 3), STOPS[1]), times=("8:00:00", "8:02:00", "8:04:00"))
    feed["stop_times.txt"][0] += ",pickup_type,drop_off_type"
    feed["stop_times.txt"][2] += ",1,1"
    feed["trips.txt"] = ["route_id,trip_id,service_id", "r,t,fair"]
    feed["calendar_dates.txt"] = ["service_id,date,exception_type", "fair,20260304,1"]
    maps = ("--osm", osm(tmp_path), "--elevation", geotiff(tmp_path))
    outcome = run("import", "gtfs", zipped(tmp_path, feed), "--date", "2026-03-04", *maps, "-o", tmp_path / "day")
    assert outcome.code == 0 and "level" not in outcome.err, outcome.err
    (route,) = map(load_route, (tmp_path / "day").glob("*.toml"))
    assert route.stops[-1].position_m == pytest.approx(1400 + CORNER_M, abs=2)
    assert route.limits_m_s.at(np.array([200])) * 3.6 == pytest.approx(40)
    assert route.gradients.at(np.array([550])) == pytest.approx(0.02, abs=0.002)
    assert route.passing == (("B", pytest.approx(800, abs=2), pytest.approx(120, abs=1)),)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_the_gradient_runs_evenly_under_a_hill(tmp_path, crs):
    arguments = ("--elevation", geotiff(tmp_path, crs), "--plot", tmp_path / "line.svg")
    route, notes = imported(tmp_path, "osm", osm(tmp_path), *arguments)
    slopes = route.gradients.at(np.array([100, 450, 650, 800, 1300])) * 1000
    assert slopes == pytest.approx([20, 20, 20, 20, 0], abs=2) and "uncertain by" in notes
    assert all(word in (tmp_path / "line.svg").read_text(encoding="utf-8") for word in ("tunnel", "ground", "Nord"))


def test_an_srtm_tile_is_read_and_its_voids_are_passed_over(tmp_path):
    tile = np.tile(np.arange(1201) * 0.01 * DEGREE_M / 1200, (1201, 1)).round().astype(">i2")
    tile[:, 8] = -32768
    tile.tofile(tmp_path / "N00E010.hgt")
    feed = zipped(tmp_path, tables(places=((100, 500), (3100, 500)), times=("8:00:00", "8:06:00")))
    route, notes = imported(tmp_path, "gtfs", feed, "--elevation", tmp_path / "N00E010.hgt")
    assert route.gradients.integral(np.array([2500])) - route.gradients.integral(np.array([500])) == pytest.approx(
        20, abs=2
    )
    assert "Without --osm" in notes


def test_beyond_the_heights_the_line_is_level_and_says_so(tmp_path):
    arguments = ("--elevation", geotiff(tmp_path, width=80), "--plot", tmp_path / "line.svg")
    route, notes = imported(tmp_path, "osm", osm(tmp_path), *arguments)
    assert "taken as level" in (tmp_path / "line.svg").read_text(encoding="utf-8")
    assert (
        route.gradients.at(np.array([150, 800])) == pytest.approx([0.02, 0], abs=0.002) and "heights for 21%" in notes
    )


def test_a_raster_that_only_touches_the_line_gives_no_gradients(tmp_path):
    route, notes = imported(tmp_path, "osm", osm(tmp_path), "--elevation", geotiff(tmp_path, width=21))
    assert route.gradients.at(np.array([10, 800])) == pytest.approx(0) and "covers 0 % of this line" in notes


def test_the_stated_uncertainty_is_about_the_true_error():
    """Track that wanders as assumed, under heights that are off by 3 m for 90 m at a time."""
    random, samples_m, scores = np.random.default_rng(0), np.arange(0.0, 10_001, 10), []
    for _ in range(10):
        slopes, kept = [random.normal(0, RAILWAY.usual)], math.exp(-50 / RAILWAY.lasts_m)
        for news in random.normal(0, RAILWAY.usual * math.sqrt(1 - kept**2), 199):
            slopes.append(kept * slopes[-1] + news)
        true_m = np.interp(samples_m, samples_m[::5], np.append(0, np.cumsum(slopes) * 50))
        relief = relief_of(samples_m, true_m + random.normal(0, 3, 112).repeat(9)[:1001], np.ones(1001), 30, RAILWAY)
        scores.append((relief.slopes - slopes) / relief.slope_errors)
    assert np.std(scores) == pytest.approx(1, abs=0.15)


def test_a_bad_map_is_refused_by_its_cause(tmp_path):
    def refusal(extract, *options):
        outcome = run("import", "osm", extract, "--route", 7, "-o", tmp_path / "r.toml", *options)
        assert outcome.code == 2 and not (tmp_path / "r.toml").exists()
        return outcome.err

    assert "joins no two of them" in refusal(osm(tmp_path, missing=[(700, 0)]))
    assert "cannot be read as a GeoTIFF" in refusal(osm(tmp_path), "--elevation", zipped(tmp_path, FEED))
    assert "no coordinate system" in refusal(osm(tmp_path), "--elevation", geotiff(tmp_path, crs=None))
    assert "cannot be read as OpenStreetMap" in refusal(zipped(tmp_path, FEED))
    assert "no such file" in refusal(tmp_path / "absent.pbf")


@needs("geo/helsinki.osm.pbf")
def test_a_helsinki_tram_route_is_imported_up_to_the_edge_of_the_extract(tmp_path):
    extract, output = DATA / "geo" / "helsinki.osm.pbf", tmp_path / "r.toml"
    assert "id:52930" in run("import", "osm", extract, "--route", 3, "-o", output).err
    result = run("import", "osm", extract, "--route", "id:52930", "-o", output, "--json").json
    assert result["legs"][2]["to"] == "Rautatieasema (M)" and "leaves the extract" in result["notes"][1]
    assert run("plan", "kt4su", output).code == 0


@pytest.mark.parametrize(("area", "name"), [(True, "Südbahnhof"), (False, "Stop 1")])
def test_a_stop_without_a_name_takes_that_of_its_stop_area_or_is_noted(tmp_path, area, name):
    path = osm(tmp_path)
    text = path.read_text(encoding="utf-8").replace("Süd", "")
    members = "".join(line for line in text.splitlines() if 'role="stop"' in line)
    tags = '<tag k="public_transport" v="stop_area"/><tag k="name" v="Südbahnhof"/>'
    relation = f'<relation id="10">{members}{tags}</relation>' if area else ""
    path.write_text(text.replace("</osm>", f"{relation}</osm>"), encoding="utf-8")
    route, notes = imported(tmp_path, "osm", path)
    assert (route.stops[0].name, "without a name" in notes) == (name, not area)
