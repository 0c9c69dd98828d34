"""Energy against mean lateness, as the price of lateness varies."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from notchwise.report import figures
from notchwise.simulation.one_speed import OneSpeedTrip
from notchwise.validation.street_result import Outcome

LABEL_GAP = 0.04
"""A point gets no label if it is this near to one that has, as a share of the axes."""


class Curves(NamedTuple):
    by_price: Mapping[float, Outcome]
    chosen_price: float
    one_speed: Sequence[OneSpeedTrip]
    real: Outcome | None = None


def lateness_chart(curves: Curves) -> Figure:
    figure, (axes,) = figures.panels(4.0, width=8.5)
    one_speed = {f"{trip.speed_kmh:g} km/h": (trip.energy_kwh, trip.mean_lateness_s) for trip in curves.one_speed}
    one_speed_kwh, one_speed_s = zip(*one_speed.values(), strict=True)
    advised_kwh, advised_s = zip(*curves.by_price.values(), strict=True)
    axes.plot(advised_s, advised_kwh, "o-", color=figures.BLUE, label="advised, by kWh for a minute late")
    chosen = curves.by_price[curves.chosen_price]
    axes.scatter(*chosen[::-1], 150, facecolors="none", edgecolors=figures.BLUE, label="the price in use")
    axes.plot(one_speed_s, one_speed_kwh, "s-", markersize=4, color=figures.ORANGE, label="one-speed driver")
    if curves.real:
        axes.plot(curves.real.mean_lateness_s, curves.real.energy_kwh, "D", color=figures.RED, label="real driver")
    axes.margins(0.1)
    axes.set(xlabel="mean lateness, s", ylabel="net kWh")
    width_s = axes.get_xlim()[1] - axes.get_xlim()[0]
    height_kwh = axes.get_ylim()[1] - axes.get_ylim()[0]

    def label(points: Mapping[str, tuple[float, float]], colour: str, side: int) -> None:
        done: list[tuple[float, float]] = []
        for text, (kwh, late_s) in points.items():
            if all(abs(kwh - y) > LABEL_GAP * height_kwh or abs(late_s - x) > 2 * LABEL_GAP * width_s for x, y in done):
                done.append((late_s, kwh))
                offset = (8 * side, 7 * side)
                align = "left" if side > 0 else "right"
                axes.annotate(
                    text, (late_s, kwh), offset, textcoords="offset points", color=colour, ha=align, va="center"
                )

    prices = [curves.chosen_price, *curves.by_price]
    label({f"{price:.2g}": curves.by_price[price] for price in prices}, figures.BLUE, -1)
    label(one_speed, figures.ORANGE, 1)
    figures.legend_below(figure)
    return figure
