"""MicroPython runs this at power-up."""

from firmware.startup import start

start()
