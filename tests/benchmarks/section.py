"""What a section of the figures is made of.

A section is a module with two functions. `jobs(options)` gives its independent jobs by key, or raises `Missing`.
`tables(results, options)` gets their results by the same keys, and gives the text for each of its markers by name.
The markers are in docs/figures.md, unless the module names another `PAGE`.
"""

import fcntl
import os
import pickle
import re
from functools import partial
from pathlib import Path
from typing import NamedTuple

from support.data import DATA


class Options(NamedTuple):
    scratch: Path
    seeds: int
    sample: bool = False
    lines: tuple[str, ...] = ()
    """Words that choose among the lines."""
    seeds_given: bool = True
    """False if `seeds` is only the default, which a section may replace with its own."""
    late_price_kwh_per_min: float | None = None


class Job:
    """A call for another process. Its rough CPU time only sets the order, so that no long job starts last."""

    def __init__(self, about_s, function, *arguments):
        self.about_s = about_s
        self.call = partial(function, *arguments)


class Missing(Exception):
    """Why a section cannot run here."""


def need_data(*names):
    for name in names:
        if not (DATA / name).exists():
            raise Missing(f"the public data has no {name}; see docs/development/test-data.md")


def made_once(options, name, make):
    """The first job to ask makes it, and the others wait for that and read it from the scratch folder."""
    with (options.scratch / name.replace("/", "-")).open("a+b") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        if not file.seek(0, os.SEEK_END):
            file.write(pickle.dumps(make()))
        file.seek(0)
        return pickle.load(file)


def cpu_s():
    """Of this process and its ended children, such as a virtual board or an emulator."""
    return sum(os.times()[:4])


def percent(share, decimals=1):
    return f"{100 * share:z.{decimals}f} %"


def table(heads, rows):
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in (heads, ["---"] * len(heads), *rows))


def table_of(rows):
    """Each row is a dict from the columns' heads to its cells."""
    return table(list(rows[0]), [row.values() for row in rows])


def folded(rows, options):
    """Freiburg's rows as one, which has each column's range. With `--lines`, they stay apart."""
    alike = [row for row in rows if str(row["line"]).startswith("Freiburg")]
    if options.lines or len(alike) < 2:
        return rows
    ranges = {head: _range_of([str(row[head]) for row in alike]) for head in alike[0]} | {"line": "Freiburg"}
    return [ranges if row is alike[0] else row for row in rows if row is alike[0] or row not in alike]


def _range_of(cells):
    """Of cells such as "1.5 ± 0.2 %" or "3,400 bytes". Cells that are words are listed."""
    parts = [re.fullmatch(r"(-?[\d,.]+)(?: ± [\d.]+)?(.*)", cell) for cell in cells]
    if len(set(cells)) == 1 or not all(parts):
        return "; ".join(dict.fromkeys(cells))
    least, *_, most = sorted(parts, key=lambda part: float(part[1].replace(",", "")))
    return f"{least[1]} to {most[1]}{most[2]}"
