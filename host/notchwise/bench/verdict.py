"""Judging a recorded bench run: against the float reference, and against a board that is given it again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import serial

from notchwise.common import codes, messages, outputs
from notchwise.device.client import Client
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.errors import InputError
from notchwise.formats.recordings.bench_run import BenchRun, Event, Limits, LimitsDays, Restart, Settings, Start, Tick
from notchwise.planning.line import Plan, Progress, no_progress
from notchwise.reference.unit import ReferenceUnit
from notchwise.tables.content import Tables
from notchwise.tables.image.limits import limited_legs, limits_fault_in, limits_file
from notchwise.tables.image.reader import describe_image
from notchwise.tick import Inputs, Outputs
from notchwise.validation.agreement import agreement, beside_changes
from notchwise.validation.checks import Check, Verdict
from notchwise.validation.fitting import fitted_tables, require_trip, stop_names
from notchwise.validation.remedies import with_remedy
from notchwise.validation.trace import TRUTHS, Trace


@dataclass(frozen=True)
class BenchVerdict:
    """It judges the board alone, because the truth is in somebody else's simulator."""

    ticks: int
    checks: tuple[Check, ...]

    @property
    def passed(self) -> bool:
        return not any(check.failed for check in self.checks)

    @property
    def first_diverging_tick(self) -> int | None:
        return min((c.first_tick for c in self.checks if c.failed and c.first_tick is not None), default=None)

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        failed = "; ".join(str(check) for check in self.checks if check.failed)
        return f"<{'passed' if self.passed else 'FAILED'} over {self.ticks} ticks{': ' if failed else ''}{failed}>"


def replayed(run: BenchRun, port: str | serial.SerialBase, progress: Progress = no_progress) -> BenchVerdict:
    """Give a board all that was recorded, in lockstep. Each report must be the recorded one, bit for bit."""
    describe_image(run.image, f"the image in {run.source}")
    wrong = ticks = 0
    first: tuple[int | None, str] = (None, "")
    with connect(port, run.image) as board:
        board.ensure_image(run.image, progress)
        if board.service().get("limits"):
            board.send_limits(limits_file(run.image, ()))
        settings = board.settings()
        for done, event in enumerate(run.events):
            if not isinstance(event, Tick):
                _act(board, event)
                continue
            report = board.tick(Inputs(*event.inputs), event.heard)
            if difference := _difference(report, event.report):
                first = first if wrong else (ticks, difference)
                wrong += 1
            ticks += 1
            if ticks % 100 == 0:
                progress("Replaying", done, len(run.events))
        board.settings({name: value for name, value in settings.items() if board.settings()[name] != value})
        board.release()
    remedy = "Replay with the firmware that made the recording. If it is the same, this board computes wrongly."
    check = Check("reports unlike the recorded ones", wrong, 0, "ticks", *first, verdict=Verdict.BOARD, remedy=remedy)
    return BenchVerdict(ticks, (check,))


def _act(board: Client, event: Event) -> None:
    match event:
        case Start(start=(trip, mode)):
            board.start(trip, mode & ~messages.REALTIME | messages.LOCKSTEP)
        case Settings(settings=changes):
            board.settings(changes)
        case Limits(limits=data):
            board.send_limits(data)
        case Restart():
            board.restart()


def _difference(report: Sequence[int], recorded: Sequence[int]) -> str:
    """A later firmware may report more words."""
    words = zip(outputs.DECLARED.values(), report, recorded, strict=False)
    return next((f"{word.name} is {now}, and was {then}" for word, now, then in words if now != then), "")


def against_reference(run: BenchRun, plan: Plan, progress: Progress = no_progress) -> BenchVerdict:
    """`plan` is the one that the trip's tables were built from."""
    if not run.ticks:
        raise InputError(f"{run.source} holds no tick, so there is nothing to check")
    require_trip(plan, run.image, f"the image in {run.source}")
    summary = describe_image(run.image)
    stops = [[trip.legs[0].start, *(leg.end for leg in trip.legs)] for trip in summary.trips]
    beside = _Beside(run, fitted_tables(plan, summary.driver, run.image, progress).tables)
    for done, event in enumerate(run.events):
        beside.follow(event)
        if beside.shown.phase != codes.IDLE and stops[beside.shown.trip % len(stops)] != stop_names(plan):
            raise InputError(f"{run.source}: the plan is not of all of trip {beside.shown.trip + 1}, which was run")
        if done % 100 == 0:
            progress("Running the reference", done, len(run.events))
    checks = *agreement(beside.trace, plan.vehicle), beside_changes(beside.trace)
    return BenchVerdict(run.ticks, tuple(map(with_remedy, checks)))


class _Beside:
    """The reference, as it follows a recording. It begins afresh wherever the board does."""

    def __init__(self, run: BenchRun, tables: Tables) -> None:
        self.trace = Trace()
        self.shown = Outputs()
        self._run = run
        self._unlimited = self._tables = tables
        self._limits = b""
        self._days = (-1, -1)
        self._wired = True
        self._buttons = 0
        self._reference: ReferenceUnit | None = None

    def follow(self, event: Event) -> None:
        match event:
            case Start(start=(_, mode), report=report):
                self._wired = not mode & messages.UNWIRED_BENCH
                self._begin(report, None)
            case Tick():
                self._tick(event)
            case Limits(limits=data):
                if fault := limits_fault_in(self._run.image, data):
                    raise InputError(f"{self._run.source}: its temporary limits are unusable ({fault})")
                self._limits = data
                self._take_limits()
            case LimitsDays(limits_days=days):
                self._days = days
                self._take_limits()

    def _begin(self, report: Sequence[int], before: ReferenceUnit | None) -> None:
        hybrid = self._tables.vehicle.hybrid
        self._readout = Readout(hybrid.fuel_price_kg if hybrid else 1.0)
        self._read(report)
        self._reference = ReferenceUnit(self._tables, self.shown, before, self._wired)
        self._reference.take_charge(self.shown)

    def _read(self, report: Sequence[int]) -> None:
        self.shown = self._readout([*report, *[0] * outputs.WORDS])
        if not 0 <= self.shown.leg < len(self._tables.trips[0].legs) + (self.shown.phase == codes.DONE):
            raise InputError(f"{self._run.source}: reports leg {self.shown.leg + 1}, which the plan does not have")

    def _tick(self, tick: Tick) -> None:
        """A button that ends or chooses a trip clears the board's meters and estimates."""
        reference = self._reference
        assert reference
        inputs = Inputs(*tick.inputs)
        pressed = (inputs.buttons | self._buttons) & codes.BUTTONS
        self._buttons = inputs.buttons
        if pressed and tick.report[outputs.STATUS] == codes.NO_TRIP:
            self._begin(tick.report, reference)
            self.trace.add(self._truth(), False, inputs, self.shown, self.shown)
            return
        self._read(tick.report)
        self.trace.forecasts -= reference.forecasts
        expected = reference.tick(inputs, self.shown)
        self.trace.forecasts += reference.forecasts
        self.trace.add(self._truth(), reference.settle(self.shown), inputs, self.shown, expected)

    def _truth(self) -> tuple[float, ...]:
        """Take-overs at one place count once, so the board's own position stands in for the true one."""
        return tuple(self.shown.position_m if name == "position_m" else 0.0 for name in TRUTHS[:-1])

    def _take_limits(self) -> None:
        trip = self._unlimited.trips[0]
        limited = limited_legs(self._run.image, self._limits, self.shown.trip, self._days)
        legs = tuple(replace(limited.get(number, own), times=own.times) for number, own in enumerate(trip.legs))
        self._tables = replace(self._unlimited, trips=(replace(trip, legs=legs),))
        if self._reference:
            self._reference.take_tables(self._tables)
