"""A guided test of a newly wired board. Each step gives findings, with what to look at if one is wrong."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean, pstdev
from threading import Event
from typing import NamedTuple, Protocol

from notchwise.common import board_tuning, codes, messages, scales, settings
from notchwise.device.client import Client, Pins, Refused

LAMPS = {"traction": codes.TRACTION_LAMP, "coast": codes.COAST_LAMP, "brake": codes.BRAKE_LAMP}
BUTTONS = {"BACK": codes.BACK, "NEXT": codes.NEXT, "ENTER": codes.ENTER}
PRESS_S = 15.0
SENTENCE_S = 25.0
"""In this time a board gives up the rate that it had, and tries all the others."""
FIX_S = 90.0
"""A receiver that starts cold needs up to a minute."""
READINGS = 40
TURN_SHARE = 0.05
"""How exactly a person can turn a wheel by one turn."""
MOST_NOISE = 0.02 * scales.ADC_SPAN
"""This is the noise that the controllers are validated with."""
MOST_OFFSET = 0.01 * scales.ADC_SPAN
"""How far a sensor without current may read from its set zero."""
LEAST_SWING = 0.01 * scales.ADC_SPAN
MOST_GROUNDED = 0.05 * scales.ADC_COUNTS
"""An unused input, or a dead line, must read under this."""
STRAY_PULSES = "the pull-up resistor, the screening, and a sensor that rests on the edge of a tooth"


class Person(Protocol):
    def tell(self, text: str) -> None: ...

    def confirm(self, question: str) -> bool | None:
        """None if the person skips it."""

    def prepare(self, task: str) -> bool:
        """Whether the person has done it, and not skipped it."""


class Finding(NamedTuple):
    part: str
    ok: bool | None
    """None if it was skipped."""
    seen: str = ""
    look_at: str = ""


def finding(part: str, ok: bool | None, seen: str, look_at: str) -> Finding:
    return Finding(part, ok, seen, look_at if ok is False else "")


class WiringCheck:
    def __init__(self, board: Client, person: Person) -> None:
        self.board = board
        self.person = person
        self.settings = board.settings()
        self.health = board.health()

    def run(self, steps: Sequence[str]) -> Iterator[Finding]:
        """A board that sees pulses takes the vehicle to be moving, and will not be tested."""
        try:
            self.board.probe()
        except Refused as refusal:
            if refusal.code != messages.MOVING:
                raise
            yield Finding("wheel at rest", False, "pulses keep coming, so nothing else can be checked", STRAY_PULSES)
            return
        try:
            for step in steps:
                yield from getattr(self, step)()
        finally:
            self.board.release()

    def lamps(self) -> Iterator[Finding]:
        for name, bit in LAMPS.items():
            lit = self._confirm_during(bit, f"Is the {name} lamp lit, and no other?")
            yield finding(f"{name} lamp", lit, "", "its pin, its resistor, and that the LED's long leg faces the pin")

    def buzzer(self) -> Iterator[Finding]:
        self._watch(1.0, codes.BUZZER)
        heard = self._confirm_during(0, "Did the buzzer sound for a second?")
        yield finding("buzzer", heard, "", "its transistor and polarity; a passive buzzer only clicks")

    def display(self) -> Iterator[Finding]:
        if not self._watch(2.5, messages.TEST_PICTURE)[-1].display_answers:
            look_at = "its 3.3 V and ground, whether SDA and SCL are swapped, and that its address is 0x3C"
            yield Finding("display", False, "it does not answer", look_at)
            return
        whole = self._confirm_during(messages.TEST_PICTURE, "Does the display show TEST in an unbroken frame?")
        yield finding("display", whole, "it answers", "its type: an SH1106, or a display of 128 by 32, does not fit")

    def buttons(self) -> Iterator[Finding]:
        stuck = self.board.probe().buttons | codes.DOORS_OPEN  # The doors are no button, whatever they do.
        for name, bit in BUTTONS.items():
            part = f"{name} button"
            if stuck & bit:
                yield Finding(part, False, "it is always down", "a short to ground, or a normally closed button")
                continue
            self.person.tell(f"Press {name}.")
            pressed = self._watch(PRESS_S, until=lambda pins: pins.buttons & ~stuck)[-1].buttons & ~stuck
            self._watch(PRESS_S, until=lambda pins: not pins.buttons & ~stuck)
            others = " and ".join(other for other, its in BUTTONS.items() if pressed & its)
            seen = f"the board saw {others or 'no button'}"
            look_at = "wires that are swapped or touch" if pressed else "its pin, and its other side's way to ground"
            yield finding(part, pressed == bit, seen, look_at)

    def wheel(self) -> Iterator[Finding]:
        at_rest = self._watch(2.0)
        stray = _pulses(at_rest[0], at_rest[-1])
        yield finding("wheel at rest", not stray, f"{stray} pulses in 2 s", STRAY_PULSES)
        if not self._prepare("Turn the wheel, or its sensor, by exactly one turn."):
            yield Finding("wheel turned", None)
            return
        counted = _pulses(at_rest[-1], self.board.probe())
        wanted = self.settings["pulses_per_turn"] or self.health.get("pulses_per_turn") or counted
        look_at = "the setting pulses_per_turn; too many can be bouncing edges, and too few the sensor's gap"
        yield finding(
            "wheel turned",
            counted > 0 and abs(counted - wanted) <= TURN_SHARE * wanted + 1,
            f"{counted} pulses" + (f", against {wanted} a turn" if wanted != counted else ""),
            look_at if counted else "the sensor's supply, the optocoupler and the pin",
        )

    def traction(self) -> Iterator[Finding]:
        return self._current("traction", "motoring")

    def storage(self) -> Iterator[Finding]:
        hybrid = self.health.get("hybrid")
        fitted = self._level("storage")[0] > MOST_GROUNDED if hybrid is None else hybrid
        return self._current("storage", "discharging") if fitted else self._unused("storage", "tables for a hybrid")

    def voltage(self) -> Iterator[Finding]:
        if not (span_v := self.settings["voltage_span_v"]):
            yield from self._unused("voltage", "the setting voltage_span_v")
            return
        level, noise = self._level("voltage")
        look_at = "the scaling stage, which should give a reading of 0 at 0 V"
        yield finding("voltage level", level < MOST_GROUNDED, f"it reads {level:.0f} on a dead line", look_at)
        yield _noise("voltage", noise)
        if not self._prepare("Put a safe test voltage on the voltage transducer, plus to plus."):
            yield Finding("voltage sign", None)
            return
        rise = self._level("voltage")[0] - level
        seen = f"it changed by {rise * span_v / scales.ADC_COUNTS:+.0f} V"
        yield finding("voltage sign", rise > LEAST_SWING, seen, "the transducer's polarity, supply and scaling stage")

    def doors(self) -> Iterator[Finding]:
        polarity = self.settings.get("doors", settings.DOORS_UNWIRED)
        if polarity == settings.DOORS_UNWIRED:
            yield Finding("doors", None, "the setting doors says that they are not wired")
            return
        seen = []
        for task in ("Shut all the doors, or give their signal.", "Open one door, or give its signal."):
            if not self._prepare(task):
                yield Finding("doors", None)
                return
            seen.append({bool(pins.buttons & codes.DOORS_OPEN) for pins in self._watch(1.0)})
        yield _doors(seen[0], seen[1], polarity == settings.DOORS_LOW_WHEN_SHUT)

    def receiver(self) -> Iterator[Finding]:
        """Only a board in the cab reads its receiver, so this step comes last."""
        if not self._prepare("If the unit has a satellite receiver, put its aerial under the open sky."):
            yield Finding("receiver", None)
            return
        self.board.release()
        self.person.tell(f"Listening for up to {SENTENCE_S + FIX_S:.0f} s.")
        before = self.board.request(messages.RECEIVER)
        heard = self._listen(before, "sentences", SENTENCE_S)
        if heard["bytes"] == before["bytes"]:
            look_at = "its supply and ground, and that its TX goes to the board's RX"
            yield Finding("receiver", False, "no bytes come", look_at)
        elif heard["sentences"] == before["sentences"]:
            look_at = (
                "its baud rate, which receiver_baud must give if it is an unusual one, "
                "and that it sends NMEA at 3.3 V and not RS-232"
            )
            yield Finding("receiver", False, "bytes come, but no sentences at any rate", look_at)
        else:
            fixed = self._listen(before, "fixes", FIX_S)["fixes"] != before["fixes"]
            seen = f"{'fixes come' if fixed else 'sentences without a fix come'} at {heard['baud']} baud"
            yield finding("receiver", fixed, seen, "its aerial and its view of the sky, and that it sends RMC")

    def _listen(self, before: dict[str, int], count: str, seconds: float) -> dict[str, int]:
        """The receiver's counts, once that one has changed or the time is up."""
        end_s = self.board.clock() + seconds
        heard: dict[str, int] = self.board.request(messages.RECEIVER)
        while heard[count] == before[count] and self.board.clock() < end_s:
            self.board.pause(0.5)
            heard = self.board.request(messages.RECEIVER)
        return heard

    def _current(self, sensor: str, direction: str) -> Iterator[Finding]:
        (level, noise), zero = self._level(sensor), self.settings[f"{sensor}_zero"]
        at_rail = not board_tuning.RAIL_COUNTS < level < scales.ADC_COUNTS - board_tuning.RAIL_COUNTS
        yield finding(
            f"{sensor} level",
            abs(level - zero) <= MOST_OFFSET,
            f"it reads {level:.0f}, and its zero is set to {zero}",
            "the transducer's supply, an open or shorted wire, and the scaling stage's offset"
            if at_rail
            else "whether a current flows; if none does, run notchwise settings --zero",
        )
        yield _noise(sensor, noise)
        if not self._prepare(f"Pass a test current through the {sensor} transducer, as when {direction}."):
            yield Finding(f"{sensor} sign", None)
            return
        span_a = self.settings[f"{sensor}_span_a"]
        swing = (self._level(sensor)[0] - level) * (-1 if span_a < 0 else 1)
        share = swing / scales.ADC_SPAN
        yield finding(
            f"{sensor} sign",
            swing > LEAST_SWING,
            f"it changed by {share * abs(span_a):+.0f} A" if span_a else f"it changed by {share:+.1%} of the span",
            f"the transducer's direction; turn it round, or change the sign of {sensor}_span_a"
            if swing < -LEAST_SWING
            else "the transducer and its wire; the test current must be over 1 % of the span",
        )

    def _unused(self, sensor: str, needs: str) -> Iterator[Finding]:
        level = self._level(sensor)[0]
        look_at = f"the pin, which should be tied to ground; a sensor on it needs {needs}"
        yield finding(f"{sensor} level", level < MOST_GROUNDED, f"it is unused, and reads {level:.0f}", look_at)

    def _level(self, sensor: str) -> tuple[float, float]:
        """The mean and the standard deviation of single readings."""
        readings = [getattr(self.board.probe(), sensor) for _ in range(READINGS)]
        return fmean(readings), pstdev(readings)

    def _watch(self, seconds: float, bits: int = 0, until: Callable[[Pins], object] = lambda _: False) -> list[Pins]:
        end_s = self.board.clock() + seconds
        seen = [self.board.probe(bits)]
        while self.board.clock() < end_s and not until(seen[-1]):
            self.board.pause(0.03)
            seen.append(self.board.probe(bits))
        return seen

    def _prepare(self, task: str) -> bool:
        return bool(self._while_probing(0, lambda: self.person.prepare(task)))

    def _confirm_during(self, bits: int, question: str) -> bool | None:
        return self._while_probing(bits, lambda: self.person.confirm(question))

    def _while_probing(self, bits: int, ask: Callable[[], bool | None]) -> bool | None:
        """A board that hears nothing goes back to the cab, so the probes go on while the person thinks."""
        answered = Event()
        self.board.probe(bits)
        with ThreadPoolExecutor(1) as pool:
            probing = pool.submit(self._watch, float("inf"), bits, lambda _: answered.is_set())
            try:
                answer = ask()
            finally:
                answered.set()
        probing.result()
        self.board.probe()
        return answer


STEPS = ("lamps", "buzzer", "display", "buttons", "wheel", "traction", "storage", "voltage", "doors", "receiver")
"""The methods of `WiringCheck`, in the order in which they are run."""


def _pulses(before: Pins, after: Pins) -> int:
    return (after.pulses - before.pulses) & scales.PULSE_MASK


def _doors(while_shut: set[bool], while_open: set[bool], high_is_open: bool) -> Finding:
    """The sets hold whether the board took the doors to be open."""
    if len(while_shut) > 1 or len(while_open) > 1:
        return Finding("doors", False, "their signal flickers", "the pull-up resistor, and a loose contact")
    if while_shut != while_open:
        right = True in while_open
        other = settings.DOORS_LOW_WHEN_OPEN if high_is_open else settings.DOORS_LOW_WHEN_SHUT
        seen = "they read shut and open" + ("" if right else " the wrong way round")
        return finding("doors", right, seen, f"the setting; this wiring needs doors={other}")
    look_at = "a short to ground, the pull-up resistor, and a bridged contact"
    if (True in while_open) == high_is_open:
        look_at = "a broken wire, the contact's supply, and the optocoupler's polarity"
    return Finding("doors", False, f"they always read {'open' if True in while_open else 'shut'}", look_at)


def _noise(sensor: str, noise: float) -> Finding:
    look_at = "the 100 nF at the pin, the analogue ground, and wires that run beside power cables"
    return finding(f"{sensor} noise", noise <= MOST_NOISE, f"{noise / scales.ADC_SPAN:.2%} of the span", look_at)
