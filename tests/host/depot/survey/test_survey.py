"""Tables from a logger on a made-up line. The driver has no unit, and powers and coasts by the timetable."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.data import SAMPLES, VIRM6, needs_data, tables_for
from support.host.cli import run
from support.host.logged import day_of

from notchwise import load_recordings, load_route, load_vehicle, plan
from notchwise.depot.survey.study import survey
from notchwise.formats.bundled import locate
from notchwise.formats.native.route_writer import route_text
from notchwise.formats.native.vehicle_writer import Measured, vehicle_text
from notchwise.model.route import ZERO, Route, Steps, Stop
from notchwise.model.street import HoldUp, SlowPlace, Street
from notchwise.simulation.scenarios import Scenario
from notchwise.simulation.traffic import Halt, Traffic
from notchwise.tick import Outputs

TRAM = load_vehicle("kt4su")
TRUE = Route(
    "Hill",
    (Stop("A", 0), Stop("B", 400, 70, 5), Stop("C", 1000, 185)),
    Steps((0, 700), (14, 12)),
    Steps((0, 150, 600, 800), (0, 0.015, -0.01, 0)),
)
ON_PAPER = replace(TRUE, stops=(Stop("A", 0), Stop("B", 360, 70, 5), Stop("C", 960, 185)), gradients=ZERO)
SPEEDS_M_S = np.array([3.0, 6.0, 9.0])


@cache
def logged(seed, columns="time_s,speed_m_s,current_a"):
    """Odd seeds run back. The others meet a red light of 20 s on the second leg."""
    day = Scenario(
        traffic=Traffic(() if seed % 2 else (Halt(TRUE.stops[2].position_m - 300, 20),)),
        mass_ratio=(0.95, 1.05)[seed // 2 % 2],
    )
    world = day_of(
        plan(TRAM, TRUE.reversed() if seed % 2 else TRUE, law="optimal"), tables_for("kt4su", "hop-300m"), day, seed
    )
    random, rows = np.random.default_rng(seed), []
    while not world.over:
        if world.ticks % 10 == 0:
            speed_m_s = world.motion.speed_m_s and max(world.motion.speed_m_s + random.normal(0, 0.01), 0.06)
            rows.append((world.clock_s, speed_m_s, world.motion.sensed_w / 600 + random.normal(0, 4)))
        world.step(Outputs(leg=world.index))
    return "\n".join([columns, *(",".join(f"{value:.4f}" for value in row) for row in rows)])


def surveyed(tmp_path, vehicle, seeds, route=ON_PAPER, **columns):
    (tmp_path / "line.toml").write_text(route_text(route))
    paths = [tmp_path / f"{seed}.csv" for seed in seeds]
    for path, seed in zip(paths, seeds, strict=True):
        path.write_text(logged(seed, **columns))
    outcome = run(
        "survey", vehicle, tmp_path / "line.toml", *paths, "-o", tmp_path / "out", "--plot", tmp_path / "s.svg"
    )
    assert outcome.code == 0, outcome.err
    return load_vehicle(tmp_path / "out" / "vehicle.toml"), load_route(tmp_path / "out" / "route.toml"), outcome.err


def test_wrong_lengths_gradients_resistance_and_notches_are_all_put_right(tmp_path):
    text = vehicle_text(locate("kt4su", "vehicle"), TRAM, Measured((0.7, 0.7)), ())
    (tmp_path / "tram.toml").write_text(text.replace("count = 4", "count = 5"))
    vehicle, route, _ = surveyed(tmp_path, tmp_path / "tram.toml", range(4))
    at_m = np.arange(0.5, 1000)
    assert [stop.position_m for stop in route.stops] == pytest.approx([0, 400, 1000], abs=1)
    assert np.sqrt(np.mean((route.gradients.at(at_m) - TRUE.gradients.at(at_m)) ** 2)) < 0.002
    assert route.limits_m_s.positions_m[1] == pytest.approx(740, abs=1)
    assert route.stops[1].hold_up_s == 0 and 20 + 4 < route.stops[2].hold_up_s < 20 + 14
    assert vehicle.resistance.force_n(SPEEDS_M_S) == pytest.approx(TRAM.resistance.force_n(SPEEDS_M_S), rel=0.1)
    measured, true = (np.array(each.drive.characteristic(5, SPEEDS_M_S, 1.0)) for each in (vehicle, TRAM))
    assert measured == pytest.approx(true, rel=0.07)


def test_trips_one_way_leave_the_resistance_alone_and_a_sound_drive_is_kept(tmp_path):
    vehicle, route, notes = surveyed(tmp_path, "kt4su", (0, 2))
    assert (vehicle.resistance, vehicle.drive) == (TRAM.resistance, TRAM.drive) and "one way only" in notes
    assert route.gradients.at(np.array([250, 750])) == pytest.approx([0.015, -0.01], abs=0.002)


def test_speeds_alone_give_only_lengths_and_hold_ups(tmp_path):
    vehicle, route, notes = surveyed(tmp_path, "kt4su", (0, 1), columns="time_s,speed_m_s,doors")
    assert route.stops[1].position_m == pytest.approx(400, abs=1) and not any(route.gradients.values)
    assert vehicle == TRAM and "need more readings with the current or the handle" in notes


def test_on_a_street_halts_are_counted_and_known_places_move_with_the_stops(tmp_path):
    start, middle, end = ON_PAPER.stops
    stops = (start, replace(middle, hold_ups=(HoldUp(0.5, 9, 180),)), replace(end, hold_ups=(HoldUp(0.2, 5),)))
    on_paper = replace(ON_PAPER, stops=stops, street=Street(slow_places=(SlowPlace(500, 550, 5),)))
    route = surveyed(tmp_path, "kt4su", (0, 1), on_paper, columns="time_s,speed_m_s,doors")[1]
    assert route.stops[1].hold_ups == (pytest.approx((0.5, 9, 200), abs=1),)
    assert route.street.slow_places == (pytest.approx((540, 590, 5), abs=1),)
    (light,) = route.stops[2].hold_ups
    assert (light.per_run, light.wait_s, route.stops[2].hold_up_s) == (0.73, pytest.approx(20, abs=2), 0)


def test_a_boards_log_is_surveyed_and_one_of_another_line_is_refused(tmp_path):
    legs = run("survey", "kt4su", "tram-line", SAMPLES / "log-v1.nwl", "-o", tmp_path / "out", "--json").json["legs"]
    assert [leg["length_m"] for leg in legs[:4]] == pytest.approx([380, 420, 310, 510], abs=1)
    outcome = run("survey", "kt4su", "regional-line", SAMPLES / "log-v1.nwl", "-o", tmp_path / "other")
    assert outcome.code == 2 and "fit the stops" in outcome.err and not (tmp_path / "other").exists()


@pytest.mark.parametrize("source", ["freight-train", "hybrid-demu", pytest.param(VIRM6, marks=needs_data)])
def test_any_vehicle_is_written_again_with_its_resistance_scaled(tmp_path, source):
    before = load_vehicle(source)
    (tmp_path / "v.toml").write_text(vehicle_text(locate(source, "vehicle"), before, Measured((1.2, 1.2)), ["A note."]))
    after = load_vehicle(tmp_path / "v.toml")
    assert after.running_resistance_n(SPEEDS_M_S) == pytest.approx(
        1.2 * before.running_resistance_n(SPEEDS_M_S), rel=1e-3
    )
    assert (after.inertia_kg, after.hybrid) == (pytest.approx(before.inertia_kg, rel=1e-4), before.hybrid)
    for each in (lambda v: v.brakes.force_n(SPEEDS_M_S), lambda v: v.drive.characteristic(2, SPEEDS_M_S, 1.0)[0]):
        assert each(after) == pytest.approx(each(before), rel=1e-3)


@pytest.mark.parametrize("source", ["freight-line", "regional-line", SAMPLES / "service" / "route-v2.toml"])
def test_a_route_is_written_with_all_that_it_had(tmp_path, source):
    before = load_route(source)
    (tmp_path / "r.toml").write_text(route_text(before), encoding="utf-8")
    assert replace(load_route(tmp_path / "r.toml"), notes=()) == replace(before, notes=())


def test_a_part_of_the_line_that_was_not_ridden_keeps_its_gradients():
    """The bundled ride ends after 1.1 km, and the hills come later."""
    line = load_route("tram-line")
    surveyed = survey(load_vehicle("kt4su"), line, load_recordings("tram-trip")).route
    at_m = np.array([2400.0, 2900.0, 3400.0])
    assert surveyed.gradients.at(at_m) == pytest.approx(line.gradients.at(at_m), abs=0.001)
