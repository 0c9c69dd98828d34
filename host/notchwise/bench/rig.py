"""A board as a part of somebody else's simulator."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Self

import serial
from PIL import Image

from notchwise.bench.verdict import BenchVerdict, against_reference
from notchwise.common import codes, cues, framing, messages, scales
from notchwise.device.panel import picture_of
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.device.virtual import VIRTUAL
from notchwise.errors import BoardError, InputError
from notchwise.formats.native.board_settings import parse_changes
from notchwise.formats.native.limits_file import load_limits
from notchwise.formats.native.route_writer import clock
from notchwise.formats.recordings import bench_run
from notchwise.formats.text.documents import read_bytes
from notchwise.model.units import KMH, KWH
from notchwise.planning.line import Plan
from notchwise.report.files import write_file
from notchwise.simulation.receiver import sentence
from notchwise.simulation.sensors import counts
from notchwise.tables.image.conversion import current_image
from notchwise.tables.image.limits import solve_limits
from notchwise.tables.image.reader import describe_image, sensors_of
from notchwise.tick import BUTTONS, Fix, Inputs

MOST_HEARD_BYTES = framing.MAX_PAYLOAD - messages.HEADER_BYTES - messages.TICK_BYTES


@dataclass(frozen=True)
class Shown:
    """What the unit says after a tick. docs/bench.md describes each attribute."""

    cue: str
    cue_notch: int
    cue_kmh: int
    then: str
    advice: int
    late_s: float
    wait_s: float
    warning: bool
    status: str
    leg: int
    position_m: float
    speed_kmh: float
    drawn_kwh: float
    returned_kwh: float
    source: str | None
    diesel_kw: float
    storage_kw: float
    charge_kwh: float
    trip: int
    start_time: str | None
    cue_percent: int = 0
    regenerate: bool = False


class Lamps(NamedTuple):
    traction: bool
    coast: bool
    brake: bool
    buzzer: bool
    beeped: bool
    """The buzzer has sounded after some tick since the lamps were last asked for."""


class Rig:
    """Uploads an image, and starts a trip at its first stop. Each `step` is then one tick of 50 ms."""

    def __init__(
        self,
        image: bytes | str | Path,
        port: str | serial.SerialBase = VIRTUAL,
        *,
        trip: int | None = 1,
        wired: bool = True,
        realtime: bool = False,
        record: bool = False,
        keep: bool = True,
    ) -> None:
        """With `trip=None`, none is started, and the unit finds it from the fixes.

        With `realtime`, each step waits for the board's own clock. With `keep`, the board writes its log and its place
        to flash, as in the cab.
        """
        name = "the image" if isinstance(image, bytes | bytearray) else str(image)
        data = current_image(bytes(image) if isinstance(image, bytes | bytearray) else read_bytes(Path(image)), name)
        summary = describe_image(data, name)
        if trip is not None and not 1 <= trip <= len(summary.trips):
            raise InputError(f"there is no trip {trip}: {name} has trips 1 to {len(summary.trips)}")
        self._sensors = sensors_of(data)
        self._image = data
        self._fuel_price_kg = summary.fuel_price_per_kg or 1.0
        self._run = bench_run.BenchRun(data) if record else None
        self._mode = (messages.REALTIME if realtime else messages.LOCKSTEP) | (messages.KEEP if keep else 0)
        self._wired = wired
        self._pulses = self._lit = 0
        self._limits_days: list[int] | None = None
        """For a recording: the days that the board's limits go by, if it has any."""
        self._open = True
        self._board = connect(port, data).__enter__()
        try:
            self._board.ensure_image(data)
            if record and self._board.service().get("limits"):
                self._note_limits(self._board.read_limits(0, bench_run.MAX_BYTES))
            self._start(messages.FIND_TRIP if trip is None else trip - 1)
        except BaseException:
            self._board.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Give the board back to its own sensors."""
        if self._open:
            self._open = False
            try:
                self._board.release()
            except BoardError:
                pass  # It has gone already, which `step` has said.
            finally:
                self._board.close()

    def step(
        self,
        distance_m: float = 0.0,
        current_a: float = 0.0,
        *,
        storage_a: float = 0.0,
        voltage_v: float | None = None,
        buttons: str | Iterable[str] = (),
        fix: Fix | bytes | None = None,
        doors: bool | None = None,
    ) -> Shown:
        """`distance_m` is what the wheel has run since the start. Without a voltage, the unit estimates it.

        `fix` is what a satellite receiver hands over in this tick: a `Fix`, or its NMEA sentences. `doors` says whether
        they are open, and is None where they are not wired.
        """
        self._require_open()
        given = {"distance_m": distance_m, "current_a": current_a, "storage_a": storage_a, "voltage_v": voltage_v or 0}
        for name, value in given.items():
            if not math.isfinite(value):
                raise InputError(f"{name} must be a finite number, not {value}")
        pressed = {buttons} if isinstance(buttons, str) else set(buttons)
        if unknown := pressed - set(BUTTONS):
            raise InputError(f"there is no button called {unknown.pop()!r}; choose from {', '.join(BUTTONS)}")
        sensors = self._sensors
        # The sensor cannot tell directions, so a wheel that rolls back is taken to stand until it has made that up.
        self._pulses = max(self._pulses, int(distance_m / sensors.pitch_m))
        voltage = 0 if voltage_v is None else round(voltage_v / sensors.voltage_v * scales.ADC_NOMINAL_VOLTAGE)
        inputs = Inputs(
            pulses=self._pulses & scales.PULSE_MASK,
            traction=counts(current_a / sensors.full_scale_a),
            storage=counts(storage_a / (sensors.storage_full_scale_a or math.inf)),
            voltage=min(max(voltage, voltage_v is not None), 0xFFFF),
            buttons=sum(BUTTONS[name] for name in pressed) + (codes.DOORS_OPEN if doors else 0),
        )
        heard = _heard(fix)
        report = self._board.tick(inputs, heard)
        if self._run:
            self._note(bench_run.Tick(inputs=inputs, heard=heard, report=report))
            if heard and self._limits_days is not None:
                self._note_limits_days()
        out = self._readout(report)
        return Shown(
            cue=cues.NAMES[out.cue],
            cue_notch=out.cue_notch,
            cue_kmh=out.cue_kmh,
            then=cues.NAMES[out.then],
            advice=out.advised_notch,
            late_s=out.late_s,
            wait_s=out.wait_s,
            warning=bool(out.flags & codes.WARNING),
            status=codes.STATUS_NAMES[out.status],
            leg=out.leg + 1,
            position_m=out.position_m,
            speed_kmh=out.speed_m_s / KMH,
            drawn_kwh=out.drawn_j / KWH,
            returned_kwh=out.returned_j / KWH,
            source=codes.SOURCE_NAMES[out.source],
            diesel_kw=out.diesel_w / 1000,
            storage_kw=out.storage_w / 1000,
            charge_kwh=out.charge_j / KWH,
            trip=out.trip + 1,
            start_time=clock(out.start_s) if out.start_s >= 0 else None,
            cue_percent=out.cue_percent,
            regenerate=bool(out.regenerate),
        )

    def display(self) -> Image.Image:
        """What the board has drawn: 128 by 64 pixels, with the lit ones white."""
        self._require_open()
        return picture_of(self._board.picture()).point(lambda lit: 255 if lit else 0)

    def lamps(self) -> Lamps:
        self._require_open()
        now, since = self._board.lamps()
        bits = codes.TRACTION_LAMP, codes.COAST_LAMP, codes.BRAKE_LAMP, codes.BUZZER
        traction, coast, brake, buzzer = (bool(now & bit) for bit in bits)
        beeped = bool((since | self._lit) & codes.BUZZER)
        self._lit = 0
        return Lamps(traction, coast, brake, buzzer, beeped)

    def settings(self, changes: Mapping[str, int | str] | None = None, /, **more: int | str) -> dict[str, Any]:
        """Change any settings, and return them all. As in the cab, a change of `wired` ends the trip.

        The rig's sensors are always the image's nominal ones, so a calibration is stored but has no effect here.
        """
        self._require_open()
        given = {**(changes or {}), **more}
        wanted = parse_changes([f"{name}={int(n) if isinstance(n, bool) else n}" for name, n in given.items()])
        now = self._board.settings(wanted)
        if wanted:
            self._note(bench_run.Settings(settings=wanted))
        if "wired" in wanted:
            self._wired = bool(wanted["wired"])
            self._start(messages.FIND_TRIP)
        return now

    def send_limits(self, path: str | Path) -> list[str]:
        """Send a file of temporary limits, in place of any that the board has. Returns the notes on them.

        Until a fix has given the date, all of them hold.
        """
        self._require_open()
        limits = load_limits(Path(path))
        try:
            data, notes = solve_limits(self._image, limits, progress=self._keep_on_bench)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        self._board.send_limits(data)
        self._note_limits(data)
        return notes

    def log(self) -> bytes:
        """The board's trip log, as `trips pull` saves it."""
        self._require_open()
        return self._board.pull_log()

    def power_cycle(self) -> None:
        """Reset the board without warning. It goes on from what it has in its flash. On USB it keeps its supply."""
        self._require_open()
        self._board.restart()
        self._note(bench_run.Restart())
        self._start(messages.SAME_TRIP, messages.FROM_FLASH)

    def missed_deadlines(self) -> int:
        """In real time: the ticks that began over 10 ms late, or for which no step had come."""
        self._require_open()
        return self._board.measure()["missed_deadlines"]

    def save(self, path: str | Path) -> None:
        """Write the recording, for `notchwise replay`."""
        write_file(Path(path), bench_run.bench_run_text(self._recording()))

    def check(self, plan: Plan) -> BenchVerdict:
        """Judge the recording against the float reference. `plan` is the one that the image was built from."""
        return against_reference(self._recording(), plan)

    def _start(self, trip: int, option: int = 0) -> None:
        mode = self._mode | option | (0 if self._wired else messages.UNWIRED_BENCH)
        self._board.start(trip, mode)
        self._readout = Readout(self._fuel_price_kg)
        if self._run:
            self._note(bench_run.Start(start=(trip, mode), report=self._board.report()))
            if self._limits_days is not None:
                self._note_limits_days()

    def _keep_on_bench(self, *progress: object) -> None:
        """A real board goes back to its own sensors when the host has been silent for 10 s."""
        self._lit |= self._board.lamps()[1]

    def _note(self, event: bench_run.Event) -> None:
        if self._run:
            self._run.events.append(event)

    def _note_limits(self, data: bytes) -> None:
        self._note(bench_run.Limits(limits=data))
        if self._run:
            self._note_limits_days()

    def _note_limits_days(self) -> None:
        days = self._board.service()["limits_days"]
        if days != self._limits_days:
            self._limits_days = days
            self._note(bench_run.LimitsDays(limits_days=days))

    def _recording(self) -> bench_run.BenchRun:
        if not self._run:
            raise InputError("this rig keeps no recording; make it with record=True")
        return self._run

    def _require_open(self) -> None:
        if not self._open:
            raise BoardError("the rig is closed")


def _heard(fix: Fix | bytes | None) -> bytes:
    if not isinstance(fix, Fix):
        if len(fix or b"") > MOST_HEARD_BYTES:
            raise InputError(f"a tick takes up to {MOST_HEARD_BYTES} bytes from a receiver; hand the rest to the next")
        return fix or b""
    if fix.time.utcoffset() is None:
        raise InputError("a fix's time needs a time zone, such as datetime.UTC")
    if not (abs(fix.latitude) < 90 and abs(fix.longitude) <= 180 and 0 <= fix.speed_m_s < 1000):
        raise InputError(
            f"a fix needs a latitude and a longitude in degrees, and a speed of 0 or more; this is {fix[1:4]}"
        )
    return sentence(fix if math.isfinite(fix.course_deg or 0.0) else fix._replace(course_deg=None))
