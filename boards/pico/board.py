"""Raspberry Pi Pico or Pico W, or another RP2040 board that brings out their pins."""

from machine import disable_irq, enable_irq, mem32

from boards.chips.rp2 import Rp2
from shared.compat import const

# RP2040 datasheet, 4.5.3, 4.7.6 and 4.2.8.
PWM_ADDRESS = 0x40050000
WATCHDOG_ADDRESS = 0x40058000
UART_MASK_CLEAR_BITS = 0x40037038  # UART 0's UARTIMSC, at the address that clears bits.
UART_TRANSMIT_INTERRUPT = const(0x20)
WIDE_CODE = const(8)  # Erratum RP2040-E11: codes 512, 1536, 2560 and 3584 are about this much too wide.


class Pico(Rp2):
    name = "pico"

    def open_receiver(self, baud: int) -> None:
        """Nothing is sent, so the transmitter's interrupt is turned off. In an emulator it would never end."""
        interrupts = disable_irq()
        try:
            super().open_receiver(baud)
            mem32[UART_MASK_CLEAR_BITS] = UART_TRANSMIT_INTERRUPT
        finally:
            enable_irq(interrupts)

    def reading(self, channel: int) -> int:
        """Each code is moved up by the width of the wide codes below it, and by half its own if it is one."""
        code = self._converters[channel].read_u16() >> 4
        halves = (code + 511 >> 10) + (code + 512 >> 10)
        return (2 * code + WIDE_CODE * halves) * 32768 // (4096 + 4 * WIDE_CODE)


def make_board() -> Pico:
    return Pico(PWM_ADDRESS, WATCHDOG_ADDRESS)
