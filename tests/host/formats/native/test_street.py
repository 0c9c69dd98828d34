"""A route's street: in the file, and when the route is reversed or joined into a duty."""

from dataclasses import replace

import pytest
from support.data import SAMPLES

from notchwise import InputError, load_route
from notchwise.formats.native.route_writer import route_text
from notchwise.model.street import QUIET, HoldUp, SlowPlace, Street

SAMPLE = SAMPLES / "route-v3.toml"
TEXT = SAMPLE.read_text(encoding="utf-8")
FIGURES = TEXT[TEXT.index("[street]") :]
SLOW = (SlowPlace(600, 660, 5),)


def loaded(tmp_path, text, name="route.toml"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return load_route(tmp_path / name)


def hold_ups(route):
    return [route.hold_ups_on(leg) for leg in range(1, route.leg_count + 1)]


def duty(tmp_path, *trips):
    return loaded(tmp_path, f'format = "notchwise-duty"\nversion = 1\nname = "Day"\ntrips = [{", ".join(trips)}]')


def test_a_version_3_file_opens_whole():
    route = load_route(SAMPLE)
    assert route.street == Street(2, 12, 0.5, 0.1, (10, 15, 30), SLOW)
    assert hold_ups(route) == [(HoldUp(0.5, 20, 150), HoldUp(1.2, 8)), (HoldUp(1, 12),), (), ()]
    assert route.stops[4].hold_up_s == 10


@pytest.mark.parametrize("name", ["route-v1.toml", "route-v2.toml", "service/route-v2.toml", "duty-v1.toml"])
def test_older_files_have_no_street(name):
    route = load_route(SAMPLES / name)
    assert route.street is None and {stop.hold_ups for stop in route.stops} == {None}


@pytest.mark.parametrize(
    ("figures", "street"),
    [
        ("street = true", Street()),
        ("[street]\nhalt_s = 30", Street(halt_s=30)),
        ("street = { passed_percent = 7, dwells_s = [] }", Street(passed_share=0.07, dwells_s=None)),
        ("", QUIET),
    ],
)
def test_each_way_to_give_a_street_is_read_and_written_back(tmp_path, figures, street):
    route = loaded(tmp_path, TEXT.replace(FIGURES, figures))
    assert route.street == replace(street, slow_places=SLOW)
    assert loaded(tmp_path, route_text(route)) == route


@pytest.mark.parametrize("key", ["", "street = false"])
def test_hold_up_s_alone_makes_no_street(tmp_path, key):
    text = (SAMPLES / "route-v2.toml").read_text(encoding="utf-8").replace("= 300", "= 300, hold_up_s = 9")
    route = loaded(tmp_path, text + key)
    assert (route.street, route.stops[1].hold_up_s) == (None, 9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (FIGURES, 'street = "yes"', "street: should be true or false"),
        (FIGURES, "street = false", "has street = false, and hold_ups or slow_places"),
        ("halts_per_km", "halts_km", "unknown key street.halts_km; did you mean halts_per_km"),
        ("passed_percent = 10", "passed_percent = 110", "street.passed_percent: should be less than or equal to 100"),
        ("[10, 15, 30]", "[15, 30]", "a short, a usual and a long dwell"),
        ("[10, 15, 30]", "[30, 15, 10]", "a short, a usual and a long dwell"),
        ("wait_s = 8", "wait = 8", r"stops\[2\].hold_ups\[2\].wait; did you mean wait_s"),
        ("wait_s = 8", "wait_s = 0", r"stops\[2\].hold_ups\[2\].wait_s: should be greater than 0"),
        ("per_run = 0.5", "per_run = 5", "per_run is a chance from 0 to 1, not 5"),
        ("per_run = 1.2", "per_run = 40", "limit of 20. A percentage"),
        ("position_m = 150", "position_m = 450", "at 450 m must lie .* between Station at 0 m and Market at 400 m"),
        ("position_m = 0", "position_m = 0, hold_ups = [{ per_run = 1, wait_s = 5 }]", "no leg ends at Station"),
        ("to_m = 660", "to_m = 560", r"slow_places\[1\] must end after it starts"),
        ("to_m = 660", "to_m = 6600", "the last at 1600 m"),
        ("speed_kmh = 18", "speed_kmh = 0", r"slow_places\[1\].speed_kmh: should be greater"),
    ],
)
def test_a_faulty_street_names_its_fault(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        loaded(tmp_path, TEXT.replace(old, new))


def test_reversing_mirrors_the_places_and_keeps_each_hold_up_on_its_leg(tmp_path):
    back = loaded(tmp_path, route_text(load_route(SAMPLE).reversed()))
    assert hold_ups(back) == [(), (), (HoldUp(1, 12),), (HoldUp(1.2, 8), HoldUp(0.5, 20, 1450))]
    assert (back.street.slow_places, back.stops[1].hold_up_s) == ((SlowPlace(940, 1000, 5),), 10)


def test_a_duty_has_each_trips_hold_ups_and_slow_places(tmp_path):
    day = duty(tmp_path, f"{{ route = '{SAMPLE}' }}", f"{{ route = '{SAMPLE}', reverse = true }}")
    assert day.street == Street(2, 12, 0.5, 0.1, (10, 15, 30), (*SLOW, SlowPlace(2540, 2600, 5)))
    assert hold_ups(day)[4:] == [(), (), (HoldUp(1, 12),), (HoldUp(1.2, 8), HoldUp(0.5, 20, 3050))]
    assert (day.passed_share(4), day.notes) == (0, ())


def test_a_duty_of_unlike_trips_keeps_their_halts_and_says_whose_street_holds(tmp_path):
    loaded(tmp_path, TEXT.replace("halts_per_km = 2", "halts_per_km = 6"), "busy.toml")
    day = duty(tmp_path, "{ route = 'hop-300m' }", f"{{ route = '{SAMPLE}' }}", "{ route = 'busy.toml' }")
    assert [day.hold_ups_on(leg) for leg in (1, 3, 7)] == [(), (HoldUp(1, 12),), (HoldUp(3, 12),)]
    assert "dwells, slowings and passed stops of Market line" in day.notes[-1]
