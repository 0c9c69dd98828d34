"""What is declared once must keep the numbers that are stored in images and sent to released hosts."""

import re

from support.data import ROOT

from firmware import state
from notchwise.device.in_process import RAW_INPUTS, InProcessBoard
from shared import codes, cues, messages, outputs, phrases


def test_released_numbers_stay():
    assert outputs.LAYOUT.startswith("<bbhbbbbbbiiiihhiiiiiiiiibbhbbibibiiihi")
    assert cues.NAMES[:5] == ("none", "wait", "power", "hold", "coast") and cues.STORED_THENS[:3] == (2, 3, 4)
    assert (codes.NO_TRIP, codes.NO_SATELLITES, codes.DONE, codes.GRID, messages.NO_ROOM) == (3, 9, 3, 4, 10)
    assert (phrases.WAIT, phrases.BRAKE, phrases.DIESEL, phrases.NO_SATELLITES) == (0, 6, 17, 29)


def test_every_request_is_served_and_is_in_the_manual():
    with InProcessBoard() as board:
        unserved = {
            each.name for each in messages.REQUESTS.values() if not hasattr(board.loop.requests, f"_{each.name}")
        }
    assert unserved == {"report"}  # The loop answers that one without allocating.
    page = (ROOT / "docs" / "development" / "protocol.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| `(\w)` ", page, re.MULTILINE)) == sorted(map(chr, messages.REQUESTS))


def test_the_raw_inputs_follow_the_report_in_the_state():
    assert slice(state.RAW_PULSES, state.RAW_BUTTONS + 1) == RAW_INPUTS
