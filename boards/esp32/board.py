"""An ESP32 development board with a USB serial bridge."""

from machine import ADC, WDT, Counter, Pin, SoftI2C

from boards.cab import Cab
from shared import scales
from shared.compat import const

WHEEL_PIN = const(27)
ADC_PINS = (34, 35, 32)
SDA_PIN = const(21)
SCL_PIN = const(22)
RECEIVER_TX_PIN = const(14)  # The usual pins of UART 2, 16 and 17, belong to the extra RAM on WROVER modules.
RECEIVER_RX_PIN = const(4)
BUTTON_PINS = (13, 23, 33)
DOOR_PIN = const(39)  # It has no pull-up of its own. Every free pin that has one is a strapping or memory pin.
SIGNAL_PINS = (25, 26, 18, 19)

# At 11 dB the converter is usable between these, and `read_uv` straightens it by the factory's calibration.
LOWEST_MV = const(150)
HIGHEST_MV = const(2450)
# A chip without that calibration gets ESP-IDF's straight line for the nominal reference of 1.1 V.
NOMINAL_OFFSET_MV = const(142)
NOMINAL_SPAN_MV = const(3300)
BLOCK_MS = const(4)  # 32 bytes take 2.8 ms at 115200 baud.
# Up to MicroPython 1.28 the hardware's I2C waits 100 ms for each byte on a stuck bus, which outlasts the watchdog. The
# software's gives up at the first clock pulse that is held low for this long.
BUS_TIMEOUT_US = const(500)
RELEASED_MS = const(86400000)  # One day. The timer overflows at 12 days.


class Esp32(Cab):
    name = "esp32"

    def __init__(self) -> None:
        sda = Pin(SDA_PIN, Pin.OPEN_DRAIN, Pin.PULL_UP)
        scl = Pin(SCL_PIN, Pin.OPEN_DRAIN, Pin.PULL_UP)
        bus = SoftI2C(scl, sda, freq=400000, timeout=BUS_TIMEOUT_US)
        super().__init__(bus, BUTTON_PINS, SIGNAL_PINS, Pin(DOOR_PIN, Pin.IN), BLOCK_MS)

    def open_sensors(self) -> None:
        self._converters = [ADC(Pin(number), atten=ADC.ATTN_11DB) for number in ADC_PINS]
        try:
            self._converters[0].read_uv()
        except OSError:
            self.calibrated = False
        self._counter = Counter(0, Pin(WHEEL_PIN, Pin.IN, Pin.PULL_UP), filter_ns=2000)
        self._pulses = 0

    def open_receiver(self, baud: int) -> None:
        self._open_uart(2, RECEIVER_TX_PIN, RECEIVER_RX_PIN, baud)

    def pulses(self) -> int:
        """Reading and clearing in one call loses no pulse, and keeps the count a small integer."""
        fresh: int = self._counter.value(0)
        self._pulses = self._pulses + fresh & scales.PULSE_MASK
        return self._pulses

    def reading(self, channel: int) -> int:
        converter = self._converters[channel]
        if self.calibrated:
            level_mv = converter.read_uv() // 1000
        else:
            level_mv = NOMINAL_OFFSET_MV + (converter.read_u16() * NOMINAL_SPAN_MV >> 16)
        return min(max((level_mv - LOWEST_MV) * 65536 // (HIGHEST_MV - LOWEST_MV), 0), 65535)

    def release(self) -> None:
        """The task watchdog cannot be stopped, but it takes a new timeout."""
        WDT(timeout=RELEASED_MS)


def make_board() -> Esp32:
    return Esp32()
