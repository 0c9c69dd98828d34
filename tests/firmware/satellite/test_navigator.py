"""A virtual board with a receiver, on the made-up network of `support.host.town`."""

from datetime import datetime

import pytest
from support.data import image_for
from support.firmware.boards import altered_board
from support.host.town import EAST, NORTH, ORIGIN, SOUTH, WEST, Tram, loop_image, straight_image, town_image

from notchwise import Fix
from notchwise.device.ports import connect
from notchwise.device.virtual import VirtualPort
from notchwise.simulation.receiver import sentence
from notchwise.tick import Inputs
from shared import messages, outputs


def under_way(clock="07:59:58", speed_m_s=5.0, **options):
    """It has left West with the 08:00."""
    tram = Tram(clock, **options)
    tram.wait(2)
    tram.speed_up(speed_m_s)
    return tram


@pytest.mark.parametrize(
    ("day", "clock", "start_time", "wait_s"),
    [
        ("2026-03-02", "07:58:00", "08:00:00", 118),
        ("2026-03-02", "08:00:30", "08:00:00", 0),
        ("2026-03-02", "08:02:00", "08:10:00", 478),
        ("2026-03-03", "00:15:00", "24:20:00", 298),
        ("2026-03-07", "07:58:00", "08:00:00", 118),  # A Saturday that is added.
        ("2026-06-01", "06:58:00", "08:00:00", 118),  # In summer time, this is 07:58.
        ("2026-03-02", "00:15:00", None, 0),  # Sunday's night.
        ("2026-03-08", "07:58:00", None, 0),
        ("2026-03-09", "07:58:00", None, 0),  # A holiday.
        ("2027-03-01", "07:58:00", None, 0),  # The timetable has expired.
    ],
)
def test_at_the_first_stop_it_waits_for_the_departure_that_the_calendar_and_the_local_time_give(
    day, clock, start_time, wait_s
):
    with Tram(clock, day=day) as tram:
        shown = tram.wait(2)
    assert (shown.start_time, shown.wait_s) == (start_time, pytest.approx(wait_s, abs=0.1))
    assert shown.status == ("ok" if start_time else "no trip started")


def test_a_departure_has_its_own_running_times():
    """The peak timing leaves Middle after 65 s, and the usual one after 50 s. The tram is a little late there."""
    with under_way("16:59:58", 6.0) as tram:
        shown = tram.stop_after(200 - tram.east_m)
    assert (shown.leg, shown.wait_s) == (2, pytest.approx(67 - tram.ticks / 20, abs=0.2))


def test_it_goes_on_to_the_trip_back():
    with under_way() as tram:
        tram.stop_after(200 - tram.east_m)
        tram.speed_up(5)
        shown = tram.stop_after(400 - tram.east_m)
    assert (shown.trip, shown.start_time, shown.cue) == (2, "08:06:00", "wait")


@pytest.mark.parametrize(("course_deg", "clock", "trip", "leg"), [(EAST, "08:00:10", 1, 1), (WEST, "08:07:00", 2, 2)])
def test_switched_on_between_stops_it_waits_for_a_course_and_then_finds_its_trip(course_deg, clock, trip, leg):
    with Tram(clock, east_m=100) as tram:
        tram.course_deg = course_deg
        assert tram.wait(4).status == "no trip started"
        shown = tram.speed_up(3)
    assert (shown.status, shown.trip, shown.leg) == ("ok", trip, leg)
    assert shown.position_m == pytest.approx(100 + tram.distance_m, abs=0.5)


def test_a_trip_that_is_taken_up_just_past_a_mark_waits_there_for_its_departure():
    with Tram("08:00:10", east_m=200) as tram:
        tram.north_m, tram.course_deg = 100, NORTH
        tram.speed_up(2)
        tram.wait(3)
        tram.speed_up(0)
        shown = tram.wait(3)
    assert (shown.leg, shown.cue) == (2, "wait") and shown.position_m > 5


def test_a_vehicle_that_leaves_with_a_later_departure_than_the_awaited_one_is_put_right():
    with under_way("08:01:30") as tram:
        assert tram.seen[10].start_time == "08:10:00" and tram.shown.start_time == "08:00:00"


@pytest.mark.parametrize("wired", [True, False])
def test_on_a_diversion_over_another_line_there_is_no_advice_until_it_is_back(wired):
    with under_way(wired=wired) as tram:
        tram.wait((200 - tram.east_m) / 5)
        tram.course_deg = NORTH
        assert tram.wait(1.5).status == "off the line"
        tram.wait(20)
        assert {(shown.status, shown.cue) for shown in tram.seen[-400:]} == {("off the line", "none")}
        tram.east_m, tram.north_m, tram.course_deg, tram.receives = 250, 0, EAST, False
        tram.wait(4)
        tram.receives = True
        shown = tram.wait(2)
        assert (shown.status, shown.trip, shown.leg) == ("ok", 1, 2)
        assert shown.position_m == pytest.approx(tram.east_m - 200, abs=1)


@pytest.mark.slow
@pytest.mark.parametrize(("stops_m", "leg", "start_m"), [((), 1, 0), ((500,), 2, 500)])
def test_on_track_that_a_trip_runs_twice_it_goes_on_from_where_it_was_lost(stops_m, leg, start_m):
    def after_an_outage():
        tram.receives = False
        assert tram.wait(8).status == "no satellites"
        tram.receives = True
        return tram.wait(4)

    with under_way(speed_m_s=8, wired=False, image=loop_image(*stops_m)) as tram:
        shown = after_an_outage()
        assert (shown.leg, shown.position_m) == (1, pytest.approx(tram.distance_m, abs=3))
        for until_m, next_course_deg in ((300, NORTH), (400, WEST), (700, SOUTH), (800, EAST), (820, EAST)):
            tram.wait((until_m - tram.distance_m) / tram.speed_m_s)
            tram.course_deg = next_course_deg
        shown = after_an_outage()
        assert (shown.status, shown.leg) == ("ok", leg)
        assert shown.position_m == pytest.approx(tram.distance_m - start_m, abs=3)


def test_a_vehicle_that_is_back_behind_where_it_was_lost_takes_its_trip_up_there():
    with under_way(speed_m_s=8, wired=False, image=loop_image()) as tram:
        for until_m, next_course_deg in ((300, NORTH), (400, WEST), (500, WEST)):
            tram.wait((until_m - tram.distance_m) / tram.speed_m_s)
            tram.course_deg = next_course_deg
        tram.receives = False
        tram.wait(8)
        tram.east_m, tram.north_m, tram.course_deg, tram.receives = 300, 20, NORTH, True
        tram.speed_m_s = 3
        assert tram.wait(4).status != "ok"  # Fixes that have only just come back may have jumped.
        shown = tram.wait(16)
    assert (shown.status, shown.position_m) == ("ok", pytest.approx(300 + tram.north_m, abs=3))


def test_after_a_short_working_it_takes_up_the_trip_back():
    with under_way("08:05:00") as tram:
        tram.stop_after(200 - tram.east_m)
        tram.course_deg = WEST
        shown = tram.speed_up(4)
    assert (shown.status, shown.trip, shown.leg, shown.start_time) == ("ok", 2, 2, "08:06:00")


@pytest.mark.parametrize("error_m", [(30, 0), (0, -30)])
@pytest.mark.parametrize("wired", [True, False])
def test_a_jump_of_the_fixes_changes_nothing(error_m, wired):
    with under_way(wired=wired) as tram:
        tram.error_m = error_m
        shown = tram.wait(10)
    assert shown.status == "ok" and shown.position_m == pytest.approx(tram.east_m, abs=1)


@pytest.mark.parametrize(("wired", "status"), [(True, "ok"), (False, "no satellites")])
def test_after_a_jump_of_100_m_only_a_wheel_can_tell_which_place_is_right(wired, status):
    with under_way(wired=wired) as tram:
        tram.error_m = (100, 0)
        assert tram.wait(5).status == status
        tram.error_m = (0, 0)
        assert tram.wait(1.5).position_m == pytest.approx(tram.east_m, abs=1) and tram.shown.status == "ok"


def test_the_wheel_carries_it_through_a_tunnel_and_without_one_the_advice_ends_after_5_s():
    for wired, statuses in ((True, ["ok", "ok", "ok"]), (False, ["ok", "no satellites", "ok"])):
        with under_way(wired=wired) as tram:
            tram.receives = False
            seen = [tram.wait(4).status, tram.wait(10).status]
            tram.receives = True
            assert [*seen, tram.wait(1.5).status] == statuses
            assert tram.shown.position_m == pytest.approx(tram.east_m, abs=1)


def test_a_trip_that_was_started_by_hand_outside_the_timetable_is_regained_too():
    with Tram("12:00:00", wired=False, trip=1) as tram:
        tram.wait(1)
        tram.speed_up(5)
        tram.receives = False
        assert tram.wait(8).status == "no satellites"
        tram.receives = True
        shown = tram.wait(1.5)
    assert (shown.status, shown.start_time, shown.position_m) == ("ok", None, pytest.approx(tram.east_m, abs=1))


def test_a_departure_that_was_stored_at_a_first_stop_is_reviewed_after_a_reset(tmp_path):
    (tmp_path / "tables0.nwt").write_bytes(town_image())
    seen = []
    for clock, trip in (("07:58:00", messages.FIND_TRIP), ("08:05:00", messages.SAME_TRIP)):
        with connect(VirtualPort(tmp_path)) as board:
            seen.append(board.report()[outputs.START_S])
            board.start(trip, messages.LOCKSTEP | messages.KEEP)
            board.tick(Inputs(0), sentence(Fix(datetime.fromisoformat(f"2026-03-02T{clock}+02:00"), *ORIGIN)))
            seen.append([board.tick(Inputs(0)) for _ in range(30)][-1][outputs.START_S])
    assert seen == [-1, 28_800, 28_800, 29_400]


def test_fixes_leave_a_small_error_to_the_wheel_and_take_out_the_rest_of_a_large_one():
    """The wheel shows 25 % too little, so after 160 m it would be 40 m out."""
    with Tram("07:59:58") as tram:
        tram.error_m, tram.wheel_ratio = (0.0, 5.0), 0.75
        tram.wait(2)
        assert tram.speed_up(4).position_m == pytest.approx(0.75 * tram.east_m, abs=0.1)
        assert 15 < tram.east_m + 120 - tram.wait(30).position_m < 21


def test_without_a_wheel_the_stop_puts_the_position_right_and_there_is_no_energy_meter():
    with under_way(wired=False) as tram:
        tram.error_m = (-8.0, 3.0)
        shown = tram.stop_after(200 - tram.east_m)
    assert (shown.leg, shown.position_m, shown.drawn_kwh) == (2, pytest.approx(0, abs=0.3), 0)


def slow_search():
    """One read of the flash a tick, as in a network that is far larger than the made-up one."""
    return altered_board("firmware.satellite.search", "reads < READS_PER_TICK", "reads == 0")


def test_the_distance_run_during_a_long_search_is_added_to_the_place_that_it_finds():
    with Tram("08:00:10", east_m=30.0, port=slow_search()) as tram:
        tram.receives = False
        tram.speed_up(4.0)
        tram.receives, began = True, tram.ticks
        while tram.tick().status != "ok":
            assert tram.ticks < began + 200
        assert tram.ticks > began + 15 and tram.shown.position_m == pytest.approx(tram.east_m, abs=0.5)


def test_a_trip_that_the_driver_starts_during_a_search_stays():
    with Tram("08:00:00", east_m=200.0, port=slow_search()) as tram:
        tram.wait(0.3)
        tram.rig.step(buttons="enter")
        assert tram.rig.step().status == "ok"
        tram.receives = False
        assert (tram.wait(5).trip, tram.shown.leg) == (1, 1)


def test_only_a_unit_that_has_a_use_for_them_loads_the_selector_and_the_satellite_code():
    with connect("in-process") as board:
        board.upload(image_for("kt4su", "hop-300m"))
        assert board.loop.navigator is None and board.loop.unit._select is None
        board.upload(town_image())
        assert board.loop.navigator and board.loop.unit._select is None


@pytest.mark.parametrize(("wheel_ratio", "learnt"), [(1.03, True), (0.97, True), (1.2, False)])
def test_the_speeds_of_the_fixes_measure_the_wheel_before_the_first_stop(wheel_ratio, learnt):
    """A wheel that counts short takes two measurements. An error of 20 % is no wear, so the fixes are doubted."""
    image = straight_image(1500)
    with Tram("07:59:58", image=image, port="in-process") as tram:
        tram.wheel_ratio = wheel_ratio
        tram.wait(2)
        tram.speed_up(8)
        assert tram.wait(60).speed_kmh == pytest.approx(28.8 * (1 if learnt else wheel_ratio), abs=0.15)
    steady_kmh = [shown.speed_kmh for shown in tram.seen[-1100:]]
    assert max(steady_kmh) < 28.8 * max(wheel_ratio, 1) + 0.25 and min(steady_kmh) > 28.8 * min(wheel_ratio, 1) - 0.25
