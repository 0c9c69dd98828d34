"""Finding the receiver's baud rate, and keeping up with its bytes."""

import pytest
from support.firmware.listening import ListeningBoard
from support.host.town import town_image

from shared import messages, outputs


@pytest.mark.parametrize("baud", [4800, 9600, 19200, 38400, 57600, 115200])
def test_each_usual_rate_is_found_within_12_s_and_kept(baud):
    with ListeningBoard(baud) as board:
        board.pause(12.5)
        found = board.request(messages.RECEIVER)
        board.pause(3)
        later = board.request(messages.RECEIVER)
    assert (found["baud"], later["baud"], later["fixes"] - found["fixes"]) == (baud, baud, 3)


def test_the_setting_is_tried_first_and_may_be_an_unusual_rate():
    with ListeningBoard(14400) as board:
        board.settings({"receiver_baud": 14400})
        board.pause(0.5)
        assert board.request(messages.RECEIVER)["fixes"] == 1


def test_a_receiver_that_falls_back_to_another_rate_is_found_again():
    with ListeningBoard(9600) as board:
        board.pause(2)
        board.wire.baud = 38400
        board.pause(12.5)
        assert board.request(messages.RECEIVER)["baud"] == 38400 and board.loop.receiver_port.fixes > 2


def test_no_byte_of_ten_fixes_a_second_at_115200_baud_is_lost_and_the_trip_is_found():
    with ListeningBoard(115200, fixes_per_s=10) as board:
        board.upload(town_image())
        board.settings({"receiver_baud": 115200})
        board.pause(5)
        heard = board.request(messages.RECEIVER)
        assert (board.wire.lost, heard["fixes"], board.report()[outputs.START_S]) == (0, 50, 8 * 3600)
        assert heard["bytes"] > 5 * 9500


def test_the_door_setting_takes_effect_at_once():
    """The virtual board's door pin is grounded."""
    with ListeningBoard(9600, fixes_per_s=0) as board:
        seen = []
        for doors in (2, 1, 0):
            board.settings({"doors": doors})
            board.pause(0.1)
            seen.append(board.inputs().buttons)
    assert seen == [8, 0, 0]
