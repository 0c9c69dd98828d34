"""Departures without a receiver, temporary limits, passing points, hold-ups and languages, on the virtual board."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from support.data import SAMPLES, image_for, tables_for
from support.firmware.boards import Rig
from support.host.town import Tram, routes, tables, town_image

from notchwise import BoardError, load_vehicle, plan, validate
from notchwise.device.ports import connect
from notchwise.device.virtual import VirtualPort
from notchwise.formats.native.language_file import load_language
from notchwise.formats.native.limits_file import load_limits
from notchwise.model.route import Route, Stop
from notchwise.model.service.timetable import PassingPoint
from notchwise.tables.image.banner import phrase_pictures
from notchwise.tables.image.limits import limits_file
from notchwise.tables.image.writer import write_image
from shared import messages, outputs, phrases

LIMITS = load_limits(SAMPLES / "service" / "limits-v1.toml")


def powered(flash, image=None):
    (flash / "tables0.nwt").write_bytes(image or town_image())
    return connect(VirtualPort(flash))


@pytest.mark.parametrize(
    ("day", "hours", "start_s"),
    [(None, 8.1, 29_400), (date(2026, 3, 2), 7.9, 28_800), (date(2026, 3, 3), 0.2, 87_600), (date(2026, 3, 8), 8, -1)],
)
def test_a_trip_that_is_started_by_hand_keeps_to_the_nearest_departure_of_that_day(tmp_path, day, hours, start_s):
    with powered(tmp_path) as board:
        board.set_clock(hours * 3600, day)
        board.start(0, messages.CAB)
        assert board.report()[outputs.START_S] == start_s


def test_a_board_says_when_its_timetable_has_expired(tmp_path):
    with powered(tmp_path) as board:
        seen = []
        for day in (date(2026, 12, 31), date(2027, 1, 1)):
            board.set_clock(0, day)
            seen.append((board.service()["expired"], any(board.picture()[-128:])))
    assert seen == [(False, False), (True, True)]


def test_a_temporary_limit_holds_on_its_days_and_survives_a_reset_but_not_new_tables(tmp_path):
    with powered(tmp_path) as board:
        board.send_limits(limits_file(town_image(), LIMITS))
        assert board.service()["limits"] == 1 and board.hello["image_crc"] == int.from_bytes(
            town_image()[-4:], "little"
        )
    seen = {}
    for day in ("2026-03-03", "2026-03-04"):
        with Tram("07:59:58", day=day, port=VirtualPort(tmp_path)) as tram:
            seen[day] = tram.wait(2).cue_kmh, tram.speed_up(5).warning
    assert seen["2026-03-03"][0] < 20 < seen["2026-03-04"][0]
    assert [warning for _, warning in seen.values()] == [True, False]
    with connect(VirtualPort(tmp_path)) as board:
        board.upload(image_for("kt4su", "hop-300m"))
        assert board.service()["limits"] == 0
        with pytest.raises(BoardError, match="made for other tables"):
            board.send_limits(limits_file(town_image(), LIMITS))


@pytest.mark.parametrize("due_s", [40.5, 50])
def test_a_passing_point_is_passed_on_time_and_the_stop_is_still_made_on_time(due_s):
    """Left alone, the tram would pass it after about 43 s."""
    stops = (Stop("A", 0), Stop("B", 600, 95))
    route = Route("Junction", stops, passing=(PassingPoint("Points", 300, due_s),))
    result = validate(plan(load_vehicle("kt4su"), route, law="optimal"), port="in-process")
    passed_s = np.searchsorted(result.trace["position_m"], 300) / 20
    assert passed_s == pytest.approx(due_s, abs=1) and result.passed


def test_a_hold_up_is_left_spare_as_far_as_the_minimum_time_allows():
    tram, (start, middle, end) = load_vehicle("kt4su"), routes()[0].stops
    stops = (start, replace(middle, hold_up_s=4), replace(end, hold_up_s=30))
    some, most = plan(tram, replace(routes()[0], stops=stops)).legs
    assert (some.time_s, some.spare_s) == pytest.approx((36, 4), abs=0.01)
    assert (most.time_s, most.time_s + most.spare_s) == pytest.approx((1.06 * most.min_time_s, 40), abs=0.01)


def test_the_display_shows_the_words_of_the_images_language(tmp_path):
    words = load_language("uk")
    wanted = phrase_pictures(words)[phrases.ON_TIME * phrases.PICTURE_BYTES :][:70]
    with powered(tmp_path, write_image(tables(), words)) as board:
        board.start()
        Rig(board).stand(2)
        assert any(wanted) and board.picture()[-128:][:70] == wanted


@pytest.mark.parametrize("pictured", [phrases.ON_TIME, len(phrases.ENGLISH) + 2])
def test_an_image_with_fewer_or_more_phrases_than_the_firmware_works_and_what_it_lacks_is_english(
    pictured, monkeypatch
):
    def lateness_line(words):
        with connect("virtual") as board:
            board.upload(write_image(tables_for("kt4su", "hop-300m"), words))
            board.start()
            return board.picture()[-128:]

    german, english = load_language("de"), lateness_line(())
    for name in ("ENGLISH", "MOST_PIXELS"):
        monkeypatch.setattr(f"notchwise.shared.phrases.{name}", getattr(phrases, name) * 2)
    assert (lateness_line((german * 2)[:pictured]) == english) == (pictured <= phrases.ON_TIME)
