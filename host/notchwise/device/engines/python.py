"""The slow engine, which needs no Node: rp2040py in this process."""

import os

from rp2040py.boards import BoardSpec
from rp2040py.device.base_device import BaseDevice
from rp2040py.execute_batch import execute_batch
from rp2040py.memory_map import FLASH_START_ADDRESS

from notchwise.device.panel import I2C_BYTE_NS, Panel

USB_PACKET_BYTES = 64


class Rp2040py:
    def __init__(self, flash: bytes, panel: Panel) -> None:
        self._device = BaseDevice(board=BoardSpec(image=os.devnull))
        self._chip = self._device.mcu
        self._chip.flash[: len(flash)] = flash
        self._chip.core.pc = FLASH_START_ADDRESS
        self._end = self._chip.clock.create_alarm(self._device.simulator.stop)
        self._to_usb = bytearray()
        self._from_usb = bytearray()
        self._waiting_endpoint = 0
        self._device.cdc.on_serial_data = self._take_packet
        self._chip.usb_ctrl.on_endpoint_read = self._offer_packet
        self._wire_panel(panel)
        # rp2040py's own ignores every PWM input, by a slip, while any PWM pin is an output.
        vars(self._chip.pwm)["gpio_on_input"] = lambda pin: self._chip.pwm.channels[pin >> 1 & 7].gpio_b_changed()

    def run(self, end_ns: int, to_usb: bytes) -> tuple[int, bytes]:
        """Stops at `end_ns`, or sooner if the chip writes to USB. Returns the clock in ns, and what was written."""
        self._to_usb += to_usb
        self._send_packet()
        self._end.schedule(end_ns - self._chip.clock.nanos)
        simulator = self._device.simulator
        simulator.stopped = False
        while not simulator.stopped:
            execute_batch(simulator, 1)
        from_usb = bytes(self._from_usb)
        self._from_usb.clear()
        return round(self._chip.clock.nanos), from_usb

    def reset(self) -> None:
        self._to_usb.clear()
        self._device.hard_reset()

    def set_pin(self, pin: int, high: bool) -> None:
        self._chip.gpio[pin].set_input_value(high)

    def pin(self, pin: int) -> bool:
        return bool(self._chip.gpio[pin].output_value)

    def set_adc(self, channel: int, code: int) -> None:
        self._chip.adc.channel_values[channel] = code

    def feed_uart(self, byte: int) -> None:
        self._chip.uart[0].feed_byte(byte)

    def delay_usb(self, seconds: float) -> None:
        self._chip.usb_ctrl.write_delay_microseconds = round(seconds * 1e6)

    def watchdog_left_us(self) -> float | None:
        timer = self._chip.watchdog.timer
        return timer.counter / 2 if timer.enable else None  # It counts twice a microsecond.

    def _take_packet(self, packet: bytes | bytearray) -> None:
        self._from_usb += packet
        self._device.simulator.stop()

    def _offer_packet(self, endpoint: int, size: int) -> None:
        """The chip can take a packet. rp2040py would send an empty one at once; a real host waits until it has data."""
        if endpoint:
            self._waiting_endpoint = endpoint
            self._send_packet()

    def _send_packet(self) -> None:
        if self._waiting_endpoint and self._to_usb and self._device.cdc.dtr:
            self._chip.usb_ctrl.endpoint_read_done(self._waiting_endpoint, self._to_usb[:USB_PACKET_BYTES])
            del self._to_usb[:USB_PACKET_BYTES]
            self._waiting_endpoint = 0

    def _wire_panel(self, panel: Panel) -> None:
        bus = self._chip.i2c[0]
        done = self._chip.clock.create_alarm(lambda: bus.complete_write(True))

        def connect(address: int, mode: object) -> None:
            panel.begin()
            bus.complete_connect(address == Panel.ADDRESS)

        def write(byte: int) -> None:
            panel.take(byte)
            done.schedule(I2C_BYTE_NS)

        bus.on_connect = connect
        bus.on_write_byte = write
