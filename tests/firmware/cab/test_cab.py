"""Buttons, settings, clock, display, trip log and restarts, on the virtual board."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support.data import image_for, planned
from support.firmware.boards import Rig, signals_for

from notchwise import BoardError, build_image, plan, validate
from notchwise.device.ports import connect
from notchwise.device.virtual import VirtualPort
from notchwise.formats.recordings.trip_log import read_log
from notchwise.model.route import Route, Stop
from notchwise.tables.image.banner import banner
from shared import codes, cues, log, messages, outputs
from shared.codes import BACK, ENTER, NEXT
from shared.outputs import LEG, PHASE, POSITION_MM, STATUS

SHUTTLE = Route("Shuttle", (Stop("Zürich", 0), Stop("Київ", 100, 30, 10), Stop("Łódź", 220, 75)), start_s=6 * 3600)
KEEPING = messages.LOCKSTEP + messages.KEEP


@cache
def shuttle_image():
    tram = planned("kt4su", "hop-300m").vehicle
    other = replace(SHUTTLE, name="Short working", stops=SHUTTLE.stops[:2])
    return build_image(*(plan(tram, route) for route in (SHUTTLE, SHUTTLE.reversed(), other)))


def powered(flash):
    return connect(VirtualPort(flash))


@pytest.fixture
def rig(tmp_path):
    (tmp_path / "tables0.nwt").write_bytes(shuttle_image())
    with powered(tmp_path) as board:
        board.start(messages.SAME_TRIP, KEEPING)
        yield Rig(board)


def test_buttons_choose_the_trip_and_direction_and_start_it(rig):
    assert rig.tick()[STATUS] == codes.NO_TRIP
    for button, name in (
        (BACK, "Shuttle, reversed"),
        (NEXT, "Short working"),
        (BACK, "Short working"),
        (NEXT, "Shuttle"),
    ):
        rig.press(button)
        assert rig.board.picture()[:256] == banner(name)
    rig.press(ENTER)
    assert rig.tick()[outputs.ADVISED_NOTCH] > 0 and rig.board.picture()[:256] == banner("Київ")
    assert rig.press(ENTER, ticks=45)[STATUS] == codes.NO_TRIP


def test_buttons_correct_the_stop_at_a_standstill_only(rig):
    rig.press(ENTER)
    rig.move(20, top_m_s=2, stop=False)
    assert [rig.tick(2, buttons=button)[LEG] for button in (NEXT, NEXT, 0, 0)] == [0] * 4
    rig.move(10)
    report = rig.press(NEXT)
    assert (report[LEG], report[PHASE], report[POSITION_MM]) == (1, codes.DWELL, 0)
    assert rig.press(BACK)[LEG] == 0


def test_the_end_of_a_trip_offers_the_way_back(rig):
    rig.press(ENTER)
    rig.move(100)
    assert rig.move(120)[PHASE] == codes.DONE
    rig.press(ENTER)
    assert rig.board.picture()[:256] == banner("Shuttle, reversed")


def test_speed_is_smooth_at_walking_pace(rig):
    rig.move(10, top_m_s=1.3, stop=False)
    speeds = [rig.tick(1.3)[outputs.SPEED_MM_S] for _ in range(200)]
    assert np.abs(np.subtract(speeds, 1300)).max() < 40


@pytest.mark.parametrize(
    ("moves", "wait_s", "status"),
    [((100,), 0, codes.OK), ((100,), 25, codes.POSITION_LOST), ((100, 40), 0, codes.POSITION_LOST)],
    ids=["at the stop", "told to leave", "halted between stops"],
)
def test_after_a_reset_it_resumes_at_the_last_stop_or_says_that_it_is_lost(rig, tmp_path, moves, wait_s, status):
    rig.press(ENTER)
    for distance_m in moves:
        rig.move(distance_m)
    rig.stand(wait_s + 0.1)
    rig.board.close()
    with powered(tmp_path) as board:
        board.start(messages.SAME_TRIP, KEEPING)
        after = Rig(board)
        assert (after.tick()[STATUS], after.report[LEG]) == (status, 1)
        assert (after.press(ENTER)[STATUS], after.report[LEG]) == (codes.OK, 1)


def test_moving_straight_after_a_reset_means_that_the_position_is_lost(rig, tmp_path):
    rig.press(ENTER)
    rig.move(100)
    rig.board.close()
    with powered(tmp_path) as board:
        board.start(messages.SAME_TRIP, KEEPING)
        after = Rig(board)
        assert [after.tick(5)[STATUS] for _ in range(3)][-1] == codes.POSITION_LOST


def test_the_log_is_written_only_at_a_standstill_and_tells_the_movement(rig, tmp_path):
    rig.press(ENTER)
    rig.stand(1.5)
    before = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    rig.move(90, top_m_s=1, stop=False)
    assert {path: path.read_bytes() for path in tmp_path.glob("*.*")} == before
    rig.move(10, top_m_s=1)
    (movement,) = read_log(rig.board.pull_log()).movements
    assert (movement.first_leg, movement.last_leg, movement.simulated) == (1, 2, True)
    assert movement.duration_s == pytest.approx(102, abs=1.5) and len(movement.speeds_m_s) <= log.MAX_SAMPLES
    assert np.trapezoid(movement.speeds_m_s, movement.times_s) == pytest.approx(100, abs=2)


def test_the_log_is_bounded(rig, tmp_path):
    (tmp_path / "log0.nwl").write_bytes(b"oldest")
    (tmp_path / "log1.nwl").write_bytes(bytes(log.FILE_BYTES))
    rig.press(ENTER)
    rig.move(100)
    assert not (tmp_path / "log1.nwl").exists() and len(read_log((tmp_path / "log0.nwl").read_bytes()).movements) == 1


def test_settings_outlast_a_reset_and_a_wrong_one_changes_nothing(rig, tmp_path):
    rig.board.settings({"wheel_diameter_mm": 680, "traction_span_a": -500})
    with pytest.raises(BoardError, match="pulses_per_turn must be 16 to 2048"):
        rig.board.settings({"wheel_diameter_mm": 700, "pulses_per_turn": 3})
    rig.board.close()
    with powered(tmp_path) as board:
        assert (board.settings()["wheel_diameter_mm"], board.settings()["traction_span_a"]) == (680, -500)


def test_a_trip_with_a_time_of_day_keeps_to_the_clock(rig):
    rig.board.set_clock(6 * 3600 + 100)
    rig.board.start(0, messages.CAB)
    rig.board.start(messages.SAME_TRIP, messages.LOCKSTEP)
    assert 90_000 < rig.tick()[outputs.LATE_MS] < 110_000


def test_the_picture_shows_the_advice_and_why_there_is_none():
    with connect("virtual") as board:
        blank = board.picture()
        board.upload(image_for("kt4su", "hop-300m"))
        board.start()
        Rig(board).tick()
        symbol = np.unpackbits(np.frombuffer(board.picture(), np.uint8).reshape(8, 128), 0, bitorder="little")[
            17:45, :31
        ]
    assert any(blank) and symbol[0].sum() < 3 and symbol[-1].all()


def test_ticks_and_their_link_allocate_nothing(rig):
    rig.board.start(0)
    rig.move(100)
    figures = rig.board.measure()
    assert figures["allocated_bytes"] == 0 and figures["in_ticks"] > 400


def test_in_real_time_a_host_that_falls_behind_misses_deadlines(monkeypatch):
    import time

    from notchwise.simulation.world import World

    monkeypatch.setattr(
        World, "over", property(lambda world: time.sleep(0.2 * (world.ticks == 5)) or world.ticks == 10)
    )
    result = validate(planned("kt4su", "hop-300m"), realtime=True)
    assert result.ticks == 10 and result.missed_deadlines >= 3 and not result.board_passed


def test_a_silent_unit_shows_neither_cue_nor_lateness_and_marks_its_log(rig):
    rig.press(ENTER)
    advising = rig.board.picture()
    rig.board.settings({"silent": 1})
    silent = rig.board.picture()
    assert rig.tick()[outputs.CUE] == cues.POWER and silent[:256] == advising[:256]
    assert any(advising[640:]) and not any(silent[640:]) and any(silent[256:640])
    rig.move(100)
    assert [movement.silent for movement in read_log(rig.board.pull_log()).movements] == [True]


def test_a_silent_unit_lights_no_lamp_and_does_not_warn(tmp_path):
    signals = signals_for(tmp_path, [{outputs.FLAGS: codes.WARNING}], silent=(False, True))
    assert signals == [codes.BRAKE_LAMP | codes.BUZZER, 0]
