"""A bad line, and a board that goes away."""

import csv
import struct
from xml.etree import ElementTree

import pytest
from support.faults.campaigns import FROZEN_IMAGE, campaign
from support.host.cli import run

from notchwise.device import client, ports
from notchwise.device.virtual import VirtualPort
from shared import messages

TICKS_BEFORE = 100


def test_bad_frames_are_not_acted_on_and_any_request_gets_one_answer(tmp_path):
    (tmp_path / "tables0.nwt").write_bytes(FROZEN_IMAGE)
    counts = campaign(tmp_path, "link", 1, 1000, 600)
    assert counts["repeated after a stale hello"] > 50 and counts["good_frames"] > 200
    assert 256 - 14 <= counts["refused"] < 600


class Failing(VirtualPort):
    """Its clock gains a second whenever a read brings nothing after the fault, so that no test has to wait."""

    def __init__(self, flash, fault):
        super().__init__(flash)
        self.fault, self.struck, self.now_s, self.ticks = fault, False, 0.0, 0
        self.on_trip = False

    def clock_s(self):
        return self.now_s

    def write(self, data):
        kind, _, body = client.unframe(data[1:-1])
        self.on_trip |= kind == messages.START and bool(body[1] & messages.SAME_VEHICLE)
        self.ticks += self.on_trip and kind == messages.TICK
        if self.ticks > TICKS_BEFORE and not self.struck:
            self.struck = True
            if self.fault == "unplugged":
                self.process.kill()
                self.process.wait()
            elif self.fault == "restarted":
                self.close()
                super().__init__(self.flash)
        return len(data) if self.struck and self.fault == "silent" else super().write(data)

    def read(self, size=1):
        data = super().read(size)
        self.now_s += self.struck and self.fault == "silent" and not data
        return data


@pytest.mark.parametrize(
    ("fault", "words"),
    [("unplugged", "lost the board"), ("silent", "has not answered for 3 s"), ("restarted", "was it reset?")],
)
def test_a_board_that_goes_away_is_an_error_that_keeps_what_was_run(tmp_path, monkeypatch, fault, words):
    port = Failing(tmp_path / "flash", fault)
    monkeypatch.setattr(ports, "open_port", lambda *_: port)
    report, junit, trace = (tmp_path / name for name in ("report.html", "junit.xml", "trace.csv"))
    outcome = run("validate", "kt4su", "hop-300m", "--report", report, "--junit", junit, "--trace", trace)
    assert outcome.code == 2 and words in " ".join(outcome.err.split()) and port.now_s <= 4
    assert words in report.read_text()
    assert any(words in ElementTree.tostring(error, "unicode") for error in ElementTree.parse(junit).iter("error"))
    assert len(list(csv.DictReader(trace.read_text().splitlines()))) == TICKS_BEFORE


def test_a_request_whose_answer_was_lost_is_answered_though_a_stale_hello_came_between():
    with ports.connect("virtual") as board:
        stale = client.frame(messages.HELLO, board.sequence - 1 & 0xFFFF)
        board.ask(messages.CLOCK, struct.pack("<I", 1000))
        board.port.write(stale)
        assert board.answer() == b""
