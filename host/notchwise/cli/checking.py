"""The `check` command, which tests a board's wiring together with the person at it."""

import sys
from typing import Annotated

from typer import Exit, Option

from notchwise.cli import options
from notchwise.cli.output import print_json, say
from notchwise.common import codes, outputs
from notchwise.errors import BoardError, InputError

VERDICTS = {True: "ok", False: "WRONG", None: "skipped"}


class Terminal:
    """Questions go to standard error, so that standard output holds only the results."""

    def tell(self, text: str) -> None:
        print(text, file=sys.stderr, flush=True)

    def confirm(self, question: str) -> bool | None:
        answer = ""
        while answer not in ("y", "n", "s"):
            answer = self._ask(f"{question} [y]es, [n]o or [s]kip:")
        return None if answer == "s" else answer == "y"

    def prepare(self, task: str) -> bool:
        return self._ask(f"{task} Then press return, or [s]kip:") != "s"

    def _ask(self, text: str) -> str:
        print(text, end=" ", file=sys.stderr, flush=True)
        line = sys.stdin.buffer.readline().decode(errors="replace") if sys.stdin else ""
        if not line or not sys.stdin.isatty():
            self.tell("")
        return line.strip().lower()[:1] if line else "s"


def check(
    port: options.Device = None,
    only: Annotated[
        list[str] | None,
        Option(
            metavar="STEP",
            help="lamps, buzzer, display, buttons, wheel, traction, storage, voltage, doors or receiver.",
        ),
    ] = None,
    json: options.Json = False,
) -> None:
    """Test a newly wired board step by step, on a vehicle that is switched off. Exits with 1 if something is wrong.

    Example: notchwise check --only wheel
    """
    from notchwise.device.ports import connect
    from notchwise.device.wiring import STEPS, WiringCheck
    from notchwise.formats.text.schema import suggestion

    for step in set(only or ()) - set(STEPS):
        raise InputError(f"there is no step called {step}; {suggestion(step, list(STEPS))}")
    findings = []
    person = Terminal()
    with connect(port) as board:
        if board.report()[outputs.PHASE] in (codes.DWELL, codes.RUN):
            raise BoardError("the board is on a trip, which this would end; hold its ENTER for 2 s first")
        person.tell("The vehicle must be switched off and earthed. Use only safe test currents and voltages.")
        for found in WiringCheck(board, person).run([step for step in STEPS if step in (only or STEPS)]):
            findings.append(found)
            seen = f": {found.seen}" if found.seen else ""
            hint = f". Look at {found.look_at}." if found.look_at else ""
            (person.tell if json else say)(f"{VERDICTS[found.ok]:8}{found.part}{seen}{hint}")
    verdicts = [found.ok for found in findings]
    if json:
        print_json({"passed": False not in verdicts, "findings": [found._asdict() for found in findings]})
    else:
        say(f"{verdicts.count(True)} ok, {verdicts.count(False)} wrong, {verdicts.count(None)} skipped")
    raise Exit(int(False in verdicts))
