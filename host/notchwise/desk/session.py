"""Setting the desk up, and putting everything back afterwards."""

import asyncio
import socket
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from notchwise.desk.engine import Engine
from notchwise.desk.run import Course, Line
from notchwise.desk.server import Desk
from notchwise.device.client import Client
from notchwise.device.in_process import IN_PROCESS
from notchwise.device.ports import connect
from notchwise.errors import BoardError, InputError
from notchwise.formats.native.driver_file import load_driver
from notchwise.planning.line import Plan, Progress
from notchwise.tables.build import build_tables
from notchwise.validation.fitting import Fitted, fitted_tables, image_from_first_leg, require_trip


def prepared_line(plan: Plan, driver: str, image: bytes | None, progress: Progress) -> Line:
    model = load_driver(driver)
    if not model.reads_cues:
        raise InputError(f"the driver {model.name} does not read cues; give skilled, or a file from trips fit")
    if not image:
        return Line(plan, fitted_tables(plan, model, None, progress), model)
    require_trip(plan, image, "the image")
    data, stored = image_from_first_leg(plan, image)
    # The simulated sensors take their scales from the vehicle's tables, and need no leg's.
    tables = build_tables([replace(plan, legs=plan.legs[:1])], model, progress)
    return Line(plan, Fitted(data, tables, stored.trip), model)


class Session:
    def __init__(
        self, line: Line, board: Client, seed: int, listener: socket.socket, tell: Callable[[str], None]
    ) -> None:
        self._engine = Engine(line, board, Course(0, line.has_street, seed))
        self._desk = Desk(self._engine, listener, tell)
        self._tell = tell
        self.finished = self._engine.finished
        self.notes = []
        if board.name == IN_PROCESS:
            self.notes.append(f"{IN_PROCESS} draws no display, so the page shows only its lamps; use --port virtual")
        if board.settings()["silent"]:
            self.notes.append("the board is set to be silent, so it shows no advice; run notchwise settings silent=0")

    def serve(self, open_browser: bool) -> None:
        def ready() -> None:
            self._tell(f"The cab is at {self._desk.url}")
            self._tell("Close the page or press Ctrl-C to end.")
            if open_browser:  # A browser in the terminal would not return.
                threading.Thread(target=webbrowser.open, args=(self._desk.url,), daemon=True).start()

        asyncio.run(self._desk.serve(ready))


@contextmanager
def open_desk(
    line: Line, port: str, seed: int, listener: socket.socket, tell: Callable[[str], None]
) -> Iterator[Session]:
    """Afterwards the board has the whole image, and is back with its own sensors."""
    image = line.fitted.image
    with connect(port, image) as board:
        yield Session(line, board, seed, listener, tell)
        with suppress(BoardError):
            board.ensure_image(image)
            board.release()
