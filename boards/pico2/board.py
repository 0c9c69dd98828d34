"""Raspberry Pi Pico 2 or Pico 2 W, or another RP2350 board that brings out their pins."""

from boards.chips.rp2 import Rp2

# From the Pico SDK's address map of the RP2350.
PWM_ADDRESS = 0x400A8000
WATCHDOG_ADDRESS = 0x400D8000


class Pico2(Rp2):
    name = "pico2"

    def reading(self, channel: int) -> int:
        """This converter lacks the RP2040's wide codes."""
        level: int = self._converters[channel].read_u16()
        return level


def make_board() -> Pico2:
    return Pico2(PWM_ADDRESS, WATCHDOG_ADDRESS)
