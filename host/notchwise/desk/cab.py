"""The board's display, lamps and buzzer, as the page gets them."""

import base64
import time

from notchwise.common import codes
from notchwise.desk.view import Message
from notchwise.device.client import PICTURE_PAGES, Client
from notchwise.device.in_process import InProcessBoard
from notchwise.device.panel import WIDTH

LAMPS = {"traction": codes.TRACTION_LAMP, "coast": codes.COAST_LAMP, "brake": codes.BRAKE_LAMP, "buzzer": codes.BUZZER}


class CabMirror:
    """A board on USB or in the emulator cannot send a whole picture in each tick, so it sends the pages in turn."""

    def __init__(self, board: Client) -> None:
        self._board = board
        self._pages = None if isinstance(board, InProcessBoard) else [bytes(WIDTH)] * PICTURE_PAGES
        self._next_page = 0

    def look(self, until_s: float, paused: bool) -> Message:
        """At least one page is fetched, and more until that time of the monotonic clock."""
        now, since = self._board.lamps(hush=paused)
        lamps = {name: bool(now & bit) for name, bit in LAMPS.items()} | {"beeped": bool(since & codes.BUZZER)}
        if self._pages is None:
            return {"lamps": lamps, "picture": None}
        for _ in range(PICTURE_PAGES):
            self._pages[self._next_page] = self._board.picture_page(self._next_page)
            self._next_page = (self._next_page + 1) % PICTURE_PAGES
            if time.monotonic() > until_s:
                break
        return {"lamps": lamps, "picture": base64.b64encode(b"".join(self._pages)).decode()}
