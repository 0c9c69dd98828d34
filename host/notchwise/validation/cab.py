"""What the driver is shown, against what the board reports. The report itself is held to the reference.

The display's signs and the stop's name are not read. Nor are the wires covered, which `notchwise check` tests.
"""

import math
from dataclasses import dataclass, replace

from notchwise.common import codes, cues, image, messages, phrases
from notchwise.device.client import Client, Refused
from notchwise.device.in_process import InProcessBoard
from notchwise.device.readout import Readout
from notchwise.errors import BoardError
from notchwise.tables.image.unpacking import Unpacked
from notchwise.tick import Outputs
from notchwise.validation.checks import Check, Verdict
from notchwise.validation.display_reader import DisplayReader, Reading

# These restate the manual, and do not use the firmware's own tables, which could be wrong.
CUE_PHRASES = {cues.WAIT: phrases.WAIT, cues.POWER: phrases.POWER, cues.HOLD: phrases.HOLD, cues.COAST: phrases.COAST}
THEN_PHRASES = {cues.HOLD: phrases.THEN_HOLD, cues.COAST: phrases.THEN_COAST}
CUE_LAMPS = {cues.POWER: codes.TRACTION_LAMP, cues.HOLD: codes.TRACTION_LAMP, cues.COAST: codes.COAST_LAMP}
LAMP_NAMES = {codes.TRACTION_LAMP: "traction", codes.COAST_LAMP: "coast", codes.BRAKE_LAMP: "brake"}
ON_TIME_S = 3.0
MOST_SHOWN = 999
ASKING_TICKS = 100
"""The board remembers every lamp that it has lit, so they need only be asked for at a change and now and then."""


@dataclass(frozen=True)
class Display:
    phrases: tuple[int, ...]
    figures: tuple[int, ...] | None
    """The large numbers, from the left. None if the report does not say what they are."""
    numbers: tuple[int, ...] = ()
    """Small numbers that must be there. A hybrid's charge is beside them."""


def expected_display(shown: Outputs, fine_handle: bool) -> Display:
    """What the display must say while the unit advises."""
    words, numbers = _lateness_and_source(shown)
    if shown.flags & codes.WARNING:
        return Display((phrases.BRAKE, *words), None, tuple(numbers))
    if shown.regenerate:
        return Display((phrases.REGENERATE, *words), (), tuple(numbers))
    if shown.cue_percent:
        numbers.append(shown.cue_percent)
    if shown.cue:
        words.append(CUE_PHRASES[shown.cue])
    if shown.then:
        words.append(THEN_PHRASES[shown.then])
    elif shown.regenerate_in_s:
        words += [phrases.REGENERATE, phrases.SECONDS]
        numbers.append(math.ceil(shown.regenerate_in_s))
    elif shown.countdown_s and shown.cue != cues.WAIT:
        words += [CUE_PHRASES[shown.next_cue], phrases.SECONDS]
        numbers.append(math.ceil(shown.countdown_s))
    figures = 0 if fine_handle else shown.cue_notch, shown.cue_kmh or min(math.ceil(shown.wait_s), MOST_SHOWN)
    return Display(tuple(words), tuple(filter(None, figures)), tuple(numbers))


def _lateness_and_source(shown: Outputs) -> tuple[list[int], list[int]]:
    words = [phrases.ON_TIME]
    numbers = []
    if abs(shown.late_s) >= ON_TIME_S:
        words = [phrases.LATE if shown.late_s > 0 else phrases.EARLY]
        numbers.append(min(math.floor(abs(shown.late_s) + 0.5), MOST_SHOWN))
    if shown.flags & codes.STORAGE_FAULT:
        words.append(phrases.STORAGE_FAULT)
    elif shown.flags & codes.SHORTFALL:
        words.append(phrases.SHORTFALL)
    elif shown.source:
        words.append(codes.SOURCE_PHRASES[shown.source])
    return words, numbers


def expected_lamp(shown: Outputs) -> int:
    return codes.BRAKE_LAMP if shown.flags & codes.WARNING else CUE_LAMPS.get(shown.cue, 0)


def must_sound(before: Outputs, shown: Outputs) -> bool:
    """For a warning, and for a prompt to take power or to regenerate. At a halt, power comes without a beep."""
    prompted = shown.cue == cues.POWER != before.cue and (before.cue == cues.WAIT or shown.speed_m_s > 1)
    return prompted or shown.regenerate > before.regenerate or bool(shown.flags & codes.WARNING)


class CabWatch:
    """Give it each report before the next tick is sent. A picture is slow to fetch, so each wording is read once."""

    def __init__(self, board: Client, data: bytes) -> None:
        self._board = board
        self._reader = None if isinstance(board, InProcessBoard) else DisplayReader(data)
        self._fine_handle = bool(Unpacked(data).car[image.V_FEATURES] & image.FINE_HANDLE)
        self._silent = board.settings()["silent"] == 1
        self._read: set[object] = set()
        self._wrong_pictures: list[tuple[int | None, str]] = []
        self._wrong_lamps: list[tuple[int | None, str]] = []
        self.restart()

    def restart(self) -> None:
        """The board has just been started."""
        self._before = Readout()(self._board.report())
        self._due_lamps = self._unasked_ticks = 0
        try:
            self._board.lamps()
        except Refused as refusal:
            if refusal.code != messages.UNKNOWN_REQUEST:
                raise
            old = f"the firmware on {self._board.name} is too old to be validated; run notchwise deploy"
            raise BoardError(old) from None

    def see(self, shown: Outputs, tick: int | None = None) -> None:
        """`tick` is None before the trip."""
        if self._silent:
            return
        self._see_lamps(shown, tick)
        if self._reader and shown.status == codes.OK and shown.phase != codes.DONE:
            self._see_display(self._reader, shown, tick)
        self._before = shown

    def checks(self) -> tuple[Check, ...]:
        """A unit that is set to be silent shows no advice, and the firmware in process has no display."""
        if self._silent:
            return ()
        lamps = _counted("lamps or buzzer unlike the report", self._wrong_lamps)
        return (lamps, _counted("display unlike the report", self._wrong_pictures)) if self._reader else (lamps,)

    def _see_lamps(self, shown: Outputs, tick: int | None) -> None:
        due = expected_lamp(shown)
        self._due_lamps |= due
        self._unasked_ticks += 1
        sounds = must_sound(self._before, shown)
        if not sounds and due == expected_lamp(self._before) and self._unasked_ticks < ASKING_TICKS:
            return
        now, since = self._board.lamps()
        if now & ~codes.BUZZER != due:
            self._wrong_lamps.append((tick, f"the lamps lit are {_named(now)}, and should be {_named(due)}"))
        elif stray := since & ~codes.BUZZER & ~self._due_lamps:
            self._wrong_lamps.append((tick, f"the {_named(stray)} lamp has been lit without cause"))
        elif sounds and not now & codes.BUZZER:
            self._wrong_lamps.append((tick, "the buzzer is silent"))
        self._due_lamps = self._unasked_ticks = 0

    def _see_display(self, reader: DisplayReader, shown: Outputs, tick: int | None) -> None:
        due = expected_display(shown, self._fine_handle)
        wording = due.phrases, shown.cue_notch, shown.cue_kmh
        if wording in self._read:
            return
        self._read.add(wording)
        read = reader.read(self._board.picture())
        figures = read.figures if due.figures is None else due.figures
        meant = Reading(frozenset(map(reader.word, due.phrases)), figures, frozenset(due.numbers))
        if read._replace(numbers=read.numbers & meant.numbers) != meant:
            self._wrong_pictures.append((tick, f"it says {_said(read)}, and should say {_said(meant)}"))


def _counted(name: str, wrong: list[tuple[int | None, str]]) -> Check:
    check = Check(name, len(wrong), 0, "times", verdict=Verdict.BOARD)
    return replace(check, first_tick=wrong[0][0], detail=wrong[0][1]) if wrong else check


def _named(bits: int) -> str:
    return " and ".join(name for bit, name in LAMP_NAMES.items() if bits & bit) or "none"


def _said(reading: Reading) -> str:
    return repr(", ".join(map(str, (*sorted(reading.words), *reading.figures, *sorted(reading.numbers)))))
