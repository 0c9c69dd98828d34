"""The display, the lamps and the buzzer."""

from boards.interface import Board
from firmware import state
from firmware.cab.screen import BANDS, PAGES, Screen
from firmware.unit import Unit
from shared import codes, cues, messages, outputs
from shared.compat import const

BEEP_MS = const(100)


class Indicators:
    def __init__(self, board: Board, unit: Unit) -> None:
        self.board = board
        self.unit = unit
        self.screen = Screen(unit)
        self._slice = self._bits = 0
        self._lit_bits = 0
        self.testing = False
        self.is_drawn = False
        """The picture is whole, and nothing has happened since it was drawn."""
        self.answered = False
        """Whether the display took the last page that was sent to it."""

    def refresh(self) -> bool:
        """Draw a band or send a page. False if the display did not answer."""
        number = self._slice
        self._slice = (number + 1) % (BANDS + PAGES)
        if number >= BANDS:
            self.answered = self.board.show(number - BANDS, self.screen.pages[number - BANDS])
            if not self.answered:
                self._slice = 0
            return self.answered
        if not self.testing:
            self.is_drawn = False
            self.screen.draw(number)
        return True

    def draw_whole(self) -> None:
        """A host asks for the picture a page at a time, so it is drawn only for the first."""
        if not self.is_drawn:
            for band in range(BANDS):
                self.screen.draw(band)
        self.is_drawn = True

    def test(self, bits: int) -> None:
        """Light what the host asks for. The display keeps the test picture until `testing` is cleared."""
        self.testing = bool(bits & messages.TEST_PICTURE)
        if self.testing:
            self.screen.draw_test()
        self._bits = bits & ~messages.TEST_PICTURE
        self.board.signal(self._bits)

    def signal(self) -> None:
        """A lamp for the cue, and a beep for a prompt. The brake lamp and a steady tone are the warning."""
        s = self.unit.state
        self.is_drawn = False
        bits = cues.LAMPS[s[outputs.CUE]]
        if self.unit.silent:
            bits = 0
        elif s[outputs.FLAGS] & codes.WARNING:
            bits = codes.BRAKE_LAMP | codes.BUZZER
        elif bits and s[state.CUE_AGE_MS] < BEEP_MS:
            bits |= codes.BUZZER
        if bits != self._bits:
            self._bits = bits
            self.board.signal(bits)
        self._lit_bits |= self._bits

    def lamps(self, hush: bool) -> tuple[int, int]:
        """The bits that the board has now, and all that it has had after any tick since the last call."""
        lit_bits = self._lit_bits
        self._lit_bits = 0
        if hush:
            self._bits &= ~codes.BUZZER
            self.board.signal(self._bits)
        return self._bits, lit_bits

    def withdraw(self, reason: str) -> None:
        """Leave no stale advice behind when the firmware stops."""
        self.board.signal(0)
        self.screen.draw_notice(reason)
        for page in range(PAGES):
            self.board.show(page, self.screen.pages[page])
