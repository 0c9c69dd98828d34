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
    loop.board.open_sensors()
    while loop.board.port.is_open:
        gc.collect()
        _run_guarded(loop)
    loop.indicators.withdraw("PC connected")
    loop.board.release()


def _run_guarded(loop: Loop) -> None:
    """The advice is taken away at once, in case the rescue fails too."""
    try:
        loop.run()
    except Exception:
        loop.indicators.withdraw("restarting")
        raise
