"""Starting the loop, and stopping it cleanly."""

import gc

from board import make_board

from firmware.loop import Loop


def start() -> None:
    """Run the unit. Returns to MicroPython's prompt when mpremote interrupts it.

    Garbage is collected here and nowhere else. Keep this function small: the virtual board's collector would free
    the frame of a large one.
    """
    loop = Loop(make_board())
    while loop.board.port.is_open:
        gc.collect()
        _run_guarded(loop)
    loop.indicators.withdraw("PC connected")
    loop.board.release()


def _run_guarded(loop: Loop) -> None:
    """After an exception, stop feeding the watchdog so that it restarts the board. mpremote can still get in."""
    try:
        loop.run()
    except Exception:
        loop.indicators.withdraw("restarting")
        while loop.board.has_display and loop.board.port.is_open:
            loop.board.port.read(False)
        loop.board.release()
        raise
