"""Raspberry Pi Pico, or another RP2040 board that brings out these pins."""

from machine import ADC, I2C, Pin, disable_irq, enable_irq, mem32

from boards.cab import Cab
from shared.compat import const

WHEEL_PIN = const(15)  # Input B of PWM slice 7.
ADC_PINS = (26, 27, 28)
SDA_PIN = const(4)
SCL_PIN = const(5)
RECEIVER_TX_PIN = const(0)
RECEIVER_RX_PIN = const(1)
BUTTON_PINS = (10, 11, 12)
DOOR_PIN = const(13)
SIGNAL_PINS = (18, 19, 20, 21)
BUS_TIMEOUT_US = const(8000)  # For a whole transfer. A page of the display takes 2.9 ms at best.

# RP2040 datasheet, 4.5.3 and 4.7.6. MicroPython has no counter on this chip, and cannot stop its watchdog.
PWM_CONTROL = 0x4005008C
PWM_DIVIDER = 0x40050090
PWM_COUNT = 0x40050094
PWM_TOP = 0x4005009C
COUNT_RISING_EDGES = const(0x21)
WATCHDOG_CLEAR_BITS = 0x4005B000
WATCHDOG_ENABLE = 0x40000000
UART_MASK_CLEAR_BITS = 0x40037038  # 4.2.8: UART 0's UARTIMSC, at the address that clears bits.
UART_TRANSMIT_INTERRUPT = const(0x20)
WIDE_CODE = const(8)  # Erratum RP2040-E11: codes 512, 1536, 2560 and 3584 are about this much too wide.


class Pico(Cab):
    name = "pico"

    def __init__(self) -> None:
        bus = I2C(0, sda=Pin(SDA_PIN), scl=Pin(SCL_PIN), freq=400000, timeout=BUS_TIMEOUT_US)
        super().__init__(bus, BUTTON_PINS, SIGNAL_PINS, Pin(DOOR_PIN, Pin.IN, Pin.PULL_UP), 0)

    def open_sensors(self) -> None:
        self._converters = [ADC(Pin(number)) for number in ADC_PINS]
        Pin(WHEEL_PIN, Pin.ALT, Pin.PULL_UP, alt=Pin.ALT_PWM)
        mem32[PWM_DIVIDER] = 1 << 4
        mem32[PWM_TOP] = 0xFFFF
        mem32[PWM_CONTROL] = COUNT_RISING_EDGES

    def open_receiver(self, baud: int) -> None:
        """Nothing is sent, so the transmitter's interrupt is turned off. In an emulator it would never end."""
        interrupts = disable_irq()
        try:
            self._open_uart(0, RECEIVER_TX_PIN, RECEIVER_RX_PIN, baud)
            mem32[UART_MASK_CLEAR_BITS] = UART_TRANSMIT_INTERRUPT
        finally:
            enable_irq(interrupts)

    def pulses(self) -> int:
        count: int = mem32[PWM_COUNT]
        return count

    def reading(self, channel: int) -> int:
        """Each code is moved up by the width of the wide codes below it, and by half its own if it is one."""
        code = self._converters[channel].read_u16() >> 4
        halves = (code + 511 >> 10) + (code + 512 >> 10)
        return (2 * code + WIDE_CODE * halves) * 32768 // (4096 + 4 * WIDE_CODE)

    def release(self) -> None:
        mem32[WATCHDOG_CLEAR_BITS] = WATCHDOG_ENABLE


def make_board() -> Pico:
    return Pico()
