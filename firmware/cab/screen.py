"""The picture in the cab, 128 by 64, drawn in three bands so that none takes long. Drawing allocates nothing."""

from array import array

import framebuf

from firmware import state
from firmware.unit import Unit
from shared import image, messages, phrases, scales
from shared.compat import const
from shared.phrases import PHRASES

PAGES = const(8)
BANDS = const(3)
PAGE_BYTES = const(129)  # A spare byte before each page lets the board send it as it lies.
ON_TIME_MS = const(3000)
DIGITS = ("0", "1", "2", "3", "4", "5", "6", "7", "8", "9")
SEGMENTS_OF = b"\x3f\x06\x5b\x4f\x66\x6d\x7d\x07\x7f\x6f"
SEGMENT_BOXES = b"\0\0\16\4\12\0\4\17\12\15\4\17\0\30\16\4\0\15\4\17\0\0\4\17\0\14\16\4"  # x, y, width, height
CENTRED = const(-1)
RIGHT = const(-2)


class Screen:
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        memory = memoryview(bytearray(PAGES * PAGE_BYTES + 1))
        self.pages = [memory[page * PAGE_BYTES : (page + 1) * PAGE_BYTES] for page in range(PAGES)]
        self._name_rows = [self.pages[page][1:] for page in (0, 1, 3, 4)]
        self._frame = framebuf.FrameBuffer(memory[1:], 128, 64, framebuf.MONO_VLSB, PAGE_BYTES)
        self._phrase = bytearray(phrases.PHRASE_BYTES)
        self._phrase_frame = framebuf.FrameBuffer(self._phrase, 128, 8, framebuf.MONO_VLSB)
        self._inverse = framebuf.FrameBuffer(bytearray(b"\1\0"), 2, 1, framebuf.MONO_VLSB)  # A palette.
        self._up, self._down = array("b", (0, 27, 15, 0, 30, 27)), array("b", (0, 0, 30, 0, 15, 27))

    def draw(self, band: int) -> None:
        s = self.unit.state
        status = s[messages.STATUS]
        advising = status == scales.OK and s[messages.PHASE] != scales.DONE
        if band == 0:
            self._frame.fill(0)
            self._names(status)
        elif band == 1 and advising and not self.unit.silent:
            self._cue()
        elif band == 1:
            self._instead_of_advice(status)
        elif not advising and self.unit.timetable_has_expired():
            self._say(phrases.P_EXPIRED, 0, 56, 1)
        else:
            if advising and not self.unit.silent:
                self._timing()
            self._source()

    def draw_notice(self, reason: str) -> None:
        self._frame.fill(0)
        self._no_advice()
        self._frame.text(reason, 64 - 4 * len(reason), 37)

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
        if status == scales.NO_TRIP:
            tables.read_banner(tables.trip[image.T_NAME], self._name_rows[0], self._name_rows[1])
            tables.read_banner(tables.stop_banner(unit.state[state.LEGS] - 1), self._name_rows[2], self._name_rows[3])
            return
        banner = tables.stop_banner(leg - (unit.state[messages.PHASE] == scales.IDLE))
        tables.read_banner(banner, self._name_rows[0], self._name_rows[1])

    def _instead_of_advice(self, status: int) -> None:
        if status == scales.NO_TRIP:
            self._say(phrases.P_TO, 0, 17, 1)
            self._say(phrases.P_START, 0, 46, 1)
        elif status == scales.OK:
            done = self.unit.state[messages.PHASE] == scales.DONE
            self._say(phrases.P_END if done else phrases.P_SILENT, CENTRED, 28, 1)
        else:
            self._no_advice()
            reason = phrases.P_REASONS + status - scales.POSITION_LOST
            self._say(
                reason if status > scales.NO_TRIP else phrases.P_WITHOUT_TABLES + status - scales.NO_TABLES,
                CENTRED,
                37,
                1,
            )
            if status == scales.POSITION_LOST:
                self._say(phrases.P_HERE, CENTRED, 47, 1)

    def _no_advice(self) -> None:
        self._frame.fill_rect(0, 19, 128, 14, 1)
        self._say(phrases.P_NO_ADVICE, CENTRED, 22, 0)

    def _cue(self) -> None:
        """A sign for the cue and its figure, both 28 pixels high, with the same in words beneath."""
        s = self.unit.state
        frame = self._frame
        cue = s[messages.CUE]
        if s[messages.FLAGS] & scales.WARNING:
            frame.poly(0, 17, self._down, 1, True)
            self._large(_kmh(s[state.CEILING_MM_S]), 128)
            frame.fill_rect(0, 46, 128, 9, 1)
            self._say(phrases.P_BRAKE, 2, 47, 0)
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
        if cue:
            self._say(phrases.P_CUES + cue - scales.WAIT, 0, 47, 1)
        if s[messages.THEN]:
            self._say(phrases.P_THENS + s[messages.THEN] - scales.HOLD, RIGHT, 47, 1)
        elif s[messages.COUNTDOWN_TICKS] and cue != scales.WAIT:
            frame.fill_rect(58, 46, 70, 9, 1)
            self._say(phrases.P_CUES + s[messages.NEXT_CUE] - scales.WAIT, 60, 47, 0)
            self._say(phrases.P_SECONDS, 119, 47, 0)
            self._small((s[messages.COUNTDOWN_TICKS] + scales.TICKS_PER_S - 1) // scales.TICKS_PER_S, 118, 47, 0)

    def _timing(self) -> None:
        s = self.unit.state
        off_ms = abs(s[messages.LATE_MS])
        if off_ms < ON_TIME_MS:
            self._say(phrases.P_ON_TIME, 0, 56, 1)
        else:
            self._say(phrases.P_LATE if s[messages.LATE_MS] > 0 else phrases.P_EARLY, 0, 56, 1)
            self._small(min((off_ms + 500) // 1000, 999), 66, 56, 1)

    def _source(self) -> None:
        s = self.unit.state
        tables = self.unit.tables
        if tables and s[messages.SOURCE]:
            source = phrases.P_SOURCES + s[messages.SOURCE] - scales.DIESEL
            if s[messages.FLAGS] & scales.SHORTFALL:
                source = phrases.P_LOW
            if s[messages.FLAGS] & scales.STORAGE_FAULT:
                source = phrases.P_STORAGE_FAULT
            self._say(source, 72, 56, 1)
            self._small(min(s[messages.CHARGE_CWH] // (tables.car[image.V_CAPACITY_CWH] // 100 + 1), 99), 120, 56, 1)
            self._frame.text("%", 120, 56)

    def _say(self, phrase: int, x: int, y: int, colour: int) -> None:
        """`x` may also be CENTRED or RIGHT."""
        tables, text = self.unit.tables, PHRASES[phrase][0]
        pictured = tables is not None and tables.read_phrase(phrase, self._phrase)
        spare = 128 - (self._phrase[128] if pictured else 8 * len(text))
        x = spare // 2 if x == CENTRED else spare if x == RIGHT else x
        if not pictured:
            self._frame.text(text, x, y, colour)
        elif colour:
            self._frame.blit(self._phrase_frame, x, y, 0)
        else:
            self._frame.blit(self._phrase_frame, x, y, 1, self._inverse)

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
