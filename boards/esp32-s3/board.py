"""An ESP32-S3 development board, such as the DevKitC-1."""

from machine import Pin

from boards.chips.espressif import Espressif
from shared.compat import const

# None of these is a strapping pin (0, 3, 45, 46), USB (19, 20), the console (43, 44), or flash and RAM (26 to 37).
WHEEL_PIN = const(7)
ADC_PINS = (4, 5, 6)
SDA_PIN = const(8)
SCL_PIN = const(9)
RECEIVER_TX_PIN = const(17)
RECEIVER_RX_PIN = const(18)
BUTTON_PINS = (10, 11, 12)
DOOR_PIN = const(13)
SIGNAL_PINS = (14, 15, 16, 21)
LOWEST_MV = const(0)
HIGHEST_MV = const(2900)  # It reaches 3100 mV, but is no longer straight there.


class Esp32S3(Espressif):
    name = "esp32-s3"

    def open_sensors(self) -> None:
        self._open_sensors(WHEEL_PIN, ADC_PINS, LOWEST_MV, HIGHEST_MV)

    def open_receiver(self, baud: int) -> None:
        self._open_uart(1, RECEIVER_TX_PIN, RECEIVER_RX_PIN, baud)


def make_board() -> Esp32S3:
    return Esp32S3((SDA_PIN, SCL_PIN), BUTTON_PINS, SIGNAL_PINS, Pin(DOOR_PIN, Pin.IN, Pin.PULL_UP))
