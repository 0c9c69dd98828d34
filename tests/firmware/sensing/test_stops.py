"""What a tram does at its stops, on the sample route East. It is due away from B after 75 s, and from C after 155 s."""

import pytest
from support.host.east import EastTram, east_plan

from notchwise import build_image, plan
from notchwise.model.route import Route, Steps, Stop


def cues_in(seen):
    return {shown.cue for shown in seen}


@pytest.mark.parametrize(("pause_s", "wired"), [(3, True), (7, True), (12, True), (7, False)])
def test_moving_up_to_the_first_stop_does_not_end_the_wait(pause_s, wired):
    with EastTram("07:59:00", at_m=-8, wired=wired) as tram:
        tram.stand(pause_s)
        tram.run_to(0)
        shown = tram.stand(25)[-1]
        assert cues_in(tram.seen) == {"none", "wait"}
        assert shown.wait_s == pytest.approx(60 - len(tram.seen) / 20, abs=0.2)
        assert shown.position_m == pytest.approx(0, abs=1)


@pytest.mark.parametrize(("first_m", "second_m"), [(395, 400), (400, 405), (389, 400), (392, 412)])
def test_moving_up_at_a_later_stop_does_not_end_the_wait(first_m, second_m):
    with EastTram() as tram:
        tram.run_to(first_m, kmh=45)
        waiting = [*tram.stand(3)[20:], *tram.run_to(second_m), *tram.stand(73.5 - len(tram.seen) / 20)]
        assert cues_in(waiting) == {"wait"} and waiting[-1].leg == 2
        assert tram.stand(14)[-1].cue == "power"


def test_a_late_tram_that_stops_twice_is_given_time_for_its_doors_again():
    with EastTram() as tram:
        tram.stand(60)
        tram.run_to(390)
        assert tram.stand(16)[-1].cue == "power"
        tram.run_to(400)
        assert [shown.cue for shown in tram.stand(15)[20::130]] == ["wait", "wait", "power"]


def test_a_late_tram_that_leaves_after_a_short_dwell_is_advised_at_once():
    with EastTram() as tram:
        tram.stand(60)
        tram.serve(400)
        assert next(shown.position_m for shown in tram.run_to(850) if shown.cue == "power") < 4


@pytest.mark.parametrize("doors", [None, False])
@pytest.mark.parametrize("short_m", [8, 33])
def test_doors_that_open_short_of_the_mark_spoil_nothing(short_m, doors):
    with EastTram(doors=doors) as tram:
        tram.run_to(400 - short_m)
        boarding = tram.stand(20, doors_open=True)
        assert doors is None or cues_in(boarding) == {"wait"}
        at_stops = tram.serve(850, 1200, 1700)
        assert [(shown.leg, round(shown.position_m / 3)) for shown in at_stops] == [(3, 0), (4, 0), (5, 0)]
        assert not tram.warned and tram.wheel_error == pytest.approx(0, abs=0.002)


def test_a_red_light_before_the_platform_is_no_stop_until_it_has_lasted_90_s():
    with EastTram() as tram:
        tram.run_to(367)
        seen = tram.stand(92)
    assert [(shown.leg, shown.cue) for shown in (seen[40], seen[1780], seen[-1])] == [(1, "power")] * 2 + [(2, "wait")]


def test_doors_that_have_shut_end_a_late_trams_wait_and_doors_that_open_anywhere_end_power():
    with EastTram(doors=False) as tram:
        tram.stand(60)
        tram.run_to(400)
        assert cues_in(tram.stand(4, doors_open=True)) == {"wait"} and tram.stand(1)[-1].cue == "power"
        tram.run_to(600)
        assert tram.stand(3)[-1].cue == "power" and cues_in(tram.stand(30, doors_open=True)) == {"wait"}
        assert tram.stand(3)[-1].cue == "power"


def test_a_door_input_that_stays_open_at_speed_is_a_fault():
    with EastTram(doors=True) as tram:
        seen = tram.run_to(200)
    assert cues_in(seen) == {"wait", "none"} and seen[len(seen) // 2].status == "door sensor"


def test_passing_stops_gives_no_warning_but_passing_the_last_does():
    with EastTram() as tram:
        (shown,) = tram.serve(1700)
        assert (shown.leg, shown.cue, tram.warned) == (5, "wait", False)
        assert shown.position_m == pytest.approx(0, abs=1.5) and tram.wheel_error == 0
        tram.run_to(2180)
        assert tram.warned


@pytest.mark.parametrize("wheel", [0.97, 1.03])
def test_a_wheel_that_is_off_either_way_is_learnt(wheel):
    with EastTram(wheel=wheel) as tram:
        at_stops = tram.serve(400, 850, 1200, 1700)
        assert [(shown.leg, shown.cue) for shown in at_stops] == [(leg, "wait") for leg in (2, 3, 4, 5)]
        assert abs(at_stops[-1].position_m) < 2.5 and abs(tram.wheel_error) < 0.003 and not tram.warned


@pytest.mark.slow
def test_legs_that_are_a_few_percent_wrong_are_learnt_and_leave_the_wheel_alone():
    """C is really 13 m further on than the route says, and E is 15 m nearer to D."""
    places_m = (400, 863, 1213, 1698, 2098)
    with EastTram() as tram:
        offs_m = []
        for _ in range(4):
            at_stops = tram.serve(*places_m)
            offs_m.append(max(abs(shown.position_m) for shown in at_stops[:-1]))
            assert [shown.leg for shown in at_stops] == [2, 3, 4, 5, 5]
            tram.begin_again()
        assert offs_m[0] > 12 and offs_m[3] < 2.5 and abs(tram.wheel_error) < 0.002


@pytest.mark.parametrize("wheel", [1.0, 0.97, 1.03])
def test_no_cue_is_above_the_limit_until_the_tail_has_cleared_it(wheel):
    with EastTram(wheel=wheel) as tram:
        tram.stand(120)
        tram.serve(400, 850, 1200)
        tail_m = tram.motion.vehicle.length_m
        named = {shown.cue_kmh for shown, m in zip(tram.seen, tram.places_m, strict=True) if 1000 <= m < 1079 + tail_m}
    assert max(named) == 15


def test_a_limit_before_the_mark_still_holds_after_boarding_short_of_it():
    """A limit of 15 km/h holds until the front is 20 m before B, and the doors open 40 m before B."""
    planned = east_plan()
    limits = Steps((0.0, 300.0, 380 - planned.vehicle.length_m), (14.0, 15 / 3.6, 14.0))
    route = Route("Slow approach", (Stop("A", 0), Stop("B", 400, 70, 20), Stop("C", 850, 150)), limits)
    image = build_image(plan(planned.vehicle, route, law="optimal"))
    with EastTram(doors=False, image=image) as tram:
        tram.run_to(360, kmh=14)
        tram.stand(5, doors_open=True)
        shown = tram.stand(2)[-1]
        assert (shown.leg, shown.cue, shown.cue_kmh) == (2, "power", 15)
        assert max(each.cue_kmh for each in tram.run_to(500, kmh=14)) > 15
