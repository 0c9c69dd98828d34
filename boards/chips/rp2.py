"""What the Pico and the Pico 2 have in common. They have the same header, and so the same pins."""

from machine import ADC, I2C, Pin, mem32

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

# MicroPython has no counter on these chips, and cannot stop their watchdog. These are offsets of registers.
PWM_CONTROL = const(0x8C)
PWM_DIVIDER = const(0x90)
PWM_COUNT = const(0x94)
PWM_TOP = const(0x9C)
COUNT_RISING_EDGES = const(0x21)
CLEAR_BITS = const(0x3000)  # A write at this offset clears the bits that it names.
WATCHDOG_ENABLE = 0x40000000


class Rp2(Cab):
    def __init__(self, pwm_address: int, watchdog_address: int) -> None:
        bus = I2C(0, sda=Pin(SDA_PIN), scl=Pin(SCL_PIN), freq=400000, timeout=BUS_TIMEOUT_US)
        super().__init__(bus, BUTTON_PINS, SIGNAL_PINS, Pin(DOOR_PIN, Pin.IN, Pin.PULL_UP), 0)
        self._pwm_address = pwm_address
        self._count_address = pwm_address + PWM_COUNT  # It is no small integer, so a tick must not work it out.
        self._watchdog_address = watchdog_address

    def open_sensors(self) -> None:
        self._converters = [ADC(Pin(number)) for number in ADC_PINS]
        Pin(WHEEL_PIN, Pin.ALT, Pin.PULL_UP, alt=Pin.ALT_PWM)
        mem32[self._pwm_address + PWM_DIVIDER] = 1 << 4
        mem32[self._pwm_address + PWM_TOP] = 0xFFFF
        mem32[self._pwm_address + PWM_CONTROL] = COUNT_RISING_EDGES

    def open_receiver(self, baud: int) -> None:
        self._open_uart(0, RECEIVER_TX_PIN, RECEIVER_RX_PIN, baud)

    def pulses(self) -> int:
        count: int = mem32[self._count_address]
        return count

    def release(self) -> None:
        mem32[self._watchdog_address + CLEAR_BITS] = WATCHDOG_ENABLE
