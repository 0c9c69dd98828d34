"""MicroPython runs this at power-up. The bundler puts the chosen board's module in as `board`."""

from board import make_board  # type: ignore[import-not-found]

from firmware.loop import Loop

Loop(make_board()).run()
