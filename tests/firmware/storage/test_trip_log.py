"""Nothing that has ended is lost from the log, and what is learnt of the wheel outlasts a power cut."""

import json
import shutil

import pytest
from support.data import SAMPLES
from support.host.east import EastTram, east_image
from support.host.town import WEST, Tram

from notchwise.device.in_process import InProcessBoard
from notchwise.formats.recordings.trip_log import read_log
from shared import messages, outputs


def keeping(rig):
    rig._board.start(messages.SAME_TRIP, messages.LOCKSTEP | messages.KEEP)


def logged(rig):
    movements = read_log(rig._board.pull_log()).movements
    return [(each.trip, each.first_leg, each.last_leg, each.late_s is not None) for each in movements]


@pytest.mark.parametrize("pause_ticks", (1, 8, 15))
def test_the_last_leg_is_logged_although_the_next_trip_is_taken_up_at_once(pause_ticks):
    with Tram("07:59:58", port="in-process") as tram:
        keeping(tram.rig)
        tram.wait(2)
        tram.speed_up(6)
        tram.stop_after(200 - tram.east_m)
        tram.wait(pause_ticks / 20)
        tram.speed_up(6)
        assert tram.stop_after(400 - tram.east_m).trip == 2
        assert logged(tram.rig) == [(1, 1, 2, True), (1, 2, 2, True)]


def test_a_movement_is_kept_when_another_trip_is_taken_up_on_the_move():
    """The tram leaves its line at 150 m, and is found on the trip back without having stood."""
    with Tram("08:05:00", port="in-process", trip=1) as tram:
        keeping(tram.rig)
        tram.speed_up(5)
        tram.wait(55)
        tram.course_deg = WEST
        assert tram.wait(12).trip == 2
        tram.stop_after(tram.east_m - 200)
        assert logged(tram.rig) == [(1, 1, 2, False), (2, 1, 2, True)]


def test_an_arrival_is_on_the_flash_as_soon_as_it_is_shown():
    with EastTram() as tram:
        keeping(tram.rig)
        tram.run_to(400)
        while tram.tick(0).leg == 1:
            pass
        assert logged(tram.rig) == [(1, 1, 2, True)]


def test_an_arrival_that_only_the_doors_tell_of_is_logged():
    with EastTram(doors=False) as tram:
        keeping(tram.rig)
        tram.run_to(367)
        tram.stand(3)
        tram.stand(1, doors_open=True)
        assert logged(tram.rig) == [(1, 1, 1, False), (1, 2, 2, True)]


def restarted(flash):
    (flash / "tables0.nwt").write_bytes(east_image())
    with InProcessBoard(flash) as board:
        return board.report()


def test_the_wheel_and_the_place_at_a_stop_outlast_a_power_cut(tmp_path):
    with EastTram(wheel=1.03) as tram:
        keeping(tram.rig)
        shown = tram.serve(400, 842)[-1]
        shutil.copytree(tram.rig._board._scratch.name, tmp_path, dirs_exist_ok=True)
    report = restarted(tmp_path)
    assert report[outputs.WHEEL_Q14] / 16384 == pytest.approx(1 / 1.03, abs=0.003)
    assert (report[outputs.LEG], report[outputs.POSITION_MM]) == (2, round(1000 * shown.position_m))


@pytest.mark.parametrize(
    ("changes", "wheel_q14"), [({}, 15_900), ({"sum": 1}, 16_384), ({"words": "x"}, 16_384), ({"version": 2}, 16_384)]
)
def test_what_was_learnt_is_read_from_version_1_unless_it_is_damaged(tmp_path, changes, wheel_q14):
    stored = json.loads((SAMPLES / "learnt-v1.json").read_text())
    (tmp_path / "learnt.json").write_text(json.dumps(stored | changes))
    assert restarted(tmp_path)[outputs.WHEEL_Q14] == wheel_q14
