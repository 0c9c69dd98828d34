import struct

import pytest
from support.data import image_for
from support.firmware.boards import altered_board

from notchwise import BoardError
from notchwise.device.ports import connect
from notchwise.device.virtual import VirtualPort
from notchwise.tick import Inputs
from shared import codes, messages, outputs
from shared.settings import SETTING_RANGES


@pytest.fixture
def board():
    with connect("virtual") as client:
        yield client


def test_a_blank_board_gives_no_advice_and_says_why(board):
    assert board.hello["image_crc"] is None
    assert board.report()[outputs.STATUS] == codes.NO_TABLES
    with pytest.raises(BoardError, match="no such trip"):
        board.start()


def test_tables_outlast_a_power_cut_and_a_bad_upload(tmp_path):
    image = image_for("kt4su", "hop-300m")
    with connect(VirtualPort(tmp_path)) as board:
        board.upload(image)
        with pytest.raises(BoardError, match="wrong CRC"):
            board.upload(image[:500] + b"\xff" + image[501:])
    with connect(VirtualPort(tmp_path)) as board:
        assert board.hello["image_crc"] == int.from_bytes(image[-4:], "little")


def test_a_repeated_tick_is_answered_and_not_run_again(board):
    board.upload(image_for("kt4su", "hop-300m"))
    board.start()
    board.tick(Inputs(0))
    first = board.tick(Inputs(100, traction=50_000))
    board.sequence -= 1
    assert board.tick(Inputs(100, traction=50_000)) == first
    assert first[outputs.DRAWN_CWH] > 0


@pytest.mark.parametrize(
    ("kind", "body", "reason"),
    [
        (0x5A, b"", "does not know"),
        (messages.BEGIN, b"\1", "malformed"),
        (messages.DATA, struct.pack("<I", 0) + b"x", "out of order"),
        (messages.COMMIT, b"", "no upload"),
        (messages.TICK, bytes(messages.TICK_BYTES), "left the bench"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(board, kind, body, reason):
    with pytest.raises(BoardError, match=reason):
        board.ask(kind, body)


def test_an_overflow_in_a_tick_stops_the_virtual_board():
    port = altered_board("firmware.sensing.currents", "(whole_w >> 14) * share_q14 +", "(whole_w * share_q14 >> 14) +")
    with connect(port) as board:
        board.upload(image_for("kt4su", "hop-300m"))
        board.start()
        with pytest.raises(BoardError, match="MemoryError"):
            board.tick(Inputs(0, traction=60_000))


def test_the_longest_settings_fit_an_answer():
    longest = {name: max(limits, key=lambda value: len(str(value))) for name, limits in SETTING_RANGES.items()}
    with connect("virtual") as board:
        for name, value in longest.items():
            board.settings({name: value})
        assert board.settings() == longest | {"name": "", "trial_seed": 0}
