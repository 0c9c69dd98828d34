"""The picture in the cab, 128 by 64, drawn in three bands so that none takes long. Drawing allocates nothing."""

from array import array

import framebuf

from firmware import state
from firmware.unit import Unit
from shared import image, messages, scales
from shared.compat import const

PAGES = const(8)
BANDS = const(3)
PAGE_BYTES = const(129)  # A spare byte before each page lets the board send it as it lies.
ON_TIME_MS = const(3000)
DIGITS = ("0", "1", "2", "3", "4", "5", "6", "7", "8", "9")
SEGMENTS_OF = b"\x3f\x06\x5b\x4f\x66\x6d\x7d\x07\x7f\x6f"
SEGMENT_BOXES = b"\0\0\16\4\12\0\4\17\12\15\4\17\0\30\16\4\0\15\4\17\0\0\4\17\0\14\16\4"  # x, y, width, height
REASONS = ("", "no tables", "bad tables", "", "position lost", "wheel sensor", "current sensor", "voltage sensor")
CUE_WORDS = ("", "WAIT", "POWER", "HOLD", "COAST")
THEN_WORDS = (" then hold", "then coast")
SOURCES = ("", "DSL", "BAT", "D+B", "GRID")


class Screen:
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        memory = memoryview(bytearray(PAGES * PAGE_BYTES + 1))
        self.pages = [memory[page * PAGE_BYTES : (page + 1) * PAGE_BYTES] for page in range(PAGES)]
        self._name_rows = [self.pages[page][1:] for page in (0, 1, 3, 4)]
        self._frame = framebuf.FrameBuffer(memory[1:], 128, 64, framebuf.MONO_VLSB, PAGE_BYTES)
        self._up, self._down = array("b", (0, 27, 15, 0, 30, 27)), array("b", (0, 0, 30, 0, 15, 27))

    def draw(self, band: int) -> None:
        s = self.unit.state
        status = s[messages.STATUS]
        advising = status == scales.OK and s[messages.PHASE] != scales.DONE
        if band == 0:
            self._frame.fill(0)
            self._names(status)
        elif band == 1 and advising:
            self._cue()
        elif band == 1:
            self._instead_of_advice(status)
        else:
            if advising:
                self._timing()
            self._source()

    def draw_notice(self, reason: str) -> None:
        self._frame.fill(0)
        self._no_advice(reason)

    def draw_test(self) -> None:
        self._frame.fill(0)
        self._frame.rect(0, 0, 128, 64, 1)
        self._frame.text("TEST", 48, 28)

    def _names(self, status: int) -> None:
        """The next stop. When choosing, the trip and where it ends; when lost, the last stop that was certain."""
        unit = self.unit
        tables = unit.tables
        if tables is None:
            return
        leg = unit.state[messages.LEG]
        of_trip = tables.header[image.H_LEGS] + 2 * unit.trip
        of_stop = tables.trip[image.T_FIRST_LEG] + leg
        if status == scales.NO_TRIP:
            tables.read_banner(of_trip, self._name_rows[0], self._name_rows[1])
            tables.read_banner(of_stop + unit.state[state.LEGS] - 1, self._name_rows[2], self._name_rows[3])
            return
        if status == scales.POSITION_LOST:
            of_stop = of_stop - 1 if leg else of_trip + 1
        tables.read_banner(of_stop, self._name_rows[0], self._name_rows[1])

    def _instead_of_advice(self, status: int) -> None:
        frame = self._frame
        if status == scales.NO_TRIP:
            frame.text("to", 0, 17)
            frame.text("ENTER to start", 0, 46)
        elif status == scales.OK:
            frame.text("END OF TRIP", 20, 28)
        else:
            self._no_advice(REASONS[status])
            if status == scales.POSITION_LOST:
                frame.text("here? ENTER", 20, 47)

    def _no_advice(self, reason: str) -> None:
        self._frame.fill_rect(0, 19, 128, 14, 1)
        self._frame.text("NO ADVICE", 28, 22, 0)
        self._frame.text(reason, 64 - 4 * len(reason), 37)

    def _cue(self) -> None:
        """A sign for the cue and its figure, both 28 pixels high, with the same in words beneath."""
        s = self.unit.state
        frame = self._frame
        cue = s[messages.CUE]
        if s[messages.FLAGS] & scales.WARNING:
            frame.poly(0, 17, self._down, 1, True)
            self._large(_kmh(s[state.CEILING_MM_S]), 128)
            frame.fill_rect(0, 46, 128, 9, 1)
            frame.text("BRAKE", 2, 47, 0)
            return
        if cue == scales.POWER:
            frame.poly(0, 17, self._up, 1, True)
            self._large(s[messages.CUE_NOTCH], 50 if s[messages.CUE_NOTCH] < 10 else 66)
        elif cue == scales.HOLD:
            frame.fill_rect(0, 20, 31, 8, 1)
            frame.fill_rect(0, 34, 31, 8, 1)
        elif cue == scales.COAST:
            frame.ellipse(15, 30, 14, 14, 1, True)
            frame.ellipse(15, 30, 9, 9, 0, True)
        else:
            frame.fill_rect(3, 17, 9, 28, 1)
            frame.fill_rect(18, 17, 9, 28, 1)
        if s[messages.CUE_KMH] or s[messages.WAIT_MS]:
            self._large(s[messages.CUE_KMH] or min((s[messages.WAIT_MS] + 999) // 1000, 999), 128)
        frame.text(CUE_WORDS[cue], 0, 47)
        if s[messages.THEN]:
            frame.text(THEN_WORDS[s[messages.THEN] - scales.HOLD], 48, 47)
        elif s[messages.COUNTDOWN_TICKS] and cue != scales.WAIT:
            frame.fill_rect(58, 46, 70, 9, 1)
            frame.text(CUE_WORDS[s[messages.NEXT_CUE]], 60, 47, 0)
            frame.text("s", 119, 47, 0)
            self._small((s[messages.COUNTDOWN_TICKS] + scales.TICKS_PER_S - 1) // scales.TICKS_PER_S, 118, 47, 0)

    def _timing(self) -> None:
        s = self.unit.state
        frame = self._frame
        off_ms = abs(s[messages.LATE_MS])
        if off_ms < ON_TIME_MS:
            frame.text("on time", 0, 56)
        else:
            frame.text("late" if s[messages.LATE_MS] > 0 else "early", 0, 56)
            self._small(min((off_ms + 500) // 1000, 999), 66, 56, 1)

    def _source(self) -> None:
        s = self.unit.state
        tables = self.unit.tables
        if tables and s[messages.SOURCE]:
            source = "LOW!" if s[messages.FLAGS] & scales.SHORTFALL else SOURCES[s[messages.SOURCE]]
            if s[messages.FLAGS] & scales.STORAGE_FAULT:
                source = "ERR!"
            self._frame.text(source, 72, 56)
            self._small(min(s[messages.CHARGE_CWH] // (tables.car[image.V_CAPACITY_CWH] // 100 + 1), 99), 120, 56, 1)
            self._frame.text("%", 120, 56)

    def _small(self, number: int, right: int, y: int, colour: int) -> None:
        while True:
            right -= 8
            self._frame.text(DIGITS[number % 10], right, y, colour)
            number //= 10
            if number == 0:
                return

    def _large(self, number: int, right: int) -> None:
        boxes = SEGMENT_BOXES
        while True:
            segments = SEGMENTS_OF[number % 10]
            for at in range(0, 28, 4):
                if segments & 1:
                    self._frame.fill_rect(right - 14 + boxes[at], 17 + boxes[at + 1], boxes[at + 2], boxes[at + 3], 1)
                segments >>= 1
            right -= 17
            number //= 10
            if number == 0:
                return


def _kmh(speed_mm_s: int) -> int:
    return (speed_mm_s * 36 + 5000) // 10000
