"""Temporary limits on a board: the cues under them, the date, damage, new tables, and what `inspect` says."""

import struct
from datetime import date, timedelta
from functools import cache

import pytest
from support.data import SAMPLES
from support.firmware.boards import Rig
from support.host.cli import run
from support.host.east import EastTram, east_image
from support.host.limited import FIRST, LAST, MADE, TAIL_M, envelope_m_s, limit, network_image, without_policies

from notchwise import BoardError
from notchwise.device.board_limits import limits_on
from notchwise.device.in_process import InProcessBoard
from notchwise.device.ports import connect
from notchwise.device.virtual import VirtualPort
from notchwise.formats.native.limits_file import load_limits
from notchwise.tables.image.conversion import current_image
from notchwise.tables.image.limits import limits_file, solve_limits
from notchwise.tables.image.packing import with_crc
from notchwise.tick import Inputs
from shared import codes, cues, image, messages, outputs
from shared.flash_room import LIMITS_FILE, LIMITS_MARK, SLOT_POINTER, SLOTS

WORKS = SAMPLES / "service" / "works.toml"
OLD_IMAGE, OLD_LIMITS = ((SAMPLES / name).read_bytes() for name in ("image-v2.nwt", "limits-for-image-v2.bin"))


@cache
def twins():
    return network_image(("A", 400, "B"), ("B", 400, "A"))


@cache
def works():
    return limits_file(twins(), load_limits(WORKS), MADE)


def board_on(flash, tables=None, limits=None):
    """Powered up, with some tables and limits sent to it."""
    board = InProcessBoard(flash)
    board.greet()
    if tables:
        board.upload(tables)
    if limits:
        board.send_limits(limits)
    return board


def is_slow_at(board, at_m):
    return envelope_m_s(board.loop.unit.tables.leg, at_m) < 15 / 3.6


def tick(board):
    return board.tick(Inputs(0))


def test_twin_legs_each_have_the_limit_that_was_entered_for_them(tmp_path):
    with board_on(tmp_path, twins(), works()) as board:
        assert board.loop.unit.tables.header[image.H_BLOCKS] == 1
        slow = []
        for trip in (0, 1):
            board.start(trip)
            slow.append([is_slow_at(board, at_m) for at_m in (60, 340)])
    assert slow == [[True, False], [False, True]]


@pytest.mark.parametrize(("to_m", "halt_m"), [(400, 400), (377, 390)], ids=["at the mark", "short of it"])
def test_no_cue_names_a_higher_speed_until_the_tail_has_left_a_limit_by_a_stop(to_m, halt_m):
    with EastTram() as tram:
        tram.rig._board.send_limits(limits_file(east_image(), [limit("A", "B", 340, to_m, 15)]))
        tram.run_to(335)
        tram.run_to(halt_m, kmh=13)
        tram.stand(20)
        tram.run_to(480, kmh=13)
    cued = [(at_m, shown.cue_kmh) for at_m, shown in zip(tram.places_m, tram.seen, strict=True) if shown.leg == 2]
    assert max(kmh for at_m, kmh in cued if at_m < to_m + TAIL_M) in (14, 15)
    assert max(kmh for _, kmh in cued) > 20


def test_a_tram_that_passes_a_stop_is_warned_in_time_for_a_limit_just_after_it():
    warned_m = []
    for limits in ([], [limit("B", "C", 5, 60)]):
        with EastTram() as tram:
            tram.rig._board.send_limits(limits_file(east_image(), limits))
            while tram.motion.position_m < 400:
                tram.tick(3 if tram.motion.speed_m_s < 30 / 3.6 else 0)
        warned_m.append([at_m for at_m, shown in zip(tram.places_m, tram.seen, strict=True) if shown.warning])
    assert not warned_m[0]
    full_m_s2 = tram.motion.vehicle.brakes.max_deceleration_m_s2
    braking_m = ((30 / 3.6) ** 2 - (10 / 3.6) ** 2) / (2 * full_m_s2)
    assert 330 < warned_m[1][0] < 405 - braking_m - 30 / 3.6, "a second to react, and then the full brake"


def test_limits_that_are_sent_at_a_stop_keep_the_trip_and_hold_at_once():
    kept = (outputs.TRIP, outputs.DEPARTURE, outputs.LEG, outputs.POSITION_MM, outputs.CLOCK_MS, outputs.LEAVE_MS)
    with EastTram("07:59:58") as tram:
        tram.stand(3)
        tram.serve(400)
        board = tram.rig._board
        before = board.report()
        board.send_limits(limits_file(east_image(), [limit("B", "C", 0, 200, 15)], MADE))
        assert [board.report()[word] for word in kept] == [before[word] for word in kept]
        seen = tram.stand(25)
    assert (seen[0].cue, seen[0].start_time, seen[-1].cue, seen[-1].cue_kmh) == ("wait", "08:00:00", "power", 15)


def test_a_date_that_is_set_or_turns_during_a_leg_changes_its_limits(tmp_path):
    with board_on(tmp_path, twins(), works()) as board:
        board.start(0, messages.CAB)
        slow = [is_slow_at(board, 60)]
        for day in (FIRST - timedelta(1), LAST, date(2006, 11, 1)):
            board.set_clock(86_399.95, day)
            for _ in range(2):
                assert tick(board)[outputs.STATUS] == codes.OK
                slow.append(is_slow_at(board, 60))
                board.loop.unit.step_time_of_day()
    assert slow == [True, False, True, True, False, True, True]


@pytest.mark.parametrize(
    ("day", "hours", "holds"),
    [(LAST + timedelta(1), 2.92, True), (LAST + timedelta(1), 8, False), (date(2025, 12, 31), 8, True)],
    ids=["the last day's trip at 26:55", "the morning after", "before the timetable"],
)
def test_the_service_day_and_the_timetables_days_count(tmp_path, day, hours, holds):
    with board_on(tmp_path, east_image(), east_works()) as board:
        board.set_clock(3600 * hours, day)
        board.start(0, messages.CAB)
        assert [is_slow_at(board, 60), limits_on(board).listed[0].holds] == [holds, holds]


@cache
def east_works():
    return limits_file(east_image(), [limit("A", "B", 20, 100)], date(2025, 12, 1))


def flipped(at):
    return lambda data: data[:at] + bytes([data[at] ^ 1]) + data[at:][1:]


@pytest.mark.parametrize(
    "spoil",
    [*map(flipped, (0, 4, 12, 16, 28, 60, 2000, -10, -1)), lambda data: data[:-4], lambda data: b"", None],
)
def test_damaged_or_vanished_limits_give_no_advice_until_they_are_sent_again(tmp_path, spoil):
    with board_on(tmp_path, twins(), works()) as board:
        board.start(0, messages.LOCKSTEP | messages.KEEP)
        Rig(board).stand(2)
    (tmp_path / LIMITS_FILE).unlink()
    if spoil:
        (tmp_path / LIMITS_FILE).write_bytes(spoil(works()))
    with board_on(tmp_path) as board:
        reports = [board.report(), tick(board), *map(Rig(board).press, (codes.ENTER, codes.NEXT, codes.ENTER))]
        board.start()
        reports += [board.report(), Rig(board).stand(1), Rig(board).move(10)]
        assert {(each[outputs.STATUS], each[outputs.CUE]) for each in reports} == {(codes.BAD_LIMITS, cues.NO_CUE)}
        assert "send them again" in limits_on(board).notes[0]
        board.send_limits(works())
        assert board.report()[outputs.STATUS] == codes.NO_TRIP
        board.start()
        assert Rig(board).stand(1)[outputs.CUE] == cues.POWER and is_slow_at(board, 60)


def test_fixes_start_no_advice_under_bad_limits_and_only_other_tables_clear_them(tmp_path):
    board_on(tmp_path, east_image(), east_works()).close()
    (tmp_path / LIMITS_FILE).write_bytes(flipped(999)(east_works()))
    with EastTram("07:59:58", port=VirtualPort(tmp_path)) as tram:
        assert {(shown.status, shown.cue) for shown in tram.stand(4)} == {("bad limits", cues.NAMES[cues.NO_CUE])}
    with board_on(tmp_path, east_image()) as board:
        assert board.report()[outputs.STATUS] == codes.BAD_LIMITS
        board.upload(twins())
        assert board.report()[outputs.STATUS] == codes.NO_TRIP


@pytest.mark.parametrize("left", [(), (LIMITS_MARK,), (LIMITS_FILE,), (LIMITS_MARK, LIMITS_FILE)])
def test_other_tables_lift_the_limits_for_good_wherever_the_power_is_cut(tmp_path, left):
    board_on(tmp_path, twins(), works()).close()
    (tmp_path / SLOTS[0]).write_bytes(other := current_image(OLD_IMAGE))
    (tmp_path / SLOT_POINTER).write_bytes(b"0")
    for name in {LIMITS_MARK, LIMITS_FILE} - set(left):
        (tmp_path / name).unlink()
    with board_on(tmp_path) as board:
        assert (board.hello["image_crc"], board.report()[outputs.STATUS]) == (crc_of(other), codes.NO_TRIP)
        board.upload(twins())
        board.start()
        assert board.report()[outputs.STATUS] == codes.OK and not is_slow_at(board, 60)


def crc_of(data):
    return int.from_bytes(data[-4:], "little")


def test_the_same_tables_keep_the_limits_and_an_empty_file_lifts_them(tmp_path):
    with board_on(tmp_path, twins(), works()) as board:
        board.upload(twins())
        assert board.service()["limits"] == 2
        board.send_limits(limits_file(twins(), ()))
        board.start()
        assert board.service()["limits"] == 0 and not is_slow_at(board, 60)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda data: data[:-8], "cut short"),
        (flipped(12), "wrong CRC"),
        (lambda data: with_crc(flipped(12)(data)[:-4]), "other tables"),
        (lambda data: with_crc(flipped(-6)(data)[:-4]), "impossible leg"),
    ],
)
def test_limits_that_arrive_damaged_are_refused_and_the_old_ones_stay(tmp_path, spoil, words):
    with board_on(tmp_path, twins(), works()) as board:
        with pytest.raises(BoardError, match=words):
            board.send_limits(spoil(works()))
        board.start()
        assert is_slow_at(board, 60)


@pytest.mark.parametrize("name", ["limits-for-image-v2.bin", "limits-v2-for-image-v2.bin"])
def test_a_file_of_each_version_holds_on_a_board_that_has_it(tmp_path, name):
    """Both have 15 km/h on the whole leg, all through 2026."""
    (tmp_path / LIMITS_FILE).write_bytes((SAMPLES / name).read_bytes())
    with board_on(tmp_path, OLD_IMAGE) as board:
        slow = []
        for day in (None, date(2026, 6, 1), date(2027, 1, 1), date(2006, 11, 1)):
            board.set_clock(0, day)
            board.start(0, messages.CAB)
            slow.append(is_slow_at(board, 150))
        found = limits_on(board)
    assert slow == [True, True, False, True]
    assert [each.speed_kmh for each in found.listed] == [15] or "version 1" in found.notes[0]


def test_a_file_of_version_1_with_limits_for_twin_legs_is_a_fault(tmp_path):
    """Such a file has two rows for one block while the date is unknown."""
    twice = OLD_LIMITS[:48] + struct.pack("<2i", -1, -1) + OLD_LIMITS[56:-4]
    (tmp_path / LIMITS_FILE).write_bytes(with_crc(twice))
    with board_on(tmp_path, OLD_IMAGE) as board:
        assert board.report()[outputs.STATUS] == codes.BAD_LIMITS and "version 1" in limits_on(board).fault


def test_an_image_without_the_vehicles_length_gets_a_long_one_and_a_note():
    data, limits = current_image(OLD_IMAGE), [limit("Start", "End", 20, 40)]
    with without_policies():
        assumed, given = solve_limits(data, limits, MADE), solve_limits(data, limits, MADE, length_m=75)
    assert assumed.data == given.data and "75 m is assumed" in assumed.notes[0] and not given.notes


def test_on_the_virtual_board_a_change_of_date_allocates_nothing(tmp_path):
    """Its heap is locked in a tick, so an allocation would crash it."""
    (tmp_path / SLOTS[0]).write_bytes(east_image())
    with connect(VirtualPort(tmp_path)) as board:
        board.send_limits(limits_file(east_image(), [limit("A", "B", last=FIRST)], MADE))
    with EastTram("08:00:00", port=VirtualPort(tmp_path)) as tram:
        tram.rig._board.start()
        cued = [shown.cue_kmh for shown in tram.stand(3)]
    assert cued[1] == 10 and cued[-1] > 20


def test_the_commands_send_limits_and_list_them(tmp_path, monkeypatch):
    (path := tmp_path / "twins.nwt").write_bytes(twins())
    monkeypatch.setattr("notchwise.device.ports.InProcessBoard", lambda: InProcessBoard(tmp_path))
    with without_policies():
        assert run("limits", WORKS, "--image", path, "--port", "in-process", "--json").json["limits"] == 2
    shown = run("inspect", "--port", "in-process", "--json").json
    assert (shown["temporary_limits"], shown["limits_fault"]) == (2, None)
    assert shown["limits"][0] == {
        **{"from_stop": "B", "to_stop": "A", "from_m": 300, "to_m": 380, "speed_kmh": 10},
        **{"first": "2026-06-15", "last": "2026-06-26", "holds": True, "date_in_doubt": True},
    }
    last_line = run("inspect", "--port", "in-process").out.splitlines()[-1]
    assert " ".join(last_line.split()) == "A to B 20 100 10 2026-06-15 2026-06-26 yes, the date is in doubt"
    lifted = run("upload", SAMPLES / "image-v3.nwt", "--port", "in-process")
    assert "new tables lift the temporary limits" in lifted.err
