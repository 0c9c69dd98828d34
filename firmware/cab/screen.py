"""The picture in the cab, 128 by 64, drawn in three bands so that none takes long. Drawing allocates nothing."""

import framebuf

from firmware import state
from firmware.unit import Unit
from shared import codes, cues, image, outputs, phrases, scales
from shared.compat import const

PAGES = const(8)
BANDS = const(3)
PAGE_BYTES = const(129)  # A spare byte before each page lets the board send it as it lies.
ON_TIME_MS = const(3000)
DIGITS = ("0", "1", "2", "3", "4", "5", "6", "7", "8", "9")
SEGMENTS_OF = b"\x3f\x06\x5b\x4f\x66\x6d\x7d\x07\x7f\x6f"
SEGMENT_BOXES = b"\0\0\16\4\12\0\4\17\12\15\4\17\0\30\16\4\0\15\4\17\0\0\4\17\0\14\16\4"  # x, y, width, height
SIGN_TOP = const(17)
CENTRED = const(-1)
RIGHT = const(-2)


class Screen:
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        memory = memoryview(bytearray(PAGES * PAGE_BYTES + 1))
        self.pages = [memory[page * PAGE_BYTES : (page + 1) * PAGE_BYTES] for page in range(PAGES)]
        self._name_rows = [self.pages[page][1:] for page in (0, 1, 3, 4)]
        self._frame = framebuf.FrameBuffer(memory[1:], 128, 64, framebuf.MONO_VLSB, PAGE_BYTES)
        self._phrase = bytearray(phrases.PICTURE_BYTES)
        self._phrase_frame = framebuf.FrameBuffer(self._phrase, 128, 8, framebuf.MONO_VLSB)
        self._inverse = framebuf.FrameBuffer(bytearray(b"\1\0"), 2, 1, framebuf.MONO_VLSB)  # A palette.

    def draw(self, band: int) -> None:
        status = self.unit.state[outputs.STATUS]
        advising = status == codes.OK and self.unit.state[outputs.PHASE] != codes.DONE
        if band == 0:
            self._frame.fill(0)
            self._names(status)
        elif band == 1 and advising and not self.unit.silent:
            self._cue()
        elif band == 1:
            self._instead_of_advice(status)
        elif not advising and self.unit.timetable_has_expired():
            self._say(phrases.EXPIRED, 0, 56, 1)
        else:
            if advising and not self.unit.silent:
                self._timing()
            self._source()

    def draw_notice(self, reason: str) -> None:
        self._frame.fill(0)
        self._no_advice()
        self._reason(reason)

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
        leg = unit.state[outputs.LEG]
        if status == codes.NO_TRIP:
            tables.read_banner(tables.trip[image.T_NAME], self._name_rows[0], self._name_rows[1])
            tables.read_banner(tables.stop_banner(unit.state[state.LEGS] - 1), self._name_rows[2], self._name_rows[3])
            return
        banner = tables.stop_banner(leg - (unit.state[outputs.PHASE] == codes.IDLE))
        tables.read_banner(banner, self._name_rows[0], self._name_rows[1])

    def _instead_of_advice(self, status: int) -> None:
        if status == codes.NO_TRIP:
            self._say(phrases.TO, 0, 17, 1)
            self._say(phrases.START, 0, 46, 1)
        elif status == codes.OK:
            done = self.unit.state[outputs.PHASE] == codes.DONE
            self._say(phrases.END if done else phrases.SILENT, CENTRED, 28, 1)
        else:
            self._no_advice()
            if self.unit.tables:
                self._say(codes.STATUS_PHRASES[status], CENTRED, 37, 1)
            else:
                self._reason(codes.STATUS_NAMES[status])
            if status == codes.POSITION_LOST:
                self._say(phrases.HERE, CENTRED, 47, 1)

    def _no_advice(self) -> None:
        self._frame.fill_rect(0, 19, 128, 14, 1)
        self._say(phrases.NO_ADVICE, CENTRED, 22, 0)

    def _reason(self, english: str) -> None:
        self._frame.text(english, 64 - 4 * len(english), 37)

    def _cue(self) -> None:
        """A sign for the cue and its figure, both 28 pixels high, with the same in words beneath."""
        s = self.unit.state
        frame = self._frame
        cue = s[outputs.CUE]
        if s[outputs.FLAGS] & codes.WARNING:
            self._sign(cues.WARNING_SIGN)
            self._large(_kmh(s[state.CEILING_MM_S]), 128)
            frame.fill_rect(0, 46, 128, 9, 1)
            self._say(phrases.BRAKE, 2, 47, 0)
            return
        if s[outputs.REGENERATE]:
            self._sign(cues.REGENERATION_SIGN)
            self._say(phrases.REGENERATE, 0, 47, 1)
            return
        self._sign(cues.SIGNS[cue])
        if s[outputs.CUE_PERCENT]:
            self._small(s[outputs.CUE_PERCENT], 58, 22, 1)
            frame.text("%", 58, 22)
            frame.rect(34, 34, 34, 8, 1)
            frame.fill_rect(34, 34, 34 * s[outputs.CUE_PERCENT] // 100, 8, 1)
        elif s[outputs.CUE_NOTCH] and not self._has_fine_handle():
            self._large(s[outputs.CUE_NOTCH], 50 if s[outputs.CUE_NOTCH] < 10 else 66)
        if s[outputs.CUE_KMH] or s[outputs.WAIT_MS]:
            self._large(s[outputs.CUE_KMH] or min((s[outputs.WAIT_MS] + 999) // 1000, 999), 128)
        if cue:
            self._say(cues.PHRASES[cue], 0, 47, 1)
        if s[outputs.THEN]:
            self._say(cues.THEN_PHRASES[s[outputs.THEN]], RIGHT, 47, 1)
        elif s[outputs.REGENERATE_TICKS]:
            self._countdown(phrases.REGENERATE, s[outputs.REGENERATE_TICKS])
        elif s[outputs.COUNTDOWN_TICKS] and cue != cues.WAIT:
            self._countdown(cues.PHRASES[s[outputs.NEXT_CUE]], s[outputs.COUNTDOWN_TICKS])

    def _has_fine_handle(self) -> bool:
        tables = self.unit.tables
        return tables is not None and tables.car[image.V_FEATURES] & image.FINE_HANDLE != 0

    def _countdown(self, phrase: int, ticks: int) -> None:
        self._frame.fill_rect(58, 46, 70, 9, 1)
        self._say(phrase, 60, 47, 0)
        self._say(phrases.SECONDS, 119, 47, 0)
        self._small((ticks + scales.TICKS_PER_S - 1) // scales.TICKS_PER_S, 118, 47, 0)

    def _sign(self, shapes: tuple[tuple[int, bytes], ...]) -> None:
        frame = self._frame
        for kind, at in shapes:
            if kind == cues.BOX:
                frame.fill_rect(at[0], SIGN_TOP + at[1], at[2], at[3], 1)
            elif kind == cues.RING:
                frame.ellipse(at[0], SIGN_TOP + at[1], at[2], at[2], 1, True)
                frame.ellipse(at[0], SIGN_TOP + at[1], at[3], at[3], 0, True)
            else:
                frame.poly(0, SIGN_TOP, at, 1, True)

    def _timing(self) -> None:
        off_ms = abs(self.unit.state[outputs.LATE_MS])
        if off_ms < ON_TIME_MS:
            self._say(phrases.ON_TIME, 0, 56, 1)
        else:
            self._say(phrases.LATE if self.unit.state[outputs.LATE_MS] > 0 else phrases.EARLY, 0, 56, 1)
            self._small(min((off_ms + 500) // 1000, 999), 66, 56, 1)

    def _source(self) -> None:
        s = self.unit.state
        tables = self.unit.tables
        if tables and s[outputs.SOURCE]:
            source = codes.SOURCE_PHRASES[s[outputs.SOURCE]]
            if s[outputs.FLAGS] & codes.SHORTFALL:
                source = phrases.SHORTFALL
            if s[outputs.FLAGS] & codes.STORAGE_FAULT:
                source = phrases.STORAGE_FAULT
            self._say(source, 72, 56, 1)
            self._small(min(s[outputs.CHARGE_CWH] // (tables.car[image.V_CAPACITY_CWH] // 100 + 1), 99), 120, 56, 1)
            self._frame.text("%", 120, 56)

    def _say(self, phrase: int, x: int, y: int, colour: int) -> None:
        """`x` may also be CENTRED or RIGHT."""
        tables = self.unit.tables
        text = phrases.ENGLISH[phrase]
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
