"""What the three buttons do. They are read once a tick, which outlasts their bounce, and work only at a standstill."""

from firmware import state
from firmware.sensing.journey import end_trip
from firmware.unit import Unit
from shared import codes, image, outputs
from shared.compat import const

LONG_PRESS_TICKS = const(40)


class Buttons:
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self._down = self._held_ticks = 0

    def step(self) -> bool:
        """Whether a button did something. A press counts when it ends; ENTER held for 2 s ends the trip."""
        s = self.unit.state
        pressed = self._down
        self._down = s[state.RAW_BUTTONS] & codes.BUTTONS
        if self._down:
            self._held_ticks += self._held_ticks <= LONG_PRESS_TICKS
            if self._held_ticks != LONG_PRESS_TICKS or self._down != codes.ENTER or not s[state.STANDING]:
                return False
            self.unit.choose(self.unit.trip)
            return True
        short = self._held_ticks < LONG_PRESS_TICKS
        self._held_ticks = 0
        return bool(pressed and short and s[state.STANDING] and self._press(pressed))

    def _press(self, button: int) -> bool:
        unit = self.unit
        tables = self.unit.tables
        if tables is None:
            return False
        if self.unit.state[outputs.PHASE] == codes.DONE:
            unit.choose(tables.trip[image.T_OPPOSITE])
        elif self.unit.state[outputs.STATUS] != codes.NO_TRIP:
            self._correct_stop(button)
        elif button == codes.ENTER:
            unit.start()
        else:
            unit.choose((unit.trip + 1) % tables.trips if button == codes.NEXT else tables.trip[image.T_OPPOSITE])
        return True

    def _correct_stop(self, button: int) -> None:
        """The driver says where the vehicle is: NEXT the stop ahead, BACK the one before, ENTER the one shown."""
        s = self.unit.state
        leg = s[outputs.LEG]
        if button == codes.NEXT:
            leg += 1
        elif button == codes.BACK:
            leg -= s[outputs.PHASE] != codes.RUN
        elif s[outputs.PHASE] != codes.IDLE:
            return
        self.unit.stand_at(min(max(leg, 0), s[state.LEGS] - 1))
        if leg == s[state.LEGS]:
            end_trip(s)
