"""MicroPython runs this at power-up."""

from collections.abc import Callable
from typing import Any

import micropython

micropython.kbd_intr(-1)  # Frames hold any byte, Ctrl-C too. boards/console.py lets mpremote in all the same.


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
