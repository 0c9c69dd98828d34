import numpy as np
import pytest
from support.data import SAMPLES

from notchwise import InputError, load_route, load_vehicle, plan


def duty(tmp_path, text):
    (tmp_path / "day.toml").write_text(f'format = "notchwise-duty"\nversion = 1\nname = "Day"\n{text}')
    return load_route(tmp_path / "day.toml")


def test_a_version_1_duty_is_its_trips_end_to_end():
    day, out = load_route(SAMPLES / "duty-v1.toml"), load_route(SAMPLES / "route-v1.toml")
    legs, trip_s, length_m = out.leg_count, out.stops[-1].arrival_s, out.stops[-1].position_m
    assert (day.leg_count, day.stops[-1].arrival_s, day.notes) == (4 * legs, 4 * trip_s + 200 + 500 + 200, ())
    termini = day.stops[legs::legs]
    assert [(stop.dwell_s, stop.timing_point, stop.charging) for stop in termini] == [
        (200, True, False), (500, True, False), (200, True, False), (500, True, True),
    ]  # fmt: skip
    along_m = np.arange(0.5, length_m)
    for number, trip in enumerate([out, out.reversed()] * 2):
        for profile in ("limits_m_s", "gradients", "curvatures_1_m"):
            assert (getattr(day, profile).at(along_m + number * length_m) == getattr(trip, profile).at(along_m)).all()


def test_each_trip_of_a_duty_takes_the_energy_that_it_takes_alone(tmp_path):
    day = duty(tmp_path, 'trips = [{ route = "regional-line" }, { route = "regional-line", reverse = true }]')
    vehicle = load_vehicle("hybrid-demu")
    alone = [leg.energy_kwh for leg in plan(vehicle, load_route("regional-line").reversed()).legs]
    assert [leg.energy_kwh for leg in plan(vehicle, day).legs[5:]] == pytest.approx(alone, abs=0.01)


def test_the_night_has_a_charger_unless_the_file_says_otherwise(tmp_path):
    trips = 'trips = [{ route = "regional-line" }]'
    assert duty(tmp_path, trips).stops[-1].charging
    assert not duty(tmp_path, f"overnight_charge = false\n{trips}").stops[-1].charging


def test_trips_that_do_not_meet_are_noted(tmp_path):
    (note,) = duty(tmp_path, 'repeat = 3\ntrips = [{ route = "regional-line" }]').notes
    assert "ends at Lakeside and the next starts at Riverport" in note


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("trips = []", "trips: .*at least 1"),
        ('trips = [{ route = "gone.toml" }]', r"day.toml: trips\[1\]: .*gone.toml: no such file"),
        ('trips = [{ route = "regional-lin" }]', "did you mean regional-line"),
        ('trips = [{ route = "day.toml" }]', "this is a duty, and a trip must be a route"),
        ('trips = [{ route = "tram-line", layover = 3 }]', "did you mean layover_s"),
        ('trips = [{ route = "tram-line" }, { route = "freight-line" }]', "has no timetable"),
        ('repeat = 1.5\ntrips = [{ route = "tram-line" }]', "repeat: should be a multiple of 1"),
        ('repeat = 400\ntrips = [{ route = "regional-line" }]', "2,000 legs, and the limit is 1,999"),
    ],
)
def test_a_faulty_duty_names_its_fault(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        duty(tmp_path, text)
