"""Starting the loop, and stopping it cleanly."""

import gc
from collections.abc import Callable
from typing import Any

from board import make_board

from firmware.loop import Loop


def start(guarded: Callable[..., Any]) -> None:
    """Run the unit. Returns to MicroPython's prompt when mpremote interrupts it.

    The loop's garbage is collected here. Keep this function small, and outside any guard: the virtual board's
    collector would free the frame of a large function.
    """
    loop = guarded(_make_loop)
    while guarded(loop.load_what_is_wanted):
        gc.collect()
        loop.board.feed_watchdog()
    gc.threshold(-1)
    while loop.board.port.is_open:
        gc.collect()
        guarded(_run_loop, loop)
    loop.indicators.withdraw("PC connected")
    loop.board.release()


def _make_loop() -> Loop:
    board = make_board()
    board.open_sensors()
    return Loop(board)


def _run_loop(loop: Loop) -> None:
    """The advice is taken away at once, in case the rescue fails too."""
    try:
        loop.run()
    except Exception:
        loop.indicators.withdraw("restarting")
        raise
