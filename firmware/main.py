"""MicroPython runs this at power-up."""

import micropython

micropython.kbd_intr(-1)  # Frames hold any byte, Ctrl-C too. boards/console.py lets mpremote in all the same.

from firmware.startup import start  # noqa: E402

start()
