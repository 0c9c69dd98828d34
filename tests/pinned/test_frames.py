"""What the driver sees and hears for each cue and status: the picture, the lamps and the beeps, in MicroPython."""

import pytest
from support.firmware.boards import in_micropython
from support.firmware.controllers import word
from support.pinned import PINNED, assert_pinned

from notchwise.device.panel import picture_of
from shared import codes, cues

RUNNING = {"STATUS": codes.OK, "PHASE": codes.RUN, "WAIT_MS": 0}
POWER = RUNNING | {"CUE": cues.POWER, "CUE_NOTCH": 5, "CUE_KMH": 38, "THEN": cues.COAST}
COAST = RUNNING | {"CUE": cues.COAST}
HYBRID = COAST | {"CHARGE_CWH": 500_000}
NO_ADVICE = {"CUE": cues.NO_CUE, "WAIT_MS": 0}
FRAMES = {
    "wait": ("tram", RUNNING | {"PHASE": codes.DWELL, "CUE": cues.WAIT, "WAIT_MS": 11_200}),
    "power-then-coast": ("tram", POWER),
    "power-then-hold-late": ("tram", POWER | {"CUE_NOTCH": 10, "CUE_KMH": 120, "THEN": cues.HOLD, "LATE_MS": 47_400}),
    "hold-early": ("tram", RUNNING | {"CUE": cues.HOLD, "CUE_KMH": 29, "LATE_MS": -6_000}),
    "coast": ("tram", COAST),
    "coast-power-soon": ("tram", COAST | {"NEXT_CUE": cues.POWER, "COUNTDOWN_TICKS": 50}),
    "hold-coast-soon": (
        "tram",
        RUNNING | {"CUE": cues.HOLD, "CUE_KMH": 46, "NEXT_CUE": cues.COAST, "COUNTDOWN_TICKS": 20},
    ),
    "power-by-share": ("tram", POWER | {"CUE_NOTCH": 8, "CUE_PERCENT": 80, "CUE_KMH": 120}),
    "coast-regenerate-soon": ("tram", COAST | {"REGENERATE_TICKS": 50}),
    "regenerate": ("tram", COAST | {"REGENERATE": 1}),
    "warning": ("tram", POWER | {"FLAGS": codes.WARNING, "CEILING_MM_S": 4167}),
    "silent": ("tram", POWER | {"FLAGS": codes.WARNING}),
    "end-of-trip": ("tram", NO_ADVICE | {"STATUS": codes.OK, "PHASE": codes.DONE}),
    "no-trip": ("tram", NO_ADVICE | {"STATUS": codes.NO_TRIP, "PHASE": codes.IDLE}),
    "position-lost": ("tram", NO_ADVICE | {"STATUS": codes.POSITION_LOST, "PHASE": codes.IDLE, "LEG": 1}),
    "wheel-sensor": ("tram", RUNNING | NO_ADVICE | {"STATUS": codes.WHEEL_SENSOR}),
    "current-sensor": ("tram", RUNNING | NO_ADVICE | {"STATUS": codes.CURRENT_SENSOR}),
    "voltage-sensor": ("tram", RUNNING | NO_ADVICE | {"STATUS": codes.VOLTAGE_SENSOR}),
    "door-sensor": ("tram", RUNNING | NO_ADVICE | {"STATUS": codes.DOOR_SENSOR}),
    "bad-limits": ("tram", NO_ADVICE | {"STATUS": codes.BAD_LIMITS, "PHASE": codes.IDLE}),
    "off-the-line": ("tram", NO_ADVICE | {"STATUS": codes.OFF_LINE, "PHASE": codes.IDLE}),
    "no-satellites": ("tram", NO_ADVICE | {"STATUS": codes.NO_SATELLITES, "PHASE": codes.IDLE}),
    "no-tables": (None, {"STATUS": codes.NO_TABLES}),
    "bad-tables": (None, {"STATUS": codes.BAD_TABLES}),
    "diesel": ("hybrid", HYBRID | {"SOURCE": codes.DIESEL}),
    "storage": ("hybrid", HYBRID | {"SOURCE": codes.STORAGE}),
    "both-sources": ("hybrid", HYBRID | {"SOURCE": codes.BOTH}),
    "grid": ("hybrid", HYBRID | {"SOURCE": codes.GRID}),
    "shortfall": ("hybrid", HYBRID | {"SOURCE": codes.BOTH, "FLAGS": codes.SHORTFALL}),
    "storage-fault": ("hybrid", HYBRID | {"SOURCE": codes.DIESEL, "FLAGS": codes.STORAGE_FAULT}),
    "german-power": ("town", POWER | {"LATE_MS": 9_000}),
    "german-coast-power-soon": ("town", COAST | {"NEXT_CUE": cues.POWER, "COUNTDOWN_TICKS": 50}),
    "german-no-satellites": ("town", NO_ADVICE | {"STATUS": codes.NO_SATELLITES, "PHASE": codes.IDLE}),
}
SIGNALS = {
    codes.TRACTION_LAMP: "traction lamp",
    codes.COAST_LAMP: "coast lamp",
    codes.BRAKE_LAMP: "brake lamp",
    codes.BUZZER: "buzzer",
}
AGES_MS = (0, 50, 100, 5000)
SCRIPT = """
from firmware.cab.indicators import Indicators
from firmware.storage.slots import Slots
from firmware.storage.tables import Tables
from firmware.unit import Unit
class Board:
    def signal(self, bits):
        self.bits = bits
    def show(self, page, data):
        print(bytes(data[1:]).hex(), end="")
        return True
def show(name, image, words):
    unit, board = Unit(Slots()), Board()
    if image:
        unit.tables = Tables(open(image + ".nwt", "rb"))
        unit.choose(0)
        unit.start()
    unit.silent, board.bits = name == "silent", 0
    for word, value in words:
        unit.state[word] = value
    indicators = Indicators(board, unit)
    for _ in range(11):
        indicators.refresh()
    for unit.state[{age}] in {ages}:
        indicators.signal()
        print("", board.bits, end="")
    print()
"""


@pytest.fixture(scope="module")
def shown(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flash")
    for image in (PINNED / "replays").glob("*.nwt"):
        (folder / image.name).write_bytes(image.read_bytes())

    def show(name):
        image, words = FRAMES[name]
        numbered = [(word(each), value) for each, value in words.items()]
        script = SCRIPT.format(age=word("CUE_AGE_MS"), ages=AGES_MS) + f"show{name, image, numbered}"
        (folder / "frame.py").write_text(script)
        return in_micropython(folder, "import frame")

    return show


def as_text(picture):
    """Two rows of pixels in each line of text."""
    lit = picture.load()
    rows = ("".join(" ▀▄█"[bool(lit[x, y]) + 2 * bool(lit[x, y + 1])] for x in range(128)) for y in range(0, 64, 2))
    return "".join(f"{row.rstrip()}\n" for row in rows)


@pytest.mark.parametrize("name", FRAMES)
def test_the_cab_shows_the_committed_frame_with_its_lamps_and_beeps(shown, name):
    memory, *signals = shown(name).split()
    text = ""
    for age_ms, bits in zip(AGES_MS, map(int, signals), strict=True):
        on = ", ".join(signal for bit, signal in SIGNALS.items() if bits & bit)
        text += f"{age_ms} ms after the prompt: {on or 'nothing'}\n"
    assert_pinned(PINNED / "frames" / f"{name}.txt", text + as_text(picture_of(bytes.fromhex(memory))))


def test_every_cue_status_and_source_has_a_frame():
    def pinned(name):
        return {words.get(name, 0) for _, words in FRAMES.values()}

    assert pinned("CUE") == set(range(len(cues.NAMES)))
    assert pinned("STATUS") == set(range(len(codes.STATUS_NAMES)))
    assert pinned("SOURCE") == set(range(len(codes.SOURCE_NAMES)))
