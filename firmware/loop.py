"""The main loop. A pass runs at most one tick, and then serves one request or updates a part of the display."""

import time
from typing import TYPE_CHECKING

from firmware import state
from firmware.cab.buttons import Buttons
from firmware.cab.indicators import Indicators
from firmware.cab.limits_watch import follow_date, hold_for_bad_limits
from firmware.checkpoint import Checkpoint
from firmware.link.frames import Link
from firmware.link.packing import pack_report, take_inputs
from firmware.link.requests import Requests
from firmware.profiler import Profiler
from firmware.satellite.port import NmeaPort
from firmware.sensing.currents import forget_auxiliaries
from firmware.sensing.odometry import forget_count
from firmware.sensing.presence import forget_sensors
from firmware.sensing.sampler import Sampler
from firmware.storage.settings import read_settings
from firmware.storage.slots import Slots
from firmware.unit import Unit
from shared import messages, outputs, scales
from shared.compat import const, micropython

if TYPE_CHECKING:
    from boards.interface import Board
    from firmware.satellite.navigator import Navigator

TICK_US = const(1000 * scales.TICK_MS)
LATE_US = const(10000)  # A tick that starts later than this has missed its deadline.
SLICE_US = const(5000)  # Neither a request nor a slice of the display starts this close to a tick.
SLICE_EVERY_MS = const(12)
DISPLAY_RETRY_MS = const(2000)
BENCH_PATIENCE_TICKS = const(200)  # A real board leaves the bench after 10 s without a word from the host.
LOOKS_A_COLLECTION = const(12)  # A request for the lamps or a page of the display leaves only some hundred bytes.


class Loop:
    def __init__(self, board: "Board") -> None:
        self.board = board
        self.unit = Unit(Slots(board.feed_watchdog))
        self.link = Link(board.port)
        settings = read_settings()
        self.sampler = Sampler(board, settings["doors"])
        self.receiver_port = NmeaPort(board, settings["receiver_baud"])
        self.indicators = Indicators(board, self.unit)
        self.buttons = Buttons(self.unit)
        self.checkpoint = Checkpoint(self.unit)
        self.navigator: Navigator | None = None
        self.profiler = Profiler()
        self.requests = Requests(
            self.link, self.indicators, self.profiler, self.set_mode, self.sampler, self.receiver_port
        )
        self.mode = messages.CAB
        self.left_garbage = self.just_booted = True
        self._widths = bytearray(outputs.WIDTHS)
        self._tick_at_us = time.ticks_us()
        self._slice_at_ms = time.ticks_ms()
        self._owed = -1  # The sequence number of a real-time tick that waits for its time.
        self._unfed_ticks = self._rare_bytes = self._looks = 0

    def run(self) -> None:
        """Returns when there is garbage to collect, or the port has closed."""
        self.board.feed_watchdog()
        if self.load_what_is_wanted():
            return
        self.left_garbage = False
        self._looks = 0
        self.profiler.note_collection()
        while self.board.port.is_open and not self.left_garbage:
            self.board.feed_watchdog()
            self.run_once()
            if self._rare_bytes:
                self.profiler.note_heap()
                self._serve_rare()

    def load_what_is_wanted(self) -> bool:
        """Open new tables, or load the satellite code for a unit that has a use for it. Returns whether it did."""
        unit = self.unit
        if unit.tables_wanted:
            self._open_tables()
        elif not self.navigator and (unit.state[state.UNWIRED] or (unit.tables and unit.tables.uses_fixes())):
            self._load_navigator()
        else:
            return False
        return True

    def _load_navigator(self) -> None:
        from firmware.satellite.navigator import Navigator

        self.navigator = Navigator(self.unit)
        self.left_garbage = True

    def _open_tables(self) -> None:
        if self.navigator:
            self.navigator.clock = self.navigator.search = None  # They would keep the old tables in RAM.
        self.unit.open_tables()
        if self.navigator:
            self.navigator.forget()
        # The stored place waits for tables that can be used, which after an update come only once they are converted.
        if self.just_booted and self.unit.tables:
            self._resume()
            self.just_booted = False
        self._tick_at_us = time.ticks_us()
        self.sampler.forget_pulses()

    def _resume(self) -> None:
        self.checkpoint.resume()
        hold_for_bad_limits(self.unit)

    def set_mode(self, mode: int) -> None:
        """Change between the cab and a bench. A simulated trip is dropped when the unit goes back to the cab."""
        unit = self.unit
        was_on_bench = unit.on_bench
        unit.close_record()
        self.mode = mode & (messages.LOCKSTEP | messages.REALTIME)
        unit.on_bench = self.mode != messages.CAB
        unit.keeps_records = not unit.on_bench or mode & messages.KEEP != 0
        if was_on_bench and not unit.on_bench:
            unit.same_vehicle = False
            unit.choose(unit.trip)
            self.checkpoint.restore_charge()
        if unit.on_bench and mode & messages.FROM_FLASH:
            unit.same_vehicle = False
            unit.choose(0)
            self._resume()
        if self.navigator and (unit.on_bench or was_on_bench):
            self.navigator.forget()
        if unit.on_bench != was_on_bench:
            forget_auxiliaries(unit.state)
            forget_sensors(unit.state)
        unit.calibrate()
        forget_count(unit.state)
        self.sampler.forget_pulses()
        self.indicators.testing = False
        self.profiler.reset()
        self._owed = -1
        self._unfed_ticks = 0
        self.left_garbage = True

    def run_once(self) -> None:
        began_us = time.ticks_us()
        self.sampler.sample()
        late_us = time.ticks_diff(began_us, self._tick_at_us)
        if late_us >= 0:
            self._keep_time(late_us)
        clear = time.ticks_diff(self._tick_at_us, time.ticks_us()) > SLICE_US
        if clear:
            self._listen()
        length = 0
        if clear or self.mode != messages.CAB:
            length = self.link.receive(self.mode != messages.REALTIME and late_us < 0)
        if length:
            self._serve(length)
        self.link.flush()
        if self.board.has_display and not length and time.ticks_diff(self._tick_at_us, time.ticks_us()) > SLICE_US:
            self._refresh_display()
        if not (self.left_garbage and self.unit.state[state.STANDING]):  # At rest, a pass may write the flash.
            self.profiler.loop_us_max = max(self.profiler.loop_us_max, time.ticks_diff(time.ticks_us(), began_us))
        if self.link.is_idle and late_us < -2000:
            time.sleep_ms(1)

    def _listen(self) -> None:
        """On a bench the receiver is read too, so that nothing stale is left for the cab."""
        port = self.receiver_port
        count = port.read()
        if count and self.mode == messages.CAB:
            self.hear(port.heard, 0, count)
            if self.navigator:
                port.note(self.navigator.receiver.sentences, self.navigator.receiver.fixes)

    def _keep_time(self, late_us: int) -> None:
        """Run the tick that is due. Ticks missed during a stall are caught up, and no pulse is lost."""
        unit = self.unit
        due_us = self._tick_at_us
        self._tick_at_us = time.ticks_add(due_us, TICK_US)
        unit.step_time_of_day()
        missed = late_us > LATE_US and not unit.state[state.STANDING]
        if self.mode == messages.CAB:
            self.sampler.deliver(unit.state, self.board.pulses(), time.ticks_diff(time.ticks_us(), due_us))
            self.tick()
            self.receiver_port.step()
        elif self._owed >= 0:
            self.tick()
            self._report(messages.TICK, self._owed)
            self._owed = -1
        else:
            missed = self.mode == messages.REALTIME and self.profiler.ticks > 0
            self._unfed_ticks += self.board.has_display
            if self._unfed_ticks > BENCH_PATIENCE_TICKS:  # The host has gone, so go back to the real sensors.
                self.set_mode(messages.CAB)
        self.profiler.missed = min(self.profiler.missed + missed, scales.SMALL_INT_MAX - 1)

    def tick(self) -> None:
        unit = self.unit
        micropython.heap_lock()  # An overflow allocates, so on the virtual board it now raises an error.
        try:
            began_us = time.ticks_us()
            if self.navigator:
                self.navigator.before_tick()
            follow_date(unit)
            unit.tick()
            self.profiler.note_tick(time.ticks_diff(time.ticks_us(), began_us))
            if unit.state[state.LEG_WANTED]:
                unit.load_leg()
            if unit.resumed_ticks:  # A vehicle that is moving just after a reset is not at the saved stop.
                unit.resumed_ticks -= 1
                if not unit.state[state.STANDING]:
                    unit.lose_position()
            if self.navigator:
                self.navigator.after_tick()
        finally:
            micropython.heap_unlock()
        if self.buttons.step():
            self.left_garbage = True
        hold_for_bad_limits(unit)
        self.indicators.signal()
        if unit.keeps_records and self.checkpoint.is_due():
            self.checkpoint.write()
            self.left_garbage = True

    def _serve(self, length: int) -> None:
        link = self.link
        kind = link.request[0]
        sequence = link.request[1] | link.request[2] << 8
        inputs_end = messages.HEADER_BYTES + messages.TICK_BYTES
        if kind == messages.TICK and self.mode != messages.CAB and length >= inputs_end:
            self._unfed_ticks = 0
            take_inputs(self.unit.state, link.request)
            if length > inputs_end:
                self.hear(link.request, inputs_end, length)
            if self.mode == messages.REALTIME:
                self._owed = sequence
                return
            self.tick()
            self._report(kind, sequence)
        elif kind == messages.REPORT:
            self._report(kind, sequence)
        else:
            self._rare_bytes = length

    def hear(self, data: bytearray, start: int, end: int) -> None:
        """Tables without a map need no receiver. One that speaks all the same has its code loaded at a standstill."""
        if not self.navigator and (self.unit.state[state.STANDING] or self.unit.on_bench):
            self._load_navigator()
        if self.navigator:
            micropython.heap_lock()
            try:
                self.navigator.hear(data, start, end)
            finally:
                micropython.heap_unlock()

    def _serve_rare(self) -> None:
        """These requests allocate and may write flash, so they are served outside the timed pass."""
        link = self.link
        kind, body = self.requests.answer(
            link.request[0], bytes(link.request[messages.HEADER_BYTES : self._rare_bytes])
        )
        link.answer[messages.HEADER_BYTES : messages.HEADER_BYTES + len(body)] = body
        link.send(kind, link.request[1] | link.request[2] << 8, len(body))
        link.flush()
        self._rare_bytes = self._unfed_ticks = 0
        if link.request[0] == messages.PICTURE or link.request[0] == messages.LAMPS:
            self._looks += 1
            self.left_garbage = self.left_garbage or self._looks >= LOOKS_A_COLLECTION
        else:
            self.indicators.is_drawn = False
            self.left_garbage = True

    def _report(self, kind: int, sequence: int) -> None:
        self.link.send(kind | messages.ANSWER, sequence, pack_report(self.unit.state, self._widths, self.link.answer))

    def _refresh_display(self) -> None:
        now_ms = time.ticks_ms()
        if time.ticks_diff(now_ms, self._slice_at_ms) >= 0:
            answered = self.indicators.refresh()
            self._slice_at_ms = time.ticks_add(now_ms, SLICE_EVERY_MS if answered else DISPLAY_RETRY_MS)
            if not answered and self.unit.state[state.STANDING]:
                self.left_garbage = True  # The failed transfer's exception.
