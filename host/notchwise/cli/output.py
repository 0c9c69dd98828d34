"""Results go to standard output. Progress and notes go to standard error."""

import json
import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress

from notchwise.report.table import Table

QUIET_S = 5.0
"""The least time between lines of progress when standard error is not a terminal."""


def printable(text: str) -> str:
    """Replace unprintable characters with spaces, so that a name from a file cannot send terminal control codes."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def say(text: str = "") -> None:
    print(printable(text))


def say_now(text: str) -> None:
    """For a command that goes on running, while another program may be waiting for the line."""
    print(printable(text), flush=True)


@contextmanager
def until_interrupted() -> Iterator[None]:
    """Ctrl-C, a closed terminal or `kill` leaves the block quietly, so that all that it holds is closed."""
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def print_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, indent=2, allow_nan=False))


def print_table(table: Table) -> None:
    rows = [table.header, *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in [rows[0], ["-" * width for width in widths], *rows[1:]]:
        cells = (c.ljust(widths[n]) if n in table.text_columns else c.rjust(widths[n]) for n, c in enumerate(row))
        say("  ".join(cells).rstrip())


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {printable(note)}", file=sys.stderr)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda what, done, total: bar.update(task, description=what, completed=done, total=total + 1e-6)


def _progress_lines() -> Callable[[str, int, int], None]:
    last_s = time.monotonic()

    def report(what: str, done: int, total: int) -> None:
        nonlocal last_s
        if time.monotonic() - last_s > QUIET_S:
            last_s = time.monotonic()
            print(f"{what}: {done / total:.0%}", file=sys.stderr)

    return report


def print_pairs(result: Mapping[str, object], indent: str = "") -> None:
    width = max(map(len, result))
    for key, value in result.items():
        if isinstance(value, Mapping):
            say(f"{indent}{key}")
            print_pairs(value, indent + "  ")
        else:
            shown = "-" if value is None else f"{value:.6g}" if isinstance(value, float) else value
            say(f"{indent}{key:{width}}  {shown}")
