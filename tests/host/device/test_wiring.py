"""The wiring check, on a mock of a wired board with a person at it."""

import io
from itertools import cycle
from types import SimpleNamespace

import pytest
from support.firmware.listening import ListeningBoard
from support.host.cli import run

from notchwise.device.client import Pins, Refused
from notchwise.device.wiring import STEPS, WiringCheck
from shared import codes, messages
from shared.settings import SETTING_RANGES

SIGNS = {"traction lamp": 1, "coast lamp": 2, "brake lamp": 4, "TEST": messages.TEST_PICTURE}


class Workshop:
    """It is the board, a hybrid's with a voltage sensor, and the person too. Keywords are its faults."""

    def __init__(self, dead=0, display=1, stuck=0, wires=(1, 2, 4), turn=200, stray=0, noise=50, span_a=0, **levels):
        self.dead, self.display, self.stuck, self.wires, self.turn, self.stray = (
            dead,
            display,
            stuck,
            wires,
            turn,
            stray,
        )
        self.swing, self.span_a = levels.pop("swing", 3000), span_a
        self.levels = {"traction": 32800, "storage": 32700, "voltage": 60} | levels
        self.ripple, self.count, self.now_s, self.released_s, self.pressed = cycle((noise, -noise)), 65500, 0, 0, 0
        self.lit = self.buzzed = self.turned = 0

    def settings(self):
        return {k: v[0] for k, v in SETTING_RANGES.items()} | {"voltage_span_v": 1000, "traction_span_a": self.span_a}

    def health(self):
        return {"hybrid": True, "pulses_per_turn": 200}

    def release(self):
        self.lit = 0

    def clock(self):
        return self.now_s

    def pause(self, seconds):
        self.now_s += seconds

    def probe(self, bits=0):
        self.lit, self.count = bits & ~self.dead, (self.count + self.stray) & 0xFFFF
        self.buzzed |= self.lit & codes.BUZZER
        traction, storage, voltage = self.levels.values()
        buttons = self.stuck | self.pressed * (self.now_s < self.released_s)
        return Pins(
            (self.count + self.turned) & 0xFFFF, traction + next(self.ripple), storage, voltage, buttons, self.display
        )

    def tell(self, text):
        self.pressed = self.wires[["Press BACK.", "Press NEXT.", "Press ENTER."].index(text)]
        self.released_s = self.now_s + 0.3

    def confirm(self, question):
        return bool(self.buzzed) if "buzzer" in question else any(self.lit == SIGNS[k] for k in SIGNS if k in question)

    def prepare(self, task):
        self.turned += self.turn * ("wheel" in task)
        for sensor in self.levels:
            self.levels[sensor] += (self.swing if sensor == "traction" else 3000) * (f"{sensor} transducer" in task)
        return True


@pytest.mark.parametrize(
    ("faults", "wrong"),
    [
        ({}, {}),
        ({"dead": codes.COAST_LAMP}, {"coast lamp": "long leg"}),
        ({"dead": codes.BUZZER}, {"buzzer": "transistor"}),
        ({"display": 0}, {"display": "SDA and SCL"}),
        ({"dead": messages.TEST_PICTURE}, {"display": "SH1106"}),
        ({"stuck": codes.NEXT}, {"NEXT button": "short to ground"}),
        ({"wires": (4, 2, 1)}, {"BACK button": "swapped", "ENTER button": "swapped"}),
        ({"wires": (1, 0, 4)}, {"NEXT button": "way to ground"}),
        ({"turn": 0}, {"wheel turned": "optocoupler"}),
        ({"turn": 400}, {"wheel turned": "pulses_per_turn"}),
        ({"stray": 1, "turn": 900}, {"wheel at rest": "pull-up", "wheel turned": "bouncing"}),
        ({"traction": 34000}, {"traction level": "--zero"}),
        ({"storage": 0}, {"storage level": "open or shorted"}),
        ({"noise": 900}, {"traction noise": "100 nF"}),
        ({"swing": -3000}, {"traction sign": "change the sign of traction_span_a"}),
        ({"swing": -3000, "span_a": -700}, {}),
        ({"swing": 0}, {"traction sign": "over 1 %"}),
        ({"voltage": 9000}, {"voltage level": "0 at 0 V"}),
    ],
)
def test_each_fault_is_found_alone_with_what_to_look_at(faults, wrong):
    workshop = Workshop(**faults)
    check = WiringCheck(workshop, workshop)
    found = {each.part: each for each in check.run(STEPS[:-2])}
    assert len(found) == 19 and {part for part, each in found.items() if not each.ok} == set(wrong)
    assert all(words in found[part].look_at for part, words in wrong.items())


class Doorway(Workshop):
    """`reads` says whether the board takes the doors to be open: while they are shut, and while they are open."""

    def __init__(self, polarity, reads):
        super().__init__()
        self.polarity, self.reads, self.signal = polarity, reads, cycle([0])

    def settings(self):
        return super().settings() | {"doors": self.polarity}

    def probe(self, bits=0):
        return super().probe(bits)._replace(buttons=codes.DOORS_OPEN * next(self.signal))

    def prepare(self, task):
        self.signal = cycle(self.reads["Open" in task])
        return True


@pytest.mark.parametrize(
    ("polarity", "reads", "ok", "words"),
    [
        (0, ([0], [0]), None, ""),
        (1, ([0], [1]), True, ""),
        (1, ([1], [0]), False, "doors=2"),
        (2, ([1], [0]), False, "doors=1"),
        (1, ([1], [1]), False, "broken wire"),
        (2, ([0], [0]), False, "broken wire"),
        (1, ([0], [0]), False, "short to ground"),
        (1, ([0], [0, 1]), False, "loose contact"),
    ],
)
def test_the_doors_are_checked_shut_and_open(polarity, reads, ok, words):
    doorway = Doorway(polarity, reads)
    (found,) = WiringCheck(doorway, doorway).run(["doors"])
    assert found.ok is ok and words in found.look_at


def test_doors_that_open_during_the_check_are_no_button():
    workshop = Workshop(wires=(1 | codes.DOORS_OPEN, 2, 4))
    assert [found.ok for found in WiringCheck(workshop, workshop).run(["buttons"])] == [True] * 3


@pytest.mark.parametrize(
    ("receiver", "ok", "seen", "words"),
    [
        ({"baud": 115200}, True, "fixes come at 115200 baud", ""),
        ({"baud": 4800, "has_sky": False}, False, "without a fix come at 4800 baud", "sky"),
        ({"baud": 14400}, False, "no sentences", "baud rate"),
        ({"baud": 9600, "fixes_per_s": 0}, False, "no bytes", "TX"),
    ],
)
def test_wrong_wires_a_wrong_rate_and_no_sky_are_told_apart(receiver, ok, seen, words, monkeypatch):
    monkeypatch.setattr("notchwise.device.wiring.FIX_S", 2.0)
    person = SimpleNamespace(prepare=lambda task: True, tell=print)
    with ListeningBoard(**receiver) as board:
        (found,) = WiringCheck(board, person).run(["receiver"])
    assert found.ok is ok and seen in found.seen and words in found.look_at


def test_a_board_that_takes_stray_pulses_for_motion_is_told_to_have_them():
    def moving(bits=0):
        raise Refused("mock", bytes([messages.MOVING]))

    workshop = Workshop()
    workshop.probe = moving
    (found,) = WiringCheck(workshop, workshop).run(STEPS)
    assert (found.part, found.ok) == ("wheel at rest", False) and "pull-up" in found.look_at


def test_the_command_asks_skips_and_fails(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"y\n\xff?\nn\n")))
    outcome = run("check", "--port", "virtual", "--only", "lamps", "--only", "storage", "--json")
    assert outcome.code == 1 and [each["ok"] for each in outcome.json["findings"]] == [True, False, None, True]
    monkeypatch.setattr("sys.stdin", None)
    assert "0 ok, 0 wrong, 3 skipped" in run("check", "--port", "virtual", "--only", "lamps").out
    assert "0 ok, 0 wrong, 2 skipped" in run("check", "--port", "virtual", "--only", "doors", "--only", "receiver").out
    assert "did you mean wheel" in run("check", "--port", "virtual", "--only", "weel").err
