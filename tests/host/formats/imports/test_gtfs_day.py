"""`import gtfs --date` on a made-up feed."""

from datetime import date

import pytest
from support.data import DATA, needs
from support.host.cli import run

from notchwise import load_route

WEDNESDAY = "2026-03-04"


def calls(trip, stops, *times):
    return [f"{trip},{time},{time},{stop},{n}" for n, (stop, time) in enumerate(zip(stops, times, strict=True))]


FEED = {
    "agency.txt": ["agency_name,agency_timezone", "Trams,Europe/Kyiv"],
    "routes.txt": ["route_id,route_short_name,route_type", "r,7,0", "b,70,3"],
    "stops.txt": ["stop_id,stop_name,stop_lat,stop_lon", "A,A,0,10", "B,B,0,10.003", "C,C,0,10.006"],
    "calendar.txt": [
        "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
        "week,1,1,1,1,1,0,0,20260101,20261231",
        "end,0,0,0,0,0,1,1,20260101,20261231",
    ],
    "calendar_dates.txt": ["service_id,date,exception_type", "week,20260309,2", "fair,20260304,1"],
    "trips.txt": [
        "route_id,service_id,trip_id,direction_id",
        *("r,week,often,0", "r,week,night,0", "r,fair,short,0", "r,week,back,1", "r,end,sunday,0", "b,week,bus,0"),
    ],
    "frequencies.txt": ["trip_id,start_time,end_time,headway_secs", "often,06:00:00,07:00:00,1200"],
    "stop_times.txt": [
        "trip_id,arrival_time,departure_time,stop_id,stop_sequence",
        *calls("often", "ABC", "00:00:00", "00:01:05", "00:02:10"),
        *calls("night", "ABC", "24:30:00", "24:31:15", "24:32:30"),
        *calls("short", "AB", "12:00:00", "12:00:50"),
        *calls("back", "CBA", "08:00:00", "08:01:05", "08:02:10"),
        *calls("sunday", "ABC", "09:00:00", "09:01:05", "09:02:10"),
        *calls("bus", "AC", "09:00:00", "09:02:00"),
    ],
}


def imported(tmp_path, *options, day=WEDNESDAY, **changes):
    (tmp_path / "feed").mkdir(exist_ok=True)
    for name, lines in (FEED | {f"{key}.txt": value for key, value in changes.items()}).items():
        (tmp_path / "feed" / name).write_text("".join(f"{line}\n" for line in lines))
    return run("import", "gtfs", tmp_path / "feed", "--date", day, "-o", tmp_path / "day", "--json", *options)


def test_each_stop_pattern_on_rails_gets_a_file_with_every_departure_and_its_own_times(tmp_path):
    assert imported(tmp_path).json["departures"] == 6
    assert sorted(path.name for path in (tmp_path / "day").iterdir()) == ["7_a_b.toml", "7_a_c.toml", "7_c_a.toml"]
    route = load_route(tmp_path / "day" / "7_a_c.toml")
    assert [departure.start_s / 3600 for departure in route.departures] == [6, 6 + 1 / 3, 6 + 2 / 3, 24.5]
    assert [route.retimed(each.timing).stops[-1].arrival_s for each in route.departures] == [130, 130, 130, 150]
    assert (route.line, route.time_zone, route.shape[-1]) == ("7", "Europe/Kyiv", (667, 0, 10.006))
    calendar = route.departures[0].calendar
    assert [calendar.runs_on(date(2026, 3, day)) for day in (6, 7, 9, 10)] == [True, False, False, True]


def test_the_day_a_route_and_a_direction_narrow_it(tmp_path):
    assert imported(tmp_path, day="2026-03-08").json["departures"] == 1
    assert imported(tmp_path, "--route", 70).json["departures"] == 1
    assert "other .toml files" in (outcome := imported(tmp_path, "--direction", 1)).err
    assert [route["name"] for route in outcome.json["routes"]] == ["7: C to A"]


def test_an_image_stores_a_leg_once_and_knows_its_days(tmp_path):
    imported(tmp_path)
    sizes = []
    for names in (["7_a_c"], ["7_a_c", "7_a_b"]):
        files = [tmp_path / "day" / f"{name}.toml" for name in names]
        sizes.append(run("build", "kt4su", *files, "--no-drive", "-o", tmp_path / "day.nwt", "--json").json["bytes"])
    assert sizes[1] - sizes[0] < 600  # A name's picture and a few words. A leg has some 3,000 bytes.
    about = run("inspect", tmp_path / "day.nwt", "--json").json
    assert (about["departures"], about["valid_until"], about["trips"][1]["start_times"]) == (
        5,
        "2026-12-31",
        ["12:00:00"],
    )
    assert about["days"] == ["mon", "tue", "wed", "thu", "fri"]
    # The short trip's leg was made for the other trip's running time, and is validated as it is in the image.
    assert run("validate", "kt4su", files[1], "--image", tmp_path / "day.nwt", "--json").json["board_passed"]


def test_a_trip_whose_times_run_backwards_is_left_out_with_a_note(tmp_path):
    times = [line.replace("24:31:15", "24:29:00") for line in FEED["stop_times.txt"]]
    outcome = imported(tmp_path, stop_times=times)
    assert outcome.json["departures"] == 5 and "trip night: time runs backwards" in outcome.err


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"day": "2027-03-03"}, "reaches from 2026-01-01 to 2026-12-31"),
        ({"day": "04.03.2026"}, "such as 2020-06-17"),
        ({"calendar": [], "calendar_dates": []}, "neither calendar.txt nor"),
        ({"calendar_dates": ["service_id,date,exception_type", "week,March,2"]}, "line 2: date is 'March'"),
        ({"calendar": [FEED["calendar.txt"][0], "week,yes,1,1,1,1,0,0,20260101,20261231"]}, "monday is 'yes'"),
        ({"frequencies": [FEED["frequencies.txt"][0], "often,06:00:00,07:00:00,0"]}, "headway_secs of 10 or more"),
    ],
)
def test_a_day_that_cannot_be_imported_is_refused_with_the_cause(tmp_path, changes, words):
    outcome = imported(tmp_path, **changes)
    assert outcome.code == 2 and words in outcome.err and not (tmp_path / "day").exists()


@pytest.mark.slow
@needs("gtfs")
def test_freiburgs_weekday_fits_a_pico(tmp_path):
    feed = DATA / "gtfs" / "freiburg-2020.zip"
    assert run("import", "gtfs", feed, "--date", "2020-06-17", "-o", tmp_path / "day").code == 0
    built = run("build", "kt4su", *(tmp_path / "day").iterdir(), "-o", tmp_path / "day.nwt", "--json")
    assert built.json["departures"] == 1477 and built.json["fits"] and "expired" in built.err
    assert ("only once" in built.err) == (built.json["bytes"] > built.json["room_bytes"])


@pytest.mark.parametrize(("options", "expected"), [((), True), (("--no-street",), False)])
def test_a_days_tram_routes_get_a_street_and_one_note_says_so(tmp_path, options, expected):
    notes = imported(tmp_path, *options).json["notes"]
    routes = [load_route(path) for path in (tmp_path / "day").iterdir()]
    assert {bool(route.street and route.stops[1].hold_ups) for route in routes} == {expected}
    assert sum("is taken to run on a street" in note for note in notes) == expected
