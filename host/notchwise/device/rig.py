"""A board as a part of somebody else's simulator."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import serial

from notchwise.common import codes, cues, framing, messages, scales
from notchwise.device.ports import connect
from notchwise.device.readout import Readout
from notchwise.device.virtual import VIRTUAL
from notchwise.errors import BoardError, InputError
from notchwise.formats.native.route_writer import clock
from notchwise.formats.text.documents import read_bytes
from notchwise.model.units import KMH, KWH
from notchwise.simulation.receiver import sentence
from notchwise.simulation.sensors import counts
from notchwise.tables.image.conversion import current_image
from notchwise.tables.image.reader import describe_image, sensors_of
from notchwise.tick import Fix, Inputs

BUTTONS = {"back": codes.BACK, "next": codes.NEXT, "enter": codes.ENTER}
MOST_HEARD_BYTES = framing.MAX_PAYLOAD - messages.HEADER_BYTES - messages.TICK_BYTES


@dataclass(frozen=True)
class Shown:
    """What the unit says after a tick. docs/python-api.md describes each attribute."""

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


class Rig:
    """Uploads an image, and starts a trip at its first stop. Each `step` is then one tick of 50 ms."""

    def __init__(
        self,
        image: bytes | str | Path,
        port: str | serial.SerialBase = VIRTUAL,
        *,
        trip: int | None = 1,
        wired: bool = True,
    ) -> None:
        """With `trip=None`, none is started, and the unit finds it from the fixes."""
        name = "the image" if isinstance(image, bytes | bytearray) else str(image)
        data = current_image(bytes(image) if isinstance(image, bytes | bytearray) else read_bytes(Path(image)), name)
        summary = describe_image(data, name)
        if trip is not None and not 1 <= trip <= len(summary.trips):
            raise InputError(f"there is no trip {trip}: {name} has trips 1 to {len(summary.trips)}")
        self._sensors = sensors_of(data)
        self._readout = Readout(summary.fuel_price_per_kg or 1.0)
        self._pulses = 0
        self._open = True
        self._board = connect(port, data).__enter__()
        try:
            self._board.ensure_image(data)
            mode = messages.LOCKSTEP | (0 if wired else messages.UNWIRED_BENCH)
            self._board.start(messages.FIND_TRIP if trip is None else trip - 1, mode)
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
        if not self._open:
            raise BoardError("the rig is closed")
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
        out = self._readout(self._board.tick(inputs, _heard(fix)))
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
