"""The look of our pictures, and turning one into a file."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from notchwise.model.route import Route, Stop
from notchwise.model.units import KILO, PERMILLE, Array
from notchwise.report.files import picture_format, write_file

INK, BLUE, ORANGE, GREEN, RED, GREY = "#1c2430", "#1769aa", "#e08a00", "#2e8b57", "#c0392b", "#9aa3ad"
MOST_STOP_NAMES = 40
NAME_LETTERS = 24
Subject = TypeVar("Subject")


@contextmanager
def styled() -> Iterator[None]:
    """The context in which to draw and save a picture. Names are drawn as plain text, never as mathematics."""
    style = {
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "grid.color": "#e6e9ed",
        "lines.linewidth": 1.2,
        "legend.frameon": False,
        "svg.fonttype": "none",
        "text.parse_math": False,
    }
    with matplotlib.rc_context(style), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(*heights: float, width: float = 10.5) -> tuple[Figure, list[Axes]]:
    """Axes above each other that share their x axis. Heights are in inches."""
    figure = Figure((width, sum(heights) + 0.5), layout="constrained")
    return figure, list(figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0])


def legend_below(figure: Figure) -> None:
    figure.legend(loc="outside lower center", ncols=7)


def short_name(name: str) -> str:
    name = "".join(filter(str.isprintable, name))
    return name if len(name) <= NAME_LETTERS else f"{name[: NAME_LETTERS - 1]}…"


def mark_stops(axes: Axes, stops: Sequence[Stop]) -> None:
    """Write the stops' names along the top of axes whose x is in km. A name that would touch the last is left out."""
    room_m = (stops[-1].position_m - stops[0].position_m) / MOST_STOP_NAMES
    shown = [stops[0]]
    for stop in stops[1:]:
        if stop.position_m - shown[-1].position_m >= room_m:
            shown.append(stop)
    top = axes.secondary_xaxis("top")
    names = [short_name(stop.name) for stop in shown]
    top.set_xticks([stop.position_m / KILO for stop in shown], names, rotation=35, ha="left", fontsize=8)
    top.spines["top"].set_visible(False)


def draw_gradient(axes: Axes, route: Route, km: Array) -> None:
    axes.fill_between(km, route.gradients.at(km * KILO) / PERMILLE, step="post", color=GREY, linewidth=0)
    axes.set(ylabel="gradient, ‰", xlabel="km")


def svg_of(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return text.getvalue()[text.getvalue().index("<svg") :]


def save(chart: Callable[[Subject], Figure], subject: Subject, path: Path) -> None:
    data = io.BytesIO()
    with styled():
        chart(subject).savefig(data, format=picture_format(path), dpi=110)
    write_file(path, data.getvalue())
