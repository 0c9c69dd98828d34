"""After a crash: keep the exception, show it, and tell it to any host that asks.

This is built as a small module of its own, so that it also works when the firmware cannot be loaded.
"""

import io
import sys

import framebuf
from board import make_board

from boards.interface import Board
from firmware.storage.flash import read_file, replace_file
from shared import messages
from shared.compat import const
from shared.flash_room import CRASH_FILE

LINE_LETTERS = const(16)


def rescue(error: Exception) -> None:
    """The watchdog is fed only while a host is speaking."""
    text = _described(error)
    try:
        if read_file(CRASH_FILE) != text:  # A board that crashes at every start must not wear its flash out.
            replace_file(CRASH_FILE, text)
    except (OSError, MemoryError):
        pass
    board = make_board()
    if not board.has_display:
        return
    board.feed_watchdog()
    _show_crash(board, text.decode())
    port = board.port
    notice = b"\0" + messages.CRASH_MARK + text + bytes(port.block_bytes)
    sent = len(notice)
    while port.is_open:
        if port.read(False):
            board.feed_watchdog()
            sent = sent if sent + port.block_bytes <= len(notice) else 0
        if sent + port.block_bytes <= len(notice) and port.write(memoryview(notice)[sent : sent + port.block_bytes]):
            sent += port.block_bytes
    board.release()


def _described(error: Exception) -> bytes:
    """The exception and the function that raised it, in plain ASCII that needs no escaping in JSON."""
    printed = io.StringIO()
    sys.print_exception(error, printed)
    lines = printed.getvalue().strip().split("\n")
    places = [line.split(" in ")[-1] for line in lines if line.startswith("  File")]
    text = lines[-1][: messages.CRASH_BYTES - 30] + (", in " + places[-1] if places else "")
    return bytes([byte if 32 <= byte < 127 and byte not in (34, 92) else 39 for byte in text.encode()])[
        : messages.CRASH_BYTES
    ]


def _show_crash(board: Board, text: str) -> None:
    memory = bytearray(129)
    line = framebuf.FrameBuffer(memoryview(memory)[1:], 128, 8, framebuf.MONO_VLSB)
    text = "NO ADVICE: CRASH" + text
    for page in range(8):
        line.fill(page == 0)
        line.text(text[LINE_LETTERS * page : LINE_LETTERS * (page + 1)], 0, 0, page != 0)
        board.show(page, memoryview(memory))
