"""The parts of the motion model, each against a hand calculation, and the cases that have tripped other programs."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from support.data import DATA, SAMPLES, needs_data, planned
from support.host.cli import run
from support.host.made import block, line

from notchwise import InfeasibleError, load_route, load_vehicle, plan, validate
from notchwise.model.curve import Curve, Effort, Resistance
from notchwise.model.drive import EvenDrive
from notchwise.model.heating import Heating
from notchwise.model.ladder import ladder_of
from notchwise.model.route import Steps, Weather
from notchwise.model.track import track_load
from notchwise.model.vehicle import Car
from notchwise.planning.optimal import optimal
from notchwise.planning.tradeoff import tradeoff

DRAGGED = block(resistance=Resistance(2000, 0, 10))


def fastest(vehicle, route):
    return plan(vehicle, route, supplement_percent=0).legs[0].profile


def speed_at(profile, position_m):
    return np.interp(position_m, profile.positions_m, profile.speeds_m_s)


def test_a_gradient_acts_on_each_car_where_it_is():
    train = block(cars=(Car(60e3, 20), Car(40e3, 80)), length_m=100)
    load_n = track_load(train, line(1000, gradients=((0, 0), (500, 10))), np.array([495.0, 505, 515, 555, 565, 575]))[0]
    assert load_n / 9.81 == pytest.approx([0, 300, 600, 800, 1000])


def test_rail_tunnel_and_weather_change_the_resistance():
    vehicle = replace(DRAGGED, welded_resistance=Resistance(1500, 0, 8), tunnel_table=Curve((20, 40), (9, 5)))
    route = line(
        1000, welded=Steps((0, 100), (0, 1)), tunnels_m2=Steps((0, 200), (0, 30)), weather=Weather(1.1, 1.0, 5)
    )
    extra_n = np.array([1, 10, 100]) @ track_load(vehicle, route, np.array([0.0, 100, 200, 300]))
    assert 3000 + extra_n == pytest.approx([1.1 * (2000 + 2250), 1.1 * (1500 + 1800), 1.1 * (1500 + 1800) + 700])


def test_a_steady_speed_takes_the_energy_of_its_resistance_under_power():
    vehicle = replace(DRAGGED, coasting_resistance=Resistance(2000, 0, 10), generators_w=20e3)
    profile = fastest(vehicle, line(5000, weather=Weather(wind_factor=1.5)))
    assert profile.powers_w[len(profile.powers_w) // 2] == pytest.approx((1.5 * 6000 + 1000) * 20)


def test_coasting_starting_and_adhesion_are_in_the_ladder():
    ladder = ladder_of(
        replace(
            DRAGGED,
            coasting_resistance=Resistance(2500, 0, 10),
            starting_resistance_n=3000,
            adhesion_n=Curve.level(70e3),
        )
    )
    assert (ladder.force_n[5:, 0] - ladder.resistance_n[0]) / 1000 == pytest.approx([-2.5, 15, 35, 55, 65, 65])


def test_a_version_1_consist_opens_whole():
    train = load_vehicle(SAMPLES / "vehicle-v1-consist.toml")
    assert (train.mass_kg, train.length_m, len(train.cars)) == (1_622_000, 355, 24)
    # At rest: the locomotive's 3.43 kN, and 0.7 + 3 / axle load in N/kN on 1230 t and on 208 t.
    assert train.resistance.constant_n == pytest.approx(3430 + 9.81 * (1230 * (0.7 + 3 / 20.5) + 208 * (0.7 + 3 / 6.5)))
    assert train.brakes.force_n(np.array([20 / 3.6])) == pytest.approx(3200e3 * 0.162)
    assert train.drive.characteristic(5, np.array([45 / 3.6]), 1.0) == pytest.approx((500e3, 300 * 25e3))


@pytest.mark.slow
def test_heating_follows_its_exponential_and_holds_the_current_down():
    heating = Heating(Curve((0, 350, 700, 1400), (0, 100, 400, 1600)), Curve.level(600), limit_k=20)
    assert heating.rises_k(10, np.array([350.0]), np.array([600.0]))[1] == pytest.approx(100 - 90 / np.e)
    climb = line(600, gradients=((0, 5),))
    hot = replace(DRAGGED, heating=replace(heating, limit_k=25))
    leg = plan(hot, climb, supplement_percent=0).legs[0]
    assert (
        leg.motor_rise_k == pytest.approx(0.97 * 25, rel=0.01) and leg.min_time_s > fastest(DRAGGED, climb).time_s + 1
    )
    assert validate(plan(hot, climb)).checks[-1].value < 25
    with pytest.raises(InfeasibleError, match="pass their limit of 1 K"):
        plan(replace(hot, heating=replace(heating, limit_k=1)), climb)


def test_a_price_on_time_gives_the_time_worked_out_by_hand():
    # E = 50000 v^2 and T = 1000 / v + 1.5 v, so dE/dT at 10 m/s is -1e6 / 8.5 W.
    priced = plan(block(), line(1000), time_price_kwh_per_min=1e6 / 8.5 * 60 / 3.6e6)
    assert priced.legs[0].time_s == pytest.approx(115, abs=1)
    assert plan(DRAGGED, line(1000), time_price_kwh_per_min=0).legs[0].time_s == pytest.approx(720, rel=0.01)


def test_a_reversed_route_turns_everything_round():
    route = load_route("tram-line")
    back = route.reversed()
    places_m = np.arange(5.5, 5100, 10)
    assert back.gradients.at(places_m) == pytest.approx(-route.gradients.at(5100 - places_m))
    assert back.limits_m_s.at(places_m) == pytest.approx(route.limits_m_s.at(5100 - places_m))
    assert [back.running_time_s(leg) for leg in range(1, 12)] == [route.running_time_s(leg) for leg in range(11, 0, -1)]


def test_the_papers_trends_show_on_a_comparable_freight_run():
    points = tradeoff(planned("freight-train", "freight-line", leg=1))
    ways = {way: sorted((p.time_s, p.energy_kwh) for p in points if p.way == way) for way in {p.way for p in points}}
    for curve in ways.values():
        assert all(later[1] < earlier[1] for earlier, later in pairwise(curve))
    assert ways["band"][-1][1] > ways["lower-ceiling"][-1][1] > ways["coast-to"][-1][1]
    assert all(
        p.energy_kwh >= np.interp(p.time_s, *zip(*ways["optimum"], strict=True))
        for p in points
        if p.time_s < ways["optimum"][-1][0]
    )


def test_plan_writes_its_pictures_and_takes_a_rule(tmp_path):
    outcome = run(
        "plan",
        "kt4su",
        "hop-300m",
        "--coast-to",
        30,
        "--reverse",
        "--plot",
        tmp_path / "a.svg",
        "--tradeoff",
        tmp_path / "b.png",
    )
    assert (
        "rule coast-to 30" in outcome.out
        and "<svg" in (tmp_path / "a.svg").read_text()
        and (tmp_path / "b.png").exists()
    )
    assert "must end in .png" in run("plan", "kt4su", "hop-300m", "--plot", tmp_path / "a.doc").err


@needs_data
def test_every_ttobench_file_plans_and_what_is_not_supported_is_reported():
    trains, tracks = (sorted((DATA / "ttobench" / kind).glob("*.json")) for kind in ("trains", "tracks"))
    for number, path in enumerate(tracks):
        assert plan(load_vehicle(trains[number % len(trains)]), load_route(path), leg=1).legs[0].traction_kwh > 0
    flirt = load_vehicle(trains[0])
    assert "'ETCS braking data' is not supported" in flirt.notes[0] and len(flirt.notes) == 1
    open_air, tunnels = (
        plan(flirt, load_route(DATA / "ttobench" / "tracks" / f"00_reference{name}.json"), leg=3)
        for name in ("", "_with_tunnels")
    )
    assert tunnels.legs[0].energy_kwh > 1.03 * open_air.legs[0].energy_kwh


def test_on_a_climb_the_speed_falls_to_where_power_and_gradient_balance():
    weak = block(drive=EvenDrive(Effort.level(100e3, 400e3), 1.0))
    profile = fastest(weak, line(6000, gradients=((0, 0), (1500, 40))))
    assert speed_at(profile, 1400) == pytest.approx(20) and speed_at(profile, 5500) == pytest.approx(
        400e3 / 39_240, rel=0.002
    )


def test_on_a_descent_coasting_accelerates():
    profile = plan(block(), line(2000, gradients=((0, -10),)), time_s=235).legs[0].profile
    assert profile.traction_j < 3600 and profile.accelerations_m_s2[30] == pytest.approx(0.0981, abs=0.002)


def test_a_drop_to_20_kmh_on_a_20_per_mille_descent_is_braked_for_in_time():
    profile = fastest(block(), line(3000, limits=((0, 20), (2000, 20 / 3.6)), gradients=((0, -20),)))
    # The brakes leave 0.5 - 0.1962 m/s2, so 300 m earlier the square of the speed is 182.3 more.
    assert speed_at(profile, 2000) == pytest.approx(20 / 3.6) and speed_at(profile, 1700) ** 2 == pytest.approx(
        30.86 + 182.3, rel=1e-3
    )


def test_a_limit_shorter_than_the_train_holds_for_the_trains_length():
    profile = fastest(block(length_m=200), line(2000, limits=((0, 20), (1000, 5), (1010, 20))))
    assert speed_at(profile, [1000, 1100, 1210]) == pytest.approx([5, 5, 5]) and speed_at(profile, 1230) > 7


def test_a_leg_too_short_to_reach_any_cruising_speed():
    # 10 m up at 1 m/s2 and 20 m down at 0.5.
    assert fastest(block(), line(30)).time_s == pytest.approx(3 * 20**0.5, rel=1e-3)
    assert validate(plan(block(), line(30), supplement_percent=30)).legs[0].stop_error_m == pytest.approx(0, abs=2)


def test_a_running_time_inside_a_jump_of_the_time_price_curve_is_met():
    # Downhill without losses, every time beyond free rolling costs nothing: at a price of 0 the time jumps.
    course = fastest(block(), line(2000, gradients=((0, -10),))).course
    for time_s in (230, 300, 500):
        best = optimal(course, time_s)
        assert best.profile.time_s == pytest.approx(time_s) and best.profile.energy_j < 2000 and best.time_price_w < 200


@pytest.mark.parametrize("slope", [45, -45])
@pytest.mark.slow
def test_a_stop_on_a_steep_gradient(slope):
    vehicle = block(brakes=replace(block().brakes, friction=Effort.level(120e3), max_deceleration_m_s2=0.7))
    result = validate(plan(vehicle, line(300, 600, gradients=((0, slope),)), supplement_percent=25))
    assert len(result.legs) == 2 and max(abs(leg.stop_error_m) for leg in result.legs) < 2
    assert result.max_overspeed_kmh < 0.5 and not [str(check) for check in result.checks[:4] if check.failed]
