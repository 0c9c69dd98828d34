"""Starting the loop, and stopping it cleanly."""

from board import make_board

from firmware.loop import Loop


def start() -> None:
    """Returns to MicroPython's prompt when mpremote knocks.

    After a fault it goes on listening for a knock but leaves the watchdog unfed, which restarts the board.
    """
    board = make_board()
    loop = Loop(board)
    try:
        loop.run()
        loop.indicators.withdraw("PC connected")
    except Exception:
        loop.indicators.withdraw("restarting")
        while board.has_display and board.port.is_open:
            board.port.read(False)
        raise
    finally:
        board.release()
