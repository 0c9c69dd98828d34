"""A street is learnt from rides with speeds alone."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from support.host.phones import as_phone_csv

from notchwise import load_recordings, load_route, load_vehicle
from notchwise.depot.survey.study import survey
from notchwise.formats.native.route_writer import route_text
from notchwise.model.recording import Recording, integral
from notchwise.model.route import Route, Stop

LINE = Route("Line", tuple(Stop(name, at_m) for name, at_m in zip("ABCD", (0, 500, 900, 1500), strict=True)))


def ride(number):
    """Every second ride halts at 300 m, every fourth passes C, and all slow to 4 m/s from 1200 to 1230 m."""
    dice = Random(number)
    stands = {0: 5, 500: 20 + number % 5, 1500: 5} | ({} if number % 4 == 0 else {900: 40})
    stands |= {300 - dice.randrange(10): 15} if number % 2 else {}
    return through(stands, dice, f"ride {number}")


def through(stands, dice, name):
    at_m = np.arange(0, max(stands) + 0.1, 0.25)
    squares = np.min(
        [2 * np.abs(at_m - place) for place in stands] + [16 + 2 * (np.abs(at_m - 1215) - 15).clip(min=0)], 0
    )
    speeds = np.sqrt(squares).clip(max=dice.uniform(10, 11))
    steps_s = 0.5 / (speeds[1:] + speeds[:-1])
    waits_s = np.array([stands.get(place, 0) for place in at_m])
    reached_s = np.append(0, np.cumsum(steps_s + waits_s[:-1]))
    times_s = np.arange(0, reached_s[-1] + 5, 0.5)
    speeds_m_s = np.interp(times_s, np.ravel([reached_s, reached_s + waits_s], "F"), speeds.repeat(2))
    return Recording(name, times_s, integral(times_s, speeds_m_s), speeds_m_s)


def test_lights_slow_places_dwells_and_passed_stops_are_learnt_and_written(tmp_path):
    route = survey(load_vehicle("kt4su"), LINE, [ride(number) for number in range(20)]).route
    (light,), (place,) = route.hold_ups_on(1), route.street.slow_places
    assert light == pytest.approx((0.5, 15, 298), abs=2) and light.per_run == 0.5 and route.hold_ups_on(2) == ()
    assert place == pytest.approx((1198, 1232, 4.5), abs=2)
    assert [stop.dwells_s[1] for stop in route.stops[1:3]] == pytest.approx([22, 40], abs=1)
    assert [route.passed_share(stop) for stop in (1, 2)] == pytest.approx([0, 0.25], abs=0.02)
    (tmp_path / "route.toml").write_text(route_text(route))
    assert load_route(tmp_path / "route.toml").stops[1:] == route.stops[1:]


def test_two_rides_fix_no_place():
    found = survey(load_vehicle("kt4su"), replace(LINE), [ride(1), ride(3)], street=True).route
    assert [each.position_m for each in found.hold_ups_on(1)] == [None] and not found.street.slow_places


def test_a_light_is_not_taken_for_a_stop_where_most_stops_are_passed():
    line, rides = load_route("tram-line"), []
    stops_m = [stop.position_m for stop in line.stops]
    for number in range(100, 120):
        dice = Random(number)
        served = [at_m for at_m in (*stops_m[1:-1], 910, 2285, 2935) if dice.random() < 0.45]
        rides.append(through(dict.fromkeys((0, *served, stops_m[-1]), 15), dice, f"ride {number}"))
    found = survey(load_vehicle("kt4su"), line, rides).route
    assert [stop.position_m for stop in found.stops] == pytest.approx(stops_m, abs=5)


def test_a_phone_that_wanders_at_a_red_light_does_not_lengthen_the_leg(tmp_path):
    true = through({0: 5, 300: 120, 500: 5}, Random(0), "ride")
    rows = np.array([true.distances_m, true.speeds_m_s]).T[::2]
    lengths_m = []
    for seed in range(5):
        (tmp_path / "ride.csv").write_text(as_phone_csv(rows, seed))
        lengths_m.append(load_recordings(tmp_path / "ride.csv")[0].distances_m[-1])
    assert np.mean(lengths_m) == pytest.approx(500, abs=8)
