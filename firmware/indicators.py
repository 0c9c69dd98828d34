"""The display, the lamps and the buzzer."""

from typing import TYPE_CHECKING

from firmware import state
from firmware.screen import BANDS, PAGES, Screen
from firmware.unit import Unit
from shared import messages, scales
from shared.compat import const

if TYPE_CHECKING:
    from boards.interface import Board

BEEP_TICKS = const(2)


class Indicators:
    def __init__(self, board: "Board", unit: Unit) -> None:
        self.board, self.unit = board, unit
        self.screen = Screen(unit)
        self._slice = self._bits = 0

    def refresh(self) -> bool:
        """Draw a band or send a page. False if the display did not answer."""
        number = self._slice
        self._slice = (number + 1) % (BANDS + PAGES)
        if number < BANDS:
            self.screen.draw(number)
        elif not self.board.show(number - BANDS, self.screen.pages[number - BANDS]):
            self._slice = 0
            return False
        return True

    def signal(self) -> None:
        """A lamp for the advice, and a beep when it changes."""
        s = self.unit.state
        bits = 0
        if s[messages.STATUS] == scales.OK and s[messages.PHASE] != scales.DONE:
            if s[messages.ADVICE]:
                bits = scales.TRACTION_LAMP if s[messages.ADVICE] > 0 else scales.BRAKE_LAMP
            elif s[messages.PHASE] == scales.RUN:
                bits = scales.COAST_LAMP
            if bits and s[state.AGE_TICKS] < BEEP_TICKS:
                bits |= scales.BUZZER
        if bits != self._bits:
            self._bits = bits
            self.board.signal(bits)

    def withdraw(self, reason: str) -> None:
        """Leave no stale advice behind when the firmware stops."""
        self.board.signal(0)
        self.screen.draw_notice(reason)
        for page in range(PAGES):
            self.board.show(page, self.screen.pages[page])
