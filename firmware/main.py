"""MicroPython runs this at power-up."""

import gc
import sys
from collections.abc import Callable
from typing import Any

import micropython

micropython.kbd_intr(-1)  # Frames hold any byte, Ctrl-C too. boards/console.py lets mpremote in all the same.
# Garbage that waits until the heap is full leaves it in pieces too small for a file's buffer. So it is collected early
# until startup.py has loaded everything. The virtual board can collect only there.
if sys.platform in ("rp2", "esp32"):
    gc.threshold(16384)


def guarded(step: Callable[..., Any], *arguments: object) -> Any:  # noqa: ANN401
    """After an exception, the rescue runs until the watchdog restarts the board or mpremote wants the prompt."""
    try:
        return step(*arguments)
    except Exception as error:
        from firmware.rescue import rescue

        rescue(error)
        raise


def load() -> object:
    from firmware.startup import start

    return start


guarded(load)(guarded)
