"""An ESP32 development board with a USB serial bridge."""

from machine import Pin

from boards.chips.espressif import Espressif
from shared.compat import const

# None of these is a strapping pin, and the analogue pins are all on ADC1.
WHEEL_PIN = const(27)
ADC_PINS = (34, 35, 32)
SDA_PIN = const(21)
SCL_PIN = const(22)
RECEIVER_TX_PIN = const(14)  # The usual pins of UART 2, 16 and 17, belong to the extra RAM on WROVER modules.
RECEIVER_RX_PIN = const(4)
BUTTON_PINS = (13, 23, 33)
DOOR_PIN = const(39)  # It has no pull-up of its own. Every free pin that has one is a strapping or memory pin.
SIGNAL_PINS = (25, 26, 18, 19)
LOWEST_MV = const(150)
HIGHEST_MV = const(2450)


class Esp32(Espressif):
    name = "esp32"

    def open_sensors(self) -> None:
        self._open_sensors(WHEEL_PIN, ADC_PINS, LOWEST_MV, HIGHEST_MV)

    def open_receiver(self, baud: int) -> None:
        self._open_uart(2, RECEIVER_TX_PIN, RECEIVER_RX_PIN, baud)


def make_board() -> Esp32:
    return Esp32((SDA_PIN, SCL_PIN), BUTTON_PINS, SIGNAL_PINS, Pin(DOOR_PIN, Pin.IN))
