"""Runs the board and the simulated vehicle in real time, on the page's orders. It has a thread to itself."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue

from notchwise.desk import orders
from notchwise.desk.cab import CabMirror
from notchwise.desk.logs import DeskLog
from notchwise.desk.run import Course, Line, Run
from notchwise.desk.scores import Score, own_score, yardsticks
from notchwise.desk.view import Message, handle_index, line_message, state_message
from notchwise.device.client import Client
from notchwise.simulation.sensor_faults import FAULTS
from notchwise.tick import BUTTONS, TICK_S

PAUSED_STEP_S = 1.0
"""A real board leaves the bench when it hears nothing for 10 s, so a paused one is still looked at."""
LOOKING_S = 0.02
"""The time in each step for fetching the picture."""
BEHIND_S = 0.25
"""A board that cannot keep up makes the run slower. It does not owe more than this."""


class Engine:
    """`order` and `end` may be called from any thread. `tell` is called from the engine's threads."""

    def __init__(self, line: Line, board: Client, course: Course) -> None:
        self.tell: Callable[[Message], None] = lambda message: None
        self.finished: list[tuple[Course, Score]] = []
        self._line = line
        self._board = board
        self._orders: SimpleQueue[orders.Order | None] = SimpleQueue()
        self._cab = CabMirror(board)
        self._run = Run(line, board, course)
        self.log = DeskLog(board)
        self._yardsticks: dict[Course, list[Score] | None] = {}
        """None while they are being worked out."""
        self._paused = True
        self._times = 1
        self._obeyed = 0
        self._due_s = 0.0
        self._has_result = False

    def order(self, order: orders.Order) -> None:
        self._orders.put(order)

    def end(self) -> None:
        self._orders.put(None)

    def run(self) -> None:
        """Until `end`. An order brings the next step forward, so that a key shows at once."""
        while True:
            with suppress(Empty):
                order = self._orders.get(timeout=PAUSED_STEP_S if self._paused else self._until_step_s())
                if order is None:
                    return
                self._obey(order)
                if not self._orders.empty() or (not self._paused and self._until_step_s() > TICK_S):
                    continue
            if not self._paused:
                self._step()
            self._show()

    def _until_step_s(self) -> float:
        return max(self._due_s - time.monotonic(), 0.0)

    def _step(self) -> None:
        run = self._run
        self._due_s = max(self._due_s, time.monotonic() - BEHIND_S) + TICK_S
        began_s = time.monotonic()
        for _ in range(self._times):
            run.tick()
            if run.world.over or time.monotonic() - began_s > TICK_S:
                break
        if self._times > 1 or run.world.person.showing or run.faults.on:
            self.log.spoil(run.shown.clock_s)
        if run.world.over:
            self._finish()

    def _show(self) -> None:
        cab = self._cab.look(math.inf if self._paused else time.monotonic() + LOOKING_S, self._paused)
        pace = {"paused": self._paused, "times": self._times, "obeyed": self._obeyed, "over": self._run.world.over}
        self.tell({"type": "state", **state_message(self._run), **cab, **pace})

    def _obey(self, order: orders.Order) -> None:
        run = self._run
        world = run.world
        self._obeyed = order.number
        match order:
            case orders.MoveHandle(by=by, to=to):
                index = handle_index(world) + by if to is None else to
                world.person.notch = world.positions[min(max(index, 0), len(world.positions) - 1)]
                world.person.showing = False
                self._pause(False)
            case orders.WorkDoors():
                world.work_doors()
                self._pause(False)
            case orders.PressButton(name=name, down=down):
                run.press(BUTTONS[name], down)
                self._pause(False)
            case orders.ShowHow(on=on):
                world.person.showing = on and run.advice
                self._pause(False)
            case orders.Pause(on=on):
                self._pause(on)
            case orders.SetPace(times=times):
                self._times = times
            case orders.SwitchFault(name=name, on=on) if name in FAULTS:
                run.faults.on = run.faults.on | {name} if on else run.faults.on - {name}
            case orders.StartRun() if order.leg <= len(self._line.plan.legs):
                self._start(Course(order.leg, order.traffic, order.seed), order.advice)
            case orders.Greet():
                self.tell(line_message(self._line, run))
                self._tell_result()

    def _pause(self, paused: bool) -> None:
        if self._paused:
            self._due_s = time.monotonic()
        self._paused = paused or self._run.world.over

    def _start(self, course: Course, advice: bool) -> None:
        self._has_result = False
        self._paused = True
        self._run = Run(self._line, self._board, course, advice)
        self.log.fetch()  # Starting has ended the last run's record.
        self.tell(line_message(self._line, self._run))

    def _finish(self) -> None:
        run = self._run
        self._paused = self._has_result = True
        self.log.fetch()
        if run.world.arrived:
            self.finished.append((run.course, own_score(run)))
        if run.course not in self._yardsticks:
            self._yardsticks[run.course] = None
            threading.Thread(target=self._work_out, args=(run.course,), daemon=True).start()
        self._tell_result()

    def _work_out(self, course: Course) -> None:
        try:
            self._yardsticks[course] = yardsticks(self._line, course)
        finally:
            self._yardsticks[course] = self._yardsticks[course] or []
            self._tell_result()

    def _tell_result(self) -> None:
        run = self._run
        if not self._has_result:
            return
        others = self._yardsticks[run.course]
        self.tell(
            {
                "type": "result",
                "unfinished": run.world.abandoned,
                "own": [score._asdict() for course, score in self.finished if course == run.course],
                "others": others and [score._asdict() for score in others],
                "logs": {"board": bool(self.log.whole), "own": bool(self.log.own)},
            }
        )
