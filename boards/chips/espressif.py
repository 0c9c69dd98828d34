"""What the ESP32 and the ESP32-S3 have in common.

Machine code must fit in executable RAM, which is apart from MicroPython's heap. On an ESP32 in QEMU about 138 KB of
that were free, and the largest block was 28 KB once the firmware was loaded. A test holds the code to 40 KB in all, and
to 8 KB a function.
"""

from machine import ADC, WDT, Counter, Pin, SoftI2C

from boards.cab import Cab
from shared import scales
from shared.compat import const

# A chip without the factory's calibration gets ESP-IDF's straight line for the nominal reference of 1.1 V.
NOMINAL_OFFSET_MV = const(142)
NOMINAL_SPAN_MV = const(3300)
BLOCK_MS = const(4)  # 32 bytes take 2.8 ms at 115200 baud.
# Up to MicroPython 1.28 the hardware's I2C waits 100 ms for each byte on a stuck bus, which outlasts the watchdog. The
# software's gives up at the first clock pulse that is held low for this long.
BUS_TIMEOUT_US = const(500)
RELEASED_MS = const(86400000)  # One day. The timer overflows at 12 days.


class Espressif(Cab):
    def __init__(
        self, bus_pins: tuple[int, int], button_pins: tuple[int, ...], signal_pins: tuple[int, ...], door: Pin
    ) -> None:
        sda = Pin(bus_pins[0], Pin.OPEN_DRAIN, Pin.PULL_UP)
        scl = Pin(bus_pins[1], Pin.OPEN_DRAIN, Pin.PULL_UP)
        super().__init__(
            SoftI2C(scl, sda, freq=400000, timeout=BUS_TIMEOUT_US), button_pins, signal_pins, door, BLOCK_MS
        )

    def _open_sensors(self, wheel_pin: int, adc_pins: tuple[int, ...], lowest_mv: int, highest_mv: int) -> None:
        """At 11 dB the converter is usable between these levels. `read_uv` straightens it by its calibration."""
        self._lowest_mv = lowest_mv
        self._span_mv = highest_mv - lowest_mv
        self._converters = [ADC(Pin(number), atten=ADC.ATTN_11DB) for number in adc_pins]
        try:
            self._converters[0].read_uv()
        except OSError:
            self.calibrated = False
        self._counter = Counter(0, Pin(wheel_pin, Pin.IN, Pin.PULL_UP), filter_ns=2000)
        self._pulses = 0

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
        return min(max((level_mv - self._lowest_mv) * 65536 // self._span_mv, 0), 65535)

    def release(self) -> None:
        """The task watchdog cannot be stopped, but it takes a new timeout."""
        WDT(timeout=RELEASED_MS)
